/* The whole way from particles to their pressure, for callers who need no stage twice. */
#include "trackpressure/pressure.h"

#include <math.h>

#include "base/arena.h"
#include "base/context.h"

typedef struct {
  tp_arena arena;
  tp_cloud *cloud;
  tp_network *network;
  tp_pressure *pressure;
} one_call_stages;

static tp_status run_stages(tp_context *context, one_call_stages *stages, tp_cloud_input input,
                            const tp_particle_data *data, tp_pressure_options options,
                            double *pressure) {
  TP_TRY(tp_pressure_options_check(context, &options));
  bool *usable = TP_NEW(&stages->arena, bool, input.count);
  if (!usable) {
    return TP_OUT_OF_MEMORY(context);
  }
  TP_TRY(tp_particle_source(context, input.count, data, &options.source, usable));
  for (size_t i = 0; input.usable && i < input.count; i++) {
    usable[i] = usable[i] && input.usable[i];
  }
  const bool *mask = input.usable;
  input.usable = usable;
  TP_TRY(tp_cloud_create(context, &input, &stages->cloud));
  TP_TRY(tp_network_create(context, stages->cloud, TP_ENGINE_AUTOMATIC, &stages->network));
  tp_network_report_masked(context, stages->network, mask);
  TP_TRY(tp_pressure_create(context, stages->network, data, &stages->pressure));
  tp_pressure_field field;
  TP_TRY(tp_pressure_solve(context, stages->pressure, &options, &field));
  tp_trust_report(context, NULL);
  tp_cloud_scatter(stages->cloud, 1, field.pressure, pressure);
  return TP_OK;
}

tp_status tp_particles_pressure(tp_context *context, const tp_cloud_input *input,
                                const tp_particle_data *data, const tp_pressure_options *options,
                                double *pressure) {
  if (!input || !input->positions || !data || !pressure) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "The positions, the data or the room for the pressure is NULL. Give all three.");
  }
  for (size_t i = 0; i < input->count; i++) {
    pressure[i] = NAN;
  }
  one_call_stages stages = {0};
  const tp_status status = run_stages(context, &stages, *input, data,
                                      options ? *options : tp_pressure_options_default(), pressure);
  tp_pressure_destroy(stages.pressure);
  tp_network_destroy(stages.network);
  tp_cloud_destroy(stages.cloud);
  tp_arena_release(&stages.arena);
  return status;
}
