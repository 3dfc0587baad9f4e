/* The velocity regression of Sperotto et al., section 2.2. */
#include "base/random.h"
#include "base/vector.h"
#include "meshless/dense.h"

enum { FOLDS = 6 };

typedef struct {
  size_t count;
  tp_index *nodes;
} node_list;

size_t tp_dense_velocity_constraint_count(const tp_cluster_plan *plan) {
  size_t count = 0;
  for (size_t i = 0; i < plan->constraint_count; i++) {
    const tp_constraint *c = plan->constraints + i;
    count += 1 + plan->nodes->dimension * (tp_is_finite(c->value) + tp_is_finite(c->derivative));
  }
  return count;
}

/* In m²: divergence over a few clusters costs as much as the same misfit of velocity. */
static double divergence_penalty(const tp_dense_run *run) {
  const double given = run->options.dense.divergence_penalty;
  const double usual = pow(3 * run->solution->basis.spacing, 2);
  return !run->options.divergence_free ? 0 : given > 0 ? given : usual;
}

static tp_status add_nodes(tp_dense_run *run, node_list list) {
  return tp_dense_add_velocities(&run->system, list.count, list.nodes,
                                 run->problem->measured[TP_MEASURED_VELOCITY].values,
                                 divergence_penalty(run));
}

static void constrain(tp_dense_run *run) {
  for (size_t i = 0; i < run->plan.constraint_count; i++) {
    const tp_constraint *c = run->plan.constraints + i;
    tp_dense_move_to(&run->system, c->point);
    if (run->options.divergence_free && !tp_is_finite(c->derivative)) {
      tp_dense_constrain_divergence(&run->system);
    }
    for (int component = 0; component < run->plan.nodes->dimension && c->weight > 0; component++) {
      if (tp_is_finite(c->value)) {
        tp_dense_constrain_value(&run->system, component, c->value[component]);
      }
      if (tp_is_finite(c->derivative)) {
        tp_dense_constrain_slope(&run->system, component, c->normal, c->derivative[component]);
      }
    }
  }
}

/* The automatic tolerance is relative to the whole matrix, penalty included, so that its search
 * stays above the rounding errors whatever the penalty. */
static tp_status solve_relative_to_whole(tp_dense_run *run, double tolerance, double *weights) {
  tp_kkt whole = run->system.kkt;
  whole.data_norm = 0;
  return tp_kkt_solve(run->context, &whole, tolerance, weights);
}

/* Solves the system as it stands, and sums its squared errors at the nodes of `held_out`. */
static tp_status try_tolerance(tp_dense_run *run, node_list held_out, double tolerance,
                               double *weights, double *error) {
  const tp_gaussians *basis = &run->solution->basis;
  const double *velocities = run->problem->measured[TP_MEASURED_VELOCITY].values;
  TP_TRY(solve_relative_to_whole(run, tolerance, weights));
  *error = 0;
  for (size_t i = 0; i < held_out.count; i++) {
    const size_t at = 3 * (size_t)held_out.nodes[i];
    tp_jet jet;
    tp_gaussians_jet(basis, basis->dimension, weights, run->problem->nodes.points + at, &jet);
    *error += tp_distance_squared(jet.value, velocities + at);
  }
  return TP_OK;
}

/* Steps by decades from the middle of the useful range, down or else up, while the held-out error
 * falls. Less smoothing has to earn its keep, since the derivatives suffer more than the values. */
static tp_status choose_tolerance(tp_dense_run *run, node_list held_out, double *weights) {
  enum { LOWEST = -15, MIDDLE = -10, HIGHEST = -4 };
  const double clear_gain = 0.995;
  int best = MIDDLE;
  double least, error;
  TP_TRY(try_tolerance(run, held_out, pow(10, best), weights, &least));
  for (int step = -1; step <= 1 && best == MIDDLE; step += 2) {
    while (best + step >= LOWEST && best + step <= HIGHEST) {
      TP_TRY(try_tolerance(run, held_out, pow(10, best + step), weights, &error));
      if (!(error < (step < 0 ? clear_gain : 1) * least)) {
        break;
      }
      least = error;
      best += step;
    }
  }
  run->options.dense.velocity_tolerance = pow(10, best);
  return TP_OK;
}

tp_status tp_dense_fit_velocity(tp_dense_run *run) {
  const tp_sites *nodes = &run->problem->nodes;
  const double *velocities = run->problem->measured[TP_MEASURED_VELOCITY].values;
  const bool validating = run->options.dense.velocity_tolerance == 0;
  TP_TRY(tp_stage(run->context, validating ? "CrossValidation" : "DenseVelocity"));
  TP_TRY(tp_dense_start(run->context, nodes, &run->solution->basis, nodes->dimension,
                        tp_dense_velocity_constraint_count(&run->plan), &run->system));
  node_list training = {0, TP_NEW(&run->arena, tp_index, nodes->count)};
  node_list held_out = {0, TP_NEW(&run->arena, tp_index, nodes->count)};
  double *weights = TP_NEW(&run->solution->arena, double, run->system.kkt.size);
  if (run->arena.failed || !weights) {
    return TP_OUT_OF_MEMORY(run->context);
  }
  for (size_t node = 0; node < nodes->count; node++) {
    node_list *list =
        validating && tp_hash(node + run->options.seed) % FOLDS == 0 ? &held_out : &training;
    if (tp_is_finite(velocities + 3 * node)) {
      list->nodes[list->count++] = (tp_index)node;
    }
  }
  TP_TRY(add_nodes(run, training));
  if (validating) {
    TP_TRY(choose_tolerance(run, held_out, weights));
    TP_TRY(tp_stage(run->context, "DenseVelocity"));
    TP_TRY(add_nodes(run, held_out));
  }
  constrain(run);
  const tp_kkt *kkt = &run->system.kkt;
  const double tolerance = run->options.dense.velocity_tolerance;
  /* The report gives the setting that has the same ridge. */
  const double conversion =
      validating && kkt->data_norm > 0 ? tp_kkt_norm(kkt, weights) / kkt->data_norm : 1;
  TP_TRY(validating ? solve_relative_to_whole(run, tolerance, weights)
                    : tp_kkt_solve(run->context, kkt, tolerance, weights));
  run->solution->velocity_weights = weights;
  tp_note_number(run->context, "VelocityTolerance", conversion * tolerance);
  tp_note_number(run->context, "DivergencePenalty", divergence_penalty(run));
  tp_note_number(run->context, "VelocityConstraints", (double)run->system.kkt.constraint_count);
  return TP_OK;
}
