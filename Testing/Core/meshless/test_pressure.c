#include "support.h"

#include <string.h>

#include "base/memory.h"
#include "base/random.h"
#include "base/vector.h"
#include "trackpressure/flows.h"
#include "trackpressure/meshless.h"

/* Samples of an exact flow, which a test may edit before it solves. */
typedef struct {
  fixture *f;
  tp_flow flow;
  size_t count;
  double *positions, *velocities, *accelerations, *gradients, *exact;
  tp_wall_mesh walls;
  tp_meshless_data data;
  tp_meshless_options options;
  double *pressure, *fitted, *uncertainty;
  size_t probe_count;
  const double *probes;
  tp_meshless_values probed;
} study;

static double *copy(fixture *f, const double *values, size_t count) {
  return memcpy(TP_NEW(&f->arena, double, count), values, count * sizeof *values);
}

static study sample(fixture *f, tp_flow_kind kind, size_t count, double noise, double time) {
  study s = {.f = f, .flow = tp_flow_default(kind), .options = tp_meshless_options_default()};
  s.flow.fluid = s.options.fluid = (tp_fluid){1.2, kind == TP_FLOW_GAUSSIAN_VORTEX ? 0 : 0.1};
  tp_sampling sampling = tp_sampling_default();
  sampling.count = count;
  sampling.noise = noise;
  sampling.noise_model = TP_NOISE_PROPORTIONAL;
  sampling.start_time = time;
  sampling.seed = (uint64_t)(1000 * time);
  tp_flow_samples *samples;
  assert_ok(f->context, tp_flow_sample(f->context, &s.flow, &sampling, 0, &samples));
  s.count = samples->count;
  s.positions = copy(f, samples->positions, 3 * s.count);
  s.data.velocities = s.velocities = copy(f, samples->velocities, 3 * s.count);
  s.accelerations = copy(f, samples->accelerations, 3 * s.count);
  s.gradients = copy(f, samples->exact_pressure_gradients, 3 * s.count);
  s.exact = copy(f, samples->exact_pressures, s.count);
  tp_flow_samples_destroy(samples);
  s.pressure = TP_NEW(&f->arena, double, s.count);
  s.uncertainty = TP_NEW(&f->arena, double, s.count);
  s.fitted = TP_NEW(&f->arena, double, 3 * s.count);
  return s;
}

static tp_status solve(study *s) {
  tp_context *context = s->f->context;
  const tp_cloud_input input = {s->count, s->positions, NULL, s->data.walls};
  tp_cloud *cloud;
  tp_network *network;
  tp_meshless *model;
  tp_context_clear(context);
  assert_ok(context, tp_cloud_create(context, &input, &cloud));
  assert_ok(context, tp_network_create(context, cloud, TP_ENGINE_AUTOMATIC, &network));
  const tp_status status = tp_meshless_create(context, network, &s->data, &s->options, &model);
  if (status == TP_OK) {
    const tp_meshless_values values = {
        .pressure = s->pressure, .velocities = s->fitted, .uncertainty = s->uncertainty};
    assert_ok(context, tp_meshless_evaluate(context, model, s->count, NULL, &values));
    assert_ok(context, tp_meshless_evaluate(context, model, s->probe_count, s->probes, &s->probed));
  }
  tp_meshless_destroy(model);
  tp_network_destroy(network);
  tp_cloud_destroy(cloud);
  return status;
}

/* Solves, and gives the RMS error over the RMS pressure, both without their means. */
static double error_of(study *s) {
  assert_ok(s->f->context, solve(s));
  double mean = 0, offset = 0, error = 0, whole = 0;
  for (size_t i = 0; i < s->count; i++) {
    mean += s->exact[i] / s->count;
    offset += (s->pressure[i] - s->exact[i]) / s->count;
  }
  for (size_t i = 0; i < s->count; i++) {
    error += pow(s->pressure[i] - s->exact[i] - offset, 2);
    whole += pow(s->exact[i] - mean, 2);
  }
  return sqrt(error / whole);
}

