/* Points on the walls, about as far apart as the particles beside them. Coordinates are local. */
#ifndef TP_PHYSICS_WALL_POINTS_H
#define TP_PHYSICS_WALL_POINTS_H

#include "base/vector.h"
#include "local/neighbours.h"

/* How the walls of a cloud move. */
typedef struct {
  const tp_frame *frame;
  const tp_wall_mesh *mesh;
  const double *velocities; /* [mesh->point_count][3], world; NULL: at rest */
} tp_wall_velocities;

/* Replaces the arrays of `walls` by copies in `arena`. */
tp_status tp_wall_velocities_keep(tp_context *context, tp_arena *arena, tp_wall_velocities *walls);
/* Fails if there are velocities without their mesh. */
tp_status tp_wall_velocities_check(tp_context *context, const tp_wall_velocities *walls);
/* Interpolates linearly over the triangle or segment of the mesh that `facet` comes from. */
void tp_wall_velocity_at(const tp_wall_velocities *walls, const tp_facet *facet,
                         const double *point, double *velocity);

/* Keeps the part of `vector` that is along a wall with the unit normal `from`, and turns it to lie
 * along one with the normal `to`. */
static inline void tp_carry_along_wall(const double *from, const double *to, double *vector) {
  double bisector[3];
  tp_add_scaled(vector, -tp_dot(vector, from), from, vector);
  tp_add_scaled(from, 1, to, bisector);
  tp_add_scaled(vector, -tp_dot(vector, to) / (1 + tp_dot(from, to)), bisector, vector);
}

/* The first `dimension` - 1 of `tangents` span the wall whose unit normal is given. */
static inline void tp_wall_tangents(int dimension, const double *normal, double tangents[2][3]) {
  tp_tangents(normal, tangents[0], tangents[1]);
  if (dimension == 2) {
    tp_cross((double[]){0, 0, 1}, normal, tangents[0]);
  }
}

/* In particle spacings: between the points, unless their spacing is given. */
static const double tp_wall_point_spacing = 1.2;

typedef tp_status (*tp_wall_point_visitor)(void *user, const tp_facet *facet, const double *point,
                                           double particle_spacing);

/* Visits candidates that are finer than `spacing`, in m or 0 for automatic, on every part of the
 * walls that has particles near it. The caller thins them. */
tp_status tp_wall_points_visit(const tp_sites *particles, double spacing,
                               tp_wall_point_visitor visit, void *user);

#endif
