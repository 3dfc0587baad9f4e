/* For callers that keep a solution until its settings change. */
#ifndef TP_SOLVE_OPTIONS_H
#define TP_SOLVE_OPTIONS_H

#include "trackpressure/solve.h"

static inline bool tp_solver_options_alike(const tp_solver_options *a, const tp_solver_options *b) {
  return a->solver == b->solver && a->tolerance == b->tolerance &&
         a->maximum_iterations == b->maximum_iterations && a->relaxation == b->relaxation;
}

#endif
