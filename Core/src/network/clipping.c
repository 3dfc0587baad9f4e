#include "network/clipping.h"

#include "base/kdtree.h"
#include "network/predicates.h"
#include "network/walls.h"

enum { MOST_POLYGON_CORNERS = 48, MOST_WALL_CUTS = 48, MOST_GAP_CUTS = 24, SUBSTITUTES = 32 };

/* Whether any of `facet`, seen from `origin`, is more than `margin` inside all the `faces`. */
static bool facet_is_inside(const tp_facet *facet, const double *origin, const tp_face *faces,
                            int face_count, double margin) {
  double polygons[2][MOST_POLYGON_CORNERS][3];
  int count = 3, from = 0;
  for (int k = 0; k < 3; k++) {
    tp_subtract(facet->corners[k], origin, polygons[0][k]);
  }
  /* The latest faces are walls already cut, which dispose of most facets. */
  for (int f = face_count - 1; f >= 0 && count > 0 && 2 * count <= MOST_POLYGON_CORNERS; f--) {
    const tp_plane *plane = &faces[f].plane;
    const double *a = polygons[from][count - 1];
    double height_a = tp_dot(a, plane->normal) - plane->offset + margin;
    int kept = 0;
    for (int k = 0; k < count; k++) {
      const double *b = polygons[from][k];
      const double height_b = tp_dot(b, plane->normal) - plane->offset + margin;
      if ((height_a > 0) != (height_b > 0)) {
        double along[3];
        tp_subtract(b, a, along);
        tp_add_scaled(a, height_a / (height_a - height_b), along, polygons[!from][kept++]);
      }
      if (height_b <= 0) {
        tp_copy(b, polygons[!from][kept++]);
      }
      a = b;
      height_a = height_b;
    }
    count = kept;
    from = !from;
  }
  return count > 0;
}

typedef struct {
  const double *origin;
  int face_count;
  tp_face faces[4];
} simplex_probe;

static bool misses_simplex(void *user, const tp_facet *facet) {
  const simplex_probe *probe = user;
  return !facet_is_inside(facet, probe->origin, probe->faces, probe->face_count, 0);
}

bool tp_simplex_meets_wall(const tp_cloud *cloud, const tp_index *corners) {
  const int count = cloud->frame.dimension + 1;
  simplex_probe probe = {.origin = cloud->viewpoints + 3 * corners[0], .face_count = count};
  double points[4][3], low[3], high[3];
  tp_copy(probe.origin, low);
  tp_copy(probe.origin, high);
  for (int c = 0; c < count; c++) {
    const double *point = cloud->viewpoints + 3 * corners[c];
    tp_subtract(point, probe.origin, points[c]);
    for (int k = 0; k < 3; k++) {
      low[k] = tp_min(low[k], point[k]);
      high[k] = tp_max(high[k], point[k]);
    }
  }
  for (int c = 0; c < count; c++) {
    tp_plane *plane = &probe.faces[c].plane;
    const double *base = points[(c + 1) % count];
    double u[3], v[3] = {0, 0, 1};
    tp_subtract(points[(c + 2) % count], base, u);
    if (count == 4) {
      tp_subtract(points[(c + 3) % count], base, v);
    }
    tp_cross(u, v, plane->normal);
    tp_scale(tp_dot(plane->normal, points[c]) > tp_dot(plane->normal, base) ? -1 : 1, plane->normal,
             plane->normal);
    plane->offset = tp_dot(plane->normal, base);
  }
  return !tp_walls_in_box(cloud->walls, low, high, misses_simplex, &probe);
}

static int cut_between(const tp_cloud *cloud, tp_index node, tp_index other,
                       tp_polytope *polytope) {
  tp_plane plane;
  tp_subtract(cloud->points + 3 * other, cloud->points + 3 * node, plane.normal);
  plane.offset = tp_normalize(plane.normal) / 2;
  return tp_polytope_cut(polytope, &plane);
}

/* Returns the squared distance of the corner farthest from the node, and its direction. */
static double farthest_corner(int dimension, const tp_polytope *polytope, double *direction) {
  const double bias[3] = {0.13, 0.29, 0.53};
  double farthest = 0;
  for (int c = 0; c < polytope->corner_count; c++) {
    const double *x = polytope->corners[c].x, flat[3] = {x[0], x[1], dimension == 3 ? x[2] : 0};
    /* The bias settles ties between the corners of the cube, whatever their order. */
    const double distance = tp_dot(flat, flat) +
                            1e-7 * polytope->half_side * (tp_dot(flat, bias) + polytope->half_side);
    if (distance > farthest) {
      farthest = distance;
      tp_copy(flat, direction);
    }
  }
  return farthest;
}

