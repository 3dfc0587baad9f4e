/* The uncertainty by a wild bootstrap: each gradient is disturbed, with a random sign, by as much
 * as its neighbours fail to predict it, and the disturbances are fitted and integrated like the
 * gradients. */
#include <string.h>

#include "base/parallel.h"
#include "base/vector.h"
#include "particles/increments.h"
#include "particles/state.h"

/* A rough solve is enough for an error bar. */
static tp_status integrate_errors(tp_context *context, tp_integrator *integrator, double tolerance,
                                  const double *increments, double *errors) {
  tp_solver_options options = tp_solver_options_default();
  options.tolerance = tolerance;
  return tp_integrator_solve(context, integrator, &options, increments, NULL, errors);
}

typedef struct {
  const tp_pressure *solution;
  tp_process_model model;
  tp_process_fit *fits;
  const uint32_t *signs;
  double *vectors; /* [threads][TP_DRAW_COUNT][TP_LARGEST_BASIS] */
  float *fitted;   /* [TP_DRAW_COUNT][node_count][3] */
} disturbances;

static double disturbance_at(const disturbances *d, int draw, size_t node, size_t component) {
  const float *of_velocity = d->solution->momentum.draws;
  const size_t at = 3 * node + component;
  return tp_draw_sign(d->signs[at], draw) * d->solution->error_sizes[at] +
         (of_velocity ? of_velocity[3 * (node * TP_DRAW_COUNT + (size_t)draw) + component] : 0);
}

/* The fit discounts the errors of noisy tracks, so it has to discount their disturbances too. */
static bool fit_disturbances(void *shared, int thread, size_t first, size_t end) {
  const disturbances *d = shared;
  const tp_field_fit *field = &d->solution->regression;
  const tp_cloud *cloud = field->patches.cloud;
  tp_process_fit *fit = d->fits + thread;
  double *vectors = d->vectors + (size_t)thread * TP_DRAW_COUNT * TP_LARGEST_BASIS;
  for (size_t index = first; index < end; index++) {
    const tp_node_patch patch = tp_patches_at(&field->patches, index);
    const bool fitted = tp_regression_fit(fit, cloud, patch, &field->observations, &d->model);
    const int rows = fit->basis.rows, size = tp_basis_size(&fit->basis);
    for (int k = 0; fitted && k < rows * TP_DRAW_COUNT; k++) {
      const int row = k / TP_DRAW_COUNT, draw = k % TP_DRAW_COUNT;
      vectors[draw * size + row] = disturbance_at(d, draw, (size_t)patch.members[row % patch.count],
                                                  (size_t)(row / patch.count));
    }
    if (fitted) {
      tp_regression_solve(fit, TP_DRAW_COUNT, vectors);
    }
    for (int row = 0; row < rows; row++) {
      const size_t node = (size_t)patch.members[row % patch.count],
                   component = (size_t)(row / patch.count);
      for (int draw = 0; field->patches.home[node] == (tp_index)index && draw < TP_DRAW_COUNT;
           draw++) {
        const double discarded = fitted ? fit->noise[row] * vectors[draw * size + row] : 0;
        d->fitted[3 * ((size_t)draw * cloud->node_count + node) + component] =
            (float)(disturbance_at(d, draw, node, component) - discarded);
      }
    }
  }
  return true;
}

