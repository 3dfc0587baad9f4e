#include "physics/wall_points.h"

#include "base/context.h"
#include "base/vector.h"
#include "local/reach.h"

/* In particle spacings: the widest gap from a wall to the particles. */
static const double widest_gap = 4;

tp_status tp_wall_velocities_check(tp_context *context, const tp_wall_velocities *walls) {
  if (walls->velocities && !walls->mesh) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT, "Wall velocities need the mesh they belong to.");
  }
  return TP_OK;
}

tp_status tp_wall_velocities_keep(tp_context *context, tp_arena *arena, tp_wall_velocities *walls) {
  tp_wall_mesh *mesh = walls->velocities ? TP_COPY(arena, tp_wall_mesh, walls->mesh, 1) : NULL;
  if (mesh) {
    mesh->points = TP_COPY(arena, double, mesh->points, 3 * mesh->point_count);
    mesh->triangles = TP_COPY(arena, tp_index, mesh->triangles, 3 * mesh->triangle_count);
    mesh->segments = TP_COPY(arena, tp_index, mesh->segments, 2 * mesh->segment_count);
    walls->velocities = TP_COPY(arena, double, walls->velocities, 3 * mesh->point_count);
  }
  walls->mesh = mesh;
  return arena->failed ? TP_OUT_OF_MEMORY(context) : tp_wall_velocities_check(context, walls);
}

void tp_wall_velocity_at(const tp_wall_velocities *walls, const tp_facet *facet,
                         const double *point, double *velocity) {
  velocity[0] = velocity[1] = velocity[2] = 0;
  if (!walls->velocities) {
    return;
  }
  const tp_wall_mesh *mesh = walls->mesh;
  const bool segment = walls->frame->dimension == 2 && mesh->segment_count > 0;
  const int count = segment ? 2 : 3;
  const tp_index *corners = (segment ? mesh->segments : mesh->triangles) + count * facet->source;
  double world[3], arms[3][3], total = 0, sum[3] = {0};
  tp_frame_point_to_world(walls->frame, point, world);
  for (int i = 0; i < count; i++) {
    tp_subtract(mesh->points + 3 * corners[i], world, arms[i]);
  }
  for (int i = 0; i < count; i++) {
    double opposite[3];
    tp_copy(arms[(i + 1) % count], opposite);
    if (!segment) {
      tp_cross(arms[(i + 1) % 3], arms[(i + 2) % 3], opposite);
    }
    total += tp_norm(opposite);
    tp_add_scaled(sum, tp_norm(opposite), walls->velocities + 3 * corners[i], sum);
  }
  tp_scale(1 / total, sum, sum);
  tp_frame_vector_to_local(walls->frame, sum, velocity);
}

typedef struct {
  const tp_sites *particles;
  double spacing;
  tp_wall_point_visitor visit;
  void *user;
} walk;

/* Halves the longest edge of a piece of `facet` until it is fine enough, or is seen to lie away
 * from the particles. */
static tp_status visit_piece(const walk *w, const tp_facet *facet, const tp_facet *piece) {
  const int corners = w->particles->dimension;
  double centre[3] = {0}, longest = 0, distance;
  int first = 0;
  for (int i = 0; i < corners; i++) {
    const double length =
        sqrt(tp_distance_squared(piece->corners[i], piece->corners[(i + 1) % corners]));
    first = length > (1 + 1e-9) * longest ? i : first;
    longest = tp_max(length, longest);
    tp_add_scaled(centre, 1.0 / corners, piece->corners[i], centre);
  }
  tp_index node;
  tp_kdtree_nearest(w->particles->tree, centre, 1, &node, &distance);
  const double particle_spacing = tp_local_spacing(w->particles, node);
  const double spacing = w->spacing > 0 ? w->spacing : tp_wall_point_spacing * particle_spacing;
  if (sqrt(distance) > longest + widest_gap * particle_spacing) {
    return TP_OK;
  }
  if (!(longest > (corners == 2 ? 0.25 : 1) * spacing)) {
    return w->visit(w->user, facet, centre, particle_spacing);
  }
  const int ends[2] = {first, (first + 1) % corners};
  for (int side = 0; side < 2; side++) {
    tp_facet half = *piece;
    double *moved = half.corners[ends[side]];
    tp_add_scaled(moved, 1, piece->corners[ends[1 - side]], moved);
    tp_scale(0.5, moved, moved);
    TP_TRY(visit_piece(w, facet, &half));
  }
  return TP_OK;
}

tp_status tp_wall_points_visit(const tp_sites *particles, double spacing,
                               tp_wall_point_visitor visit, void *user) {
  const walk w = {particles, spacing, visit, user};
  size_t count = 0;
  const tp_facet *facets = particles->walls ? tp_walls_facets(particles->walls, &count) : NULL;
  for (size_t i = 0; facets && i < count; i++) {
    TP_TRY(visit_piece(&w, facets + i, facets + i));
  }
  return TP_OK;
}
