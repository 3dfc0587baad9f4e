/* Time derivatives of a series of velocity fields. */
#ifndef TP_GRID_TEMPORAL_H
#define TP_GRID_TEMPORAL_H

#include "grid/measurements.h"

/* Du/Dt along the path of an imaginary particle that starts at `sample` (Liu and Katz 2006). False
 * if the path leaves the data and the Eulerian derivative serves better. */
bool tp_tracked_acceleration(const tp_domain *domain, const tp_measurements *measured,
                             size_t sample, double *acceleration);

/* Notes how far the flow moves between frames, and warns if that is too far for `scheme`. */
void tp_check_frame_spacing(tp_context *context, const tp_domain *domain,
                            const tp_measurements *measured, tp_time_scheme scheme);

#endif
