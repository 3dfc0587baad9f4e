#include "particles/regression.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

#include "base/vector.h"
#include "particles/basis.h"

/* The variance that takes a row out of a fit. */
static const double unmeasured = 1e24;

enum { ROWS_AT_ONCE = 24 };

tp_process_fit *tp_regressions_create(const tp_context *context, tp_arena *arena, int size) {
  const size_t rows = 4 * (size_t)size, count = (size_t)tp_threads(context);
  tp_process_fit *fits = TP_NEW(arena, tp_process_fit, count);
  for (size_t i = 0; fits && i < count; i++) {
    fits[i].covariance = tp_cholesky_create(arena, (int)rows);
    fits[i].trend = TP_NEW(arena, double, rows *(TP_MOST_TERMS + 1));
    fits[i].scratch = TP_NEW(arena, double, rows *ROWS_AT_ONCE);
  }
  return fits;
}

/* Beyond these limits a longer correlation changes nothing but the rounding errors, and a shorter
 * one leaves only the trend. */
static double wavenumber_of(const tp_process_model *model, double radius) {
  const double length = tp_min(tp_max(model->length, 0.1 * radius), 12 * radius);
  return sqrt(2.0 * model->order + 1) / length;
}

/* The variance of the process about a linear trend, in a patch of `size` radians: it is in
 * proportion to that of a second difference. */
static double variance_about_trend(int order, double size, double *total) {
  const double step = 0.7 * size, distances[3] = {0, step * step, 4 * step * step};
  tp_matern table;
  tp_matern_evaluate(order, 2, 3, distances, &table);
  *total = table.m[1][0];
  return (6 * table.m[1][0] - 8 * table.m[1][1] + 2 * table.m[1][2]) / 8;
}

static void place_members(tp_process_basis *basis, const tp_cloud *cloud, tp_node_patch patch,
                          const tp_process_model *model) {
  basis->kind = model->kind;
  basis->dimension = cloud->frame.dimension;
  basis->order = model->order;
  basis->count = patch.count;
  basis->rows = patch.count * (basis->dimension + (model->divergence_noise > 0));
  basis->terms = tp_trend_term_count(model->kind, basis->dimension);
  tp_copy(cloud->points + 3 * patch.members[0], basis->centre);
  double rim = 0;
  for (int i = 0; i < patch.count; i++) {
    rim = tp_max(rim, tp_distance_squared(basis->centre, cloud->points + 3 * patch.members[i]));
  }
  basis->radius = rim > 0 ? sqrt(rim) : cloud->spacing;
  basis->wavenumber = wavenumber_of(model, basis->radius);
  for (int i = 0; i < patch.count; i++) {
    for (int k = 0; k < 3; k++) {
      basis->offsets[k][i] =
          basis->wavenumber * (cloud->points[3 * patch.members[i] + k] - basis->centre[k]);
    }
  }
}

static void read_measurements(tp_process_fit *fit, tp_node_patch patch,
                              const tp_process_data *from) {
  const int n = patch.count;
  fit->observed = 0;
  for (int c = 0; c < fit->basis.dimension; c++) {
    double sum = 0, total = 0, *measured = fit->measured + c * n, *noise = fit->noise + c * n;
    for (int i = 0; i < n; i++) {
      const size_t node = (size_t)patch.members[i];
      const bool valid =
          isfinite(from->values[3 * node + c]) && !(from->ignored && from->ignored[node]);
      measured[i] = valid ? from->values[3 * node + c] : 0;
      noise[i] = !valid ? unmeasured : from->variances ? from->variances[3 * node + c] : 1;
      fit->observed += valid;
      sum += measured[i];
      total += valid;
    }
    fit->mean[c] = total > 0 ? sum / total : 0;
    for (int i = 0; i < n; i++) {
      measured[i] = noise[i] < unmeasured ? measured[i] - fit->mean[c] : 0;
    }
  }
  for (int row = fit->basis.dimension * n; row < fit->basis.rows; row++) {
    const tp_index node = patch.members[row % n];
    const bool valid = isfinite(from->divergences[node]) && !(from->ignored && from->ignored[node]);
    fit->measured[row] = valid ? from->divergences[node] * fit->basis.radius : 0;
    fit->noise[row] = valid ? 1 : unmeasured;
  }
}

/* Factors AᵀA + ridge for A [terms][rows]; the ridge spares the constant terms. */
static bool factor_trend(tp_process_fit *fit, const double *terms, int rows, double ridge) {
  const int m = fit->basis.terms;
  cblas_dsyrk(CblasColMajor, CblasLower, CblasTrans, m, rows, 1, terms, fit->basis.rows, 0,
              fit->trend_factor, m);
  for (int k = 0; k < m; k++) {
    fit->trend_factor[k * m + k] *= 1 + 1e-13;
    fit->trend_factor[k * m + k] += k < fit->basis.dimension ? 0 : ridge;
  }
  return LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', m, fit->trend_factor, m) == 0;
}

