/* Which points lie near a place and in sight of it. Coordinates are local. */
#ifndef TP_LOCAL_NEIGHBOURS_H
#define TP_LOCAL_NEIGHBOURS_H

#include "base/arena.h"
#include "base/kdtree.h"
#include "network/walls.h"

/* Where a field was sampled. */
typedef struct {
  int dimension;
  size_t count;
  const double *points, *viewpoints; /* [count][3] */
  const tp_kdtree *tree;
  const tp_walls *walls;  /* or NULL */
  const tp_index *groups; /* [count], or NULL: a fit takes the sites of one group only */
} tp_sites;

static inline tp_sites tp_cloud_sites(const tp_cloud *cloud) {
  return (tp_sites){cloud->frame.dimension,
                    cloud->node_count,
                    cloud->points,
                    cloud->viewpoints,
                    cloud->tree,
                    cloud->walls,
                    NULL};
}

enum { TP_MOST_VISIBLE = 160 };

/* Fills `nodes` and `distances_squared` [most] with the sites nearest to `point` that no wall hides
 * from `viewpoint`, nor, if `mutual`, from each other. Returns how many, up to TP_MOST_VISIBLE. */
int tp_nearest_visible(const tp_sites *sites, const double *point, const double *viewpoint,
                       bool mutual, int most, tp_index *nodes, double *distances_squared);

/* The same on a cloud, with the ties of a lattice decided alike in any unit. */
int tp_visible_nodes(const tp_cloud *cloud, const double *point, const double *viewpoint, int most,
                     tp_index *nodes);
int tp_mutually_visible_nodes(const tp_cloud *cloud, tp_index centre, int most, tp_index *nodes);

/* Other points in the frame and within the walls of a cloud. It has nodes but no samples. */
typedef struct {
  tp_cloud cloud;
  tp_kdtree *tree;
} tp_sibling_cloud;

/* Borrows `points` and `viewpoints` [count][3]. `sibling` starts as zeros, or as an earlier one. */
tp_status tp_sibling_cloud_set(tp_context *context, const tp_cloud *like, size_t count,
                               const double *points, const double *viewpoints,
                               tp_sibling_cloud *sibling);
void tp_sibling_cloud_release(tp_sibling_cloud *sibling);

/* The nodes along a space-filling curve; NULL if memory ran out. */
tp_index *tp_curve_order(tp_arena *arena, const tp_cloud *cloud);

#endif
