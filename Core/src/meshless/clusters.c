#include "meshless/clusters.h"

#include <string.h>

#include "base/shuffle.h"
#include "base/statistics.h"
#include "base/vector.h"
#include "network/spacing.h"

/* A refined basis has clusters of 3, 9, 27 ... nodes. */
enum { LEVEL_RATIO = 3 };

/* The least width of a constraint's Gaussian, over the radius that holds one cluster's nodes. A
 * prescribed velocity determines one as narrow as that, which lets the fit meet it without a
 * ripple. Any other is left to the nodes on one side of it, and must be wide to average their
 * noise. */
static const double held_width = 1, free_width = 2;

static bool joins_level(const tp_cluster_plan *plan, size_t node, size_t size) {
  return plan->sizes[node] < (double)size * sqrt(LEVEL_RATIO);
}

size_t tp_planned_count(const tp_cluster_plan *plan) {
  const int *given = plan->options->dense.cluster_sizes;
  size_t total = tp_monomial_count(plan->nodes->dimension, plan->options->polynomial_degree) +
                 plan->constraint_count;
  size_t count = plan->nodes->count;
  for (int level = 0; level < TP_MESHLESS_MOST_LEVELS && given[level] > 0; level++) {
    count /= given[level];
    total += count;
  }
  for (size_t size = LEVEL_RATIO; plan->sizes && size <= plan->nodes->count; size *= LEVEL_RATIO) {
    count = 0;
    for (size_t node = 0; node < plan->nodes->count; node++) {
      count += joins_level(plan, node, size);
    }
    total += count / size;
  }
  return total;
}

double tp_cluster_size_at(const tp_cluster_plan *plan, tp_index node) {
  const double size = plan->sizes ? plan->sizes[node] : plan->options->dense.cluster_sizes[0];
  return tp_min(tp_max(size, plan->sizes ? LEVEL_RATIO : 1), (double)plan->nodes->count);
}

typedef struct {
  tp_context *context;
  tp_arena scratch;
  const tp_cluster_plan *plan;
  tp_gaussians *basis;
  tp_random random;
  double steepness; /* √(-ln ε_t) */
} placer;

/* The nearest of `centres` to each point of `batch`. */
static tp_status assign(placer *p, size_t cluster_count, const double *centres, size_t count,
                        const double *points, const tp_index *batch, tp_index *clusters) {
  tp_kdtree *tree;
  TP_TRY(tp_kdtree_create(p->context, cluster_count, centres, &tree));
  for (size_t i = 0; i < count; i++) {
    double square;
    tp_kdtree_nearest(tree, points + 3 * batch[i], 1, clusters + i, &square);
  }
  tp_kdtree_destroy(tree);
  return TP_OK;
}

/* Mini-batch k-means (Sculley 2010). `members` [cluster_count] receives the sizes. */
static tp_status find_clusters(placer *p, size_t count, const double *points, size_t cluster_count,
                               double *centres, double *members) {
  enum { BATCHES = 40 };
  const size_t batch_size = count / 2;
  tp_index *order = TP_NEW(&p->scratch, tp_index, count);
  tp_index *clusters = TP_NEW(&p->scratch, tp_index, count);
  if (p->scratch.failed) {
    return TP_OUT_OF_MEMORY(p->context);
  }
  for (int batch = -1; batch < BATCHES; batch++) {
    tp_random_order(&p->random, count, order);
    for (size_t k = 0; batch < 0 && k < cluster_count; k++) {
      tp_copy(points + 3 * order[k], centres + 3 * k);
    }
    TP_TRY(assign(p, cluster_count, centres, batch_size, points, order, clusters));
    for (size_t i = 0; i < batch_size; i++) {
      double *centre = centres + 3 * clusters[i], step[3];
      tp_subtract(points + 3 * order[i], centre, step);
      tp_add_scaled(centre, 1 / ++members[clusters[i]], step, centre);
    }
  }
  TP_TRY(assign(p, cluster_count, centres, count, points, order, clusters));
  memset(members, 0, cluster_count * sizeof *members);
  for (size_t i = 0; i < count; i++) {
    members[clusters[i]]++;
  }
  return TP_OK;
}

/* The radius round `centre` that holds `size` nodes; NaN if memory ran out. */
static double radius_holding(placer *p, const double *centre, size_t size) {
  tp_index *nearest = TP_NEW(&p->scratch, tp_index, size);
  double *squares = TP_NEW(&p->scratch, double, size);
  if (p->scratch.failed) {
    return NAN;
  }
  const size_t found = tp_kdtree_nearest(p->plan->nodes->tree, centre, size, nearest, squares);
  const double radius = sqrt(squares[found - 1]);
  tp_arena_free(&p->scratch, squares);
  tp_arena_free(&p->scratch, nearest);
  return radius;
}

/* Each Gaussian from `first` on falls to ε_t at the nearest centre from `peers` on. */
static tp_status set_shapes(placer *p, size_t peers, size_t first) {
  tp_gaussians *basis = p->basis;
  const size_t end = basis->gaussian_count;
  tp_kdtree *tree;
  TP_TRY(tp_kdtree_create(p->context, end - peers, basis->centres + 3 * peers, &tree));
  for (size_t k = first; k < end; k++) {
    tp_index nearest[2];
    double squares[2];
    const size_t found = tp_kdtree_nearest(tree, basis->centres + 3 * k, 2, nearest, squares);
    basis->shapes[k] = p->steepness / (found < 2 ? basis->extent : sqrt(squares[1]));
  }
  tp_kdtree_destroy(tree);
  return TP_OK;
}

/* Adds a Gaussian for each `size` of `points`. One that is a cluster of a single point, or spans
 * fewer than `size` nodes, becomes as wide as the widest. */