static void divide_by_trend_factor(const tp_process_fit *fit, double *vector) {
  const int m = fit->basis.terms;
  for (int j = 0; j < m; j++) {
    vector[j] /= fit->trend_factor[j * m + j];
    for (int i = j + 1; i < m; i++) {
      vector[i] -= fit->trend_factor[j * m + i] * vector[j];
    }
  }
}

/* Takes the best multiple of `terms` out of `vector` [rows] and stores it in `multiples`. */
static void remove_trend(const tp_process_fit *fit, const double *terms, int rows, double *vector,
                         double *multiples) {
  const int m = fit->basis.terms, stride = fit->basis.rows;
  cblas_dgemv(CblasColMajor, CblasTrans, rows, m, 1, terms, stride, vector, 1, 0, multiples, 1);
  divide_by_trend_factor(fit, multiples);
  cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, m, fit->trend_factor, m,
              multiples, 1);
  cblas_dgemv(CblasColMajor, CblasNoTrans, rows, m, -1, terms, stride, multiples, 1, 1, vector, 1);
}

static void measure_scatter(tp_process_fit *fit) {
  const int rows = fit->basis.dimension * fit->basis.count;
  double *residuals = fit->coefficients, scales[TP_LARGEST_BASIS], multiples[TP_MOST_TERMS];
  double total = 0;
  for (int i = 0; i < rows; i++) {
    scales[i] = 1 / sqrt(fit->noise[i]);
    residuals[i] = scales[i] * fit->measured[i];
    total += scales[i] * scales[i];
  }
  for (int term = 0, at = 0; term < fit->basis.terms; term++, at += fit->basis.rows) {
    for (int i = 0; i < rows; i++) {
      fit->scratch[at + i] = scales[i] * fit->trend[at + i];
    }
  }
  fit->spread = cblas_ddot(rows, residuals, 1, residuals, 1) / total;
  if (factor_trend(fit, fit->scratch, rows, 1e-14 * total)) {
    remove_trend(fit, fit->scratch, rows, residuals, multiples);
  }
  fit->scatter = tp_max(cblas_ddot(rows, residuals, 1, residuals, 1) / total, 1e-16 * fit->spread);
}

void tp_regression_load(tp_process_fit *fit, const tp_cloud *cloud, tp_node_patch patch,
                        const tp_process_data *observations, const tp_process_model *model) {
  place_members(&fit->basis, cloud, patch, model);
  read_measurements(fit, patch, observations);
  tp_basis_trend(&fit->basis, fit->trend);
  measure_scatter(fit);
}

/* Scales the process to unit variance about the trend, and the noise to match. Returns the
 * variance of the noise. */
static double scale_variances(tp_process_fit *fit, const tp_process_model *model) {
  tp_process_basis *basis = &fit->basis;
  double total;
  const double typical = variance_about_trend(
      model->order, wavenumber_of(model, model->typical_radius) * model->typical_radius, &total);
  const double variance =
      variance_about_trend(model->order, basis->wavenumber * basis->radius, &total);
  basis->amplitude = 1 / variance;
  const double quietness = fit->scatter > 0 ? model->typical_scatter / fit->scatter : 1;
  const double change = pow(quietness, model->noise_uniformity) *
                        pow(typical / variance, 1 - model->noise_uniformity);
  const double noise = tp_min(model->noise * change, 1e3), least = 1e-7 + 1e-12 * total / variance;
  for (int i = 0; i < basis->rows; i++) {
    if (fit->noise[i] < unmeasured) {
      fit->noise[i] *= i < basis->dimension * basis->count ? noise : model->divergence_noise;
      fit->noise[i] += least;
    }
  }
  return noise;
}

/* Restricted likelihood, with the overall variance at its best value. */
static double misfit_of(const tp_process_fit *fit) {
  const int rows = fit->basis.rows, m = fit->basis.terms;
  double half_log_determinant = 0, product = 1;
  int freedom = -m;
  for (int i = 0; i < rows; i++) {
    if (fit->noise[i] < unmeasured) {
      product *= fit->covariance.matrix[i * rows + i];
      freedom++;
    }
    if (i % 16 == 15 || i == rows - 1) {
      half_log_determinant += log(product);
      product = 1;
    }
  }
  for (int k = 0; k < m; k++) {
    product *= fit->trend_factor[k * m + k];
  }
  const double energy = cblas_ddot(rows, fit->measured, 1, fit->coefficients, 1);
  if (freedom <= 0 || !(fit->scatter > 1e-14 * fit->spread)) {
    return 0; /* the trend explains everything, whatever the model */
  }
  return half_log_determinant + log(product) +
         freedom * log(tp_max(energy / fit->scatter, 1e-30)) / 2;
}

/* In units of the scatter, to which the process is scaled. */
static void add_doubts(tp_process_fit *fit, tp_node_patch patch, const tp_layer_doubt *doubts) {
  const int n = patch.count, rows = fit->basis.rows, dimension = fit->basis.dimension;
  for (int i = 0; doubts && fit->scatter > 0 && i < n; i++) {
    const tp_layer_doubt *doubt = doubts + patch.members[i];
    const double variance = tp_min(doubt->variance / fit->scatter, 1e6);
    for (int c = 0; variance > 0 && c < dimension; c++) {
      for (int k = c; k < dimension; k++) {
        fit->covariance.matrix[(c * n + i) * rows + k * n + i] +=
            variance * ((c == k) - doubt->normal[c] * doubt->normal[k]);
      }
    }
  }
}

