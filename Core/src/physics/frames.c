#include "physics/frames.h"

#include <string.h>

#include "base/context.h"
#include "base/vector.h"
#include "local/fit.h"

/* The bias of a fit is alike at neighbouring samples, so it adds up in the pressure where noise
 * cancels. It counts this many times its mean square. */
static const double bias_weight = 4;

tp_status tp_noise_filter_check(tp_context *context, tp_noise_filter filter) {
  return (unsigned)filter <= TP_NOISE_FILTER_OFF
             ? TP_OK
             : TP_FAIL(context, TP_ERROR_ARGUMENT, "Noise Filter is %d. Choose Automatic or Off.",
                       (int)filter);
}

size_t tp_time_window(size_t step_count, size_t current, size_t *size) {
  *size = *size < step_count ? *size : step_count;
  const size_t first = current > *size / 2 ? current - *size / 2 : 0;
  return first + *size > step_count ? step_count - *size : first;
}

void tp_path_derivatives(size_t count, const double *const positions[3], const double times[3],
                         double time, int order, double *derivatives) {
  double weights[3];
  tp_stencil_weights(3, (double[]){times[0] - time, times[1] - time, times[2] - time}, order,
                     weights);
  for (size_t i = 0; i < 3 * count; i++) {
    derivatives[i] = weights[0] * (positions[0][i] - positions[1][i]) +
                     weights[2] * (positions[2][i] - positions[1][i]);
  }
}

void tp_frames_trim(tp_frames *frames, int window) {
  size_t size = (size_t)window;
  const size_t first = tp_time_window((size_t)frames->count, (size_t)frames->current, &size);
  for (size_t k = 0; k < TP_MOST_FRAMES; k++) {
    frames->offsets[k] = k < size ? frames->offsets[first + k] : 0;
    frames->velocities[k] = k < size ? frames->velocities[first + k] : NULL;
  }
  frames->count = (int)size;
  frames->current -= (int)first;
}

static double frame_dot(const double *a, const double *b) {
  double sum = 0;
  for (int k = 0; k < TP_MOST_FRAMES; k++) {
    sum += a[k] * b[k];
  }
  return sum;
}

/* The orthonormal polynomials on five frames, by degree. */
static void find_modes(const tp_frames *frames, double modes[][TP_MOST_FRAMES]) {
  for (int degree = 0; degree < TP_MOST_FRAMES; degree++) {
    double *mode = modes[degree];
    for (int k = 0; k < TP_MOST_FRAMES; k++) {
      mode[k] = degree == 0 ? 1 : modes[degree - 1][k] * frames->offsets[k];
    }
    for (int lower = 0; lower <= degree; lower++) {
      const double product = frame_dot(mode, modes[lower]);
      for (int k = 0; k < TP_MOST_FRAMES; k++) {
        mode[k] = lower < degree ? mode[k] - product * modes[lower][k] : mode[k] / sqrt(product);
      }
    }
  }
}

void tp_frames_roughest_mode(const tp_frames *frames, double *weights) {
  double modes[TP_MOST_FRAMES][TP_MOST_FRAMES];
  find_modes(frames, modes);
  memcpy(weights, modes[TP_MOST_FRAMES - 1], sizeof *modes);
}

static void find_energies(const tp_frames *frames, double modes[][TP_MOST_FRAMES], size_t count,
                          size_t step, const bool *usable, double *energies) {
  for (size_t sample = 0; sample < count; sample += step) {
    for (size_t i = 3 * sample; (!usable || usable[sample]) && i < 3 * sample + 3; i++) {
      double values[TP_MOST_FRAMES];
      for (int k = 0; k < TP_MOST_FRAMES; k++) {
        values[k] = frames->velocities[k][i] - frames->velocities[frames->current][i];
      }
      for (int degree = 0; isfinite(frame_dot(values, values)) && degree < TP_MOST_FRAMES;
           degree++) {
        energies[degree] += pow(frame_dot(values, modes[degree]), 2);
      }
    }
  }
}

