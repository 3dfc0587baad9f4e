/* The mean velocity and the Reynolds stresses of a series, by Welford's running sums. */
#include "trackpressure/grid.h"

#include "base/vector.h"
#include "grid/cleaning.h"
#include "grid/measurements.h"
#include "physics/momentum.h"

static void add_velocity(const double *velocity, size_t sample, const tp_field_average *average) {
  double *mean = average->velocities + 3 * sample, departure[3];
  const double count = ++average->frame_counts[sample];
  tp_subtract(velocity, mean, departure);
  tp_add_scaled(mean, 1 / count, departure, mean);
  for (int k = 0; k < 6; k++) {
    average->stresses[6 * sample + k] +=
        departure[tp_stress_axes[k][0]] * departure[tp_stress_axes[k][1]] * (count - 1) / count;
  }
}

static tp_status add_frame(tp_context *context, tp_domain *domain, const tp_field_frame *frame,
                           const tp_field_cleaning *cleaning, const tp_field_average *average) {
  double *velocities = TP_NEW(&domain->arena, double, 3 * domain->count);
  if (!velocities) {
    return TP_OUT_OF_MEMORY(context);
  }
  tp_copy_valid_vectors(domain, frame->velocities, frame->usable, velocities);
  size_t rejected = 0;
  if (cleaning->median_test) {
    TP_TRY(tp_reject_outliers(context, domain, cleaning, velocities, &rejected));
  }
  for (size_t sample = 0; sample < domain->count; sample++) {
    if (tp_is_finite(velocities + 3 * sample)) {
      add_velocity(velocities + 3 * sample, sample, average);
    }
  }
  return TP_OK;
}

tp_status tp_field_average_add(tp_context *context, const tp_field_geometry *geometry,
                               const tp_field_frame *frame, const tp_field_cleaning *cleaning,
                               const tp_field_average *average) {
  TP_TRY(tp_cleaning_check(context, cleaning));
  if (!frame->velocities) {
    return TP_FAIL(context, TP_ERROR_INPUT,
                   "Mean Velocity needs velocities at every time step. Choose a Velocity Array.");
  }
  /* Without the median test, neighbours do not matter and a mesh need not be linked. */
  tp_domain domain = {.count = tp_field_sample_count(geometry), .dimension = 3};
  tp_status status = geometry->grid || cleaning->median_test
                         ? tp_domain_create(context, geometry, frame->usable, &domain)
                         : TP_OK;
  status = status == TP_OK ? add_frame(context, &domain, frame, cleaning, average) : status;
  tp_domain_release(&domain);
  return status;
}

tp_status tp_field_average_finish(tp_context *context, size_t count,
                                  const tp_field_average *average) {
  int32_t most = 0;
  for (size_t sample = 0; sample < count; sample++) {
    most = average->frame_counts[sample] > most ? average->frame_counts[sample] : most;
  }
  if (most < 2) {
    return TP_FAIL(context, TP_ERROR_INPUT,
                   "No sample is valid in two time steps, so there is nothing to average. Check "
                   "the Velocity Array and the Mask Array.");
  }
  /* A sample that is seldom valid has a biased mean, and its gradient would spread that. */
  const int32_t least = most / 10 > 2 ? most / 10 : 2;
  size_t sparse = 0;
  for (size_t sample = 0; sample < count; sample++) {
    const int32_t frames = average->frame_counts[sample];
    sparse += frames > 0 && frames < least;
    for (int k = 0; k < 6; k++) {
      average->stresses[6 * sample + k] /= frames < least ? NAN : (double)frames;
      average->velocities[3 * sample + k % 3] *= frames < least ? NAN : 1;
    }
  }
  if (sparse > 0) {
    tp_warn(context,
            "%zu samples are valid in fewer than %d time steps and are left out of the mean.",
            sparse, least);
  }
  return TP_OK;
}
