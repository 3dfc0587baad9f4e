/* Fluctuations swamp a patch of single samples however many are pooled, so the samples are first
 * averaged in small bins, and the regression runs on the bins. */
#include "particles/mean_flow.h"

#include <string.h>

#include "base/kdtree.h"
#include "base/parallel.h"
#include "base/vector.h"

typedef struct {
  tp_arena arena;
  const tp_node_data *data;
  const tp_cloud *cloud;
  const bool *outliers;
  const tp_wall_model *walls;
  tp_sibling_cloud index;
  tp_cloud bins;
  tp_index *bin_of_node; /* TP_NONE for a node that sees no bin */
  double *centres, *viewpoints, *counts, *variances;
  double *forcing;
  float *draws;
  tp_velocity_fit velocity;
} binning;

static double samples_at(const binning *b, size_t node) {
  if (b->bin_of_node[node] == TP_NONE || b->outliers[node] ||
      !tp_is_finite(b->data->velocities + 3 * node)) {
    return 0;
  }
  return b->data->multiplicities ? b->data->multiplicities[node] : 1;
}

static bool assign_nodes(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const binning *b = shared;
  for (size_t i = first; i < end; i++) {
    b->bin_of_node[i] = TP_NONE;
    tp_visible_nodes(&b->bins, b->cloud->points + 3 * i, b->cloud->viewpoints + 3 * i, 1,
                     b->bin_of_node + i);
  }
  return true;
}

static tp_status index_bins(tp_context *context, size_t count, binning *b) {
  const tp_status status =
      tp_sibling_cloud_set(context, b->cloud, count, b->centres, b->viewpoints, &b->index);
  b->bins = b->index.cloud;
  return status;
}

static void move_to_centroids(binning *b, double *shifts) {
  for (size_t i = 0; i < b->cloud->node_count; i++) {
    const double weight = samples_at(b, i);
    const tp_index bin = b->bin_of_node[i];
    for (int k = 0; weight > 0 && k < 3; k++) {
      shifts[3 * bin + k] += weight * (b->cloud->points[3 * i + k] - b->centres[3 * bin + k]);
      b->counts[bin] += k == 0 ? weight : 0;
    }
  }
  const double usual = (double)b->cloud->sample_count / (double)b->bins.node_count;
  for (size_t i = 0; i < 3 * b->bins.node_count; i++) {
    b->centres[i] += shifts[i] / tp_max(b->counts[i / 3], 1);
    b->variances[i] = usual / tp_max(b->counts[i / 3], 1);
  }
}

/* The number of samples per bin grows as N^(4 / (4 + D)), which shrinks both the noise and the
 * smoothing error as more are pooled. */
