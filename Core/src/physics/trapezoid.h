/* The pressure increments on a network's links, from the gradients at their ends. */
#ifndef TP_PHYSICS_TRAPEZOID_H
#define TP_PHYSICS_TRAPEZOID_H

#include "trackpressure/network.h"

/* `gradients` is [node_count][3]. A link to a node without one gets 0. */
tp_status tp_trapezoid_increments(tp_context *context, const tp_network *network,
                                  const double *gradients, double *increments);

#endif
