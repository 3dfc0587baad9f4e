#include "particles/derivatives.h"

#include <string.h>

#include "base/parallel.h"
#include "base/random.h"
#include "base/vector.h"
#include "local/reach.h"

tp_status tp_derivative_patches(tp_context *context, tp_arena *arena, const tp_cloud *cloud,
                                tp_patches *patches) {
  const bool planar = cloud->frame.dimension == 2;
  return tp_patches_create(context, arena, cloud, planar ? 80 : 100, planar ? 24 : 20, patches);
}

/* Averages `width` numbers per node over the patches that hold it in their inner half. */
typedef struct {
  const tp_field_fit *field;
  tp_process_fit *fits;
  size_t width;
  double *totals; /* [node_count] of the weights */
  /* Errors only. */
  const tp_error_effect *effect;
  const double *sizes;
  const uint32_t *signs;
  double *coefficients; /* [threads][TP_DRAW_COUNT][TP_LARGEST_BASIS] */
  float *draws;
} blend;

static int inner_count(const tp_patches *patches, tp_node_patch patch) {
  const int most = patches->size / 2;
  return patch.count < most ? patch.count : most;
}

static void inner_weights(const tp_patches *patches, tp_node_patch patch, double *weights) {
  patch.count = inner_count(patches, patch);
  tp_patch_weights(patches->cloud, patch, weights);
}

static bool fit_patch(const tp_field_fit *field, size_t index, tp_process_fit *fit) {
  return tp_regression_fit(fit, field->patches.cloud, tp_patches_at(&field->patches, index),
                           &field->observations, &field->model);
}

static void differentiate_patch(void *shared, int thread, size_t index, double *results) {
  const blend *b = shared;
  const tp_patches *patches = &b->field->patches;
  const tp_node_patch patch = tp_patches_at(patches, index);
  tp_process_fit *fit = b->fits + thread;
  results[0] = NAN;
  if (fit_patch(b->field, index, fit)) {
    for (int i = 0; i < inner_count(patches, patch); i++) {
      tp_basis_derivatives(&fit->basis, 1, fit->coefficients,
                           patches->cloud->points + 3 * patch.members[i], (tp_jet *)results + i);
    }
  }
}

static void collect_derivatives(void *shared, size_t index, const double *results) {
  const blend *b = shared;
  const tp_node_patch patch = tp_patches_at(&b->field->patches, index);
  double weights[TP_MOST_MEMBERS];
  inner_weights(&b->field->patches, patch, weights);
  for (int i = 0; !isnan(results[0]) && i < inner_count(&b->field->patches, patch); i++) {
    double *sums = (double *)(b->field->at + patch.members[i]);
    b->totals[patch.members[i]] += weights[i];
    for (int k = 0; k < TP_JET_SIZE; k++) {
      sums[k] += weights[i] * results[i * TP_JET_SIZE + k];
    }
  }
}

tp_status tp_field_fit_derivatives(tp_context *context, tp_arena *arena, tp_process_kind kind,
                                   tp_field_fit *fit) {
  TP_TRY(tp_model_choose(context, &fit->patches, &fit->observations, kind, &fit->model));
  return tp_field_refit(context, arena, fit);
}

tp_status tp_field_refit(tp_context *context, tp_arena *arena, tp_field_fit *fit) {
  const size_t count = fit->patches.cloud->node_count;
  tp_arena_free(arena, fit->at);
  fit->at = TP_NEW(arena, tp_jet, count);
  tp_arena scratch = {0};
  blend b = {.field = fit,
             .fits = tp_regressions_create(context, &scratch, fit->patches.size),
             .totals = TP_NEW(&scratch, double, count)};
  const tp_patch_job job = {&b, (size_t)fit->patches.size / 2 * TP_JET_SIZE, differentiate_patch,
                            collect_derivatives};
  const tp_status status = arena->failed || scratch.failed
                               ? TP_OUT_OF_MEMORY(context)
                               : tp_patches_run(context, &fit->patches, &job);
  for (size_t i = 0; status == TP_OK && i < count; i++) {
    for (int k = 0; k < TP_JET_SIZE; k++) {
      ((double *)(fit->at + i))[k] *= b.totals[i] > 0 ? 1 / b.totals[i] : NAN;
    }
  }
  tp_arena_release(&scratch);
  return status;
}

typedef struct {
  const tp_field_fit *field;
  const tp_cloud *at;
  tp_process_fit *fits;
  tp_index *first, *next; /* the nodes that each patch answers, as linked lists */
  double *values;
} evaluation;

