#include "local/fit.h"

#include <lapacke.h>
#include <string.h>

#include "base/vector.h"

int tp_polynomial_size(int dimension, int degree) {
  int size = 1;
  for (int k = 1; k <= dimension; k++) {
    size = size * (degree + k) / k;
  }
  return size;
}

void tp_polynomial_terms(int dimension, int degree, const double *x, double *terms) {
  *terms++ = 1;
  for (int a = 0; degree > 0 && a < dimension; a++) {
    *terms++ = x[a];
  }
  for (int a = 0; degree > 1 && a < dimension; a++) {
    for (int b = a; b < dimension; b++) {
      *terms++ = x[a] * x[b];
    }
  }
  for (int a = 0; degree > 2 && a < dimension; a++) {
    for (int b = a; b < dimension; b++) {
      for (int c = b; c < dimension; c++) {
        *terms++ = x[a] * x[b] * x[c];
      }
    }
  }
}

void tp_local_fit_start(tp_local_fit *fit, int terms, bool tracks_spread) {
  fit->terms = terms;
  fit->tracks_spread = tracks_spread;
  fit->count = fit->weight = fit->square_weight = fit->square_sum = 0;
  memset(fit->normal, 0, sizeof(double) * terms * terms);
  memset(fit->spread, 0, tracks_spread ? sizeof(double) * terms * terms : 0);
  memset(fit->right, 0, sizeof fit->right);
}

static inline void add_outer_product(int n, double weight, const double *restrict terms,
                                     double *restrict sums) {
  for (int i = 0; i < n; i++) {
    const double weighted = weight * terms[i];
#pragma omp simd
    for (int j = 0; j < n; j++) {
      sums[n * i + j] += weighted * terms[j];
    }
  }
}

static inline void add_sums(tp_local_fit *fit, int n, const double *restrict terms, double weight,
                            const double *vector) {
  add_outer_product(n, weight, terms, fit->normal);
  for (int k = 0; vector && k < 3; k++) {
    const double weighted = weight * vector[k];
    fit->square_sum += weighted * vector[k];
#pragma omp simd
    for (int i = 0; i < n; i++) {
      fit->right[k][i] += weighted * terms[i];
    }
  }
}

TP_VECTORIZED
void tp_local_fit_add(tp_local_fit *fit, const double *terms, double weight, const double *vector) {
  fit->count++;
  fit->weight += weight;
  fit->square_weight += weight * weight;
  /* The commonest sizes get loops of a known length. */
  if (fit->terms == 4) {
    add_sums(fit, 4, terms, weight, vector);
  } else if (fit->terms == TP_FIT_MOST_TERMS) {
    add_sums(fit, TP_FIT_MOST_TERMS, terms, weight, vector);
  } else {
    add_sums(fit, fit->terms, terms, weight, vector);
  }
  if (fit->tracks_spread) {
    add_outer_product(fit->terms, weight * weight, terms, fit->spread);
  }
}

/* Returns the first term that depends on earlier ones, or the number of terms. */
static int factorise(tp_local_fit *fit, const double *normal, double independence) {
  const int n = fit->terms;
  memcpy(fit->normal, normal, sizeof(double) * n * n);
  const int failed = LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', n, fit->normal, n);
  int sound = 0;
  while (sound < (failed > 0 ? failed - 1 : n) &&
         pow(fit->normal[sound * (n + 1)], 2) > independence * normal[sound * (n + 1)]) {
    sound++;
  }
  return sound;
}

int tp_local_fit_solve(tp_local_fit *fit, double ridge, double independence) {
  const int n = fit->terms;
  double normal[TP_FIT_MOST_TERMS * TP_FIT_MOST_TERMS];
  memcpy(normal, fit->normal, sizeof(double) * n * n);
  memset(fit->dropped, 0, sizeof fit->dropped);
  for (int i = 1; fit->count > 0 && i < n; i++) {
    normal[i * (n + 1)] += ridge * fit->weight / fit->count;
  }
  const int leading = factorise(fit, normal, independence);
  for (int weak = leading; weak < n && !fit->dropped[weak];
       weak = factorise(fit, normal, independence)) {
    fit->dropped[weak] = true;
    for (int i = 0; i < n; i++) {
      normal[n * weak + i] = normal[n * i + weak] = i == weak;
    }
  }
  memcpy(fit->coefficients, fit->right, sizeof fit->right);
  if (fit->square_sum != 0) {
    tp_local_fit_influence(fit, 3, fit->coefficients[0]);
  }
  return leading;
}

