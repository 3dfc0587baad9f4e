/* Every covariance between two vectors a displacement d apart has the form a(r) I + b(r) d dᵀ:
 *
 *   curl-free         -∇∇φ             a = m1                    b = -m2
 *   divergence-free   (∇∇ - I ∇²) φ    a = (D - 1) m1 - r² m2    b = m2
 *   unconstrained                      a = m1                    b = 0
 */
#include "particles/basis.h"

#include <string.h>

#include "base/vector.h"

int tp_trend_term_count(tp_process_kind kind, int dimension) {
  const int slopes = kind == TP_CURL_FREE ? dimension * (dimension + 1) / 2
                                          : dimension * dimension - (kind == TP_DIVERGENCE_FREE);
  return dimension + slopes;
}

/* The trend's value at the centre, and its gradient times the radius. */
typedef struct {
  double constant[3], slope[3][3];
} linear_field;

static linear_field trend_of(const tp_process_basis *basis, const double *coefficients) {
  const int dimension = basis->dimension, last = dimension - 1;
  linear_field field = {0};
  for (int a = 0; a < dimension; a++) {
    field.constant[a] = *coefficients++;
  }
  for (int a = 0; a < dimension; a++) {
    for (int k = 0; k < dimension; k++) {
      if (basis->kind == TP_CURL_FREE && k < a) {
        field.slope[a][k] = field.slope[k][a];
      } else if (basis->kind == TP_DIVERGENCE_FREE && a == last && k == last) {
        field.slope[a][k] = -field.slope[0][0] - field.slope[1][1];
      } else {
        field.slope[a][k] = *coefficients++;
      }
    }
  }
  return field;
}

TP_VECTORIZED
void tp_basis_trend(const tp_process_basis *basis, double *trend) {
  const int n = basis->count;
  const double scale = 1 / (basis->wavenumber * basis->radius);
  for (int term = 0; term < basis->terms; term++) {
    double unit[TP_MOST_TERMS] = {0}, *column = trend + term * basis->rows;
    unit[term] = 1;
    const linear_field field = trend_of(basis, unit);
    for (int a = 0; a < basis->dimension; a++) {
      const double *slope = field.slope[a];
#pragma omp simd
      for (int i = 0; i < n; i++) {
        column[a * n + i] = field.constant[a] + scale * (slope[0] * basis->offsets[0][i] +
                                                         slope[1] * basis->offsets[1][i] +
                                                         slope[2] * basis->offsets[2][i]);
      }
    }
    for (int i = basis->dimension * n; i < basis->rows; i++) {
      column[i] = field.slope[0][0] + field.slope[1][1] + field.slope[2][2];
    }
  }
}

/* From every member to one place. */
typedef struct {
  _Alignas(64) double d[3][TP_MOST_MEMBERS], r2[TP_MOST_MEMBERS];
  tp_matern matern;
} separations;

static inline void separate(const tp_process_basis *basis, const double *offset, int levels,
                            separations *s) {
#pragma omp simd
  for (int i = 0; i < basis->count; i++) {
    const double x = s->d[0][i] = offset[0] - basis->offsets[0][i];
    const double y = s->d[1][i] = offset[1] - basis->offsets[1][i];
    const double z = s->d[2][i] = offset[2] - basis->offsets[2][i];
    s->r2[i] = x * x + y * y + z * z;
  }
  tp_matern_evaluate(basis->order, levels, basis->count, s->r2, &s->matern);
}

/* (-1/r d/dr)^level of a and b. */
static inline void radial_parts(const tp_process_basis *basis, const separations *s, int level,
                                double *a, double *b) {
  const double solenoidal = basis->kind == TP_DIVERGENCE_FREE ? basis->amplitude : 0;
  const double a_factor = basis->amplitude + solenoidal * (basis->dimension - 2 + 2 * level);
  const double b_factor = basis->kind == TP_CURL_FREE ? -basis->amplitude : solenoidal;
  const double *first = s->matern.m[level + 1], *second = s->matern.m[level + 2];
#pragma omp simd
  for (int i = 0; i < basis->count; i++) {
    a[i] = a_factor * first[i] - solenoidal * s->r2[i] * second[i];
    b[i] = b_factor * second[i];
  }
}