/* The error of `weights` for a derivative of `order`: from the noise, which the highest mode
 * shows, and from the signal in the mode of `degree`. */
static double error_of(const tp_frames *frames, double modes[][TP_MOST_FRAMES],
                       const double *energies, const double *weights, int order, int degree) {
  double exact[TP_MOST_FRAMES];
  tp_stencil_weights(TP_MOST_FRAMES, frames->offsets, order, exact);
  const double noise = energies[TP_MOST_FRAMES - 1];
  const double miss = frame_dot(weights, modes[degree]) - frame_dot(exact, modes[degree]);
  return noise * frame_dot(weights, weights) +
         bias_weight * miss * miss * tp_max(energies[degree] - noise, 0);
}

void tp_frames_choose_filter(tp_frames *frames, size_t count, size_t step, const bool *usable) {
  if (frames->count == TP_MOST_FRAMES) {
    double modes[TP_MOST_FRAMES][TP_MOST_FRAMES], energies[TP_MOST_FRAMES] = {0};
    double plain[TP_MOST_FRAMES] = {0}, fitted[TP_MOST_FRAMES], linear[TP_MOST_FRAMES];
    find_modes(frames, modes);
    find_energies(frames, modes, count, step, usable, energies);
    const size_t first = tp_time_window(TP_MOST_FRAMES, (size_t)frames->current, &(size_t){3});
    tp_stencil_weights(3, frames->offsets + first, 1, plain + first);
    tp_smoothing_weights(TP_MOST_FRAMES, frames->offsets, NULL, 2, 1, fitted);
    if (error_of(frames, modes, energies, fitted, 1, 3) <
        error_of(frames, modes, energies, plain, 1, 3)) {
      tp_smoothing_weights(TP_MOST_FRAMES, frames->offsets, NULL, 2, 0, fitted);
      tp_smoothing_weights(TP_MOST_FRAMES, frames->offsets, NULL, 1, 0, linear);
      frames->rate_degree = 2;
      frames->value_degree = 2 - (error_of(frames, modes, energies, linear, 0, 2) <
                                  error_of(frames, modes, energies, fitted, 0, 2));
      return;
    }
  }
  tp_frames_trim(frames, 3);
}

void tp_frames_report_filter(tp_context *context, const tp_frames *frames) {
  tp_note_number(context, "FramesUsed", frames->count);
  tp_note_text(context, "TimeFilter", frames->rate_degree > 0 ? "Least squares" : "None");
}

static void weights_at(const tp_frames *frames, int count, const double *offsets, int order,
                       double *weights) {
  const int degree = order == 0 ? frames->value_degree : frames->rate_degree;
  tp_smoothing_weights(count, offsets, NULL, degree > 0 ? degree : count - 1, order, weights);
}

void tp_frames_weights(const tp_frames *frames, int order, double *weights) {
  weights_at(frames, frames->count, frames->offsets, order, weights);
}

int tp_frames_combine(const tp_frames *frames, const double *const *velocities, int order,
                      double *result) {
  double offsets[TP_MOST_FRAMES] = {0}, weights[TP_MOST_FRAMES];
  int count = 0;
  for (int frame = 0; frame < frames->count; frame++) {
    if (velocities[frame]) {
      offsets[count++] = frames->offsets[frame];
    }
  }
  weights_at(frames, count, offsets, order, weights);
  result[0] = result[1] = result[2] = count > order && velocities[frames->current] ? 0 : NAN;
  for (int frame = 0, k = 0; frame < frames->count; frame++) {
    if (velocities[frame]) {
      tp_add_scaled(result, weights[k++], velocities[frame], result);
    }
  }
  return count;
}

