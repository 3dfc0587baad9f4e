/* Fluctuations swamp a patch of single samples however many are pooled, so the samples are first
 * averaged in small bins, and the regression runs on the bins. */
#include "particles/mean_flow.h"

#include "base/vector.h"
#include "particles/groups.h"

typedef struct {
  tp_arena arena;
  const tp_node_data *data;
  const tp_cloud *cloud;
  const bool *outliers;
  const tp_wall_model *walls;
  tp_node_groups groups;
  tp_cloud bins;
  double *forcing;
  tp_velocity_fit velocity;
} binning;

/* The number of samples per bin grows as N^(4 / (4 + D)), which shrinks both the noise and the
 * smoothing error as more are pooled. */
static tp_status make_bins(tp_context *context, binning *b) {
  const tp_cloud *cloud = b->cloud;
  const double samples = (double)(cloud->node_count + cloud->merged_count);
  const double per_bin = pow(samples / 300, 4.0 / (4 + cloud->frame.dimension));
  const size_t count = (size_t)tp_min(samples / per_bin, (double)cloud->node_count);
  double *weights = TP_NEW(&b->arena, double, cloud->node_count);
  TP_TRY(weights ? TP_OK : TP_OUT_OF_MEMORY(context));
  for (size_t i = 0; i < cloud->node_count; i++) {
    if (!b->outliers[i] && tp_is_finite(b->data->velocities + 3 * i)) {
      weights[i] = b->data->multiplicities ? b->data->multiplicities[i] : 1;
    }
  }
  tp_note_number(context, "SamplesPerBin", samples / (double)count);
  TP_TRY(tp_node_groups_create(context, &b->arena, cloud, weights, count, &b->groups));
  b->bins = b->groups.centres.cloud;
  return TP_OK;
}

static tp_status average(tp_context *context, binning *b, const double *vectors,
                         tp_process_data *data) {
  *data = (tp_process_data){.values = tp_node_groups_average(&b->arena, &b->groups, vectors),
                            .variances = b->groups.variances};
  return data->values ? TP_OK : TP_OUT_OF_MEMORY(context);
}

static tp_status average_stress_row(tp_context *context, binning *b, int row,
                                    tp_process_data *data) {
  double *stresses = TP_NEW(&b->arena, double, 3 * b->cloud->node_count);
  TP_TRY(stresses ? TP_OK : TP_OUT_OF_MEMORY(context));
  for (size_t i = 0; i < b->cloud->node_count; i++) {
    const tp_jet mean = tp_node_groups_carry(&b->groups, b->velocity.field.at, i);
    double fluctuation[3] = {0}, *stress = stresses + 3 * i;
    tp_subtract(b->data->velocities + 3 * i, mean.value, fluctuation);
    tp_scale(fluctuation[row], fluctuation, stress);
    if (b->data->velocity_covariances) {
      tp_add_scaled(stress, 1, b->data->velocity_covariances + 9 * i + 3 * row, stress);
    }
  }
  const tp_status status = average(context, b, stresses, data);
  tp_arena_free(&b->arena, stresses);
  return status;
}

static tp_status balance_bins(tp_context *context, binning *b, const tp_momentum_terms *terms,
                              const tp_patches *patches) {
  tp_field_fit *velocity = &b->velocity.field, stress = {.patches = *patches};
  tp_process_data means;
  TP_TRY(average(context, b, b->data->velocities, &means));
  TP_TRY(tp_velocity_fit_prepare(context, &b->arena, &b->bins, &means, b->walls, &b->velocity));
  TP_TRY(tp_velocity_fit_differentiate(context, &b->arena, &b->velocity));
  for (int row = 0; row < b->cloud->frame.dimension; row++) {
    TP_TRY(average_stress_row(context, b, row, &stress.observations));
    TP_TRY(tp_add_divergence(context, stress, row, b->forcing));
  }
  for (size_t bin = 0; bin < b->bins.node_count; bin++) {
    tp_momentum_balance(terms, velocity->at + bin, b->forcing + 3 * bin, b->forcing + 3 * bin);
  }
  return TP_OK;
}

static tp_status find_mean_flow(tp_context *context, binning *b, const tp_momentum_terms *terms,
                                const tp_mean_flow *mean) {
  b->velocity.compressible = mean->compressible;
  TP_TRY(make_bins(context, b));
  b->forcing = TP_NEW(&b->arena, double, 3 * b->bins.node_count);
  if (b->arena.failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  tp_field_fit forcing = {.observations = {.values = b->forcing}};
  TP_TRY(tp_derivative_patches(context, &b->arena, &b->bins, &forcing.patches));
  TP_TRY(balance_bins(context, b, terms, &forcing.patches));
  TP_TRY(tp_field_fit_derivatives(context, &b->arena, TP_UNCONSTRAINED, &forcing));
  for (size_t i = 0; i < b->cloud->node_count; i++) {
    mean->velocity[i] = tp_node_groups_carry(&b->groups, b->velocity.field.at, i);
    tp_copy(tp_node_groups_carry(&b->groups, forcing.at, i).value, mean->forcing + 3 * i);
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
  tp_sibling_cloud_release(&b.groups.centres);
  tp_arena_release(&b.arena);
  return status;
}
