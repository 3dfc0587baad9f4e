#include "particles/cholesky.h"

#include <cblas.h>
#include <lapacke.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

enum { TALLEST_PANEL = 24, ALIGNMENT = 64 };

/* GCC misaligns the stack for AVX on Windows. */
#if defined(__x86_64__) && defined(__GNUC__) && !defined(_WIN32)
#include <immintrin.h>
#include <tgmath.h>

#define HAS_KERNELS
#define KERNEL __attribute__((target("avx2,fma")))
#define UNROLLED _Pragma("GCC unroll 12")

KERNEL static inline double sum_double(__m256d terms) {
  const __m128d pair = _mm256_castpd256_pd128(terms) + _mm256_extractf128_pd(terms, 1);
  return pair[0] + pair[1];
}

KERNEL static inline float sum_single(__m256 terms) {
  __m128 four = _mm256_castps256_ps128(terms) + _mm256_extractf128_ps(terms, 1);
  four += _mm_movehl_ps(four, four);
  return four[0] + four[1];
}

#define REAL double
#define NAMED(name) name##_double
#include "particles/panels.h"
#define REAL float
#define NAMED(name) name##_single
#include "particles/panels.h"
#endif

bool tp_cholesky_can_run(tp_cholesky_kernel kernel) {
#ifdef HAS_KERNELS
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    return true;
  }
#endif
  return kernel == TP_CHOLESKY_LAPACK;
}

tp_cholesky_kernel tp_cholesky_fastest(bool single) {
  tp_cholesky_kernel kernel = single ? TP_CHOLESKY_SINGLE : TP_CHOLESKY_DOUBLE;
#if defined(__SANITIZE_ADDRESS__) || !defined(__OPTIMIZE__)
  kernel = TP_CHOLESKY_LAPACK;
#endif
  return tp_cholesky_can_run(kernel) ? kernel : TP_CHOLESKY_LAPACK;
}

tp_cholesky tp_cholesky_create(tp_arena *arena, int rows) {
  /* One more panel holds the vectors being solved for. */
  const size_t padded = (size_t)rows + (size_t)2 * TALLEST_PANEL;
  char *room = TP_NEW(arena, char, sizeof(double) * padded * padded / 2 + ALIGNMENT);
  return (tp_cholesky){.matrix = TP_NEW(arena, double, (size_t)(rows * rows)),
                       .panels = room ? room + -(uintptr_t)room % ALIGNMENT : NULL};
}

bool tp_cholesky_factor(tp_cholesky *c) {
#ifdef HAS_KERNELS
  if (c->kernel != TP_CHOLESKY_LAPACK) {
    return c->kernel == TP_CHOLESKY_SINGLE ? factor_single(c) : factor_double(c);
  }
#endif
  return LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', c->rows, c->matrix, c->rows) == 0;
}

void tp_cholesky_forward(const tp_cholesky *c, int count, double *vectors, int stride) {
#ifdef HAS_KERNELS
  if (c->kernel != TP_CHOLESKY_LAPACK) {
    (c->kernel == TP_CHOLESKY_SINGLE ? forward_single : forward_double)(c, count, vectors, stride);
    return;
  }
#endif
  cblas_dtrsm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, c->rows, count, 1,
              c->matrix, c->rows, vectors, stride);
}

void tp_cholesky_backward(const tp_cholesky *c, double *vector) {
#ifdef HAS_KERNELS
  if (c->kernel != TP_CHOLESKY_LAPACK) {
    (c->kernel == TP_CHOLESKY_SINGLE ? backward_single : backward_double)(c, vector);
    return;
  }
#endif
  cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, c->rows, c->matrix, c->rows,
              vector, 1);
}
