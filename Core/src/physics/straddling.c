#include "physics/straddling.h"

#include "base/vector.h"

/* Of the change over one spacing. A resolved field is extrapolated far better, while a window that
 * is half in the solid measures half a spacing from its centre. */
static const double tolerance = 0.15;
/* That leaves it short of the prediction. A field that steepens towards a body goes beyond the
 * prediction, but only a layer that is too thin for the grid slows it by this much. */
static const double overshoot = 0.5;

void tp_rim_prediction_start(tp_rim_prediction *prediction, int dimension) {
  prediction->dimension = dimension;
  prediction->weight = prediction->mean[0] = prediction->mean[1] = prediction->mean[2] = 0;
  tp_local_fit_start(&prediction->fit, tp_polynomial_size(dimension, 3), false);
}

void tp_rim_prediction_add(tp_rim_prediction *prediction, const double *offset,
                           const double *velocity) {
  double terms[TP_FIT_MOST_TERMS], square = 0.25;
  tp_polynomial_terms(prediction->dimension, 3, offset, terms);
  for (int axis = 0; axis < prediction->dimension; axis++) {
    square += offset[axis] * offset[axis];
  }
  const double weight = 1 / (square * square * square);
  tp_local_fit_add(&prediction->fit, terms, weight, velocity);
  prediction->weight += weight;
  for (int c = 0; c < 3; c++) {
    prediction->mean[c] += (velocity[c] - prediction->mean[c]) * weight / prediction->weight;
  }
}

bool tp_rim_prediction_finish(tp_rim_prediction *prediction, double *velocity, double *change) {
  tp_local_fit *fit = &prediction->fit;
  const bool held = tp_local_fit_solve(fit, 0, 1e-8) == fit->terms;
  *change = 0;
  for (int c = 0; c < 3; c++) {
    velocity[c] = fit->coefficients[c][0];
    for (int axis = 1; axis <= prediction->dimension; axis++) {
      *change = hypot(*change, fit->coefficients[c][axis]);
    }
  }
  return held;
}

void tp_rim_survey_add(tp_rim_survey *survey, tp_rim_prediction *prediction,
                       const double *measured) {
  double predicted[3], change;
  if (tp_rim_prediction_finish(prediction, predicted, &change)) {
    double miss[3], inwards[3];
    tp_subtract(measured, predicted, miss);
    tp_subtract(prediction->mean, predicted, inwards);
    const bool slower = tp_norm(measured) < tp_norm(predicted);
    const double limit = tp_dot(miss, inwards) > 0 ? tolerance : slower ? overshoot : INFINITY;
    survey->count++;
    survey->missed += tp_norm(miss) > limit * change + 1e-9 * tp_norm(measured);
  }
}

/* The windows of half the rim hardly touch the wall. */
bool tp_rim_is_biased(const tp_rim_survey *survey) {
  return 4 * survey->missed > survey->count;
}
