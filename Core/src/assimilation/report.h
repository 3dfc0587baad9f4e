/* The notes and warnings on the windows that served a frame. */
#ifndef TP_ASSIMILATION_REPORT_H
#define TP_ASSIMILATION_REPORT_H

#include "assimilation/schedule.h"

/* `windows` [choice->count] */
void tp_windows_report(tp_context *context, const tp_window_choice *choice,
                       tp_assimilated_window *const *windows);
/* In place of tp_windows_report, when no window was tried. */
void tp_moving_walls_report(tp_context *context);
/* The warnings that every pressure filter gives. Call it after RelativeUncertainty is noted. */
void tp_doubts_report(tp_context *context, const tp_instant *instant, const tp_fluid *fluid);

#endif
