/* The scales of a flow, as one frame shows them. The model takes its units and settings from here.
 */
#ifndef TP_ASSIMILATION_SURVEY_H
#define TP_ASSIMILATION_SURVEY_H

#include "assimilation/instant.h"

/* In spacings: how far from a wall the flow may be rougher than the spectrum says. */
enum { TP_WALL_LAYER = 3 };

/* The variance of the velocity per unit volume of wavenumbers:
 * amplitude · (1 + (k · outer)²)^(-dimension/2 - 1/3) · exp(-k · inner),
 * which is von Kármán's spectrum with a dissipation range. */
typedef struct {
  int dimension;
  double amplitude, outer, inner;
} tp_spectrum;

double tp_spectrum_at(const tp_spectrum *spectrum, double k);
/* ∫ k^power over the wavenumbers between two radii; power 0 gives the variance of one component. */
double tp_spectrum_moment(const tp_spectrum *spectrum, int power, double from, double to);

typedef struct {
  tp_frame frame;
  double length; /* m: the edge of the cube that holds one particle; the model's unit */
  double speed;  /* m/s: the RMS of one component about the mean; the model's unit. May be 0. */

  /* In the model's units and the frame's axes. */
  double drift[3]; /* the mean velocity */
  double noise[3]; /* of a position */
  double fastest;  /* the speed relative to the drift that few particles exceed */
  tp_spectrum spectrum;
  double cutoff;   /* the highest wavenumber worth resolving */
  bool resolved;   /* whether that lies in the dissipation range */
  double turnover; /* 1 / the RMS of the velocity gradient */
} tp_survey;

tp_status tp_survey_take(tp_context *context, const tp_instant *instant, tp_survey *survey);

#endif
