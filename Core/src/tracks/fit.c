/* Fits every track through the frame in focus. */
#include "base/parallel.h"
#include "base/vector.h"
#include "tracks/learn.h"
#include "tracks/neighbours.h"
#include "tracks/repair.h"
#include "tracks/stored.h"

/* Tracks are gathered in blocks that fit the cache. */
enum { BLOCK = 32, CHUNK = 32 * BLOCK };

typedef enum {
  LEFT_OUT,
  FITTED,
  FITTED_AFTER_CUT = 2,
  FITTED_WITHOUT_FOCUS = 4,
  FITTED_SHORT = 8
} outcome_flags;

/* Until they are compacted, the arrays are indexed by the frame's rows. */
typedef struct {
  tp_track_fit view;
  tp_arena arena;
  tp_index *rows;
  double *values[TP_DERIVATIVES], *deviations[TP_DERIVATIVES];
  double noise; /* the RMS length of a position's error */
} fit_store;

typedef struct {
  const tp_recording *recording;
  tp_arena arena;
  tp_spans spans;
  tp_smoother smoother;
  tp_track *tracks;      /* [threads][BLOCK + 1] */
  tp_analysis *analyses; /* [threads] */
  uint8_t *outcomes;     /* [rows] */
  tp_detail *details;    /* [rows], compacted like the fit; NULL for polynomials */
  fit_store *store;
} fitter;

/* The expected squared error of any estimate is its squared distance from the posterior mean plus
 * the posterior variance. */
static void replace_by_polynomial(const tp_recording *recording, const tp_track *track,
                                  tp_motion *motion) {
  tp_motion polynomial;
  tp_polynomial_fit(&recording->window, track, recording->options.polynomial_order,
                    recording->options.window_length, &polynomial);
  for (int k = 0; k < TP_DERIVATIVES; k++) {
    const tp_lanes change = polynomial.value[k] - motion->value[k];
    motion->variance[k] += change * change;
    motion->value[k] = polynomial.value[k];
  }
}

static bool store_motion(const fitter *f, size_t entry, const tp_motion *motion) {
  const tp_track_frame *frame = tp_recording_focused(f->recording);
  const size_t at = 3 * (size_t)frame->rows[entry];
  const double rate = 1 / f->recording->window.interval;
  double scale = 1, sum = 0;
  for (int axis = 0; axis < 3; axis++) {
    sum += f->store->values[0][at + axis] =
        frame->positions[3 * entry + axis] + motion->value[0][axis];
  }
  for (int k = 1; k < TP_DERIVATIVES; k++) {
    scale *= rate;
    for (int axis = 0; axis < 3; axis++) {
      sum += f->store->values[k][at + axis] = scale * motion->value[k][axis];
      sum += f->store->deviations[k][at + axis] = scale * sqrt(motion->variance[k][axis]);
    }
  }
  return isfinite(sum);
}

static double noise_distance(const tp_position_noise *noise) {
  return sqrt(TP_LANE_SUM(noise->deviations * noise->deviations));
}

static tp_detail detail_of(const fitter *f, const tp_track *track, tp_analysis *analysis,
                           const tp_motion *motion) {
  const double scale = 1 / noise_distance(&f->smoother.noise), largest = 1e30;
  const double variance = scale * scale * TP_LANE_SUM(motion->variance[2]);
  const int focus = f->recording->window.focus;
  tp_motion change;
  tp_smoother_detail(&f->smoother, analysis, &change);
  tp_position_noise_restore(&f->smoother.noise, &change);
  tp_detail detail = {.variance = (float)tp_max(tp_min(variance, largest), 1 / largest),
                      .before = (int16_t)(focus - track->first),
                      .after = (int16_t)(track->last - focus)};
  for (int k = 0; k < 6; k++) {
    const double value = scale * change.value[1 + k / 3][k % 3];
    detail.values[k / 3][k % 3] = fabs(value) < largest ? (float)value : 0;
  }
  return detail;
}

static bool fit_track(fitter *f, int thread, size_t entry, const tp_track *track) {
  const tp_recording *recording = f->recording;
  const tp_index row = tp_recording_focused(recording)->rows[entry];
  tp_track near = *track, *whitened = f->tracks + (size_t)thread * (BLOCK + 1) + BLOCK;
  tp_track_clip(&recording->window, f->spans.first, f->spans.last, &near);
  if (track->count < recording->options.minimum_track_length || near.count < TP_PARABOLA_TERMS) {
    return true;
  }
  tp_repairs repairs;
  tp_motion motion;
  tp_position_noise_whiten(&f->smoother.noise, &near, whitened);
  if (!tp_analyse_repaired(&f->smoother, whitened, f->analyses + thread, &repairs)) {
    return false;
  }
  tp_smoother_motion(&f->smoother, f->analyses + thread, &motion);
  tp_position_noise_restore(&f->smoother.noise, &motion);
  if (f->details) {
    f->details[row] = detail_of(f, whitened, f->analyses + thread, &motion);
  } else {
    replace_by_polynomial(recording, track, &motion);
    repairs = (tp_repairs){0};
  }
  if (store_motion(f, entry, &motion)) {
    f->outcomes[row] = FITTED | (repairs.cut ? FITTED_AFTER_CUT : 0) |
                       (repairs.focus_replaced ? FITTED_WITHOUT_FOCUS : 0) |
                       (track->count < 9 ? FITTED_SHORT : 0);
  }
  return true;
}

