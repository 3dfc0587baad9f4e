/* The assimilation of one window of frames, from coarse grids to fine, and its verdict. */
#ifndef TP_ASSIMILATION_WINDOW_H
#define TP_ASSIMILATION_WINDOW_H

#include "assimilation/check.h"

typedef enum {
  TP_WINDOW_ASSIMILATED,
  TP_WINDOW_TOO_FEW,  /* tracks, to hold some out */
  TP_WINDOW_UNIFORM,  /* no velocity differs from the mean by more than its noise */
  TP_WINDOW_TOO_LONG, /* for the flow's time scale */
  TP_WINDOW_NO_BETTER /* than one instant's fit */
} tp_window_verdict;

typedef struct {
  tp_index first, centre; /* the check is made at `centre` */
  int frame_count;
} tp_window_span;

typedef struct {
  tp_arena arena;
  tp_window_span span;
  tp_window_verdict verdict;
  tp_scores scores; /* NaN unless the check was made */
  size_t held_count;
  tp_instant instant; /* of the centre */
  tp_survey survey;
  /* The rest holds only if the window was assimilated. */
  tp_setting setting;
  tp_paths paths;
  tp_model_flow flow;
  tp_error_model errors;
  tp_lanes *residuals; /* [sightings] */
} tp_assimilated_window;

/* Borrows `walls`. The frames of `span`, and those that a fit at its centre reads, must be loaded.
 */
tp_status tp_window_assimilate(tp_context *context, const tp_footage *footage, tp_window_span span,
                               const tp_wall_mesh *walls, double viscosity, double effort,
                               tp_assimilated_window **window);
void tp_window_destroy(tp_assimilated_window *window);

/* tp_flow_read at a frame of the recording. */
tp_status tp_window_read(tp_context *context, const tp_assimilated_window *window, tp_index frame,
                         size_t count, const double *points, tp_flow_reading *readings);

#endif
