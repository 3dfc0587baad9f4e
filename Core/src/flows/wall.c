/* Samples of the wall: a triangle mesh, or tracked markers. */
#include "base/context.h"
#include "base/vector.h"
#include "flows/samples.h"

static tp_index *add_triangle(tp_index *next, tp_index a, tp_index b, tp_index c) {
  next[0] = a;
  next[1] = b;
  next[2] = c;
  return next + 3;
}

/* A square of side 2 in z = 0. */
static void mesh_square(int edges, double *points, tp_index *triangles) {
  const int side = edges + 1;
  for (int i = 0; i < side * side; i++) {
    const int column = i % side, row = i / side;
    tp_copy((double[]){2.0 * column / edges - 1, 2.0 * row / edges - 1, 0}, points + 3 * i);
    if (column < edges && row < edges) {
      triangles = add_triangle(triangles, i, i + 1, i + side + 1);
      triangles = add_triangle(triangles, i, i + side + 1, i + side);
    }
  }
}

/* From -1 to 1 along x. */
static void mesh_line(int edges, double *points, tp_index *segments) {
  for (int i = 0; i <= edges; i++) {
    points[3 * i] = 2.0 * i / edges - 1;
  }
  for (int i = 0; i < 2 * edges; i++) {
    segments[i] = (i + 1) / 2;
  }
}

/* Ring 0 and ring `rings` are the poles; the others hold 4 points per step from the nearer pole,
 * as on a subdivided octahedron, which keeps the triangles even. */
static int ring_size(int rings, int ring) {
  const int steps = ring < rings - ring ? ring : rings - ring;
  return steps > 0 ? 4 * steps : 1;
}

/* Joins a ring of 4 · `steps` points to the next smaller one. */
static tp_index *join_rings(tp_index *next, int steps, tp_index large, tp_index small, bool flip) {
  const int large_size = 4 * steps, small_size = steps > 1 ? large_size - 4 : 1;
  for (int i = 0; i < large_size; i++) {
    const int j = i - i / steps;
    const tp_index a = large + i, b = large + (i + 1) % large_size;
    const tp_index c = small + j % small_size, d = small + (j + 1) % small_size;
    next = flip ? add_triangle(next, b, a, c) : add_triangle(next, a, b, c);
    if (i % steps < steps - 1) {
      next = flip ? add_triangle(next, d, b, c) : add_triangle(next, b, d, c);
    }
  }
  return next;
}

static void mesh_sphere(int rings, double *points, tp_index *triangles) {
  tp_index first = 0, previous = 0;
  for (int ring = 0; ring <= rings; ring++) {
    const int size = ring_size(rings, ring);
    const double polar = M_PI * ring / rings;
    for (int i = 0; i < size; i++) {
      const double azimuth = 2 * M_PI * i / size;
      tp_copy((double[]){sin(polar) * cos(azimuth), sin(polar) * sin(azimuth), cos(polar)},
              points + 3 * (first + i));
    }
    if (ring > 0) {
      triangles = 2 * ring <= rings
                      ? join_rings(triangles, ring, first, previous, false)
                      : join_rings(triangles, rings - ring + 1, previous, first, true);
    }
    previous = first;
    first += size;
  }
}

/* Moves point `index` from the unit shape to the wall and gives it its values. */
static void place_on_wall(const tp_flow *flow, tp_sample_store *store, size_t index) {
  const tp_wall_shape shape = tp_exact_flow_of(flow->kind)->wall;
  const double time = store->view.time, speed = tp_flow_speed(flow),
               scale = tp_flow_time_scale(flow);
  const tp_sphere_motion motion = tp_sphere_motion_at(flow->kind, time / scale);
  double *point = store->positions + 3 * index;
  tp_scale(flow->size, point, point);
  if (shape == TP_WALL_MEMBRANE) {
    tp_flow_deform_membrane(flow, time, point);
  } else {
    point[2] +=
        shape == TP_WALL_HILL ? tp_flow_hill_elevation(flow, point) : flow->size * motion.position;
  }
  const tp_flow_state state = tp_flow_evaluate(flow, point, time);
  tp_sample_store_set(store, index, &state);
  store->track_ids[index] = (int64_t)index;
  if (shape != TP_WALL_MEMBRANE) {
    tp_copy((double[]){0, 0, speed * motion.velocity}, store->velocities + 3 * index);
    tp_copy((double[]){0, 0, speed / scale * motion.acceleration},
            store->accelerations + 3 * index);
  }
}

tp_status tp_flow_wall(tp_context *context, const tp_flow *flow, double time, int resolution,
                       tp_flow_samples **wall) {
  *wall = NULL;
  TP_TRY(tp_flow_check(context, flow));
  if (resolution < 2 || resolution > 2000) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT, "The wall's resolution is %d. Set 2 to 2000 edges.",
                   resolution);
  }
  if (!isfinite(time)) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT, "The time is %g. Give a finite time.", time);
  }
  const tp_wall_shape shape = tp_exact_flow_of(flow->kind)->wall;
  const size_t edges = shape == TP_WALL_SPHERE ? resolution + resolution % 2 : resolution;
  const bool line = shape != TP_WALL_NONE && tp_flow_dimension(flow->kind) == 2;
  const size_t count = shape == TP_WALL_NONE     ? 0
                       : line                    ? edges + 1
                       : shape == TP_WALL_SPHERE ? edges * edges + 2
                                                 : (edges + 1) * (edges + 1);
  tp_sample_store *store = NULL;
  TP_TRY(tp_sample_store_create(context, count, time, &store));
  store->view.triangle_count = count > 0 && !line ? 2 * edges * edges : 0;
  store->view.segment_count = line ? edges : 0;
  tp_index *corners = TP_NEW(&store->arena, tp_index,
                             3 * store->view.triangle_count + 2 * store->view.segment_count);
  if (!corners) {
    tp_flow_samples_destroy(&store->view);
    return TP_OUT_OF_MEMORY(context);
  }
  store->view.triangles = store->view.segments = corners;
  if (shape != TP_WALL_NONE) {
    (line                      ? mesh_line
     : shape == TP_WALL_SPHERE ? mesh_sphere
                               : mesh_square)((int)edges, store->positions, corners);
  }
  for (size_t i = 0; i < count; i++) {
    place_on_wall(flow, store, i);
  }
  *wall = &store->view;
  return TP_OK;
}

tp_status tp_flow_markers(tp_context *context, const tp_flow *flow, const tp_sampling *sampling,
                          int frame, int resolution, tp_flow_samples **markers) {
  *markers = NULL;
  tp_sampling resolved;
  TP_TRY(tp_sampling_for_frame(context, flow, sampling, frame, &resolved));
  TP_TRY(tp_flow_wall(context, flow, tp_sampling_time(&resolved, frame), resolution, markers));
  tp_sample_store *store = (tp_sample_store *)*markers;
  store->view.triangle_count = store->view.segment_count = 0;
  for (size_t i = 0; i < 3 * store->view.count; i++) {
    store->exact_velocities[i] = store->velocities[i];
    store->exact_accelerations[i] = store->accelerations[i];
  }
  tp_sampling_add_noise(flow, &resolved, TP_DRAW_MARKER_NOISE, frame, store);
  return TP_OK;
}
