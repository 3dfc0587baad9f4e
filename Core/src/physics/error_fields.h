/* Error bars by a wild bootstrap: plausible errors of the gradient are drawn from the defects, and
 * integrated. Whole fields are kept, since references and loads need their correlation. */
#ifndef TP_PHYSICS_ERROR_FIELDS_H
#define TP_PHYSICS_ERROR_FIELDS_H

#include "physics/defects.h"
#include "trackpressure/solve.h"

typedef struct {
  size_t count;            /* of nodes */
  float *draws;            /* NULL until they are drawn */
  double *slope_variances; /* [count]: of one component of the drawn gradients */
  /* The caller's: systematic errors [count], up to the first NULL, and their weights. */
  struct {
    const double *values;
    double weight;
  } biases[2];
} tp_error_fields;

/* Fills the first three members, from `arena`. */
tp_status tp_error_fields_draw(tp_context *context, tp_arena *arena, const tp_network *network,
                               const tp_defect_field *field, tp_integrator *integrator,
                               tp_error_fields *fields);

/* Fills `errors` [count] with one of the fields whose squares add up to the variance, times `scale`
 * and relative to the reference. False once `index` is past the last. */
bool tp_error_fields_at(const tp_error_fields *fields, size_t index, double scale, tp_level *level,
                        double *errors);
/* The root of that sum. */
tp_status tp_error_fields_sum(tp_context *context, const tp_error_fields *fields, double scale,
                              tp_level *level, double *deviations);

#endif
