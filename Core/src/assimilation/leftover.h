/* The motion of each particle that a window's flow does not explain. */
#ifndef TP_ASSIMILATION_LEFTOVER_H
#define TP_ASSIMILATION_LEFTOVER_H

#include "assimilation/window.h"

/* [particles][3], measured less modelled. */
typedef struct {
  double *velocities, *accelerations;
  double *uncertainties; /* of the accelerations; NULL if unknown */
} tp_leftover;

/* `readings` are the flow at the particles of `instant`. The arrays live in `arena`. */
tp_status tp_leftover_find(tp_context *context, tp_arena *arena, const tp_footage *footage,
                           const tp_instant *instant, const tp_assimilated_window *window,
                           const tp_flow_reading *readings, tp_leftover *leftover);

#endif
