/* From tracked positions to velocities and accelerations, one frame at a time.
 *
 * A recording holds only the frames around the one in focus, so memory does not grow with its
 * length. To fit a frame: focus on it, load every missing frame, and call tp_track_fit_create. The
 * result depends on those frames alone, not on what was fitted before. */
#ifndef TRACKPRESSURE_TRACKS_H
#define TRACKPRESSURE_TRACKS_H

#include "trackpressure/base.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
  TP_FIT_AUTOMATIC = 0, /* smoothing learnt from the data and adapted to each track */
  TP_FIT_POLYNOMIAL     /* least squares in a fixed window, which shifts at a track's ends */
} tp_fit_method;

/* Lengths are counts of frames, up to 101. */
typedef struct {
  tp_fit_method method;
  int polynomial_order;      /* 2 to 9; lower on a track with too few positions */
  int window_length;         /* of a polynomial */
  int maximum_window_length; /* of an automatic fit */
  int minimum_track_length;  /* at least 3; 0: 5, or the whole recording if that is shorter */
} tp_fit_options;

tp_fit_options tp_fit_options_default(void);

typedef struct tp_recording tp_recording;

/* Copies `times` [frame_count], which must ascend but need not be evenly spaced. */
tp_status tp_recording_create(tp_context *context, size_t frame_count, const double *times,
                              tp_recording **recording);
void tp_recording_destroy(tp_recording *recording);

/* Chooses the frame to fit and how, and frees the frames that this does not need. */
tp_status tp_recording_focus(tp_context *context, tp_recording *recording,
                             const tp_fit_options *options, tp_index frame);
/* The first frame after `previous` that the focus needs and that is not loaded, or TP_NONE. Start
 * with TP_NONE. */
tp_index tp_recording_next_missing(const tp_recording *recording, tp_index previous);
/* Copies one needed frame: `track_ids` [count] and `positions` [count][3], in any order. A row
 * with the id TP_NONE or a position that is not finite belongs to no track. */
tp_status tp_recording_load(tp_context *context, tp_recording *recording, tp_index frame,
                            size_t count, const int64_t *track_ids, const double *positions);

/* The particles of the frame in focus whose tracks are long enough. Read-only; owns its arrays. */
typedef struct {
  size_t count;
  const tp_index *rows;                                 /* [count] of the frame, ascending */
  const double *positions, *velocities, *accelerations; /* [count][3] */
  /* [count][3] standard deviations, of noise and smoothing bias together. NULL if no track has
   * the four positions that it takes to see noise. */
  const double *velocity_uncertainties, *acceleration_uncertainties;
} tp_track_fit;

tp_status tp_track_fit_create(tp_context *context, const tp_recording *recording,
                              tp_track_fit **fit);
/* Offers an automatic fit the `velocities` and `accelerations` [rows of the frame][3] that came
 * with the positions. If those are too coarse to differentiate and the derivatives agree with them,
 * the fit takes these instead of its own, drops its uncertainties, and warns. */
tp_status tp_track_fit_offer_stored(tp_context *context, const tp_recording *recording,
                                    const double *velocities, const double *accelerations,
                                    tp_track_fit *fit);
void tp_track_fit_destroy(tp_track_fit *fit);

/* Measured paths through the frame in focus. Read-only; owns its arrays. */
typedef struct {
  size_t trail_count, point_count;
  const int64_t *track_ids;     /* [trail_count] */
  const size_t *first_point;    /* [trail_count + 1] */
  const double *positions;      /* [point_count][3] */
  const double *times, *speeds; /* [point_count] */
} tp_trails;

/* Trails of the tracks in `fit`, over `length` frames centred on the focus, as far as the fit
 * reads. Of more than `most` tracks about that many are kept, the same ones from frame to frame. */
tp_status tp_trails_create(tp_context *context, const tp_recording *recording,
                           const tp_track_fit *fit, int length, size_t most, tp_trails **trails);
void tp_trails_destroy(tp_trails *trails);

/* The rows of a table with a time column, grouped into frames. Read-only; owns its arrays. */
typedef struct {
  size_t frame_count;
  const double *times;     /* [frame_count], ascending */
  const size_t *first_row; /* [frame_count + 1], into `rows` */
  const tp_index *rows;    /* those without a finite time are left out */
} tp_frame_table;

/* Times that differ only by rounding make one frame. */
tp_status tp_frame_table_create(tp_context *context, size_t count, const double *times,
                                tp_frame_table **table);
void tp_frame_table_destroy(tp_frame_table *table);

/* Which snapshots of a run are merged into one cloud. */
typedef enum {
  TP_POOL_ALL = 0,
  TP_POOL_TIME_RANGE,
  TP_POOL_SLIDING_WINDOW,
  TP_POOL_PHASE
} tp_pool_mode;

typedef struct {
  tp_pool_mode mode;
  double time_range[2];      /* s, both included */
  double window_duration;    /* s, centred on the present; 0: five frames */
  double period;             /* s; phase 0 is at time 0 */
  double phase, phase_width; /* fractions of the period */
  double frame_velocity[3];  /* m/s, of the frame of reference */
} tp_pool_options;

tp_pool_options tp_pool_options_default(void);

/* For the ascending `times` [count] of one run, sets `lags` [count] to the time by which each
 * snapshot follows the instant that the cloud stands for, or NaN if it is left out. That instant is
 * the start of the time range, the present, the phase in the snapshot's own cycle, or the run's
 * first snapshot. */
tp_status tp_pool_select(tp_context *context, const tp_pool_options *options, double present,
                         size_t count, const double *times, double *lags);
/* Refuses to start on a cloud that cannot fit. */
tp_status tp_pool_check_size(tp_context *context, size_t snapshot_count, double bytes_each);
/* Takes `positions` and `velocities` (or NULL) [count][3] into the moving frame. */
void tp_pool_shift(const tp_pool_options *options, double lag, size_t count, double *positions,
                   double *velocities);

#ifdef __cplusplus
}
#endif

#endif
