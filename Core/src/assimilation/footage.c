#include "assimilation/footage.h"

#include "base/context.h"

int tp_footage_fit_reach(void) {
  return tp_fit_options_default().maximum_window_length / 2;
}

bool tp_raw_frame_allocate(tp_raw_frame *frame, size_t count) {
  tp_raw_frame_release(frame);
  frame->count = count;
  frame->ids = TP_NEW(&frame->arena, int64_t, count);
  frame->positions = TP_NEW(&frame->arena, double, 3 * count);
  if (frame->arena.failed) {
    tp_raw_frame_release(frame);
  }
  return frame->ids != NULL;
}

void tp_raw_frame_release(tp_raw_frame *frame) {
  tp_arena_release(&frame->arena);
  *frame = (tp_raw_frame){0};
}

static tp_status load_and_fit(tp_context *context, const tp_footage *footage,
                              tp_recording *recording, tp_track_fit **fit) {
  for (tp_index i = TP_NONE; (i = tp_recording_next_missing(recording, i)) != TP_NONE;) {
    const tp_raw_frame *frame = &footage->frames[i];
    TP_TRY(tp_recording_load(context, recording, i, frame->count, frame->ids, frame->positions));
  }
  return tp_track_fit_create(context, recording, fit);
}

tp_status tp_footage_fit(tp_context *context, const tp_footage *footage, tp_index frame,
                         tp_track_fit **fit) {
  tp_recording *recording = NULL;
  TP_TRY(tp_recording_create(context, footage->frame_count, footage->times, &recording));
  const tp_fit_options options = tp_fit_options_default();
  tp_status status = tp_recording_focus(context, recording, &options, frame);
  if (status == TP_OK) {
    status = load_and_fit(context, footage, recording, fit);
  }
  tp_recording_destroy(recording);
  return status;
}
