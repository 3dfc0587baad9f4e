#include "grid/noise.h"

#include "base/parallel.h"
#include "base/random.h"
#include "base/statistics.h"
#include "base/vector.h"
#include "grid/fit.h"

enum { MOST_COMPONENTS = 6 };

/* How many grid steps one interrogation window spans. */
static size_t window_steps(const tp_domain *domain, double overlap) {
  return domain->has_lattice ? (size_t)lround(1 / (1 - overlap)) : 1;
}

/* Replaces each value by the scaled sum over its window; lines wrap around. */
static void share_along(const tp_lattice *lattice, int axis, size_t window, int components,
                        double *line, double *noise) {
  const size_t size = lattice->size[axis], stride = lattice->stride[axis] * components;
  window = window < size ? window : size;
  const size_t lines = lattice->size[(axis + 1) % 3] * lattice->size[(axis + 2) % 3] * components;
  for (size_t number = 0; number < lines; number++) {
    double *values = noise + number / stride * stride * size + number % stride;
    for (size_t i = 0; i < size + window; i++) {
      line[i] = values[(i < size ? i : i - size) * stride] / sqrt((double)window);
    }
    for (size_t i = 0; i < size; i++) {
      values[i * stride] = 0;
      for (size_t k = 0; k < window; k++) {
        values[i * stride] += line[i + k];
      }
    }
  }
}

tp_status tp_noise_draw(tp_context *context, const tp_domain *domain, int components,
                        double overlap, uint64_t seed, double *noise) {
  /* Only second moments matter, and uniform numbers are the cheapest. */
#pragma omp parallel for num_threads(tp_threads(context)) if (domain->count > TP_THREADED_POINTS)
  for (size_t sample = 0; sample < domain->count; sample++) {
    const size_t stream =
        domain->has_graph ? (size_t)domain->graph.cloud->node_of_sample[sample] : sample;
    tp_random random = tp_random_start(seed, stream);
    for (int c = 0; c < components; c++) {
      noise[sample * components + c] = sqrt(12) * (tp_random_uniform(&random) - 0.5);
    }
  }
  const size_t window = window_steps(domain, overlap);
  tp_arena arena = {0};
  for (int axis = 0; window > 1 && axis < 3; axis++) {
    double *line = TP_NEW(&arena, double, 2 * domain->lattice.size[axis]);
    if (line && domain->lattice.size[axis] > 1) {
      share_along(&domain->lattice, axis, window, components, line, noise);
    }
  }
  const bool failed = arena.failed;
  tp_arena_release(&arena);
  return failed ? TP_OUT_OF_MEMORY(context) : TP_OK;
}

/* A combination of samples that smooth fields cancel in: a fourth difference. */
static bool lattice_probe(const tp_domain *domain, size_t sample, int axis, size_t window,
                          tp_fit *probe) {
  static const double binomials[5] = {1, -4, 6, -4, 1};
  const size_t stride = domain->lattice.stride[axis];
  for (size_t k = 0; k < 4 * window; k++) {
    if (!(domain->lattice.flags[sample + k * stride] & TP_LINK_NEXT << axis)) {
      return false;
    }
  }
  probe->neighbourhood.count = 5;
  for (size_t k = 0; k < 5; k++) {
    probe->neighbourhood.samples[k] = (tp_index)(sample + k * window * stride);
    probe->weights[TP_FIT_VALUE][k] = binomials[k] / sqrt(70);
  }
  return true;
}

/* Likewise, what a cubic fit leaves of one sample. */
static bool mesh_probe(const tp_domain *domain, size_t sample, tp_fit *probe) {
  double position[3], *weights = probe->weights[TP_FIT_VALUE];
  tp_domain_position(domain, sample, position);
  tp_neighbourhood_around(domain, NULL, sample, tp_fit_size(domain, 3), &probe->neighbourhood);
  if (tp_fit_solve(domain, position, 3, probe) < 2) {
    return false;
  }
  weights[0] -= 1;
  const double squares = tp_fit_gain(probe);
  for (size_t k = 0; k < probe->neighbourhood.count; k++) {
    weights[k] /= sqrt(squares);
  }
  return squares > 1e-6;
}

