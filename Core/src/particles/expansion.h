/* A patch's potential round one node as a cubic, which is thirty times cheaper to evaluate. */
#ifndef TP_PARTICLES_EXPANSION_H
#define TP_PARTICLES_EXPANSION_H

#include "particles/regression.h"

typedef struct {
  double slope[3], hessian[3][3];
  double third[3][3], mixed; /* [i][j] is ∂i ∂i ∂j; ∂x ∂y ∂z */
} tp_expansion;

/* From differences of the fitted gradient, `step` to either side of `point`. */
tp_expansion tp_expansion_of(const tp_fitted_patch *fit, const double *point, double step);

/* The change of the potential over `d`, and the gradient there. */
static inline double tp_expansion_evaluate(const tp_expansion *e, const double *d, double *slope) {
  double change = 0;
  for (int j = 0; j < 3; j++) {
    const int a = (j + 1) % 3, b = (j + 2) % 3;
    const double linear =
        e->hessian[j][0] * d[0] + e->hessian[j][1] * d[1] + e->hessian[j][2] * d[2];
    const double quadratic = (e->third[0][j] * d[0] * d[0] + e->third[1][j] * d[1] * d[1] +
                              e->third[2][j] * d[2] * d[2]) /
                                 2 +
                             d[j] * (e->third[j][a] * d[a] + e->third[j][b] * d[b]) +
                             e->mixed * d[a] * d[b];
    slope[j] = e->slope[j] + linear + quadratic;
    change += d[j] * (e->slope[j] + linear / 2 + quadratic * (1.0 / 3));
  }
  return change;
}

#endif
