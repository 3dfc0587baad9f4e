#include "physics/gas.h"

#include "base/context.h"
#include "base/vector.h"
#include "physics/momentum.h"

static const double air_constant = 287.05, air_ratio = 1.4;
/* K. No wind tunnel's reservoir is this cold, and few are as warm in °C. */
static const double lowest_total_temperature = 70;
/* A supersonic flow whose pressure rises by this share per sample is not resolved as smooth. */
static const double shock_rise = 0.05;

static double constant_of(const tp_gas *gas) {
  return gas->gas_constant > 0 ? gas->gas_constant : air_constant;
}

static double ratio_of(const tp_gas *gas) {
  return gas->heat_capacity_ratio > 0 ? gas->heat_capacity_ratio : air_ratio;
}

static double heat_capacity_of(const tp_gas *gas) {
  return constant_of(gas) * ratio_of(gas) / (ratio_of(gas) - 1);
}

tp_status tp_gas_check(tp_context *context, const tp_gas *gas) {
  const double temperature = gas->total_temperature, ratio = gas->heat_capacity_ratio;
  if (tp_is_gas(gas) && !(temperature >= lowest_total_temperature && isfinite(temperature))) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "Total Temperature is %g. Give it in kelvin, at least %g, or set 0 for an "
                   "incompressible fluid.",
                   temperature, lowest_total_temperature);
  }
  if (gas->gas_constant != 0 && !(gas->gas_constant >= 20 && gas->gas_constant <= 5000)) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "Gas Constant is %g. Give the specific one in J/(kg K): %g for air.",
                   gas->gas_constant, air_constant);
  }
  if (ratio != 0 && !(ratio > 1 && ratio <= 2)) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "Heat Capacity Ratio is %g. Set a value above 1 and up to 2: %g for air.", ratio,
                   air_ratio);
  }
  return TP_OK;
}

tp_status tp_gas_check_source(tp_context *context, const tp_gas *gas, tp_gradient_source source,
                              bool has_velocities) {
  if (!tp_is_gas(gas)) {
    return TP_OK;
  }
  if (source != TP_GRADIENT_STEADY_VELOCITY && source != TP_GRADIENT_MEAN_VELOCITY &&
      source != TP_GRADIENT_ACCELERATION) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "A Total Temperature applies to a steady or mean flow, but Gradient From is %s. "
                   "Choose Mean Velocity or Steady Velocity, or set Total Temperature to 0.",
                   tp_gradient_source_name(source));
  }
  return has_velocities ? TP_OK
                        : TP_FAIL(context, TP_ERROR_INPUT,
                                  "The temperature of a gas comes from its velocity. Choose a "
                                  "Velocity Array, or set Total Temperature to 0.");
}

static double stress_at(const double *stresses, int row, int column) {
  const double stress = stresses ? stresses[tp_stress_entries[row][column]] : 0;
  return isfinite(stress) ? stress : 0;
}

double tp_gas_temperature(const tp_gas *gas, const double *velocity, const double *stresses) {
  double square = tp_dot(velocity, velocity);
  for (int axis = 0; axis < 3; axis++) {
    square += stress_at(stresses, axis, axis);
  }
  return gas->total_temperature - square / (2 * heat_capacity_of(gas));
}

tp_status tp_gas_check_temperature(tp_context *context, const tp_gas *gas, double lowest) {
  const double twice = 2 * heat_capacity_of(gas);
  return lowest > 0 ? TP_OK
                    : TP_FAIL(context, TP_ERROR_INPUT,
                              "A speed of %.4g m/s exceeds the %.4g m/s that a Total Temperature "
                              "of %g K allows. Check the velocity's unit, and remove outliers.",
                              sqrt(twice * (gas->total_temperature - lowest)),
                              sqrt(twice * gas->total_temperature), gas->total_temperature);
}

void tp_gas_forcing(const tp_gas *gas, double temperature, const double *stresses,
                    const double *temperature_gradient, double *forcing) {
  /* ∇ ln ρ holds the unknown ∇ ln p. Each round gains the square of the turbulent Mach number. */
  enum { ROUNDS = 4 };
  double given[3];
  tp_copy(forcing, given);
  for (int round = 0; stresses && tp_is_finite(temperature_gradient) && round < ROUNDS; round++) {
    double density_gradient[3];
    tp_add_scaled(temperature_gradient, -1 / constant_of(gas), forcing, density_gradient);
    tp_scale(-1 / temperature, density_gradient, density_gradient);
    for (int row = 0; row < 3; row++) {
      forcing[row] = given[row];
      for (int column = 0; column < 3; column++) {
        forcing[row] -= stress_at(stresses, row, column) * density_gradient[column];
      }
    }
  }
  tp_scale(gas->total_temperature / temperature, forcing, forcing);
}

