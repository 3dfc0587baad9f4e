#include "meshless/solution.h"

#include "base/parallel.h"
#include "base/vector.h"
#include "solve/regions.h"

typedef struct {
  const tp_solution *solution;
  const double *point;
  tp_index node;
  tp_jet *jet;
} corrector;

/* A smooth bump that ends before the next prescribed pressure, so that each is met exactly. */
static bool add_correction(void *user, tp_index index, double distance_squared) {
  const corrector *c = user;
  const tp_problem *problem = c->solution->problem;
  const tp_prescribed *p = problem->prescribed + index;
  const tp_index *regions = c->solution->regions.of_node;
  const double *viewpoints = problem->nodes.viewpoints;
  if (distance_squared >= p->reach * p->reach || regions[p->node] != regions[c->node] ||
      tp_walls_block(problem->nodes.walls, viewpoints + 3 * p->node, viewpoints + 3 * c->node)) {
    return true;
  }
  const double closeness = 1 - distance_squared / (p->reach * p->reach);
  const double height = c->solution->corrections[index] * closeness * closeness;
  double arm[3];
  tp_subtract(c->point, p->point, arm);
  c->jet->value[0] += height * closeness;
  tp_add_scaled(c->jet->gradient[0], -6 * height / (p->reach * p->reach), arm, c->jet->gradient[0]);
  return true;
}

void tp_pressure_at(const tp_solution *solution, const double *point, tp_index node, tp_jet *jet) {
  const tp_problem *problem = solution->problem;
  const tp_index region = solution->regions.of_node[node];
  const tp_query_point place = {point, problem->nodes.viewpoints + 3 * node, region};
  if (solution->pressure_weights && region != TP_NONE) {
    tp_gaussians_jet(&solution->basis, 1, solution->pressure_weights, point, jet);
  } else {
    tp_partition_evaluate(solution->pressure, place, TP_DIFFERENTIATE_BLEND, jet);
  }
  jet->value[0] *= solution->scale;
  tp_scale(solution->scale, jet->gradient[0], jet->gradient[0]);
  if (solution->corrections) {
    corrector c = {solution, point, node, jet};
    tp_kdtree_within(problem->prescribed_tree, point, problem->prescribed_reach, add_correction,
                     &c);
  }
  if (region != TP_NONE) {
    jet->value[0] += solution->levels[region];
  }
}

typedef struct {
  tp_solution *solution;
  double *corrections, *shifts, *pressure, *unshifted, *known;
  double *points, *gradients, *velocities; /* [node count][3], world */
} leveller;

static bool find_corrections(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const leveller *l = shared;
  for (size_t i = first; i < end; i++) {
    const tp_prescribed *p = l->solution->problem->prescribed + i;
    tp_jet jet;
    tp_pressure_at(l->solution, p->point, p->node, &jet);
    l->corrections[i] = p->pressure - jet.value[0];
  }
  return true;
}

static bool sample_nodes(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const leveller *l = shared;
  const tp_problem *problem = l->solution->problem;
  const tp_frame *frame = &problem->network->cloud->frame;
  for (size_t node = first; node < end; node++) {
    const tp_query_point place = tp_site_place(&problem->nodes, node);
    tp_jet jet;
    tp_pressure_at(l->solution, place.point, (tp_index)node, &jet);
    l->pressure[node] = l->unshifted[node] = jet.value[0];
    l->known[node] = NAN;
    tp_frame_point_to_world(frame, place.point, l->points + 3 * node);
    tp_frame_vector_to_world(frame, jet.gradient[0], l->gradients + 3 * node);
    if (l->velocities) {
      tp_velocity_at(l->solution, place, TP_BLEND_DERIVATIVES, &jet);
      tp_frame_vector_to_world(frame, jet.value, l->velocities + 3 * node);
    }
  }
  return true;
}

/* The reference works from the nearest node; the analytic pressure can meet the point itself. */
static void meet_reference_point(const tp_solution *solution, const tp_reference *reference,
                                 double *shifts) {
  const tp_problem *problem = solution->problem;
  double point[3];
  tp_frame_point_to_local(&problem->network->cloud->frame, reference->point, point);
  const tp_index node = tp_locate(&problem->nodes, point);
  if (node != TP_NONE) {
    tp_jet jet;
    tp_pressure_at(solution, point, node, &jet);
    if (isfinite(jet.value[0])) {
      shifts[solution->regions.of_node[node]] = reference->pressure - jet.value[0];
    }
  }
}

