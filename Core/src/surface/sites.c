#include "surface/sites.h"

#include "base/parallel.h"
#include "base/vector.h"

/* In particle spacings: the longest edge over which the loads take the pressure as linear. */
static const double LONGEST_EDGE = 1.0;

typedef struct {
  tp_arena *arena;
  const tp_shell *shell;
  double limit;
  tp_wall_sites *sites;
} builder;

/* `side` is 1 for the side that `normal` points to, and -1 for the other. */
static tp_index add_site(const builder *b, const double *point, const double *normal, double side,
                         const double *acceleration) {
  tp_wall_sites *sites = b->sites;
  sites->items =
      tp_arena_reserve(b->arena, sites->items, &sites->capacity, sites->count + 1, sizeof(tp_site));
  if (b->arena->failed) {
    return TP_NONE;
  }
  tp_site *site = &sites->items[sites->count];
  *site = (tp_site){.gap = NAN};
  tp_copy(point, site->point);
  tp_scale(side, normal, site->normal);
  tp_add_scaled(point, b->shell->support->hair, site->normal, site->viewpoint);
  tp_copy(acceleration, site->acceleration);
  return (tp_index)sites->count++;
}

static void add_area(const builder *b, tp_index index, double area, const double *normal,
                     double side) {
  if (index != TP_NONE) {
    tp_site *site = &b->sites->items[index];
    site->area += area;
    tp_add_scaled(site->area_vector, side * area, normal, site->area_vector);
  }
}

static double longest_edge(int dimension, const tp_shell_vertex *corners, int *start) {
  double longest = 0;
  *start = 0;
  for (int k = 0; k < dimension; k++) {
    const double length = tp_distance_squared(corners[k].point, corners[(k + 1) % dimension].point);
    if (length > longest) {
      longest = length;
      *start = k;
    }
  }
  return sqrt(longest);
}

static tp_shell_vertex mean_vertex(int count, const tp_shell_vertex *corners) {
  tp_shell_vertex mean = {0};
  for (int k = 0; k < count; k++) {
    tp_add_scaled(mean.point, 1.0 / count, corners[k].point, mean.point);
    tp_add_scaled(mean.acceleration, 1.0 / count, corners[k].acceleration, mean.acceleration);
  }
  return mean;
}

/* Halves the longest edge until a piece is as fine as the seeding beside it, or out of reach. */
static void subdivide(const builder *b, const tp_shell_facet *facet, const tp_shell_vertex *corners,
                      double area) {
  const tp_support *support = b->shell->support;
  const int dimension = support->dimension;
  int start = 0;
  const double length = longest_edge(dimension, corners, &start);
  const tp_shell_vertex centre = mean_vertex(dimension, corners);
  tp_index nodes[8];
  double distances[8];
  tp_kdtree_nearest(support->cloud->tree, centre.point, 8, nodes, distances);
  if (b->arena->failed || sqrt(distances[0]) > length + tp_max(b->limit, 3 * support->reach)) {
    return;
  }
  const double spacing = tp_min(support->spacing, tp_max(sqrt(distances[7]), 50 * support->hair));
  if (length <= LONGEST_EDGE * spacing) {
    for (int side = 1; side >= (facet->two_sided ? -1 : 1); side -= 2) {
      add_area(b, add_site(b, centre.point, facet->normal, side, centre.acceleration), area,
               facet->normal, side);
    }
    return;
  }
  const int ends[2] = {start, (start + 1) % dimension};
  const tp_shell_vertex middle =
      mean_vertex(2, (tp_shell_vertex[]){corners[ends[0]], corners[ends[1]]});
  for (int half = 0; half < 2; half++) {
    tp_shell_vertex piece[3] = {corners[0], corners[1], corners[2]};
    piece[ends[half]] = middle;
    subdivide(b, facet, piece, area / 2);
  }
}

/* A fine facet on a smooth part of the shell shares its area among its vertices' sites. */
static void integrate_facet(const builder *b, const tp_shell_facet *facet, const tp_index *backs) {
  const int dimension = b->shell->support->dimension;
  tp_shell_vertex corners[3];
  bool smooth = true;
  for (int k = 0; k < 3; k++) {
    corners[k] = b->shell->vertices[facet->vertices[k]];
    smooth &= tp_dot(corners[k].normal, facet->normal) > 0.95;
    smooth &= !(corners[k].on_rim && facet->two_sided);
  }
  b->sites->wetted_area += facet->two_sided ? 2 * facet->area : facet->area;
  int start = 0;
  if (!smooth ||
      longest_edge(dimension, corners, &start) > LONGEST_EDGE * b->shell->support->spacing) {
    subdivide(b, facet, corners, facet->area);
    return;
  }
  for (int k = 0; k < dimension; k++) {
    add_area(b, facet->vertices[k], facet->area / dimension, facet->normal, 1);
    if (facet->two_sided) {
      add_area(b, backs[facet->vertices[k]], facet->area / dimension, facet->normal, -1);
    }
  }
}

