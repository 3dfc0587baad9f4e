#include "flows/layers.h"

#include "base/vector.h"

/* f''' + m f f'' + 1 - f'² = 0 with f = f' = 0 on the wall and f' = 1 far from it, for the flow
 * onto a wall along m axes. Shooting gives f''(0), and the limit of η - f. */
static const double wall_curvatures[2] = {1.232587656820281, 1.311937693879805};
static const double displacements[2] = {0.647900474398670, 0.568901781449630};
/* There f' is within 1e-13 of 1. */
static const double outer_edges[2] = {7.5, 5.6};

/* Advances f, f' and f'' by their Taylor series, whose terms the equation gives one by one. */
static void advance(int m, double step, double *f) {
  enum { TERMS = 22 };
  double a[TERMS] = {f[0], f[1], f[2] / 2};
  for (int n = 0; n + 3 < TERMS; n++) {
    double sum = n == 0 ? -1 : 0;
    for (int k = 0; k <= n; k++) {
      sum +=
          (n - k + 1) * ((k + 1) * a[k + 1] * a[n - k + 1] - m * (n - k + 2) * a[k] * a[n - k + 2]);
    }
    a[n + 3] = sum / ((n + 3) * (n + 2) * (n + 1));
  }
  f[0] = f[1] = f[2] = 0;
  for (int k = TERMS; k-- > 0;) {
    f[2] = f[2] * step + 2 * f[1];
    f[1] = f[1] * step + f[0];
    f[0] = f[0] * step + a[k];
  }
}

/* Onto the wall across axis `m`, along the axes before it. */
static void stagnation(int m, double viscosity, const double *x, tp_flow_state *state) {
  const double unit = sqrt(viscosity), height = x[m];
  /* The speed towards the wall over m, and its first two derivatives. */
  double inflow = height - displacements[m - 1] * unit, spread = 1, shear = 0;
  if (viscosity > 0 && height < outer_edges[m - 1] * unit) {
    double f[3] = {0, 0, wall_curvatures[m - 1]};
    for (double left = tp_max(height / unit, -1); left != 0;) {
      const double step = copysign(tp_min(fabs(left), 0.5), left);
      advance(m, step, f);
      left -= step;
    }
    inflow = f[0] * unit;
    spread = f[1];
    shear = f[2] / unit;
  }
  *state = (tp_flow_state){.pressure = -m * (m * inflow * inflow / 2 + viscosity * spread)};
  state->velocity[m] = -m * inflow;
  state->velocity_gradient[m][m] = -m * spread;
  state->pressure_gradient[m] = -m * (m * inflow * spread + viscosity * shear);
  for (int i = 0; i < m; i++) {
    state->velocity[i] = x[i] * spread;
    state->velocity_gradient[i][i] = spread;
    state->velocity_gradient[i][m] = x[i] * shear;
    state->pressure -= x[i] * x[i] / 2;
    state->pressure_gradient[i] = -x[i];
  }
  for (int i = 0; i < 3; i++) {
    state->acceleration[i] = tp_dot(state->velocity_gradient[i], state->velocity);
  }
}

void tp_hiemenz_flow(const tp_exact_input *input, const double *x, tp_flow_state *state) {
  stagnation(1, input->viscosity, x, state);
}

void tp_homann_flow(const tp_exact_input *input, const double *x, tp_flow_state *state) {
  stagnation(2, input->viscosity, x, state);
}

/* A stream of cos(2πt - π/4) along x, which has both a speed and a pressure gradient at t = 0. */
void tp_stokes_layer(const tp_exact_input *input, const double *x, tp_flow_state *state) {
  const double omega = 2 * M_PI, phase = omega * input->time - M_PI / 4;
  const double wavenumber = input->viscosity > 0 ? sqrt(omega / (2 * input->viscosity)) : 0;
  const double depth = tp_max(wavenumber * x[2], -1), lag = phase - depth;
  const double deficit = input->viscosity > 0 ? exp(-depth) : 0;
  *state = (tp_flow_state){.velocity = {cos(phase) - deficit * cos(lag)},
                           .acceleration = {omega * (deficit * sin(lag) - sin(phase))},
                           .pressure = omega * sin(phase) * x[0],
                           .pressure_gradient = {omega * sin(phase)}};
  state->velocity_gradient[0][2] = wavenumber * deficit * (cos(lag) - sin(lag));
}