/* Cuts by the neighbours and the hull. With `hide`, nodes behind walls claim no space, and those
 * that then may border on the cell are cut too. */
static void cut_by_neighbors(const tp_cloud *cloud, tp_star *star, double half_side, bool hide,
                             tp_polytope *polytope) {
  tp_polytope_start(polytope, half_side);
  /* Near neighbours first: they leave less for the others to cut. */
  double typical = 0;
  for (size_t n = 0; n < star->neighbor_count; n++) {
    typical += 1 / star->neighbors[n].length_squared;
  }
  typical = 2 * (double)star->neighbor_count / typical;
  for (int far = 0; far < 2; far++) {
    for (tp_neighbor *n = star->neighbors; n < star->neighbors + star->neighbor_count; n++) {
      if ((n->length_squared > typical) == far) {
        const bool hidden = hide && n->separation == TP_NEIGHBOR_BEYOND_WALL;
        n->face = hidden ? TP_NONE : cut_between(cloud, star->node, n->node, polytope);
      }
    }
  }
  double direction[3], radius = INFINITY;
  for (const tp_plane *plane = star->planes; plane < star->planes + star->plane_count; plane++) {
    if (plane->offset < radius && (tp_polytope_cut(polytope, plane) != TP_NONE || isinf(radius))) {
      radius = sqrt(farthest_corner(cloud->frame.dimension, polytope, direction));
    }
  }
  if (hide) {
    tp_index nodes[SUBSTITUTES];
    double distances[SUBSTITUTES];
    const size_t found = tp_kdtree_nearest(cloud->tree, cloud->points + 3 * star->node, SUBSTITUTES,
                                           nodes, distances);
    for (size_t n = 1; n < found; n++) {
      if (!tp_walls_block(cloud->walls, cloud->viewpoints + 3 * star->node,
                          cloud->viewpoints + 3 * nodes[n])) {
        cut_between(cloud, star->node, nodes[n], polytope);
      }
    }
  }
}

typedef struct {
  const tp_polytope *polytope;
  const double *origin, *viewpoint;
  tp_wall_point nearest;
} intrusion;

static bool note_intrusion(void *user, const tp_facet *facet) {
  intrusion *in = user;
  if (facet_is_inside(facet, in->origin, in->polytope->faces, in->polytope->face_count,
                      1e-7 * in->polytope->half_side)) {
    const tp_wall_point point = tp_facet_nearest(facet, in->viewpoint);
    in->nearest = point.distance < in->nearest.distance ? point : in->nearest;
  }
  return true;
}

/* Cuts off the nearest facet that is inside the cell, until none is. The cell stays convex, so a
 * convex body is replaced by its tangent plane. */
static void cut_by_walls(const tp_cloud *cloud, tp_index node, tp_polytope *polytope) {
  intrusion in = {.polytope = polytope,
                  .origin = cloud->points + 3 * node,
                  .viewpoint = cloud->viewpoints + 3 * node};
  for (int cut = 0; cut < MOST_WALL_CUTS; cut++) {
    double low[3] = {INFINITY, INFINITY, INFINITY}, high[3] = {-INFINITY, -INFINITY, -INFINITY};
    for (int c = 0; c < polytope->corner_count; c++) {
      for (int k = 0; k < 3; k++) {
        low[k] = tp_min(low[k], in.origin[k] + polytope->corners[c].x[k]);
        high[k] = tp_max(high[k], in.origin[k] + polytope->corners[c].x[k]);
      }
    }
    /* The nearest facet of all is cheap to find, and usually the only cut. */
    if (cut > 0 || !tp_walls_nearest(cloud->walls, in.viewpoint, INFINITY, &in.nearest)) {
      in.nearest = (tp_wall_point){.distance = INFINITY};
      tp_walls_in_box(cloud->walls, low, high, note_intrusion, &in);
    }
    if (!in.nearest.facet || in.nearest.distance == 0) {
      return;
    }
    tp_plane plane;
    tp_subtract(in.nearest.point, in.viewpoint, plane.normal);
    tp_normalize(plane.normal);
    const double alignment = tp_dot(plane.normal, in.nearest.facet->normal);
    if (fabs(alignment) > (cut == 0 ? 1 - 1e-9 : 0.5)) {
      tp_scale(alignment > 0 ? 1 : -1, in.nearest.facet->normal, plane.normal);
    }
    double offset[3];
    tp_subtract(in.nearest.point, in.origin, offset);
    plane.offset = tp_dot(plane.normal, offset);
    if (tp_polytope_cut(polytope, &plane) == TP_NONE && cut > 0) {
      return;
    }
  }
}

