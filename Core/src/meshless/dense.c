/* The dense formulation: its basis, its two least-squares problems, and a check of the result. */
#include "meshless/dense.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "base/vector.h"
#include "solve/regions.h"

/* An automatic basis is coarsened to this many unknowns, which take half a gigabyte. */
static const size_t most_unknowns = 8000;
/* A patch determines only part of its polynomials, and overlaps its neighbours severalfold. */
static const double polynomials_per_gaussian = 3;
/* Automatic constraints lie this many cluster widths apart. */
static const double constraint_gap = 0.5;

static int velocity_components(const tp_problem *problem) {
  return problem->measured[TP_MEASURED_VELOCITY].values ? problem->nodes.dimension : 1;
}

static tp_status check_memory(tp_context *context, const tp_problem *problem,
                              const tp_cluster_plan *plan) {
  const double count = (double)tp_planned_count(plan);
  const double bytes =
      tp_max(tp_kkt_bytes(velocity_components(problem) * count,
                          (double)tp_dense_velocity_constraint_count(plan)),
             tp_kkt_bytes(count, (double)(plan->constraint_count + problem->prescribed_count)));
  if (bytes > 0.8 * tp_memory_limit()) {
    return TP_FAIL(context, TP_ERROR_MEMORY,
                   "The dense formulation needs %.3g GB for %.0f basis functions, and this machine "
                   "has %.3g GB. Choose the Partition of Unity, or raise Cluster Sizes and "
                   "Constraint Spacing.",
                   bytes / 1e9, count, tp_memory_limit() / 1e9);
  }
  return TP_OK;
}

/* The caller's own constraints stay, and so do all that were given a spacing. */
static bool may_thin(const tp_problem *problem, const tp_constraint *c) {
  return problem->options.constraint_spacing == 0 && (c->on_wall || c->weight == 0);
}

tp_status tp_dense_check(tp_context *context, const tp_problem *problem) {
  const tp_constraints *constraints = &problem->constraints;
  tp_cluster_plan least = {&problem->nodes, 0, constraints->list, &problem->options, NULL};
  while (least.constraint_count < constraints->count &&
         !may_thin(problem, constraints->list + least.constraint_count)) {
    least.constraint_count++;
  }
  return check_memory(context, problem, &least);
}

double tp_dense_resolution(const tp_dense_run *run, tp_index node) {
  const tp_sites *nodes = &run->problem->nodes;
  return tp_local_spacing(nodes, node) *
         pow(tp_cluster_size_at(&run->plan, node), 1.0 / nodes->dimension);
}

/* Fills `list` with the constraints that the planned clusters can follow. */
static tp_status plan_constraints(tp_dense_run *run, tp_constraint *list) {
  const tp_constraints *all = &run->problem->constraints;
  double *points = TP_NEW(&run->arena, double, 3 * all->count);
  double *radii = TP_NEW(&run->arena, double, all->count);
  bool *kept = TP_NEW(&run->arena, bool, all->count);
  if (run->arena.failed) {
    return TP_OUT_OF_MEMORY(run->context);
  }
  for (size_t i = 0; i < all->count; i++) {
    tp_index node;
    double square;
    tp_copy(all->list[i].point, points + 3 * i);
    tp_kdtree_nearest(run->problem->nodes.tree, points + 3 * i, 1, &node, &square);
    radii[i] =
        may_thin(run->problem, all->list + i) ? constraint_gap * tp_dense_resolution(run, node) : 0;
    kept[i] = true;
  }
  TP_TRY(tp_thin_points(run->context, all->count, points, radii, kept));
  run->plan.constraint_count = 0;
  for (size_t i = 0; i < all->count; i++) {
    if (kept[i]) {
      list[run->plan.constraint_count++] = all->list[i];
    }
  }
  return TP_OK;
}

/* The partition has found by cross-validation how small its patches must be at each place. The
 * clusters there get the same freedom per node. */
static void find_cluster_sizes(const tp_dense_run *run, double *sizes) {
  const tp_solution *solution = run->solution;
  const tp_sites *nodes = &run->problem->nodes;
  const int dimension = nodes->dimension;
  const tp_partition *guide = solution->velocity ? solution->velocity : solution->forcing;
  const tp_partition_summary summary = tp_partition_summarise(guide);
  const double polynomials = (double)summary.mode_count / (solution->velocity ? dimension - 1 : 1);
  for (size_t node = 0; node < nodes->count; node++) {
    const double radius = tp_momentum_at(solution, tp_site_place(nodes, node)).radius /
                          tp_local_spacing(nodes, (tp_index)node);
    const double members = (dimension == 2 ? M_PI : 4 * M_PI / 3) * pow(radius, dimension);
    sizes[node] =
        polynomials_per_gaussian * (members > 0 ? members : (double)summary.size) / polynomials;
  }
}

