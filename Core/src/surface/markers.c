/* Takes the noise out of markers by local quadratic fits. */
#include "surface/markers.h"

#include "base/axes.h"
#include "base/context.h"
#include "base/kdtree.h"
#include "base/statistics.h"
#include "base/vector.h"
#include "local/fit.h"

enum { FEWEST_MARKERS = 4, WINDOWS = 6, WIDEST = 128, TRIALS = 300 };

static size_t window_size(int dimension, int window) {
  static const size_t sizes[2][WINDOWS] = {{5, 7, 11, 17, 25, 41}, {13, 21, 32, 50, 80, WIDEST}};
  return sizes[dimension - 2][window];
}

typedef struct {
  const tp_markers *markers;
  const tp_kdtree *tree;
} smoother;

/* A quadratic in the tangent plane of marker `i`, through `values` at its neighbours. */
static tp_local_value fit_window(const smoother *s, const double *values, size_t i, int window) {
  const int dimension = s->markers->dimension;
  const double *points = s->markers->points;
  tp_index near[WIDEST];
  double distances[WIDEST];
  const size_t count =
      tp_kdtree_nearest(s->tree, points + 3 * i, window_size(dimension, window), near, distances);
  const tp_axes plane = tp_principal_axes(dimension, points, count, near);
  const double radius = sqrt(distances[count - 1]);
  tp_local_fit fit;
  tp_local_fit_start(&fit, tp_polynomial_size(dimension - 1, 2), true);
  for (size_t k = 0; k < count; k++) {
    double offset[3];
    tp_subtract(points + 3 * near[k], points + 3 * i, offset);
    const double u = tp_dot(offset, plane.axes[1]) / radius,
                 v = tp_dot(offset, plane.axes[2]) / radius;
    if (tp_is_finite(values + 3 * near[k])) {
      double terms[TP_FIT_MOST_TERMS];
      tp_polynomial_terms(dimension - 1, 2, (double[]){u, v}, terms);
      tp_local_fit_add(&fit, terms, exp(-2 * (u * u + v * v)), values + 3 * near[k]);
    }
  }
  tp_local_fit_solve(&fit, 1e-9, 0);
  return tp_local_fit_centre(&fit);
}

/* The window that best predicts a marker from the others. */
static int choose_window(const smoother *s, const double *values) {
  const size_t count = s->markers->count;
  int best = 0;
  double least = INFINITY;
  for (int window = 0; window < WINDOWS && window_size(s->markers->dimension, window) <= count;
       window++) {
    double error = 0;
    for (size_t i = 0; i < count; i += count / TRIALS + 1) {
      const tp_local_value fit = fit_window(s, values, i, window);
      const double miss = sqrt(tp_distance_squared(fit.value, values + 3 * i));
      error += isfinite(miss) ? miss / tp_max(1 - fit.leverage, 0.2) : 0;
    }
    if (error < least) {
      least = error;
      best = window;
    }
  }
  return best;
}

/* If the narrowest window is the best, shape outweighs noise and smoothing would only blunt it. */
static void smooth(const smoother *s, const double *values, double *smoothed) {
  const int window = choose_window(s, values);
  for (size_t i = 0; i < s->markers->count; i++) {
    tp_copy(values + 3 * i, smoothed + 3 * i);
    if (window > 0) {
      const tp_local_value fit = fit_window(s, values, i, window);
      if (tp_is_finite(fit.value)) {
        tp_copy(fit.value, smoothed + 3 * i);
      }
    }
  }
}

static void describe_neighbourhoods(const tp_kdtree *tree, const double *smoothed,
                                    tp_markers *markers) {
  for (size_t i = 0; i < markers->count; i++) {
    tp_index near[9];
    double distances[9];
    const size_t count = tp_kdtree_nearest(tree, markers->points + 3 * i,
                                           markers->dimension == 2 ? 5 : 9, near, distances);
    const tp_axes plane = tp_principal_axes(markers->dimension, smoothed, count, near);
    tp_copy(plane.axes[0], markers->normals + 3 * i);
    markers->radii[i] = sqrt(distances[count - 1]);
  }
}

/* Copies the finite markers, and their rows in `wall`. */
static void gather(const tp_frame *frame, const tp_wall_mesh *wall, const double *accelerations,
                   tp_markers *markers, double *gathered, tp_index *rows) {
  for (size_t i = 0; i < wall->point_count; i++) {
    if (tp_is_finite(wall->points + 3 * i)) {
      tp_frame_point_to_local(frame, wall->points + 3 * i, markers->points + 3 * markers->count);
      if (accelerations) {
        tp_copy(accelerations + 3 * i, gathered + 3 * markers->count);
      }
      rows[markers->count++] = (tp_index)i;
    }
  }
}

