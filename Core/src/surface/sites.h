/* The places at which a method has to give the pressure, in local coordinates. */
#ifndef TP_SURFACE_SITES_H
#define TP_SURFACE_SITES_H

#include "surface/shell.h"

typedef struct {
  double point[3];
  double viewpoint[3];
  double normal[3];       /* unit, into the fluid */
  double acceleration[3]; /* of the wall; NaN if unknown */
  double area;            /* its weight in sums over the surface */
  double area_vector[3];  /* the same, times the normals of the facets that it stands for */
  double gap;             /* to the nearest particle; NaN if no particle backs the site */
} tp_site;

typedef struct {
  size_t count, capacity;
  tp_site *items;
  /* [points of the mesh]: the site on each side of each, or TP_NONE. */
  tp_index *front_of_point, *back_of_point;
  double wetted_area; /* includes what lies too far from the particles to get sites */
} tp_wall_sites;

/* A site per vertex and wetted side, and more inside facets that are coarser than the seeding.
 * `limit` is that of tp_support_distance. */
tp_status tp_sites_create(tp_context *context, tp_arena *arena, const tp_shell *shell,
                          const tp_wall_mesh *mesh, double limit, tp_wall_sites *sites);

/* Appends a site without area for each of the world `points` [count][3]. One that has slipped
 * just behind the wall is put back on it. */
tp_status tp_sites_add_probes(tp_context *context, tp_arena *arena, const tp_shell *shell,
                              size_t count, const double *points, double limit,
                              tp_wall_sites *sites);

#endif
