/* Makes a tp_surface: the wall fitted if need be, oriented, and cleared of stray particles. */

#include "base/parallel.h"
#include "base/vector.h"
#include "surface/state.h"

static void copy_input(const tp_surface_input *input, tp_surface *surface) {
  tp_arena *arena = &surface->arena;
  const size_t count = input->count;
  tp_particle_data *data = &surface->data;
  *data = input->data;
  data->velocities = TP_COPY(arena, double, data->velocities, 3 * count);
  data->accelerations = TP_COPY(arena, double, data->accelerations, 3 * count);
  data->acceleration_uncertainties = TP_COPY(arena, double, data->acceleration_uncertainties,
                                             (data->uncertainty_components == 3 ? 3 : 1) * count);
  data->gradients = TP_COPY(arena, double, data->gradients, 3 * count);
  data->known_pressure = TP_COPY(arena, double, data->known_pressure, count);
  data->reynolds_stresses = TP_COPY(arena, double, data->reynolds_stresses, 6 * count);
  for (tp_snapshot *s = data->snapshots; s < data->snapshots + TP_MOST_FRAMES - 1; s++) {
    s->positions = TP_COPY(arena, double, s->positions, 3 * s->count);
    s->velocities = TP_COPY(arena, double, s->velocities, 3 * s->count);
    s->usable = TP_COPY(arena, bool, s->usable, s->count);
  }
  surface->wall = input->wall;
  surface->wall.points = TP_COPY(arena, double, input->wall.points, 3 * input->wall.point_count);
}

static void measure_extent(size_t count, const double *points, double extent[2][3]) {
  for (int k = 0; k < 3; k++) {
    extent[0][k] = INFINITY;
    extent[1][k] = -INFINITY;
    for (size_t i = 0; i < count; i++) {
      if (isfinite(points[3 * i + k])) {
        extent[0][k] = tp_min(extent[0][k], points[3 * i + k]);
        extent[1][k] = tp_max(extent[1][k], points[3 * i + k]);
      }
    }
  }
}

double tp_surface_size(const tp_surface *surface, int which) {
  return sqrt(tp_distance_squared(surface->extents[which][0], surface->extents[which][1]));
}

tp_status tp_surface_fail_apart(tp_context *context, const tp_surface *surface,
                                const char *finding) {
  const double(*a)[3] = surface->extents[0], (*b)[3] = surface->extents[1];
  return TP_FAIL(context, TP_ERROR_INPUT,
                 "%s: the particles span (%.3g, %.3g, %.3g) to (%.3g, %.3g, %.3g), and the surface "
                 "(%.3g, %.3g, %.3g) to (%.3g, %.3g, %.3g). Check their units, such as millimetres "
                 "against metres, and their origins; the Transform filter can scale and move "
                 "Surface.",
                 finding, a[0][0], a[0][1], a[0][2], a[1][0], a[1][1], a[1][2], b[0][0], b[0][1],
                 b[0][2], b[1][0], b[1][1], b[1][2]);
}

static tp_status fit_markers(tp_context *context, tp_cloud_input particles, tp_surface *surface,
                             const double **accelerations) {
  particles.walls = NULL;
  TP_TRY(tp_cloud_create(context, &particles, &surface->cloud));
  TP_TRY(tp_stage(context, "Markers"));
  return tp_markers_fit(context, &surface->arena, &surface->cloud->frame, &surface->wall,
                        accelerations, &surface->markers);
}

/* Explains a failure by the units, if the wall and the particles plainly do not belong together. */
static tp_status blame_units(tp_context *context, const tp_surface *surface, tp_status status) {
  const double ratio = tp_surface_size(surface, 1) / tp_surface_size(surface, 0);
  return status == TP_ERROR_INPUT && isfinite(ratio) && ratio > 0 && (ratio > 100 || ratio < 0.01)
             ? tp_surface_fail_apart(context, surface, "The surface misses the particles")
             : status;
}

static tp_status build(tp_context *context, const tp_cloud_input *particles,
                       const double *accelerations, tp_wetted_sides sides, tp_surface *surface) {
  tp_cloud_destroy(surface->cloud);
  surface->cloud = NULL;
  TP_TRY(blame_units(context, surface, tp_cloud_create(context, particles, &surface->cloud)));
  TP_TRY(tp_stage(context, "Surface"));
  TP_TRY(tp_support_measure(context, surface->cloud, &surface->support));
  if (tp_surface_size(surface, 1) < 0.25 * surface->support.spacing) {
    return tp_surface_fail_apart(context, surface,
                                 "The surface misses the particles, being far smaller than the "
                                 "gaps between them");
  }
  TP_TRY(tp_shell_connect(context, &surface->arena, &surface->support, &surface->wall,
                          accelerations, &surface->shell));
  return tp_shell_orient(context, sides, &surface->shell);
}

