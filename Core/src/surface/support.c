#include "surface/support.h"

#include "base/context.h"
#include "base/kdtree.h"
#include "base/random.h"
#include "base/statistics.h"
#include "base/vector.h"
#include "network/walls.h"

enum { CROWD = 16, SAMPLES = 512, OUTLINE = 192, BOX_STARTS = 12 };

/* In radii of a ball of CROWD particles. Random seeding leaves a gap this wide beside fewer than
 * one wall point in a million, and the radius grows by itself at the volume's edges. */
static const double REACH = 1.4;

static double crowd_radius(const tp_cloud *cloud, size_t node) {
  const tp_sites sites = tp_cloud_sites(cloud);
  return tp_crowd_radius(&sites, (tp_index)node, CROWD + 1);
}

static double box_volume(const tp_box *box, int dimension) {
  double volume = 1;
  for (int k = 0; k < dimension; k++) {
    volume *= box->high[k] - box->low[k];
  }
  return volume;
}

static void enclose(tp_box *box, size_t count, const double *points) {
  for (int k = 0; k < 3; k++) {
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < count; i++) {
      const double along = tp_dot(box->axes[k], points + 3 * i);
      low = tp_min(low, along);
      high = tp_max(high, along);
    }
    box->low[k] = low;
    box->high[k] = high;
  }
}

static void turn(tp_box *box, int axis, double angle) {
  double *u = box->axes[(axis + 1) % 3], *v = box->axes[(axis + 2) % 3];
  const double cosine = cos(angle), sine = sin(angle);
  for (int k = 0; k < 3; k++) {
    const double turned = cosine * u[k] + sine * v[k];
    v[k] = cosine * v[k] - sine * u[k];
    u[k] = turned;
  }
}

/* Turns the box by ever smaller angles while that makes it smaller. */
static void tighten(tp_box *box, int dimension, const double *outline) {
  enclose(box, OUTLINE, outline);
  for (int halving = 0; halving < 8; halving++) {
    for (bool improved = true; improved;) {
      improved = false;
      for (int move = dimension == 2 ? 4 : 0; move < 6; move++) {
        tp_box trial = *box;
        turn(&trial, move / 2, ldexp(move % 2 ? 0.4 : -0.4, -halving));
        enclose(&trial, OUTLINE, outline);
        if (box_volume(&trial, dimension) < 0.9999 * box_volume(box, dimension)) {
          *box = trial;
          improved = true;
        }
      }
    }
  }
}

static tp_box measured_box(const tp_cloud *cloud) {
  const int dimension = cloud->frame.dimension;
  tp_random random = tp_random_start(0, 0);
  double outline[3 * OUTLINE];
  for (int i = 0; i < OUTLINE; i++) {
    double direction[3] = {0};
    for (int k = 0; k < dimension; k++) {
      direction[k] = tp_random_normal(&random);
    }
    tp_copy(cloud->points + 3 * tp_kdtree_extreme(cloud->tree, direction, -INFINITY),
            outline + 3 * i);
  }
  tp_box aligned = {.axes = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}, trial = aligned, best = aligned;
  for (int start = 0; start < BOX_STARTS; start++) {
    tighten(&trial, dimension, outline);
    if (start == 0 || box_volume(&trial, dimension) < box_volume(&best, dimension)) {
      best = trial;
    }
    for (int axis = dimension == 2 ? 2 : 0; axis < 3; axis++) {
      turn(&trial, axis, M_PI * tp_random_uniform(&random));
    }
  }
  enclose(&aligned, cloud->node_count, cloud->points);
  enclose(&best, cloud->node_count, cloud->points);
  /* Most volumes follow the axes, and a chance gain must not tilt them. */
  return box_volume(&best, dimension) < 0.95 * box_volume(&aligned, dimension) ? best : aligned;
}

tp_status tp_support_measure(tp_context *context, const tp_cloud *cloud, tp_support *support) {
  if (cloud->node_count <= CROWD) {
    return TP_FAIL(context, TP_ERROR_INPUT,
                   "Only %zu particles are usable and in the fluid, and surface pressure needs "
                   "more than %d. Check the arrays, and that Surface is in the particles' units.",
                   cloud->node_count, CROWD);
  }
  double radii[SAMPLES];
  for (size_t i = 0; i < SAMPLES; i++) {
    radii[i] = crowd_radius(cloud, i * cloud->node_count / SAMPLES);
  }
  const int dimension = cloud->frame.dimension;
  const double radius = tp_median(radii, SAMPLES);
  const double least_radius = tp_quantile(radii, SAMPLES, 0.05);

  *support = (tp_support){.cloud = cloud,
                          .dimension = dimension,
                          .spacing = tp_ball_spacing(dimension, radius, CROWD),
                          .reach = REACH * radius,
                          .least_reach = REACH * least_radius,
                          .hair = 1e-3 * least_radius,
                          .box = measured_box(cloud)};
  return TP_OK;
}

bool tp_support_contains(const tp_support *support, const double *point, const double *normal,
                         double gap) {
  const tp_box *box = &support->box;
  const double margin = 0.5 * support->spacing;
  for (int k = 0; k < support->dimension; k++) {
    const double along = tp_dot(box->axes[k], point);
    const double moved = gap > 0 ? along + gap * tp_dot(box->axes[k], normal) : along;
    if (tp_max(along, moved) < box->low[k] - margin ||
        tp_min(along, moved) > box->high[k] + margin) {
      return false;
    }
  }
  return true;
}

double tp_support_distance(const tp_support *support, const double *viewpoint, double limit) {
  const tp_cloud *cloud = support->cloud;
  const tp_sites sites = tp_cloud_sites(cloud);
  tp_index node;
  double square;
  if (!tp_nearest_visible(&sites, viewpoint, viewpoint, false, 1, &node, &square)) {
    return NAN;
  }
  const double distance = sqrt(square);
  if (limit == 0 && distance <= support->least_reach) {
    return distance;
  }
  if (limit == 0) {
    /* Capped, or a lone stray would back everything between itself and the rest. */
    limit = tp_min(REACH * crowd_radius(cloud, (size_t)node), 3 * support->reach);
  }
  return distance <= limit ? distance : NAN;
}
