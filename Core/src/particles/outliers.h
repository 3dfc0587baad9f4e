/* Vectors that their neighbours contradict: those of ghost particles and mislinked tracks. */
#ifndef TP_PARTICLES_OUTLIERS_H
#define TP_PARTICLES_OUTLIERS_H

#include "trackpressure/network.h"

/* Sets `outliers` [node_count] where a finite vector of `values` [node_count][3] is one, and
 * leaves the other flags as they are. */
tp_status tp_outliers_mark(tp_context *context, const tp_cloud *cloud, const double *values,
                           bool *outliers);

/* Gives each node that is `missing` the value that the others near it predict, or NaN if it can
 * see none. */
tp_status tp_outliers_replace(tp_context *context, const tp_cloud *cloud, const bool *missing,
                              double *values);

#endif
