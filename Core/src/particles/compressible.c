/* The forcing of a gas: the gradient of its potential (physics/gas.h), per unit density. */
#include "base/vector.h"
#include "particles/forcing.h"

/* That of the mean flow's kinetic energy; the turbulence's own part is smaller by its intensity. */
static void add_temperature_gradient(const tp_gas *gas, const tp_jet *u, double *gradient) {
  const double cooling = gas->total_temperature - tp_gas_temperature(gas, (double[3]){1}, NULL);
  for (int component = 0; component < 3; component++) {
    tp_add_scaled(gradient, -2 * cooling * u->value[component], u->gradient[component], gradient);
  }
}

tp_status tp_forcing_apply_gas(tp_context *context, const tp_node_data *data,
                               tp_forcing *momentum) {
  tp_forcing *m = momentum;
  const size_t count = data->cloud->node_count;
  const bool stressed = m->options.source == TP_GRADIENT_MEAN_VELOCITY && data->stresses;
  m->temperatures = TP_NEW(&m->arena, double, count);
  m->speeds = TP_NEW(&m->arena, double, count);
  if (m->arena.failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  double lowest = INFINITY;
  for (size_t i = 0; i < count; i++) {
    const tp_jet *fit = m->velocity.field.at ? m->velocity.field.at + i : NULL;
    const double *stresses = stressed ? data->stresses + 6 * i : NULL;
    double velocity[3], gradient[3] = {0};
    tp_copy(fit ? fit->value : data->velocities + 3 * i, velocity);
    tp_scale(!fit && m->outliers[i] ? NAN : 1, velocity, velocity);
    /* A plane's fit lacks the component across it, which carries energy all the same. */
    if (data->cloud->frame.dimension == 2 && !m->outliers[i] &&
        isfinite(data->velocities[3 * i + 2])) {
      velocity[2] = data->velocities[3 * i + 2];
    }
    m->speeds[i] = tp_norm(velocity);
    m->temperatures[i] = tp_gas_temperature(&m->gas, velocity, stresses);
    lowest = fmin(lowest, m->temperatures[i]);
    if (fit) {
      add_temperature_gradient(&m->gas, fit, gradient);
    }
    tp_gas_forcing(&m->gas, m->temperatures[i], stresses, gradient, m->forcing + 3 * i);
    m->missing[i] = m->missing[i] || !tp_is_finite(m->forcing + 3 * i);
  }
  return tp_gas_check_temperature(context, &m->gas, lowest);
}