static tp_status plan_basis(tp_dense_run *run) {
  const tp_problem *problem = run->problem;
  const size_t count = problem->nodes.count;
  tp_constraint *list = TP_NEW(&run->arena, tp_constraint, problem->constraints.count);
  double *sizes =
      run->options.dense.cluster_sizes[0] > 0 ? NULL : TP_NEW(&run->arena, double, count);
  if (run->arena.failed) {
    return TP_OUT_OF_MEMORY(run->context);
  }
  run->plan = (tp_cluster_plan){&problem->nodes, 0, list, &run->options, sizes};
  if (sizes) {
    find_cluster_sizes(run, sizes);
  }
  /* Constraints that may not be thinned come on top of the limit. */
  for (double smallest = 2;; smallest *= 1.2) {
    TP_TRY(plan_constraints(run, list));
    size_t automatic = tp_planned_count(&run->plan);
    for (size_t i = 0; i < run->plan.constraint_count; i++) {
      automatic -= !may_thin(problem, list + i);
    }
    if (!sizes || automatic * velocity_components(problem) <= most_unknowns ||
        smallest > (double)count) {
      return check_memory(run->context, problem, &run->plan);
    }
    for (size_t node = 0; node < count; node++) {
      sizes[node] = tp_max(sizes[node], smallest);
    }
  }
}

typedef struct {
  const tp_solution *solution;
  double *partition, *difference; /* [node count] */
} comparison;

static bool compare_nodes(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const comparison *c = shared;
  for (size_t node = first; node < end; node++) {
    tp_query_point place = tp_site_place(&c->solution->problem->nodes, node);
    place.group = c->solution->regions.of_node[node];
    tp_jet partition, dense;
    tp_partition_evaluate(c->solution->pressure, place, TP_BLEND_DERIVATIVES, &partition);
    tp_gaussians_jet(&c->solution->basis, 1, c->solution->pressure_weights, place.point, &dense);
    c->partition[node] = partition.value[0];
    c->difference[node] = dense.value[0] - partition.value[0];
  }
  return true;
}

/* The sum of squares about each region's mean. */
static double variation(tp_regions regions, size_t count, const double *values,
                        tp_region_mean *means) {
  tp_regions_average(regions, count, values, means);
  double sum = 0;
  for (size_t node = 0; node < count; node++) {
    if (isfinite(values[node])) {
      sum += pow(values[node] - means[regions.of_node[node]].mean, 2);
    }
  }
  return sum;
}

/* A good velocity does not show that its second derivatives are good. */
static tp_status check_pressure(tp_dense_run *run) {
  const size_t count = run->problem->nodes.count;
  const tp_regions regions = run->solution->regions;
  comparison c = {.solution = run->solution,
                  .partition = TP_NEW(&run->arena, double, count),
                  .difference = TP_NEW(&run->solution->arena, double, count)};
  tp_region_mean *means = TP_NEW(&run->arena, tp_region_mean, regions.count);
  if (run->arena.failed || !c.difference) {
    return TP_OUT_OF_MEMORY(run->context);
  }
  TP_TRY(tp_parallel_for(run->context, count, 64, compare_nodes, &c));
  const double whole = variation(regions, count, c.partition, means);
  const double ratio = whole > 0 ? sqrt(variation(regions, count, c.difference, means) / whole) : 0;
  tp_note_number(run->context, "DifferenceFromPartition", ratio);
  tp_note_number(run->context, "RelativeUncertainty",
                 hypot(tp_context_number(run->context, "RelativeUncertainty"), ratio));
  run->solution->errors.biases[0].values = c.difference;
  run->solution->errors.biases[0].weight = 1;
  if (ratio > 0.1) {
    tp_warn(run->context,
            "The dense pressure differs by %.0f %% from that of the Partition of Unity, which is "
            "usually the more accurate. Choose that Method, or adjust the dense settings.",
            100 * ratio);
  }
  return TP_OK;
}

static void report_basis(const tp_dense_run *run) {
  double smallest = INFINITY;
  for (size_t node = 0; node < run->problem->nodes.count; node++) {
    smallest = tp_min(smallest, tp_cluster_size_at(&run->plan, (tp_index)node));
  }
  tp_note_number(run->context, "ClusterSize", round(smallest));
  tp_note_number(run->context, "BasisSize", (double)run->solution->basis.count);
}

static tp_status solve(tp_dense_run *run) {
  tp_solution *solution = run->solution;
  TP_TRY(tp_stage(run->context, "Clusters"));
  TP_TRY(plan_basis(run));
  TP_TRY(tp_place_gaussians(run->context, &solution->arena, &run->plan, &solution->basis));
  if (solution->basis.count == 0) {
    return TP_FAIL(run->context, TP_ERROR_ARGUMENT,
                   "The dense basis is empty. Lower the Cluster Sizes below the number of points.");
  }
  report_basis(run);
  TP_TRY(solution->velocity ? tp_dense_fit_velocity(run) : TP_OK);
  TP_TRY(tp_dense_solve_pressure(run));
  return check_pressure(run);
}

tp_status tp_dense_solve(tp_context *context, tp_solution *solution) {
  tp_dense_run run = {.context = context,
                      .solution = solution,
                      .problem = solution->problem,
                      .options = solution->problem->options};
  const int blas_threads = tp_blas_set_threads(tp_threads(context));
  const tp_status status = solve(&run);
  tp_blas_set_threads(blas_threads);
  tp_arena_release(&run.system.arena);
  tp_arena_release(&run.arena);
  return status;
}
