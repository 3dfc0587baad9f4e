/* The Poisson equation on the Gaussian basis: by the collocation of Sperotto et al., section 2.3,
 * or in weak form, whose Neumann condition needs no derivatives on the boundary. */
#include "base/parallel.h"
#include "base/vector.h"
#include "meshless/dense.h"

static const double papers_tolerance = 1e-12;

/* In the weak form a node's say grows from this share on the boundary, where the velocity's second
 * derivatives are extrapolations, to the whole at the reach of a Gaussian: three cluster widths. */
static const double boundary_share = 0.05, boundary_widths = 3;

typedef struct {
  const tp_dense_run *run;
  double *sources, *gradients, *weights; /* [node count], and the gradients [node count][3] */
} forcing;

static double weak_weight(const tp_dense_run *run, size_t node) {
  const tp_problem *problem = run->problem;
  tp_index nearest;
  double square = INFINITY;
  if (problem->constraints.count > 0) {
    tp_kdtree_nearest(problem->constraints.tree, problem->nodes.points + 3 * node, 1, &nearest,
                      &square);
  }
  const double depth = sqrt(square) / (boundary_widths * tp_dense_resolution(run, (tp_index)node));
  return problem->network->cell_volumes[node] * pow(tp_min(boundary_share + depth, 1), 2);
}

static bool evaluate_forcing(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const forcing *f = shared;
  for (size_t node = first; node < end; node++) {
    const tp_momentum momentum =
        tp_momentum_at(f->run->solution, tp_site_place(&f->run->problem->nodes, node));
    f->sources[node] = momentum.divergence;
    tp_copy(momentum.gradient, f->gradients + 3 * node);
    f->weights[node] = weak_weight(f->run, node);
  }
  return true;
}

static tp_status assemble(tp_dense_run *run, bool weak) {
  const size_t count = run->problem->nodes.count;
  forcing f = {run, TP_NEW(&run->arena, double, count), TP_NEW(&run->arena, double, 3 * count),
               TP_NEW(&run->arena, double, count)};
  tp_index *nodes = TP_NEW(&run->arena, tp_index, count);
  if (run->arena.failed) {
    return TP_OUT_OF_MEMORY(run->context);
  }
  TP_TRY(tp_parallel_for(run->context, count, 64, evaluate_forcing, &f));
  size_t used = 0;
  for (size_t node = 0; node < count; node++) {
    if (isfinite(f.sources[node] + f.weights[node]) && tp_is_finite(f.gradients + 3 * node)) {
      nodes[used++] = (tp_index)node;
    }
  }
  return weak ? tp_dense_add_gradients(&run->system, used, nodes, f.gradients, f.weights)
              : tp_dense_add_sources(&run->system, used, nodes, f.sources);
}

static bool is_amid_known_pressures(const tp_dense_run *run, const double *point) {
  const tp_problem *problem = run->problem;
  tp_index nearest;
  double square;
  return problem->prescribed_count > 0 &&
         tp_kdtree_nearest(problem->prescribed_tree, point, 1, &nearest, &square) > 0 &&
         (size_t)nearest >= problem->tap_count && sqrt(square) < run->solution->basis.spacing;
}

/* Equation 29. */
static double neumann_value(const tp_dense_run *run, const tp_constraint *c) {
  tp_index nearest;
  double square;
  tp_kdtree_nearest(run->problem->nodes.tree, c->point, 1, &nearest, &square);
  tp_query_point place = tp_site_place(&run->problem->nodes, nearest);
  place.point = c->point;
  const tp_momentum momentum = tp_momentum_at(run->solution, place);
  return tp_dot(momentum.gradient, c->normal);
}

/* Equation 28b. */
static void constrain_slopes(tp_dense_run *run) {
  for (size_t i = 0; i < run->plan.constraint_count; i++) {
    const tp_constraint *c = run->plan.constraints + i;
    const bool wanted = tp_norm(c->normal) > 0 && !is_amid_known_pressures(run, c->point);
    const double slope = wanted ? neumann_value(run, c) : NAN;
    if (isfinite(slope)) {
      tp_dense_move_to(&run->system, c->point);
      tp_dense_constrain_slope(&run->system, 0, c->normal, slope);
    }
  }
}

/* Equation 28a: every tap, and known pressures no closer together than the basis can follow.
 * Without any, a zero at the first node fixes the constant. An ambient pressure is left to the
 * regions' levels, since the regularisation would bend the fit to avoid it. */
static tp_status constrain_values(tp_dense_run *run) {
  const tp_problem *problem = run->problem;
  const size_t count = problem->prescribed_count;
  double *points = TP_NEW(&run->arena, double, 3 * count);
  double *radii = TP_NEW(&run->arena, double, count);
  bool *kept = TP_NEW(&run->arena, bool, count);
  if (run->arena.failed) {
    return TP_OUT_OF_MEMORY(run->context);
  }
  for (size_t i = 0; i < count; i++) {
    tp_copy(problem->prescribed[i].point, points + 3 * i);
    radii[i] = i < problem->tap_count ? 0 : tp_dense_resolution(run, problem->prescribed[i].node);
    kept[i] = true;
  }
  TP_TRY(tp_thin_points(run->context, count, points, radii, kept));
  for (size_t i = 0; i < count; i++) {
    if (kept[i]) {
      tp_dense_move_to(&run->system, points + 3 * i);
      tp_dense_constrain_value(&run->system, 0,
                               problem->prescribed[i].pressure - problem->prescribed[0].pressure);
    }
  }
  if (count == 0) {
    tp_dense_move_to(&run->system, problem->nodes.points);
    tp_dense_constrain_value(&run->system, 0, 0);
  }
  return TP_OK;
}

/* Collocation needs sound boundary values: the user's own, or known pressures. */
static bool is_weak(const tp_dense_run *run) {
  if (run->options.pressure_form != TP_POISSON_AUTOMATIC) {
    return run->options.pressure_form == TP_POISSON_WEAK;
  }
  return run->options.outline_constraints &&
         run->problem->prescribed_count == run->problem->tap_count;
}

tp_status tp_dense_solve_pressure(tp_dense_run *run) {
  const tp_problem *problem = run->problem;
  tp_solution *solution = run->solution;
  const bool weak = is_weak(run);
  TP_TRY(tp_stage(run->context, "DensePressure"));
  double *weights = TP_NEW(&solution->arena, double, solution->basis.count);
  if (!weights) {
    return TP_OUT_OF_MEMORY(run->context);
  }
  TP_TRY(tp_dense_start(run->context, &problem->nodes, &solution->basis, 1,
                        run->plan.constraint_count + problem->prescribed_count + 1, &run->system));
  TP_TRY(assemble(run, weak));
  if (!weak) {
    constrain_slopes(run);
  }
  TP_TRY(constrain_values(run));
  const size_t constraint_count = run->system.kkt.constraint_count;
  if (!weak && constraint_count <= (size_t)problem->nodes.dimension) {
    return TP_FAIL(run->context, TP_ERROR_INPUT,
                   "The pressure has no boundary conditions. Turn on Outline Constraints, or "
                   "connect Constraints that have normals.");
  }
  const double given = run->options.dense.pressure_tolerance;
  TP_TRY(
      tp_kkt_solve(run->context, &run->system.kkt, given > 0 ? given : papers_tolerance, weights));
  solution->pressure_weights = weights;
  tp_note_text(run->context, "PressureForm", weak ? "Weak" : "Collocation");
  tp_note_number(run->context, "PressureConstraints", (double)constraint_count);
  return TP_OK;
}
