/* A flow in SI units: its settings, its fields, its solid and its particle paths. */
#include "flows/flow.h"

#include "base/context.h"
#include "base/vector.h"

tp_flow tp_flow_default(tp_flow_kind kind) {
  return (tp_flow){
      .kind = kind, .fluid = tp_fluid_default(), .size = 1, .hill_height = 0.3, .amplitude = 0.1};
}

const char *tp_flow_name(tp_flow_kind kind) {
  return tp_exact_flow_of(kind) ? tp_exact_flow_of(kind)->name : "Unknown";
}

int tp_flow_dimension(tp_flow_kind kind) {
  return tp_exact_flow_of(kind) ? tp_exact_flow_of(kind)->dimension : 3;
}

double tp_flow_speed(const tp_flow *flow) {
  if (flow->speed > 0) {
    return flow->speed;
  }
  return flow->kind == TP_FLOW_STOKES_SPHERE ? 1e-4 * flow->fluid.kinematic_viscosity / flow->size
                                             : 1;
}

double tp_flow_time_scale(const tp_flow *flow) {
  return flow->size / tp_flow_speed(flow);
}

static double inverse_reynolds(const tp_flow *flow) {
  return flow->fluid.kinematic_viscosity / (tp_flow_speed(flow) * flow->size);
}

static void warn_of_neglected_terms(tp_context *context, const tp_flow *flow) {
  const double viscosity = inverse_reynolds(flow), noticeable = 0.011;
  if (flow->kind == TP_FLOW_STOKES_SPHERE && 1 / viscosity > noticeable) {
    tp_warn(
        context,
        "Stokes flow leaves out inertia, but the Reynolds number is %.3g, so a pressure computed "
        "from these samples will differ from ExactPressure. Set Speed to 0, which chooses a "
        "creeping speed, or raise Kinematic Viscosity.",
        1 / viscosity);
  }
  if (tp_exact_flow_of(flow->kind)->viscous_ratio * viscosity > noticeable) {
    tp_warn(
        context,
        "%s is an inviscid flow, but the Reynolds number is %.3g. To recover ExactPressure, set "
        "Kinematic Viscosity to 0 here and in the pressure filter.",
        tp_flow_name(flow->kind), 1 / viscosity);
  }
}

static bool is_between(double value, double low, double high) {
  return value >= low && value <= high;
}

tp_status tp_flow_check(tp_context *context, const tp_flow *flow) {
  if (!tp_exact_flow_of(flow->kind)) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT, "Flow is %d. Choose one of the listed flows.",
                   (int)flow->kind);
  }
  TP_TRY(tp_fluid_check(context, &flow->fluid));
  if (!is_between(flow->size, 1e-30, 1e30)) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT, "Size is %g. Set a length from 1e-30 to 1e30 m.",
                   flow->size);
  }
  if (flow->speed != 0 && !is_between(flow->speed, 1e-30, 1e30)) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "Speed is %g. Set a speed from 1e-30 to 1e30 m/s, or 0 for the flow's own.",
                   flow->speed);
  }
  if (flow->kind == TP_FLOW_STOKES_SPHERE && flow->fluid.kinematic_viscosity == 0) {
    return TP_FAIL(
        context, TP_ERROR_ARGUMENT,
        "Stokes flow has no pressure without viscosity. Set a positive Kinematic Viscosity.");
  }
  if (!is_between(flow->hill_height, 0, 0.9)) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "Hill Height is %g. Set a fraction of Size from 0 to 0.9.", flow->hill_height);
  }
  if (!is_between(flow->amplitude, 0, 0.25)) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "Amplitude is %g. Set a fraction of Size from 0 to 0.25.", flow->amplitude);
  }
  warn_of_neglected_terms(context, flow);
  return TP_OK;
}

void tp_flow_box(const tp_flow *flow, double low[3], double high[3]) {
  const tp_exact_flow *solution = tp_exact_flow_of(flow->kind);
  for (int k = 0; k < 3; k++) {
    high[k] = k < solution->dimension ? solution->half_width * flow->size : 0;
    low[k] = 0 - high[k];
  }
  if (solution->wall == TP_WALL_HILL || solution->wall == TP_WALL_FLAT) {
    low[solution->dimension - 1] = 0;
  } else if (solution->wall == TP_WALL_MEMBRANE) {
    /* The lowest point that the membrane's centre reaches. */
    const double wavenumber = M_PI / M_SQRT2;
    low[2] = flow->size * log1p(-wavenumber * flow->amplitude) / wavenumber;
  }
}

