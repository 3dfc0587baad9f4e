#include "tracks/noise.h"

#include <lapacke.h>
#include <string.h>

#include "base/platform.h"
#include "base/statistics.h"
#include "base/vector.h"

/* Differences of this order that start STRIDE frames apart are nearly independent. */
enum { HIGHEST_ORDER = 10, STRIDE = 4 };

/* The sum of the outer products of one track's differences. */
typedef struct {
  double sum[3][3], count;
} scatter;

double tp_student_constant(double freedom, double count) {
  return tp_log_gamma((freedom + count) / 2) - tp_log_gamma(freedom / 2) -
         count / 2 * log(freedom / 2);
}

/* A divided difference over `frames` [order + 1], scaled to leave white noise its variance. */
static void difference(const tp_window *window, const tp_track *track, const int *frames, int order,
                       double *result) {
  tp_lanes sum = {0};
  double squares = 0;
  for (int i = 0; i <= order; i++) {
    double product = 1;
    for (int j = 0; j <= order; j++) {
      product *= i == j ? 1 : window->times[frames[i]] - window->times[frames[j]];
    }
    const double weight = 1 / product;
    sum += weight * track->offsets[frames[i]];
    squares += weight * weight;
  }
  tp_scale(1 / sqrt(squares), (double[]){sum[0], sum[1], sum[2]}, result);
}

static scatter scatter_of(const tp_window *window, const tp_track *track, int order) {
  int frames[TP_WIDEST_WINDOW];
  tp_track_frames(track, frames);
  scatter result = {0};
  for (int start = 0; start + order < track->count; start += STRIDE) {
    double d[3];
    difference(window, track, frames + start, order, d);
    for (int k = 0; k < 3; k++) {
      tp_add_scaled(result.sum[k], d[k], d, result.sum[k]);
    }
    result.count++;
  }
  return result;
}

static double along(const scatter *s, const double *axis) {
  return axis[0] * tp_dot(s->sum[0], axis) + axis[1] * tp_dot(s->sum[1], axis) +
         axis[2] * tp_dot(s->sum[2], axis);
}

static double trace_of(const scatter *s) {
  return s->sum[0][0] + s->sum[1][1] + s->sum[2][2];
}

typedef struct {
  size_t count;
  scatter *scatters;
  double least_deviation;
  tp_position_noise *noise;
} estimator;

static double misfit_of(const tp_position_noise *noise, const scatter *s) {
  double misfit = 0;
  for (int k = 0; k < 3; k++) {
    misfit += noise->active[k] * tp_max(along(s, noise->axes[k]), 0) /
              (noise->deviations[k] * noise->deviations[k]);
  }
  return misfit;
}

static void choose_freedom(const estimator *e) {
  static const double choices[] = {3, 6, 12, 30, 100, 400};
  double best = -INFINITY;
  for (size_t choice = 0; choice < sizeof choices / sizeof *choices; choice++) {
    const double freedom = choices[choice];
    double likelihood = 0, constant = 0, constant_count = -1;
    for (const scatter *s = e->scatters; s < e->scatters + e->count; s++) {
      const double count = s->count * e->noise->dimension;
      constant = count == constant_count ? constant : tp_student_constant(freedom, count);
      constant_count = count;
      likelihood += constant - (freedom + count) / 2 * log1p(misfit_of(e->noise, s) / freedom);
    }
    if (likelihood > best) {
      best = likelihood;
      e->noise->freedom = freedom;
    }
  }
}

/* One step of expectation maximisation for the covariance of a Student distribution. */
static bool refine_covariance(estimator *e) {
  tp_position_noise *noise = e->noise;
  double covariance[3][3] = {{0}}, total = 0, variances[3];
  for (const scatter *s = e->scatters; s < e->scatters + e->count; s++) {
    const double weight =
        (noise->freedom + s->count * noise->dimension) / (noise->freedom + misfit_of(noise, s));
    for (int k = 0; k < 3; k++) {
      tp_add_scaled(covariance[k], weight, s->sum[k], covariance[k]);
    }
    total += weight * s->count;
  }
  if (LAPACKE_dsyev(LAPACK_COL_MAJOR, 'V', 'L', 3, covariance[0], 3, variances) != 0) {
    return false;
  }
  memcpy(noise->axes, covariance, sizeof covariance);
  /* Below this, an eigenvalue is lost in the rounding of the largest. */
  const double least = tp_max(e->least_deviation, 1e-6 * sqrt(variances[2] / total));
  noise->dimension = 0;
  for (int k = 0; k < 3; k++) {
    const double deviation = sqrt(tp_max(variances[k] / total, 0));
    noise->active[k] = deviation > least;
    noise->deviations[k] = tp_max(deviation, least);
    noise->dimension += noise->active[k];
  }
  return true;
}

/* `values` [e->count] is scratch space. */
static bool fit_covariance(estimator *e, double *values) {
  tp_position_noise *noise = e->noise;
  double total = 0;
  for (size_t i = 0; i < e->count; i++) {
    values[i] = trace_of(e->scatters + i) / (3 * e->scatters[i].count);
    total += e->scatters[i].count;
  }
  noise->deviations = (tp_lanes){0} + sqrt(tp_median(values, e->count));
  noise->active = (tp_lanes){1, 1, 1, 0};
  noise->dimension = 3;
  noise->freedom = 3;
  for (int step = 1; step <= 12; step++) {
    if (!refine_covariance(e)) {
      return false;
    }
    if (step % 4 == 0) {
      choose_freedom(e);
    }
  }
  /* A few differences make any noise look anisotropic. */
  const tp_lanes variances = noise->active * noise->deviations * noise->deviations;
  const double doubt = total < 200 ? 10 / (10 + total) : 0;
  for (int k = 0; k < 3; k++) {
    if (noise->active[k] > 0) {
      noise->deviations[k] =
          sqrt((1 - doubt) * variances[k] + doubt * TP_LANE_SUM(variances) / noise->dimension);
    }
  }
  return true;
}

