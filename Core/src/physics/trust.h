/* The one figure that says how far to trust a pressure, for every method. */
#ifndef TP_PHYSICS_TRUST_H
#define TP_PHYSICS_TRUST_H

#include "physics/defects.h"
#include "trackpressure/physics.h"

typedef struct {
  tp_error_parts parts;
  double near_walls; /* the part of `from_defects` that arises in unresolved boundary layers */
  double variance;   /* of the pressure */
  tp_gradient_source source;
} tp_trust;

/* Of the finite ones of every `step`th of `pressure` [count], about their mean. A pressure that is
 * rounding beside `density` times the squared `velocities`, which may be NULL, counts as that. */
double tp_trust_variance(size_t count, size_t step, const double *pressure,
                         const double *velocities, double density);

/* Fills in `parts` and `near_walls`; `in_layers` [count] may be NULL. */
tp_status tp_trust_assess(tp_context *context, const tp_defect_field *field, const bool *in_layers,
                          tp_trust *trust);

/* Notes RelativeUncertainty and UncertaintyCause, which tp_trust_report reads. */
void tp_trust_note(tp_context *context, const tp_trust *trust);

#endif
