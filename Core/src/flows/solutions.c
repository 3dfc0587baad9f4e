#include "flows/solutions.h"

#include "base/vector.h"
#include "flows/layers.h"

/* Completes a state from its velocity and velocity gradient. In the viscous solutions here ∂u/∂t
 * equals ν∇²u, so that the pressure gradient balances convection alone. */
static void balance_convection(const double *local_acceleration, tp_flow_state *state) {
  for (int i = 0; i < 3; i++) {
    const double convection = tp_dot(state->velocity_gradient[i], state->velocity);
    state->acceleration[i] = local_acceleration[i] + convection;
    state->pressure_gradient[i] = -convection;
  }
}

/* The same where the viscous term vanishes. */
static void balance_acceleration(const double *local_acceleration, tp_flow_state *state) {
  balance_convection(local_acceleration, state);
  tp_scale(-1, state->acceleration, state->pressure_gradient);
}

static const double steady[3] = {0, 0, 0};

static double dynamic_pressure(const tp_flow_state *state) {
  return tp_dot(state->velocity, state->velocity) / 2;
}

/* u = f(r) e_z + g(r) z x. The slopes are f'/r and g'/r. */
typedef struct {
  double f, f_slope, g, g_slope;
} axisymmetric;

static void set_axisymmetric(axisymmetric terms, const double *x, tp_flow_state *state) {
  for (int i = 0; i < 3; i++) {
    state->velocity[i] = (i == 2) * terms.f + terms.g * x[2] * x[i];
    for (int j = 0; j < 3; j++) {
      state->velocity_gradient[i][j] =
          ((i == 2) * terms.f_slope + terms.g_slope * x[2] * x[i]) * x[j] +
          terms.g * ((j == 2) * x[i] + (i == j) * x[2]);
    }
  }
}

/* A unit sphere that moves at `speed` through still fluid. */
static axisymmetric dipole(double speed, double r) {
  const double r3 = r * r * r, r5 = r3 * r * r;
  return (axisymmetric){-speed / (2 * r3), 1.5 * speed / r5, 1.5 * speed / r5,
                        -7.5 * speed / (r5 * r * r)};
}

static void potential_sphere(const tp_exact_input *input, const double *x, tp_flow_state *state) {
  (void)input;
  set_axisymmetric(dipole(-1, tp_norm(x)), x, state);
  state->velocity[2] += 1;
  state->pressure = 0.5 - dynamic_pressure(state);
  balance_acceleration(steady, state);
}

static void hill_vortex(const tp_exact_input *input, const double *x, tp_flow_state *state) {
  const double r2 = tp_dot(x, x);
  if (r2 >= 1) {
    potential_sphere(input, x, state);
    return;
  }
  set_axisymmetric((axisymmetric){3 * r2 - 1.5, 6, -1.5, 0}, x, state);
  const double stream_function = 0.75 * (x[0] * x[0] + x[1] * x[1]) * (1 - r2);
  state->pressure = 0.5 - dynamic_pressure(state) - 7.5 * stream_function;
  balance_acceleration(steady, state);
}

static void stokes_sphere(const tp_exact_input *input, const double *x, tp_flow_state *state) {
  const double r = tp_norm(x), r3 = r * r * r, r5 = r3 * r * r;
  set_axisymmetric((axisymmetric){1 - 0.75 / r - 0.25 / r3, 0.75 / r3 + 0.75 / r5,
                                  0.75 / r5 - 0.75 / r3, 2.25 / r5 - 3.75 / (r5 * r * r)},
                   x, state);
  balance_acceleration(steady, state);
  state->pressure = -1.5 * input->viscosity * x[2] / r3;
  for (int i = 0; i < 3; i++) {
    state->pressure_gradient[i] = -1.5 * input->viscosity * ((i == 2) / r3 - 3 * x[2] * x[i] / r5);
  }
}

tp_sphere_motion tp_sphere_motion_at(tp_flow_kind kind, double time) {
  return kind == TP_FLOW_ACCELERATING_SPHERE
             ? (tp_sphere_motion){time + time * time / 2, 1 + time, 1}
             : (tp_sphere_motion){0, 0, 0};
}