/* Third differences across whole tracks show how much the flow does along each axis. */
static void find_activity(const tp_window *window, size_t count, const tp_track *tracks,
                          double *values, tp_position_noise *noise) {
  for (size_t i = 0; i < count; i++) {
    int frames[TP_WIDEST_WINDOW];
    double d[3];
    tp_track_frames(tracks + i, frames);
    const int last = tracks[i].count - 1;
    difference(window, tracks + i,
               (int[]){frames[0], frames[last / 3], frames[last - last / 3], frames[last]}, 3, d);
    for (int k = 0; k < 3; k++) {
      values[k * count + i] = pow(tp_dot(d, noise->axes[k]), 2);
    }
  }
  /* The square of a normal variable stays below this multiple of its variance 95 times in 100. */
  const double fraction = 0.95, multiple = 3.84;
  double largest = 0;
  noise->dimension = 0;
  for (int k = 0; k < 3; k++) {
    const double variance = noise->deviations[k] * noise->deviations[k];
    const double excess = tp_quantile(values + k * count, count, fraction) / multiple - variance;
    noise->active[k] =
        noise->active[k] > 0 || tp_quantile(values + k * count, count, 1) > 100 * variance;
    noise->dimension += noise->active[k];
    /* Noise can hide this much, and an axis is called calm only on clear evidence. */
    noise->activity[k] = noise->active[k] * 2 * (tp_max(excess, 0) + variance);
    largest = tp_max(largest, noise->active[k] * tp_max(excess, 1e-6 * variance));
  }
  for (int k = 0; k < 3; k++) {
    noise->activity[k] = largest > 0 ? tp_min(noise->activity[k] / largest, 1) : 0;
  }
}

static int choose_order(size_t count, const tp_track *tracks, double *values) {
  for (size_t i = 0; i < count; i++) {
    values[i] = tracks[i].count - 1;
  }
  const double most = tp_quantile(values, count, 0.75);
  return (int)tp_min(most, tp_max(6, tp_min(most - 3, HIGHEST_ORDER)));
}

tp_status tp_position_noise_estimate(tp_context *context, const tp_window *window, size_t count,
                                     const tp_track *tracks, double extent,
                                     tp_position_noise *noise) {
  tp_arena arena = {0};
  double *values = TP_NEW(&arena, double, 3 * count), travel = 0;
  estimator e = {.scatters = TP_NEW(&arena, scatter, count), .noise = noise};
  if (arena.failed) {
    tp_arena_release(&arena);
    return TP_OUT_OF_MEMORY(context);
  }
  for (size_t i = 0; i < count; i++) {
    const tp_lanes path = tracks[i].offsets[tracks[i].last] - tracks[i].offsets[tracks[i].first];
    values[i] = TP_LANE_SUM(path * path);
  }
  travel = count > 0 ? sqrt(tp_quantile(values, count, 0.9)) : 0;
  e.least_deviation = 1e-15 * extent + 1e-10 * travel + 1e-100;
  *noise = (tp_position_noise){.known = count > 0,
                               .axes = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
                               .deviations = (tp_lanes){0} + e.least_deviation,
                               .freedom = 3};
  const int order = count > 0 ? choose_order(count, tracks, values) : 0;
  for (size_t i = 0; i < count; i++) {
    /* A particle that is stuck, or interpolated, says nothing of the noise on the others. */
    const scatter s = e.scatters[e.count] = scatter_of(window, tracks + i, order);
    e.count += trace_of(&s) > s.count * e.least_deviation * e.least_deviation;
  }
  const bool fitted = e.count == 0 || fit_covariance(&e, values);
  if (fitted && count > 0) {
    find_activity(window, count, tracks, values, noise);
  }
  tp_arena_release(&arena);
  noise->deviations[3] = 1;
  if (!fitted || !isfinite(TP_LANE_SUM(noise->deviations))) {
    return TP_FAIL(context, TP_ERROR_NUMERIC,
                   "The position noise could not be estimated. Check the positions for absurdly "
                   "large values.");
  }
  return TP_OK;
}

TP_VECTORIZED void tp_position_noise_whiten(const tp_position_noise *noise, const tp_track *track,
                                            tp_track *whitened) {
  tp_lanes columns[3];
  for (int k = 0; k < 3; k++) {
    columns[k] =
        (tp_lanes){noise->axes[0][k], noise->axes[1][k], noise->axes[2][k]} / noise->deviations;
  }
  whitened->first = track->first;
  whitened->last = track->last;
  whitened->count = track->count;
  for (int frame = track->first; frame <= track->last; frame++) {
    const tp_lanes *offset = track->offsets + frame;
    whitened->present[frame] = track->present[frame];
    whitened->offsets[frame] =
        (*offset)[0] * columns[0] + (*offset)[1] * columns[1] + (*offset)[2] * columns[2];
  }
}

TP_VECTORIZED void tp_position_noise_restore(const tp_position_noise *noise, tp_motion *motion) {
  tp_motion world = {0};
  for (int axis = 0; axis < 3; axis++) {
    const double *unit = noise->axes[axis];
    const tp_lanes step = noise->deviations[axis] * (tp_lanes){unit[0], unit[1], unit[2]};
    for (int k = 0; k < TP_DERIVATIVES; k++) {
      world.value[k] += motion->value[k][axis] * step;
      world.variance[k] += motion->variance[k][axis] * step * step;
    }
  }
  *motion = world;
}
