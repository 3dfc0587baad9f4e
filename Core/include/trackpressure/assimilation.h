/* A solution of the Navier-Stokes equations, fitted to whole tracks over a window of frames.
 *
 * To get one frame: focus on it, load every missing frame, and call tp_assimilation_solve. Frames
 * share the fit of a window, and the result does not depend on what was solved before. A window
 * that predicts held-out tracks no better than a fit of one instant gives that fit instead. */
#ifndef TRACKPRESSURE_ASSIMILATION_H
#define TRACKPRESSURE_ASSIMILATION_H

#include "trackpressure/pressure.h"
#include "trackpressure/tracks.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
  tp_fluid fluid;
  tp_reference reference;
  double effort; /* 0.1 to 10; the time taken is about in proportion */
  /* [walls->point_count][3], or NULL. Walls that move give the result of one instant. */
  const double *wall_velocities;
} tp_assimilation_options;

tp_assimilation_options tp_assimilation_options_default(void);
tp_status tp_assimilation_options_check(tp_context *context,
                                        const tp_assimilation_options *options);

typedef struct tp_assimilation tp_assimilation;

/* Copies `times` [frame_count], which must ascend but need not be evenly spaced. */
tp_status tp_assimilation_create(tp_context *context, size_t frame_count, const double *times,
                                 tp_assimilation **assimilation);
void tp_assimilation_destroy(tp_assimilation *assimilation);

/* These three work as tp_recording_focus, tp_recording_next_missing and tp_recording_load. */
tp_status tp_assimilation_focus(tp_context *context, tp_assimilation *assimilation, tp_index frame);
tp_index tp_assimilation_next_missing(const tp_assimilation *assimilation, tp_index previous);
tp_status tp_assimilation_load(tp_context *context, tp_assimilation *assimilation, tp_index frame,
                               size_t count, const int64_t *track_ids, const double *positions);

/* The particles of the frame in focus whose tracks are long enough. They belong to the
 * assimilation, and last until its next focus or solve. */
typedef struct {
  size_t count;
  const tp_index *rows;      /* [count] of the frame, ascending */
  const int64_t *track_ids;  /* [count] */
  const double *positions;   /* [count][3], smoothed */
  const tp_network *network; /* the particles are the samples of its cloud */
} tp_assimilated_particles;

/* `walls` may be NULL. `known_pressure` [known_count], for the rows of the frame and NaN where
 * unknown, is read only for that reference. Notes AssimilatedShare, HeldOutError,
 * HeldOutErrorSingleInstant and RelativeUncertainty. A window that does not fit in memory is
 * refused before any work on it. */
tp_status tp_assimilation_solve(tp_context *context, tp_assimilation *assimilation,
                                const tp_wall_mesh *walls, const double *known_pressure,
                                size_t known_count, const tp_assimilation_options *options,
                                tp_assimilated_particles *particles);

/* Room for results, in world axes. No array may be NULL. */
typedef struct {
  double *pressure, *q_criterion;                 /* [count] */
  double *velocities, *accelerations, *vorticity; /* [count][3] */
  tp_index *regions; /* [count]; each has a pressure level of its own */
} tp_assimilated_values;

/* Evaluates the last solution at `points` [count][3]; with NULL, at its particles, whose number
 * `count` must be. A point in a solid or far from the particles gets NaN and TP_NONE. */
tp_status tp_assimilation_evaluate(tp_context *context, tp_assimilation *assimilation, size_t count,
                                   const double *points, const tp_assimilated_values *values);

#ifdef __cplusplus
}
#endif

#endif
