#include "grid/measurements.h"

#include "base/vector.h"
#include "grid/cleaning.h"
#include "physics/gas.h"
#include "physics/source.h"

void tp_measurements_set(tp_measurements *measured, int field, const double *values) {
  measured->fields[field] = values;
  if (field < TP_MOST_FRAMES) {
    measured->frames.velocities[field] = values;
  }
}

static tp_status take_frames(tp_context *context, const tp_field_data *data,
                             tp_measurements *measured) {
  measured->frames.count = data->frame_count;
  measured->frames.current = data->current;
  for (int frame = 0; frame < data->frame_count; frame++) {
    const double time = data->frames[frame].time;
    if (!data->frames[frame].velocities || !isfinite(time) ||
        (frame > 0 && time <= data->frames[frame - 1].time)) {
      return TP_FAIL(context, TP_ERROR_INPUT,
                     "Time-Resolved Velocity needs velocities at every time step, and times that "
                     "increase. Check the Velocity Array and the Frame Interval.");
    }
    measured->frames.offsets[frame] = time - data->frames[data->current].time;
    tp_measurements_set(measured, frame, data->frames[frame].velocities);
  }
  return TP_OK;
}

tp_status tp_measurements_choose(tp_context *context, size_t count, const tp_field_data *data,
                                 const tp_field_options *options, tp_measurements *measured) {
  if (data->frame_count > TP_FIELD_MOST_FRAMES || data->current < 0 ||
      data->current >= (data->frame_count > 0 ? data->frame_count : 1)) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT, "Frame %d of %d is asked for. Give 1 to %d frames.",
                   data->current, data->frame_count, TP_FIELD_MOST_FRAMES);
  }
  const double *velocities = data->frames[data->current].velocities;
  const tp_holdings holdings = {count,
                                velocities,
                                data->accelerations,
                                data->gradients,
                                data->reynolds_stresses,
                                data->frame_count};
  *measured = (tp_measurements){
      .source = options->source, .frames = {.count = 1}, .overlap = options->window_overlap};
  TP_TRY(tp_source_choose(context, &holdings, &measured->source));
  if (options->reference.mode == TP_REFERENCE_BERNOULLI && !velocities) {
    return TP_FAIL(context, TP_ERROR_INPUT,
                   "The Bernoulli reference needs velocities. Choose a Velocity Array.");
  }
  const bool viscous = options->fluid.kinematic_viscosity > 0;
  tp_measurements_set(measured, 0, velocities);
  switch (measured->source) {
  case TP_GRADIENT_GIVEN:
    tp_measurements_set(measured, 0, NULL);
    measured->fields[TP_MEASURED_GRADIENT] = data->gradients;
    break;
  case TP_GRADIENT_ACCELERATION:
    tp_measurements_set(measured, 0, viscous || tp_is_gas(&options->gas) ? velocities : NULL);
    measured->fields[TP_MEASURED_ACCELERATION] = data->accelerations;
    if (viscous && !velocities) {
      tp_warn_of_missing_velocities(context);
    }
    break;
  case TP_GRADIENT_MEAN_VELOCITY:
    measured->fields[TP_MEASURED_STRESS] = data->reynolds_stresses;
    if (!data->reynolds_stresses) {
      tp_warn_of_missing_stresses(context);
    }
    break;
  case TP_GRADIENT_FROZEN_TURBULENCE:
    measured->fields[TP_MEASURED_MEAN_VELOCITY] = data->mean_velocities;
    break;
  case TP_GRADIENT_TIME_RESOLVED_VELOCITY:
    return take_frames(context, data, measured);
  default:
    break;
  }
  return TP_OK;
}

/* The world axis normal to a planar domain, or -1. */
static int normal_component(const tp_domain *domain) {
  for (int k = 0; domain->dimension == 2 && k < 3; k++) {
    if (fabs(domain->axes[1][k]) > 1 - 1e-9) {
      return k;
    }
  }
  return -1;
}

