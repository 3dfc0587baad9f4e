#include "physics/profile.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

#include "base/vector.h"

enum { N = TP_PROFILE_MOST_SAMPLES };
enum { THICKNESS, LENGTH, NOISE, SETTING_COUNT };

/* The search moves on this grid; see apply(). The thinnest layer stands for slip. */
static const int lowest[SETTING_COUNT] = {-10, 1, -14}, highest[SETTING_COUNT] = {8, 5, 0};
static const int start[SETTING_COUNT] = {-10, 3, -5};

/* The outer flow changes by about a third of itself over four spacings. */
static const double outer_variance = 0.1 / 16, outer_length = 4;
/* In units of 1 - exp(-n/δ): long enough to bend the exponential into any laminar profile. */
static const double shape_length = 2;
/* The variance of that function's mean, over that of its bends. Without it the slope, which lies
 * beyond the samples, would sag towards zero. */
static const double level = 1.5;
/* Odds of 50 to 1 show a layer. */
static const double least_evidence = 4;

typedef struct {
  int at[SETTING_COUNT];
  double misfit, slope[2], variance;
} trial;

typedef struct {
  tp_profile *profile;
  double distances[N][N]; /* squared, between the feet; the lower triangle, by columns */
  double factor[N][N], vectors[3][N];
} search;

static double apply(tp_profile *profile, const int *at) {
  profile->thickness = at[THICKNESS] > lowest[THICKNESS] ? pow(2, at[THICKNESS] / 2.0) : 0;
  profile->length = pow(2, at[LENGTH]);
  return pow(4, at[NOISE]);
}

static inline double along_wall(double distance_squared, double length) {
  const double root = 1 + 0.35 * distance_squared / (length * length);
  return 1 / (root * root);
}

static inline double across_wall(double a, double b, double length) {
  return 1 / (1 + (a - b) * (a - b) / (2 * length * length));
}

static double rise(const tp_profile *profile, double height) {
  return profile->thickness > 0 ? -expm1(-height / profile->thickness) : 1;
}

/* The covariance of sample i with the slope at `foot`. */
static double slope_covariance(const tp_profile *profile, int i, const double *foot) {
  const double height = profile->heights[i], e = rise(profile, height);
  return along_wall(tp_distance_squared(profile->feet[i], foot), profile->length) *
         (e / profile->thickness * (level + across_wall(e, 0, shape_length)) +
          outer_variance * height * across_wall(height, 0, outer_length));
}

TP_VECTORIZED
static void fill_covariance(search *s, double noise) {
  const tp_profile *p = s->profile;
  const double *n = p->heights, length = p->length;
  double e[N];
  for (int i = 0; i < p->count; i++) {
    e[i] = rise(p, n[i]);
  }
  for (int j = 0; j < p->count; j++) {
#pragma omp simd
    for (int i = j; i < p->count; i++) {
      s->factor[j][i] = along_wall(s->distances[j][i], length) *
                        (e[i] * e[j] * (level + across_wall(e[i], e[j], shape_length)) +
                         outer_variance * n[i] * n[j] * across_wall(n[i], n[j], outer_length));
    }
    s->factor[j][j] += noise;
  }
}

/* Leaves the factor, and the values divided by it, in the search. */
static void judge(search *s, trial *t) {
  tp_profile *p = s->profile;
  t->misfit = INFINITY;
  for (int k = 0; k < SETTING_COUNT; k++) {
    if (t->at[k] < lowest[k] || t->at[k] > highest[k]) {
      return;
    }
  }
  fill_covariance(s, apply(p, t->at));
  if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', p->count, s->factor[0], N) != 0) {
    return;
  }
  double *link = s->vectors[p->components], energy = 0, log_determinant = 0;
  memcpy(s->vectors, p->values, sizeof p->values);
  for (int i = 0; i < p->count; i++) {
    link[i] = p->thickness > 0 ? slope_covariance(p, i, (double[3]){0}) : 0;
    log_determinant += 2 * log(s->factor[i][i]);
  }
  for (int c = 0; c <= p->components; c++) {
    cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, p->count, s->factor[0], N,
                s->vectors[c], 1);
  }
  for (int c = 0; c < p->components; c++) {
    energy += cblas_ddot(p->count, s->vectors[c], 1, s->vectors[c], 1);
    t->slope[c] = cblas_ddot(p->count, s->vectors[c], 1, link, 1);
  }
  const double prior = (1 + level) / (p->thickness * p->thickness) + outer_variance;
  t->variance = energy / p->count * (prior - cblas_ddot(p->count, link, 1, link, 1));
  t->misfit = p->components * (p->count * log(energy + 1e-300) + log_determinant) / 2;
}

