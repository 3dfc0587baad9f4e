#include "physics/momentum.h"

#include "base/context.h"
#include "local/fit.h"

const int tp_stress_entries[3][3] = {{0, 3, 5}, {3, 1, 4}, {5, 4, 2}};
const int tp_stress_axes[6][2] = {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {1, 2}, {0, 2}};

tp_status tp_convection_check(tp_context *context, const double *velocity) {
  return tp_is_finite(velocity)
             ? TP_OK
             : TP_FAIL(context, TP_ERROR_ARGUMENT,
                       "Convection Velocity is not finite. Give it in m/s, or zeros for the mean.");
}

void tp_convection_choose(const double *given, size_t count, const double *velocities,
                          const bool *usable, double *velocity) {
  double sum[3] = {0}, total = 0;
  for (size_t i = 0; tp_norm(given) == 0 && i < count; i++) {
    if ((!usable || usable[i]) && tp_is_finite(velocities + 3 * i)) {
      tp_add_scaled(sum, 1, velocities + 3 * i, sum);
      total++;
    }
  }
  tp_add_scaled(given, 1 / tp_max(total, 1), sum, velocity);
}

void tp_convection_report(tp_context *context, const double *world) {
  tp_note_number(context, "ConvectionVelocityX", world[0]);
  tp_note_number(context, "ConvectionVelocityY", world[1]);
  tp_note_number(context, "ConvectionVelocityZ", world[2]);
}

bool tp_network_is_enclosed(const tp_network *network, const double *known) {
  enum { NEIGHBOURS = 8 };
  const tp_cloud *cloud = network->cloud;
  size_t edge_count = 0, open_count = 0;
  for (size_t node = 0; known && node < cloud->node_count; node++) {
    if (network->bounded[node]) {
      continue;
    }
    tp_index near[NEIGHBOURS];
    int unknown = isfinite(known[node])
                      ? -1
                      : tp_visible_nodes(cloud, cloud->points + 3 * node,
                                         cloud->viewpoints + 3 * node, NEIGHBOURS, near);
    while (unknown > 0 && !isfinite(known[near[unknown - 1]])) {
      unknown--;
    }
    edge_count++;
    open_count += unknown == 0;
  }
  return tp_is_enclosed(edge_count, open_count);
}

/* The circulation of the forcing, and its slope against each component of the frame's velocity.
 * Returns the triangle's weight, which makes them curls. */
static double circulate(const tp_momentum_terms *terms, double corners[3][3], const tp_jet *jets,
                        double *circulation, double *slopes) {
  double size = 0;
  for (int k = 0; k < 3; k++) {
    double forcing[3] = {0}, opposite[3];
    tp_momentum_balance(terms, jets + k, forcing, forcing);
    tp_subtract(corners[(k + 1) % 3], corners[(k + 2) % 3], opposite);
    *circulation += tp_dot(forcing, opposite);
    for (int c = 0; c < 3; c++) {
      tp_add_scaled(slopes, opposite[c], jets[k].gradient[c], slopes);
    }
    size += tp_dot(opposite, opposite);
  }
  return 1 / (size * size);
}

void tp_steadiest_frame(size_t count, tp_triangle_source triangle, const void *shared,
                        tp_momentum_terms *terms) {
  enum { SAMPLES = 2000 };
  const size_t step = (1 + count / SAMPLES) | 1;
  double corners[3][3], sum[3] = {0}, total = 0;
  tp_jet jets[3];
  for (size_t i = 0; i < count; i += step) {
    if (triangle(shared, i, corners, jets) && tp_is_finite(jets[0].value)) {
      tp_add_scaled(sum, 1, jets[0].value, sum);
      total++;
    }
  }
  /* A direction in which the flow has no curl to show keeps the mean velocity. */
  tp_scale(1 / tp_max(total, 1), sum, terms->frame_velocity);
  tp_local_fit fit;
  tp_local_fit_start(&fit, 3, false);
  double rounding = 0;
  for (size_t i = 0; i < count; i += step) {
    double circulation[3] = {0}, slopes[3] = {0};
    if (triangle(shared, i, corners, jets)) {
      const double weight = circulate(terms, corners, jets, circulation, slopes);
      if (isfinite(weight * circulation[0])) {
        tp_local_fit_add(&fit, slopes, weight, circulation);
        for (int c = 0; c < 3; c++) {
          rounding += 1e-8 * sqrt(weight) * tp_dot(jets[0].gradient[c], jets[0].gradient[c]);
        }
      }
    }
  }
  for (int k = 0; k < 3; k++) {
    fit.normal[4 * k] += rounding;
  }
  tp_local_fit_solve(&fit, 0, 1e-12);
  tp_subtract(terms->frame_velocity, fit.coefficients[0], terms->frame_velocity);
}

typedef struct {
  const tp_cloud *cloud;
  tp_jet_source jet_at;
  const void *shared;
} cloud_triangles;

static bool triangle_of_nodes(const void *shared, size_t index, double corners[3][3],
                              tp_jet jets[3]) {
  enum { NEIGHBOURS = 5 };
  const cloud_triangles *t = shared;
  tp_index near[NEIGHBOURS];
  if (tp_mutually_visible_nodes(t->cloud, (tp_index)index, NEIGHBOURS, near) < NEIGHBOURS) {
    return false;
  }
  for (int k = 0; k < 3; k++) {
    tp_copy(t->cloud->points + 3 * near[2 * k], corners[k]);
    t->jet_at(t->shared, near[2 * k], jets + k);
  }
  return true;
}

void tp_steadiest_frame_on_cloud(const tp_cloud *cloud, tp_jet_source jet_at, const void *shared,
                                 tp_momentum_terms *terms) {
  const cloud_triangles triangles = {cloud, jet_at, shared};
  tp_steadiest_frame(cloud->node_count, triangle_of_nodes, &triangles, terms);
}
