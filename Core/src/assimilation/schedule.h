/* Which windows serve which frames. It depends on the recording alone, not on the order of steps.
 */
#ifndef TP_ASSIMILATION_SCHEDULE_H
#define TP_ASSIMILATION_SCHEDULE_H

#include "assimilation/window.h"

/* A frame takes its result from one window, or from two while one fades into the next. */
typedef struct {
  int count;
  tp_window_span spans[2];
  double weights[2];
} tp_window_choice;

/* The frames of a window, for a flow whose turnover takes `turnover` frames; NaN if unknown. */
int tp_schedule_length(tp_index frame_count, double turnover);
tp_window_choice tp_schedule_choose(tp_index frame_count, int length, tp_index frame);

#endif