/* The covariance of the field with its divergence times the radius is this times d. */
static inline double divergence_coupling(const tp_process_basis *basis, const separations *s,
                                         int i) {
  return basis->amplitude * basis->wavenumber * basis->radius *
         ((basis->dimension + 2) * s->matern.m[2][i] - s->r2[i] * s->matern.m[3][i]);
}

static inline void divergence_covariance(const tp_process_basis *basis, const separations *s, int j,
                                         double *covariance) {
  const int n = basis->count, dimension = basis->dimension, first = dimension * n;
  for (int c = 0; c < dimension; c++) {
    double *column = covariance + (c * n + j) * basis->rows + first;
#pragma omp simd
    for (int i = 0; i < n; i++) {
      column[i] = divergence_coupling(basis, s, i) * s->d[c][i];
    }
  }
  const double size = basis->wavenumber * basis->radius;
  double *column = covariance + (first + j) * basis->rows + first;
#pragma omp simd
  for (int i = 0; i < n; i++) {
    column[i] =
        basis->amplitude * size * size *
        ((dimension + 2) * (dimension * s->matern.m[2][i] - 2 * s->r2[i] * s->matern.m[3][i]) +
         s->r2[i] * s->r2[i] * s->matern.m[4][i]);
  }
}

static inline bool has_divergences(const tp_process_basis *basis) {
  return basis->rows > basis->dimension * basis->count;
}

TP_VECTORIZED
void tp_basis_covariance(const tp_process_basis *basis, double *covariance) {
  const int n = basis->count;
  separations s;
  _Alignas(64) double a[TP_MOST_MEMBERS], b[TP_MOST_MEMBERS];
  for (int j = 0; j < n; j++) {
    const double offset[3] = {basis->offsets[0][j], basis->offsets[1][j], basis->offsets[2][j]};
    separate(basis, offset, has_divergences(basis) ? 5 : 3, &s);
    radial_parts(basis, &s, 0, a, b);
    for (int c = 0; c < basis->dimension; c++) {
      for (int k = c; k < basis->dimension; k++) {
        double *column = covariance + (c * n + j) * basis->rows + k * n;
        const double diagonal = k == c;
#pragma omp simd
        for (int i = 0; i < n; i++) {
          column[i] = diagonal * a[i] + b[i] * s.d[c][i] * s.d[k][i];
        }
      }
    }
    if (has_divergences(basis)) {
      divergence_covariance(basis, &s, j, covariance);
    }
  }
}

/* Finds the separations from `point`, and its `place` relative to the centre in radii. */
static inline void locate(const tp_process_basis *basis, const double *point, int levels,
                          double *place, separations *s) {
  double offset[3];
  tp_subtract(point, basis->centre, place);
  tp_scale(basis->wavenumber, place, offset);
  tp_scale(1 / basis->radius, place, place);
  separate(basis, offset, levels, s);
}

/* The coefficients of each component; those of the third are zero in 2D. */
static inline void split_components(const tp_process_basis *basis, const double *coefficients,
                                    const double **components) {
  static const double zeros[TP_MOST_MEMBERS];
  for (int c = 0; c < 3; c++) {
    components[c] = c < basis->dimension ? coefficients + c * basis->count : zeros;
  }
}

static inline double along(const separations *s, const double *const *w, int i) {
  return s->d[0][i] * w[0][i] + s->d[1][i] * w[1][i] + s->d[2][i] * w[2][i];
}

/* The members' part of a curl-free field. */
static inline void add_members_field(const tp_process_basis *basis, const separations *s,
                                     const double *const *w, const double *sources, double *field) {
  _Alignas(64) double radial[TP_MOST_MEMBERS];
#pragma omp simd
  for (int i = 0; i < basis->count; i++) {
    radial[i] = -basis->amplitude * s->matern.m[2][i] * along(s, w, i);
  }
  if (has_divergences(basis)) {
#pragma omp simd
    for (int i = 0; i < basis->count; i++) {
      radial[i] += divergence_coupling(basis, s, i) * sources[i];
    }
  }
  double x = 0, y = 0, z = 0;
#pragma omp simd reduction(+ : x, y, z)
  for (int i = 0; i < basis->count; i++) {
    const double direct = basis->amplitude * s->matern.m[1][i];
    x += direct * w[0][i] + radial[i] * s->d[0][i];
    y += direct * w[1][i] + radial[i] * s->d[1][i];
    z += direct * w[2][i] + radial[i] * s->d[2][i];
  }
  tp_add_scaled(field, 1, (double[]){x, y, z}, field);
}