void tp_copy_valid_vectors(const tp_domain *domain, const double *vectors, const bool *usable,
                           double *copy) {
  const int normal = normal_component(domain);
  for (size_t sample = 0; sample < domain->count; sample++) {
    double *vector = copy + 3 * sample;
    tp_copy(vectors + 3 * sample, vector);
    if (normal >= 0 && !isfinite(vector[normal])) {
      vector[normal] = 0;
    }
    if (!tp_is_finite(vector) || (usable && !usable[sample])) {
      tp_scale(NAN, vector, vector);
    }
  }
}

static bool lacks_normal_component(const tp_domain *domain, const double *vectors) {
  const int normal = normal_component(domain);
  for (size_t sample = 0; normal >= 0 && sample < domain->count; sample++) {
    const double *vector = vectors + 3 * sample;
    if (!isfinite(vector[normal]) && isfinite(vector[(normal + 1) % 3])) {
      return true;
    }
  }
  return false;
}

static tp_status clean_field(tp_context *context, tp_domain *domain, const tp_field_data *data,
                             const tp_field_options *options, int field,
                             tp_measurements *measured) {
  const bool other_frame = field < measured->frames.count && field != measured->frames.current;
  const bool *usable = other_frame ? data->frames[field].usable : NULL;
  const bool weighed = field == TP_MEASURED_ACCELERATION && data->acceleration_uncertainties;
  const tp_field_cleaning cleaning =
      tp_is_cleaned(field) ? options->cleaning : (tp_field_cleaning){0};
  if (field == TP_MEASURED_STRESS ||
      !(usable || weighed || cleaning.median_test || cleaning.largest_gap > 0 ||
        lacks_normal_component(domain, measured->fields[field]))) {
    return TP_OK;
  }
  double *copy = TP_NEW(&domain->arena, double, 3 * domain->count);
  TP_TRY(copy ? TP_OK : TP_OUT_OF_MEMORY(context));
  tp_copy_valid_vectors(domain, measured->fields[field], usable, copy);
  tp_measurements_set(measured, field, copy);
  size_t rejected = 0, filled = 0;
  if (weighed) {
    TP_TRY(tp_replace_uncertain(context, domain, data->acceleration_uncertainties,
                                data->uncertainty_components, copy, &rejected));
  }
  if (cleaning.median_test) {
    TP_TRY(tp_reject_outliers(context, domain, &cleaning, copy, &rejected));
  }
  if (cleaning.largest_gap > 0) {
    TP_TRY(tp_fill_gaps(context, domain, cleaning.largest_gap, copy, &filled));
  }
  if (field == tp_primary_field(measured)) {
    measured->rejected_count = rejected;
    measured->filled_count = filled;
  }
  return TP_OK;
}

tp_status tp_measurements_clean(tp_context *context, tp_domain *domain, const tp_field_data *data,
                                const tp_field_options *options, tp_measurements *measured) {
  const tp_frames *frames = &measured->frames;
  for (int field = 0; field < TP_MEASURED_COUNT; field++) {
    if (measured->fields[field]) {
      TP_TRY(clean_field(context, domain, data, options, field, measured));
    }
  }
  for (int field = 0; field < TP_MEASURED_COUNT; field++) {
    if (measured->fields[field] && (field >= frames->count || field == frames->current)) {
      tp_domain_require(context, domain, measured->fields[field], tp_measured_components(field));
    }
  }
  if (tp_domain_usable_count(domain) == 0) {
    return TP_FAIL(context, TP_ERROR_INPUT,
                   "No sample is left: each is masked, inside a wall or not finite. Check the Mask "
                   "Array, the Walls and the arrays that Gradient From (%s) uses.",
                   tp_gradient_source_name(measured->source));
  }
  if (!options->cleaning.median_test && tp_primary_field(measured) == frames->current) {
    TP_TRY(tp_warn_of_outliers(context, domain, measured->fields[frames->current]));
  }
  return TP_OK;
}
