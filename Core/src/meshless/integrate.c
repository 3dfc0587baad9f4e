/* The pressure of the partition of unity. Patches cannot solve a Poisson problem on their own, so
 * the analytic momentum equation is integrated along the links of the network, which solves it in
 * weak form, and a partition is fitted to the result. */
#include <string.h>

#include "base/parallel.h"
#include "base/vector.h"
#include "meshless/solution.h"
#include "physics/trust.h"
#include "solve/imbalance.h"

typedef struct {
  tp_context *context;
  tp_arena arena;
  tp_solution *solution;
  const tp_network *network;
  const tp_sites *nodes;
  tp_kdtree *edge; /* of the data; NULL if the links are not to be tapered */
  double *gradients, *viscous, *trust, *known; /* by node */
  double *weights, *increments;                /* by link */
  tp_integrator *integrator;
} integration;

static tp_status prescribe(integration *s) {
  const tp_problem *problem = s->solution->problem;
  double *counts = TP_NEW(&s->arena, double, s->nodes->count);
  if (!counts) {
    return TP_OUT_OF_MEMORY(s->context);
  }
  for (size_t i = 0; i < problem->prescribed_count; i++) {
    const tp_prescribed *p = problem->prescribed + i;
    double step[3], middle[3], change = 0;
    tp_subtract(s->nodes->points + 3 * p->node, p->point, step);
    if (tp_norm(step) > 0) {
      tp_add_scaled(p->point, 0.5, step, middle);
      tp_query_point place = tp_site_place(s->nodes, p->node);
      place.point = middle;
      const tp_momentum momentum = tp_momentum_at(s->solution, place);
      change = tp_dot(momentum.gradient, step);
    }
    s->known[p->node] += p->pressure + (isfinite(change) ? change : 0);
    counts[p->node]++;
  }
  for (size_t node = 0; node < s->nodes->count; node++) {
    s->known[node] = counts[node] > 0 ? s->known[node] / counts[node] : NAN;
  }
  return TP_OK;
}

/* Finds the edge of the data, unless the pressure is known on most of it. Then the interior obeys
 * Poisson's equation even if the momentum equation lacks ∂u/∂t, but only under even weights.
 * A few prescribed pressures are met later instead: here the best connected would set the level. */
static tp_status find_edge(integration *s) {
  double *points = TP_NEW(&s->arena, double, 3 * s->nodes->count);
  if (!points) {
    return TP_OUT_OF_MEMORY(s->context);
  }
  size_t count = 0, known = 0;
  for (size_t node = 0; node < s->nodes->count; node++) {
    if (!s->network->bounded[node]) {
      tp_copy(s->nodes->points + 3 * node, points + 3 * count++);
      known += isfinite(s->known[node]) != 0;
    }
  }
  if (20 * s->solution->problem->prescribed_count < count) {
    s->known = NULL;
  }
  return 2 * known < count ? tp_kdtree_create(s->context, count, points, &s->edge) : TP_OK;
}

/* Derivatives are least certain at the edge, where the fit has data on one side only. Trust that
 * falls smoothly towards it moves them, by parts, from the fit onto the weights. */
static bool visit_nodes(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const double width = 0.5, least = 0.03;
  integration *s = shared;
  for (size_t node = first; node < end; node++) {
    const tp_momentum momentum = tp_momentum_at(s->solution, tp_site_place(s->nodes, node));
    tp_copy(momentum.gradient, s->gradients + 3 * node);
    s->viscous[node] = momentum.viscous;
    s->trust[node] = 1;
    if (s->edge && momentum.radius > 0) {
      tp_index nearest;
      double square;
      tp_kdtree_nearest(s->edge, s->nodes->points + 3 * node, 1, &nearest, &square);
      s->trust[node] = tp_min(least * least + square / pow(width * momentum.radius, 2), 1);
    }
  }
  return true;
}

/* Simpson's rule along each link. */
static bool visit_links(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  integration *s = shared;
  for (size_t link = first; link < end; link++) {
    const tp_index a = s->network->links[2 * link], b = s->network->links[2 * link + 1];
    double step[3], middle[3];
    tp_subtract(s->nodes->points + 3 * b, s->nodes->points + 3 * a, step);
    tp_add_scaled(s->nodes->points + 3 * a, 0.5, step, middle);
    tp_query_point place = tp_site_place(s->nodes, a);
    place.point = middle;
    const tp_momentum momentum = tp_momentum_at(s->solution, place);
    const double ends =
        (tp_dot(s->gradients + 3 * a, step) + tp_dot(s->gradients + 3 * b, step)) / 2;
    const double centre = tp_dot(momentum.gradient, step);
    const double weight = s->network->face_areas[link] / s->network->lengths[link];
    if (isfinite(ends)) {
      s->increments[link] = isfinite(centre) ? (ends + 2 * centre) / 3 : ends;
      s->weights[link] = weight * (s->trust[a] + s->trust[b]) / 2;
    }
  }
  return true;
}

static double viscous_share(const integration *s) {
  double viscous = 0, total = 0;
  for (size_t node = 0; node < s->nodes->count; node++) {
    const double *gradient = s->gradients + 3 * node;
    if (tp_is_finite(gradient)) {
      viscous += s->viscous[node] * s->viscous[node];
      total += tp_dot(gradient, gradient);
    }
  }
  return total > 0 ? sqrt(viscous / total) : 0;
}