static bool fit_entries(void *shared, int thread, size_t first, size_t end) {
  fitter *f = shared;
  tp_track *block = f->tracks + (size_t)thread * (BLOCK + 1);
  tp_cursors cursors = {0};
  for (; first < end; first += BLOCK) {
    const size_t count = end - first < BLOCK ? end - first : BLOCK;
    tp_recording_gather(f->recording, first, count, &cursors, block);
    for (size_t i = 0; i < count; i++) {
      if (!fit_track(f, thread, first + i, block + i)) {
        return false;
      }
    }
  }
  return true;
}

static void compact(tp_context *context, const fitter *f) {
  fit_store *store = f->store;
  size_t count = 0, cut = 0, replaced = 0, short_count = 0;
  for (size_t row = 0; row < tp_recording_focused(f->recording)->row_count; row++) {
    if (f->outcomes[row] == LEFT_OUT) {
      continue;
    }
    for (int k = 0; count < row && k < TP_DERIVATIVES; k++) {
      tp_copy(store->values[k] + 3 * row, store->values[k] + 3 * count);
      if (k > 0) {
        tp_copy(store->deviations[k] + 3 * row, store->deviations[k] + 3 * count);
      }
    }
    if (f->details) {
      f->details[count] = f->details[row];
    }
    cut += (f->outcomes[row] & FITTED_AFTER_CUT) != 0;
    replaced += (f->outcomes[row] & FITTED_WITHOUT_FOCUS) != 0;
    short_count += (f->outcomes[row] & FITTED_SHORT) != 0;
    store->rows[count++] = (tp_index)row;
  }
  const bool known = f->smoother.noise.known;
  store->view = (tp_track_fit){count,
                               store->rows,
                               store->values[0],
                               store->values[1],
                               store->values[2],
                               known ? store->deviations[1] : NULL,
                               known ? store->deviations[2] : NULL};
  tp_note_number(context, "TracksShort", (double)short_count);
  tp_note_number(context, "TracksCutAtJumps", (double)cut);
  tp_note_number(context, "BadPositionsReplaced", (double)replaced);
}

static void report_noise(tp_context *context, const tp_position_noise *noise) {
  static const char *const names[] = {"PositionNoiseX", "PositionNoiseY", "PositionNoiseZ"};
  if (!noise->known) {
    tp_warn(context,
            "No track has the four positions that it takes to estimate noise, so the output has "
            "no uncertainties. Use longer tracks to get them.");
    return;
  }
  tp_motion unit = {.variance = {{1, 1, 1}}};
  tp_position_noise_restore(noise, &unit);
  for (int axis = 0; axis < 3; axis++) {
    tp_note_number(context, names[axis], sqrt(unit.variance[0][axis]));
  }
}

static tp_status report(tp_context *context, const fitter *f) {
  const tp_track_frame *frame = tp_recording_focused(f->recording);
  const int least = f->recording->options.minimum_track_length;
  const size_t fitted = f->store->view.count;
  if (fitted == 0 && frame->ambiguous_count > frame->count) {
    return TP_FAIL(
        context, TP_ERROR_INPUT,
        "Many particles of this frame share one track id. Choose the array that numbers the "
        "tracks as Track Id Array, and fit separate runs separately.");
  }
  if (fitted == 0 && frame->row_count > 0) {
    return TP_FAIL(
        context, TP_ERROR_INPUT,
        "None of the %zu particles in this frame is on a track of %d positions. Lower Minimum "
        "Track Length, or check that a particle keeps its id from frame to frame.",
        frame->row_count, least);
  }
  if (frame->ambiguous_count > 0) {
    tp_warn(context,
            "Particles that share their track id with another at a different position in the same "
            "frame were left out; RowsUntracked counts them. Check the Track Id Array.");
  }
  tp_note_number(context, "TracksFitted", (double)fitted);
  tp_note_number(context, "TracksTooShort", (double)(frame->count - fitted));
  tp_note_number(context, "RowsUntracked",
                 (double)(frame->untracked_count + frame->ambiguous_count));
  tp_note_number(context, "RowsRepeated", (double)frame->repeated_count);
  tp_note_number(context, "MinimumTrackLength", least);
  const double before = f->recording->first + f->recording->window.focus;
  tp_note_number(context, "FramesToEnd",
                 tp_min(before, (double)f->recording->frame_count - 1 - before));
  tp_note_number(context, "FrameInterval", f->recording->window.interval);
  if (fitted > 0) {
    report_noise(context, &f->smoother.noise);
  }
  return TP_OK;
}

