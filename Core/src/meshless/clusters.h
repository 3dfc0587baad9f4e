/* Where the Gaussians of Sperotto et al. lie, and how wide they are (their section 2.4). */
#ifndef TP_MESHLESS_CLUSTERS_H
#define TP_MESHLESS_CLUSTERS_H

#include "meshless/gaussians.h"

typedef struct {
  const tp_sites *nodes;
  size_t constraint_count;
  const tp_constraint *constraints;
  const tp_meshless_options *options;
  /* [node count]: the nodes per cluster that each node wants. NULL: the options' Cluster Sizes. */
  const double *sizes;
} tp_cluster_plan;

/* The number of functions in the basis. */
size_t tp_planned_count(const tp_cluster_plan *plan);
/* The nodes per cluster on the finest level at `node`. */
double tp_cluster_size_at(const tp_cluster_plan *plan, tp_index node);

/* Gaussians at the centroids of clusters on several levels, and one at each constraint. */
tp_status tp_place_gaussians(tp_context *context, tp_arena *arena, const tp_cluster_plan *plan,
                             tp_gaussians *basis);

#endif
