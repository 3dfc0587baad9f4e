#include "grid/cleaning.h"

#include "base/parallel.h"
#include "base/statistics.h"
#include "base/vector.h"
#include "grid/fit.h"
#include "grid/noise.h"
#include "grid/smoothing.h"
#include "physics/measurements.h"

enum { LARGEST_GAP = 100 };

tp_status tp_cleaning_check(tp_context *context, const tp_field_cleaning *cleaning) {
  if (cleaning->median_test &&
      !(cleaning->median_threshold > 0 && isfinite(cleaning->median_threshold))) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "Median Threshold is %g. Set a positive number; 2 is usual.",
                   cleaning->median_threshold);
  }
  if (!(cleaning->median_noise >= 0 && isfinite(cleaning->median_noise))) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "Median Noise is %g. Set the noise of good vectors, or 0 for automatic.",
                   cleaning->median_noise);
  }
  if (cleaning->largest_gap < 0 || cleaning->largest_gap > LARGEST_GAP) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT, "Largest Gap is %d. Set at most %d samples.",
                   cleaning->largest_gap, LARGEST_GAP);
  }
  if (!(cleaning->smoothing >= 0 && cleaning->smoothing <= TP_WIDEST_SMOOTHING)) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT, "Smoothing is %g. Set from 0 to %d grid spacings.",
                   cleaning->smoothing, TP_WIDEST_SMOOTHING);
  }
  return TP_OK;
}

typedef struct {
  const tp_domain *domain;
  const double *vectors;
  double threshold, noise;
  size_t suspect_count;
  tp_index *suspects;
  double *originals; /* [suspect_count][3] */
  bool *outliers;    /* [count] */
} median_job;

/* The 3 x 3 (x 3) block of the published test, without its centre; false beside a wall. */
static bool block_around(const median_job *job, size_t sample, tp_neighbourhood *block) {
  const tp_lattice *lattice = &job->domain->lattice;
  ptrdiff_t low[3], high[3];
  for (int axis = 0; axis < 3; axis++) {
    const size_t index = tp_lattice_index(lattice, sample, axis);
    low[axis] = index > 0 ? -1 : 0;
    high[axis] = index + 1 < lattice->size[axis];
  }
  int flags = 0;
  block->count = 0;
  for (ptrdiff_t k = low[2]; k <= high[2]; k++) {
    for (ptrdiff_t j = low[1]; j <= high[1]; j++) {
      for (ptrdiff_t i = low[0]; i <= high[0]; i++) {
        const size_t other = sample + i + j * lattice->stride[1] + k * lattice->stride[2];
        flags |= lattice->flags[other];
        if (other != sample && job->domain->usable[other] &&
            tp_is_finite(job->vectors + 3 * other)) {
          block->samples[block->count++] = (tp_index)other;
        }
      }
    }
  }
  return !(flags & TP_POINT_CUT) && block->count >= 3;
}

static void neighbours_of(const median_job *job, size_t sample, tp_neighbourhood *near) {
  if (!job->domain->has_lattice || !block_around(job, sample, near)) {
    tp_neighbourhood_around(job->domain, job->vectors, sample, job->domain->dimension == 2 ? 7 : 15,
                            near);
    near->samples[0] = near->samples[--near->count];
  }
}

/* The squared normalised residual of one component. */
static double normalised_residual(const median_job *job, const tp_neighbourhood *near,
                                  size_t sample, int component) {
  double values[TP_MOST_NEIGHBOURS];
  for (size_t k = 0; k < near->count; k++) {
    values[k] = job->vectors[3 * (size_t)near->samples[k] + component];
  }
  const double median = tp_median(values, near->count);
  for (size_t k = 0; k < near->count; k++) {
    values[k] = fabs(values[k] - median);
  }
  const double residual = job->vectors[3 * sample + component] - median;
  return residual == 0 ? 0 : pow(residual / (tp_median(values, near->count) + job->noise), 2);
}

static bool is_outlier(const median_job *job, const tp_neighbourhood *near, size_t sample) {
  double squares = 0;
  for (int component = 0; component < 3; component++) {
    squares += normalised_residual(job, near, sample, component);
  }
  return squares > job->threshold * job->threshold;
}

