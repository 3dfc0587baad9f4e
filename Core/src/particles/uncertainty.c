/* The uncertainty by a wild bootstrap: plausible errors of the gradient are drawn from the defects,
 * and integrated. */
#include <string.h>

#include "base/vector.h"
#include "particles/increments.h"
#include "particles/state.h"
#include "solve/imbalance.h"

enum { DRAW_COUNT = 32 };

/* Without slip and resolved, a layer is part of the measured flow. */
static bool *find_unresolved_layers(tp_arena *arena, const tp_wall_model *walls, size_t count) {
  bool *inside = walls->count > walls->no_slip_count ? TP_NEW(arena, bool, count) : NULL;
  for (size_t i = 0; inside && i < count; i++) {
    const tp_index station = walls->neighbours[i].station;
    inside[i] = station != TP_NONE && !walls->stations[station].no_slip;
  }
  return inside;
}

/* The pressure that fits the increments best. The particular solution is not, if it is held at zero
 * where pressures are known. */
static tp_status find_best_fit(tp_context *context, tp_pressure *p, const double **best) {
  *best = p->integral.particular;
  if (!p->integral.prescribed) {
    return TP_OK;
  }
  const tp_graph graph = {p->network->cloud->node_count, p->network->link_count, p->network->links,
                          p->links.weights};
  const tp_solver_options options = tp_solver_options_default();
  double *unheld = TP_NEW(&p->integral.arena, double, p->network->cloud->node_count);
  tp_integrator *integrator = NULL;
  TP_TRY(unheld ? tp_integrator_create(context, &graph, NULL, &integrator)
                : TP_OUT_OF_MEMORY(context));
  const tp_status status =
      tp_integrator_solve(context, integrator, &options, p->links.increments, NULL, unheld);
  tp_integrator_destroy(integrator);
  *best = unheld;
  return status;
}

/* By the trapezoid rule for every method, as the Gaussian process fits the imbalance away. */
static tp_status find_imbalance(tp_context *context, tp_pressure *p, const double *best) {
  const tp_network *network = p->network;
  const tp_graph graph = {network->cloud->node_count, network->link_count, network->links,
                          p->links.weights};
  double *increments = TP_NEW(&p->integral.arena, double, network->link_count);
  TP_TRY(increments ? tp_trapezoid_increments(context, network, p->momentum.forcing, increments)
                    : TP_OUT_OF_MEMORY(context));
  p->integral.imbalance = tp_imbalance(&graph, increments, 1, best);
  tp_arena_free(&p->integral.arena, increments);
  return TP_OK;
}

tp_status tp_pressure_assess(tp_context *context, tp_pressure *pressure) {
  const tp_cloud *cloud = pressure->network->cloud;
  const tp_link_stage *links = &pressure->links;
  tp_integral_stage *integral = &pressure->integral;
  TP_TRY(tp_stage(context, "Trust"));
  const double *best = NULL;
  TP_TRY(find_best_fit(context, pressure, &best));
  integral->defects = TP_NEW(&integral->arena, tp_defect, cloud->node_count);
  const bool *in_layers =
      find_unresolved_layers(&integral->arena, &pressure->momentum.walls, cloud->node_count);
  TP_TRY(integral->arena.failed ? TP_OUT_OF_MEMORY(context) : TP_OK);
  tp_defects_on_network(pressure->network, links->weights, links->increments,
                        links->scatter ? NULL : pressure->momentum.forcing, best,
                        integral->defects);
  for (size_t i = 0; links->scatter && i < cloud->node_count; i++) {
    integral->defects[i].scatter = links->scatter[i];
  }
  const tp_defect_field field = tp_defects_on_cloud(cloud, integral->defects);
  TP_TRY(tp_is_creeping(pressure->momentum.viscous_share) ? find_imbalance(context, pressure, best)
                                                          : TP_OK);
  integral->trust.source = pressure->momentum.options.source;
  return tp_trust_assess(context, &field, in_layers, &integral->trust);
}

/* A rough solve is enough for an error bar. */
static tp_status integrate_errors(tp_context *context, tp_integrator *integrator, double tolerance,
                                  const double *increments, double *errors) {
  tp_solver_options options = tp_solver_options_default();
  options.tolerance = tolerance;
  return tp_integrator_solve(context, integrator, &options, increments, NULL, errors);
}

static tp_status draw_errors(tp_context *context, tp_arena *scratch, tp_pressure *p) {
  const size_t count = p->network->cloud->node_count;
  const tp_defect_field field = tp_defects_on_cloud(p->network->cloud, p->integral.defects);
  const float *splits = tp_defects_split(scratch, &field);
  double *gradients = TP_NEW(scratch, double, 3 * count), *errors = TP_NEW(scratch, double, count);
  double *increments = TP_NEW(scratch, double, p->network->link_count);
  float *draws = TP_NEW(&p->integral.arena, float, count *DRAW_COUNT);
  p->slope_variances = TP_NEW(&p->integral.arena, double, count);
  if (scratch->failed || p->integral.arena.failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  for (size_t draw = 0; draw < DRAW_COUNT; draw++) {
    TP_TRY(tp_progress(context, (double)draw / DRAW_COUNT));
    tp_defects_draw(&field, splits, (int)draw, gradients);
    for (size_t node = 0; node < count; node++) {
      double *gradient = gradients + 3 * node;
      p->slope_variances[node] += tp_dot(gradient, gradient) / (DRAW_COUNT * field.dimension);
    }
    TP_TRY(tp_trapezoid_increments(context, p->network, gradients, increments));
    TP_TRY(integrate_errors(context, p->integral.integrator, 0.05, increments, errors));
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
  for (size_t i = 0; status == TP_OK && i < count; i++) {
    p->integral.defects[i].scatter = better.scatter[i];
  }
  tp_integrator_destroy(integrator);
  tp_arena_release(&better.arena);
  return status;
}

tp_status tp_pressure_draw_errors(tp_context *context, tp_pressure *pressure) {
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
  const double *whole = index <= DRAW_COUNT ? integral->particular : integral->bias;
  if (index > DRAW_COUNT + 1 || !whole) {
    return false;
  }
  const double factor = index < DRAW_COUNT    ? 1 / sqrt(DRAW_COUNT)
                        : index == DRAW_COUNT ? tp_creeping_error(integral->imbalance)
                                              : 1;
  for (size_t i = 0; i < count; i++) {
    errors[i] = pressure->scale * factor *
                (index < DRAW_COUNT ? integral->error_draws[index * count + i] : whole[i]);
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