TP_VECTORIZED
void tp_frames_apply(const tp_frames *frames, int order, size_t first, size_t count,
                     double *restrict results) {
  double weights[TP_MOST_FRAMES] = {0}, probe = 0;
  const double *u[TP_MOST_FRAMES];
  tp_frames_weights(frames, order, weights);
  for (int frame = 0; frame < TP_MOST_FRAMES; frame++) {
    u[frame] = frames->velocities[frame < frames->count ? frame : 0] + 3 * first;
  }
#pragma omp simd reduction(+ : probe)
  for (size_t i = 0; i < 3 * count; i++) {
    results[i] = weights[0] * u[0][i] + weights[1] * u[1][i] + weights[2] * u[2][i] +
                 weights[3] * u[3][i] + weights[4] * u[4][i];
    probe += results[i];
  }
  for (size_t i = 0; !isfinite(probe) && i < count; i++) {
    if (!tp_is_finite(results + 3 * i) && tp_is_finite(u[frames->current] + 3 * i)) {
      const double *finite[TP_MOST_FRAMES];
      for (int frame = 0; frame < frames->count; frame++) {
        finite[frame] = tp_is_finite(u[frame] + 3 * i) ? u[frame] + 3 * i : NULL;
      }
      tp_frames_combine(frames, finite, order, results + 3 * i);
    }
  }
}

/* Over three frames, or two if that is all; false if a vector is missing. */
static bool differences_in_time(const tp_frames *frames, size_t sample, double *change,
                                double *bend) {
  const double *const *u = frames->velocities, *t = frames->offsets;
  tp_subtract(u[1] + 3 * sample, u[0] + 3 * sample, change);
  tp_copy(change, bend);
  if (frames->count > 2) {
    tp_subtract(u[2] + 3 * sample, u[1] + 3 * sample, bend);
    tp_add_scaled(change, -(t[1] - t[0]) / (t[2] - t[1]), bend, bend);
  }
  return tp_is_finite(bend);
}

void tp_frame_survey_add(tp_frame_survey *survey, const tp_frames *frames, size_t sample,
                         size_t neighbour, tp_flow_rates rates) {
  tp_frames nearest = *frames;
  tp_frames_trim(&nearest, 3);
  double changes[2][3], bends[2][3];
  if (!differences_in_time(&nearest, sample, changes[0], bends[0]) ||
      !differences_in_time(&nearest, neighbour, changes[1], bends[1])) {
    return;
  }
  const double *own = frames->velocities[frames->current] + 3 * sample;
  survey->count++;
  survey->crossing += rates.crossing * rates.crossing;
  survey->strain += rates.strain * rates.strain;
  survey->speed += tp_dot(own, own);
  tp_add_scaled(survey->mean, 1, own, survey->mean);
  survey->change += tp_dot(changes[0], changes[1]);
  survey->bend += tp_dot(bends[0], bends[1]);
}

void tp_frame_survey_report(tp_context *context, const tp_frame_survey *survey,
                            const tp_frames *frames, tp_tracking tracking) {
  if (survey->count == 0) {
    return;
  }
  tp_frames nearest = *frames;
  tp_frames_trim(&nearest, 3);
  const double interval = nearest.offsets[1] - nearest.offsets[0];
  const double travel = interval * sqrt(survey->crossing / survey->count);
  const double strain = interval * sqrt(survey->strain / survey->count);
  const double variance =
      fmax(0, survey->speed - tp_dot(survey->mean, survey->mean) / survey->count);
  tp_note_number(context, "SpacingsPerFrame", travel);
  /* For a wave, bend / change is (ω Δt)², and the central difference errs by a sixth of that. */
  const bool unresolved =
      variance > 0 && survey->change > 1e-3 * variance && survey->bend > 0.4 * survey->change;
  const bool unrelated = unresolved && survey->change > 0.25 * variance;
  if (tracking == TP_TRACKING_USED ? strain > 1 || (unrelated && travel < 1)
                                   : unrelated || (unresolved && travel > 1)) {
    tp_warn(context,
            "The frames are too far apart for a time derivative: in %.3g s the flow moves %.3g "
            "spacings and changes by %.0f %% of its spatial variation. Check the Frame "
            "Interval, %sor set Gradient From to Mean Velocity or Frozen Turbulence.",
            interval, travel, 100 * sqrt(fabs(survey->change) / variance),
            tracking == TP_TRACKING_AVAILABLE && travel > 1 && strain <= 1
                ? "choose Pseudo-Tracking, "
                : "");
  }
}