static void probe(study *s, size_t count, const double *points) {
  tp_arena *arena = &s->f->arena;
  s->probe_count = count;
  s->probes = points;
  s->probed = (tp_meshless_values){.pressure = TP_NEW(arena, double, count),
                                   .pressure_gradients = TP_NEW(arena, double, 3 * count),
                                   .velocities = TP_NEW(arena, double, 3 * count),
                                   .velocity_gradients = TP_NEW(arena, double, 9 * count)};
}

static void noisy_vortex_needs_no_tuning(void **state) {
  study s = sample(*state, TP_FLOW_GAUSSIAN_VORTEX, 5242, 0.3, 0);
  s.options.source = TP_GRADIENT_STEADY_VELOCITY;
  assert_between(error_of(&s), 0, 0.02);
  assert_int_equal(tp_context_warning_count(s.f->context), 0);
}

static void viscous_flow_in_three_dimensions_from_accelerations(void **state) {
  study s = sample(*state, TP_FLOW_ETHIER_STEINMAN, 500, 0.01, 0);
  s.data.accelerations = s.accelerations;
  assert_between(error_of(&s), 0, 0.005);
}

static void every_source_gives_the_unsteady_pressure(void **state) {
  study s = sample(*state, TP_FLOW_TAYLOR_GREEN, 800, 0, 0.1);
  const study before = sample(*state, TP_FLOW_TAYLOR_GREEN, 700, 0, 0.05);
  const study after = sample(*state, TP_FLOW_TAYLOR_GREEN, 750, 0, 0.2);
  s.data.snapshots[0] =
      (tp_meshless_snapshot){700, before.positions, before.velocities, -0.05, NULL};
  s.data.snapshots[1] = (tp_meshless_snapshot){750, after.positions, after.velocities, 0.1, NULL};
  assert_between(error_of(&s), 0, 1e-3);
  s.data.accelerations = s.accelerations;
  assert_between(error_of(&s), 0, 1e-3);
  s.data = (tp_meshless_data){.gradients = s.gradients};
  s.options.source = TP_GRADIENT_GIVEN;
  assert_between(error_of(&s), 0, 1e-3);
}

static void an_unresolved_viscous_term_is_reported(void **state) {
  study s = sample(*state, TP_FLOW_STOKES_SPHERE, 2000, 0, 0);
  s.options.fluid.kinematic_viscosity = 1000;
  for (int measured = 0; measured < 2; measured++) {
    s.data.accelerations = measured ? s.accelerations : NULL;
    assert_ok(s.f->context, solve(&s));
    assert_true(has_warning(s.f->context, "viscous term dominates"));
  }
}

static void frozen_turbulence_removes_the_stream(void **state) {
  study s = sample(*state, TP_FLOW_GAUSSIAN_VORTEX, 1000, 0, 0);
  for (size_t i = 0; i < s.count; i++) {
    s.velocities[3 * i] += 30;
  }
  assert_between(error_of(&s), 0.1, INFINITY);
  assert_true(has_warning(s.f->context, "No pressure can balance"));
  s.options.source = TP_GRADIENT_FROZEN_TURBULENCE;
  s.options.convection_velocity[0] = 30;
  assert_between(error_of(&s), 0, 0.002);
}

/* The stresses (x², y², xy) have the divergence 3 (x, y). */
static void reynolds_stresses_add_their_pressure(void **state) {
  study s = sample(*state, TP_FLOW_GAUSSIAN_VORTEX, 1000, 0, 0);
  double *stresses = TP_NEW(&s.f->arena, double, 6 * s.count);
  for (size_t i = 0; i < s.count; i++) {
    const double x = 20 * s.positions[3 * i], y = 20 * s.positions[3 * i + 1];
    memcpy(stresses + 6 * i, (double[]){x * x, y * y, NAN, x * y, NAN, NAN}, 6 * sizeof(double));
    s.exact[i] -= 1.5 * s.options.fluid.density * (x * x + y * y);
  }
  s.options.source = TP_GRADIENT_MEAN_VELOCITY;
  s.data.reynolds_stresses = stresses;
  assert_between(error_of(&s), 0, 0.002);
}

