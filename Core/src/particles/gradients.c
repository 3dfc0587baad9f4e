/* The pressure gradient alone, for methods that need no network. */
#include <string.h>

#include "particles/forcing.h"
#include "solve/imbalance.h"

static tp_status find(tp_context *context, tp_forcing_input *input, tp_pressure_options options,
                      tp_forcing *momentum) {
  bool changed;
  options.estimate_uncertainty = options.velocity_derivatives = false;
  TP_TRY(tp_node_data_source(context, &input->nodes, &options.source));
  TP_TRY(tp_forcing_update(context, input, &options, false, momentum, &changed));
  tp_forcing_report(context, &input->nodes, momentum);
  if (tp_is_creeping(momentum->viscous_share) && !tp_forcing_has_precise_velocity(momentum)) {
    tp_warn_of_viscous_term(context);
  }
  return tp_stage(context, NULL);
}

tp_status tp_forcing_find(tp_context *context, const tp_cloud *cloud, const tp_particle_data *data,
                          const tp_pressure_options *options, tp_gas gas, tp_forcing *momentum) {
  TP_TRY(tp_pressure_options_check(context, options));
  tp_arena arena = {0};
  tp_forcing_input input = {.walls = {&cloud->frame, data->walls, data->wall_velocities},
                            .gas = gas};
  tp_status status = tp_node_data_gather(context, &arena, cloud, data, &input.nodes);
  status = status == TP_OK ? find(context, &input, *options, momentum) : status;
  tp_node_data_release(&input.nodes);
  tp_arena_release(&arena);
  return status;
}

tp_status tp_particle_gradients(tp_context *context, const tp_cloud *cloud,
                                const tp_particle_data *data, const tp_pressure_options *options,
                                double *gradients, bool *outliers) {
  tp_forcing momentum = {0};
  const tp_status status = tp_forcing_find(context, cloud, data, options, (tp_gas){0}, &momentum);
  if (status == TP_OK) {
    tp_forcing_gradients(&momentum, cloud, options->fluid.density, gradients);
    memcpy(outliers, momentum.outliers, cloud->node_count * sizeof *outliers);
  }
  tp_forcing_release(&momentum);
  return status;
}
