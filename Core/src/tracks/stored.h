/* Whether the derivatives that came with the positions are better than a fit of those. */
#ifndef TP_TRACKS_STORED_H
#define TP_TRACKS_STORED_H

#include "tracks/recording.h"

/* `noise` is the RMS length of a position's error. `velocities` and `accelerations` are
 * [rows of the frame][3]. */
tp_status tp_judge_stored(tp_context *context, const tp_track_frame *frame, const tp_track_fit *fit,
                          double noise, const double *velocities, const double *accelerations,
                          bool *better);

#endif
