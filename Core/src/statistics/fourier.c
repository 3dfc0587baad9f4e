#include "statistics/fourier.h"

#include <math.h>

tp_dft tp_dft_plan(tp_arena *arena, size_t length) {
  const tp_dft plan = {length, TP_NEW(arena, tp_phasor, length), TP_NEW(arena, tp_phasor, length),
                       TP_NEW(arena, tp_phasor, length)};
  for (size_t k = 0; plan.roots && k < length; k++) {
    const double angle = -2 * M_PI * (double)k / (double)length;
    plan.roots[k] = (tp_phasor){cos(angle), sin(angle)};
  }
  return plan;
}

/* `from` [size][stride] holds the transforms of the `stride` interleaved subsequences. Merging them
 * `factor` at a time gives `to` [size * factor][stride / factor]. */
static void merge(const tp_dft *plan, size_t size, size_t factor, const tp_phasor *from,
                  tp_phasor *to) {
  const size_t stride = plan->length / size, left = stride / factor;
  for (size_t k = 0; k < size * factor; k++) {
    for (size_t start = 0; start < left; start++) {
      tp_phasor sum = {0, 0};
      for (size_t part = 0; part < factor; part++) {
        const tp_phasor root = plan->roots[k * part * left % plan->length];
        const tp_phasor term = from[k % size * stride + part * left + start];
        sum.real += root.real * term.real - root.imaginary * term.imaginary;
        sum.imaginary += root.real * term.imaginary + root.imaginary * term.real;
      }
      to[k * left + start] = sum;
    }
  }
}

const tp_phasor *tp_dft_transform(tp_dft *plan, const double *values) {
  for (size_t i = 0; i < plan->length; i++) {
    plan->result[i] = (tp_phasor){values[i], 0};
  }
  for (size_t size = 1, factor = 2; size < plan->length; size *= factor) {
    while (plan->length / size % factor != 0) {
      factor++;
    }
    tp_phasor *merged = plan->scratch;
    merge(plan, size, factor, plan->result, merged);
    plan->scratch = plan->result;
    plan->result = merged;
  }
  return plan->result;
}
