/* Geometric questions about walls, in the local coordinates of a frame. Queries allocate nothing
 * and may run on many threads.  */
#ifndef TP_NETWORK_WALLS_H
#define TP_NETWORK_WALLS_H

#include "network/facet.h"

typedef struct tp_walls tp_walls;

/* Copies `mesh`. `samples` [sample_count][3], local, show where the fluid is: a closed surface
 * that holds nearly all of them is a container, and any other is a body. */
tp_status tp_walls_create(tp_context *context, const tp_wall_mesh *mesh, const tp_frame *frame,
                          size_t sample_count, const double *samples, tp_walls **walls);
void tp_walls_destroy(tp_walls *walls);

const tp_facet *tp_walls_facets(const tp_walls *walls, size_t *count);
int tp_walls_dimension(const tp_walls *walls);

/* The queries below take NULL for no walls. */

/* Whether a wall touches the segment from `a` to `b`. */
bool tp_walls_block(const tp_walls *walls, const double *a, const double *b);
/* Whether `point` is inside a body or outside a container. */
bool tp_walls_in_solid(const tp_walls *walls, const double *point);
/* The nearest wall point within `radius`, which may be infinite; false if there is none. */
bool tp_walls_nearest(const tp_walls *walls, const double *point, double radius,
                      tp_wall_point *nearest);

/* For a `point` on a wall, the place `hair` away from the wall on the side of the fluid. An open
 * wall has no solid side, and the side that sees more of `witnesses` [witness_count][3], nearby
 * points of the fluid, is taken. */
void tp_walls_viewpoint(const tp_walls *walls, const double *point, double hair,
                        size_t witness_count, const double *witnesses, double *viewpoint);

/* Visits every facet whose bounding box meets [low, high], until `visit` returns false. Returns
 * whether the search ran to its end. */
typedef bool (*tp_facet_visitor)(void *user, const tp_facet *facet);
bool tp_walls_in_box(const tp_walls *walls, const double *low, const double *high,
                     tp_facet_visitor visit, void *user);

#endif