static bool answer_patches(void *shared, int thread, size_t first, size_t end) {
  const evaluation *e = shared;
  tp_process_fit *fit = e->fits + thread;
  for (size_t index = first; index < end; index++) {
    const bool fitted = e->first[index] != TP_NONE && fit_patch(e->field, index, fit);
    for (tp_index node = e->first[index]; fitted && node != TP_NONE; node = e->next[node]) {
      tp_jet jet;
      tp_basis_derivatives(&fit->basis, 1, fit->coefficients, e->at->points + 3 * node, &jet);
      tp_copy(jet.value, e->values + 3 * node);
    }
  }
  return true;
}

tp_status tp_field_evaluate(tp_context *context, const tp_field_fit *fit, const tp_cloud *at,
                            double *values) {
  tp_arena arena = {0};
  evaluation e = {fit,
                  at,
                  tp_regressions_create(context, &arena, fit->patches.size),
                  TP_NEW(&arena, tp_index, fit->patches.count),
                  TP_NEW(&arena, tp_index, at->node_count),
                  values};
  const tp_sites sites = tp_cloud_sites(fit->patches.cloud);
  for (size_t index = 0; !arena.failed && index < fit->patches.count; index++) {
    e.first[index] = TP_NONE;
  }
  for (size_t node = 0; !arena.failed && node < at->node_count; node++) {
    const tp_index site = tp_locate(&sites, at->viewpoints + 3 * node);
    values[3 * node] = values[3 * node + 1] = values[3 * node + 2] = NAN;
    if (site != TP_NONE) {
      e.next[node] = e.first[fit->patches.home[site]];
      e.first[fit->patches.home[site]] = (tp_index)node;
    }
  }
  const tp_status status =
      arena.failed ? TP_OUT_OF_MEMORY(context)
                   : tp_parallel_for(context, fit->patches.count, 4, answer_patches, &e);
  tp_arena_release(&arena);
  return status;
}

uint32_t *tp_draw_signs(tp_arena *arena, const tp_cloud *cloud, uint64_t seed) {
  uint32_t *signs = TP_NEW(arena, uint32_t, 3 * cloud->node_count);
  tp_index *order = tp_curve_order(arena, cloud);
  if (arena->failed) {
    return NULL;
  }
  tp_random random = tp_random_start(seed, 0);
  for (size_t i = 0; i < 3 * cloud->node_count; i++) {
    signs[3 * (size_t)order[i / 3] + i % 3] = (uint32_t)tp_random_bits(&random);
  }
  tp_arena_free(arena, order);
  return signs;
}

typedef struct {
  const tp_field_fit *field;
  tp_process_fit *fits;
  double *sizes;
} cross_validation;

/* Leaving a point out opens a gap larger than those that the fit has to bridge. The smoother the
 * field, the more that overstates the error; the factors come from flows of known pressure. */
static double error_size(const tp_process_fit *fit, double residual, double noise_share) {
  const double roughness = tp_min(fabs(residual) / sqrt(fit->scatter), 1);
  const double sampling = 0.35 + 1.1 * roughness;
  return fabs(residual) * sqrt(1.1 * noise_share + sampling * sampling * (1 - noise_share));
}

static bool validate_patches(void *shared, int thread, size_t first, size_t end) {
  const cross_validation *v = shared;
  tp_process_fit *fit = v->fits + thread;
  for (size_t index = first; index < end; index++) {
    const tp_node_patch patch = tp_patches_at(&v->field->patches, index);
    int rows[TP_LARGEST_BASIS], count = 0;
    double precisions[TP_LARGEST_BASIS];
    if (!fit_patch(v->field, index, fit)) {
      continue;
    }
    for (int row = 0; row < fit->basis.dimension * patch.count; row++) {
      rows[count] = row;
      count += v->field->patches.home[patch.members[row % patch.count]] == (tp_index)index;
    }
    tp_regression_precisions(fit, count, rows, precisions);
    for (int k = 0; k < count; k++) {
      const int row = rows[k];
      if (isfinite(precisions[k])) {
        v->sizes[3 * (size_t)patch.members[row % patch.count] + (size_t)(row / patch.count)] =
            error_size(fit, fit->coefficients[row] / precisions[k],
                       tp_min(fit->noise[row] * precisions[k], 1));
      }
    }
  }
  return true;
}

