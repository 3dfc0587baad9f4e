/* The measured domain: which edges span unseeded gaps, and the convex hull of each group of nodes
 * that the other edges hold together. */
#ifndef TP_NETWORK_DOMAIN_H
#define TP_NETWORK_DOMAIN_H

#include "base/vector.h"
#include "network/blocks.h"

typedef struct {
  size_t plane_count;
  tp_plane *planes;
} tp_hull;

typedef struct {
  const tp_cloud *cloud;
  tp_triangulation triangulation;
  tp_blocks blocks;
  float *longest;         /* [members of the blocks]: a simplex's longest edge, with either sign */
  float *limits;          /* [node_count]: an edge longer than both its ends' spans a gap */
  bool *dropped;          /* [simplices]: spans a gap or meets a wall */
  tp_index *hull_of_node; /* TP_NONE for a node whose group fills no simplex */
  tp_hull *hulls;
} tp_seeded_space;

static inline bool tp_spans_gap(const tp_seeded_space *domain, tp_index a, tp_index b,
                                double length_squared) {
  const double limit = tp_max(domain->limits[a], domain->limits[b]);
  return length_squared > limit * limit;
}

/* Both allocate from `arena`. The first sets `longest` and `limits`, and the second the rest. */
tp_status tp_find_limits(tp_context *context, tp_arena *arena, tp_seeded_space *domain);
tp_status tp_find_hulls(tp_context *context, tp_arena *arena, tp_seeded_space *domain);

#endif