static void known_pressure_all_around_makes_up_for_the_time_derivative(void **state) {
  study s = sample(*state, TP_FLOW_TAYLOR_GREEN, 1500, 0, 0);
  double *known = copy(s.f, s.exact, s.count);
  for (size_t i = 0; i < s.count; i++) {
    known[i] =
        tp_max(fabs(s.positions[3 * i]), fabs(s.positions[3 * i + 1])) > 2.7 ? known[i] : NAN;
  }
  s.data.known_pressure = known;
  s.options.reference.mode = TP_REFERENCE_KNOWN_PRESSURE;
  assert_between(error_of(&s), 0, 0.01);
  for (size_t i = 0; i < s.count; i++) {
    assert_near(s.pressure[i], s.exact[i], isfinite(known[i]) ? 1e-10 : 0.02);
  }
}

static void taps_are_met_and_derivatives_are_those_of_the_fields(void **state) {
  const double step = 1e-6;
  const double points[] = {0.1,  0.05, 0, 0.1 + step, 0.05, 0, 0.1 - step, 0.05, 0,
                           0.13, 0.04, 0, 0.4,        0.4,  0, 3,          3,    0};
  for (int dense = 0; dense < 2; dense++) {
    study s = sample(*state, TP_FLOW_GAUSSIAN_VORTEX, 600, 0.05, 0);
    s.options.dense.cluster_sizes[0] = dense ? 8 : 0;
    s.data.tap_count = 3;
    s.data.tap_points = points + 9;
    s.data.tap_pressures = (double[]){-80, -5, 0};
    probe(&s, 6, points);
    assert_ok(s.f->context, solve(&s));
    assert_true(has_warning(s.f->context, "1 of the 3 Taps"));
    const tp_meshless_values v = s.probed;
    assert_near(v.pressure[3], -80, 1e-6);
    assert_near(v.pressure[4], -5, 1e-6);
    assert_true(isnan(v.pressure[5]) && isnan(v.velocities[15]));
    assert_near(v.pressure_gradients[0], (v.pressure[1] - v.pressure[2]) / 2 / step, 0.01);
    assert_near(v.velocity_gradients[3], (v.velocities[4] - v.velocities[7]) / 2 / step, 0.001);
  }
}

/* Poiseuille flow on each side of a plate along y = 0, in opposite directions. */
static study divided_channel(fixture *f, double stream) {
  static const double ends[] = {-1, 0, 0, 1, 0, 0};
  static const tp_index segment[] = {0, 1};
  study s = sample(f, TP_FLOW_GAUSSIAN_VORTEX, 600, 0, 0);
  s.options.fluid.kinematic_viscosity = 0.1;
  s.walls = (tp_wall_mesh){2, ends, 0, NULL, 1, segment};
  tp_random random = tp_random_start(4, 0);
  for (size_t i = 0; i < s.count; i++) {
    const double y = s.positions[3 * i + 1];
    s.velocities[3 * i] = stream + 8 * y * (0.5 - fabs(y)) + 0.005 * tp_random_normal(&random);
    s.velocities[3 * i + 1] = 0.005 * tp_random_normal(&random);
  }
  return s;
}

static void walls_separate_and_hold_the_fluid_only_where_it_agrees(void **state) {
  const double points[] = {0, 0, 0, -0.3, 0.2, 0, 0.3, 0.2, 0, -0.3, -0.2, 0, 0.3, -0.2, 0};
  const double drop = 0.6 * 16 * 0.1 * 1.2;
  for (int variant = 0; variant < 3; variant++) {
    const bool slips = variant == 1, moves = variant == 2;
    study s = divided_channel(*state, variant ? 1 : 0);
    s.data.walls = &s.walls;
    s.data.wall_velocities = moves ? (double[]){1, 0, 0, 1, 0, 0} : NULL;
    probe(&s, 5, points);
    assert_ok(s.f->context, solve(&s));
    assert_int_equal(tp_context_number(s.f->context, "RegionCount"), 2);
    assert_int_equal(tp_context_number(s.f->context, "NoSlipPoints") == 0, slips);
    assert_near(s.probed.velocities[0], variant ? 1 : 0, slips ? 0.02 : 0.003);
    assert_near(s.probed.pressure[1] - s.probed.pressure[2], drop, 0.03 * drop);
    assert_near(s.probed.pressure[3] - s.probed.pressure[4], -drop, 0.03 * drop);
  }
}