static void accelerating_sphere(const tp_exact_input *input, const double *point,
                                tp_flow_state *state) {
  const tp_sphere_motion motion = tp_sphere_motion_at(TP_FLOW_ACCELERATING_SPHERE, input->time);
  const double x[3] = {point[0], point[1], point[2] - motion.position}, r = tp_norm(x);
  double local[3];
  set_axisymmetric(dipole(motion.acceleration, r), x, state);
  tp_copy(state->velocity, local);
  set_axisymmetric(dipole(motion.velocity, r), x, state);
  for (int i = 0; i < 3; i++) {
    local[i] -= motion.velocity * state->velocity_gradient[i][2];
  }
  const double potential_rate =
      -motion.acceleration * x[2] / (2 * r * r * r) - motion.velocity * state->velocity[2];
  state->pressure = -potential_rate - dynamic_pressure(state);
  balance_acceleration(local, state);
}

static void ethier_steinman(const tp_exact_input *input, const double *x, tp_flow_state *state) {
  const double a = M_PI / 4, d = M_PI / 2, decay = -input->viscosity * d * d;
  double sines[3], cosines[3], local[3];
  for (int i = 0; i < 3; i++) {
    const double size = -a * exp(a * x[i] + decay * input->time);
    const double phase = a * x[(i + 1) % 3] + d * x[(i + 2) % 3];
    sines[i] = size * sin(phase);
    cosines[i] = size * cos(phase);
  }
  for (int i = 0; i < 3; i++) {
    const int j = (i + 1) % 3, k = (i + 2) % 3;
    state->velocity[i] = sines[i] + cosines[k];
    state->velocity_gradient[i][i] = a * (sines[i] - sines[k]);
    state->velocity_gradient[i][j] = a * cosines[i] - d * sines[k];
    state->velocity_gradient[i][k] = d * cosines[i] + a * cosines[k];
  }
  state->pressure = -dynamic_pressure(state);
  tp_scale(decay, state->velocity, local);
  balance_convection(local, state);
}

static void taylor_green(const tp_exact_input *input, const double *x, tp_flow_state *state) {
  const double decay = -2 * input->viscosity, size = exp(decay * input->time);
  const double sx = sin(x[0]), cx = cos(x[0]), sy = sin(x[1]), cy = cos(x[1]);
  *state = (tp_flow_state){
      .velocity = {size * sx * cy, -size * cx * sy},
      .velocity_gradient = {{size * cx * cy, -size * sx * sy}, {size * sx * sy, -size * cx * cy}},
      .pressure = size * size * (cx * cx - sy * sy) / 2};
  double local[3];
  tp_scale(decay, state->velocity, local);
  balance_convection(local, state);
}

/* E₁(x) for x ≥ 2, by its continued fraction. */
static double exponential_integral(double x) {
  double tail = 0;
  for (int k = 48; k > 0; k--) {
    tail = k * k / (x + 2 * k + 1 - tail);
  }
  return exp(-x) / (x + 1 - tail);
}

/* E₁(s) - E₁(2s), which stays finite at zero. */
static double exponential_integral_difference(double s) {
  if (s >= 2) {
    return exponential_integral(s) - exponential_integral(2 * s);
  }
  double sum = M_LN2, term = 1, power = 1;
  for (int k = 1; k <= 32; k++) {
    term *= -s / k;
    power *= 2;
    sum += term * (power - 1) / k;
  }
  return sum;
}

/* u_θ = strength (1 - exp(-r²/core)) / r, where `core` grows at `growth`. */
static void vortex(const tp_exact_input *input, double strength, double core, double growth,
                   const double *x, tp_flow_state *state) {
  const double s = (x[0] * x[0] + x[1] * x[1]) / core, gaussian = exp(-s);
  const double profile = s > 0 ? -expm1(-s) / s : 1;
  const double profile_slope = s > 1e-4 ? (gaussian - profile) / s : -0.5 + s / 3 - s * s / 8;
  const double spin = strength / core * profile,
               shear = 2 * strength / (core * core) * profile_slope;
  *state =
      (tp_flow_state){.velocity = {-spin * x[1], spin * x[0]},
                      .velocity_gradient = {{-shear * x[0] * x[1], -spin - shear * x[1] * x[1]},
                                            {spin + shear * x[0] * x[0], shear * x[0] * x[1]}}};
  if (input->velocity_only) {
    return;
  }
  state->pressure =
      -dynamic_pressure(state) - strength * strength / core * exponential_integral_difference(s);
  const double spin_rate = -strength * gaussian * growth / (core * core);
  balance_convection((double[]){-spin_rate * x[1], spin_rate * x[0], 0}, state);
}

