/* A gas on a grid or a mesh: the steps round the integration of its potential (physics/gas.h). */
#ifndef TP_GRID_COMPRESSIBLE_H
#define TP_GRID_COMPRESSIBLE_H

#include "grid/measurements.h"
#include "physics/gas.h"

/* Restates the fluid, the reference and the known pressures [count] for the potential. */
tp_status tp_field_gas_restate(tp_context *context, tp_arena *arena, size_t count,
                               tp_field_data *data, tp_field_options *options, tp_gas_scale *scale);

/* Turns the `gradients` that an incompressible fluid would have into those of the potential. */
tp_status tp_field_gas_gradients(tp_context *context, const tp_domain *domain,
                                 const tp_measurements *measured, const tp_field_options *options,
                                 double *gradients);

/* Replaces `*velocities` [count][3] by those for the Bernoulli reference. */
tp_status tp_field_gas_bernoulli(tp_context *context, tp_arena *arena, const tp_gas *gas,
                                 size_t count, const double **velocities);

/* Turns the potential in `result` into pressure, and fills the state of the gas. */
void tp_field_gas_finish(tp_context *context, const tp_domain *domain,
                         const tp_measurements *measured, const tp_gas_scale *scale,
                         const tp_field_result *result);

#endif
