#include "particles/matern.h"

#include <stdint.h>
#include <string.h>

#include "base/vector.h"

/* exp(-r) for 0 <= r < 700 to rounding, in a form that the compiler turns into vector code. */
static inline double decay(double r) {
  const double shifter = 0x1.8p52;
  const double shifted = shifter - r * M_LOG2E;
  const double twos = shifted - shifter;
  const double x = -r - twos * 0x1.62e42fefa38p-1 - twos * 0x1.ef35793c7673p-45;
  const double x2 = x * x, x4 = x2 * x2;
  const double low = 1 + x + x2 * (1. / 2 + x * (1. / 6));
  const double middle = 1. / 24 + x * (1. / 120) + x2 * (1. / 720 + x * (1. / 5040));
  const double high = 1. / 40320 + x * (1. / 362880) + x2 * (1. / 3628800 + x * (1. / 39916800));
  uint64_t bits;
  memcpy(&bits, &shifted, sizeof bits);
  bits = (bits + 1023) << 52;
  double power;
  memcpy(&power, &bits, sizeof power);
  return power * (low + x4 * (middle + x4 * (high + x4 * (1. / 479001600))));
}

/* With constant `order` and `levels` the inner loops vanish, and all stays in registers. */
__attribute__((always_inline)) static inline void
fill(int order, int levels, int count, const double *distances_squared, tp_matern *table) {
#pragma omp simd
  for (int i = 0; i < count; i++) {
    /* The levels that are singular at zero only ever multiply powers of the distance. */
    const double r = sqrt(distances_squared[i] + 1e-40);
    double lower = decay(r), upper = (1 + r) * lower;
    if (order + 1 < levels) {
      table->m[order + 1][i] = lower / r;
    }
    if (order + 2 < levels) {
      table->m[order + 2][i] = upper / (r * r * r);
    }
    /* `lower` has smoothness k + 1/2; the Bessel functions' recurrence climbs from there. */
#ifndef __clang__ /* which, given a count, no longer vectorises the outer loop */
#pragma GCC unroll 10
#endif
    for (int k = 0; k < order; k++) {
      const double next = (2 * k + 3) * upper + distances_squared[i] * lower;
      if (order - k < levels) {
        table->m[order - k][i] = lower;
      }
      lower = upper;
      upper = next;
    }
  }
}

__attribute__((always_inline)) static inline void
fill_order(int order, int levels, int count, const double *distances_squared, tp_matern *table) {
  if (levels <= 3) {
    fill(order, 3, count, distances_squared, table);
  } else {
    fill(order, TP_MATERN_LEVELS, count, distances_squared, table);
  }
}

TP_VECTORIZED
void tp_matern_evaluate(int order, int levels, int count, const double *distances_squared,
                        tp_matern *table) {
  switch (order) {
  case 2:
    fill_order(2, levels, count, distances_squared, table);
    break;
  case 3:
    fill_order(3, levels, count, distances_squared, table);
    break;
  case 4:
    fill_order(4, levels, count, distances_squared, table);
    break;
  case 6:
    fill_order(6, levels, count, distances_squared, table);
    break;
  default:
    fill_order(10, levels, count, distances_squared, table);
  }
}
