/* Bins the pressure gradient on a grid and integrates it in computational coordinates. */
#include "surface/bin_grid.h"

#include "base/parallel.h"
#include "base/vector.h"
#include "physics/trust.h"
#include "solve/regions.h"
#include "trackpressure/grid.h"

typedef enum { NODE_OUTSIDE = 0, NODE_SOLID, NODE_UNSEEDED, NODE_EMPTY, NODE_FLUID } node_kind;

typedef struct {
  const tp_binning *problem;
  tp_bin_grid *grid;
  uint8_t *kinds, *cuts;
  bool *usable;
  size_t strides[3];
} assembly;

tp_surface_values tp_surface_values_create(tp_arena *arena, size_t count, bool uncertainty) {
  const tp_surface_values values = {count,
                                    TP_NEW(arena, double, count),
                                    TP_NEW(arena, double, 3 * count),
                                    uncertainty ? TP_NEW(arena, double, count) : NULL,
                                    TP_NEW(arena, tp_index, count),
                                    NULL};
  for (size_t i = 0; i < count && !arena->failed; i++) {
    values.pressure[i] = NAN;
    values.regions[i] = TP_NONE;
    tp_copy((double[]){NAN, NAN, NAN}, values.gradients + 3 * i);
    if (uncertainty) {
      values.uncertainty[i] = NAN;
    }
  }
  return values;
}

static node_kind bin_node(const tp_binning *problem, tp_clearing *clearing, const double *point,
                          double *viewpoint, double *gradient) {
  const tp_shell *shell = problem->shell;
  const tp_support *support = shell->support;
  tp_contact wall;
  const bool on_wall = tp_shell_contact(shell, point, support->hair, &wall);
  tp_copy(point, viewpoint);
  if (on_wall) {
    tp_add_scaled(wall.point, support->hair, wall.normal, viewpoint);
  }
  if (tp_walls_in_solid(support->cloud->walls, viewpoint) ||
      tp_shell_depth(shell, viewpoint, clearing) > 0) {
    return NODE_SOLID;
  }
  /* The grid also has to cross a gap between the wall and the measured volume. */
  if (!tp_support_contains(support, point, NULL, 0) &&
      !(tp_shell_contact(shell, point, support->reach, &wall) &&
        tp_support_contains(support, point, wall.normal, support->reach))) {
    return NODE_OUTSIDE;
  }
  if (isnan(tp_support_distance(support, viewpoint, problem->limit))) {
    return NODE_UNSEEDED;
  }
  const tp_local_value bin = tp_bin(&problem->bins, point, viewpoint);
  tp_copy(bin.value, gradient);
  if (on_wall && problem->method == TP_SURFACE_BOUNDARY_FITTED) {
    tp_wall_motion_apply(problem->motion, wall.normal, wall.acceleration, gradient);
  }
  return tp_is_finite(gradient) ? NODE_FLUID : NODE_EMPTY;
}

/* As in the paper, a Cartesian grid keeps the nodes inside a solid, with no gradient. */
static bool bin_nodes(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const assembly *a = shared;
  const tp_bin_grid *grid = a->grid;
  tp_clearing clearing = {0};
  for (size_t node = first; node < end; node++) {
    double *gradient = grid->values.gradients + 3 * node;
    const node_kind kind = bin_node(a->problem, &clearing, grid->points + 3 * node,
                                    grid->viewpoints + 3 * node, gradient);
    a->kinds[node] = (uint8_t)kind;
    grid->fluid[node] = a->usable[node] = kind == NODE_FLUID;
    if (kind == NODE_SOLID && a->problem->method != TP_SURFACE_BOUNDARY_FITTED) {
      tp_copy((double[3]){0}, gradient);
      a->usable[node] = true;
    }
  }
  return true;
}

static bool has_next(const assembly *a, size_t node, int axis) {
  return node / a->strides[axis] % a->grid->size[axis] + 1 < a->grid->size[axis];
}