static void given_constraints_are_enforced(void **state) {
  const double points[] = {0.4, 0.3, 0, -0.4, 0.1, 0};
  for (int dense = 0; dense < 2; dense++) {
    study s = sample(*state, TP_FLOW_GAUSSIAN_VORTEX, 600, 0.3, 0);
    s.options.dense.cluster_sizes[0] = dense ? 8 : 0;
    s.data.constraints = (tp_meshless_constraints){2, points, (double[]){0, 0, 0, 0, 2, 0},
                                                   (double[]){-2.5, 2, 0, NAN, NAN, NAN},
                                                   (double[]){NAN, NAN, NAN, -6, 3, 0}};
    probe(&s, 2, points);
    assert_ok(s.f->context, solve(&s));
    assert_near(s.probed.velocities[0], -2.5, 0.01);
    assert_near(s.probed.velocities[1], 2, 0.01);
    assert_near(s.probed.velocity_gradients[9 + 1], -6, 0.3);
    assert_near(s.probed.velocity_gradients[9 + 4], 3, 0.3);
  }
}

static void spurious_vectors_are_rejected(void **state) {
  study s = sample(*state, TP_FLOW_GAUSSIAN_VORTEX, 1500, 0.02, 0);
  for (size_t i = 0; i < s.count; i += 30) {
    s.velocities[3 * i + i % 2] += 25;
  }
  assert_between(error_of(&s), 0, 0.005);
  assert_between(tp_context_number(s.f->context, "VelocityOutliers"), 50, 53);
  assert_true(has_warning(s.f->context, "disagree with their neighbours"));
}

static void dense_formulation_solves_the_vortex(void **state) {
  study s = sample(*state, TP_FLOW_GAUSSIAN_VORTEX, 3145, 0, 0);
  s.options.source = TP_GRADIENT_STEADY_VELOCITY;
  s.options.formulation = TP_MESHLESS_DENSE;
  assert_between(error_of(&s), 0, 0.02);
  assert_int_equal(tp_context_warning_count(s.f->context), 0);
  s.options.dense = (tp_dense_options){.cluster_sizes = {100}, .velocity_tolerance = 1e-4};
  assert_between(error_of(&s), 0.1, INFINITY);
  assert_true(has_warning(s.f->context, "dense pressure differs"));
}

static void results_ignore_threads_units_and_the_plane(void **state) {
  study s = sample(*state, TP_FLOW_GAUSSIAN_VORTEX, 800, 0, 0);
  tp_context_set_threads(s.f->context, 1);
  assert_between(error_of(&s), 0, 0.003);
  const double *first = copy(s.f, s.pressure, s.count);
  tp_context_set_threads(s.f->context, 3);
  assert_ok(s.f->context, solve(&s));
  for (size_t i = 0; i < s.count; i++) {
    assert_near(s.pressure[i], first[i], 1e-4);
    double *x = s.positions + 3 * i, *u = s.velocities + 3 * i;
    memcpy(x, (double[]){1e-3 * 0.6 * x[0] + 1, 1e-3 * x[1], 1e-3 * 0.8 * x[0]}, 3 * sizeof *x);
    memcpy(u, (double[]){0.6 * u[0] - 0.8, u[1], 0.8 * u[0] + 0.6}, 3 * sizeof *u);
  }
  assert_between(error_of(&s), 0, 0.003);
  for (size_t i = 0; i < 3 * s.count; i++) {
    assert_near(s.fitted[i], s.velocities[i], 0.1);
  }
}