void tp_local_fit_value(const tp_local_fit *fit, const double *terms, double *vector) {
  for (int k = 0; k < 3; k++) {
    double sum = 0;
    for (int i = 0; i < fit->terms; i++) {
      sum += fit->coefficients[k][i] * terms[i];
    }
    vector[k] = sum;
  }
}

double tp_local_fit_misfit(const tp_local_fit *fit) {
  double misfit = fit->square_sum;
  for (int k = 0; k < 3; k++) {
    for (int i = 0; i < fit->terms; i++) {
      misfit -= fit->coefficients[k][i] * fit->right[k][i];
    }
  }
  return tp_max(misfit, 0);
}

void tp_local_fit_influence(const tp_local_fit *fit, int count, double *combinations) {
  const int n = fit->terms;
  for (double *c = combinations; c < combinations + count * TP_FIT_MOST_TERMS;
       c += TP_FIT_MOST_TERMS) {
    /* At this size two substitutions cost less than a call to LAPACK. */
    for (int i = 0; i < n; i++) {
      c[i] = fit->dropped[i] ? 0 : c[i] / fit->normal[i * (n + 1)];
      for (int j = i + 1; j < n; j++) {
        c[j] -= fit->normal[n * i + j] * c[i];
      }
    }
    for (int i = n; i-- > 0;) {
      for (int j = i + 1; j < n; j++) {
        c[i] -= fit->normal[n * i + j] * c[j];
      }
      c[i] /= fit->normal[i * (n + 1)];
    }
  }
}

tp_local_value tp_local_fit_centre(const tp_local_fit *fit) {
  tp_local_value centre = {{NAN, NAN, NAN}, NAN, NAN};
  if (fit->dropped[0]) {
    return centre;
  }
  const int n = fit->terms;
  double influence[TP_FIT_MOST_TERMS] = {1}, amplification = 0;
  tp_local_fit_value(fit, influence, centre.value);
  tp_local_fit_influence(fit, 1, influence);
  centre.leverage = influence[0];
  const double samples = fit->weight * fit->weight / fit->square_weight;
  if (fit->tracks_spread && samples > n + 1) {
    for (int k = 0; k < n * n; k++) {
      amplification += influence[k / n] * fit->spread[k] * influence[k % n];
    }
    centre.variance =
        amplification * tp_local_fit_misfit(fit) / (3 * fit->weight) * samples / (samples - n);
  }
  return centre;
}

void tp_stencil_weights(int count, const double *offsets, int order, double *weights) {
  for (int i = 0; i < count; i++) {
    double series[3] = {1, 0, 0}, scale = 1; /* the start of Lagrange's polynomial */
    for (int j = 0; j < count; j++) {
      if (j != i) {
        series[2] = series[1] - offsets[j] * series[2];
        series[1] = series[0] - offsets[j] * series[1];
        series[0] *= -offsets[j];
        scale *= offsets[i] - offsets[j];
      }
    }
    weights[i] = (order == 2 ? 2 : 1) * series[order] / scale;
  }
}

void tp_smoothing_weights(int count, const double *offsets, const double *window, int degree,
                          int order, double *weights) {
  if (count <= degree + 1) {
    tp_stencil_weights(count, offsets, order, weights);
    return;
  }
  const double span = offsets[count - 1] - offsets[0];
  double terms[TP_FIT_MOST_TERMS] = {0}, influence[TP_FIT_MOST_TERMS] = {0};
  tp_local_fit fit;
  tp_local_fit_start(&fit, degree + 1, false);
  for (int k = 0; k < count; k++) {
    tp_polynomial_terms(1, degree, (double[]){offsets[k] / span}, terms);
    tp_local_fit_add(&fit, terms, window ? window[k] : 1, NULL);
  }
  tp_local_fit_solve(&fit, 0, 1e-14);
  influence[order] = order == 0 ? 1 : 1 / span;
  tp_local_fit_influence(&fit, 1, influence);
  for (int k = 0; k < count; k++) {
    tp_polynomial_terms(1, degree, (double[]){offsets[k] / span}, terms);
    weights[k] = 0;
    for (int i = 0; i <= degree; i++) {
      weights[k] += (window ? window[k] : 1) * influence[i] * terms[i];
    }
  }
}
