/* Weighted least squares for a vector that is a sum of a few terms, such as a polynomial. */
#ifndef TP_LOCAL_FIT_H
#define TP_LOCAL_FIT_H

#include <stdbool.h>

enum { TP_FIT_MOST_TERMS = 20 };

/* How many monomials of up to `degree` there are in `dimension` variables. */
int tp_polynomial_size(int dimension, int degree);
/* Their values at `x`, in order of degree, which is at most 3. Keep `x` of order 1. */
void tp_polynomial_terms(int dimension, int degree, const double *x, double *terms);

typedef struct {
  int terms;
  bool tracks_spread;
  double count, weight, square_weight, square_sum;      /* of the samples */
  double normal[TP_FIT_MOST_TERMS * TP_FIT_MOST_TERMS]; /* Σ w φ φᵀ, then its Cholesky factor */
  double spread[TP_FIT_MOST_TERMS * TP_FIT_MOST_TERMS]; /* Σ w² φ φᵀ, if it is tracked */
  double right[3][TP_FIT_MOST_TERMS];                   /* Σ w φ v */
  double coefficients[3][TP_FIT_MOST_TERMS];
  bool dropped[TP_FIT_MOST_TERMS];
} tp_local_fit;

/* `tracks_spread` is for tp_local_fit_centre's variance. */
void tp_local_fit_start(tp_local_fit *fit, int terms, bool tracks_spread);
/* `vector` may be NULL if only tp_local_fit_influence is wanted. */
void tp_local_fit_add(tp_local_fit *fit, const double *terms, double weight, const double *vector);

/* `ridge` is the weight, against the mean sample's, that holds all terms but the first to zero. A
 * term is dropped unless `independence` of its square remains beside the earlier ones. Returns
 * the number of terms before the first that is dropped. */
int tp_local_fit_solve(tp_local_fit *fit, double ridge, double independence);

/* The rest need a solved fit. */

void tp_local_fit_value(const tp_local_fit *fit, const double *terms, double *vector);
/* The weighted sum of the squared residuals, with the ridge's penalty. */
double tp_local_fit_misfit(const tp_local_fit *fit);
/* Replaces `count` combinations of the coefficients, [count][TP_FIT_MOST_TERMS], by vectors c such
 * that a sample's share in each is its weight times c · terms. */
void tp_local_fit_influence(const tp_local_fit *fit, int count, double *combinations);

typedef struct {
  double value[3]; /* NaN without data */
  double variance; /* of a component of `value`, from the residuals; NaN if there are none */
  double leverage; /* the share in `value` of a sample of weight 1 at the origin */
} tp_local_value;

/* A polynomial at the origin. */
tp_local_value tp_local_fit_centre(const tp_local_fit *fit);

/* For derivative `order` (0 to 2) at zero, of the polynomial through values at `offsets`. Both
 * arrays are [count]. */
void tp_stencil_weights(int count, const double *offsets, int order, double *weights);
/* The same for the polynomial of `degree` (at most 3) that fits them best under `window` [count],
 * which may be NULL; `order` is 0 or 1. */
void tp_smoothing_weights(int count, const double *offsets, const double *window, int degree,
                          int order, double *weights);

#endif
