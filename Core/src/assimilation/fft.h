/* The discrete Fourier transform of eight lines at once, one to each lane of a vector. */
#ifndef TP_ASSIMILATION_FFT_H
#define TP_ASSIMILATION_FFT_H

#include "base/arena.h"

enum { TP_FLOATS = 8 };
typedef float tp_floats __attribute__((vector_size(32), aligned(4), may_alias));
typedef struct {
  tp_floats re, im;
} tp_phasors;

typedef struct {
  int length;
  float (*roots)[2]; /* [length]: exp(-2πi j / length) */
} tp_fft;

/* The first length from `least` on that has no prime factor above 5. */
int tp_fft_length(int least);
/* Sets `arena->failed` if memory runs out. */
tp_fft tp_fft_plan(tp_arena *arena, int length);
/* Σ_j line[j] exp(-2πi jk / length). Overwrites both arrays [length], and returns the one that
 * holds the result. */
tp_phasors *tp_fft_run(const tp_fft *fft, tp_phasors *line, tp_phasors *spare);

#endif
