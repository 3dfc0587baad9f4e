/* Statistics of a pressure series on fixed points: means, RMS, phase averages and spectra. */
#ifndef TRACKPRESSURE_STATISTICS_H
#define TRACKPRESSURE_STATISTICS_H

#include "trackpressure/base.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Running sums, whose size does not depend on the number of frames. */
typedef struct tp_statistics tp_statistics;

typedef struct {
  double period;   /* s, with phase 0 at time 0; 0 for no phase averages */
  int phase_count; /* bin k is centred on the phase k / phase_count */
  /* Subtracts from each frame its mean departure from the average of the frames before it. */
  bool remove_level;
} tp_statistics_options;

tp_status tp_statistics_options_check(tp_context *context, const tp_statistics_options *options);
tp_status tp_statistics_create(tp_context *context, size_t count,
                               const tp_statistics_options *options, tp_statistics **statistics);
void tp_statistics_destroy(tp_statistics *statistics);

/* Takes in `pressure` [count], skipping values that are not finite. Returns the level removed. */
double tp_statistics_add(tp_statistics *statistics, double time, const double *pressure);

/* The caller's arrays. A point with no frame gets NaN. */
typedef struct {
  double *mean;
  double *rms; /* about the mean; the sum of squares is divided by the number of frames */
  tp_index *frames;
} tp_statistics_values;

/* Of all frames: arrays of [count]. */
void tp_statistics_overall(const tp_statistics *statistics, const tp_statistics_values *values);
/* Of each phase bin: arrays of [count][phase_count]. It needs a period. */
void tp_statistics_by_phase(const tp_statistics *statistics, const tp_statistics_values *values);

/* Signals sampled at the same ascending times, which are evenly spaced but may skip steps. */
typedef struct {
  size_t step_count, signal_count;
  const double *times;  /* [step_count] */
  const double *values; /* [step_count][signal_count] */
} tp_histories;

/* Read-only. */
typedef struct {
  size_t frequency_count;    /* 0, with a warning, if the times allow no spectrum */
  const double *frequencies; /* [frequency_count], in Hz from 0 */
  const double *densities;   /* [signal_count][frequency_count], one-sided, in Pa²/Hz */
} tp_spectra;

/* Welch's (1967) average over Hann-windowed segments that overlap by half, each less its mean.
 * `segment_length` is in steps; 0 means 256. Neither exceeds the recording. Segments with missing
 * values are left out. A signal with no whole segment has short gaps bridged, or else gets NaN. */
tp_status tp_spectra_create(tp_context *context, const tp_histories *histories, int segment_length,
                            tp_spectra **spectra);
void tp_spectra_destroy(tp_spectra *spectra);
tp_status tp_segment_length_check(tp_context *context, int segment_length);

#ifdef __cplusplus
}
#endif

#endif
