#include "local/reach.h"

#include "base/context.h"
#include "base/vector.h"

enum { NEIGHBOURS = 12, SURROUNDING = 16, MOST_CROWD = 32 };

/* In particle spacings: the widest holes of a random cloud, how deep a point that is meant to be on
 * a wall, such as a tap, may lie behind it, and a step that is beyond rounding. */
static const double widest_hole = 2.5, facet_depth = 0.3, hair = 1e-3;

double tp_ball_spacing(int dimension, double radius, double count) {
  return radius * (dimension == 2 ? sqrt(M_PI / count) : cbrt(4 * M_PI / 3 / count));
}

double tp_crowd_radius(const tp_sites *sites, tp_index site, int count) {
  tp_index nearest[MOST_CROWD];
  double squares[MOST_CROWD];
  const size_t found =
      tp_kdtree_nearest(sites->tree, sites->points + 3 * site, (size_t)count, nearest, squares);
  return sqrt(squares[found - 1]);
}

double tp_local_spacing(const tp_sites *sites, tp_index site) {
  return tp_ball_spacing(sites->dimension, tp_crowd_radius(sites, site, NEIGHBOURS),
                         tp_min(NEIGHBOURS, (double)sites->count));
}

bool tp_outlook_find(const tp_sites *sites, const double *point, tp_outlook *outlook) {
  *outlook = (tp_outlook){.viewpoint = {point[0], point[1], sites->dimension == 2 ? 0 : point[2]}};
  if (!isfinite(tp_dot(point, point))) {
    return false;
  }
  if (!sites->walls) {
    return true;
  }
  tp_index nearest[NEIGHBOURS];
  double squares[NEIGHBOURS], witnesses[NEIGHBOURS][3];
  const size_t found =
      tp_kdtree_nearest(sites->tree, outlook->viewpoint, NEIGHBOURS, nearest, squares);
  const bool buried = tp_walls_in_solid(sites->walls, outlook->viewpoint);
  tp_wall_point wall;
  if (found == 0 ||
      !tp_walls_nearest(sites->walls, outlook->viewpoint, sqrt(squares[found - 1]), &wall)) {
    return !buried;
  }
  const double spacing = tp_local_spacing(sites, nearest[0]);
  if (wall.distance > facet_depth * spacing) {
    return !buried;
  }
  bool sighted = false;
  for (size_t i = 0; i < found; i++) {
    tp_copy(sites->viewpoints + 3 * nearest[i], witnesses[i]);
    sighted = sighted || !tp_walls_block(sites->walls, outlook->viewpoint, witnesses[i]);
  }
  if (buried || !sighted || wall.distance < hair * spacing) {
    tp_walls_viewpoint(sites->walls, wall.point, hair * spacing, found, witnesses[0],
                       outlook->viewpoint);
  }
  tp_subtract(outlook->viewpoint, wall.point, outlook->normal);
  tp_normalize(outlook->normal);
  return true;
}

bool tp_is_buried(const tp_walls *walls, const double *point) {
  /* The gap between a circle and a polygon of sixteen sides, over their length. */
  const double sag = 0.05;
  tp_wall_point wall;
  if (!tp_walls_in_solid(walls, point) || !tp_walls_nearest(walls, point, INFINITY, &wall)) {
    return false;
  }
  const double(*corners)[3] = wall.facet->corners;
  return wall.distance > sag * sqrt(tp_max(tp_distance_squared(corners[0], corners[1]),
                                           tp_distance_squared(corners[0], corners[2])));
}

tp_index tp_locate(const tp_sites *sites, const double *point) {
  tp_outlook outlook;
  tp_index site;
  double square;
  return tp_outlook_find(sites, point, &outlook) &&
                 tp_nearest_visible(sites, point, outlook.viewpoint, false, 1, &site, &square) &&
                 sqrt(square) <= widest_hole * tp_local_spacing(sites, site)
             ? site
             : TP_NONE;
}

bool tp_is_among_sites(const tp_sites *sites, const double *point, const tp_outlook *outlook,
                       double spacings, const tp_nearby_list *lists, tp_index nearest) {
  const bool planar = sites->dimension == 2, on_wall = tp_norm(outlook->normal) > 0;
  const double outside = 0.6, inside = on_wall ? widest_hole : planar ? 2 : 1.5;
  if (spacings <= outside || !(spacings <= inside)) {
    return spacings <= outside;
  }
  tp_index near[SURROUNDING];
  double squares[SURROUNDING], mean[3] = {0};
  const int count =
      lists && tp_nearby_find(lists, nearest, point, SURROUNDING, near)
          ? SURROUNDING
          : tp_nearest_visible(sites, point, outlook->viewpoint, false, SURROUNDING, near, squares);
  for (int k = 0; k < count; k++) {
    double direction[3];
    tp_subtract(sites->points + 3 * near[k], point, direction);
    tp_normalize(direction);
    tp_add_scaled(mean, 1.0 / count, direction, mean);
  }
  /* All sites lie to one side of a wall, which makes no edge of the data. */
  tp_add_scaled(mean, -tp_dot(mean, outlook->normal), outlook->normal, mean);
  /* The mean direction's length on a flat edge is 2/π in 2D and 1/2 in 3D. */
  const double beyond = (tp_norm(mean) - (planar ? 0.72 : 0.6)) / 0.22;
  return spacings <= inside + beyond * (outside - inside);
}

typedef struct {
  const double *normals, *radii;
  bool *kept;
  size_t keeper;
} thinner;

static bool drop_point(void *user, tp_index index, double distance_squared) {
  const thinner *t = user;
  if ((size_t)index > t->keeper && distance_squared < t->radii[index] * t->radii[index] &&
      (!t->normals || tp_dot(t->normals + 3 * index, t->normals + 3 * t->keeper) > 0)) {
    t->kept[index] = false;
  }
  return true;
}

tp_status tp_thin_facing_points(tp_context *context, size_t count, const double *points,
                                const double *normals, const double *radii, bool *kept) {
  if (count == 0) {
    return TP_OK;
  }
  tp_kdtree *tree;
  TP_TRY(tp_kdtree_create(context, count, points, &tree));
  for (thinner t = {normals, radii, kept, 0}; t.keeper < count; t.keeper++) {
    if (kept[t.keeper]) {
      tp_kdtree_within(tree, points + 3 * t.keeper, radii[t.keeper], drop_point, &t);
    }
  }
  tp_kdtree_destroy(tree);
  return TP_OK;
}
