#include "assimilation/check.h"

#include "base/statistics.h"
#include "base/vector.h"

/* Ghosts would hide any difference, so this share of the tracks, which neither side predicts, is
 * left out. A track that only one side misses still counts. */
static const double TRIMMED_SHARE = 0.05;

typedef struct {
  tp_arena arena;
  bool *fitted, *outliers;
  tp_index *held; /* particles */
  double *node_gradients, *gradients;
  double *pressures, *predicted_gradients, *predicted_velocities;
  tp_cloud *cloud;
  tp_network *network;
  tp_pressure *pressure;
  tp_meshless *velocity_field;
} instant_fit;

static void hold_out(const tp_instant *instant, double share, instant_fit *f, tp_check *check) {
  const tp_track_fit *fit = instant->fit;
  for (size_t i = 0; i < fit->count; i++) {
    const tp_index node = instant->cloud->node_of_sample[i];
    f->fitted[i] = node != TP_NONE && !tp_track_is_held_out(instant->ids[i], share);
    if (node != TP_NONE && !f->fitted[i]) {
      tp_copy(&fit->positions[3 * i], &check->positions[3 * check->count]);
      f->held[check->count++] = (tp_index)i;
    }
  }
}

/* The viscous term comes from all particles, so that it is known at those held out. */
static tp_status predict(tp_context *context, const tp_instant *instant, double viscosity,
                         instant_fit *f, const tp_check *check) {
  const tp_track_fit *fit = instant->fit;
  tp_pressure_options options = tp_pressure_options_default();
  options.fluid = (tp_fluid){1, viscosity};
  options.reject_outliers = false;
  const tp_particle_data measured = tp_instant_data(instant);
  TP_TRY(tp_particle_gradients(context, instant->cloud, &measured, &options, f->node_gradients,
                               f->outliers));
  tp_cloud_scatter(instant->cloud, 3, f->node_gradients, f->gradients);
  const tp_cloud_input input = {fit->count, fit->positions, f->fitted, instant->walls};
  TP_TRY(tp_cloud_create(context, &input, &f->cloud));
  TP_TRY(tp_network_create(context, f->cloud, TP_ENGINE_AUTOMATIC, &f->network));
  TP_TRY(tp_pressure_create(context, f->network, &(tp_particle_data){.gradients = f->gradients},
                            &f->pressure));
  options.source = TP_GRADIENT_GIVEN;
  options.reject_outliers = true;
  tp_pressure_field field;
  TP_TRY(tp_pressure_solve(context, f->pressure, &options, &field));
  const tp_pressure_probe probe = {.count = check->count,
                                   .points = check->positions,
                                   .pressure = f->pressures,
                                   .gradients = f->predicted_gradients};
  TP_TRY(tp_pressure_evaluate(context, f->pressure, &probe));
  TP_TRY(
      tp_instant_velocity_field(context, instant, f->network, &options.fluid, &f->velocity_field));
  return tp_meshless_evaluate(context, f->velocity_field, check->count, check->positions,
                              &(tp_meshless_values){.velocities = f->predicted_velocities});
}

/* Keeps the tracks that the instant's fit reaches. */
static void note_misses(const tp_track_fit *fit, const instant_fit *f, tp_check *check) {
  const size_t held = check->count;
  check->count = 0;
  for (size_t j = 0; j < held; j++) {
    const size_t i = f->held[j], slot = check->count;
    tp_copy(&fit->positions[3 * i], &check->positions[3 * slot]);
    tp_copy(&fit->velocities[3 * i], &check->velocities[3 * slot]);
    tp_copy(&fit->accelerations[3 * i], &check->accelerations[3 * slot]);
    const double velocity =
        tp_distance_squared(&f->predicted_velocities[3 * j], &fit->velocities[3 * i]);
    const double acceleration =
        tp_distance_squared(&f->predicted_gradients[3 * j], &f->gradients[3 * i]);
    check->misses[TP_CHECK_VELOCITY][slot] = velocity;
    check->misses[TP_CHECK_ACCELERATION][slot] = acceleration;
    check->count += isfinite(velocity + acceleration) != 0;
  }
}

tp_status tp_check_init(tp_context *context, tp_arena *arena, const tp_instant *instant,
                        double viscosity, double share, tp_check *check) {
  const size_t count = instant->fit->count;
  size_t most = 0;
  for (size_t i = 0; i < count; i++) {
    most += tp_track_is_held_out(instant->ids[i], share);
  }
  *check = (tp_check){.positions = TP_NEW(arena, double, 3 * most),
                      .velocities = TP_NEW(arena, double, 3 * most),
                      .accelerations = TP_NEW(arena, double, 3 * most),
                      .misses = {TP_NEW(arena, double, most), TP_NEW(arena, double, most)},
                      .readings = TP_NEW(arena, tp_flow_reading, most),
                      .scratch = TP_NEW(arena, double, most)};
  instant_fit f = {0};
  f.fitted = TP_NEW(&f.arena, bool, count);
  f.outliers = TP_NEW(&f.arena, bool, count);
  f.held = TP_NEW(&f.arena, tp_index, most);
  f.node_gradients = TP_NEW(&f.arena, double, 3 * count);
  f.gradients = TP_NEW(&f.arena, double, 3 * count);
  f.pressures = TP_NEW(&f.arena, double, most);
  f.predicted_gradients = TP_NEW(&f.arena, double, 3 * most);
  f.predicted_velocities = TP_NEW(&f.arena, double, 3 * most);
  tp_status status = arena->failed || f.arena.failed ? TP_OUT_OF_MEMORY(context) : TP_OK;
  if (status == TP_OK && most > 0) {
    hold_out(instant, share, &f, check);
    status = predict(context, instant, viscosity, &f, check);
  }
  if (status == TP_OK && most > 0) {
    note_misses(instant->fit, &f, check);
  }
  tp_meshless_destroy(f.velocity_field);
  tp_pressure_destroy(f.pressure);
  tp_network_destroy(f.network);
  tp_cloud_destroy(f.cloud);
  tp_arena_release(&f.arena);
  return status;
}

static double model_miss(const tp_check *check, int quantity, size_t i) {
  const tp_flow_reading *reading = &check->readings[i];
  if (quantity == TP_CHECK_VELOCITY) {
    return tp_distance_squared(reading->velocity, &check->velocities[3 * i]);
  }
  double acceleration[3];
  tp_flow_acceleration(reading, acceleration);
  return tp_distance_squared(acceleration, &check->accelerations[3 * i]);
}

tp_scores tp_check_score(const tp_check *check, int dimension) {
  tp_scores scores = {0};
  for (int quantity = 0; quantity < TP_CHECKS; quantity++) {
    const double *misses = check->misses[quantity];
    for (size_t i = 0; i < check->count; i++) {
      check->scratch[i] = tp_min(model_miss(check, quantity, i), misses[i]);
    }
    const double limit = tp_quantile(check->scratch, check->count, 1 - TRIMMED_SHARE);
    double model = 0, instant = 0, count = 0;
    for (size_t i = 0; i < check->count; i++) {
      const double miss = model_miss(check, quantity, i);
      if (tp_min(miss, misses[i]) <= limit) {
        model += miss;
        instant += misses[i];
        count += dimension;
      }
    }
    scores.model[quantity] = sqrt(model / count);
    scores.instant[quantity] = sqrt(instant / count);
  }
  return scores;
}