/* A sheet has no nodes inside it, so the links through it have to go. */
static bool cut_links(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const assembly *a = shared;
  const tp_bin_grid *grid = a->grid;
  for (size_t node = first; node < end; node++) {
    for (int axis = 0; axis < 3 && grid->fluid[node]; axis++) {
      const size_t next = node + a->strides[axis];
      if (has_next(a, node, axis) && grid->fluid[next] &&
          tp_walls_block(a->problem->shell->support->cloud->walls, grid->viewpoints + 3 * node,
                         grid->viewpoints + 3 * next)) {
        a->cuts[node] |= 1U << axis;
      }
    }
  }
  return true;
}

/* The chain rule, ∂p/∂ξ = Tᵀ f. Taking T between the nodes, not at them, makes it exact for a
 * quadratic pressure on any grid. The solver averages the slopes at a link's ends, so each is set
 * to give that link its increment. */
static void to_computational(const assembly *a, double *slopes) {
  const tp_bin_grid *grid = a->grid;
  for (size_t node = 0; node < grid->count; node++) {
    for (int axis = 0; axis < 3 && a->usable[node]; axis++) {
      const size_t next = node + a->strides[axis];
      if (has_next(a, node, axis) && a->usable[next]) {
        double step[3];
        tp_subtract(grid->points + 3 * next, grid->points + 3 * node, step);
        slopes[3 * next + axis] = tp_dot(grid->values.gradients + 3 * node, step) +
                                  tp_dot(grid->values.gradients + 3 * next, step) -
                                  slopes[3 * node + axis];
      }
    }
  }
}

