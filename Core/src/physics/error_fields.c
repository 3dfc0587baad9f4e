#include "physics/error_fields.h"

#include <string.h>

#include "base/vector.h"
#include "physics/trapezoid.h"

enum { DRAW_COUNT = 32 };

static tp_status integrate_draws(tp_context *context, tp_arena *scratch, const tp_network *network,
                                 const tp_defect_field *field, tp_integrator *integrator,
                                 const tp_error_fields *fields) {
  const size_t count = fields->count;
  const float *splits = tp_defects_split(scratch, field);
  double *gradients = TP_NEW(scratch, double, 3 * count), *errors = TP_NEW(scratch, double, count);
  double *increments = TP_NEW(scratch, double, network->link_count);
  TP_TRY(scratch->failed ? TP_OUT_OF_MEMORY(context) : TP_OK);
  tp_solver_options rough = tp_solver_options_default();
  rough.tolerance = 0.05;
  for (size_t draw = 0; draw < DRAW_COUNT; draw++) {
    TP_TRY(tp_progress(context, (double)draw / DRAW_COUNT));
    tp_defects_draw(field, splits, (int)draw, gradients);
    for (size_t node = 0; node < count; node++) {
      const double *gradient = gradients + 3 * node;
      fields->slope_variances[node] += tp_dot(gradient, gradient) / (DRAW_COUNT * field->dimension);
    }
    TP_TRY(tp_trapezoid_increments(context, network, gradients, increments));
    TP_TRY(tp_integrator_solve(context, integrator, &rough, increments, NULL, errors));
    for (size_t node = 0; node < count; node++) {
      fields->draws[draw * count + node] = (float)errors[node];
    }
  }
  return TP_OK;
}

tp_status tp_error_fields_draw(tp_context *context, tp_arena *arena, const tp_network *network,
                               const tp_defect_field *field, tp_integrator *integrator,
                               tp_error_fields *fields) {
  TP_TRY(tp_stage(context, "Uncertainty"));
  fields->count = network->cloud->node_count;
  fields->draws = TP_NEW(arena, float, (fields->count * DRAW_COUNT));
  fields->slope_variances = TP_NEW(arena, double, fields->count);
  tp_arena scratch = {0};
  const tp_status status =
      arena->failed ? TP_OUT_OF_MEMORY(context)
                    : integrate_draws(context, &scratch, network, field, integrator, fields);
  tp_arena_release(&scratch);
  fields->draws = status == TP_OK ? fields->draws : NULL;
  return status;
}

bool tp_error_fields_at(const tp_error_fields *fields, size_t index, double scale, tp_level *level,
                        double *errors) {
  const size_t bias = index - DRAW_COUNT;
  if (index < DRAW_COUNT) {
    for (size_t i = 0; i < fields->count; i++) {
      errors[i] = scale / sqrt(DRAW_COUNT) * fields->draws[index * fields->count + i];
    }
  } else if (bias < 2 && fields->biases[bias].values) {
    for (size_t i = 0; i < fields->count; i++) {
      errors[i] = scale * fields->biases[bias].weight * fields->biases[bias].values[i];
    }
  } else {
    return false;
  }
  tp_level_remove(level, errors);
  return true;
}

tp_status tp_error_fields_sum(tp_context *context, const tp_error_fields *fields, double scale,
                              tp_level *level, double *deviations) {
  tp_arena scratch = {0};
  double *errors = TP_NEW(&scratch, double, fields->count);
  TP_TRY(errors ? TP_OK : TP_OUT_OF_MEMORY(context));
  memset(deviations, 0, fields->count * sizeof *deviations);
  for (size_t index = 0; tp_error_fields_at(fields, index, scale, level, errors); index++) {
    for (size_t i = 0; i < fields->count; i++) {
      deviations[i] += errors[i] * errors[i];
    }
  }
  for (size_t i = 0; i < fields->count; i++) {
    deviations[i] = sqrt(deviations[i]);
  }
  tp_arena_release(&scratch);
  return TP_OK;
}