tp_status tp_noise_estimate(tp_context *context, const tp_domain *domain, const double *field,
                            int components, double overlap, bool robust, double *deviations) {
  const size_t step = tp_domain_sampling_step(domain), most = 3 * (domain->count / step + 1);
  tp_arena arena = {0};
  double *misfits = TP_NEW(&arena, double, (most * components));
  if (!misfits) {
    return TP_OUT_OF_MEMORY(context);
  }
  size_t count = 0;
  const int blas_threads = tp_blas_set_threads(1);
  for (size_t sample = 0; sample < domain->count; sample += step) {
    for (int axis = 0; domain->usable[sample] && axis < (domain->has_lattice ? 3 : 1); axis++) {
      tp_fit probe;
      if (domain->has_lattice
              ? !lattice_probe(domain, sample, axis, window_steps(domain, overlap), &probe)
              : !mesh_probe(domain, sample, &probe)) {
        continue;
      }
      double values[MOST_COMPONENTS], sum = 0;
      tp_fit_apply(&probe, TP_FIT_VALUE, field, components, values);
      for (int c = 0; c < components; c++) {
        sum += misfits[c * most + count] = fabs(values[c]);
      }
      count += isfinite(sum) != 0;
    }
  }
  tp_blas_set_threads(blas_threads);
  const double fraction = robust ? 0.5 : 0.9, normal_quantile = robust ? 0.6745 : 1.645;
  for (int c = 0; c < components; c++) {
    deviations[c] = tp_quantile(misfits + c * most, count, fraction) / normal_quantile;
  }
  tp_arena_release(&arena);
  return TP_OK;
}

enum { MOST_STEPS = 4, LAGS = MOST_STEPS + 1, FEWEST_PROBES = 100 };

/* The variance of the noise that would give the median roughness at `lag`; NaN without probes. */
static double roughness_at(const tp_domain *domain, int count, const double *const *fields,
                           const double *weights, size_t lag, double *sizes) {
  const size_t step = tp_domain_sampling_step(domain), most = domain->count / step + 1;
  size_t used = 0;
  for (size_t sample = 0, visit = 0; sample < domain->count; sample += step, visit++) {
    const int axis = domain->dimension == 2 ? 2 * (int)(visit % 2) : (int)(visit % 3);
    tp_fit probe;
    double sum[3] = {0}, part[3];
    if (!domain->usable[sample] || !lattice_probe(domain, sample, axis, lag, &probe)) {
      continue;
    }
    for (int field = 0; field < count; field++) {
      tp_fit_apply(&probe, TP_FIT_VALUE, fields[field], 3, part);
      tp_add_scaled(sum, weights[field], part, sum);
    }
    for (int c = 0; c < 3; c++) {
      sizes[c * most + used] = fabs(sum[c]);
    }
    used += tp_is_finite(sum);
  }
  double variance = 0;
  for (int c = 0; c < 3; c++) {
    variance += pow(tp_median(sizes + c * most, used) / 0.6745, 2);
  }
  return used >= FEWEST_PROBES ? variance : NAN;
}

/* What the fourth difference at `lag` shows of the noise's variance. */
static double visible_share(int steps, int lag) {
  static const double overlaps[5] = {70, -112, 56, -16, 2};
  double share = 0;
  for (int k = 0; k < 5; k++) {
    share += overlaps[k] / 70 * tp_noise_correlation(steps, k * lag);
  }
  return share;
}

tp_status tp_noise_identify(tp_context *context, const tp_domain *domain, int count,
                            const double *const *fields, const double *weights,
                            tp_lattice_noise *noise) {
  /* Turbulence that reaches down to the grid grows by 2^(2/3), or 1.59, from one lag to two. */
  const double flattest_flow = 1.45;
  tp_arena arena = {0};
  double *sizes = TP_NEW(&arena, double, 3 * (domain->count / tp_domain_sampling_step(domain) + 1));
  double roughness[LAGS + 1] = {0}, best = flattest_flow;
  *noise = (tp_lattice_noise){0, 1};
  for (int lag = 1; sizes && lag <= LAGS; lag++) {
    roughness[lag] = roughness_at(domain, count, fields, weights, (size_t)lag, sizes);
    if (!(roughness[lag] < 10 * roughness[1])) {
      break;
    }
    double least = INFINITY, most = 0;
    for (int k = 1; lag > 1 && k <= lag; k++) {
      least = tp_min(least, roughness[k] / visible_share(lag - 1, k));
      most = tp_max(most, roughness[k] / visible_share(lag - 1, k));
    }
    if (lag > 1 && most < best * least) {
      best = most / least;
      *noise = (tp_lattice_noise){roughness[lag - 1], lag - 1};
    }
  }
  tp_arena_release(&arena);
  return sizes ? TP_OK : TP_OUT_OF_MEMORY(context);
}
