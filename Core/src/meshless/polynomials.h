/* Polynomial fields on the unit ball: what a set of Gaussians spans as they become flat, in a form
 * that stays well conditioned. */
#ifndef TP_MESHLESS_POLYNOMIALS_H
#define TP_MESHLESS_POLYNOMIALS_H

#include "base/arena.h"
#include "base/context.h"
#include "physics/jet.h"

enum { TP_MOST_DEGREE = 12, TP_LANES = 4 };

typedef enum {
  TP_FIELD_SCALAR,
  TP_FIELD_VECTOR,
  TP_FIELD_SOLENOIDAL,
  TP_FIELD_IRROTATIONAL
} tp_field_kind;

typedef struct {
  int mode, monomial;
  double factor;
} tp_mode_term;

/* The fields of one kind, as modes that are orthonormal on the ball and ascend in degree. */
typedef struct {
  int dimension, degree, components;
  int monomial_count, mode_count;
  const int *mode_degrees;      /* [mode_count] */
  size_t term_counts[3];        /* by component */
  const tp_mode_term *terms[3]; /* symmetry leaves a mode only a few of the monomials */
} tp_space;

tp_status tp_space_create(tp_context *context, tp_arena *arena, tp_field_kind kind, int dimension,
                          int degree, tp_space *space);

/* 0 for a negative degree. */
int tp_monomial_count(int dimension, int degree);
/* Every monomial at `x`, differentiated `order` times along `axis`. The constant comes last. */
void tp_monomials(int dimension, int degree, const double *x, int axis, int order, double *values);
/* `coefficients` is [monomial_count][TP_LANES], a lane for each component. */
void tp_polynomial_jet(int dimension, int degree, const double *coefficients, const double *x,
                       tp_jet *jet);

#endif
