/* The notes and warnings on the windows that served a frame. */
#ifndef TP_ASSIMILATION_REPORT_H
#define TP_ASSIMILATION_REPORT_H

#include "assimilation/schedule.h"

/* `windows` [choice->count] */
void tp_windows_report(tp_context *context, const tp_window_choice *choice,
                       tp_assimilated_window *const *windows);

#endif
