/* How far the increments on a graph are from being those of any pressure. */
#ifndef TP_SOLVE_IMBALANCE_H
#define TP_SOLVE_IMBALANCE_H

#include <math.h>

#include "trackpressure/solve.h"

/* The RMS of what `pressure` misses of `scale` times the increments, over their own RMS. */
double tp_imbalance(const tp_graph *graph, const double *increments, double scale,
                    const double *pressure);

/* Whether the viscous term drives the pressure, given its RMS over that of the gradient. */
static inline bool tp_is_creeping(double viscous_share) {
  return viscous_share > 0.7;
}

/* Smoothing weakens a viscous term everywhere at once, so where that term drives the pressure, the
 * relative error is of the order of the imbalance instead of averaging out. A regression that knows
 * of a wall without slip holds the term's strength until the imbalance is large. */
static inline double tp_creeping_error(double imbalance, bool no_slip) {
  return 0.5 * pow(imbalance, no_slip ? 3 : 1);
}

static const double tp_creeping_error_limit = 0.15;

#endif