static bool test_samples(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const median_job *job = shared;
  for (size_t sample = first; sample < end; sample++) {
    if (job->domain->usable[sample] && tp_is_finite(job->vectors + 3 * sample)) {
      tp_neighbourhood near;
      neighbours_of(job, sample, &near);
      /* Nothing vouches for a vector with hardly any neighbours. */
      job->outliers[sample] = near.count < 3 || is_outlier(job, &near, sample);
    }
  }
  return true;
}

/* Predicts `sample` from the finite vectors around the fit's neighbourhood, whose members are the
 * seeds of the search and are left out of the fit. */
static bool predict(const tp_domain *domain, const double *vectors, size_t sample, tp_fit *fit,
                    double *prediction) {
  tp_neighbourhood *near = &fit->neighbourhood;
  const size_t seeds = near->count;
  tp_neighbourhood_grow(domain, vectors, 3 * seeds + tp_fit_size(domain, 2), near);
  near->count -= seeds;
  for (size_t k = 0; k < near->count; k++) {
    near->samples[k] = near->samples[k + seeds];
  }
  double position[3];
  tp_domain_position(domain, sample, position);
  /* A fit that reaches too far beyond its samples amplifies their noise. */
  const double largest_gain = 6;
  for (int degree = 2; degree > 0; degree--) {
    if (tp_fit_solve(domain, position, degree, fit) > 0 && tp_fit_gain(fit) < largest_gain) {
      tp_fit_apply(fit, TP_FIT_VALUE, vectors, 3, prediction);
      return true;
    }
  }
  return false;
}

/* A median misjudges smooth peaks, and slopes at an edge. A suspect that a fit to the accepted
 * vectors predicts within the noise is good after all. */
static bool appeal(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const median_job *job = shared;
  for (size_t k = first; k < end; k++) {
    tp_fit fit;
    double prediction[3];
    const size_t sample = (size_t)job->suspects[k];
    fit.neighbourhood.count = 1;
    fit.neighbourhood.samples[0] = job->suspects[k];
    if (predict(job->domain, job->vectors, sample, &fit, prediction)) {
      /* The fit's own error is judged by how far a linear one departs from it. */
      const double scatter = job->noise * sqrt(1 + tp_fit_gain(&fit));
      double position[3], linear[3];
      tp_domain_position(job->domain, sample, position);
      tp_fit_solve(job->domain, position, 1, &fit);
      tp_fit_apply(&fit, TP_FIT_VALUE, job->vectors, 3, linear);
      const double bias = sqrt(tp_distance_squared(prediction, linear)) / 4;
      job->outliers[sample] = tp_distance_squared(prediction, job->originals + 3 * k) >
                              pow(job->threshold * (scatter + bias), 2);
    }
  }
  return true;
}

/* The upper quartile stands in for the RMS, which the outliers themselves would set. */
static double typical_magnitude(tp_arena *arena, const tp_domain *domain, const double *vectors) {
  const size_t step = tp_domain_sampling_step(domain);
  double *magnitudes = TP_NEW(arena, double, domain->count / step + 1);
  size_t count = 0;
  for (size_t sample = 0; magnitudes && sample < domain->count; sample += step) {
    if (domain->usable[sample] && tp_is_finite(vectors + 3 * sample)) {
      magnitudes[count++] = tp_norm(vectors + 3 * sample);
    }
  }
  return count > 0 ? tp_quantile(magnitudes, count, 0.75) : 0;
}

/* Without the pixel size, ε is 2 % of the speed, or the measured noise if that is larger. */
static tp_status choose_noise(tp_context *context, tp_arena *arena, median_job *job) {
  double deviations[3];
  TP_TRY(tp_noise_estimate(context, job->domain, job->vectors, 3, 0, true, deviations));
  job->noise =
      fmax(0.02 * typical_magnitude(arena, job->domain, job->vectors), tp_norm(deviations));
  return TP_OK;
}

static void restore_cleared(median_job *job, double *vectors) {
  size_t left = 0;
  for (size_t k = 0; k < job->suspect_count; k++) {
    const size_t sample = (size_t)job->suspects[k];
    if (job->outliers[sample]) {
      tp_copy(job->originals + 3 * k, job->originals + 3 * left);
      job->suspects[left++] = job->suspects[k];
    } else {
      tp_copy(job->originals + 3 * k, vectors + 3 * sample);
    }
  }
  job->suspect_count = left;
}