static void lamb_oseen(const tp_exact_input *input, const double *x, tp_flow_state *state) {
  const double growth = 4 * input->viscosity;
  vortex(input, 1, 1 + growth * input->time, growth, x, state);
}

/* Sperotto et al. (2022), equations 39 and 40. */
static void gaussian_vortex(const tp_exact_input *input, const double *x, tp_flow_state *state) {
  const double circulation = 10, fastest_radius = 0.1;
  vortex(input, circulation / (2 * M_PI), fastest_radius * fastest_radius / 1.25643, 0, x, state);
}

/* The potential is -(ds/dt) exp(-kz) cos(qx) cos(qy) / k with s = amplitude · sin(2πt). The wall is
 * the sheet of fluid that lies in z = 0 whenever s = 0, so nothing passes through it. */
static void membrane(const tp_exact_input *input, const double *x, tp_flow_state *state) {
  const double q = M_PI / 2, k = M_SQRT2 * q, omega = 2 * M_PI;
  const double rate = input->amplitude * omega * cos(omega * input->time);
  const double rate_change = -input->amplitude * omega * omega * sin(omega * input->time);
  const double sx = sin(q * x[0]), cx = cos(q * x[0]), sy = sin(q * x[1]), cy = cos(q * x[1]);
  const double depth = -exp(-k * x[2]) / k, shape = depth * cx * cy;
  const double slope[3] = {-q * depth * sx * cy, -q * depth * cx * sy, -k * shape};
  const double twist = q * q * depth * sx * sy;
  const double curvature[3][3] = {{-q * q * shape, twist, -k * slope[0]},
                                  {twist, -q * q * shape, -k * slope[1]},
                                  {-k * slope[0], -k * slope[1], k * k * shape}};
  double local[3];
  tp_scale(rate, slope, state->velocity);
  tp_scale(rate_change, slope, local);
  for (int i = 0; i < 3; i++) {
    tp_scale(rate, curvature[i], state->velocity_gradient[i]);
  }
  state->pressure = -rate_change * shape - dynamic_pressure(state);
  balance_acceleration(local, state);
}

const tp_exact_flow *tp_exact_flow_of(tp_flow_kind kind) {
  static const tp_exact_flow solutions[] = {
      {"Hill's Vortex", hill_vortex, 2, 6, 10, 3, TP_WALL_NONE},
      {"Ethier-Steinman", ethier_steinman, 1, 6, 0, 3, TP_WALL_NONE},
      {"Lamb-Oseen", lamb_oseen, 3, 1.5, 0, 2, TP_WALL_NONE},
      {"Taylor-Green", taylor_green, M_PI, 1.5, 0, 2, TP_WALL_NONE},
      {"Stokes Sphere", stokes_sphere, 2, 3, 0, 3, TP_WALL_SPHERE},
      {"Potential Sphere", potential_sphere, 2, 6, 0, 3, TP_WALL_SPHERE},
      {"Surface Hill", ethier_steinman, 1, 6, 0, 3, TP_WALL_HILL},
      {"Oscillating Membrane", membrane, 1, 6, 0, 3, TP_WALL_MEMBRANE},
      {"Accelerating Sphere", accelerating_sphere, 2, 6, 0, 3, TP_WALL_SPHERE},
      {"Gaussian Vortex", gaussian_vortex, 0.5, 240, 2, 2, TP_WALL_NONE},
      {"Hiemenz", tp_hiemenz_flow, 1, 3, 0, 2, TP_WALL_FLAT},
      {"Homann", tp_homann_flow, 1, 3, 0, 3, TP_WALL_FLAT},
      {"Stokes Layer", tp_stokes_layer, 1, 2 * M_PI, 0, 3, TP_WALL_FLAT}};
  return (size_t)kind < sizeof solutions / sizeof *solutions ? &solutions[kind] : NULL;
}
