/* Which measurements give the pressure gradient. */
#ifndef TP_PHYSICS_SOURCE_H
#define TP_PHYSICS_SOURCE_H

#include "trackpressure/physics.h"

/* What the data hold; each array has `count` samples, or is NULL. */
typedef struct {
  size_t count;
  const double *velocities, *accelerations, *gradients, *stresses;
  int frame_count; /* time steps with velocities, the present included */
} tp_holdings;

/* Replaces an automatic `*source`, warns of what that assumes, and fails if the source lacks what
 * it needs. */
tp_status tp_source_choose(tp_context *context, const tp_holdings *holdings,
                           tp_gradient_source *source);

/* The array that a source, which is not automatic, is named after. */
const double *tp_source_array(const tp_holdings *holdings, tp_gradient_source source);

/* For a mean flow that has neither given stresses nor samples to find them from. */
void tp_warn_of_missing_stresses(tp_context *context);
/* For accelerations in a viscous fluid, without velocities. */
void tp_warn_of_missing_velocities(tp_context *context);

#endif