static tp_status make_bins(tp_context *context, binning *b) {
  const tp_cloud *cloud = b->cloud;
  const int dimension = cloud->frame.dimension;
  const double samples = (double)(cloud->node_count + cloud->merged_count);
  const double per_bin = pow(samples / 300, 4.0 / (4 + dimension));
  const size_t count = (size_t)tp_min(samples / per_bin, (double)cloud->node_count);
  const tp_index *order = tp_curve_order(&b->arena, cloud);
  double *shifts = TP_NEW(&b->arena, double, 3 * count);
  b->bin_of_node = TP_NEW(&b->arena, tp_index, cloud->node_count);
  b->centres = TP_NEW(&b->arena, double, 3 * count);
  b->viewpoints = TP_NEW(&b->arena, double, 3 * count);
  b->counts = TP_NEW(&b->arena, double, count);
  b->variances = TP_NEW(&b->arena, double, 3 * count);
  if (b->arena.failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  for (size_t bin = 0; bin < count; bin++) {
    const tp_index seed = order[(2 * bin + 1) * cloud->node_count / (2 * count)];
    tp_copy(cloud->points + 3 * seed, b->centres + 3 * bin);
    tp_copy(cloud->viewpoints + 3 * seed, b->viewpoints + 3 * bin);
  }
  TP_TRY(index_bins(context, count, b));
  TP_TRY(tp_parallel_for(context, cloud->node_count, 1024, assign_nodes, b));
  move_to_centroids(b, shifts);
  tp_note_number(context, "SamplesPerBin", samples / (double)count);
  return index_bins(context, count, b);
}

/* The fitted field of a node's bin, carried to the node along its gradient. */
static tp_jet carry(const binning *b, const tp_field_fit *fit, size_t node) {
  const tp_index bin = b->bin_of_node[node];
  tp_jet field = fit->at[bin];
  double offset[3];
  tp_subtract(b->cloud->points + 3 * node, b->centres + 3 * bin, offset);
  for (int k = 0; k < 3; k++) {
    field.value[k] += tp_dot(field.gradient[k], offset);
  }
  return field;
}

static void stress_row(const binning *b, size_t node, int row, double *stress) {
  double fluctuation[3];
  tp_subtract(b->data->velocities + 3 * node, carry(b, &b->velocity.field, node).value,
              fluctuation);
  tp_scale(fluctuation[row], fluctuation, stress);
  if (b->data->velocity_covariances) {
    tp_add_scaled(stress, 1, b->data->velocity_covariances + 9 * node + 3 * row, stress);
  }
}

enum { VELOCITY = -1 };

/* Averages the velocity, or one row of the Reynolds stress, in each bin. */
static tp_status average(tp_context *context, binning *b, int row, tp_process_data *data) {
  double *averages = TP_NEW(&b->arena, double, 3 * b->bins.node_count);
  if (!averages) {
    return TP_OUT_OF_MEMORY(context);
  }
  for (size_t i = 0; i < b->cloud->node_count; i++) {
    if (samples_at(b, i) > 0) {
      double value[3], *sum = averages + 3 * b->bin_of_node[i];
      tp_copy(b->data->velocities + 3 * i, value);
      if (row != VELOCITY) {
        stress_row(b, i, row, value);
      }
      tp_add_scaled(sum, samples_at(b, i), value, sum);
    }
  }
  for (size_t i = 0; i < 3 * b->bins.node_count; i++) {
    averages[i] = b->counts[i / 3] > 0 ? averages[i] / b->counts[i / 3] : NAN;
  }
  *data = (tp_process_data){.values = averages, .variances = b->variances};
  return TP_OK;
}

static tp_status balance_bins(tp_context *context, binning *b, const tp_momentum_terms *terms,
                              const tp_patches *patches) {
  tp_field_fit *velocity = &b->velocity.field, stress = {.patches = *patches};
  tp_process_data means;
  TP_TRY(average(context, b, VELOCITY, &means));
  TP_TRY(tp_velocity_fit_prepare(context, &b->arena, &b->bins, &means, b->walls, &b->velocity));
  TP_TRY(tp_field_refit(context, &b->arena, velocity));
  if (b->draws) {
    const tp_velocity_terms shared = {velocity->at, *terms};
    const tp_error_effect effect = {tp_velocity_effect, &shared, 1};
    TP_TRY(tp_derivative_errors(context, velocity, &effect, b->draws));
  }
  for (int row = 0; row < b->cloud->frame.dimension; row++) {
    TP_TRY(average(context, b, row, &stress.observations));
    TP_TRY(tp_add_divergence(context, stress, row, b->forcing, b->draws));
  }
  for (size_t bin = 0; bin < b->bins.node_count; bin++) {
    tp_momentum_balance(terms, velocity->at + bin, b->forcing + 3 * bin, b->forcing + 3 * bin);
  }
  return TP_OK;
}

static tp_status find_mean_flow(tp_context *context, binning *b, const tp_momentum_terms *terms,
                                const tp_mean_flow *mean) {
  const size_t width = (size_t)3 * TP_DRAW_COUNT;
  b->velocity.compressible = mean->compressible;
  TP_TRY(make_bins(context, b));
  b->forcing = TP_NEW(&b->arena, double, 3 * b->bins.node_count);
  const size_t fitted = b->bins.node_count + b->walls->no_slip_count;
  b->draws = mean->draws ? TP_NEW(&b->arena, float, width *fitted) : NULL;
  if (b->arena.failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  tp_field_fit forcing = {.observations = {.values = b->forcing}};
  TP_TRY(tp_derivative_patches(context, &b->arena, &b->bins, &forcing.patches));
  TP_TRY(balance_bins(context, b, terms, &forcing.patches));
  TP_TRY(tp_field_fit_derivatives(context, &b->arena, TP_UNCONSTRAINED, &forcing));
  for (size_t i = 0; i < b->cloud->node_count; i++) {
    if (b->bin_of_node[i] == TP_NONE) {
      for (int k = 0; k < TP_JET_SIZE; k++) {
        ((double *)(mean->velocity + i))[k] = mean->forcing[3 * i + k % 3] = NAN;
      }
      continue;
    }
    mean->velocity[i] = carry(b, &b->velocity.field, i);
    tp_copy(carry(b, &forcing, i).value, mean->forcing + 3 * i);
    if (mean->draws && b->draws) {
      memcpy(mean->draws + width * i, b->draws + width * (size_t)b->bin_of_node[i],
             width * sizeof(float));
    }
  }
  return TP_OK;
}

tp_status tp_mean_flow_find(tp_context *context, const tp_node_data *measurements,
                            const bool *outliers, const tp_wall_model *walls,
                            const tp_momentum_terms *terms, const tp_mean_flow *mean) {
  binning b = {
      .data = measurements, .cloud = measurements->cloud, .outliers = outliers, .walls = walls};
  const tp_status status = find_mean_flow(context, &b, terms, mean);
  tp_velocity_fit_release(&b.velocity);
  tp_sibling_cloud_release(&b.index);
  tp_arena_release(&b.arena);
  return status;
}
