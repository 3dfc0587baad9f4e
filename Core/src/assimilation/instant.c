#include "assimilation/instant.h"

#include "base/vector.h"

tp_status tp_instant_init(tp_context *context, const tp_footage *footage, tp_index frame,
                          const tp_wall_mesh *walls, tp_instant *instant) {
  static const char *const noise_names[] = {"PositionNoiseX", "PositionNoiseY", "PositionNoiseZ"};
  *instant = (tp_instant){.frame = frame, .walls = walls};
  TP_TRY(tp_footage_fit(context, footage, frame, &instant->fit));
  const tp_track_fit *fit = instant->fit;
  for (int axis = 0; fit->velocity_uncertainties && axis < 3; axis++) {
    instant->noise[axis] = tp_max(tp_context_number(context, noise_names[axis]), 0);
  }
  instant->ids = TP_NEW(&instant->arena, int64_t, fit->count);
  if (!instant->ids) {
    return TP_OUT_OF_MEMORY(context);
  }
  for (size_t i = 0; i < fit->count; i++) {
    instant->ids[i] = footage->frames[frame].ids[fit->rows[i]];
  }
  const tp_cloud_input input = {.count = fit->count, .positions = fit->positions, .walls = walls};
  TP_TRY(tp_cloud_create(context, &input, &instant->cloud));
  return tp_network_create(context, instant->cloud, TP_ENGINE_AUTOMATIC, &instant->network);
}

void tp_instant_release(tp_instant *instant) {
  tp_network_destroy(instant->network);
  tp_cloud_destroy(instant->cloud);
  tp_track_fit_destroy(instant->fit);
  tp_arena_release(&instant->arena);
  *instant = (tp_instant){0};
}

tp_particle_data tp_instant_data(const tp_instant *instant) {
  return (tp_particle_data){.velocities = instant->fit->velocities,
                            .accelerations = instant->fit->accelerations,
                            .acceleration_uncertainties = instant->fit->acceleration_uncertainties,
                            .uncertainty_components = 3,
                            .walls = instant->walls,
                            .wall_velocities = instant->wall_velocities};
}

tp_status tp_instant_velocity_field(tp_context *context, const tp_instant *instant,
                                    const tp_network *network, const tp_fluid *fluid,
                                    tp_meshless **field) {
  const tp_meshless_data data = {.velocities = instant->fit->velocities,
                                 .accelerations = instant->fit->accelerations,
                                 .walls = instant->walls,
                                 .wall_velocities = instant->wall_velocities};
  tp_meshless_options options = tp_meshless_options_default();
  options.fluid = *fluid;
  return tp_meshless_create(context, network, &data, &options, field);
}

static bool pass_progress(void *user, const char *stage, double fraction) {
  (void)stage;
  return tp_progress(user, fraction) == TP_OK;
}

tp_context *tp_aside_create(tp_context *context) {
  tp_context *aside = tp_context_create();
  if (aside) {
    tp_context_set_threads(aside, tp_threads(context));
    tp_context_set_progress(aside, pass_progress, context);
  }
  return aside;
}

tp_status tp_aside_finish(tp_context *context, tp_context *aside, tp_status status) {
  if (!aside) {
    return TP_OUT_OF_MEMORY(context);
  }
  if (status != TP_OK) {
    tp_set_error(context, "%s", tp_context_error(aside));
  }
  tp_context_destroy(aside);
  return status;
}
