#ifndef TP_GRID_UNCERTAINTY_H
#define TP_GRID_UNCERTAINTY_H

#include "grid/measurements.h"
#include "grid/pressure_solve.h"

/* Fills `result->uncertainty` from the rest of `result`: the spread of the pressure when noise is
 * added to the measurements, combined with the error of the trapezoid rule. */
tp_status tp_field_uncertainty(tp_context *context, tp_integration *integration, tp_level *level,
                               const tp_measurements *measured, const tp_field_options *options,
                               const tp_field_result *result);

#endif
