/* How well the tracks that are held out are predicted, by a model flow and by one instant's fit. */
#ifndef TP_ASSIMILATION_CHECK_H
#define TP_ASSIMILATION_CHECK_H

#include "assimilation/readout.h"

typedef struct {
  size_t count;
  double *positions, *velocities, *accelerations; /* [count][3], as measured */
  double *misses[2];                              /* [count], squared, of the instant's fit */
  tp_flow_reading *readings;                      /* [count], scratch */
  double *scratch;                                /* [count] */
} tp_check;

enum { TP_CHECK_VELOCITY, TP_CHECK_ACCELERATION, TP_CHECKS };
/* RMS errors of one component, in SI units. They include the noise of the tracks themselves. */
typedef struct {
  double model[TP_CHECKS], instant[TP_CHECKS];
} tp_scores;

/* Fits `instant` without about `share` of its tracks, and predicts those. */
tp_status tp_check_init(tp_context *context, tp_arena *arena, const tp_instant *instant,
                        double viscosity, double share, tp_check *check);

/* Scores `check->readings`, which the caller has filled at `check->positions`. */
tp_scores tp_check_score(const tp_check *check, int dimension);

#endif
