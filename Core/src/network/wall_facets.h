/* Turns a wall mesh into facets in local coordinates, and finds its closed surfaces. */
#ifndef TP_NETWORK_WALL_FACETS_H
#define TP_NETWORK_WALL_FACETS_H

#include "base/arena.h"
#include "network/facet.h"

typedef struct {
  size_t count, body_count;
  tp_facet *facets;
} tp_facet_list;

/* The list and all scratch space come from `arena`. */
tp_status tp_facets_from_mesh(tp_context *context, tp_arena *arena, const tp_wall_mesh *mesh,
                              const tp_frame *frame, tp_facet_list *list);

#endif
