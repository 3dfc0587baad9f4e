#include "meshless/gaussians.h"

#include <string.h>

#include "base/vector.h"

enum { MOST_POLYNOMIALS = 35 };

/* A Gaussian ends where it has fallen to 1e-12, so that most of them miss any one block of nodes.
 */
static const double last_exponent = 27.6;

typedef struct {
  double value, gradient[3], laplacian;
} function;

static void polynomials_at(const tp_gaussians *basis, const double *point, function *functions) {
  double x[3], values[MOST_POLYNOMIALS], first[MOST_POLYNOMIALS], second[MOST_POLYNOMIALS];
  tp_subtract(point, basis->middle, x);
  tp_scale(1 / basis->extent, x, x);
  tp_monomials(basis->dimension, basis->degree, x, 0, 0, values);
  memset(functions, 0, basis->polynomial_count * sizeof *functions);
  for (int axis = 0; axis < basis->dimension; axis++) {
    tp_monomials(basis->dimension, basis->degree, x, axis, 1, first);
    tp_monomials(basis->dimension, basis->degree, x, axis, 2, second);
    for (size_t k = 0; k < basis->polynomial_count; k++) {
      functions[k].value = values[k];
      functions[k].gradient[axis] = first[k] / basis->extent;
      functions[k].laplacian += second[k] / (basis->extent * basis->extent);
    }
  }
}

/* Equations 1, 12 and 26. */
static inline function gaussian_at(const tp_gaussians *basis, size_t k, const double *point) {
  const double square = basis->shapes[k] * basis->shapes[k];
  double arm[3];
  tp_subtract(point, basis->centres + 3 * k, arm);
  const double exponent = square * tp_dot(arm, arm);
  if (exponent >= last_exponent) {
    return (function){0};
  }
  function f = {.value = exp(-exponent)};
  tp_scale(-2 * square * f.value, arm, f.gradient);
  f.laplacian = (4 * exponent - 2 * basis->dimension) * square * f.value;
  return f;
}

static inline function function_at(const tp_gaussians *basis, const function *polynomials, size_t k,
                                   const double *point) {
  return k < basis->polynomial_count ? polynomials[k]
                                     : gaussian_at(basis, k - basis->polynomial_count, point);
}

void tp_gaussians_evaluate(const tp_gaussians *basis, const double *point, double *values,
                           double *gradients, double *laplacians) {
  function polynomials[MOST_POLYNOMIALS];
  polynomials_at(basis, point, polynomials);
  for (size_t k = 0; k < basis->count; k++) {
    const function f = function_at(basis, polynomials, k, point);
    values[k] = f.value;
    laplacians[k] = f.laplacian;
    for (int axis = 0; axis < basis->dimension; axis++) {
      gradients[axis * basis->count + k] = f.gradient[axis];
    }
  }
}

void tp_gaussians_jet(const tp_gaussians *basis, int components, const double *weights,
                      const double *point, tp_jet *jet) {
  function polynomials[MOST_POLYNOMIALS];
  polynomials_at(basis, point, polynomials);
  *jet = (tp_jet){0};
  for (size_t k = 0; k < basis->count; k++) {
    const function f = function_at(basis, polynomials, k, point);
    for (int c = 0; c < components && (k < basis->polynomial_count || f.value > 0); c++) {
      const double weight = weights[c * basis->count + k];
      jet->value[c] += weight * f.value;
      jet->laplacian[c] += weight * f.laplacian;
      tp_add_scaled(jet->gradient[c], weight, f.gradient, jet->gradient[c]);
    }
  }
}

void tp_gaussians_select(const tp_gaussians *basis, const double *low, const double *high,
                         tp_gaussians *part, size_t *indices) {
  double *centres = part->centres, *shapes = part->shapes;
  size_t kept = 0;
  for (size_t k = 0; k < basis->polynomial_count; k++) {
    indices[k] = k;
  }
  for (size_t k = 0; k < basis->gaussian_count; k++) {
    const double *centre = basis->centres + 3 * k;
    double gap[3];
    for (int axis = 0; axis < 3; axis++) {
      gap[axis] = tp_max(0, tp_max(low[axis] - centre[axis], centre[axis] - high[axis]));
    }
    if (basis->shapes[k] * basis->shapes[k] * tp_dot(gap, gap) < last_exponent) {
      indices[basis->polynomial_count + kept] = basis->polynomial_count + k;
      tp_copy(centre, centres + 3 * kept);
      shapes[kept++] = basis->shapes[k];
    }
  }
  *part = *basis;
  part->gaussian_count = kept;
  part->count = basis->polynomial_count + kept;
  part->centres = centres;
  part->shapes = shapes;
}
