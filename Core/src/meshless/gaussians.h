/* The basis of Sperotto et al.: polynomials, then Gaussians exp(-c² |x - centre|²). */
#ifndef TP_MESHLESS_GAUSSIANS_H
#define TP_MESHLESS_GAUSSIANS_H

#include "meshless/patch.h"
#include "trackpressure/meshless.h"

typedef struct {
  int dimension, degree;
  size_t polynomial_count, gaussian_count, count;
  double middle[3], extent; /* polynomials are in (x - middle) / extent */
  double spacing;           /* of the finest clusters */
  double *centres;          /* [gaussian_count][3] */
  double *shapes;           /* [gaussian_count], c in 1/m */
} tp_gaussians;

/* Every function at `point`. Arrays are [count], and the gradients [dimension][count]. */
void tp_gaussians_evaluate(const tp_gaussians *basis, const double *point, double *values,
                           double *gradients, double *laplacians);
/* The field whose `weights` are [components][count]. */
void tp_gaussians_jet(const tp_gaussians *basis, int components, const double *weights,
                      const double *point, tp_jet *jet);

/* Makes `part` the functions that reach into a box, with their ascending `indices` in `basis`.
 * `indices`, and the centres and shapes that `part` brings, have room for the whole basis. */
void tp_gaussians_select(const tp_gaussians *basis, const double *low, const double *high,
                         tp_gaussians *part, size_t *indices);

#endif