static tp_exact_input input_at(const tp_flow *flow, double time, bool velocity_only) {
  return (tp_exact_input){time / tp_flow_time_scale(flow), inverse_reynolds(flow), flow->amplitude,
                          velocity_only};
}

tp_flow_state tp_flow_evaluate(const tp_flow *flow, const double *point, double time) {
  const tp_exact_input input = input_at(flow, time, false);
  const double speed = tp_flow_speed(flow), rate = speed / flow->size;
  double x[3];
  tp_flow_state state;
  tp_scale(1 / flow->size, point, x);
  tp_exact_flow_of(flow->kind)->evaluate(&input, x, &state);
  tp_scale(speed, state.velocity, state.velocity);
  for (int i = 0; i < 3; i++) {
    tp_scale(rate, state.velocity_gradient[i], state.velocity_gradient[i]);
  }
  tp_scale(speed * rate, state.acceleration, state.acceleration);
  state.pressure *= flow->fluid.density * speed * speed;
  tp_scale(flow->fluid.density * speed * rate, state.pressure_gradient, state.pressure_gradient);
  return state;
}

static void runge_kutta_step(const tp_exact_flow *solution, tp_exact_input input, double step,
                             double *x) {
  static const double advance[4] = {0, 0.5, 0.5, 1}, weight[4] = {1, 2, 2, 1};
  const double start[3] = {x[0], x[1], x[2]}, time = input.time;
  tp_flow_state state = {0};
  for (int stage = 0; stage < 4; stage++) {
    double trial[3];
    tp_add_scaled(start, advance[stage] * step, state.velocity, trial);
    input.time = time + advance[stage] * step;
    solution->evaluate(&input, trial, &state);
    tp_add_scaled(x, weight[stage] * step / 6, state.velocity, x);
  }
}

void tp_flow_advect(const tp_flow *flow, double from, double to, double *point) {
  const tp_exact_flow *solution = tp_exact_flow_of(flow->kind);
  tp_exact_input input = input_at(flow, from, true);
  /* Whole steps and then a remainder keep the tiny integration error continuous in `to`. */
  const double longest = 0.12 / solution->rate;
  double left = (to - from) / tp_flow_time_scale(flow), x[3];
  if (left == 0 || !isfinite(left)) {
    return;
  }
  tp_scale(1 / flow->size, point, x);
  while (left != 0) {
    const double step = copysign(tp_min(fabs(left), longest), left);
    runge_kutta_step(solution, input, step, x);
    input.time += step;
    left -= step;
  }
  tp_scale(flow->size, x, point);
}

/* The time within a quarter period of zero at which the membrane's fluid is placed as at `time`. */
static double equivalent_time(const tp_flow *flow, double time) {
  const double period = tp_flow_time_scale(flow);
  return asin(sin(2 * M_PI * time / period)) * period / (2 * M_PI);
}

void tp_flow_deform_membrane(const tp_flow *flow, double time, double *point) {
  tp_flow_advect(flow, 0, equivalent_time(flow, time), point);
}

double tp_flow_hill_elevation(const tp_flow *flow, const double *point) {
  const double width = 0.4 * flow->size;
  return flow->hill_height * flow->size *
         exp(-(point[0] * point[0] + point[1] * point[1]) / (width * width));
}

bool tp_flow_in_fluid(const tp_flow *flow, const double *point, double time) {
  double x[3] = {point[0], point[1], point[2]};
  switch (tp_exact_flow_of(flow->kind)->wall) {
  case TP_WALL_SPHERE:
    x[2] -= flow->size * tp_sphere_motion_at(flow->kind, time / tp_flow_time_scale(flow)).position;
    return tp_norm(x) >= flow->size;
  case TP_WALL_HILL:
    return x[2] >= tp_flow_hill_elevation(flow, x);
  case TP_WALL_FLAT:
    return x[tp_flow_dimension(flow->kind) - 1] >= 0;
  case TP_WALL_MEMBRANE:
    if (x[2] <= flow->amplitude * flow->size) {
      tp_flow_advect(flow, equivalent_time(flow, time), 0, x);
    }
    return x[2] >= 0;
  default:
    return true;
  }
}
