#include "trackpressure/assimilation.h"

#include <string.h>

#include "assimilation/estimate.h"
#include "assimilation/report.h"
#include "base/vector.h"

static const double LEAST_EFFORT = 0.1, MOST_EFFORT = 10;
/* A wall this much slower than the particles counts as at rest. */
static const double RESTING_SHARE = 0.01;

struct tp_assimilation {
  tp_arena arena;
  tp_footage footage;
  tp_index focus;
  int window_length; /* 0 until the recording's middle has been surveyed */

  /* The windows that were used last, and what they were fitted with. */
  tp_assimilated_window *windows[2];
  tp_arena wall_arena;
  tp_wall_mesh walls;
  double viscosity, effort;

  /* The last solution. */
  tp_instant instant;
  int estimate_count;
  tp_estimate estimates[2];
  double weights[2];
};

tp_assimilation_options tp_assimilation_options_default(void) {
  return (tp_assimilation_options){.fluid = tp_fluid_default(), .effort = 1};
}

tp_status tp_assimilation_options_check(tp_context *context,
                                        const tp_assimilation_options *options) {
  if (!(options->effort >= LEAST_EFFORT && options->effort <= MOST_EFFORT)) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT, "Effort is %g. Set a value from %g to %g.",
                   options->effort, LEAST_EFFORT, MOST_EFFORT);
  }
  TP_TRY(tp_fluid_check(context, &options->fluid));
  return tp_reference_check(context, &options->reference);
}

tp_status tp_assimilation_create(tp_context *context, size_t frame_count, const double *times,
                                 tp_assimilation **assimilation) {
  *assimilation = NULL;
  tp_recording *checked = NULL;
  TP_TRY(tp_recording_create(context, frame_count, times, &checked));
  tp_recording_destroy(checked);
  tp_arena arena = {0};
  tp_assimilation *made = TP_NEW(&arena, tp_assimilation, 1);
  double *copy = TP_NEW(&arena, double, frame_count);
  tp_raw_frame *frames = TP_NEW(&arena, tp_raw_frame, frame_count);
  if (arena.failed) {
    tp_arena_release(&arena);
    return TP_OUT_OF_MEMORY(context);
  }
  memcpy(copy, times, frame_count * sizeof *times);
  *made = (tp_assimilation){
      .arena = arena, .footage = {(tp_index)frame_count, copy, frames}, .focus = TP_NONE};
  *assimilation = made;
  return TP_OK;
}

static void forget_solution(tp_assimilation *a) {
  tp_estimate_release(&a->estimates[0]);
  tp_estimate_release(&a->estimates[1]);
  tp_instant_release(&a->instant);
  a->estimate_count = 0;
}

static void forget_windows(tp_assimilation *a) {
  for (int i = 0; i < 2; i++) {
    tp_window_destroy(a->windows[i]);
    a->windows[i] = NULL;
  }
  tp_arena_release(&a->wall_arena);
  a->walls = (tp_wall_mesh){0};
}

void tp_assimilation_destroy(tp_assimilation *assimilation) {
  if (assimilation) {
    forget_solution(assimilation);
    forget_windows(assimilation);
    for (tp_index frame = 0; frame < assimilation->footage.frame_count; frame++) {
      tp_raw_frame_release(&assimilation->footage.frames[frame]);
    }
    tp_arena arena = assimilation->arena;
    tp_arena_release(&arena);
  }
}

static bool within(tp_index frame, tp_index centre, int reach) {
  return frame - centre <= reach && centre - frame <= reach;
}

static bool is_needed(const tp_assimilation *a, tp_index frame) {
  const int reach = tp_footage_fit_reach();
  if (a->focus == TP_NONE) {
    return false;
  }
  if (a->window_length == 0) {
    return within(frame, a->footage.frame_count / 2, reach) ||
           within(frame, a->focus, TP_MOST_WINDOW_FRAMES + reach);
  }
  const tp_window_choice choice =
      tp_schedule_choose(a->footage.frame_count, a->window_length, a->focus);
  bool needed = within(frame, a->focus, reach);
  for (int i = 0; i < choice.count; i++) {
    const tp_window_span *span = &choice.spans[i];
    needed = needed || within(frame, span->centre, reach) ||
             (frame >= span->first && frame - span->first < span->frame_count);
  }
  return needed;
}