TP_VECTORIZED
void tp_basis_potentials(const tp_process_basis *basis, const double *coefficients, int count,
                         const double *points, double *potentials, double *fields) {
  const int n = basis->count;
  const linear_field trend = trend_of(basis, coefficients + basis->rows);
  const double *w[3], *sources = coefficients + basis->dimension * n;
  split_components(basis, coefficients, w);
  for (int at = 0; at < count; at++) {
    separations s;
    double place[3], sum = 0;
    locate(basis, points + 3 * at, has_divergences(basis) && fields ? 4 : 3, place, &s);
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < n; i++) {
      sum += s.matern.m[1][i] * along(&s, w, i);
    }
    if (has_divergences(basis)) {
#pragma omp simd reduction(+ : sum)
      for (int i = 0; i < n; i++) {
        sum += basis->wavenumber * basis->radius * sources[i] *
               (s.r2[i] * s.matern.m[2][i] - basis->dimension * s.matern.m[1][i]);
      }
    }
    potentials[at] = basis->amplitude * sum / basis->wavenumber;
    for (int c = 0; c < 3; c++) {
      const double change = tp_dot(trend.slope[c], place);
      potentials[at] += basis->radius * place[c] * (trend.constant[c] + change / 2);
      if (fields) {
        fields[3 * at + c] = trend.constant[c] + change;
      }
    }
    if (fields) {
      add_members_field(basis, &s, w, sources, fields + 3 * at);
    }
  }
}

TP_VECTORIZED
void tp_basis_derivatives(const tp_process_basis *basis, const double *coefficients,
                          const double *point, tp_jet *out) {
  const int dimension = basis->dimension;
  separations s;
  double place[3];
  _Alignas(64) double a[3][TP_MOST_MEMBERS], b[3][TP_MOST_MEMBERS];
  locate(basis, point, 5, place, &s);
  for (int level = 0; level < 3; level++) {
    radial_parts(basis, &s, level, a[level], b[level]);
  }
  const linear_field trend = trend_of(basis, coefficients + basis->rows);
  const double *w[3];
  split_components(basis, coefficients, w);
  memset(out, 0, sizeof *out);
  for (int c = 0; c < dimension; c++) {
    double value = 0, x = 0, y = 0, z = 0, stretch = 0, laplacian = 0;
#pragma omp simd reduction(+ : value, x, y, z, stretch, laplacian)
    for (int i = 0; i < basis->count; i++) {
      const double projection = along(&s, w, i), d = s.d[c][i];
      const double radial = a[1][i] * w[c][i] + b[1][i] * projection * d;
      value += a[0][i] * w[c][i] + b[0][i] * projection * d;
      x += b[0][i] * d * w[0][i] - radial * s.d[0][i];
      y += b[0][i] * d * w[1][i] - radial * s.d[1][i];
      z += b[0][i] * d * w[2][i] - radial * s.d[2][i];
      stretch += b[0][i] * projection;
      laplacian += (s.r2[i] * a[2][i] - dimension * a[1][i] + 2 * b[0][i]) * w[c][i] +
                   (s.r2[i] * b[2][i] - (dimension + 4) * b[1][i]) * projection * d;
    }
    double gradient[3] = {x, y, z};
    gradient[c] += stretch;
    tp_scale(basis->wavenumber, gradient, gradient);
    tp_add_scaled(gradient, 1 / basis->radius, trend.slope[c], out->gradient[c]);
    out->value[c] = value + trend.constant[c] + tp_dot(trend.slope[c], place);
    out->laplacian[c] = laplacian * basis->wavenumber * basis->wavenumber;
  }
}
