/* Drops the simplices that span gaps, and wraps each group of nodes that remains in its hull. */
#include "network/domain.h"

#include "base/kdtree.h"
#include "base/parallel.h"
#include "network/shared_sets.h"
#include "network/simplex.h"

#include <string.h>

typedef struct {
  tp_seeded_space *domain;
  atomic_int *groups;
  bool *exposed; /* [node_count]: on the cloud's hull or beside a gap, so perhaps on its group's */
  bool *filled;  /* [node_count]: has a simplex; later, some node below it has */
} grouping;

static void raise_flag(bool *flag) {
#pragma omp atomic write
  *flag = true;
}

/* Bit e is set if edge e spans a gap. */
TP_INLINE unsigned find_gaps(int dimension, const tp_seeded_space *domain,
                             const tp_index *simplex) {
  const double *points = domain->cloud->points;
  unsigned gaps = 0;
#pragma GCC unroll 6
  for (int e = 0; e < 3 * (dimension - 1); e++) {
    const tp_index a = simplex[tp_edge_corners[e][0]], b = simplex[tp_edge_corners[e][1]];
    gaps |=
        (unsigned)tp_spans_gap(domain, a, b, tp_distance_squared(points + 3 * a, points + 3 * b))
        << e;
  }
  return gaps;
}

/* Drops simplices, and hangs each node from the lowest that shares a remaining one with it. That
 * leaves few sets to be joined. */
TP_INLINE void hang_block(int dimension, const grouping *g, const tp_simplex_block *block) {
  tp_index lowest[TP_BLOCK_MOST_NODES];
  for (uint32_t place = 0; place <= block->node_count; place++) {
    lowest[place] = INT32_MAX;
  }
  for (size_t t = 0; t < block->simplex_count; t++) {
    const tp_index *simplex = tp_block_corners(dimension, block, t);
    float limit = INFINITY;
    for (int k = 0; k <= dimension; k++) {
      const float own = g->domain->limits[simplex[k]];
      limit = own < limit ? own : limit;
    }
    if (fabsf(g->domain->longest[block->first_member + t]) > 0.999F * limit &&
        find_gaps(dimension, g->domain, simplex)) {
      raise_flag(&g->domain->dropped[block->simplices[t]]);
      continue;
    }
    tp_index least = simplex[0];
    for (int k = 1; k <= dimension; k++) {
      least = simplex[k] < least ? simplex[k] : least;
    }
    for (int k = 0; k <= dimension; k++) {
      tp_index *own = &lowest[tp_block_place(block, simplex[k])];
      *own = least < *own ? least : *own;
    }
  }
  for (uint32_t place = 0; place < block->node_count; place++) {
    const tp_index node = block->first_node + (tp_index)place;
    g->filled[node] = lowest[place] <= node;
    atomic_init(&g->groups[node], g->filled[node] ? node - lowest[place] : 0);
  }
}

TP_VECTORIZED static bool hang_nodes(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const grouping *g = shared;
  for (size_t index = first; index < end; index++) {
    const tp_simplex_block block = tp_blocks_at(&g->domain->blocks, index);
    if (g->domain->cloud->frame.dimension == 3) {
      hang_block(3, g, &block);
    } else {
      hang_block(2, g, &block);
    }
  }
  return true;
}

static bool join_groups(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const grouping *g = shared;
  const int dimension = g->domain->cloud->frame.dimension;
  atomic_int *groups = g->groups;
  for (size_t index = first; index < end; index++) {
    const tp_index *simplex = g->domain->triangulation.simplices + (dimension + 1) * index;
    const tp_index parent = tp_shared_parent(groups, simplex[0]);
    if (!g->domain->dropped[index] && parent == tp_shared_parent(groups, simplex[1]) &&
        parent == tp_shared_parent(groups, simplex[2]) &&
        parent == tp_shared_parent(groups, simplex[dimension])) {
      continue;
    }
    const unsigned gaps = g->domain->dropped[index] ? find_gaps(dimension, g->domain, simplex) : 0;
    for (int e = 0; e < 3 * (dimension - 1); e++) {
      if (!(gaps >> e & 1)) {
        tp_shared_join(groups, simplex[tp_edge_corners[e][0]], simplex[tp_edge_corners[e][1]]);
      }
    }
    for (int k = 0; gaps && k <= dimension; k++) {
      raise_flag(&g->exposed[simplex[k]]);
    }
  }
  return true;
}

static tp_status find_groups(tp_context *context, grouping *g) {
  const tp_seeded_space *domain = g->domain;
  memcpy(g->exposed, domain->triangulation.on_hull, domain->cloud->node_count);
  TP_TRY(tp_parallel_for(context, domain->blocks.count, 4, hang_nodes, g));
  for (tp_index node = 0; node < (tp_index)domain->cloud->node_count; node++) {
    tp_shared_root(g->groups, node);
  }
  return tp_parallel_for(context, domain->triangulation.count, 65536, join_groups, g);
}

