#include "particles/expansion.h"

#include "base/vector.h"

tp_expansion tp_expansion_of(const tp_fitted_patch *fit, const double *point, double step) {
  static const double stencil[][3] = {{0, 0, 0},  {1, 0, 0}, {-1, 0, 0}, {0, 1, 0},
                                      {0, -1, 0}, {0, 0, 1}, {0, 0, -1}, {1, 1, 0}};
  const int dimension = fit->basis.dimension, count = dimension == 3 ? 8 : 5;
  double places[8][3], potentials[8], g[8][3];
  for (int k = 0; k < count; k++) {
    tp_add_scaled(point, step, stencil[k], places[k]);
  }
  tp_basis_potentials(&fit->basis, fit->coefficients, count, places[0], potentials, g[0]);
  tp_expansion e = {.slope = {g[0][0], g[0][1], g[0][2]}};
  for (int i = 0; i < dimension; i++) {
    const double *ahead = g[2 * i + 1], *behind = g[2 * i + 2];
    for (int j = 0; j < dimension; j++) {
      e.hessian[i][j] += (ahead[j] - behind[j]) / (4 * step);
      e.hessian[j][i] += (ahead[j] - behind[j]) / (4 * step);
      e.third[i][j] = (ahead[j] - 2 * g[0][j] + behind[j]) / (step * step);
    }
  }
  e.mixed = dimension == 3 ? (g[7][2] - g[1][2] - g[3][2] + g[0][2]) / (step * step) : 0;
  return e;
}
