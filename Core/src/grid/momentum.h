#ifndef TP_GRID_MOMENTUM_H
#define TP_GRID_MOMENTUM_H

#include "grid/measurements.h"

/* f = -ρ a + μ ∇²u, or the given gradient, into `gradients` [count][3]; NaN where there is none.
 * On a plane, a gradient that is derived keeps only its components in that plane. */
tp_status tp_momentum_gradients(tp_context *context, const tp_domain *domain,
                                const tp_measurements *measured, const tp_field_options *options,
                                double *gradients);

/* Sets the velocity of the frame in which the flow is steady: for frozen turbulence, or for a
 * steady flow with the pressure `known` [count] all round it. */
void tp_momentum_choose_frame(tp_context *context, const tp_domain *domain,
                              const tp_field_options *options, const double *known,
                              tp_measurements *measured);

#endif
