/* What the particle methods know of their errors. */
#include "base/vector.h"
#include "particles/increments.h"
#include "particles/state.h"
#include "solve/imbalance.h"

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
                          p->links.values.weights};
  const tp_solver_options options = tp_solver_options_default();
  double *unheld = TP_NEW(&p->integral.arena, double, p->network->cloud->node_count);
  tp_integrator *integrator = NULL;
  TP_TRY(unheld ? tp_integrator_create(context, &graph, NULL, &integrator)
                : TP_OUT_OF_MEMORY(context));
  const tp_status status =
      tp_integrator_solve(context, integrator, &options, p->links.values.increments, NULL, unheld);
  tp_integrator_destroy(integrator);
  *best = unheld;
  return status;
}

/* By the trapezoid rule for every method, as the Gaussian process fits the imbalance away. */
static tp_status find_imbalance(tp_context *context, tp_pressure *p, const double *best) {
  const tp_network *network = p->network;
  const tp_graph graph = {network->cloud->node_count, network->link_count, network->links,
                          p->links.values.weights};
  double *increments = TP_NEW(&p->integral.arena, double, network->link_count);
  TP_TRY(increments ? tp_trapezoid_increments(context, network, p->momentum.forcing, increments)
                    : TP_OUT_OF_MEMORY(context));
  p->integral.imbalance = tp_imbalance(&graph, increments, 1, best);
  p->integral.creeping_error =
      tp_creeping_error(p->integral.imbalance, p->momentum.walls.no_slip_count > 0 &&
                                                   p->links.method == TP_PRESSURE_GAUSSIAN_PROCESS);
  tp_arena_free(&p->integral.arena, increments);
  return TP_OK;
}

static tp_defect_field defect_field(const tp_pressure *p) {
  tp_defect_field field = tp_defects_on_cloud(p->network->cloud, p->integral.defects);
  field.enclosed = p->momentum.enclosed;
  field.mean_variance = p->links.values.mean_variance;
  return field;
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
  tp_defects_on_network(pressure->network, links->values.weights, links->values.increments,
                        links->values.scatter ? NULL : pressure->momentum.forcing, best,
                        integral->defects);
  /* The viscous term's errors are free of divergence, so they show in full and do little harm. */
  const double harm = 1 / sqrt(1 + 1.5 * tp_min(pressure->momentum.viscous_share, 1));
  for (size_t i = 0; i < cloud->node_count; i++) {
    tp_scale(harm, integral->defects[i].vector, integral->defects[i].vector);
  }
  for (size_t i = 0; links->values.scatter && i < cloud->node_count; i++) {
    integral->defects[i].scatter = links->values.scatter[i];
  }
  const tp_defect_field field = defect_field(pressure);
  TP_TRY(tp_is_creeping(pressure->momentum.viscous_share) ? find_imbalance(context, pressure, best)
                                                          : TP_OK);
  integral->trust.source = pressure->momentum.options.source;
  return tp_trust_assess(context, &field, in_layers, &integral->trust);
}

/* The trapezoid rule's error is systematic, and the far better Gaussian process reveals it. */
static tp_status find_bias(tp_context *context, tp_pressure *p) {
  const size_t count = p->network->cloud->node_count;
  tp_link_stage better = {.method = TP_PRESSURE_GAUSSIAN_PROCESS};
  double *bias = TP_NEW(&p->integral.arena, double, count);
  p->integral.errors.biases[1].values = bias;
  p->integral.errors.biases[1].weight = 1;
  tp_integrator *integrator = NULL;
  tp_status status = bias ? tp_pressure_find_links(context, p, &better) : TP_OUT_OF_MEMORY(context);
  if (status == TP_OK) {
    const tp_graph graph = {count, p->network->link_count, p->network->links,
                            better.values.weights};
    status = tp_integrator_create(context, &graph, p->integral.prescribed ? p->known : NULL,
                                  &integrator);
  }
  if (status == TP_OK) {
    const tp_solver_options options = tp_solver_options_default();
    status =
        tp_integrator_solve(context, integrator, &options, better.values.increments, NULL, bias);
  }
  for (size_t i = 0; status == TP_OK && i < count; i++) {
    bias[i] = p->integral.particular[i] - bias[i];
  }
  for (size_t i = 0; status == TP_OK && i < count; i++) {
    p->integral.defects[i].scatter = better.values.scatter[i];
  }
  tp_integrator_destroy(integrator);
  tp_arena_release(&better.arena);
  return status;
}

tp_status tp_pressure_draw_errors(tp_context *context, tp_pressure *pressure) {
  if (pressure->links.method != TP_PRESSURE_GAUSSIAN_PROCESS) {
    TP_TRY(find_bias(context, pressure));
  }
  tp_integral_stage *integral = &pressure->integral;
  integral->errors.biases[0].values = integral->particular;
  integral->errors.biases[0].weight = integral->creeping_error;
  const tp_defect_field field = defect_field(pressure);
  return tp_error_fields_draw(context, &integral->arena, pressure->network, &field,
                              integral->integrator, &integral->errors);
}
