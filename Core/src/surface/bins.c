#include "surface/bins.h"

#include "base/statistics.h"
#include "base/vector.h"

enum { BIN_PARTICLES_2D = 12, BIN_PARTICLES_3D = 20, TRIAL_SITES = 400 };

/* Enough to keep the slopes of a bin with two or three particles in check. */
static const double RIDGE = 0.01;

typedef struct {
  const tp_bins *bins;
  const double *point, *viewpoint;
  double radius;
  const tp_walls *walls; /* NULL where none is in the way */
  tp_local_fit fit;
} window;

static bool add_particle(void *user, tp_index node, double distance_squared) {
  window *w = user;
  const tp_cloud *cloud = w->bins->support->cloud;
  const double *vector = w->bins->vectors + 3 * node;
  if (tp_is_finite(vector) &&
      !tp_walls_block(w->walls, w->viewpoint, cloud->viewpoints + 3 * node)) {
    double terms[4] = {1};
    tp_subtract(cloud->points + 3 * node, w->point, terms + 1);
    tp_scale(1 / w->radius, terms + 1, terms + 1);
    /* The bin's edge is two standard deviations out. */
    const double weight = exp(-2 * distance_squared / (w->radius * w->radius));
    tp_local_fit_add(&w->fit, terms, w->bins->weights ? weight * w->bins->weights[node] : weight,
                     vector);
  }
  return true;
}

void tp_bin_weights(size_t count, int components, double *deviations, double *scratch) {
  size_t known = 0;
  for (size_t i = 0; i < count; i++) {
    const double *own = deviations + components * i;
    deviations[i] = components == 3 ? tp_norm(own) : own[0];
    if (isfinite(deviations[i]) && deviations[i] > 0) {
      scratch[known++] = deviations[i];
    }
  }
  const double misfit = 2 * tp_median(scratch, known);
  for (size_t i = 0; i < count; i++) {
    const double ratio = deviations[i] / misfit;
    deviations[i] = isnan(ratio) ? 0.8 : tp_max(1 / (1 + ratio * ratio), 1e-6);
  }
}

tp_local_value tp_bin(const tp_bins *bins, const double *point, const double *viewpoint) {
  const tp_cloud *cloud = bins->support->cloud;
  const int dimension = bins->support->dimension;
  window w;
  w.bins = bins;
  w.point = point;
  w.viewpoint = viewpoint;
  w.radius = bins->size / 2;
  w.walls = NULL;
  tp_local_fit_start(&w.fit, bins->fit == TP_BIN_LINEAR ? 1 + dimension : 1, true);
  if (bins->size > 0) {
    tp_wall_point wall;
    w.walls = tp_walls_nearest(cloud->walls, viewpoint, w.radius, &wall) ? cloud->walls : NULL;
    tp_kdtree_within(cloud->tree, point, w.radius, add_particle, &w);
  } else {
    const tp_sites sites = tp_cloud_sites(cloud);
    tp_index nodes[BIN_PARTICLES_3D];
    double distances[BIN_PARTICLES_3D];
    const int found =
        tp_nearest_visible(&sites, viewpoint, viewpoint, false,
                           dimension == 2 ? BIN_PARTICLES_2D : BIN_PARTICLES_3D, nodes, distances);
    w.radius = found ? sqrt(distances[found - 1]) + bins->support->hair : 0;
    for (int k = 0; k < found; k++) {
      add_particle(&w, nodes[k], distances[k]);
    }
  }
  tp_local_fit_solve(&w.fit, RIDGE, 0);
  return tp_local_fit_centre(&w.fit);
}

/* If the bins' own variance explains their mismatch with the wall, the wall is right; whatever
 * exceeds it is the wall's error. Inverse-variance weighting then gives their ratio. The bins'
 * bias is left out on purpose: counting it lets a wall that the flow slips along do harm. */
tp_wall_motion tp_wall_motion_weigh(const tp_shell *shell, const tp_wall_sites *sites,
                                    const double *gradients, double density) {
  tp_wall_motion motion = {density, 0};
  if (!shell->accelerates) {
    return motion;
  }
  size_t backed = 0, seen = 0;
  for (size_t i = 0; i < sites->count; i++) {
    backed += isfinite(sites->items[i].gap) != 0;
  }
  const tp_bins bins = {.support = shell->support, .vectors = gradients};
  double variance = 0, mismatch = 0;
  for (const tp_site *site = sites->items; site < sites->items + sites->count; site++) {
    if (!isfinite(site->gap) || seen++ % (backed / TRIAL_SITES + 1) != 0) {
      continue;
    }
    const tp_local_value bin = tp_bin(&bins, site->point, site->viewpoint);
    const double difference =
        tp_dot(bin.value, site->normal) + density * tp_dot(site->acceleration, site->normal);
    if (isfinite(difference) && isfinite(bin.variance)) {
      variance += bin.variance;
      mismatch += difference * difference;
    }
  }
  motion.weight = mismatch > 0 ? tp_min(variance / mismatch, 1) : 0;
  return motion;
}

double tp_wall_motion_apply(tp_wall_motion motion, const double *normal, const double *acceleration,
                            double *gradient) {
  const double change =
      motion.weight * (-motion.density * tp_dot(acceleration, normal) - tp_dot(gradient, normal));
  if (!isfinite(change)) {
    return 0;
  }
  tp_add_scaled(gradient, change, normal, gradient);
  return change;
}

void tp_surface_accelerations(size_t count, const double *const positions[3], const double times[3],
                              double *accelerations) {
  tp_path_derivatives(count, positions, times, times[1], 2, accelerations);
}