void tp_gas_bernoulli_velocity(const tp_gas *gas, const double *velocity, double *equivalent) {
  const double cooling = !tp_is_gas(gas) ? 0
                                         : tp_dot(velocity, velocity) /
                                               (2 * heat_capacity_of(gas) * gas->total_temperature);
  tp_scale(cooling > 0 ? sqrt(-log1p(-cooling) / cooling) : 1, velocity, equivalent);
}

double tp_gas_reference_density(const tp_gas *gas, const tp_reference *reference) {
  const double temperature = tp_gas_temperature(gas, (double[3]){reference->speed}, NULL);
  return reference->pressure / (constant_of(gas) * temperature);
}

static tp_status refuse_gauge(tp_context *context, const char *name, double pressure) {
  return TP_FAIL(context, TP_ERROR_INPUT,
                 "%s is %g Pa, but with a Total Temperature pressures are absolute. Give a "
                 "positive one, such as 101325.",
                 name, pressure);
}

tp_status tp_gas_scale_choose(tp_context *context, const tp_gas *gas, size_t count,
                              const double *prescribed, tp_reference *reference,
                              tp_gas_scale *scale) {
  double velocity[3] = {reference->speed}, known = NAN;
  TP_TRY(tp_gas_check_temperature(context, gas, tp_gas_temperature(gas, velocity, NULL)));
  for (size_t i = 0; prescribed && i < count; i++) {
    if (isfinite(prescribed[i]) && prescribed[i] <= 0) {
      return refuse_gauge(context, "A tap or known pressure", prescribed[i]);
    }
    known = isnan(known) && isfinite(prescribed[i]) ? prescribed[i] : known;
  }
  if (isnan(known) && reference->mode != TP_REFERENCE_POINT &&
      reference->mode != TP_REFERENCE_BERNOULLI) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "The density of a gas depends on its absolute pressure. Give that: set "
                   "Reference to Point or Bernoulli, or choose an array of known pressures.");
  }
  if (isfinite(known) && reference->speed == 0) {
    reference->pressure = known;
  }
  if (reference->pressure <= 0) {
    return refuse_gauge(context, "Reference Pressure", reference->pressure);
  }
  *scale = (tp_gas_scale){*gas, reference->pressure, tp_gas_reference_density(gas, reference)};
  tp_note_number(context, "ReferenceDensity", scale->density);
  tp_gas_bernoulli_velocity(gas, velocity, velocity);
  reference->pressure = 0;
  reference->speed = velocity[0];
  return TP_OK;
}

static double potential_unit(const tp_gas_scale *scale) {
  return scale->density * constant_of(&scale->gas) * scale->gas.total_temperature;
}

void tp_gas_potentials(const tp_gas_scale *scale, size_t count, const double *pressures,
                       double *potentials) {
  for (size_t i = 0; i < count; i++) {
    potentials[i] = potential_unit(scale) * log(pressures[i] / scale->pressure);
  }
}

double tp_gas_pressure(const tp_gas_scale *scale, double potential) {
  return tp_is_gas(&scale->gas) ? scale->pressure * exp(potential / potential_unit(scale))
                                : potential;
}

double tp_gas_stretch(const tp_gas_scale *scale, double pressure) {
  return tp_is_gas(&scale->gas) ? pressure / potential_unit(scale) : 1;
}

void tp_gas_pressures(const tp_gas_scale *scale, size_t count, double *values, double *gradients,
                      double *uncertainties) {
  const double unit = potential_unit(scale);
  for (size_t i = 0; i < count; i++) {
    values[i] = tp_gas_pressure(scale, values[i]);
    tp_scale(values[i] / unit, gradients + 3 * i, gradients + 3 * i);
    if (uncertainties) {
      uncertainties[i] *= values[i] / unit;
    }
  }
}

double tp_gas_set_state(const tp_gas *gas, double pressure, double temperature, double speed,
                        const tp_gas_state *state, size_t index) {
  temperature = isnan(pressure) ? NAN : temperature;
  const double mach_number = speed / sqrt(ratio_of(gas) * constant_of(gas) * temperature);
  if (state->densities) {
    state->densities[index] = pressure / (constant_of(gas) * temperature);
  }
  if (state->temperatures) {
    state->temperatures[index] = temperature;
  }
  if (state->mach_numbers) {
    state->mach_numbers[index] = mach_number;
  }
  return mach_number;
}

void tp_gas_survey_add(tp_gas_survey *survey, double mach_number, double rise) {
  survey->largest_mach_number = fmax(survey->largest_mach_number, mach_number);
  survey->shock_count += mach_number > 1 && rise > shock_rise;
}

void tp_gas_survey_report(tp_context *context, const tp_gas_survey *survey) {
  tp_note_number(context, "LargestMachNumber", survey->largest_mach_number);
  if (survey->shock_count > 0) {
    tp_warn(context,
            "The supersonic flow is compressed abruptly at %zu samples, as by a shock. Its loss of "
            "total pressure is left out, so the pressure behind it is too high: by 8 %% for a "
            "normal shock at Mach 1.5. Mask the shock, and give each side a known pressure.",
            survey->shock_count);
  }
}
