/* Least squares under equality constraints: Algorithm 1 of Sperotto et al. on LAPACK. */
#ifndef TP_MESHLESS_KKT_H
#define TP_MESHLESS_KKT_H

#include "base/arena.h"
#include "base/context.h"

/* Equation 9: A w + B λ = b₁ and Bᵀ w = b₂. Matrices are stored by columns. */
typedef struct {
  size_t size, constraint_count;
  double *a;  /* [size][size], the upper triangle; the solve uses the lower one as scratch */
  double *b;  /* [constraint_count][size]; the solve overwrites it */
  double *b1; /* [size] */
  double *b2; /* [constraint_count] */
  /* The norm of A's data term, which scales its ridge; 0 takes the whole of A. A ridge that grew
   * with a penalty would also smooth the fields that the penalty leaves alone. */
  double data_norm;
} tp_kkt;

/* The bytes that a system needs while it is solved. */
double tp_kkt_bytes(double size, double constraint_count);

/* ‖A‖∞. `scratch` is [size]. */
double tp_kkt_norm(const tp_kkt *system, double *scratch);

/* `tolerance` is that of equation 36, and is raised if a factorisation needs it. Regularising the
 * Schur complement is what makes redundant constraints harmless. `weights` is [size]. */
tp_status tp_kkt_solve(tp_context *context, const tp_kkt *system, double tolerance,
                       double *weights);

#endif
