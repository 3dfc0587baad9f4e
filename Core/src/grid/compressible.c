#include "grid/compressible.h"

#include "base/vector.h"
#include "grid/derivatives.h"

tp_status tp_field_gas_restate(tp_context *context, tp_arena *arena, size_t count,
                               tp_field_data *data, tp_field_options *options,
                               tp_gas_scale *scale) {
  const bool prescribed = options->reference.mode == TP_REFERENCE_KNOWN_PRESSURE;
  const double *known = prescribed ? data->known_pressure : NULL;
  TP_TRY(tp_gas_scale_choose(context, &options->gas, count, known, &options->reference, scale));
  options->fluid.density = scale->density;
  if (known) {
    double *potentials = TP_NEW(arena, double, count);
    if (!potentials) {
      return TP_OUT_OF_MEMORY(context);
    }
    tp_gas_potentials(scale, count, known, potentials);
    data->known_pressure = potentials;
  }
  return TP_OK;
}

static const double *stresses_at(const tp_measurements *measured, size_t sample) {
  const double *stresses = measured->fields[TP_MEASURED_STRESS];
  return stresses ? stresses + 6 * sample : NULL;
}

static double temperature_at(const tp_gas *gas, const tp_measurements *measured, size_t sample) {
  return tp_gas_temperature(gas, measured->present + 3 * sample, stresses_at(measured, sample));
}

typedef struct {
  const tp_domain *domain;
  const tp_measurements *measured;
  const tp_field_options *options;
  double *temperatures, *gradients;
} job;

static void convert_run(const void *shared, const tp_derivative_run *d) {
  const job *work = shared;
  const double density = work->options->fluid.density;
  for (size_t i = 0, sample = d->first; i < d->count; i++, sample++) {
    double *gradient = work->gradients + 3 * sample, slope[3] = {0};
    for (int a = 0; a < 3; a++) {
      tp_add_scaled(slope, d->slopes[a][i], work->domain->axes[a], slope);
    }
    tp_scale(1 / density, gradient, gradient);
    tp_gas_forcing(&work->options->gas, work->temperatures[sample],
                   stresses_at(work->measured, sample), slope, gradient);
    tp_scale(density, gradient, gradient);
  }
}

static tp_status convert(tp_context *context, tp_arena *arena, job *work) {
  const tp_domain *domain = work->domain;
  work->temperatures = TP_NEW(arena, double, domain->count);
  if (!work->temperatures) {
    return TP_OUT_OF_MEMORY(context);
  }
  double lowest = INFINITY;
  for (size_t sample = 0; sample < domain->count; sample++) {
    work->temperatures[sample] = temperature_at(&work->options->gas, work->measured, sample);
    lowest = domain->usable[sample] ? fmin(lowest, work->temperatures[sample]) : lowest;
  }
  TP_TRY(tp_gas_check_temperature(context, &work->options->gas, lowest));
  tp_domain narrowed;
  TP_TRY(tp_domain_narrow(context, arena, domain, work->temperatures, 1, &narrowed));
  return tp_differentiate(context, &narrowed, work->temperatures, 1, convert_run, work);
}

tp_status tp_field_gas_gradients(tp_context *context, const tp_domain *domain,
                                 const tp_measurements *measured, const tp_field_options *options,
                                 double *gradients) {
  job work = {.domain = domain, .measured = measured, .options = options};
  work.gradients = gradients;
  tp_arena arena = {0};
  const tp_status status = convert(context, &arena, &work);
  tp_arena_release(&arena);
  return status;
}

tp_status tp_field_gas_bernoulli(tp_context *context, tp_arena *arena, const tp_gas *gas,
                                 size_t count, const double **velocities) {
  double *equivalent = TP_NEW(arena, double, 3 * count);
  if (!equivalent) {
    return TP_OUT_OF_MEMORY(context);
  }
  for (size_t i = 0; i < 3 * count; i += 3) {
    tp_gas_bernoulli_velocity(gas, *velocities + i, equivalent + i);
  }
  *velocities = equivalent;
  return TP_OK;
}

/* The rise of ln p along the `velocity`, over the longest of a sample's links. */
static double rise_at(const tp_domain *domain, const tp_field_result *result, size_t sample,
                      const double *velocity) {
  tp_index room[6];
  size_t count = 0;
  const tp_index *links = tp_domain_links(domain, sample, room, &count);
  double here[3], link[3], step = 0;
  tp_domain_position(domain, sample, here);
  for (size_t k = 0; k < count; k++) {
    tp_domain_position(domain, (size_t)links[k], link);
    tp_subtract(link, here, link);
    step = tp_max(step, fabs(tp_dot(link, velocity)));
  }
  return step * tp_dot(result->gradients + 3 * sample, velocity) / tp_dot(velocity, velocity) /
         result->pressure[sample];
}

void tp_field_gas_finish(tp_context *context, const tp_domain *domain,
                         const tp_measurements *measured, const tp_gas_scale *scale,
                         const tp_field_result *result) {
  tp_gas_pressures(scale, domain->count, result->pressure, result->gradients, result->uncertainty);
  tp_gas_survey survey = {0};
  for (size_t sample = 0; sample < domain->count; sample++) {
    const double *velocity = measured->present + 3 * sample;
    const double mach_number = tp_gas_set_state(&scale->gas, result->pressure[sample],
                                                temperature_at(&scale->gas, measured, sample),
                                                tp_norm(velocity), &result->gas, sample);
    tp_gas_survey_add(&survey, mach_number,
                      mach_number > 1 ? rise_at(domain, result, sample, velocity) : 0);
  }
  tp_gas_survey_report(context, &survey);
}
