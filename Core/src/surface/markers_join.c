/* Both ways of joining markers are convex hulls: of their places in a plane lifted to a
 * paraboloid, which gives Delaunay's triangles, or of their directions from a centre. */
#include "base/axes.h"
#include "base/context.h"
#include "base/vector.h"
#include "network/triangulation.h"
#include "surface/markers.h"
#include "surface/shell.h"

static void project(const tp_markers *markers, bool sheet, double *images) {
  const int dimension = markers->dimension;
  double size = 0;
  const tp_axes plane = tp_principal_axes(dimension, markers->points, markers->count, NULL);
  for (size_t i = 0; i < markers->count; i++) {
    size = tp_max(size, sqrt(tp_distance_squared(markers->points + 3 * i, plane.centre)));
  }
  for (size_t i = 0; i < markers->count; i++) {
    double offset[3], image[3] = {0};
    tp_subtract(markers->points + 3 * i, plane.centre, offset);
    if (sheet) {
      for (int k = 1; k < dimension && size > 0; k++) {
        image[k] = tp_dot(offset, plane.axes[k]) / size;
      }
      image[0] = tp_dot(image, image);
    } else {
      tp_normalize(offset);
      tp_copy(offset, image);
    }
    for (int k = 0; k < dimension; k++) {
      images[(size_t)dimension * i + k] = image[k];
    }
  }
}

/* Drops facets that bridge holes or fringe the edge, and returns whether the rest is the surface
 * that the markers' neighbourhoods describe. */
static bool trim(const tp_markers *markers, tp_index *facets, size_t *facet_count) {
  const int dimension = markers->dimension;
  size_t kept = 0;
  double total = 0, astray = 0;
  for (size_t f = 0; f < *facet_count; f++) {
    const tp_index *v = facets + (size_t)dimension * f;
    const double *a = markers->points + 3 * v[0], *b = markers->points + 3 * v[1],
                 *c = markers->points + 3 * v[dimension - 1];
    double normal[3], room = 0, alignment = 0;
    tp_facet_area_vector(dimension, a, b, c, normal);
    const double area = tp_normalize(normal);
    const double sides =
        sqrt(tp_distance_squared(a, b) * tp_distance_squared(b, c) * tp_distance_squared(c, a));
    /* Gaps along a line of random markers vary far more than those in a sheet. */
    const double span = dimension == 2 ? area / 4 : sides / (4 * area);
    for (int k = 0; k < dimension; k++) {
      room = tp_max(room, markers->radii[v[k]]);
      alignment = tp_max(alignment, fabs(tp_dot(normal, markers->normals + 3 * v[k])));
    }
    if (area > 0 && span <= 2 * room) {
      total += area;
      astray += alignment < 0.7 ? area : 0;
      for (int k = 0; k < dimension; k++) {
        facets[(size_t)dimension * kept + k] = v[k];
      }
      kept++;
    }
  }
  /* Taken as a sheet, a body keeps half of its segments or a quarter of its triangles. */
  const double least = (dimension == 2 ? 0.85 : 0.6) * (double)*facet_count;
  const bool sound = (double)kept >= least && astray < 0.05 * total;
  *facet_count = kept;
  return sound;
}

tp_status tp_markers_join(tp_context *context, tp_arena *arena, const tp_markers *markers,
                          tp_index **facets, size_t *facet_count) {
  double *images = TP_NEW(arena, double, 3 * markers->count);
  *facets = TP_NEW(arena, tp_index, 6 * markers->count);
  if (arena->failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  for (int sheet = 1; sheet >= 0; sheet--) {
    project(markers, sheet, images);
    *facet_count =
        tp_hull_facets(context, markers->dimension, markers->count, images, sheet, *facets);
    if (trim(markers, *facets, facet_count)) {
      return TP_OK;
    }
  }
  return TP_FAIL(context, TP_ERROR_INPUT,
                 "Surface has no polygons, and its %zu points are neither markers on one sheet nor "
                 "markers round one rounded body. Give the wall as a mesh, or only its markers.",
                 markers->count);
}
