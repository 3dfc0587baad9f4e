#include "grid/fit.h"

#include <cblas.h>

#include "base/vector.h"

enum { MOST_TERMS = TP_FIT_MOST_TERMS };

size_t tp_fit_size(const tp_domain *domain, int degree) {
  return (size_t)tp_polynomial_size(domain->dimension, degree) * 2 - 1;
}

/* Finds the map that makes the neighbourhood round, however stretched its cells are, and applies
 * it to `offsets`. map[a][b] is the share of the b-th spanned axis in round coordinate a. */
static bool make_round(int dimension, size_t count, double (*offsets)[3], double map[3][3]) {
  tp_local_fit moments;
  tp_local_fit_start(&moments, dimension, false);
  for (size_t k = 0; k < count; k++) {
    tp_local_fit_add(&moments, offsets[k], 1 / (double)count, NULL);
  }
  if (tp_local_fit_solve(&moments, 0, 1e-9) < dimension) {
    return false;
  }
  for (int a = 0; a < dimension; a++) {
    map[a][a] = 1;
    for (int b = 0; b < a; b++) {
      tp_add_scaled(map[a], -moments.normal[dimension * b + a], map[b], map[a]);
    }
    tp_scale(1 / moments.normal[dimension * a + a], map[a], map[a]);
  }
  for (size_t k = 0; k < count; k++) {
    const double round[3] = {tp_dot(map[0], offsets[k]), tp_dot(map[1], offsets[k]),
                             tp_dot(map[2], offsets[k])};
    tp_copy(round, offsets[k]);
  }
  return true;
}

static int domain_axis(int dimension, int spanned) {
  return dimension == 2 && spanned > 0 ? 3 - spanned : spanned;
}

/* What each kind takes from the polynomial's coefficients. */
static void set_functionals(int dimension, double map[3][3], double (*functionals)[MOST_TERMS]) {
  functionals[TP_FIT_VALUE][0] = 1;
  for (int a = 0, square = 1 + dimension; a < dimension; a++) {
    for (int b = 0; b < dimension; b++) {
      functionals[TP_FIT_SLOPE + domain_axis(dimension, b)][1 + a] = map[a][b];
    }
    for (int b = a; b < dimension; b++) {
      functionals[TP_FIT_LAPLACIAN][square++] = 2 * tp_dot(map[a], map[b]);
    }
  }
}

int tp_fit_solve(const tp_domain *domain, const double *position, int degree, tp_fit *fit) {
  const int dimension = domain->dimension, count = (int)fit->neighbourhood.count;
  double offsets[TP_MOST_NEIGHBOURS][3], map[3][3] = {{0}};
  for (int k = 0; k < count; k++) {
    double offset[3];
    tp_domain_position(domain, (size_t)fit->neighbourhood.samples[k], offset);
    tp_subtract(offset, position, offset);
    for (int a = 0; a < 3; a++) {
      offsets[k][a] = a < dimension ? tp_dot(offset, domain->axes[domain_axis(dimension, a)]) : 0;
    }
  }
  if (count <= dimension || !make_round(dimension, (size_t)count, offsets, map)) {
    return 0;
  }
  while (degree > 1 && 4 * count < 5 * tp_polynomial_size(dimension, degree)) {
    degree--;
  }
  double design[TP_MOST_NEIGHBOURS][MOST_TERMS], weights[TP_MOST_NEIGHBOURS];
  for (int k = 0; k < count; k++) {
    tp_polynomial_terms(dimension, degree, offsets[k], design[k]);
    weights[k] = exp(-tp_dot(offsets[k], offsets[k]) / dimension);
  }
  tp_local_fit polynomial;
  for (; degree > 0; degree--) {
    tp_local_fit_start(&polynomial, tp_polynomial_size(dimension, degree), false);
    for (int k = 0; k < count; k++) {
      tp_local_fit_add(&polynomial, design[k], weights[k], NULL);
    }
    if (tp_local_fit_solve(&polynomial, 0, 1e-3) == polynomial.terms) {
      break;
    }
  }
  if (degree <= 0) {
    return 0;
  }
  double functionals[TP_FIT_KINDS][MOST_TERMS] = {{0}};
  set_functionals(dimension, map, functionals);
  tp_local_fit_influence(&polynomial, TP_FIT_KINDS, functionals[0]);
  cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, TP_FIT_KINDS, count, polynomial.terms, 1,
              functionals[0], MOST_TERMS, design[0], MOST_TERMS, 0, fit->weights[0],
              TP_MOST_NEIGHBOURS);
  for (int kind = 0; kind < TP_FIT_KINDS; kind++) {
    for (int k = 0; k < count; k++) {
      fit->weights[kind][k] *= weights[k];
    }
  }
  return degree;
}

double tp_fit_gain(const tp_fit *fit) {
  const double *weights = fit->weights[TP_FIT_VALUE];
  return cblas_ddot((int)fit->neighbourhood.count, weights, 1, weights, 1);
}

void tp_fit_apply(const tp_fit *fit, int kind, const double *field, int components, double *out) {
  for (int c = 0; c < components; c++) {
    double sum = 0;
    for (size_t k = 0; k < fit->neighbourhood.count; k++) {
      sum += fit->weights[kind][k] * field[(size_t)fit->neighbourhood.samples[k] * components + c];
    }
    out[c] = sum;
  }
}