/* Single precision serves where its rounding is far below the noise. Small clouds are quick
 * anyway, and keep the invariances that double precision gives them. */
static bool factor_covariance(tp_process_fit *fit, const tp_cloud *cloud, tp_node_patch patch,
                              const tp_layer_doubt *doubts) {
  const int rows = fit->covariance.rows = fit->basis.rows;
  double *matrix = fit->covariance.matrix;
  bool single = cloud->node_count >= 8000 && !doubts;
  tp_basis_covariance(&fit->basis, matrix);
  for (int i = 0; i < rows; i++) {
    single = single && fit->noise[i] > 2e-5 * matrix[i * rows + i];
    matrix[i * rows + i] += fit->noise[i];
  }
  add_doubts(fit, patch, doubts);
  fit->covariance.kernel = tp_cholesky_fastest(single);
  return tp_cholesky_factor(&fit->covariance);
}

bool tp_regression_fit(tp_process_fit *fit, const tp_cloud *cloud, tp_node_patch patch,
                       const tp_process_data *observations, const tp_process_model *model) {
  tp_regression_load(fit, cloud, patch, observations, model);
  if (fit->observed == 0) {
    return false;
  }
  const int rows = fit->basis.rows;
  const double noise = scale_variances(fit, model);
  if (!factor_covariance(fit, cloud, patch, observations->doubts)) {
    return false;
  }
  /* Single precision has the range for the measurements only in units of their spread. */
  double *divided = fit->trend + fit->basis.terms * rows;
  const double unit = fit->spread > 0 ? sqrt(fit->spread) : 1;
  for (int i = 0; i < rows; i++) {
    divided[i] = fit->measured[i] / unit;
  }
  tp_cholesky_forward(&fit->covariance, fit->basis.terms + 1, fit->trend, rows);
  /* A wide prior on the slopes tames those across a thin slab. It vanishes with the scatter, which
   * keeps a linear field exact. */
  const double ridge = fit->spread > 0 ? fit->scatter / (30 * (1 + noise) * fit->spread) : 1;
  if (!factor_trend(fit, fit->trend, rows, ridge)) {
    return false;
  }
  memcpy(fit->coefficients, divided, (size_t)rows * sizeof(double));
  remove_trend(fit, fit->trend, rows, fit->coefficients, fit->coefficients + rows);
  tp_cholesky_backward(&fit->covariance, fit->coefficients);
  cblas_dscal(tp_basis_size(&fit->basis), unit, fit->coefficients, 1);
  fit->misfit = misfit_of(fit);
  for (int c = 0; c < fit->basis.dimension; c++) {
    fit->coefficients[rows + c] += fit->mean[c];
  }
  return isfinite(fit->misfit);
}

void tp_regression_keep(const tp_process_fit *fit, bool fitted, tp_fitted_patch *kept) {
  kept->fitted = fitted;
  if (fitted) {
    kept->basis = fit->basis;
    memcpy(kept->coefficients, fit->coefficients,
           (size_t)tp_basis_size(&fit->basis) * sizeof(double));
  }
}

void tp_regression_potentials(const tp_fitted_patch *fit, const tp_cloud *cloud,
                              tp_node_patch patch, double *potentials) {
  double points[3 * TP_MOST_MEMBERS] = {0};
  for (int i = 0; i < patch.count; i++) {
    tp_copy(cloud->points + 3 * patch.members[i], points + 3 * i);
  }
  tp_basis_potentials(&fit->basis, fit->coefficients, patch.count, points, potentials, NULL);
}

void tp_regression_precisions(tp_process_fit *fit, int count, const int *rows, double *precisions) {
  const int n = fit->basis.rows, m = fit->basis.terms;
  for (int first = 0; first < count; first += ROWS_AT_ONCE) {
    const int batch = count - first < ROWS_AT_ONCE ? count - first : ROWS_AT_ONCE;
    double explained[ROWS_AT_ONCE * TP_MOST_TERMS];
    memset(fit->scratch, 0, (size_t)(batch * n) * sizeof(double));
    for (int k = 0; k < batch; k++) {
      fit->scratch[k * n + rows[first + k]] = 1;
    }
    tp_cholesky_forward(&fit->covariance, batch, fit->scratch, n);
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, m, batch, n - rows[first], 1,
                fit->trend + rows[first], n, fit->scratch + rows[first], n, 0, explained, m);
    for (int k = 0; k < batch; k++) {
      double *part = explained + k * m;
      const double alone = cblas_ddot(n, fit->scratch + k * n, 1, fit->scratch + k * n, 1);
      divide_by_trend_factor(fit, part);
      const double precision = alone - cblas_ddot(m, part, 1, part, 1);
      const bool telling = fit->noise[rows[first + k]] < unmeasured && precision > 1e-5 * alone;
      precisions[first + k] = telling ? precision : NAN;
    }
  }
}
