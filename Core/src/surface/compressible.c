/* A gas round a surface: the steps before and after the solve for its potential (physics/gas.h). */
#include "base/vector.h"
#include "local/reach.h"
#include "surface/state.h"

static const double *potentials_of(const tp_surface_run *run, size_t count,
                                   const double *pressures) {
  double *potentials = pressures ? TP_NEW(&run->surface->results, double, count) : NULL;
  if (potentials) {
    tp_gas_potentials(&run->gas_scale, count, pressures, potentials);
  }
  return potentials;
}

tp_status tp_surface_gas_restate(tp_context *context, tp_surface_run *run,
                                 tp_surface_options *options) {
  tp_taps *taps = &options->taps;
  const size_t count = run->surface->cloud->sample_count;
  const double *known = options->reference.mode == TP_REFERENCE_KNOWN_PRESSURE ? run->known : NULL;
  TP_TRY(tp_gas_scale_choose(context, &options->gas, taps->count > 0 ? taps->count : count,
                             taps->count > 0 ? taps->pressures : known, &options->reference,
                             &run->gas_scale));
  options->fluid.density = run->gas_scale.density;
  taps->pressures = potentials_of(run, taps->count, taps->pressures);
  run->known = potentials_of(run, count, known);
  return run->surface->results.failed ? TP_OUT_OF_MEMORY(context) : TP_OK;
}

static tp_gas_state state_create(tp_arena *arena, size_t count) {
  return (tp_gas_state){TP_NEW(arena, double, count), TP_NEW(arena, double, count),
                        TP_NEW(arena, double, count)};
}

/* The gas at a place has the velocity of `node`, which may be TP_NONE. */
static double set_state(const tp_surface_run *run, tp_index node, double pressure,
                        const tp_gas_state *state, size_t index) {
  const tp_forcing *flow = run->flow;
  return tp_gas_set_state(&flow->gas, pressure, node == TP_NONE ? NAN : flow->temperatures[node],
                          node == TP_NONE ? NAN : flow->speeds[node], state, index);
}

static void fill_volume(tp_context *context, const tp_surface_run *run, const tp_sites *nodes) {
  const tp_surface_field *field = run->field;
  const tp_frame *frame = &run->surface->cloud->frame;
  tp_gas_survey survey = {0};
  for (size_t i = 0; i < field->volume.count; i++) {
    const double pressure = field->volume.pressure[i];
    tp_index node = (tp_index)i;
    if (!field->network) {
      double point[3];
      tp_frame_point_to_local(frame, field->grid_points + 3 * i, point);
      node = isnan(pressure) ? TP_NONE : tp_locate(nodes, point);
    }
    const double mach_number = set_state(run, node, pressure, &field->volume_gas, i);
    double rise = 0;
    if (mach_number > 1 && run->flow->velocity.field.at) {
      double velocity[3];
      tp_frame_vector_to_world(frame, run->flow->velocity.field.at[node].value, velocity);
      rise = tp_local_spacing(nodes, node) * tp_dot(field->volume.gradients + 3 * i, velocity) /
             (tp_norm(velocity) * pressure);
    }
    tp_gas_survey_add(&survey, mach_number, rise);
  }
  tp_gas_survey_report(context, &survey);
}

tp_status tp_surface_gas_finish(tp_context *context, tp_surface_run *run) {
  tp_surface_field *field = run->field;
  const size_t count = run->surface->wall.point_count;
  const tp_surface_values *both[2] = {&run->at_sites, &field->volume};
  for (int k = 0; k < 2; k++) {
    tp_gas_pressures(&run->gas_scale, both[k]->count, both[k]->pressure, both[k]->gradients,
                     both[k]->uncertainty);
  }
  field->front_gas = state_create(&run->surface->results, count);
  field->volume_gas = state_create(&run->surface->results, field->volume.count);
  if (run->surface->results.failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  const tp_sites nodes = tp_cloud_sites(run->surface->cloud);
  for (size_t i = 0; i < count; i++) {
    const tp_index site = run->sites.front_of_point[i];
    const double pressure = site == TP_NONE ? NAN : run->at_sites.pressure[site];
    const tp_index node =
        isnan(pressure) ? TP_NONE : tp_locate(&nodes, run->sites.items[site].viewpoint);
    set_state(run, node, pressure, &field->front_gas, i);
  }
  fill_volume(context, run, &nodes);
  return TP_OK;
}