/* In 2D the points of a solid model lie off the plane, and need not be on its outline. Those
 * farther off than `thickness` were not measured. */
static void place_point(const builder *b, const double *world, size_t i, double thickness,
                        const tp_index *backs) {
  const tp_support *support = b->shell->support;
  const tp_index vertex = b->shell->vertex_of_point[i];
  tp_index *front = &b->sites->front_of_point[i], *back = &b->sites->back_of_point[i];
  double local[3], in_plane[3];
  tp_frame_point_to_local(&support->cloud->frame, world, local);
  tp_frame_point_to_world(&support->cloud->frame, local, in_plane);
  tp_contact contact;
  *front = *back = TP_NONE;
  if (!(tp_distance_squared(world, in_plane) <= thickness * thickness)) {
    return;
  }
  if (vertex != TP_NONE) {
    *front = vertex;
    *back = backs[vertex];
  } else if (tp_shell_contact(b->shell, local, 0.25 * support->spacing, &contact)) {
    *front = add_site(b, contact.point, contact.normal, 1, contact.acceleration);
    if (contact.facet->two_sided) {
      *back = add_site(b, contact.point, contact.normal, -1, contact.acceleration);
    }
  }
}

typedef struct {
  const tp_support *support;
  double limit;
  tp_site *items;
} survey;

static bool measure_gaps(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const survey *s = shared;
  const double gap = s->limit > 0 ? s->limit : s->support->reach;
  for (tp_site *site = s->items + first; site < s->items + end; site++) {
    if (tp_support_contains(s->support, site->point, site->normal, gap)) {
      site->gap = tp_support_distance(s->support, site->viewpoint, s->limit);
    }
  }
  return true;
}

static tp_status survey_sites(tp_context *context, const builder *b, size_t first) {
  if (b->arena->failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  survey s = {b->shell->support, b->limit, b->sites->items + first};
  return tp_parallel_for(context, b->sites->count - first, 256, measure_gaps, &s);
}

tp_status tp_sites_create(tp_context *context, tp_arena *arena, const tp_shell *shell,
                          const tp_wall_mesh *mesh, double limit, tp_wall_sites *sites) {
  *sites = (tp_wall_sites){.front_of_point = TP_NEW(arena, tp_index, mesh->point_count),
                           .back_of_point = TP_NEW(arena, tp_index, mesh->point_count)};
  tp_index *backs = TP_NEW(arena, tp_index, shell->vertex_count);
  const builder b = {arena, shell, limit, sites};
  for (size_t v = 0; v < shell->vertex_count; v++) {
    const tp_shell_vertex *vertex = &shell->vertices[v];
    add_site(&b, vertex->point, vertex->normal, 1, vertex->acceleration);
  }
  for (size_t v = 0; v < shell->vertex_count && !arena->failed; v++) {
    const tp_shell_vertex *vertex = &shell->vertices[v];
    backs[v] = vertex->two_sided
                   ? add_site(&b, vertex->point, vertex->normal, -1, vertex->acceleration)
                   : TP_NONE;
  }
  for (size_t f = 0; f < shell->facet_count && !arena->failed; f++) {
    if (shell->facets[f].area > 0) {
      integrate_facet(&b, &shell->facets[f], backs);
    }
  }
  const double thickness = mesh->segment_count > 0 ? INFINITY : shell->support->spacing / 2;
  for (size_t i = 0; i < mesh->point_count && !arena->failed; i++) {
    place_point(&b, mesh->points + 3 * i, i, thickness, backs);
  }
  return survey_sites(context, &b, 0);
}

tp_status tp_sites_add_probes(tp_context *context, tp_arena *arena, const tp_shell *shell,
                              size_t count, const double *points, double limit,
                              tp_wall_sites *sites) {
  const tp_support *support = shell->support;
  const builder b = {arena, shell, limit, sites};
  const size_t first = sites->count;
  const double unknown[3] = {NAN, NAN, NAN};
  for (size_t i = 0; i < count; i++) {
    double local[3];
    tp_contact contact;
    tp_frame_point_to_local(&support->cloud->frame, points + 3 * i, local);
    if (!tp_shell_contact(shell, local, support->spacing, &contact)) {
      add_site(&b, local, (double[3]){0}, 1, unknown);
      continue;
    }
    const bool behind = contact.height < -0.02 * support->hair;
    const bool on_wall = contact.distance < support->hair || (behind && !contact.facet->two_sided);
    add_site(&b, on_wall ? contact.point : local, contact.normal,
             behind && contact.facet->two_sided ? -1 : 1, on_wall ? contact.acceleration : unknown);
  }
  return survey_sites(context, &b, first);
}
