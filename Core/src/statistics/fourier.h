/* The discrete Fourier transform of any length, by Cooley and Tukey's (1965) factorisation. The
 * work is the length times the sum of its prime factors. */
#ifndef TP_STATISTICS_FOURIER_H
#define TP_STATISTICS_FOURIER_H

#include "base/arena.h"

typedef struct {
  double real, imaginary;
} tp_phasor;

typedef struct {
  size_t length;
  tp_phasor *roots;            /* [length]: exp(-2πi k / length) */
  tp_phasor *result, *scratch; /* [length] */
} tp_dft;

/* Test the arena's `failed` afterwards. */
tp_dft tp_dft_plan(tp_arena *arena, size_t length);
/* Transforms `values` [length]. The result lasts until the next call. */
const tp_phasor *tp_dft_transform(tp_dft *plan, const double *values);

#endif
