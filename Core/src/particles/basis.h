/* The functions of which a fitted field is a sum, and their derivatives. */
#ifndef TP_PARTICLES_BASIS_H
#define TP_PARTICLES_BASIS_H

#include "particles/matern.h"
#include "physics/jet.h"

typedef enum {
  TP_CURL_FREE, /* the gradient of a potential */
  TP_DIVERGENCE_FREE,
  TP_UNCONSTRAINED
} tp_process_kind;

enum { TP_MOST_TERMS = 12 };

/* The fitted field is a sum of `tp_basis_size` functions: one for each observation, component by
 * component, and then the terms of the trend. */
typedef struct {
  tp_process_kind kind;
  int dimension, order, count, rows, terms;
  double centre[3], radius;
  double wavenumber; /* the Matérn function's argument per unit of length */
  double amplitude;  /* its factor */
  _Alignas(64) double offsets[3][TP_MOST_MEMBERS]; /* of the members, times the wavenumber */
} tp_process_basis;

static inline int tp_basis_size(const tp_process_basis *basis) {
  return basis->rows + basis->terms;
}
enum { TP_LARGEST_BASIS = 4 * TP_MOST_MEMBERS + TP_MOST_TERMS };

int tp_trend_term_count(tp_process_kind kind, int dimension);
/* Fills `trend` [terms][rows] with each term's value at each observation. */
void tp_basis_trend(const tp_process_basis *basis, double *trend);
/* Fills the lower triangle of the column-major `covariance` [rows][rows]. */
void tp_basis_covariance(const tp_process_basis *basis, double *covariance);

/* The potential of a curl-free field at `points` [count][3] and, unless NULL, the field itself. */
void tp_basis_potentials(const tp_process_basis *basis, const double *coefficients, int count,
                         const double *points, double *potentials, double *fields);

/* For a field that is not curl-free. */
void tp_basis_derivatives(const tp_process_basis *basis, const double *coefficients,
                          const double *point, tp_jet *out);

#endif
