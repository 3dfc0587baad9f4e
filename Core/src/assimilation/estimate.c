#include "assimilation/estimate.h"

#include <string.h>

#include "assimilation/leftover.h"
#include "base/vector.h"
#include "network/walls.h"
#include "physics/trust.h"

tp_assimilated_values tp_values_allocate(tp_arena *arena, size_t count) {
  return (tp_assimilated_values){TP_NEW(arena, double, count),     TP_NEW(arena, double, count),
                                 TP_NEW(arena, double, 3 * count), TP_NEW(arena, double, 3 * count),
                                 TP_NEW(arena, double, 3 * count), TP_NEW(arena, tp_index, count)};
}

/* `g` [3][3] is ∂u_i/∂x_j. */
static void set_rotation(const double *g, size_t i, const tp_assimilated_values *values) {
  tp_copy((double[]){g[7] - g[5], g[2] - g[6], g[3] - g[1]}, &values->vorticity[3 * i]);
  values->q_criterion[i] =
      -(g[0] * g[0] + g[4] * g[4] + g[8] * g[8]) / 2 - g[1] * g[3] - g[2] * g[6] - g[5] * g[7];
}

static void set_missing(size_t i, const tp_assimilated_values *values) {
  const double missing[3] = {NAN, NAN, NAN};
  values->pressure[i] = values->q_criterion[i] = NAN;
  tp_copy(missing, &values->velocities[3 * i]);
  tp_copy(missing, &values->accelerations[3 * i]);
  tp_copy(missing, &values->vorticity[3 * i]);
}

static tp_pressure_options pressure_options(const tp_assimilation_options *options) {
  tp_pressure_options pressure = tp_pressure_options_default();
  pressure.fluid = options->fluid;
  pressure.reference = options->reference;
  pressure.source = TP_GRADIENT_ACCELERATION;
  return pressure;
}

static void mark_regions(const tp_estimate *e) {
  for (size_t i = 0; i < e->instant->fit->count; i++) {
    const bool known = isfinite(e->at_particles.pressure[i]);
    e->at_particles.regions[i] =
        known ? e->field.regions.of_node[e->instant->cloud->node_of_sample[i]] : TP_NONE;
  }
}

static tp_status solve_alone(tp_context *context, tp_estimate *e, const double *known,
                             const tp_assimilation_options *options) {
  const tp_instant *instant = e->instant;
  tp_particle_data data = tp_instant_data(instant);
  data.known_pressure = known;
  tp_pressure_options chosen = pressure_options(options);
  chosen.velocity_derivatives = true;
  TP_TRY(tp_pressure_create(context, instant->network, &data, &e->pressure));
  TP_TRY(tp_pressure_solve(context, e->pressure, &chosen, &e->field));
  e->relative_uncertainty = tp_context_number(context, "RelativeUncertainty");
  const size_t size = 3 * instant->fit->count * sizeof(double);
  memcpy(e->at_particles.velocities, data.velocities, size);
  memcpy(e->at_particles.accelerations, data.accelerations, size);
  tp_cloud_scatter(instant->cloud, 1, e->field.pressure, e->at_particles.pressure);
  tp_cloud_scatter(instant->cloud, 1, e->field.q_criterion, e->at_particles.q_criterion);
  tp_cloud_scatter(instant->cloud, 3, e->field.vorticity, e->at_particles.vorticity);
  mark_regions(e);
  return TP_OK;
}

/* Fills row `i` from the flow. False, with the row missing, beyond the window's box. */
static bool take_reading(const tp_estimate *e, const double *point, const tp_flow_reading *reading,
                         size_t i, const tp_assimilated_values *values) {
  double located[3];
  if (!tp_setting_locate(&e->window->setting, point, located)) {
    set_missing(i, values);
    return false;
  }
  values->pressure[i] = e->fluid.density * reading->pressure;
  tp_copy(reading->velocity, &values->velocities[3 * i]);
  tp_flow_acceleration(reading, &values->accelerations[3 * i]);
  set_rotation((const double *)reading->velocity_gradient, i, values);
  return true;
}