static tp_status draw_errors(tp_context *context, tp_arena *scratch, tp_pressure *p) {
  const tp_cloud *cloud = p->network->cloud;
  const size_t count = cloud->node_count, threads = (size_t)tp_threads(context);
  disturbances d = {.solution = p,
                    .model = p->regression.model,
                    .fits = tp_regressions_create(context, scratch, p->regression.patches.size),
                    .signs = tp_draw_signs(scratch, cloud, 0),
                    .vectors = TP_NEW(scratch, double, threads *TP_DRAW_COUNT *TP_LARGEST_BASIS),
                    .fitted = TP_NEW(scratch, float, 3 * count * TP_DRAW_COUNT)};
  d.model.divergence_noise = 0;
  double *gradients = TP_NEW(scratch, double, 3 * count), *errors = TP_NEW(scratch, double, count);
  double *increments = TP_NEW(scratch, double, p->network->link_count);
  float *draws = TP_NEW(&p->integral.arena, float, count *TP_DRAW_COUNT);
  p->error_sizes = TP_NEW(&p->integral.arena, double, 3 * count);
  if (scratch->failed || p->integral.arena.failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  TP_TRY(tp_error_sizes(context, &p->regression, p->error_sizes));
  TP_TRY(tp_parallel_for(context, p->regression.patches.count, 8, fit_disturbances, &d));
  /* From here on the sizes are those of the fitted gradient's error, which probes need. */
  memset(p->error_sizes, 0, 3 * count * sizeof *p->error_sizes);
  for (size_t draw = 0; draw < TP_DRAW_COUNT; draw++) {
    for (size_t i = 0; i < 3 * count; i++) {
      gradients[i] = d.fitted[3 * draw * count + i];
      p->error_sizes[i] = hypot(p->error_sizes[i], gradients[i] / sqrt(TP_DRAW_COUNT));
    }
    TP_TRY(tp_trapezoid_increments(context, p->network, gradients, increments));
    TP_TRY(integrate_errors(context, p->integral.integrator, 1e-4, increments, errors));
    for (size_t i = 0; i < count; i++) {
      draws[draw * count + i] = (float)errors[i];
    }
  }
  p->integral.error_draws = draws;
  return TP_OK;
}

/* The trapezoid rule's error is systematic, and the far better Gaussian process reveals it. */
static tp_status find_bias(tp_context *context, tp_pressure *p) {
  const size_t count = p->network->cloud->node_count;
  tp_link_stage better = {.method = TP_PRESSURE_GAUSSIAN_PROCESS};
  double *bias = p->integral.bias = TP_NEW(&p->integral.arena, double, count);
  tp_integrator *integrator = NULL;
  tp_status status = bias ? tp_pressure_find_links(context, p, &better) : TP_OUT_OF_MEMORY(context);
  if (status == TP_OK) {
    const tp_graph graph = {count, p->network->link_count, p->network->links, better.weights};
    status = tp_integrator_create(context, &graph, p->integral.prescribed ? p->known : NULL,
                                  &integrator);
  }
  if (status == TP_OK) {
    status = integrate_errors(context, integrator, 1e-8, better.increments, bias);
  }
  for (size_t i = 0; status == TP_OK && i < count; i++) {
    bias[i] = p->integral.particular[i] - bias[i];
  }
  tp_integrator_destroy(integrator);
  tp_arena_release(&better.arena);
  return status;
}

tp_status tp_pressure_draw_errors(tp_context *context, tp_pressure *pressure) {
  TP_TRY(tp_pressure_prepare_regression(context, pressure));
  if (pressure->links.method != TP_PRESSURE_GAUSSIAN_PROCESS) {
    TP_TRY(find_bias(context, pressure));
  }
  TP_TRY(tp_stage(context, "Uncertainty"));
  tp_arena scratch = {0};
  const tp_status status = draw_errors(context, &scratch, pressure);
  tp_arena_release(&scratch);
  return status;
}

bool tp_pressure_error_field(const tp_pressure *pressure, size_t index, double *errors) {
  const size_t count = pressure->network->cloud->node_count;
  const tp_integral_stage *integral = &pressure->integral;
  if (index >= TP_DRAW_COUNT + (integral->bias != NULL)) {
    return false;
  }
  for (size_t i = 0; i < count; i++) {
    errors[i] =
        pressure->scale * (index < TP_DRAW_COUNT
                               ? integral->error_draws[index * count + i] / sqrt(TP_DRAW_COUNT)
                               : integral->bias[i]);
  }
  tp_level_remove(pressure->level, errors);
  return true;
}

tp_status tp_pressure_sum_errors(tp_context *context, tp_pressure *pressure) {
  const size_t count = pressure->network->cloud->node_count;
  tp_arena scratch = {0};
  double *errors = TP_NEW(&scratch, double, count), *sums = pressure->uncertainty;
  TP_TRY(errors ? TP_OK : TP_OUT_OF_MEMORY(context));
  memset(sums, 0, count * sizeof *sums);
  for (size_t index = 0; tp_pressure_error_field(pressure, index, errors); index++) {
    for (size_t i = 0; i < count; i++) {
      sums[i] += errors[i] * errors[i];
    }
  }
  for (size_t i = 0; i < count; i++) {
    sums[i] = sqrt(sums[i]);
  }
  tp_arena_release(&scratch);
  return TP_OK;
}
