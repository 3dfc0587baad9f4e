/* An ideal gas, p = ρRT, whose temperature follows from its velocity: T = T₀ - (|u|²/2 + k)/c_p.
 * If f is what the momentum equation gives for ∇p/ρ, then ∇ ln p = f/RT.
 *
 * The integrators stay as they are. They find the *potential* ρ₁RT₀ ln(p/p₁), whose gradient is
 * ρ₁ f T₀/T, for a reference state p₁, ρ₁. At low speed it is p - p₁. */
#ifndef TP_PHYSICS_GAS_H
#define TP_PHYSICS_GAS_H

#include "trackpressure/physics.h"

static inline bool tp_is_gas(const tp_gas *gas) {
  return gas->total_temperature != 0;
}

static inline bool tp_is_same_gas(const tp_gas *a, const tp_gas *b) {
  return a->total_temperature == b->total_temperature && a->gas_constant == b->gas_constant &&
         a->heat_capacity_ratio == b->heat_capacity_ratio;
}

tp_status tp_gas_check(tp_context *context, const tp_gas *gas);
/* For a gas, refuses a source that is unsteady or has no velocities. */
tp_status tp_gas_check_source(tp_context *context, const tp_gas *gas, tp_gradient_source source,
                              bool has_velocities);

/* `stresses` [6] may be NULL, here and below; those that are not finite count as zero. */
double tp_gas_temperature(const tp_gas *gas, const double *velocity, const double *stresses);
/* Refuses a flow whose `lowest` temperature is not positive. */
tp_status tp_gas_check_temperature(tp_context *context, const tp_gas *gas, double lowest);

/* Turns `forcing` f into the potential's gradient over ρ₁. With stresses, f lacks the part of
 * ∇·(ρ⟨u′u′⟩) that the density's gradient makes; `temperature_gradient` serves to add it. */
void tp_gas_forcing(const tp_gas *gas, double temperature, const double *stresses,
                    const double *temperature_gradient, double *forcing);
/* The velocity with which Bernoulli's equation for the potential is the isentropic relation.
 * Without a gas it is `velocity`. */
void tp_gas_bernoulli_velocity(const tp_gas *gas, const double *velocity, double *equivalent);

typedef struct {
  tp_gas gas;
  double pressure, density; /* p₁ and ρ₁ */
} tp_gas_scale;

/* Chooses the reference state, and restates `reference` for the potential. `prescribed` [count]
 * are the taps or known pressures that set the level, NaN where there is none; or NULL. */
tp_status tp_gas_scale_choose(tp_context *context, const tp_gas *gas, size_t count,
                              const double *prescribed, tp_reference *reference,
                              tp_gas_scale *scale);
void tp_gas_potentials(const tp_gas_scale *scale, size_t count, const double *pressures,
                       double *potentials);
/* With a `scale` of zeros, the potential is the pressure. */
double tp_gas_pressure(const tp_gas_scale *scale, double potential);
/* The change of `pressure` per change of its potential. */
double tp_gas_stretch(const tp_gas_scale *scale, double pressure);
/* Turns potentials into pressures in place, with their `gradients` [count][3] and their
 * `uncertainties`, which may be NULL. */
void tp_gas_pressures(const tp_gas_scale *scale, size_t count, double *values, double *gradients,
                      double *uncertainties);

/* What the samples of a flow have shown. Start from zeros. */
typedef struct {
  double largest_mach_number;
  size_t shock_count;
} tp_gas_survey;

/* Fills entry `index` of `state`, and returns the Mach number. */
double tp_gas_set_state(const tp_gas *gas, double pressure, double temperature, double speed,
                        const tp_gas_state *state, size_t index);
/* `rise` is that of ln p from one sample to the next, along the flow. */
void tp_gas_survey_add(tp_gas_survey *survey, double mach_number, double rise);
void tp_gas_survey_report(tp_context *context, const tp_gas_survey *survey);

#endif
