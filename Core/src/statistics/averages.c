/* Means and variances in one pass, by Welford's (1962) update, which keeps the digits of a small
 * fluctuation about a large level. */
#include <math.h>

#include "base/arena.h"
#include "base/context.h"
#include "base/memory.h"
#include "trackpressure/statistics.h"

enum { MOST_PHASE_BINS = 360 };

typedef struct {
  double mean, squares;
  tp_index frames;
} running_average;

struct tp_statistics {
  tp_arena arena;
  tp_statistics_options options;
  size_t count, bins;
  running_average *overall;  /* [count] */
  running_average *by_phase; /* [count][bins] */
};

tp_status tp_statistics_options_check(tp_context *context, const tp_statistics_options *options) {
  if (!(isfinite(options->period) && options->period >= 0)) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "Period is %g. Set a positive time in s, or 0 for no phase averages.",
                   options->period);
  }
  if (options->period > 0 && (options->phase_count < 2 || options->phase_count > MOST_PHASE_BINS)) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT, "Phase Bins is %d. Set a number from 2 to %d.",
                   options->phase_count, MOST_PHASE_BINS);
  }
  return TP_OK;
}

tp_status tp_statistics_create(tp_context *context, size_t count,
                               const tp_statistics_options *options, tp_statistics **statistics) {
  *statistics = NULL;
  TP_TRY(tp_statistics_options_check(context, options));
  const size_t bins = options->period > 0 ? (size_t)options->phase_count : 0;
  /* The sums and the results exist together. */
  const double bytes = 2.0 * sizeof(running_average) * (double)count * (double)(bins + 1);
  if (bytes > tp_memory_limit()) {
    return TP_FAIL(context, TP_ERROR_MEMORY,
                   "The statistics need %.3g GB, more than this machine has. Use fewer points or "
                   "fewer Phase Bins.",
                   bytes / 1e9);
  }
  tp_arena arena = {0};
  tp_statistics *made = TP_NEW(&arena, tp_statistics, 1);
  running_average *sums = TP_NEW(&arena, running_average, count * (bins + 1));
  if (arena.failed) {
    tp_arena_release(&arena);
    return TP_OUT_OF_MEMORY(context);
  }
  *made = (tp_statistics){arena, *options, count, bins, sums, sums + count};
  *statistics = made;
  return TP_OK;
}

void tp_statistics_destroy(tp_statistics *statistics) {
  if (statistics) {
    tp_arena arena = statistics->arena;
    tp_arena_release(&arena);
  }
}

static void take_in(running_average *average, double value) {
  const double departure = value - average->mean;
  average->mean += departure / ++average->frames;
  average->squares += departure * (value - average->mean);
}

/* Comparing point by point leaves out what a change of coverage does to a plain spatial mean. */
static double level_of(const tp_statistics *statistics, const double *pressure) {
  double sum = 0, weight = 0;
  for (size_t i = 0; i < statistics->count; i++) {
    if (isfinite(pressure[i])) {
      const running_average *average = &statistics->overall[i];
      sum += average->frames * (pressure[i] - average->mean);
      weight += average->frames;
    }
  }
  return weight > 0 ? sum / weight : 0;
}

static size_t bin_of(const tp_statistics *statistics, double time) {
  const double period = statistics->options.period;
  const double phase = fmod(time, period) / period + 1;
  /* A step on the border of two bins goes to the later one, however its time was rounded. */
  const double slack = 1e-6;
  return isfinite(phase)
             ? (size_t)(phase * (double)statistics->bins + 0.5 + slack) % statistics->bins
             : 0;
}

double tp_statistics_add(tp_statistics *statistics, double time, const double *pressure) {
  const double level = statistics->options.remove_level ? level_of(statistics, pressure) : 0;
  const size_t bins = statistics->bins, bin = bins > 0 ? bin_of(statistics, time) : 0;
  for (size_t i = 0; i < statistics->count; i++) {
    if (isfinite(pressure[i])) {
      take_in(&statistics->overall[i], pressure[i] - level);
      if (bins > 0) {
        take_in(&statistics->by_phase[i * bins + bin], pressure[i] - level);
      }
    }
  }
  return level;
}

static void write_values(size_t count, const running_average *averages,
                         const tp_statistics_values *values) {
  for (size_t i = 0; i < count; i++) {
    const tp_index frames = values->frames[i] = averages[i].frames;
    values->mean[i] = frames > 0 ? averages[i].mean : NAN;
    values->rms[i] = frames > 0 ? sqrt(averages[i].squares / frames) : NAN;
  }
}

void tp_statistics_overall(const tp_statistics *statistics, const tp_statistics_values *values) {
  write_values(statistics->count, statistics->overall, values);
}

void tp_statistics_by_phase(const tp_statistics *statistics, const tp_statistics_values *values) {
  write_values(statistics->count * statistics->bins, statistics->by_phase, values);
}