static void uncertainty_is_of_the_size_of_the_error(void **state) {
  study s = sample(*state, TP_FLOW_GAUSSIAN_VORTEX, 600, 0.1, 0);
  s.options.estimate_uncertainty = true;
  assert_ok(s.f->context, solve(&s));
  double mean = 0, error = 0, estimate = 0;
  for (size_t i = 0; i < s.count; i++) {
    mean += s.exact[i] / s.count;
  }
  for (size_t i = 0; i < s.count; i++) {
    error += pow(s.pressure[i] - s.exact[i] + mean, 2);
    estimate += pow(s.uncertainty[i], 2);
  }
  assert_between(sqrt(estimate / error), 0.4, 2.5);
}

static void tiny_clouds_and_uniform_streams_are_solved(void **state) {
  const size_t counts[] = {4, 9, 40, 300};
  for (int i = 0; i < 8; i++) {
    study s = sample(*state, TP_FLOW_GAUSSIAN_VORTEX, counts[i / 2], 0, 0);
    s.options.source = TP_GRADIENT_STEADY_VELOCITY;
    for (size_t k = 0; k < 3 * s.count; k++) {
      s.velocities[k] = k % 3 == 0 ? i % 2 : 0;
    }
    assert_ok(s.f->context, solve(&s));
    assert_int_equal(tp_context_warning_count(s.f->context), 0);
    for (size_t k = 0; k < s.count; k++) {
      assert_near(s.pressure[k], 0, 1e-9);
    }
  }
}

static void bad_requests_are_refused(void **state) {
  study s = sample(*state, TP_FLOW_GAUSSIAN_VORTEX, 200, 0, 0);
  tp_context *context = s.f->context;
  const tp_meshless_options good = s.options;
  s.options.dense.overlap = 1;
  assert_refused(context, solve(&s), "Overlap");
  s.options = good;
  s.options.dense.cluster_sizes[1] = 10;
  assert_refused(context, solve(&s), "Cluster Sizes");
  s.options = good;
  s.options.source = TP_GRADIENT_ACCELERATION;
  assert_refused(context, solve(&s), "no Acceleration Array");
  s.options.source = TP_GRADIENT_TIME_RESOLVED_VELOCITY;
  assert_refused(context, solve(&s), "two time steps");
  s.options = good;
  s.options.reference.mode = TP_REFERENCE_KNOWN_PRESSURE;
  assert_refused(context, solve(&s), "Known Pressure");
  s.options = good;
  s.options.formulation = TP_MESHLESS_DENSE;
  s.options.outline_constraints = false;
  assert_refused(context, solve(&s), "no boundary conditions");
  const size_t many = (size_t)sqrt(tp_memory_limit() / 8);
  s.data.constraints.count = many;
  s.data.constraints.points = random_points(&s.f->arena, many, 2, 1);
  assert_refused(context, solve(&s), "GB");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(noisy_vortex_needs_no_tuning),
      TEST(viscous_flow_in_three_dimensions_from_accelerations),
      TEST(every_source_gives_the_unsteady_pressure),
      TEST(an_unresolved_viscous_term_is_reported),
      TEST(frozen_turbulence_removes_the_stream),
      TEST(reynolds_stresses_add_their_pressure),
      TEST(known_pressure_all_around_makes_up_for_the_time_derivative),
      TEST(taps_are_met_and_derivatives_are_those_of_the_fields),
      TEST(walls_separate_and_hold_the_fluid_only_where_it_agrees),
      TEST(given_constraints_are_enforced),
      TEST(spurious_vectors_are_rejected),
      TEST(dense_formulation_solves_the_vortex),
      TEST(results_ignore_threads_units_and_the_plane),
      TEST(uncertainty_is_of_the_size_of_the_error),
      TEST(tiny_clouds_and_uniform_streams_are_solved),
      TEST(bad_requests_are_refused)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