/* A corner beyond `reach` is in a gap. It is cut off as closely as the links' midpoints allow. */
static void cut_by_gaps(const tp_seeded_space *domain, const tp_star *star, double reach,
                        tp_polytope *polytope) {
  const tp_cloud *cloud = domain->cloud;
  tp_plane plane = {{0}, 0};
  for (int cut = 0; cut < MOST_GAP_CUTS &&
                    farthest_corner(cloud->frame.dimension, polytope, plane.normal) > reach * reach;
       cut++) {
    tp_normalize(plane.normal);
    plane.offset = 0.02 * domain->limits[star->node];
    for (const tp_neighbor *n = star->neighbors; n < star->neighbors + star->neighbor_count; n++) {
      double along[3];
      tp_subtract(cloud->points + 3 * n->node, cloud->points + 3 * star->node, along);
      if (n->separation == TP_NEIGHBOR_NEAR) {
        plane.offset = tp_max(plane.offset, tp_dot(along, plane.normal) / 2);
      }
    }
    if (tp_polytope_cut(polytope, &plane) == TP_NONE) {
      return;
    }
  }
}

/* Sets the star's areas and volume, and returns the area that is no link's. */
static double measure(int dimension, tp_star *star, tp_polytope *polytope) {
  const double scale = dimension == 3 ? 1 : 0.5 / polytope->half_side;
  star->volume = scale * tp_polytope_measure(polytope);
  double open = 0;
  for (int f = 0; f < polytope->face_count; f++) {
    open +=
        dimension == 3 || (f != TP_CUBE_BOTTOM && f != TP_CUBE_TOP) ? polytope->faces[f].area : 0;
  }
  open *= scale;
  for (tp_neighbor *n = star->neighbors; n < star->neighbors + star->neighbor_count; n++) {
    n->area = n->face == TP_NONE ? 0 : scale * polytope->faces[n->face].area;
    open -= n->separation == TP_NEIGHBOR_NEAR ? n->area : 0;
  }
  return open;
}

void tp_clip_cell(const tp_seeded_space *domain, tp_star *star, tp_polytope *polytope) {
  const tp_cloud *cloud = domain->cloud;
  const int dimension = cloud->frame.dimension;
  double longest = 0;
  bool hidden = false;
  for (const tp_neighbor *n = star->neighbors; n < star->neighbors + star->neighbor_count; n++) {
    longest = tp_max(longest, n->separation == TP_NEIGHBOR_NEAR ? n->length_squared : 0);
    hidden |= n->separation == TP_NEIGHBOR_BEYOND_WALL;
  }
  const double reach = tp_max(domain->limits[star->node], sqrt(longest)) / 2;
  const double half_side = tp_min(1.25 * reach, ldexp(cloud->resolution, TP_COORDINATE_BITS + 2));
  cut_by_neighbors(cloud, star, half_side, false, polytope);
  double open = measure(dimension, star, polytope);
  for (tp_neighbor *n = star->neighbors; n < star->neighbors + star->neighbor_count; n++) {
    n->whole_area = n->area;
  }
  const int face_count = polytope->face_count;
  const double whole_open = open;
  if (hidden) {
    cut_by_neighbors(cloud, star, half_side, true, polytope);
  }
  if (star->near_wall) {
    cut_by_walls(cloud, star->node, polytope);
  }
  cut_by_gaps(domain, star, reach, polytope);
  if (hidden || polytope->face_count != face_count) {
    open = measure(dimension, star, polytope);
  }
  star->bounded =
      star->volume > 0 && tp_max(open, whole_open) < 1e-9 * pow(star->volume, 1 - 1.0 / dimension);
}