static tp_status solve_correction(tp_context *context, tp_estimate *e, const tp_leftover *leftover,
                                  const tp_flow_reading *readings, const double *known,
                                  const tp_assimilation_options *options) {
  const size_t count = e->instant->fit->count;
  double *known_left = known ? TP_NEW(&e->arena, double, count) : NULL;
  if (e->arena.failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  for (size_t i = 0; known && i < count; i++) {
    known_left[i] = known[i] - e->fluid.density * readings[i].pressure;
  }
  const tp_particle_data data = {.accelerations = leftover->accelerations,
                                 .acceleration_uncertainties = leftover->uncertainties,
                                 .uncertainty_components = 3,
                                 .known_pressure = known_left};
  tp_pressure_options chosen = pressure_options(options);
  chosen.fluid.kinematic_viscosity = 0;
  chosen.estimate_uncertainty = true;
  if (chosen.reference.mode != TP_REFERENCE_KNOWN_PRESSURE) {
    chosen.reference = (tp_reference){0};
  }
  TP_TRY(tp_pressure_create(context, e->instant->network, &data, &e->pressure));
  return tp_pressure_solve(context, e->pressure, &chosen, &e->field);
}

/* Applies the reference to the sum of flow and correction. */
static tp_status set_level(tp_context *context, tp_estimate *e, const tp_flow_reading *readings,
                           const double *known, const tp_reference *reference) {
  const size_t count = e->instant->fit->count;
  tp_index *regions = e->at_particles.regions;
  double *gradients = TP_NEW(&e->arena, double, 3 * count),
         *before = TP_NEW(&e->arena, double, count);
  double *pressure = e->at_particles.pressure;
  e->shifts = TP_NEW(&e->arena, double, e->field.regions.count);
  if (e->arena.failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  for (size_t i = 0; i < count; i++) {
    tp_scale(e->fluid.density, readings[i].pressure_gradient, &gradients[3 * i]);
    before[i] = pressure[i];
  }
  const tp_level_field field = {.count = count,
                                .regions = {e->field.regions.count, regions},
                                .points = e->instant->fit->positions,
                                .gradients = gradients,
                                .known = known,
                                .velocities = e->at_particles.velocities,
                                .density = e->fluid.density};
  TP_TRY(tp_reference_apply(context, reference, &field, pressure, NULL));
  for (size_t i = 0; i < count; i++) {
    if (regions[i] != TP_NONE) {
      e->shifts[regions[i]] = pressure[i] - before[i];
    }
  }
  return TP_OK;
}

/* The flow knows the pressure at the reference point better than the nearest particle's slope. */
static tp_status pin_to_point(tp_context *context, tp_estimate *e, const tp_reference *reference) {
  const tp_assimilated_values there = tp_values_allocate(&e->arena, 1);
  if (e->arena.failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  TP_TRY(tp_estimate_evaluate(context, e, 1, reference->point, &there));
  const double shift = reference->pressure - *there.pressure;
  if (isfinite(shift)) {
    e->shifts[*there.regions] += shift;
    for (size_t i = 0; i < e->instant->fit->count; i++) {
      e->at_particles.pressure[i] += e->at_particles.regions[i] == *there.regions ? shift : 0;
    }
  }
  return TP_OK;
}

static double deviation(size_t count, const double *values, bool about_mean) {
  double sum = 0, square = 0, used = 0;
  for (size_t i = 0; i < count; i++) {
    sum += isfinite(values[i]) ? values[i] : 0;
    used += isfinite(values[i]) != 0;
  }
  for (size_t i = 0; i < count; i++) {
    const double offset = values[i] - (about_mean ? sum / used : 0);
    square += isfinite(offset) ? offset * offset : 0;
  }
  return sqrt(square / used);
}

/* Three parts: the pressure ρ u δu that goes with the velocity's error at the held-out tracks; the
 * correction, as a sign of how far the flow is from the tracks; and the correction's own noise. */
static double uncertainty(tp_context *context, const tp_estimate *e) {
  const size_t nodes = e->instant->cloud->node_count;
  const double missed =
      e->fluid.density * e->window->survey.speed * e->window->scores.model[TP_CHECK_VELOCITY];
  const tp_trust trust = {
      .parts = {.from_scatter = missed * missed,
                .from_bending = pow(deviation(nodes, e->field.pressure, true), 2),
                .from_defects = pow(deviation(nodes, e->field.uncertainty, false), 2)},
      .variance = pow(deviation(e->instant->fit->count, e->at_particles.pressure, true), 2),
      .source = TP_GRADIENT_ACCELERATION};
  tp_trust_note(context, &trust);
  return tp_context_number(context, "RelativeUncertainty");
}

static tp_status solve_assimilated(tp_context *context, const tp_footage *footage, tp_estimate *e,
                                   const double *known, const tp_assimilation_options *options) {
  const tp_instant *instant = e->instant;
  const tp_track_fit *fit = instant->fit;
  tp_flow_reading *readings = TP_NEW(&e->arena, tp_flow_reading, fit->count);
  if (!readings) {
    return TP_OUT_OF_MEMORY(context);
  }
  TP_TRY(tp_window_read(context, e->window, instant->frame, fit->count, fit->positions, readings));
  tp_leftover leftover;
  tp_context *aside = tp_aside_create(context);
  tp_status status =
      aside ? tp_leftover_find(aside, &e->arena, footage, instant, e->window, readings, &leftover)
            : TP_ERROR_MEMORY;
  if (status == TP_OK) {
    status = solve_correction(aside, e, &leftover, readings, known, options);
  }
  const tp_status finished = tp_aside_finish(context, aside, status);
  if (status != TP_OK) {
    return finished;
  }
  const tp_assimilated_values *values = &e->at_particles;
  for (size_t i = 0; i < fit->count; i++) {
    const tp_index node = instant->cloud->node_of_sample[i];
    if (node == TP_NONE) {
      set_missing(i, values);
    } else if (take_reading(e, &fit->positions[3 * i], &readings[i], i, values)) {
      values->pressure[i] += e->field.pressure[node];
      if (!e->field.outliers[node]) {
        tp_add_scaled(&values->velocities[3 * i], 1, &leftover.velocities[3 * i],
                      &values->velocities[3 * i]);
        tp_add_scaled(&values->accelerations[3 * i], 1, &leftover.accelerations[3 * i],
                      &values->accelerations[3 * i]);
      }
    }
  }
  e->relative_uncertainty = uncertainty(context, e);
  mark_regions(e);
  TP_TRY(set_level(context, e, readings, known, &options->reference));
  return options->reference.mode == TP_REFERENCE_POINT
             ? pin_to_point(context, e, &options->reference)
             : TP_OK;
}

tp_status tp_estimate_init(tp_context *context, const tp_footage *footage,
                           const tp_instant *instant, const tp_assimilated_window *window,
                           const double *known, const tp_assimilation_options *options,
                           tp_estimate *estimate) {
  *estimate = (tp_estimate){.instant = instant, .window = window, .fluid = options->fluid};
  estimate->at_particles = tp_values_allocate(&estimate->arena, instant->fit->count);
  if (estimate->arena.failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  return window ? solve_assimilated(context, footage, estimate, known, options)
                : solve_alone(context, estimate, known, options);
}

void tp_estimate_release(tp_estimate *estimate) {
  tp_meshless_destroy(estimate->velocity_field);
  tp_pressure_destroy(estimate->pressure);
  tp_arena_release(&estimate->arena);
  *estimate = (tp_estimate){0};
}

static tp_status probe_assimilated(tp_context *context, tp_arena *arena, const tp_estimate *e,
                                   const tp_pressure_probe *probe,
                                   const tp_assimilated_values *values) {
  tp_flow_reading *readings = TP_NEW(arena, tp_flow_reading, probe->count);
  if (!readings) {
    return TP_OUT_OF_MEMORY(context);
  }
  TP_TRY(
      tp_window_read(context, e->window, e->instant->frame, probe->count, probe->points, readings));
  for (size_t i = 0; i < probe->count; i++) {
    if (probe->regions[i] == TP_NONE) {
      set_missing(i, values);
    } else if (take_reading(e, &probe->points[3 * i], &readings[i], i, values)) {
      double *acceleration = &values->accelerations[3 * i];
      values->pressure[i] += probe->pressure[i] + e->shifts[probe->regions[i]];
      tp_add_scaled(acceleration, -1 / e->fluid.density, &probe->gradients[3 * i], acceleration);
    }
  }
  return TP_OK;
}

/* ν∇²u, from the particles in sight by inverse squared distances. */
static void add_viscous_term(const tp_estimate *e, const double *point, double *acceleration) {
  enum { NEAREST = 8 };
  const tp_cloud *cloud = e->instant->cloud;
  tp_index nodes[NEAREST];
  double local[3], squares[NEAREST], sum[3] = {0}, total = 0;
  tp_frame_point_to_local(&cloud->frame, point, local);
  const size_t found = tp_kdtree_nearest(cloud->tree, local, NEAREST, nodes, squares);
  for (size_t j = 0; j < found; j++) {
    const size_t node = nodes[j], sample = cloud->sample_of_node[node];
    if (!e->field.outliers[node] &&
        !tp_walls_block(cloud->walls, local, &cloud->viewpoints[3 * node])) {
      const double weight = 1 / (squares[j] + cloud->resolution * cloud->resolution);
      tp_add_scaled(sum, weight, &e->instant->fit->accelerations[3 * sample], sum);
      tp_add_scaled(sum, weight / e->fluid.density, &e->field.gradients[3 * node], sum);
      total += weight;
    }
  }
  tp_add_scaled(acceleration, total > 0 ? 1 / total : 0, sum, acceleration);
}

static tp_status probe_alone(tp_context *context, tp_arena *arena, tp_estimate *e,
                             const tp_pressure_probe *probe, const tp_assimilated_values *values) {
  double *gradients = TP_NEW(arena, double, 9 * probe->count);
  if (!gradients) {
    return TP_OUT_OF_MEMORY(context);
  }
  tp_context *aside = tp_aside_create(context);
  tp_status status = aside ? TP_OK : TP_ERROR_MEMORY;
  if (status == TP_OK && !e->velocity_field) {
    status = tp_instant_velocity_field(aside, e->instant, e->instant->network, &e->fluid,
                                       &e->velocity_field);
  }
  if (status == TP_OK) {
    status = tp_meshless_evaluate(
        aside, e->velocity_field, probe->count, probe->points,
        &(tp_meshless_values){.velocities = values->velocities, .velocity_gradients = gradients});
  }
  TP_TRY(tp_aside_finish(context, aside, status));
  for (size_t i = 0; i < probe->count; i++) {
    if (probe->regions[i] == TP_NONE) {
      set_missing(i, values);
    } else {
      values->pressure[i] = probe->pressure[i];
      tp_scale(-1 / e->fluid.density, &probe->gradients[3 * i], &values->accelerations[3 * i]);
      add_viscous_term(e, &probe->points[3 * i], &values->accelerations[3 * i]);
      set_rotation(&gradients[9 * i], i, values);
    }
  }
  return TP_OK;
}

tp_status tp_estimate_evaluate(tp_context *context, tp_estimate *estimate, size_t count,
                               const double *points, const tp_assimilated_values *values) {
  tp_arena arena = {0};
  const tp_pressure_probe probe = {.count = count,
                                   .points = points,
                                   .pressure = TP_NEW(&arena, double, count),
                                   .gradients = TP_NEW(&arena, double, 3 * count),
                                   .regions = values->regions};
  tp_status status = arena.failed ? TP_OUT_OF_MEMORY(context)
                                  : tp_pressure_evaluate(context, estimate->pressure, &probe);
  if (status == TP_OK) {
    status = estimate->window ? probe_assimilated(context, &arena, estimate, &probe, values)
                              : probe_alone(context, &arena, estimate, &probe, values);
  }
  tp_arena_release(&arena);
  return status;
}