static tp_status index_fluid(tp_context *context, tp_arena *arena, const assembly *a) {
  tp_bin_grid *grid = a->grid;
  size_t tally[NODE_FLUID + 1] = {0};
  for (size_t node = 0; node < grid->count; node++) {
    tally[a->kinds[node]]++;
  }
  const size_t count = tally[NODE_FLUID];
  tp_note_number(context, "EmptyBins", (double)(tally[NODE_EMPTY] + tally[NODE_UNSEEDED]));
  if (tally[NODE_EMPTY] >= count) {
    return TP_FAIL(context, TP_ERROR_INPUT,
                   "Most bins hold no particle. The particles are about %.3g m apart: set Bin Size "
                   "to three times that and Grid Spacing to about that, or both to 0.",
                   a->problem->shell->support->spacing);
  }
  if (tally[NODE_EMPTY] > 0) {
    tp_warn(context,
            "%zu of %zu bins are empty and were left out. Raise Bin Size, or set it to 0 so that "
            "each bin adapts to the seeding.",
            tally[NODE_EMPTY], tally[NODE_EMPTY] + count);
  }
  grid->fluid_nodes = TP_NEW(arena, tp_index, count);
  grid->fluid_viewpoints = TP_NEW(arena, double, 3 * count);
  if (arena->failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  for (size_t node = 0, k = 0; node < grid->count; node++) {
    if (grid->fluid[node]) {
      tp_copy(grid->viewpoints + 3 * node, grid->fluid_viewpoints + 3 * k);
      grid->fluid_nodes[k++] = (tp_index)node;
    }
  }
  return tp_kdtree_create(context, count, grid->fluid_viewpoints, &grid->tree);
}

/* Carries each known pressure to the nearest node, and averages those that meet there. */
static void prescribe(const tp_binning *problem, const tp_bin_grid *grid, double *counts) {
  const tp_cloud *cloud = problem->shell->support->cloud;
  for (size_t i = 0; i < cloud->node_count; i++) {
    tp_index near[1];
    double distances[1], step[3];
    if (isfinite(problem->known[i]) &&
        tp_bin_grid_nearest(grid, cloud, cloud->viewpoints + 3 * i, 1, near, distances) &&
        sqrt(distances[0]) < 2 * grid->spacing) {
      const tp_index node = grid->fluid_nodes[near[0]];
      tp_subtract(grid->points + 3 * node, cloud->points + 3 * i, step);
      grid->known[node] += problem->known[i] + tp_dot(grid->values.gradients + 3 * node, step);
      counts[node]++;
    }
  }
  for (size_t node = 0; node < grid->count; node++) {
    grid->known[node] = counts[node] > 0 ? grid->known[node] / counts[node] : NAN;
  }
}

static tp_status integrate(tp_context *context, const assembly *a, const double *slopes) {
  tp_bin_grid *grid = a->grid;
  const tp_grid uniform = {.size = {grid->size[0], grid->size[1], grid->size[2]},
                           .spacing = {1, 1, 1}};
  const tp_grid_mask mask = {a->usable, a->cuts, grid->known};
  tp_grid_integrator *integrator = NULL;
  TP_TRY(tp_grid_integrator_create(context, &uniform, TP_GRID_POISSON, &mask, &integrator));
  const tp_status status = tp_grid_integrator_solve(context, integrator, &a->problem->solver,
                                                    slopes, grid->known, grid->values.pressure);
  const tp_regions regions = tp_grid_integrator_regions(integrator);
  for (size_t node = 0; node < grid->count; node++) {
    const tp_index region = grid->fluid[node] ? tp_region_of(regions, node) : TP_NONE;
    grid->values.regions[node] = region;
    if (region == TP_NONE) {
      grid->values.pressure[node] = NAN;
      tp_copy((double[]){NAN, NAN, NAN}, grid->values.gradients + 3 * node);
    } else if ((size_t)region >= grid->region_count) {
      grid->region_count = (size_t)region + 1;
    }
  }
  tp_grid_integrator_destroy(integrator);
  return status;
}

tp_status tp_bin_grid_solve(tp_context *context, tp_arena *arena, const tp_binning *problem,
                            tp_bin_grid *grid) {
  const size_t count = grid->count;
  assembly a = {problem,
                grid,
                TP_NEW(arena, uint8_t, count),
                TP_NEW(arena, uint8_t, count),
                TP_NEW(arena, bool, count),
                {1, grid->size[0], grid->size[0] * grid->size[1]}};
  grid->viewpoints = TP_NEW(arena, double, 3 * count);
  grid->fluid = TP_NEW(arena, bool, count);
  grid->values = tp_surface_values_create(arena, count, false);
  grid->known = problem->known ? TP_NEW(arena, double, count) : NULL;
  double *slopes = TP_NEW(arena, double, 3 * count);
  double *known_counts = TP_NEW(arena, double, problem->known ? count : 0);
  if (arena->failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  TP_TRY(tp_stage(context, "Binning"));
  TP_TRY(tp_parallel_for(context, count, 256, bin_nodes, &a));
  TP_TRY(index_fluid(context, arena, &a));
  TP_TRY(tp_stage(context, "Solve"));
  TP_TRY(tp_parallel_for(context, count, 1024, cut_links, &a));
  if (problem->known) {
    prescribe(problem, grid, known_counts);
  }
  to_computational(&a, slopes);
  return integrate(context, &a, slopes);
}

tp_status tp_bin_grid_note_trust(tp_context *context, tp_arena *arena, int dimension,
                                 tp_gradient_source source, const tp_bin_grid *grid) {
  tp_defect *defects = TP_NEW(arena, tp_defect, grid->count);
  TP_TRY(defects ? TP_OK : TP_OUT_OF_MEMORY(context));
  for (size_t axis = 0, stride = 1; axis < 3; stride *= grid->size[axis++]) {
    for (size_t i = 0; i < grid->count; i++) {
      if (i / stride % grid->size[axis] + 1 < grid->size[axis] && grid->fluid[i] &&
          grid->fluid[i + stride]) {
        /* An area of 1 / length gives the links of a stretched cell equal say. */
        const double area =
            1 / sqrt(tp_distance_squared(grid->points + 3 * i, grid->points + 3 * (i + stride)));
        tp_defects_add_trapezoid(dimension, grid->points, grid->values.gradients,
                                 grid->values.pressure, (size_t[]){i, i + stride}, area,
                                 defects + i, defects + i + stride);
      }
    }
  }
  const tp_defect_field field = {
      .dimension = dimension, .count = grid->count, .points = grid->points, .defects = defects};
  tp_trust trust = {.variance = tp_trust_variance(grid->count, 1, grid->values.pressure, NULL, 0),
                    .source = source};
  TP_TRY(tp_trust_assess(context, &field, NULL, &trust));
  tp_trust_note(context, &trust);
  tp_arena_free(arena, defects);
  return TP_OK;
}