/* Gives each region the mean of its corrections as a level, which leaves them the rest. */
static tp_status meet_prescribed(tp_context *context, leveller *l, tp_arena *scratch) {
  tp_solution *solution = l->solution;
  const size_t count = solution->problem->prescribed_count;
  tp_index *regions = TP_NEW(scratch, tp_index, count);
  tp_region_mean *means = TP_NEW(scratch, tp_region_mean, solution->regions.count);
  if (scratch->failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  for (size_t i = 0; i < count; i++) {
    regions[i] = solution->regions.of_node[solution->problem->prescribed[i].node];
  }
  TP_TRY(tp_parallel_for(context, count, 256, find_corrections, l));
  tp_regions_average((tp_regions){solution->regions.count, regions}, count, l->corrections, means);
  for (size_t i = 0; i < count; i++) {
    const bool solved = isfinite(l->corrections[i]);
    l->corrections[i] = solved ? l->corrections[i] - means[regions[i]].mean : 0;
  }
  for (size_t region = 0; region < solution->regions.count; region++) {
    solution->levels[region] = means[region].mean;
  }
  solution->corrections = count > 0 ? l->corrections : NULL;
  return TP_OK;
}

static tp_status set_levels(tp_context *context, tp_solution *solution, tp_arena *scratch,
                            double density, tp_reference reference, tp_level **level) {
  const tp_problem *problem = solution->problem;
  const size_t count = problem->nodes.count;
  const tp_index *regions = solution->regions.of_node;
  if (problem->tap_count > 0 &&
      (reference.mode == TP_REFERENCE_POINT || reference.mode == TP_REFERENCE_BERNOULLI)) {
    tp_warn(context, "The Taps set the level of the pressure, so the Reference was not used.");
  }
  reference.mode = problem->prescribed_count > 0 ? TP_REFERENCE_KNOWN_PRESSURE : reference.mode;
  const bool bernoulli = reference.mode == TP_REFERENCE_BERNOULLI && solution->velocity;
  leveller l = {.solution = solution,
                .corrections = TP_NEW(&solution->levelled, double, problem->prescribed_count),
                .shifts = TP_NEW(scratch, double, solution->regions.count),
                .pressure = TP_NEW(scratch, double, count),
                .unshifted = TP_NEW(scratch, double, count),
                .known = TP_NEW(scratch, double, count),
                .points = TP_NEW(scratch, double, 3 * count),
                .gradients = TP_NEW(scratch, double, 3 * count),
                .velocities = bernoulli ? TP_NEW(scratch, double, 3 * count) : NULL};
  if (solution->levelled.failed || scratch->failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  TP_TRY(meet_prescribed(context, &l, scratch));
  TP_TRY(tp_parallel_for(context, count, 256, sample_nodes, &l));
  /* A region with a prescribed pressure already has its level. */
  for (size_t i = 0; i < problem->prescribed_count; i++) {
    l.known[problem->prescribed[i].node] = l.pressure[problem->prescribed[i].node];
  }
  const tp_level_field field = {.count = count,
                                .regions = solution->regions,
                                .points = l.points,
                                .gradients = l.gradients,
                                .known = l.known,
                                .velocities = l.velocities,
                                .density = density};
  TP_TRY(tp_reference_apply(context, &reference, &field, l.pressure, level));
  for (size_t node = 0; node < count; node++) {
    if (isfinite(l.pressure[node])) {
      l.shifts[regions[node]] = l.pressure[node] - l.unshifted[node];
    }
  }
  if (reference.mode == TP_REFERENCE_POINT) {
    meet_reference_point(solution, &reference, l.shifts);
  }
  for (size_t region = 0; region < solution->regions.count; region++) {
    solution->levels[region] += l.shifts[region];
  }
  return TP_OK;
}

tp_status tp_solution_level(tp_context *context, tp_solution *solution, double density,
                            const tp_reference *reference) {
  const tp_meshless_options *fitted = &solution->problem->options;
  TP_TRY(tp_stage(context, "Reference"));
  tp_arena_release(&solution->levelled);
  solution->scale = fitted->source == TP_GRADIENT_GIVEN ? 1 : density / fitted->fluid.density;
  solution->levels = TP_NEW(&solution->levelled, double, solution->regions.count);
  solution->corrections = NULL;
  solution->deviations =
      solution->errors.draws ? TP_NEW(&solution->levelled, double, solution->errors.count) : NULL;
  tp_arena scratch = {0};
  tp_level *level = NULL;
  tp_status status = set_levels(context, solution, &scratch, density, *reference, &level);
  if (status == TP_OK && solution->deviations) {
    status = tp_error_fields_sum(context, &solution->errors, solution->scale, level,
                                 solution->deviations);
  }
  tp_level_destroy(level);
  tp_arena_release(&scratch);
  return status;
}

tp_status tp_solution_find(tp_context *context, tp_problem *problem, tp_solution *solution) {
  const bool dense = problem->options.formulation == TP_MESHLESS_DENSE;
  solution->problem = problem;
  solution->scale = 1;
  if (dense) {
    TP_TRY(tp_dense_check(context, problem));
  }
  /* The dense formulation also starts from the partition, which costs little beside it: that finds
   * the outliers and the walls that slip, and gives a pressure to check against. */
  TP_TRY(tp_stage(context, "FitVelocity"));
  TP_TRY(tp_fit_velocity(context, solution));
  TP_TRY(tp_stage(context, "FitForcing"));
  TP_TRY(tp_fit_forcing(context, solution));
  TP_TRY(tp_integrate_momentum(context, solution));
  if (solution->regions.count == 0) {
    return TP_FAIL(context, TP_ERROR_INPUT,
                   "No point has both neighbours and a finite pressure gradient. Check the arrays "
                   "that Gradient From uses, and their units.");
  }
  return dense ? tp_dense_solve(context, solution) : TP_OK;
}

void tp_solution_release(tp_solution *solution) {
  tp_partition_destroy(solution->velocity);
  tp_partition_destroy(solution->normal_velocity);
  tp_partition_destroy(solution->forcing);
  tp_partition_destroy(solution->pressure);
  tp_arena_release(&solution->levelled);
  tp_arena_release(&solution->arena);
}
