/* Welch's power spectral density of signals with missing values. */
#include <math.h>
#include <string.h>

#include "base/context.h"
#include "base/statistics.h"
#include "statistics/fourier.h"
#include "trackpressure/statistics.h"

enum { USUAL_SEGMENT = 256, SHORTEST_SEGMENT = 4 };
/* A time may miss its place by this share of a step, as times printed with few digits do. */
static const double time_slack = 0.1;
/* Bridging a gap damps the high frequencies, by about twice the share that is bridged. */
static const double most_bridged = 0.1;
/* Steps that fill less of their span than this are bursts, not one series with gaps. */
static const double least_filled = 0.01;

typedef struct {
  tp_spectra spectra;
  tp_arena arena;
} owned_spectra;

typedef struct {
  size_t slot_count, length;
  double interval;
  double *signal;           /* [slot_count], NaN where missing */
  double *window, *segment; /* [length] */
  tp_dft fourier;
} welch_work;

/* Finds each step's slot on an even time axis. False if there is no such axis. */
static bool find_slots(const tp_histories *histories, double *scratch, size_t *slots,
                       double *interval) {
  const size_t last = histories->step_count - 1;
  const double *times = histories->times;
  for (size_t i = 0; i < last; i++) {
    scratch[i] = times[i + 1] - times[i];
    if (!(scratch[i] > 0 && isfinite(scratch[i]))) {
      return false;
    }
  }
  const double usual = tp_quantile(scratch, last, 0.25);
  if ((double)last * usual < least_filled * (times[last] - times[0])) {
    return false;
  }
  for (size_t i = 0; i < last; i++) {
    slots[i + 1] = slots[i] + (size_t)fmax(1, round((times[i + 1] - times[i]) / usual));
  }
  *interval = (times[last] - times[0]) / (double)slots[last];
  for (size_t i = 0; i <= last; i++) {
    if (fabs((times[i] - times[0]) / *interval - (double)slots[i]) > time_slack) {
      return false;
    }
  }
  return true;
}

/* Joins the values round each gap by a line, and holds the first and last. Returns the count. */
static size_t bridge_gaps(size_t length, double *values) {
  size_t bridged = 0;
  for (size_t first = 0, end = 0; first < length; first = end + 1) {
    for (end = first; end < length && !isfinite(values[end]); end++) {
      bridged++;
    }
    const double after = end < length ? values[end] : first > 0 ? values[first - 1] : NAN;
    const double before = first > 0 ? values[first - 1] : after;
    for (size_t i = first; i < end; i++) {
      values[i] = before + (after - before) * (double)(i + 1 - first) / (double)(end + 1 - first);
    }
  }
  return bridged;
}

static void add_periodogram(welch_work *work, double *density) {
  const size_t length = work->length;
  double mean = 0, energy = 0;
  for (size_t i = 0; i < length; i++) {
    mean += work->segment[i] / (double)length;
    energy += work->window[i] * work->window[i];
  }
  for (size_t i = 0; i < length; i++) {
    work->segment[i] = (work->segment[i] - mean) * work->window[i];
  }
  const tp_phasor *modes = tp_dft_transform(&work->fourier, work->segment);
  for (size_t k = 0; 2 * k <= length; k++) {
    const double sides = k == 0 || 2 * k == length ? 1 : 2;
    const double power = modes[k].real * modes[k].real + modes[k].imaginary * modes[k].imaginary;
    density[k] += sides * power * work->interval / energy;
  }
}

/* Adds the segments that lack at most `tolerated` values, and counts them. */
static size_t add_segments(welch_work *work, size_t tolerated, double *density) {
  const size_t length = work->length;
  size_t used = 0;
  for (size_t first = 0; first + length <= work->slot_count; first += length - length / 2) {
    memcpy(work->segment, work->signal + first, length * sizeof(double));
    if (bridge_gaps(length, work->segment) <= tolerated) {
      add_periodogram(work, density);
      used++;
    }
  }
  return used;
}