static void drop_unneeded(const tp_assimilation *a) {
  for (tp_index frame = 0; frame < a->footage.frame_count; frame++) {
    if (a->footage.frames[frame].ids && !is_needed(a, frame)) {
      tp_raw_frame_release(&a->footage.frames[frame]);
    }
  }
}

tp_status tp_assimilation_focus(tp_context *context, tp_assimilation *assimilation,
                                tp_index frame) {
  if (frame < 0 || frame >= assimilation->footage.frame_count) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT, "There is no frame %d. Choose one from 0 to %d.",
                   (int)frame, (int)assimilation->footage.frame_count - 1);
  }
  forget_solution(assimilation);
  assimilation->focus = frame;
  drop_unneeded(assimilation);
  return TP_OK;
}

tp_index tp_assimilation_next_missing(const tp_assimilation *assimilation, tp_index previous) {
  for (tp_index frame = previous < 0 ? 0 : previous + 1; frame < assimilation->footage.frame_count;
       frame++) {
    if (!assimilation->footage.frames[frame].ids && is_needed(assimilation, frame)) {
      return frame;
    }
  }
  return TP_NONE;
}

tp_status tp_assimilation_load(tp_context *context, tp_assimilation *assimilation, tp_index frame,
                               size_t count, const int64_t *track_ids, const double *positions) {
  if (frame < 0 || frame >= assimilation->footage.frame_count || !is_needed(assimilation, frame)) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "Frame %d is not needed. Load those that tp_assimilation_next_missing names.",
                   (int)frame);
  }
  tp_raw_frame *raw = &assimilation->footage.frames[frame];
  if (!tp_raw_frame_allocate(raw, count)) {
    return TP_OUT_OF_MEMORY(context);
  }
  if (count > 0) {
    memcpy(raw->ids, track_ids, count * sizeof *track_ids);
    memcpy(raw->positions, positions, 3 * count * sizeof *positions);
  }
  return TP_OK;
}

/* Walls play no part, so the windows stay the same when they change. */
static tp_status choose_window_length(tp_context *context, tp_assimilation *a) {
  const tp_footage *footage = &a->footage;
  const tp_index middle = footage->frame_count / 2;
  tp_context *aside = tp_aside_create(context);
  tp_instant instant = {0};
  tp_survey survey = {0};
  tp_status status =
      aside ? tp_instant_init(aside, footage, middle, NULL, &instant) : TP_ERROR_MEMORY;
  if (status == TP_OK) {
    status = tp_survey_take(aside, &instant, &survey);
  }
  const double interval = status == TP_OK ? tp_context_number(aside, "FrameInterval") : NAN;
  tp_instant_release(&instant);
  TP_TRY(tp_aside_finish(context, aside, status == TP_ERROR_INPUT ? TP_OK : status));
  const double turnover = survey.speed > 0 ? survey.turnover * survey.length / survey.speed : NAN;
  a->window_length = tp_schedule_length(footage->frame_count, turnover / interval);
  drop_unneeded(a);
  return TP_OK;
}

static bool same_bytes(const void *a, const void *b, size_t size) {
  return size == 0 || memcmp(a, b, size) == 0;
}

static void *duplicate(tp_arena *arena, const void *source, size_t size) {
  void *copy = tp_arena_allocate(arena, size, 1);
  return copy && size ? memcpy(copy, source, size) : copy;
}

/* Forgets the windows if they were fitted with anything else. */
static tp_status adopt_settings(tp_context *context, tp_assimilation *a, const tp_wall_mesh *walls,
                                const tp_assimilation_options *options) {
  const tp_wall_mesh given = walls ? *walls : (tp_wall_mesh){0};
  const size_t points = 3 * given.point_count * sizeof(double);
  const size_t triangles = 3 * given.triangle_count * sizeof(tp_index);
  const size_t segments = 2 * given.segment_count * sizeof(tp_index);
  if (options->effort == a->effort && options->fluid.kinematic_viscosity == a->viscosity &&
      given.point_count == a->walls.point_count &&
      given.triangle_count == a->walls.triangle_count &&
      given.segment_count == a->walls.segment_count &&
      same_bytes(given.points, a->walls.points, points) &&
      same_bytes(given.triangles, a->walls.triangles, triangles) &&
      same_bytes(given.segments, a->walls.segments, segments)) {
    return TP_OK;
  }
  forget_windows(a);
  tp_wall_mesh copy = given;
  copy.points = duplicate(&a->wall_arena, given.points, points);
  copy.triangles = duplicate(&a->wall_arena, given.triangles, triangles);
  copy.segments = duplicate(&a->wall_arena, given.segments, segments);
  if (a->wall_arena.failed) {
    forget_windows(a);
    return TP_OUT_OF_MEMORY(context);
  }
  a->walls = copy;
  a->effort = options->effort;
  a->viscosity = options->fluid.kinematic_viscosity;
  return TP_OK;
}

