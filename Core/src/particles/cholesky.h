/* Cholesky factors of matrices of a few hundred rows. At that size LAPACK spends more than half its
 * time copying, so processors with AVX2 get a kernel that keeps the factor packed. */
#ifndef TP_PARTICLES_CHOLESKY_H
#define TP_PARTICLES_CHOLESKY_H

#include <stdbool.h>

#include "base/arena.h"

typedef enum {
  TP_CHOLESKY_LAPACK,
  TP_CHOLESKY_DOUBLE,
  TP_CHOLESKY_SINGLE /* nearly twice as fast, and good for pivots above 1e-5 of the diagonal */
} tp_cholesky_kernel;

typedef struct {
  tp_cholesky_kernel kernel;
  int rows;
  double *matrix; /* [rows][rows], column-major; only the lower triangle is read */
  void *panels;
} tp_cholesky;

/* The fastest kernel of at least that precision. */
tp_cholesky_kernel tp_cholesky_fastest(bool single);
bool tp_cholesky_can_run(tp_cholesky_kernel kernel);

/* Room for up to `rows`. Sets `arena->failed` on failure. */
tp_cholesky tp_cholesky_create(tp_arena *arena, int rows);

/* False unless the matrix is positive definite. Its diagonal becomes the factor's, and the rest is
 * lost. */
bool tp_cholesky_factor(tp_cholesky *c);
/* Multiplies `count` vectors, `stride` apart, by the inverse of the factor. */
void tp_cholesky_forward(const tp_cholesky *c, int count, double *vectors, int stride);
/* And one by the inverse of its transpose. */
void tp_cholesky_backward(const tp_cholesky *c, double *vector);

#endif
