/* The Delaunay triangulation of a cloud's nodes, by either engine, and convex hulls. */
#ifndef TP_NETWORK_TRIANGULATION_H
#define TP_NETWORK_TRIANGULATION_H

#include "base/arena.h"
#include "trackpressure/network.h"

typedef struct {
  size_t count;
  tp_index *simplices; /* [count][dimension + 1], positively oriented */
  bool *on_hull;       /* [node_count] */
} tp_triangulation;

/* The half-space normal · x ≤ offset; the normal is a unit vector. */
typedef struct {
  double normal[3], offset;
} tp_plane;

/* All three allocate their results from `arena`. */

/* Exact; where more than dimension + 1 nodes share a sphere, their numbers break the tie. */
tp_status tp_triangulate(tp_context *context, tp_arena *arena, const tp_cloud *cloud,
                         tp_triangulation *result);
tp_status tp_triangulate_with_qhull(tp_context *context, tp_arena *arena, const tp_cloud *cloud,
                                    tp_triangulation *result);

tp_status tp_convex_hull(tp_context *context, tp_arena *arena, const tp_cloud *cloud, size_t count,
                         const tp_index *nodes, size_t *plane_count, tp_plane **planes);

/* The convex hull of `points` [count][dimension], which may be degenerate: fills `facets`
 * [2 count][dimension] and returns their number, which is 0 if that fails. With `lower_only`, those
 * that face down the first axis. */
size_t tp_hull_facets(tp_context *context, int dimension, size_t count, double *points,
                      bool lower_only, tp_index *facets);

#endif