static const tp_wall_mesh *walls_of(const tp_assimilation *a) {
  return a->walls.point_count ? &a->walls : NULL;
}

/* Puts the chosen windows first, and keeps one other in case the next step goes back. */
static tp_status provide_windows(tp_context *context, tp_assimilation *a,
                                 const tp_window_choice *choice) {
  bool swap = false;
  for (int i = 0; i < choice->count; i++) {
    swap = swap || (a->windows[1 - i] && a->windows[1 - i]->span.first == choice->spans[i].first);
  }
  if (swap) {
    tp_assimilated_window *first = a->windows[0];
    a->windows[0] = a->windows[1];
    a->windows[1] = first;
  }
  for (int i = 0; i < choice->count; i++) {
    if (!a->windows[i] || a->windows[i]->span.first != choice->spans[i].first) {
      tp_window_destroy(a->windows[i]);
      TP_TRY(tp_window_assimilate(context, &a->footage, choice->spans[i], walls_of(a), a->viscosity,
                                  a->effort, &a->windows[i]));
    }
  }
  return TP_OK;
}

/* From the rows of the frame to its particles, if the reference needs them. */
static tp_status gather_known(tp_context *context, tp_assimilation *a, const double *rows,
                              const tp_assimilation_options *options, const double **known) {
  const tp_track_fit *fit = a->instant.fit;
  if (rows && options->reference.mode == TP_REFERENCE_KNOWN_PRESSURE) {
    double *values = TP_NEW(&a->instant.arena, double, fit->count);
    if (!values) {
      return TP_OUT_OF_MEMORY(context);
    }
    for (size_t i = 0; i < fit->count; i++) {
      values[i] = rows[fit->rows[i]];
    }
    *known = values;
  }
  return TP_OK;
}

static tp_status make_estimates(tp_context *context, tp_assimilation *a,
                                const tp_window_choice *choice, const double *known,
                                const tp_assimilation_options *options) {
  double uncertainty = 0;
  int count = 0;
  for (int i = 0; i < choice->count; i++) {
    const tp_assimilated_window *window =
        a->windows[i]->verdict == TP_WINDOW_ASSIMILATED ? a->windows[i] : NULL;
    if (window || count == 0 || a->estimates[0].window) {
      TP_TRY(tp_stage(context, "Correct"));
      TP_TRY(tp_estimate_init(context, &a->footage, &a->instant, window, known, options,
                              &a->estimates[count]));
      a->weights[count++] = 0;
    }
    a->weights[count - 1] += choice->weights[i];
    uncertainty += choice->weights[i] * a->estimates[count - 1].relative_uncertainty;
  }
  a->estimate_count = count;
  tp_note_number(context, "RelativeUncertainty", uncertainty);
  return TP_OK;
}

static tp_status solve_in_windows(tp_context *context, tp_assimilation *a, const double *known,
                                  const tp_assimilation_options *options) {
  if (a->window_length == 0) {
    TP_TRY(tp_stage(context, "Survey"));
    TP_TRY(choose_window_length(context, a));
  }
  const tp_window_choice choice =
      tp_schedule_choose(a->footage.frame_count, a->window_length, a->focus);
  TP_TRY(provide_windows(context, a, &choice));
  TP_TRY(make_estimates(context, a, &choice, known, options));
  tp_windows_report(context, &choice, a->windows);
  return TP_OK;
}

static double mean_square(size_t count, const double *vectors) {
  double sum = 0;
  for (size_t i = 0; i < count; i++) {
    sum += tp_max(tp_dot(&vectors[3 * i], &vectors[3 * i]), 0) / (double)count;
  }
  return sum;
}