/* Steps along one setting, up or down, for as long as that helps. */
static void walk(search *s, int which, trial *best) {
  const int from = best->at[which];
  for (int sign = 1; sign >= -1 && best->at[which] == from; sign -= 2) {
    for (trial next = *best;; *best = next) {
      next.at[which] += sign;
      judge(s, &next);
      if (!(next.misfit < best->misfit - 0.01) ||
          (which == THICKNESS && s->profile->thickness == 0)) {
        break;
      }
    }
  }
}

static void refine(search *s, trial *best) {
  walk(s, NOISE, best);
  walk(s, LENGTH, best);
  walk(s, NOISE, best);
}

/* The slope's variance includes what other thicknesses make of it, as far as they are likely. */
static double slope_deviation(search *s, const trial *best) {
  double sum = best->variance, total = 1;
  for (int step = -2; step <= 2; step += 4) {
    trial other = *best;
    other.at[THICKNESS] += step;
    judge(s, &other);
    if (isfinite(other.misfit) && s->profile->thickness > 0) {
      const double odds = 2 * exp(tp_min(best->misfit - other.misfit, 0));
      sum += odds * (other.variance + pow(other.slope[0] - best->slope[0], 2) +
                     pow(other.slope[1] - best->slope[1], 2));
      total += odds;
    }
  }
  return sqrt(tp_max(sum / total, 0));
}

void tp_profile_fit(tp_profile *profile, bool assumed) {
  search s;
  s.profile = profile;
  for (int j = 0; j < profile->count; j++) {
    for (int i = j; i < profile->count; i++) {
      s.distances[j][i] = tp_distance_squared(profile->feet[i], profile->feet[j]);
    }
  }
  trial slip = {.at = {start[0], start[1], start[2]}}, layer = {.misfit = INFINITY};
  judge(&s, &slip);
  for (trial next = slip; (next.at[THICKNESS] += 3) < highest[THICKNESS];) {
    judge(&s, &next);
    layer = next.misfit < layer.misfit ? next : layer;
  }
  refine(&s, &layer);
  walk(&s, THICKNESS, &layer);
  /* Slip that cannot come near the layer's fit under any noise needs no search of its own. */
  if (slip.misfit < layer.misfit + profile->count * profile->components) {
    refine(&s, &slip);
  }
  profile->evidence = slip.misfit - layer.misfit;
  profile->deviation = NAN;
  if (!isfinite(layer.misfit) || !(assumed || profile->evidence > least_evidence)) {
    profile->thickness = 0;
    return;
  }
  profile->deviation = slope_deviation(&s, &layer);
  judge(&s, &layer);
  for (int c = 0; c < profile->components; c++) {
    cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, profile->count, s.factor[0], N,
                s.vectors[c], 1);
  }
  memcpy(profile->values, s.vectors, sizeof profile->values);
}

void tp_profile_slope(const tp_profile *profile, const double *foot, double *slope) {
  slope[0] = slope[1] = 0;
  for (int i = 0; i < profile->count; i++) {
    const double covariance = slope_covariance(profile, i, foot);
    for (int c = 0; c < profile->components; c++) {
      slope[c] += covariance * profile->values[c][i];
    }
  }
}
