/* Whether the vectors next to a wall or a mask are biased, as windows that straddle it make them:
 * whether those further in fail to predict them. */
#ifndef TP_PHYSICS_STRADDLING_H
#define TP_PHYSICS_STRADDLING_H

#include "local/fit.h"

/* A cubic round one such vector, in which the nearest samples count most. */
typedef struct {
  int dimension;
  tp_local_fit fit;
  double weight, mean[3]; /* of the samples */
} tp_rim_prediction;

void tp_rim_prediction_start(tp_rim_prediction *prediction, int dimension);
/* `offset` [dimension] is in spacings. */
void tp_rim_prediction_add(tp_rim_prediction *prediction, const double *offset,
                           const double *velocity);
/* False if the samples do not hold a cubic. `change` is that of the velocity over one spacing. */
bool tp_rim_prediction_finish(tp_rim_prediction *prediction, double *velocity, double *change);

/* Start from zeros. */
typedef struct {
  double count, missed;
} tp_rim_survey;

void tp_rim_survey_add(tp_rim_survey *survey, tp_rim_prediction *prediction,
                       const double *measured);
bool tp_rim_is_biased(const tp_rim_survey *survey);

#endif