tp_status tp_error_sizes(tp_context *context, const tp_field_fit *fit, double *sizes) {
  tp_arena arena = {0};
  cross_validation v = {fit, tp_regressions_create(context, &arena, fit->patches.size), sizes};
  memset(sizes, 0, 3 * fit->patches.cloud->node_count * sizeof *sizes);
  const tp_status status =
      arena.failed ? TP_OUT_OF_MEMORY(context)
                   : tp_parallel_for(context, fit->patches.count, 8, validate_patches, &v);
  tp_arena_release(&arena);
  return status;
}

static void disturb_patch(void *shared, int thread, size_t index, double *results) {
  const blend *b = shared;
  const tp_patches *patches = &b->field->patches;
  const tp_node_patch patch = tp_patches_at(patches, index);
  tp_process_fit *fit = b->fits + thread;
  results[0] = NAN;
  if (!fit_patch(b->field, index, fit)) {
    return;
  }
  double *coefficients = b->coefficients + (size_t)thread * TP_DRAW_COUNT * TP_LARGEST_BASIS;
  for (int row = 0; row < fit->basis.rows; row++) {
    const size_t at = 3 * (size_t)patch.members[row % patch.count] + (size_t)(row / patch.count);
    for (int draw = 0; draw < TP_DRAW_COUNT; draw++) {
      coefficients[draw * tp_basis_size(&fit->basis) + row] =
          tp_draw_sign(b->signs[at], draw) * b->sizes[at];
    }
  }
  tp_regression_solve(fit, TP_DRAW_COUNT, coefficients);
  for (int i = 0; i < inner_count(patches, patch); i++) {
    tp_jet changes[TP_DRAW_COUNT];
    tp_basis_derivatives(&fit->basis, TP_DRAW_COUNT, coefficients,
                         patches->cloud->points + 3 * patch.members[i], changes);
    for (int draw = 0; draw < TP_DRAW_COUNT; draw++, results += 3) {
      b->effect->apply(b->effect->shared, patch.members[i], changes + draw, results);
    }
  }
}

static void collect_disturbances(void *shared, size_t index, const double *results) {
  const blend *b = shared;
  const tp_node_patch patch = tp_patches_at(&b->field->patches, index);
  double weights[TP_MOST_MEMBERS];
  inner_weights(&b->field->patches, patch, weights);
  for (int i = 0; !isnan(results[0]) && i < inner_count(&b->field->patches, patch); i++) {
    const size_t node = (size_t)patch.members[i];
    for (size_t k = 0; k < b->width; k++) {
      b->draws[node * b->width + k] +=
          (float)(weights[i] / b->totals[node] * results[(size_t)i * b->width + k]);
    }
  }
}

static void add_up_weights(const tp_patches *patches, double *totals) {
  for (size_t index = 0; index < patches->count; index++) {
    const tp_node_patch patch = tp_patches_at(patches, index);
    double weights[TP_MOST_MEMBERS];
    inner_weights(patches, patch, weights);
    for (int i = 0; i < inner_count(patches, patch); i++) {
      totals[patch.members[i]] += weights[i];
    }
  }
}

tp_status tp_derivative_errors(tp_context *context, const tp_field_fit *fit,
                               const tp_error_effect *effect, float *draws) {
  const tp_cloud *cloud = fit->patches.cloud;
  tp_arena arena = {0};
  double *sizes = TP_NEW(&arena, double, 3 * cloud->node_count);
  blend b = {.field = fit,
             .fits = tp_regressions_create(context, &arena, fit->patches.size),
             .width = (size_t)3 * TP_DRAW_COUNT,
             .totals = TP_NEW(&arena, double, cloud->node_count),
             .effect = effect,
             .sizes = sizes,
             .signs = tp_draw_signs(&arena, cloud, effect->seed),
             .coefficients = TP_NEW(
                 &arena, double, (size_t)tp_threads(context) * TP_DRAW_COUNT * TP_LARGEST_BASIS)};
  b.draws = draws;
  tp_status status = arena.failed ? TP_OUT_OF_MEMORY(context) : tp_error_sizes(context, fit, sizes);
  if (status == TP_OK) {
    const tp_patch_job job = {&b, (size_t)fit->patches.size / 2 * b.width, disturb_patch,
                              collect_disturbances};
    add_up_weights(&fit->patches, b.totals);
    status = tp_patches_run(context, &fit->patches, &job);
  }
  tp_arena_release(&arena);
  return status;
}