static size_t number_groups(const grouping *g) {
  const tp_index count = (tp_index)g->domain->cloud->node_count;
  for (tp_index node = count - 1; node >= 0; node--) {
    if (g->filled[node]) {
      g->filled[tp_shared_parent(g->groups, node)] = true;
    }
  }
  tp_index *hull_of_node = g->domain->hull_of_node, hull_count = 0;
  for (tp_index node = 0; node < count; node++) {
    const tp_index parent = tp_shared_parent(g->groups, node);
    hull_of_node[node] = parent < node     ? hull_of_node[parent]
                         : g->filled[node] ? hull_count++
                                           : TP_NONE;
  }
  return (size_t)hull_count;
}

/* Whether an edge is at most a little over its limit, and then runs past other nodes. */
static bool skirts_nodes(const tp_seeded_space *domain, tp_index a, tp_index b) {
  const double *from = domain->cloud->points + 3 * a, *to = domain->cloud->points + 3 * b;
  const double length_squared = tp_distance_squared(from, to);
  if (!tp_spans_gap(domain, a, b, length_squared)) {
    return true;
  }
  if (tp_spans_gap(domain, a, b, length_squared / 2)) {
    return false;
  }
  const double middle[3] = {(from[0] + to[0]) / 2, (from[1] + to[1]) / 2, (from[2] + to[2]) / 2};
  tp_index nearest;
  double distance_squared;
  tp_kdtree_nearest(domain->cloud->tree, middle, 1, &nearest, &distance_squared);
  return !tp_spans_gap(domain, a, b, 16 * distance_squared);
}

/* Slivers along the border of dense seeding are long but cover no void, and would leave holes. */
static bool restore_slivers(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const tp_seeded_space *domain = shared;
  const int dimension = domain->cloud->frame.dimension;
  for (size_t index = first; index < end; index++) {
    const tp_index *simplex = domain->triangulation.simplices + (dimension + 1) * index;
    if (domain->dropped[index]) {
      bool harmless = true;
      for (int e = 0; harmless && e < 3 * (dimension - 1); e++) {
        const tp_index a = simplex[tp_edge_corners[e][0]], b = simplex[tp_edge_corners[e][1]];
        harmless = domain->hull_of_node[a] == domain->hull_of_node[b] && skirts_nodes(domain, a, b);
      }
      domain->dropped[index] = !harmless;
    }
  }
  return true;
}

static tp_status wrap_groups(tp_context *context, tp_arena *arena, tp_arena *scratch,
                             const grouping *g) {
  tp_seeded_space *domain = g->domain;
  const size_t hull_count = number_groups(g), node_count = domain->cloud->node_count;
  domain->hulls = TP_NEW(arena, tp_hull, hull_count);
  size_t *starts = TP_NEW(scratch, size_t, hull_count + 2);
  tp_index *nodes = TP_NEW(scratch, tp_index, node_count);
  if (arena->failed || scratch->failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  for (size_t node = 0; node < node_count; node++) {
    if (g->exposed[node] && domain->hull_of_node[node] != TP_NONE) {
      starts[domain->hull_of_node[node] + 2]++;
    }
  }
  for (size_t hull = 0; hull < hull_count; hull++) {
    starts[hull + 2] += starts[hull + 1];
  }
  for (size_t node = 0; node < node_count; node++) {
    if (g->exposed[node] && domain->hull_of_node[node] != TP_NONE) {
      nodes[starts[domain->hull_of_node[node] + 1]++] = (tp_index)node;
    }
  }
  for (size_t hull = 0; hull < hull_count; hull++) {
    TP_TRY(tp_convex_hull(context, arena, domain->cloud, starts[hull + 1] - starts[hull],
                          nodes + starts[hull], &domain->hulls[hull].plane_count,
                          &domain->hulls[hull].planes));
  }
  return tp_parallel_for(context, domain->triangulation.count, 65536, restore_slivers, domain);
}

tp_status tp_find_hulls(tp_context *context, tp_arena *arena, tp_seeded_space *domain) {
  const size_t count = domain->cloud->node_count;
  tp_arena scratch = {0};
  domain->dropped = TP_NEW(arena, bool, domain->triangulation.count);
  domain->hull_of_node = TP_NEW(arena, tp_index, count);
  grouping g = {domain, TP_NEW(&scratch, atomic_int, count), TP_NEW(&scratch, bool, count),
                TP_NEW(&scratch, bool, count)};
  tp_status status = arena->failed || scratch.failed ? TP_OUT_OF_MEMORY(context) : TP_OK;
  if (status == TP_OK) {
    status = find_groups(context, &g);
  }
  if (status == TP_OK) {
    status = wrap_groups(context, arena, &scratch, &g);
  }
  tp_arena_release(&scratch);
  return status;
}
