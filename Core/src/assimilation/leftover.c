/* There are two estimates, with different errors. The residual paths, fitted as if they were
 * tracks, are so smooth that the fit averages most noise away, but also any brief error of the
 * flow. The track's own fit less the flow sees such errors, but has all of that fit's noise and
 * bias. */
#include "assimilation/leftover.h"

#include "base/vector.h"
#include "network/walls.h"

/* They count equally, except in a boundary layer, where the bias of a track's fit is large. */
static const double TRACK_FIT_SHARE = 0.5;

/* The part of a track that includes a frame of the window, or NULL. Paths ascend by id. */
static const tp_path *find_path(const tp_paths *paths, size_t track_count, int64_t id, int frame) {
  size_t low = 0;
  for (size_t high = track_count; low < high;) {
    const size_t middle = (low + high) / 2;
    if (paths->paths[middle].id < id) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  for (; low < track_count && paths->paths[low].id == id; low++) {
    const tp_path *path = &paths->paths[low];
    if (paths->frames[path->first] <= frame &&
        frame <= paths->frames[path->first + path->count - 1]) {
      return path;
    }
  }
  return NULL;
}

/* Row i of each frame is particle i, at its place in the instant plus its residual. */
static bool record_residuals(const tp_instant *instant, const tp_assimilated_window *window,
                             tp_raw_frame *frames) {
  const tp_paths *paths = &window->paths;
  for (int frame = 0; frame < paths->frame_count; frame++) {
    if (!tp_raw_frame_allocate(&frames[frame], instant->fit->count)) {
      return false;
    }
    for (size_t i = 0; i < instant->fit->count; i++) {
      frames[frame].ids[i] = TP_NONE;
    }
  }
  for (size_t i = 0; i < instant->fit->count; i++) {
    const tp_path *path = find_path(paths, paths->count - window->setting.wall_point_count,
                                    instant->ids[i], instant->frame - window->span.first);
    for (int j = 0; path && j < path->count; j++) {
      const tp_lanes *residual = &window->residuals[path->first + j];
      tp_raw_frame *frame = &frames[paths->frames[path->first + j]];
      double offset[3] = {(*residual)[0], (*residual)[1], (*residual)[2]};
      tp_frame_vector_to_world(&window->survey.frame, offset, offset);
      tp_add_scaled(&instant->fit->positions[3 * i], window->survey.length, offset,
                    &frame->positions[3 * i]);
      frame->ids[i] = (int64_t)i;
    }
  }
  return true;
}

static void subtract_readings(const tp_track_fit *fit, const tp_flow_reading *readings,
                              const tp_leftover *leftover) {
  for (size_t i = 0; i < fit->count; i++) {
    double acceleration[3];
    tp_flow_acceleration(&readings[i], acceleration);
    tp_subtract(&fit->accelerations[3 * i], acceleration, &leftover->accelerations[3 * i]);
    tp_subtract(&fit->velocities[3 * i], readings[i].velocity, &leftover->velocities[3 * i]);
    if (fit->acceleration_uncertainties) {
      tp_copy(&fit->acceleration_uncertainties[3 * i], &leftover->uncertainties[3 * i]);
    }
  }
}

static bool near_wall(const tp_instant *instant, const tp_assimilated_window *window, size_t i) {
  double local[3];
  tp_wall_point wall;
  tp_frame_point_to_local(&instant->cloud->frame, &instant->fit->positions[3 * i], local);
  return tp_walls_nearest(instant->cloud->walls, local, TP_WALL_LAYER * window->survey.length,
                          &wall);
}

tp_status tp_leftover_find(tp_context *context, tp_arena *arena, const tp_footage *footage,
                           const tp_instant *instant, const tp_assimilated_window *window,
                           const tp_flow_reading *readings, tp_leftover *leftover) {
  const size_t size = 3 * instant->fit->count;
  *leftover =
      (tp_leftover){TP_NEW(arena, double, size), TP_NEW(arena, double, size),
                    instant->fit->acceleration_uncertainties ? TP_NEW(arena, double, size) : NULL};
  tp_raw_frame frames[TP_MOST_WINDOW_FRAMES] = {{0}};
  const tp_footage residuals = {window->span.frame_count, footage->times + window->span.first,
                                frames};
  tp_track_fit *fit = NULL;
  tp_status status =
      !arena->failed && record_residuals(instant, window, frames)
          ? tp_footage_fit(context, &residuals, instant->frame - window->span.first, &fit)
          : TP_OUT_OF_MEMORY(context);
  if (status == TP_OK || status == TP_ERROR_INPUT /* every path is too short */) {
    subtract_readings(instant->fit, readings, leftover);
    status = TP_OK;
  }
  for (size_t j = 0; status == TP_OK && fit && j < fit->count; j++) {
    const size_t i = fit->rows[j];
    tp_copy(&fit->velocities[3 * j], &leftover->velocities[3 * i]);
    double *acceleration = &leftover->accelerations[3 * i];
    const double share = near_wall(instant, window, i) ? 0 : TRACK_FIT_SHARE;
    tp_scale(share, acceleration, acceleration);
    tp_add_scaled(acceleration, 1 - share, &fit->accelerations[3 * j], acceleration);
    /* The residual follows the particle, which the missed velocity carries across the flow. */
    for (int axis = 0; axis < 3; axis++) {
      acceleration[axis] +=
          (1 - share) * tp_dot(readings[i].velocity_gradient[axis], &fit->velocities[3 * j]);
    }
    if (leftover->uncertainties && fit->acceleration_uncertainties) {
      double *deviations = &leftover->uncertainties[3 * i];
      tp_scale(share, deviations, deviations);
      tp_add_scaled(deviations, 1 - share, &fit->acceleration_uncertainties[3 * j], deviations);
    }
  }
  tp_track_fit_destroy(fit);
  for (int frame = 0; frame < window->span.frame_count; frame++) {
    tp_raw_frame_release(&frames[frame]);
  }
  return status;
}
