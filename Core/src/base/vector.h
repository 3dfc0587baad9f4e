/* Three-component vectors, stored as plain arrays. */
#ifndef TP_BASE_VECTOR_H
#define TP_BASE_VECTOR_H

#include <math.h>
#include <stdbool.h>

/* Compiles a hot loop for several instruction sets and picks one when the program loads. That
 * takes glibc's loader, and GCC 12 to choose by the x86-64 levels. */
#if !defined(__x86_64__) || !defined(__GLIBC__) || !defined(__GNUC__) || defined(__clang__) ||     \
    defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define TP_VECTORIZED
#elif __GNUC__ >= 12
#define TP_VECTORIZED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define TP_VECTORIZED __attribute__((target_clones("avx512f", "avx2", "default")))
#endif

/* Unlike fmin and fmax these compile to one instruction; they give `b` if either is NaN. */
static inline double tp_min(double a, double b) {
  return a < b ? a : b;
}
static inline double tp_max(double a, double b) {
  return a > b ? a : b;
}

static inline double tp_dot(const double *a, const double *b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline double tp_norm(const double *a) {
  return sqrt(tp_dot(a, a));
}

static inline bool tp_is_finite(const double *a) {
  return isfinite(a[0]) && isfinite(a[1]) && isfinite(a[2]);
}

static inline void tp_copy(const double *a, double *out) {
  for (int k = 0; k < 3; k++) {
    out[k] = a[k];
  }
}

static inline void tp_subtract(const double *a, const double *b, double *out) {
  for (int k = 0; k < 3; k++) {
    out[k] = a[k] - b[k];
  }
}

static inline void tp_scale(double factor, const double *a, double *out) {
  for (int k = 0; k < 3; k++) {
    out[k] = factor * a[k];
  }
}

/* out = a + factor b */
static inline void tp_add_scaled(const double *a, double factor, const double *b, double *out) {
  for (int k = 0; k < 3; k++) {
    out[k] = a[k] + factor * b[k];
  }
}

/* `out` must differ from `a` and `b`. */
static inline void tp_cross(const double *a, const double *b, double *out) {
  out[0] = a[1] * b[2] - a[2] * b[1];
  out[1] = a[2] * b[0] - a[0] * b[2];
  out[2] = a[0] * b[1] - a[1] * b[0];
}

static inline double tp_distance_squared(const double *a, const double *b) {
  double difference[3];
  tp_subtract(a, b, difference);
  return tp_dot(difference, difference);
}

/* Returns the length it had; a zero vector stays zero. */
static inline double tp_normalize(double *a) {
  const double length = tp_norm(a);
  if (length > 0) {
    tp_scale(1 / length, a, a);
  }
  return length;
}

/* Completes a unit `normal` to the right-handed basis (u, v, normal). */
static inline void tp_tangents(const double *normal, double *u, double *v) {
  const bool along_x = fabs(normal[0]) > 0.9;
  const double axis[3] = {along_x ? 0 : 1, along_x ? 1 : 0, 0};
  tp_add_scaled(axis, -tp_dot(axis, normal), normal, u);
  tp_normalize(u);
  tp_cross(normal, u, v);
}

#endif