static tp_status reject(tp_context *context, tp_arena *arena, median_job *job, double *vectors,
                        size_t *rejected) {
  const size_t count = job->domain->count;
  if (job->noise == 0) {
    TP_TRY(choose_noise(context, arena, job));
  }
  job->outliers = TP_NEW(arena, bool, count);
  if (arena->failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  TP_TRY(tp_parallel_for(context, count, 1024, test_samples, job));
  for (size_t sample = 0; sample < count; sample++) {
    job->suspect_count += job->outliers[sample];
  }
  job->suspects = TP_NEW(arena, tp_index, job->suspect_count);
  job->originals = TP_NEW(arena, double, 3 * job->suspect_count);
  if (arena->failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  for (size_t sample = 0, k = 0; sample < count; sample++) {
    if (job->outliers[sample]) {
      tp_copy(job->vectors + 3 * sample, job->originals + 3 * k);
      tp_scale(NAN, vectors + 3 * sample, vectors + 3 * sample);
      job->suspects[k++] = (tp_index)sample;
    }
  }
  /* Each vector that is cleared may clear the suspects behind it. */
  enum { MOST_ROUNDS = 3 };
  for (size_t round = 0, before = 0; round < MOST_ROUNDS && job->suspect_count != before; round++) {
    before = job->suspect_count;
    TP_TRY(tp_parallel_for(context, before, 64, appeal, job));
    restore_cleared(job, vectors);
  }
  *rejected += job->suspect_count;
  return TP_OK;
}

tp_status tp_reject_outliers(tp_context *context, const tp_domain *domain,
                             const tp_field_cleaning *cleaning, double *vectors, size_t *rejected) {
  tp_arena arena = {0};
  median_job job = {.domain = domain,
                    .vectors = vectors,
                    .threshold = cleaning->median_threshold,
                    .noise = cleaning->median_noise};
  const tp_status status = reject(context, &arena, &job, vectors, rejected);
  tp_arena_release(&arena);
  return status;
}

/* Only gross outliers amid a full block count, so that edges and sharp features raise no alarm. */
tp_status tp_warn_of_outliers(tp_context *context, const tp_domain *domain, const double *vectors) {
  if (!domain->has_lattice) {
    return TP_OK;
  }
  tp_arena arena = {0};
  median_job job = {.domain = domain, .vectors = vectors, .threshold = 8};
  const tp_status status = choose_noise(context, &arena, &job);
  tp_arena_release(&arena);
  const size_t step = tp_domain_sampling_step(domain), full = domain->dimension == 2 ? 8 : 26;
  size_t tested = 0, outliers = 0;
  for (size_t sample = 0; status == TP_OK && sample < domain->count; sample += step) {
    tp_neighbourhood near;
    if (domain->usable[sample] && block_around(&job, sample, &near) && near.count == full) {
      tested++;
      outliers += is_outlier(&job, &near, sample);
    }
  }
  if (outliers > tested / 1000) {
    tp_warn(context, "Some vectors are far out of line with their neighbours, and distort the "
                     "pressure. Turn on Median Test and Fill Gaps.");
  }
  return status;
}

typedef struct {
  const tp_domain *domain;
  const double *vectors;
  tp_index *members; /* of the small gaps, gap after gap */
  size_t *first;     /* [gap count + 1] into `members` */
  double *values;    /* [member count][3] */
} gap_job;

static bool is_missing(const gap_job *job, size_t sample) {
  return job->domain->usable[sample] && !tp_is_finite(job->vectors + 3 * sample);
}

static size_t find_gaps(const gap_job *job, size_t largest, bool *seen) {
  size_t gap_count = 0;
  for (size_t sample = 0; sample < job->domain->count; sample++) {
    if (seen[sample] || !is_missing(job, sample)) {
      continue;
    }
    const size_t start = job->first[gap_count];
    size_t end = start;
    job->members[end++] = (tp_index)sample;
    seen[sample] = true;
    for (size_t next = start; next < end; next++) {
      tp_index room[6];
      size_t count = 0;
      const tp_index *links =
          tp_domain_links(job->domain, (size_t)job->members[next], room, &count);
      for (size_t k = 0; k < count; k++) {
        if (!seen[links[k]] && is_missing(job, (size_t)links[k])) {
          seen[links[k]] = true;
          job->members[end++] = links[k];
        }
      }
    }
    if (end - start <= largest) {
      job->first[++gap_count] = end;
    }
  }
  return gap_count;
}

static bool fill_gaps(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const gap_job *job = shared;
  for (size_t gap = first; gap < end; gap++) {
    for (size_t member = job->first[gap]; member < job->first[gap + 1]; member++) {
      tp_fit fit;
      fit.neighbourhood.count = job->first[gap + 1] - job->first[gap];
      for (size_t k = 0; k < fit.neighbourhood.count; k++) {
        fit.neighbourhood.samples[k] = job->members[job->first[gap] + k];
      }
      if (!predict(job->domain, job->vectors, (size_t)job->members[member], &fit,
                   job->values + 3 * member)) {
        job->values[3 * member] = NAN;
      }
    }
  }
  return true;
}

tp_status tp_fill_gaps(tp_context *context, const tp_domain *domain, int largest_gap,
                       double *vectors, size_t *filled) {
  gap_job job = {.domain = domain, .vectors = vectors};
  size_t missing = 0;
  for (size_t sample = 0; sample < domain->count; sample++) {
    missing += is_missing(&job, sample);
  }
  tp_arena arena = {0};
  bool *seen = TP_NEW(&arena, bool, domain->count);
  job.members = TP_NEW(&arena, tp_index, missing);
  job.first = TP_NEW(&arena, size_t, missing + 1);
  job.values = TP_NEW(&arena, double, 3 * missing);
  const size_t gap_count = arena.failed ? 0 : find_gaps(&job, (size_t)largest_gap, seen);
  const tp_status status = arena.failed ? TP_OUT_OF_MEMORY(context)
                                        : tp_parallel_for(context, gap_count, 64, fill_gaps, &job);
  for (size_t member = 0; status == TP_OK && member < job.first[gap_count]; member++) {
    if (tp_is_finite(job.values + 3 * member)) {
      tp_copy(job.values + 3 * member, vectors + 3 * (size_t)job.members[member]);
      ++*filled;
    }
  }
  tp_arena_release(&arena);
  return status;
}

typedef struct {
  const tp_domain *domain;
  const double *trusted; /* NaN at the uncertain samples */
  double *vectors;
} replacement;

static bool replace_samples(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const replacement *job = shared;
  for (size_t sample = first; sample < end; sample++) {
    if (isnan(job->trusted[3 * sample]) && tp_is_finite(job->vectors + 3 * sample)) {
      tp_fit fit;
      fit.neighbourhood.count = 1;
      fit.neighbourhood.samples[0] = (tp_index)sample;
      predict(job->domain, job->trusted, sample, &fit, job->vectors + 3 * sample);
    }
  }
  return true;
}

tp_status tp_replace_uncertain(tp_context *context, const tp_domain *domain,
                               const double *uncertainties, int components, double *vectors,
                               size_t *replaced) {
  /* In variance. A prediction, whose noise is at most six times a sample's, is then the better. */
  const double least_ratio = 25;
  TP_TRY(tp_uncertainty_components_check(context, components));
  tp_arena arena = {0};
  double *trusted = TP_NEW(&arena, double, 3 * domain->count);
  for (size_t sample = 0; trusted && sample < domain->count; sample++) {
    for (int c = 0; c < components; c++) {
      trusted[3 * sample] += pow(uncertainties[sample * components + c], 2);
    }
  }
  const bool stated = trusted && tp_relative_variances(&arena, domain->count, 1, trusted);
  for (size_t sample = 0; stated && sample < domain->count; sample++) {
    const bool uncertain = trusted[3 * sample] > least_ratio && domain->usable[sample];
    tp_scale(uncertain ? NAN : 1, vectors + 3 * sample, trusted + 3 * sample);
    *replaced += uncertain;
  }
  replacement job = {domain, trusted, vectors};
  const tp_status status = arena.failed ? TP_OUT_OF_MEMORY(context)
                                        : tp_parallel_for(context, stated ? domain->count : 0, 1024,
                                                          replace_samples, &job);
  tp_arena_release(&arena);
  return status;
}