typedef struct {
  const tp_shell *shell;
  double *depths; /* [node_count] */
} sounding;

static bool sound(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const sounding *s = shared;
  tp_clearing clearing = {0};
  for (size_t i = first; i < end; i++) {
    s->depths[i] =
        tp_shell_depth(s->shell, s->shell->support->cloud->viewpoints + 3 * i, &clearing);
  }
  return true;
}

/* The cloud leaves out what is inside a closed body; an open wall has a solid side too. */
static tp_status find_strays(tp_context *context, tp_surface *surface, bool *usable) {
  const tp_cloud *cloud = surface->cloud;
  sounding s = {&surface->shell, TP_NEW(&surface->arena, double, cloud->node_count)};
  if (!s.depths) {
    return TP_OUT_OF_MEMORY(context);
  }
  TP_TRY(tp_parallel_for(context, cloud->node_count, 1024, sound, &s));
  for (size_t i = 0; i < cloud->sample_count; i++) {
    const tp_index node = cloud->node_of_sample[i];
    if (node != TP_NONE && s.depths[node] > 0) {
      usable[i] = false;
      surface->stray_count++;
      surface->grazing_count += s.depths[node] < 0.25 * surface->support.spacing;
    }
  }
  return TP_OK;
}

static tp_status prepare(tp_context *context, const tp_surface_input *input, tp_surface *surface) {
  copy_input(input, surface);
  bool *usable = TP_NEW(&surface->arena, bool, input->count);
  if (surface->arena.failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  surface->source = input->source;
  tp_gradient_source source = input->source;
  TP_TRY(tp_particle_source(context, input->count, &input->data, &source, usable));
  for (size_t i = 0; input->usable && i < input->count; i++) {
    usable[i] = usable[i] && input->usable[i];
    surface->masked_count += !input->usable[i];
  }
  measure_extent(input->count, input->positions, surface->extents[0]);
  measure_extent(input->wall.point_count, input->wall.points, surface->extents[1]);
  if (!isfinite(tp_surface_size(surface, 1))) {
    return TP_FAIL(context, TP_ERROR_INPUT,
                   "Surface has no finite point. Connect a mesh, a polyline or surface markers.");
  }
  const tp_cloud_input particles = {input->count, input->positions, usable, &surface->wall};
  const double *accelerations = input->wall_accelerations;
  surface->from_markers = input->wall.triangle_count + input->wall.segment_count == 0;
  if (surface->from_markers) {
    TP_TRY(fit_markers(context, particles, surface, &accelerations));
  }
  TP_TRY(build(context, &particles, accelerations, input->sides, surface));
  TP_TRY(find_strays(context, surface, usable));
  if (surface->stray_count > 0) {
    TP_TRY(build(context, &particles, accelerations, input->sides, surface));
  }
  tp_wall_velocities moving = {NULL, &surface->wall, input->data.wall_velocities};
  TP_TRY(tp_wall_velocities_keep(context, &surface->arena, &moving));
  surface->data.walls = moving.mesh;
  surface->data.wall_velocities = moving.velocities;
  if (!surface->from_markers) {
    /* They are the caller's, and the shell has replaced them. */
    surface->wall.triangles = surface->wall.segments = NULL;
  }
  return tp_stage(context, NULL);
}

tp_status tp_surface_create(tp_context *context, const tp_surface_input *input,
                            tp_surface **surface) {
  *surface = NULL;
  if ((unsigned)input->sides > TP_SIDES_BOTH) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT, "Wetted Sides is %d. Choose Automatic, One or Both.",
                   (int)input->sides);
  }
  tp_arena arena = {0};
  tp_surface *made = TP_NEW(&arena, tp_surface, 1);
  if (!made) {
    return TP_OUT_OF_MEMORY(context);
  }
  made->arena = arena;
  const tp_status status = prepare(context, input, made);
  if (status == TP_OK) {
    *surface = made;
  } else {
    tp_surface_destroy(made);
  }
  return status;
}

void tp_surface_destroy(tp_surface *surface) {
  if (surface) {
    tp_pressure_destroy(surface->pressure);
    tp_network_destroy(surface->network);
    tp_cloud_destroy(surface->cloud);
    tp_arena_release(&surface->results);
    tp_arena_release(&surface->arena);
  }
}
