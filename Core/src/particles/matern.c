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

TP_VECTORIZED
void tp_matern_evaluate(int order, int levels, int count, const double *distances_squared,
                        tp_matern *table) {
  _Alignas(64) double r[TP_MOST_MEMBERS], lower[TP_MOST_MEMBERS], upper[TP_MOST_MEMBERS];
#pragma omp simd
  for (int i = 0; i < count; i++) {
    /* The levels that are singular at zero only ever multiply powers of the distance. */
    r[i] = sqrt(distances_squared[i] + 1e-40);
    lower[i] = decay(r[i]);
    upper[i] = (1 + r[i]) * lower[i];
  }
  for (int level = order + 1; level < levels; level++) {
#pragma omp simd
    for (int i = 0; i < count; i++) {
      table->m[level][i] = level == order + 1 ? lower[i] / r[i] : upper[i] / (r[i] * r[i] * r[i]);
    }
  }
  /* `lower` has smoothness k + 1/2; the Bessel functions' recurrence climbs from there. */
  for (int k = 0; k <= order; k++) {
    double *row = table->m[order - k < levels ? order - k : 0];
#pragma omp simd
    for (int i = 0; i < count; i++) {
      const double next = (2 * k + 3) * upper[i] + distances_squared[i] * lower[i];
      row[i] = lower[i];
      lower[i] = upper[i];
      upper[i] = next;
    }
  }
}
