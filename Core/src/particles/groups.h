/* Nodes gathered into small groups, whose averages show what noise hides from a patch of single
 * samples. No wall stands between a node and its group. */
#ifndef TP_PARTICLES_GROUPS_H
#define TP_PARTICLES_GROUPS_H

#include "base/context.h"
#include "local/neighbours.h"
#include "physics/jet.h"

/* Start from zeros. */
typedef struct {
  const tp_cloud *nodes;
  const double *weights;    /* [node_count]; 0 leaves a node out of its group's averages */
  tp_sibling_cloud centres; /* the weighted centroids */
  tp_index *of_node;        /* TP_NONE for a node that sees no group */
  double *totals;           /* [groups] of the weights */
  double *variances;        /* [groups][3] of an average, relative and about 1 */
} tp_node_groups;

/* Borrows `weights`. Release `groups->centres` before `arena`, also after a failure. */
tp_status tp_node_groups_create(tp_context *context, tp_arena *arena, const tp_cloud *cloud,
                                const double *weights, size_t count, tp_node_groups *groups);

/* The averages [groups][3] of `vectors` [node_count][3]; NULL if memory ran out. */
double *tp_node_groups_average(tp_arena *arena, const tp_node_groups *groups,
                               const double *vectors);

/* The field of a node's group, one of `jets`, carried to the node along its gradient. */
tp_jet tp_node_groups_carry(const tp_node_groups *groups, const tp_jet *jets, size_t node);

#endif
