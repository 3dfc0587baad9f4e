/* The fields at one frame, according to one window or to that instant alone.
 *
 * What a window's flow leaves unexplained of the measured accelerations goes through Pressure From
 * Tracks, and the result is added to the flow's pressure. */
#ifndef TP_ASSIMILATION_ESTIMATE_H
#define TP_ASSIMILATION_ESTIMATE_H

#include "assimilation/window.h"
#include "trackpressure/assimilation.h"

typedef struct {
  tp_arena arena;
  const tp_instant *instant;
  const tp_assimilated_window *window; /* NULL: the instant alone */
  tp_fluid fluid;
  tp_assimilated_values at_particles;
  double relative_uncertainty;

  tp_pressure *pressure; /* all of it, or the correction */
  tp_pressure_field field;
  double *shifts;              /* [regions]: what the reference adds to flow and correction */
  tp_meshless *velocity_field; /* of the instant alone; made when first needed */
} tp_estimate;

/* Room for `count` rows. Sets `arena->failed` if memory runs out. */
tp_assimilated_values tp_values_allocate(tp_arena *arena, size_t count);

/* Borrows `instant` and `window`. `known` [particles] may be NULL. Release `estimate` whatever the
 * status. */
tp_status tp_estimate_init(tp_context *context, const tp_footage *footage,
                           const tp_instant *instant, const tp_assimilated_window *window,
                           const double *known, const tp_assimilation_options *options,
                           tp_estimate *estimate);
void tp_estimate_release(tp_estimate *estimate);

tp_status tp_estimate_evaluate(tp_context *context, tp_estimate *estimate, size_t count,
                               const double *points, const tp_assimilated_values *values);

#endif
