#include "meshless/kkt.h"

#include <cblas.h>
#include <float.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

double tp_kkt_bytes(double size, double constraint_count) {
  return sizeof(double) * (size * size + (size + constraint_count) * constraint_count);
}

double tp_kkt_norm(const tp_kkt *system, double *scratch) {
  const size_t n = system->size;
  return LAPACKE_dlansy_work(LAPACK_COL_MAJOR, 'I', 'U', n, system->a, n, scratch);
}

static void mirror_upper(size_t n, double *matrix) {
  enum { TILE = 32 };
  for (size_t tile = 0; tile < n; tile += TILE) {
    for (size_t row = tile + 1; row < n; row++) {
      for (size_t column = tile; column < tile + TILE && column < row; column++) {
        matrix[column * n + row] = matrix[row * n + column];
      }
    }
  }
}

/* Adds a ridge of tolerance · data_norm, or of tolerance times the matrix's own norm if that is 0,
 * and factorises into the lower triangle. The norm bounds the eigenvalues of a symmetric matrix
 * without the factor √n of equation 36, which would smooth a large system a hundred times more
 * than asked. Keeps the original diagonal in `diagonal` [n]. */
static tp_status factorise(tp_context *context, size_t n, double *matrix, double tolerance,
                           double data_norm, double *diagonal) {
  const double found = LAPACKE_dlansy_work(LAPACK_COL_MAJOR, 'I', 'U', n, matrix, n, diagonal);
  const double norm = found == 0 ? 1 : found;
  /* A smaller ridge would be lost in the rounding of the matrix. */
  double ridge = fmax(tolerance * (data_norm > 0 ? data_norm : norm), DBL_EPSILON * norm);
  cblas_dcopy(n, matrix, n + 1, diagonal, 1);
  for (int attempt = 0; attempt < 8 && isfinite(norm); attempt++, ridge *= 100) {
    mirror_upper(n, matrix);
    for (size_t i = 0; i < n; i++) {
      matrix[i * (n + 1)] = diagonal[i] + ridge;
    }
    if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', n, matrix, n) == 0) {
      return tp_progress(context, 0.5);
    }
  }
  return TP_FAIL(context, TP_ERROR_NUMERIC,
                 "The dense system could not be factorised. Raise its tolerances, or choose the "
                 "Partition of Unity.");
}

static tp_status solve(tp_context *context, tp_arena *arena, const tp_kkt *s, double tolerance,
                       double *weights) {
  const size_t n = s->size, m = s->constraint_count;
  double *diagonal = TP_NEW(arena, double, n + m), *multipliers = TP_NEW(arena, double, m);
  double *schur = TP_NEW(arena, double, m *m);
  if (arena->failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  TP_TRY(factorise(context, n, s->a, tolerance, s->data_norm, diagonal));
  memcpy(weights, s->b1, n * sizeof *weights);
  cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, n, s->a, n, weights, 1);
  if (m > 0) {
    /* R = L⁻¹B and M = RᵀR (equation 37), then Mλ = RᵀL⁻¹b₁ - b₂ (equation 38). */
    cblas_dtrsm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, n, m, 1, s->a, n,
                s->b, n);
    cblas_dsyrk(CblasColMajor, CblasUpper, CblasTrans, m, n, 1, s->b, n, 0, schur, m);
    TP_TRY(factorise(context, m, schur, tolerance, 0, diagonal + n));
    memcpy(multipliers, s->b2, m * sizeof *multipliers);
    cblas_dgemv(CblasColMajor, CblasTrans, n, m, 1, s->b, n, weights, 1, -1, multipliers, 1);
    LAPACKE_dpotrs_work(LAPACK_COL_MAJOR, 'L', m, 1, schur, m, multipliers, m);
    cblas_dgemv(CblasColMajor, CblasNoTrans, n, m, -1, s->b, n, multipliers, 1, 1, weights, 1);
  }
  cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, n, s->a, n, weights, 1);
  cblas_dcopy(n, diagonal, 1, s->a, n + 1);
  return TP_OK;
}

tp_status tp_kkt_solve(tp_context *context, const tp_kkt *system, double tolerance,
                       double *weights) {
  tp_arena arena = {0};
  const tp_status status = solve(context, &arena, system, tolerance, weights);
  tp_arena_release(&arena);
  return status;
}