/* The distance of a marker from the plane of its neighbours, over their mean distance. */
static double protrusion(const tp_kdtree *tree, const tp_markers *markers, size_t i) {
  tp_index near[13];
  double distances[13], offset[3], spread = 0;
  const size_t count = tp_kdtree_nearest(tree, markers->points + 3 * i,
                                         markers->dimension == 2 ? 7 : 13, near, distances);
  const tp_axes plane = tp_principal_axes(markers->dimension, markers->points, count - 1, near + 1);
  for (size_t k = 1; k < count; k++) {
    spread += sqrt(tp_distance_squared(markers->points + 3 * near[k], plane.centre)) /
              (double)(count - 1);
  }
  tp_subtract(markers->points + 3 * i, plane.centre, offset);
  return spread > 0 ? fabs(tp_dot(offset, plane.axes[0])) / spread : 0;
}

/* Leaves out tracers and ghosts that were taken for markers. */
static tp_status drop_ghosts(tp_context *context, tp_arena *arena, tp_markers *markers,
                             double *gathered, tp_index *rows) {
  const size_t count = markers->count;
  double *scores = TP_NEW(arena, double, 2 * count);
  if (!scores) {
    return TP_OUT_OF_MEMORY(context);
  }
  tp_kdtree *tree = NULL;
  TP_TRY(tp_kdtree_create(context, count, markers->points, &tree));
  for (size_t i = 0; i < count; i++) {
    scores[i] = scores[count + i] = protrusion(tree, markers, i);
  }
  tp_kdtree_destroy(tree);
  const double limit = tp_max(0.75, 6 * tp_median(scores + count, count));
  markers->count = 0;
  for (size_t i = 0; i < count; i++) {
    if (scores[i] <= limit) {
      tp_copy(markers->points + 3 * i, markers->points + 3 * markers->count);
      tp_copy(gathered + 3 * i, gathered + 3 * markers->count);
      rows[markers->count++] = rows[i];
    }
  }
  return TP_OK;
}

tp_status tp_markers_fit(tp_context *context, tp_arena *arena, const tp_frame *frame,
                         tp_wall_mesh *wall, const double **accelerations,
                         tp_marker_summary *summary) {
  const size_t total = wall->point_count;
  tp_markers markers = {frame->dimension, 0, TP_NEW(arena, double, 3 * total),
                        TP_NEW(arena, double, 3 * total), TP_NEW(arena, double, total)};
  double *gathered = TP_NEW(arena, double, 3 * total), *motion = TP_NEW(arena, double, 3 * total);
  double *smoothed = TP_NEW(arena, double, 3 * total), *world = TP_NEW(arena, double, 3 * total);
  tp_index *rows = TP_NEW(arena, tp_index, total), *facets = NULL;
  if (arena->failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  gather(frame, wall, *accelerations, &markers, gathered, rows);
  if (markers.count >= 4 * FEWEST_MARKERS) {
    TP_TRY(drop_ghosts(context, arena, &markers, gathered, rows));
  }
  if (markers.count < FEWEST_MARKERS) {
    return TP_FAIL(context, TP_ERROR_INPUT,
                   "Surface has no polygons and only %zu points. Give a mesh, or at least %d "
                   "markers to fit a wall to.",
                   markers.count, FEWEST_MARKERS);
  }
  tp_kdtree *tree = NULL;
  TP_TRY(tp_kdtree_create(context, markers.count, markers.points, &tree));
  const smoother s = {&markers, tree};
  smooth(&s, markers.points, smoothed);
  if (*accelerations) {
    smooth(&s, gathered, motion);
  }
  describe_neighbourhoods(tree, smoothed, &markers);
  tp_kdtree_destroy(tree);
  markers.points = smoothed;
  size_t facet_count = 0;
  TP_TRY(tp_markers_join(context, arena, &markers, &facets, &facet_count));

  for (size_t i = 0; i < 3 * total; i++) {
    world[i] = gathered[i] = NAN;
  }
  double square_sum = 0;
  for (size_t i = 0; i < markers.count; i++) {
    tp_frame_point_to_world(frame, smoothed + 3 * i, world + 3 * rows[i]);
    tp_copy(motion + 3 * i, gathered + 3 * rows[i]);
    square_sum += tp_distance_squared(world + 3 * rows[i], wall->points + 3 * rows[i]);
  }
  for (size_t k = 0; k < facet_count * (size_t)frame->dimension; k++) {
    facets[k] = rows[facets[k]];
  }
  *summary = (tp_marker_summary){total - markers.count, sqrt(square_sum / (double)markers.count)};
  *wall = frame->dimension == 2
              ? (tp_wall_mesh){total, world, .segment_count = facet_count, .segments = facets}
              : (tp_wall_mesh){total, world, .triangle_count = facet_count, .triangles = facets};
  *accelerations = *accelerations ? gathered : NULL;
  return TP_OK;
}