static void estimate(tp_context *context, welch_work *work, size_t signal, double *density) {
  size_t used = add_segments(work, 0, density);
  if (used == 0) {
    used = add_segments(work, (size_t)(most_bridged * (double)work->length), density);
    tp_warn(context, "Tap %zu has gaps in every segment of %zu steps, so %s. Lower Segment Length.",
            signal, work->length,
            used > 0 ? "they were bridged, which damps high frequencies" : "it has no spectrum");
  }
  for (size_t k = 0; 2 * k <= work->length; k++) {
    density[k] = used > 0 ? density[k] / (double)used : NAN;
  }
}

static tp_status fill_spectra(tp_context *context, const tp_histories *histories, size_t length,
                              tp_arena *scratch, owned_spectra *made) {
  const size_t steps = histories->step_count, signals = histories->signal_count;
  size_t *slots = TP_NEW(scratch, size_t, steps);
  double *intervals = TP_NEW(scratch, double, steps);
  if (scratch->failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  welch_work work = {0};
  if (steps < SHORTEST_SEGMENT || !find_slots(histories, intervals, slots, &work.interval)) {
    tp_warn(context, "There are no spectra: they need at least %d evenly spaced time steps.",
            SHORTEST_SEGMENT);
    return TP_OK;
  }
  work.slot_count = slots[steps - 1] + 1;
  length = work.length = length < work.slot_count ? length : work.slot_count;
  work.signal = TP_NEW(scratch, double, work.slot_count);
  work.window = TP_NEW(scratch, double, length);
  work.segment = TP_NEW(scratch, double, length);
  work.fourier = tp_dft_plan(scratch, length);
  const size_t count = length / 2 + 1;
  double *frequencies = TP_NEW(&made->arena, double, count);
  double *densities = TP_NEW(&made->arena, double, count *signals);
  if (scratch->failed || made->arena.failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  for (size_t i = 0; i < length; i++) {
    work.window[i] = (1 - work.fourier.roots[i].real) / 2;
  }
  for (size_t k = 0; k < count; k++) {
    frequencies[k] = (double)k / ((double)length * work.interval);
  }
  for (size_t slot = 0; slot < work.slot_count; slot++) {
    work.signal[slot] = NAN;
  }
  for (size_t signal = 0; signal < signals; signal++) {
    bool empty = true;
    for (size_t step = 0; step < steps; step++) {
      work.signal[slots[step]] = histories->values[step * signals + signal];
      empty &= !isfinite(work.signal[slots[step]]);
    }
    for (size_t k = 0; empty && k < count; k++) {
      densities[signal * count + k] = NAN;
    }
    if (!empty) {
      estimate(context, &work, signal, densities + signal * count);
    }
  }
  tp_note_number(context, "SegmentLength", (double)length);
  made->spectra = (tp_spectra){count, frequencies, densities};
  return TP_OK;
}

tp_status tp_segment_length_check(tp_context *context, int segment_length) {
  if (segment_length != 0 && segment_length < SHORTEST_SEGMENT) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "Segment Length is %d. Set at least %d time steps, or 0 for %d.", segment_length,
                   SHORTEST_SEGMENT, USUAL_SEGMENT);
  }
  return TP_OK;
}

tp_status tp_spectra_create(tp_context *context, const tp_histories *histories, int segment_length,
                            tp_spectra **spectra) {
  *spectra = NULL;
  TP_TRY(tp_segment_length_check(context, segment_length));
  tp_arena arena = {0}, scratch = {0};
  owned_spectra *made = TP_NEW(&arena, owned_spectra, 1);
  if (!made) {
    return TP_OUT_OF_MEMORY(context);
  }
  made->arena = arena;
  const size_t length = segment_length > 0 ? (size_t)segment_length : USUAL_SEGMENT;
  const tp_status status = fill_spectra(context, histories, length, &scratch, made);
  tp_arena_release(&scratch);
  if (status != TP_OK) {
    tp_spectra_destroy(&made->spectra);
    return status;
  }
  *spectra = &made->spectra;
  return TP_OK;
}

void tp_spectra_destroy(tp_spectra *spectra) {
  if (spectra) {
    tp_arena arena = ((owned_spectra *)spectra)->arena;
    tp_arena_release(&arena);
  }
}
