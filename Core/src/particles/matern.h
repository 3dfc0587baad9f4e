/* The Matérn covariance φ of smoothness ν = order + 1/2, and its derivatives. */
#ifndef TP_PARTICLES_MATERN_H
#define TP_PARTICLES_MATERN_H

#include "particles/patches.h"

enum { TP_MATERN_LEVELS = 5 };

/* m[k] = (-1/r d/dr)^k φ, up to a common factor. That is r^(ν-k) K_(ν-k)(r), the Matérn function
 * of smoothness ν - k. */
typedef struct {
  _Alignas(64) double m[TP_MATERN_LEVELS][TP_MOST_MEMBERS];
} tp_matern;

/* Fills levels 1 to `levels` - 1 at `count` squared distances. `order` is 2, 3, 4, 6 or 10. */
void tp_matern_evaluate(int order, int levels, int count, const double *distances_squared,
                        tp_matern *table);

#endif
