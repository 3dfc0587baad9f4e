/* What an exact solution is evaluated for. */
#ifndef TP_FLOWS_EXACT_H
#define TP_FLOWS_EXACT_H

#include "trackpressure/flows.h"

typedef struct {
  double time, viscosity, amplitude;
  bool velocity_only; /* the caller reads nothing else, so costly terms may be left out */
} tp_exact_input;

#endif
