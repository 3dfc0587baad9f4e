/* From clean measurements to the velocity that is differentiated. */
#ifndef TP_GRID_FILTERING_H
#define TP_GRID_FILTERING_H

#include "grid/measurements.h"

/* Chooses the frames, finds the rim and the noise, smooths into the domain's arena, and sets the
 * present velocity. `walls` may lack their frame. */
tp_status tp_measurements_filter(tp_context *context, tp_domain *domain,
                                 const tp_wall_velocities *walls, const tp_field_options *options,
                                 tp_measurements *measured);

#endif
