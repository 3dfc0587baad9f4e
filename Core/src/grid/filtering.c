#include "grid/filtering.h"

#include "base/vector.h"
#include "grid/smoothing.h"

static void choose_frames(const tp_domain *domain, const tp_field_options *options,
                          tp_measurements *measured) {
  tp_frames *frames = &measured->frames;
  if (options->noise_filter == TP_NOISE_FILTER_AUTOMATIC) {
    tp_frames_choose_filter(frames, domain->count, tp_domain_sampling_step(domain), domain->usable);
  } else {
    tp_frames_trim(frames, 3);
  }
  for (int frame = 0; frame < TP_MOST_FRAMES; frame++) {
    measured->fields[frame] = frames->velocities[frame];
  }
}

/* In one frame. Frames that a fit in time serves show it best in what that fit leaves. */
static tp_status identify_noise(tp_context *context, const tp_domain *domain,
                                const tp_frames *frames, tp_lattice_noise *noise) {
  double weights[TP_MOST_FRAMES];
  if (frames->rate_degree == 0) {
    return tp_noise_identify(context, domain, 1, frames->velocities + frames->current,
                             (double[]){1}, noise);
  }
  tp_frames_roughest_mode(frames, weights);
  return tp_noise_identify(context, domain, frames->count, frames->velocities, weights, noise);
}

static tp_status measure_noise(tp_context *context, const tp_field_options *options,
                               tp_measurements *measured, tp_lattice_noise *noise) {
  const tp_domain *inner = &measured->rim.inner;
  const int primary = tp_primary_field(measured);
  if (tp_is_evenly_spaced(inner)) {
    TP_TRY(primary < TP_MOST_FRAMES
               ? identify_noise(context, inner, &measured->frames, noise)
               : tp_noise_identify(context, inner, 1, measured->fields + primary, (double[]){1},
                                   noise));
  }
  if (options->window_overlap == 0 && noise->variance > 0) {
    measured->overlap = 1 - 1.0 / noise->steps;
  }
  tp_note_number(context, "WindowOverlap", measured->overlap);
  return TP_OK;
}

static tp_status smooth_copy(tp_context *context, tp_domain *domain, const tp_domain *part,
                             double width, const double **vectors) {
  double *copy = TP_NEW(&domain->arena, double, 3 * domain->count);
  TP_TRY(copy ? TP_OK : TP_OUT_OF_MEMORY(context));
  tp_copy_valid_vectors(domain, *vectors, NULL, copy);
  *vectors = copy;
  return tp_smooth(context, part, width, copy);
}

static tp_status smooth_as_asked(tp_context *context, tp_domain *domain, double width,
                                 tp_measurements *measured) {
  const bool own_present = measured->present != measured->fields[measured->frames.current];
  for (int field = 0; tp_is_cleaned(field); field++) {
    const double *vectors = measured->fields[field];
    if (vectors) {
      TP_TRY(smooth_copy(context, domain, &measured->rim.inner, width, &vectors));
      tp_measurements_set(measured, field, vectors);
    }
  }
  if (own_present) {
    return smooth_copy(context, domain, &measured->rim.inner, width, &measured->present);
  }
  measured->present = measured->fields[measured->frames.current];
  return TP_OK;
}

static tp_status denoise(tp_context *context, tp_domain *domain, tp_lattice_noise noise,
                         tp_measurements *measured) {
  double weights[TP_MOST_FRAMES] = {0}, gain = 0;
  tp_frames_weights(&measured->frames, 0, weights);
  for (int frame = 0; frame < TP_MOST_FRAMES; frame++) {
    gain += weights[frame] * weights[frame];
  }
  noise.variance *= gain;
  double *copy = TP_COPY(&domain->arena, double, measured->present, 3 * domain->count);
  measured->present = copy;
  return copy ? tp_denoiser_learn(context, &domain->arena, &measured->rim.inner, noise, copy,
                                  &measured->denoiser)
              : TP_OUT_OF_MEMORY(context);
}

/* The rounding of stored numbers is noise too, but not worth a filter. */
static bool matters(const tp_domain *domain, const double *velocities, tp_lattice_noise noise) {
  const double least_share = 1e-3;
  double sum[3] = {0}, squares = 0, count = 0;
  for (size_t i = 0, step = tp_domain_sampling_step(domain); i < domain->count; i += step) {
    if (domain->usable[i]) {
      tp_add_scaled(sum, 1, velocities + 3 * i, sum);
      squares += tp_dot(velocities + 3 * i, velocities + 3 * i);
      count++;
    }
  }
  return noise.variance > pow(least_share, 2) * fabs(squares - tp_dot(sum, sum) / count) / count;
}

tp_status tp_measurements_filter(tp_context *context, tp_domain *domain,
                                 const tp_wall_velocities *walls, const tp_field_options *options,
                                 tp_measurements *measured) {
  const tp_frames *frames = &measured->frames;
  if (options->choose_frames && frames->count > 1) {
    choose_frames(domain, options, measured);
  }
  measured->present = measured->fields[frames->current];
  measured->rim.inner = *domain;
  if (frames->value_degree > 0) {
    double *filtered = TP_NEW(&domain->arena, double, 3 * domain->count);
    TP_TRY(filtered ? TP_OK : TP_OUT_OF_MEMORY(context));
    tp_frames_apply(frames, 0, 0, domain->count, filtered);
    measured->present = filtered;
  }
  const bool automatic = options->noise_filter == TP_NOISE_FILTER_AUTOMATIC && measured->present;
  /* A measured acceleration or gradient beside a wall is better than an extrapolated one. */
  if (automatic && tp_primary_field(measured) < TP_MOST_FRAMES) {
    TP_TRY(tp_rim_find(context, domain, walls, options->wall_condition, &measured->present,
                       &measured->rim));
  }
  tp_lattice_noise noise = {0, 1};
  TP_TRY(measure_noise(context, options, measured, &noise));
  for (int field = 0; measured->wants_noises && field < TP_MEASURED_COUNT; field++) {
    if (measured->fields[field]) {
      TP_TRY(tp_noise_estimate(context, &measured->rim.inner, measured->fields[field],
                               tp_measured_components(field), measured->overlap, false,
                               measured->noises[field]));
    }
  }
  if (options->cleaning.smoothing > 0) {
    TP_TRY(smooth_as_asked(context, domain, options->cleaning.smoothing, measured));
  } else if (automatic && tp_primary_field(measured) < TP_MOST_FRAMES &&
             matters(domain, measured->present, noise)) {
    TP_TRY(denoise(context, domain, noise, measured));
  }
  tp_note_number(context, "PointsAtRim", (double)measured->rim.count);
  tp_note_text(context, "SpaceFilter",
               options->cleaning.smoothing > 0 ? "As set"
               : measured->denoiser.kept       ? "Adaptive"
                                               : "None");
  return TP_OK;
}