static bool allocate(tp_context *context, fitter *f) {
  const size_t rows = tp_recording_focused(f->recording)->row_count, threads = tp_threads(context);
  fit_store *store = f->store;
  store->rows = TP_NEW(&store->arena, tp_index, rows);
  for (int k = 0; k < TP_DERIVATIVES; k++) {
    store->values[k] = TP_NEW(&store->arena, double, 3 * rows);
    store->deviations[k] = k > 0 ? TP_NEW(&store->arena, double, 3 * rows) : NULL;
  }
  f->tracks = tp_tracks_allocate(&f->arena, &f->recording->window, threads * (BLOCK + 1));
  f->analyses = TP_NEW(&f->arena, tp_analysis, threads);
  f->outcomes = TP_NEW(&f->arena, uint8_t, rows);
  if (f->recording->options.method == TP_FIT_AUTOMATIC) {
    f->details = TP_NEW(&f->arena, tp_detail, rows);
  }
  return !store->arena.failed && !f->arena.failed &&
         tp_spans_start(&f->recording->window, f->recording->smoothing_reach, &f->spans);
}

static tp_status run(tp_context *context, fitter *f) {
  if (!allocate(context, f)) {
    return TP_OUT_OF_MEMORY(context);
  }
  TP_TRY(tp_stage(context, "LearnSmoothing"));
  TP_TRY(tp_smoother_learn(context, f->recording, &f->spans, &f->smoother));
  TP_TRY(tp_stage(context, "FitTracks"));
  TP_TRY(
      tp_parallel_for(context, tp_recording_focused(f->recording)->count, CHUNK, fit_entries, f));
  compact(context, f);
  TP_TRY(report(context, f));
  if (f->details) {
    const double noise = f->store->noise = noise_distance(&f->smoother.noise),
                 rate = 1 / f->recording->window.interval;
    TP_TRY(tp_stage(context, "CompareNeighbours"));
    TP_TRY(tp_restore_shared_detail(context, f->store->view.count, f->store->values[0], f->details,
                                    noise, (double[]){noise * rate, noise * rate * rate},
                                    f->store->values + 1));
  }
  return tp_stage(context, NULL);
}

tp_status tp_track_fit_create(tp_context *context, const tp_recording *recording,
                              tp_track_fit **fit) {
  *fit = NULL;
  TP_TRY(tp_recording_check_loaded(context, recording));
  tp_arena arena = {0};
  fitter f = {.recording = recording, .store = TP_NEW(&arena, fit_store, 1)};
  if (!f.store) {
    return TP_OUT_OF_MEMORY(context);
  }
  f.store->arena = arena;
  const tp_status status = run(context, &f);
  tp_arena_release(&f.smoother.arena);
  tp_arena_release(&f.spans.arena);
  tp_arena_release(&f.arena);
  if (status == TP_OK) {
    *fit = &f.store->view;
  } else {
    tp_track_fit_destroy(&f.store->view);
  }
  return status;
}

tp_status tp_track_fit_offer_stored(tp_context *context, const tp_recording *recording,
                                    const double *velocities, const double *accelerations,
                                    tp_track_fit *fit) {
  fit_store *store = (fit_store *)fit;
  bool better = false;
  TP_TRY(tp_recording_check_loaded(context, recording));
  if (velocities && accelerations && recording->options.method == TP_FIT_AUTOMATIC) {
    TP_TRY(tp_judge_stored(context, tp_recording_focused(recording), fit, store->noise, velocities,
                           accelerations, &better));
  }
  tp_note_text(context, "Derivatives", better ? "Stored" : "Fitted");
  if (!better) {
    return TP_OK;
  }
  for (size_t i = 0; i < fit->count; i++) {
    tp_copy(velocities + 3 * (size_t)fit->rows[i], store->values[1] + 3 * i);
    tp_copy(accelerations + 3 * (size_t)fit->rows[i], store->values[2] + 3 * i);
  }
  fit->velocity_uncertainties = fit->acceleration_uncertainties = NULL;
  tp_warn(context,
          "The positions are too coarse to differentiate, so the input's own velocities and "
          "accelerations, which agree with them, were kept. Export the positions with more digits, "
          "or set Method to Polynomial to fit them anyway.");
  return TP_OK;
}

void tp_track_fit_destroy(tp_track_fit *fit) {
  if (fit) {
    tp_arena_release(&((fit_store *)fit)->arena);
  }
}