static bool walls_move(const tp_assimilation *a, const double *velocities) {
  const tp_track_fit *fit = a->instant.fit;
  return velocities && mean_square(a->walls.point_count, velocities) >
                           RESTING_SHARE * RESTING_SHARE * mean_square(fit->count, fit->velocities);
}

static tp_status solve_with_moving_walls(tp_context *context, tp_assimilation *a,
                                         const double *known,
                                         const tp_assimilation_options *options) {
  a->instant.wall_velocities = duplicate(&a->instant.arena, options->wall_velocities,
                                         3 * a->walls.point_count * sizeof(double));
  TP_TRY(a->instant.wall_velocities ? TP_OK : TP_OUT_OF_MEMORY(context));
  TP_TRY(tp_estimate_init(context, &a->footage, &a->instant, NULL, known, options, a->estimates));
  a->weights[0] = 1;
  a->estimate_count = 1;
  tp_moving_walls_report(context);
  return TP_OK;
}

tp_status tp_assimilation_solve(tp_context *context, tp_assimilation *a, const tp_wall_mesh *walls,
                                const double *known_pressure, size_t known_count,
                                const tp_assimilation_options *options,
                                tp_assimilated_particles *particles) {
  forget_solution(a);
  TP_TRY(tp_assimilation_options_check(context, options));
  if (a->focus == TP_NONE || tp_assimilation_next_missing(a, TP_NONE) != TP_NONE) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "Frames are missing. Focus on a frame, and load those that "
                   "tp_assimilation_next_missing names.");
  }
  if (options->reference.mode == TP_REFERENCE_KNOWN_PRESSURE &&
      (!known_pressure || known_count != a->footage.frames[a->focus].count)) {
    return TP_FAIL(
        context, TP_ERROR_INPUT,
        "The Reference is Known Pressure, but the particles have no such values. Choose a Known "
        "Pressure Array.");
  }
  TP_TRY(adopt_settings(context, a, walls, options));
  TP_TRY(tp_instant_init(context, &a->footage, a->focus, walls_of(a), &a->instant));
  tp_network_report(context, a->instant.network);
  const double *known = NULL;
  TP_TRY(gather_known(context, a, known_pressure, options, &known));
  TP_TRY(walls_move(a, options->wall_velocities)
             ? solve_with_moving_walls(context, a, known, options)
             : solve_in_windows(context, a, known, options));
  tp_doubts_report(context, &a->instant, &options->fluid);
  const tp_track_fit *fit = a->instant.fit;
  *particles = (tp_assimilated_particles){fit->count, fit->rows, a->instant.ids, fit->positions,
                                          a->instant.network};
  return tp_stage(context, NULL);
}

static void add_weighted(size_t count, double weight, const double *values, bool first,
                         double *sum) {
  for (size_t i = 0; i < count; i++) {
    sum[i] = (first ? 0 : sum[i]) + weight * values[i];
  }
}

tp_status tp_assimilation_evaluate(tp_context *context, tp_assimilation *a, size_t count,
                                   const double *points, const tp_assimilated_values *values) {
  if (a->estimate_count == 0 || (!points && count != a->instant.fit->count)) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "There is no solution with %zu particles. Call tp_assimilation_solve first.",
                   count);
  }
  tp_arena arena = {0};
  const tp_assimilated_values probed = tp_values_allocate(&arena, points ? count : 0);
  tp_status status = arena.failed ? TP_OUT_OF_MEMORY(context) : TP_OK;
  for (int i = 0; status == TP_OK && i < a->estimate_count; i++) {
    const tp_assimilated_values *part = points ? &probed : &a->estimates[i].at_particles;
    if (points) {
      status = tp_estimate_evaluate(context, &a->estimates[i], count, points, part);
    }
    add_weighted(count, a->weights[i], part->pressure, i == 0, values->pressure);
    add_weighted(count, a->weights[i], part->q_criterion, i == 0, values->q_criterion);
    add_weighted(3 * count, a->weights[i], part->velocities, i == 0, values->velocities);
    add_weighted(3 * count, a->weights[i], part->accelerations, i == 0, values->accelerations);
    add_weighted(3 * count, a->weights[i], part->vorticity, i == 0, values->vorticity);
    for (size_t j = 0; j < count; j++) {
      values->regions[j] = isfinite(values->pressure[j]) ? part->regions[j] : TP_NONE;
    }
  }
  tp_arena_release(&arena);
  return status;
}
