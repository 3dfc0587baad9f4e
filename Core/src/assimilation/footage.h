/* The raw frames of a recording, of which only some are loaded. */
#ifndef TP_ASSIMILATION_FOOTAGE_H
#define TP_ASSIMILATION_FOOTAGE_H

#include "base/arena.h"
#include "trackpressure/tracks.h"

typedef struct {
  size_t count;
  int64_t *ids;      /* NULL until loaded */
  double *positions; /* [count][3] */
  tp_arena arena;
} tp_raw_frame;

typedef struct {
  tp_index frame_count;
  const double *times;
  tp_raw_frame *frames;
} tp_footage;

/* Frames to either side that tp_footage_fit reads. */
int tp_footage_fit_reach(void);
/* Makes room for `count` rows. False if memory ran out. */
bool tp_raw_frame_allocate(tp_raw_frame *frame, size_t count);
void tp_raw_frame_release(tp_raw_frame *frame);

/* Fit Tracks with its default settings. */
tp_status tp_footage_fit(tp_context *context, const tp_footage *footage, tp_index frame,
                         tp_track_fit **fit);

#endif