static void report_imbalance(const integration *s, double imbalance) {
  tp_note_number(s->context, "MomentumImbalance", imbalance);
  const bool no_slip = s->solution->problem->walls.no_slip_count > 0;
  if (s->edge && tp_creeping_error(imbalance, no_slip) > tp_creeping_error_limit &&
      tp_is_creeping(viscous_share(s))) {
    tp_warn(s->context,
            "The viscous term dominates, and the data do not resolve it: no pressure can balance "
            "%.0f %% of the momentum equation, so the result may be far off. Connect the Walls of "
            "any body, or seed more densely.",
            100 * imbalance);
  } else if (s->edge && imbalance > 0.6) {
    tp_warn(s->context,
            "No pressure can balance %.0f %% of the momentum equation: the flow is not what "
            "Gradient From assumes, or noise hides its pressure. Check that, and the viscosity.",
            100 * imbalance);
  }
}

static tp_status assess_errors(integration *s, const double *pressure) {
  const tp_problem *problem = s->solution->problem;
  const double density = problem->options.fluid.density;
  tp_defect *defects = TP_NEW(&s->arena, tp_defect, s->nodes->count);
  TP_TRY(defects ? TP_OK : TP_OUT_OF_MEMORY(s->context));
  tp_defects_on_network(s->network, s->weights, s->increments, NULL, pressure, defects);
  for (size_t i = 0; i < s->nodes->count; i++) {
    tp_scale(tp_trapezoid_defect_share, defects[i].vector, defects[i].vector); /* and Simpson's */
  }
  /* A fit that is a gradient by design leaves few defects, so its residuals have to speak. */
  const double *residuals = problem->measured[TP_MEASURED_ACCELERATION].residuals;
  for (size_t i = 0; residuals && i < s->nodes->count; i++) {
    defects[i].scatter = 0.45 * pow(density * tp_norm(residuals + 3 * i), 2);
  }
  tp_defect_field field = tp_defects_on_cloud(s->network->cloud, defects);
  field.enclosed = problem->enclosed;
  tp_trust trust = {.variance =
                        tp_trust_variance(s->nodes->count, 1, pressure,
                                          problem->measured[TP_MEASURED_VELOCITY].values, density),
                    .source = problem->options.source};
  TP_TRY(tp_trust_assess(s->context, &field, NULL, &trust));
  tp_trust_note(s->context, &trust);
  for (size_t i = 0; i < s->nodes->count; i++) {
    defects[i].scatter *= 0.45; /* a draw is integrated without the fit's smoothing */
  }
  return problem->options.estimate_uncertainty
             ? tp_error_fields_draw(s->context, &s->solution->arena, s->network, &field,
                                    s->integrator, &s->solution->errors)
             : TP_OK;
}

static tp_status fit_pressure(integration *s, const double *pressure) {
  tp_solution *solution = s->solution;
  const size_t count = s->nodes->count;
  const tp_regions regions = tp_integrator_regions(s->integrator);
  tp_index *of_node = TP_NEW(&solution->arena, tp_index, count);
  tp_measured measured = {.sites = *s->nodes, .values = TP_NEW(&s->arena, double, 3 * count)};
  if (!of_node || !measured.values) {
    return TP_OUT_OF_MEMORY(s->context);
  }
  memcpy(of_node, regions.of_node, count * sizeof *of_node);
  solution->regions = (tp_regions){regions.count, of_node};
  measured.sites.groups = of_node;
  for (size_t node = 0; node < count; node++) {
    measured.values[3 * node] = of_node[node] == TP_NONE ? NAN : pressure[node];
  }
  const tp_regression_settings settings = {.kind = TP_FIELD_SCALAR,
                                           .seed = solution->problem->options.seed};
  tp_regression fit;
  const tp_status status = tp_regress(s->context, &measured, &settings, &fit);
  solution->pressure = fit.partition;
  return status;
}

static tp_status integrate(integration *s) {
  const size_t count = s->nodes->count, link_count = s->network->link_count;
  double *pressure = TP_NEW(&s->arena, double, count);
  s->gradients = TP_NEW(&s->arena, double, 3 * count);
  s->viscous = TP_NEW(&s->arena, double, count);
  s->trust = TP_NEW(&s->arena, double, count);
  s->known = TP_NEW(&s->arena, double, count);
  s->weights = TP_NEW(&s->arena, double, link_count);
  s->increments = TP_NEW(&s->arena, double, link_count);
  if (s->arena.failed) {
    return TP_OUT_OF_MEMORY(s->context);
  }
  TP_TRY(tp_stage(s->context, "Momentum"));
  TP_TRY(prescribe(s));
  TP_TRY(find_edge(s));
  TP_TRY(tp_parallel_for(s->context, count, 256, visit_nodes, s));
  TP_TRY(tp_parallel_for(s->context, link_count, 1024, visit_links, s));
  TP_TRY(tp_stage(s->context, "Solve"));
  const tp_graph graph = {count, link_count, s->network->links, s->weights};
  const tp_solver_options *options = &s->solution->problem->options.solver;
  TP_TRY(tp_integrator_create(s->context, &graph, s->known, &s->integrator));
  TP_TRY(
      tp_integrator_solve(s->context, s->integrator, options, s->increments, s->known, pressure));
  report_imbalance(s, tp_imbalance(&graph, s->increments, 1, pressure));
  TP_TRY(assess_errors(s, pressure));
  TP_TRY(tp_stage(s->context, "FitPressure"));
  return fit_pressure(s, pressure);
}

tp_status tp_integrate_momentum(tp_context *context, tp_solution *solution) {
  integration s = {.context = context,
                   .solution = solution,
                   .network = solution->problem->network,
                   .nodes = &solution->problem->nodes};
  const tp_status status = integrate(&s);
  tp_integrator_destroy(s.integrator);
  tp_kdtree_destroy(s.edge);
  tp_arena_release(&s.arena);
  return status;
}
