/* Weights that turn samples into values and derivatives, through polynomials. */
#ifndef TP_GRID_FIT_H
#define TP_GRID_FIT_H

#include "grid/domain.h"
#include "local/fit.h"

/* What a fit yields. Slopes are along the domain's axes. */
enum { TP_FIT_VALUE = 0, TP_FIT_SLOPE = 1, TP_FIT_LAPLACIAN = 4, TP_FIT_KINDS = 5 };

typedef struct {
  tp_neighbourhood neighbourhood;
  double weights[TP_FIT_KINDS][TP_MOST_NEIGHBOURS];
} tp_fit;

/* The size of a neighbourhood that holds a polynomial of `degree` firmly. */
size_t tp_fit_size(const tp_domain *domain, int degree);

/* Weighted least squares about `position` on the fit's neighbourhood, of the highest degree up to
 * `degree` (at most 3) that it supports. Returns that degree; 0 means that there is no fit. */
int tp_fit_solve(const tp_domain *domain, const double *position, int degree, tp_fit *fit);

/* The variance of the fitted value over that of independent samples. */
double tp_fit_gain(const tp_fit *fit);

/* `field` is [count][components], `out` [components]. */
void tp_fit_apply(const tp_fit *fit, int kind, const double *field, int components, double *out);

#endif
