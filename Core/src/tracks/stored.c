/* Stored derivatives can beat a fit only if they know more than the positions do. Two things show
 * that: the fit is the stored values plus an error of its own, or rounding on export is what makes
 * the positions noisy. Differences of the same positions show neither. */
#include "tracks/stored.h"

#include "base/context.h"
#include "base/statistics.h"
#include "base/vector.h"

/* The typical particle's fitted acceleration must be off by this share of the RMS acceleration. A
 * fit also gives uncertainties, so it stays unless much is gained: more where the cause is unknown.
 */
static const double gain_if_rounded = 0.1, gain_otherwise = 0.5;
/* Two smoothers of one track differ in amplitude by up to this share. */
static const double amplitude_tolerance = 0.15;
/* Rounding is the noise if it makes half of the variance. */
static const double rounding_share = 0.5;
enum { STANDARD_ERRORS = 3, MOST_DIGITS = 9, SAMPLED_POSITIONS = 1000 };

/* Sums over the particles that have both. */
typedef struct {
  double count;
  double stored, difference, uncertainty; /* of squares */
  double slope, slope_error;              /* of the fitted values against the stored */
  double typical_difference;              /* the median of its square */
} comparison;

static comparison compare(const tp_track_fit *fit, const double *fitted, const double *deviations,
                          const double *stored, double *scratch) {
  comparison c = {0};
  double products = 0;
  size_t count = 0;
  for (size_t i = 0; i < fit->count; i++) {
    const double *own = fitted + 3 * i, *given = stored + 3 * (size_t)fit->rows[i];
    const double difference = tp_distance_squared(own, given);
    if (isfinite(difference)) {
      scratch[count++] = difference;
      c.stored += tp_dot(given, given);
      c.difference += difference;
      c.uncertainty += deviations ? tp_dot(deviations + 3 * i, deviations + 3 * i) : 0;
      products += tp_dot(own, given);
    }
  }
  c.count = (double)count;
  c.slope = products / c.stored;
  c.slope_error = sqrt(c.difference / (3 * c.count * c.stored));
  c.typical_difference = tp_median(scratch, count);
  return c;
}

static bool same_amplitude(const comparison *c) {
  return fabs(c->slope - 1) <= amplitude_tolerance + STANDARD_ERRORS * c->slope_error;
}

/* The largest power of ten that divides `value`, or 0 if it has all its digits. */
static double last_place(double value) {
  double place = pow(10, floor(log10(fabs(value))));
  for (int digit = 0; digit < MOST_DIGITS; digit++) {
    if (fabs(value / place - round(value / place)) < 1e-5) {
      return place;
    }
    place /= 10;
  }
  return 0;
}

/* The variance that printing added to a position, over the axes along which the particles spread.
 */
static double rounding_variance(const tp_track_frame *frame, double *scratch) {
  const size_t stride = 1 + frame->count / SAMPLED_POSITIONS;
  double variance = 0;
  for (int axis = 0; axis < 3; axis++) {
    size_t count = 0;
    bool spread = false;
    for (size_t entry = 0; entry < frame->count; entry += stride) {
      const double value = frame->positions[3 * entry + axis];
      spread |= value != frame->positions[axis];
      scratch[count] = value != 0 ? last_place(value) : 0;
      count += value != 0;
    }
    variance += spread && count > 0 ? pow(tp_median(scratch, count), 2) / 12 : 0;
  }
  return variance;
}

tp_status tp_judge_stored(tp_context *context, const tp_track_frame *frame, const tp_track_fit *fit,
                          double noise, const double *velocities, const double *accelerations,
                          bool *better) {
  tp_arena arena = {0};
  double *scratch = TP_NEW(&arena, double, frame->row_count);
  if (!scratch) {
    return TP_OUT_OF_MEMORY(context);
  }
  const comparison v =
      compare(fit, fit->velocities, fit->velocity_uncertainties, velocities, scratch);
  const comparison a =
      compare(fit, fit->accelerations, fit->acceleration_uncertainties, accelerations, scratch);
  const double rounding = rounding_variance(frame, scratch);
  tp_arena_release(&arena);

  const bool consistent = 2 * fmin(v.count, a.count) > (double)fit->count && a.stored > 0 &&
                          same_amplitude(&v) && same_amplitude(&a);
  const double gain = sqrt(a.typical_difference * a.count / a.stored);
  const bool rounded =
      fit->acceleration_uncertainties && rounding >= rounding_share * noise * noise;
  /* The part of the difference that goes with the stored values, at most: all of it if they are the
   * noisy ones, and none if the fit is. */
  const double blame = (1 - a.slope + STANDARD_ERRORS * a.slope_error) * a.stored / a.difference;
  /* An oversmoothed fit also passes the blame on. But the difference is then the fit's own error,
   * and from twice its variance on the stored values are the worse. */
  const bool fit_is_worse = blame < 0.5 || (rounded && a.difference < 2 * a.uncertainty);
  *better = consistent && fit_is_worse && gain > (rounded ? gain_if_rounded : gain_otherwise);
  return TP_OK;
}
