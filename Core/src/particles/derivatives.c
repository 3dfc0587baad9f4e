#include "particles/derivatives.h"

#include "base/parallel.h"
#include "base/vector.h"
#include "local/reach.h"

tp_status tp_derivative_patches(tp_context *context, tp_arena *arena, const tp_cloud *cloud,
                                tp_patches *patches) {
  const bool planar = cloud->frame.dimension == 2;
  return tp_patches_create(context, arena, cloud, planar ? 80 : 100, planar ? 24 : 20, patches);
}

/* Averages the jets over the patches that hold a node in their inner half. */
typedef struct {
  const tp_field_fit *field;
  tp_process_fit *fits;
  double *totals; /* [node_count] of the weights */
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
      tp_basis_derivatives(&fit->basis, fit->coefficients,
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
      tp_basis_derivatives(&fit->basis, fit->coefficients, e->at->points + 3 * node, &jet);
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