static tp_status add_level(placer *p, size_t count, const double *points, size_t size) {
  tp_gaussians *basis = p->basis;
  const size_t first = basis->gaussian_count, added = count / size;
  double *members = TP_NEW(&p->scratch, double, added), *shapes = basis->shapes + first;
  if (!members) {
    return TP_OUT_OF_MEMORY(p->context);
  }
  TP_TRY(find_clusters(p, count, points, added, basis->centres + 3 * first, members));
  basis->gaussian_count += added;
  TP_TRY(set_shapes(p, first, first));
  double widest = INFINITY;
  for (size_t k = 0; k < added; k++) {
    widest = tp_min(widest, shapes[k]);
  }
  widest = isfinite(widest) ? widest : p->steepness / basis->extent;
  for (size_t k = 0; k < added; k++) {
    const double radius = radius_holding(p, basis->centres + 3 * (first + k), size);
    shapes[k] = members[k] <= 1 || radius >= p->steepness / shapes[k] ? widest : shapes[k];
  }
  if (first == 0) {
    memcpy(members, shapes, added * sizeof *members);
    basis->spacing = p->steepness / tp_median(members, added);
  }
  return TP_OK;
}

/* Equation 33: each level clusters the centres of the one before. */
static tp_status add_given_levels(placer *p) {
  const int *sizes = p->plan->options->dense.cluster_sizes;
  const double *points = p->plan->nodes->points;
  size_t count = p->plan->nodes->count;
  for (int level = 0;
       level < TP_MESHLESS_MOST_LEVELS && sizes[level] > 0 && count >= (size_t)sizes[level];
       level++) {
    const double *centres = p->basis->centres + 3 * p->basis->gaussian_count;
    TP_TRY(add_level(p, count, points, sizes[level]));
    points = centres;
    count /= sizes[level];
  }
  return TP_OK;
}

/* Each level clusters the nodes that want clusters of about its size, or smaller ones. */
static tp_status add_refined_levels(placer *p) {
  const tp_sites *nodes = p->plan->nodes;
  double *points = TP_NEW(&p->scratch, double, 3 * nodes->count);
  if (!points) {
    return TP_OUT_OF_MEMORY(p->context);
  }
  for (size_t size = LEVEL_RATIO; size <= nodes->count; size *= LEVEL_RATIO) {
    size_t count = 0;
    for (size_t node = 0; node < nodes->count; node++) {
      if (joins_level(p->plan, node, size)) {
        tp_copy(nodes->points + 3 * node, points + 3 * count++);
      }
    }
    if (count >= size) {
      TP_TRY(add_level(p, count, points, size));
    }
  }
  return TP_OK;
}

/* Constraints are often closer together than the nodes. The paper's rule for a Gaussian that spans
 * too few nodes would then make them all the widest, so these widen only as far as they must. */
static tp_status add_constraints(placer *p) {
  const tp_cluster_plan *plan = p->plan;
  tp_gaussians *basis = p->basis;
  const size_t first = basis->gaussian_count;
  for (size_t i = 0; i < plan->constraint_count; i++) {
    tp_copy(plan->constraints[i].point, basis->centres + 3 * basis->gaussian_count++);
  }
  TP_TRY(plan->constraint_count > 0 ? set_shapes(p, 0, first) : TP_OK);
  for (size_t i = 0; i < plan->constraint_count; i++) {
    const tp_constraint *c = plan->constraints + i;
    tp_index node;
    double square;
    tp_kdtree_nearest(plan->nodes->tree, c->point, 1, &node, &square);
    const double width = (c->weight > 0 && tp_is_finite(c->value) ? held_width : free_width) *
                         radius_holding(p, c->point, (size_t)tp_cluster_size_at(plan, node));
    basis->shapes[first + i] = tp_min(basis->shapes[first + i], p->steepness / width);
  }
  return TP_OK;
}

static tp_status place(placer *p) {
  tp_gaussians *basis = p->basis;
  basis->spacing = basis->extent;
  TP_TRY(p->plan->sizes ? add_refined_levels(p) : add_given_levels(p));
  TP_TRY(add_constraints(p));
  const double largest = p->plan->options->dense.largest_shape_factor;
  for (size_t k = 0; largest > 0 && k < basis->gaussian_count; k++) {
    basis->shapes[k] = tp_min(basis->shapes[k], largest);
  }
  basis->count = basis->polynomial_count + basis->gaussian_count;
  return p->scratch.failed ? TP_OUT_OF_MEMORY(p->context) : TP_OK;
}

tp_status tp_place_gaussians(tp_context *context, tp_arena *arena, const tp_cluster_plan *plan,
                             tp_gaussians *basis) {
  const double papers_overlap = 0.88;
  const tp_sites *nodes = plan->nodes;
  const tp_meshless_options *options = plan->options;
  const size_t most = tp_planned_count(plan);
  double low[3], high[3];
  *basis = (tp_gaussians){.dimension = nodes->dimension,
                          .degree = options->polynomial_degree,
                          .polynomial_count =
                              tp_monomial_count(nodes->dimension, options->polynomial_degree),
                          .extent = tp_bounds(nodes->count, nodes->points, low, high),
                          .centres = TP_NEW(arena, double, 3 * most),
                          .shapes = TP_NEW(arena, double, most)};
  if (arena->failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  for (int axis = 0; axis < 3; axis++) {
    basis->middle[axis] = (low[axis] + high[axis]) / 2;
  }
  const double overlap = options->dense.overlap > 0 ? options->dense.overlap : papers_overlap;
  placer p = {.context = context,
              .plan = plan,
              .basis = basis,
              .random = tp_random_start(options->seed, 0),
              .steepness = sqrt(-log(overlap))};
  const tp_status status = place(&p);
  tp_arena_release(&p.scratch);
  return status;
}
