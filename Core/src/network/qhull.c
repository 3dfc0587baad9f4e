/* Everything that calls Qhull. */
#include "network/triangulation.h"

#include "base/context.h"
#include "base/platform.h"
#include "base/random.h"
#include "network/predicates.h"
#include "network/spacing.h"

#include <libqhull_r/libqhull_r.h>
#include <stdio.h>
#include <string.h>

enum { NEIGHBORS = 12 };

typedef struct {
  qhT qh;
  FILE *log; /* catches what Qhull would print */
} session;

/* Needs `finish` whatever it returns. */
static tp_status run(tp_context *context, session *s, int dimension, size_t count, double *points,
                     const char *options) {
  s->log = tp_discarding_stream();
  qh_zero(&s->qh, s->log);
  if (!s->log) {
    return TP_OUT_OF_MEMORY(context);
  }
  char command[64];
  snprintf(command, sizeof command, "qhull Pp %s", options);
  const int code =
      qh_new_qhull(&s->qh, dimension, (int)count, points, False, command, NULL, s->log);
  if (code == qh_ERRmem) {
    return TP_OUT_OF_MEMORY(context);
  }
  return code == qh_ERRnone ? TP_OK : TP_ERROR_NUMERIC;
}

static void finish(session *s) {
  if (s->log) {
    int long_count, long_bytes;
    qh_freeqhull(&s->qh, !qh_ALL);
    qh_memfreeshort(&s->qh, &long_count, &long_bytes);
    fclose(s->log);
  }
}

/* Runs `options`, then joggled input if rounding defeats them. */
static tp_status run_or_joggle(tp_context *context, session *s, int dimension, size_t count,
                               double *points, const char *options) {
  tp_status status = run(context, s, dimension, count, points, options);
  if (status == TP_ERROR_NUMERIC) {
    finish(s);
    status = run(context, s, dimension, count, points, "QJ");
  }
  if (status == TP_ERROR_NUMERIC) {
    return TP_FAIL(context, status, "Qhull failed on these points. Check that they fill %s.",
                   "an area or a volume");
  }
  return status;
}

/* Lifts the nodes onto a paraboloid, under one more point that closes the hull. A little noise on
 * the heights breaks ties: Qhull's own splitting of a lattice's cubes is not conforming. The
 * noise is too small to hide a node behind its nearest neighbour. */
static void lift(const tp_cloud *cloud, double *lifted) {
  const int dimension = cloud->frame.dimension == 3 ? 3 : 2;
  const double scale = 1 / ldexp(cloud->resolution, TP_COORDINATE_BITS);
  double *lid = lifted + (dimension + 1) * cloud->node_count;
  for (size_t i = 0; i < cloud->node_count; i++) {
    double point[3], distances[NEIGHBORS], *row = lifted + (dimension + 1) * i;
    tp_index nearest[NEIGHBORS];
    const size_t found =
        tp_kdtree_nearest(cloud->tree, cloud->points + 3 * i, NEIGHBORS, nearest, distances);
    tp_random random = {i};
    tp_scale(scale, cloud->points + 3 * i, point);
    for (int k = 0; k < dimension; k++) {
      row[k] = point[k];
      lid[k] += point[k] / (double)cloud->node_count;
    }
    const double noise = 1e-5 * sqrt(distances[1] * distances[found - 1]) * scale * scale;
    row[dimension] = tp_dot(point, point) + noise * tp_random_uniform(&random);
  }
  lid[dimension] = 4;
}

static void orient(const tp_cloud *cloud, tp_index *simplex) {
  double whole[4][3] = {{0}};
  for (int k = 0; k <= cloud->frame.dimension; k++) {
    tp_scale(1 / cloud->resolution, cloud->points + 3 * simplex[k], whole[k]);
  }
  const double *corners[4] = {whole[0], whole[1], whole[2], whole[3]};
  if (tp_orientation(cloud->frame.dimension, corners) < 0) {
    const tp_index first = simplex[0];
    simplex[0] = simplex[1];
    simplex[1] = first;
  }
}

