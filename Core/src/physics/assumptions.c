/* Checks of what every method takes for granted: that the tracers follow the flow, and that the
 * fluid is incompressible. */
#include "trackpressure/physics.h"

#include "base/context.h"
#include "base/random.h"
#include "base/vector.h"

/* Below this Stokes number, tracing errors stay under 1 % (Neeteson and Rival 2015). */
static const double stokes_limit = 0.1;
/* Up to this Mach number the density changes by less than 5 %. */
static const double mach_limit = 0.3;
/* In m/s at 20 °C, and in kg/m³: air at 40 bar, which is lighter than any liquid. */
static const double speed_of_sound = 343, densest_gas = 50;
/* The share of the vectors that may be too fast, as false ones are. */
static const double stray_share = 1e-3;

/* Statistics take one vector at random from each of so many parts of an array. */
enum { MOST_SAMPLES = 50000 };

static size_t sample_count(size_t count, const double *vectors) {
  return !vectors ? 0 : count < MOST_SAMPLES ? count : MOST_SAMPLES;
}

static const double *sample_at(size_t count, const double *vectors, const bool *usable,
                               size_t part) {
  static const double missing[3] = {NAN, NAN, NAN};
  const size_t parts = sample_count(count, vectors), first = count * part / parts;
  const size_t index = first + tp_hash(part) % (count * (part + 1) / parts - first);
  return usable && !usable[index] ? missing : vectors + 3 * index;
}

typedef struct {
  double about_zero, about_mean;
} vector_rms;

static vector_rms rms_of(size_t count, const double *vectors, const bool *usable) {
  double mean[3] = {0}, squares = 0, used = 0;
  for (size_t part = 0; part < sample_count(count, vectors); part++) {
    const double *vector = sample_at(count, vectors, usable, part);
    if (tp_is_finite(vector)) {
      double step[3];
      tp_subtract(vector, mean, step);
      tp_add_scaled(mean, 1 / ++used, step, mean);
      squares += tp_dot(step, step) * (used - 1) / used;
    }
  }
  return (vector_rms){sqrt(squares / used + tp_dot(mean, mean)), sqrt(squares / used)};
}

tp_status tp_tracers_check(tp_context *context, const tp_tracers *tracers, const tp_fluid *fluid) {
  const double diameter = tracers->diameter;
  if (!(diameter >= 0 && diameter < 1)) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "Tracer Diameter is %g. Give it in metres, such as 1e-6 for 1 µm, or set 0.",
                   diameter);
  }
  if (!isfinite(tracers->density) || (diameter > 0 && tracers->density <= 0)) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "Tracer Density is %g. Give it in kg/m³, or set Tracer Diameter to 0.",
                   tracers->density);
  }
  if (!(tracers->flow_length >= 0 && tracers->flow_speed >= 0 &&
        isfinite(tracers->flow_length + tracers->flow_speed))) {
    return TP_FAIL(
        context, TP_ERROR_ARGUMENT,
        "Flow Length is %g and the speed %g. Give them in m and m/s, or 0 for automatic.",
        tracers->flow_length, tracers->flow_speed);
  }
  if (diameter > 0 && fluid->kinematic_viscosity == 0) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "The tracers' response depends on the viscosity. Give the Kinematic Viscosity, "
                   "or set Tracer Diameter to 0.");
  }
  return TP_OK;
}

/* The inverse of the flow's time scale; NaN if the data do not give it. */
static double flow_rate(const tp_tracers *tracers, const tp_fluid *fluid,
                        const tp_flow_record *flow) {
  const vector_rms speed = rms_of(flow->velocity_count, flow->velocities, flow->usable);
  if (tracers->flow_length > 0) {
    return (tracers->flow_speed > 0 ? tracers->flow_speed : speed.about_zero) /
           tracers->flow_length;
  }
  const double gradient = rms_of(flow->gradient_count, flow->gradients, NULL).about_zero;
  return speed.about_mean == 0 ? 0 : gradient / fluid->density / speed.about_mean;
}

tp_status tp_tracers_report(tp_context *context, const tp_tracers *tracers, const tp_fluid *fluid,
                            const tp_flow_record *flow) {
  TP_TRY(tp_tracers_check(context, tracers, fluid));
  if (tracers->diameter == 0) {
    return TP_OK;
  }
  const double response = tracers->density * tracers->diameter * tracers->diameter /
                          (18 * fluid->density * fluid->kinematic_viscosity);
  const double stokes = response * flow_rate(tracers, fluid, flow);
  tp_note_number(context, "TracerResponseTime", response);
  tp_note_number(context, "StokesNumber", stokes);
  if (isnan(stokes)) {
    tp_warn(context, "There are no velocities to find the Stokes number from. Give the Flow Length "
                     "and the Reference Speed.");
  } else if (stokes > stokes_limit) {
    tp_warn(context,
            "The tracers' Stokes number is %.2g, above %g. Unless they are neutrally buoyant they "
            "lag the flow, which flattens the pressure's peaks. Use smaller or lighter tracers.",
            stokes, stokes_limit);
  }
  return TP_OK;
}

void tp_compressibility_report(tp_context *context, const tp_fluid *fluid,
                               const tp_flow_record *flow) {
  const size_t count = flow->velocity_count;
  const double limit = mach_limit * speed_of_sound;
  double used = 0, fast = 0;
  for (size_t part = 0;
       fluid->density < densest_gas && part < sample_count(count, flow->velocities); part++) {
    const double speed = tp_norm(sample_at(count, flow->velocities, flow->usable, part));
    used += isfinite(speed) != 0;
    fast += isfinite(speed) && speed > limit;
  }
  if (fast > stray_share * used) {
    tp_warn(context,
            "%.3g %% of the velocities exceed %.0f m/s, which is Mach %g in air, but the fluid is "
            "taken as incompressible. Give a Total Temperature in Pressure From Grid or Surface "
            "Pressure, or check the velocity's unit.",
            100 * fast / used, limit, mach_limit);
  }
}
