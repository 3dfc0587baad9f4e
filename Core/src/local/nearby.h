/* The nearest nodes of many points that follow each other closely, as the rows of a fine grid do.
 * Each node lists its surroundings, so that a search needs no tree. Walls are not looked at. */
#ifndef TP_LOCAL_NEARBY_H
#define TP_LOCAL_NEARBY_H

#include "base/arena.h"
#include "trackpressure/network.h"

typedef struct tp_nearby_list tp_nearby_list;

/* `*lists` [node_count] is NULL for a cloud that is too small for them. */
tp_status tp_nearby_create(tp_context *context, tp_arena *arena, const tp_cloud *cloud,
                           tp_nearby_list **lists);

/* Fills `nodes` [count], nearest first, from the surroundings of node `start`. False if `point` is
 * too far from there to be sure. */
bool tp_nearby_find(const tp_nearby_list *lists, tp_index start, const double *point, int count,
                    tp_index *nodes);

#endif