static void read_lower_facets(qhT *qh, const tp_cloud *cloud, tp_triangulation *result) {
  const int dimension = cloud->frame.dimension;
  for (const facetT *facet = qh->facet_list; facet && facet->next; facet = facet->next) {
    tp_index *simplex = result->simplices + (dimension + 1) * result->count;
    /* Qhull merges nearly upright facets, which are slivers on the hull, and their parts may
     * overlap. */
    bool lower = facet->normal[dimension] < (facet->tricoplanar ? -1e-4 : -1e-9);
    for (int k = 0; k <= dimension; k++) {
      simplex[k] = qh_pointid(qh, SETelemt_(facet->vertices, k, vertexT)->point);
      lower = lower && (size_t)simplex[k] < cloud->node_count;
    }
    for (int k = 0; k <= dimension && !lower; k++) {
      result->on_hull[simplex[k]] = true;
    }
    if (lower) {
      orient(cloud, simplex);
      result->count++;
    }
  }
}

tp_status tp_triangulate_with_qhull(tp_context *context, tp_arena *arena, const tp_cloud *cloud,
                                    tp_triangulation *result) {
  const int corners = cloud->frame.dimension + 1;
  const size_t count = cloud->node_count + 1;
  double *lifted = TP_NEW(arena, double, corners *count);
  session *s = TP_NEW(arena, session, 1);
  if (arena->failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  lift(cloud, lifted);
  tp_status status = run_or_joggle(context, s, corners, count, lifted, "Qt Q12");
  if (status == TP_OK) {
    *result = (tp_triangulation){0, TP_NEW(arena, tp_index, corners * (size_t)s->qh.num_facets),
                                 TP_NEW(arena, bool, count)};
    status = arena->failed ? TP_OUT_OF_MEMORY(context) : TP_OK;
  }
  if (status == TP_OK) {
    read_lower_facets(&s->qh, cloud, result);
  }
  finish(s);
  tp_arena_free(arena, s);
  tp_arena_free(arena, lifted);
  return status;
}

tp_status tp_convex_hull(tp_context *context, tp_arena *arena, const tp_cloud *cloud, size_t count,
                         const tp_index *nodes, size_t *plane_count, tp_plane **planes) {
  const int dimension = cloud->frame.dimension;
  double *points = TP_NEW(arena, double, dimension *count);
  session *s = TP_NEW(arena, session, 1);
  if (arena->failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  for (size_t i = 0; i < count; i++) {
    memcpy(points + dimension * i, cloud->points + 3 * nodes[i], dimension * sizeof *points);
  }
  tp_status status = run_or_joggle(context, s, dimension, count, points, "");
  *plane_count = 0;
  if (status == TP_OK) {
    *planes = TP_NEW(arena, tp_plane, (size_t)s->qh.num_facets);
    status = arena->failed ? TP_OUT_OF_MEMORY(context) : TP_OK;
  }
  for (const facetT *facet = s->qh.facet_list; status == TP_OK && facet && facet->next;
       facet = facet->next) {
    tp_plane *plane = *planes + (*plane_count)++;
    memcpy(plane->normal, facet->normal, dimension * sizeof *points);
    plane->offset = -facet->offset;
  }
  finish(s);
  tp_arena_free(arena, s);
  tp_arena_free(arena, points);
  return status;
}

size_t tp_hull_facets(tp_context *context, int dimension, size_t count, double *points,
                      bool lower_only, tp_index *facets) {
  session s;
  size_t found = 0;
  if (run(context, &s, dimension, count, points, "QJ") == TP_OK) {
    for (facetT *facet = s.qh.facet_list; facet->next && found < 2 * count; facet = facet->next) {
      for (int k = 0; k < dimension; k++) {
        const vertexT *vertex = facet->vertices->e[k].p;
        facets[(size_t)dimension * found + k] = qh_pointid(&s.qh, vertex->point);
      }
      found += !lower_only || facet->normal[0] < 0;
    }
  }
  finish(&s);
  return found;
}
