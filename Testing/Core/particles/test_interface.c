/* Invariances, references, reuse between solves, probing, the sensitivity study and refusals. */
#include <string.h>

#include "base/vector.h"
#include "particles.h"

static void scale_all(size_t count, double factor, double *values) {
  for (size_t i = 0; i < count; i++) {
    values[i] *= factor;
  }
}

static void reverse_vectors(size_t count, double *vectors) {
  for (size_t i = 0; i < count / 2; i++) {
    double kept[3];
    tp_copy(vectors + 3 * i, kept);
    tp_copy(vectors + 3 * (count - 1 - i), vectors + 3 * i);
    tp_copy(kept, vectors + 3 * (count - 1 - i));
  }
}

static void assert_invariant(fixture *f, particles p) {
  p.options.fluid.kinematic_viscosity = 0.01;
  tp_context_set_threads(f->context, 1);
  const double *first = particles_solve(f, &p);
  const double length = 1000, time = 0.37, speed = length / time;
  scale_all(3 * p.count, length, p.positions);
  scale_all(3 * p.count, speed, p.velocities);
  scale_all(3 * p.count, speed / time, p.accelerations);
  reverse_vectors(p.count, p.positions);
  reverse_vectors(p.count, p.velocities);
  reverse_vectors(p.count, p.accelerations);
  p.options.fluid.kinematic_viscosity *= length * speed;
  tp_context_set_threads(f->context, 3);
  const double *second = particles_solve(f, &p);
  for (size_t i = 0; i < p.count; i++) {
    assert_near(second[p.count - 1 - i] / (speed * speed), first[i], 1e-6);
  }
}

static void units_order_and_threads_change_nothing(void **state) {
  fixture *f = *state;
  assert_invariant(f, particles_of_flow(f, TP_FLOW_HILL_VORTEX, 400, 0.02));
  particles lattice = particles_of_flow(f, TP_FLOW_TAYLOR_GREEN, 625, 0);
  const tp_flow flow = tp_flow_default(TP_FLOW_TAYLOR_GREEN);
  for (size_t i = 0; i < lattice.count; i++) {
    const size_t row = i / 25;
    tp_copy((double[3]){0.3 * (double)(i % 25), 0.3 * (double)row, 0}, lattice.positions + 3 * i);
    const tp_flow_state exact = tp_flow_evaluate(&flow, lattice.positions + 3 * i, 0);
    tp_copy(exact.velocity, lattice.velocities + 3 * i);
    tp_copy(exact.acceleration, lattice.accelerations + 3 * i);
  }
  assert_invariant(f, lattice);
}

static void every_reference_fixes_the_level_and_the_uncertainty(void **state) {
  fixture *f = *state;
  particles p = particles_of_flow(f, TP_FLOW_TAYLOR_GREEN, 600, 0.01);
  p.known = TP_NEW(&f->arena, double, p.count);
  for (size_t i = 0; i < p.count; i++) {
    p.known[i] = i % 100 == 0 ? 1e5 + p.exact[i] : NAN;
  }
  p.options.estimate_uncertainty = true;
  particle_solution s = particles_open(f, &p);
  for (int mode = TP_REFERENCE_POINT; mode <= TP_REFERENCE_KNOWN_PRESSURE; mode++) {
    p.options.reference = (tp_reference){.mode = (tp_reference_mode)mode, .pressure = p.known[0]};
    tp_copy(p.positions, p.options.reference.point);
    particles_update(f, &p, &s);
    assert_near(s.values[0], p.known[0], 1e-9);
    assert_near(s.field.uncertainty[s.cloud->node_of_sample[0]], 0, 1e-12);
    assert_between(s.field.uncertainty[s.cloud->node_of_sample[1]], 1e-4, 1e-2);
    assert_near(s.values[1], 1e5 + p.exact[1], 0.01);
  }
  particles_close(&s);
  p = particles_of_flow(f, TP_FLOW_HILL_VORTEX, 2000, 0);
  p.options.reference = (tp_reference){.mode = TP_REFERENCE_BERNOULLI, .pressure = 7, .speed = 1};
  assert_near(particles_solve(f, &p)[0], 7 + p.exact[0], 0.02);
}

static void a_reused_solution_equals_a_fresh_one(void **state) {
  fixture *f = *state;
  particles p = particles_of_flow(f, TP_FLOW_LAMB_OSEEN, 300, 0.05);
  p.known = TP_NEW(&f->arena, double, p.count);
  for (size_t i = 0; i < p.count; i++) {
    p.known[i] = i < 3 ? (double)i : NAN;
  }
  particle_solution s = particles_open(f, &p);
  for (int step = 0; step < 9; step++) {
    p.options.reference.mode = step == 1 || step == 2 ? TP_REFERENCE_KNOWN_PRESSURE : 0;
    p.options.fluid = (tp_fluid){step < 2 ? 1 : 998, step < 4 ? 0 : step < 5 ? 0.1 : 0.2};
    p.options.method = step < 6 ? TP_PRESSURE_GAUSSIAN_PROCESS : TP_PRESSURE_OMNIDIRECTIONAL;
    p.options.source = step < 7 ? TP_GRADIENT_AUTOMATIC : TP_GRADIENT_STEADY_VELOCITY;
    p.options.reject_outliers = step < 8;
    particles_update(f, &p, &s);
    assert_int_equal(isnan(tp_context_number(f->context, "SolveSeconds")) != 0, step == 2);
    assert_true(tp_context_number(f->context, "Iterations") > 0);
    assert_memory_equal(s.values, particles_solve(f, &p), p.count * sizeof(double));
  }
  particles_close(&s);
}

static bool cancel_at(void *calls_left, const char *stage, double fraction) {
  (void)stage;
  (void)fraction;
  return --*(int *)calls_left != 0;
}

static void a_cancelled_solve_can_be_resumed(void **state) {
  fixture *f = *state;
  particles p = particles_of_flow(f, TP_FLOW_LAMB_OSEEN, 100, 0.05);
  p.options.fluid.kinematic_viscosity = 0.1;
  p.options.estimate_uncertainty = true;
  const double *fresh = particles_solve(f, &p);
  for (int call = 1; call < 60; call += 1 + call / 2) {
    particle_solution s = particles_open(f, &p);
    int calls_left = call;
    tp_context_set_progress(f->context, cancel_at, &calls_left);
    const tp_status status = tp_pressure_solve(f->context, s.pressure, &p.options, &s.field);
    assert_int_equal(status, calls_left > 0 ? TP_OK : TP_CANCELLED);
    tp_context_set_progress(f->context, NULL, NULL);
    particles_update(f, &p, &s);
    assert_memory_equal(s.values, fresh, p.count * sizeof(double));
    particles_close(&s);
  }
}

static void probes_match_the_flow_between_particles(void **state) {
  fixture *f = *state;
  enum { COUNT = 200 };
  particles p = particles_of_flow(f, TP_FLOW_ETHIER_STEINMAN, 800, 0);
  p.options.estimate_uncertainty = true;
  p.options.reference = (tp_reference){.mode = TP_REFERENCE_POINT, .pressure = p.exact[0]};
  tp_copy(p.positions, p.options.reference.point);
  particle_solution s = particles_open(f, &p);
  double *points = random_points(&f->arena, COUNT, 3, 1);
  double pressure[COUNT], gradients[3 * COUNT], uncertainty[COUNT];
  tp_index regions[COUNT];
  scale_all((size_t)3 * COUNT, 0.9, points);
  points[0] = 3;
  points[3] = NAN;
  tp_copy(p.positions + 6, points + 6);
  const tp_pressure_probe probe = {COUNT,    points,    NULL,        0,
                                   pressure, gradients, uncertainty, regions};
  assert_refused(f->context, tp_pressure_evaluate(f->context, s.pressure, &probe), "solve first");
  particles_update(f, &p, &s);
  assert_ok(f->context, tp_pressure_evaluate(f->context, s.pressure, &probe));
  assert_true(isnan(pressure[0]) && isnan(gradients[3]) && regions[1] == TP_NONE);
  assert_near(pressure[2], s.values[2], 1e-9);
  tp_flow flow = tp_flow_default(TP_FLOW_ETHIER_STEINMAN);
  flow.fluid = p.options.fluid;
  for (size_t i = 2; i < COUNT; i++) {
    const tp_flow_state exact = tp_flow_evaluate(&flow, points + 3 * i, 0);
    assert_near(pressure[i], exact.pressure, 2e-3);
    assert_between(tp_distance_squared(gradients + 3 * i, exact.pressure_gradient), 0, 1e-3);
    assert_between(uncertainty[i], 1e-8, 2e-3);
  }
  particles_close(&s);
}

static void a_probe_on_a_wall_takes_the_side_of_its_viewpoint(void **state) {
  fixture *f = *state;
  static const double ends[] = {0, -2, 0, 0, 2, 0}, points[] = {0, 0.5, 0, 0, 0.5, 0, 0.5, 0.5, 1};
  static const double viewpoints[] = {1e-3, 0.5, 0, -1e-3, 0.5, 0, 0.5, 0.5, 1};
  static const tp_index segment[] = {0, 1};
  const tp_wall_mesh wall = {2, ends, 0, NULL, 1, segment};
  particles p = particles_of_quadratic(f, 400, random_points(&f->arena, 400, 2, 2), 0, 1);
  p.walls = &wall;
  p.known = TP_NEW(&f->arena, double, p.count);
  for (size_t i = 0; i < p.count; i++) {
    p.known[i] = i < 10 ? p.exact[i] + (p.positions[3 * i] < 0 ? 10 : 0) : NAN;
  }
  p.options.reference.mode = TP_REFERENCE_KNOWN_PRESSURE;
  particle_solution s = particles_open(f, &p);
  particles_update(f, &p, &s);
  double pressure[3];
  const tp_pressure_probe probe = {3, points, viewpoints, .pressure = pressure};
  assert_ok(f->context, tp_pressure_evaluate(f->context, s.pressure, &probe));
  assert_near(pressure[0], -0.525, 1e-5);
  assert_near(pressure[1], 10 - 0.525, 1e-5);
  assert_true(isnan(pressure[2]));
  particles_close(&s);
}

static void sensitivity_falls_as_a_power_of_the_count(void **state) {
  fixture *f = *state;
  particles p = particles_of_flow(f, TP_FLOW_TAYLOR_GREEN, 3500, 0);
  p.options.method = TP_PRESSURE_VORONOI_POISSON;
  p.options.reference.speed = 2;
  const tp_cloud_input input = {p.count, p.positions, NULL, NULL};
  const tp_particle_data data = particles_data(&p);
  tp_sensitivity_step steps[6];
  tp_power_law law;
  assert_ok(f->context,
            tp_pressure_sensitivity(f->context, &input, &data, &p.options, 1, 6, steps, &law));
  for (size_t k = 0; k < 6; k++) {
    assert_int_equal(steps[k].count, 500 * (k + 1));
    assert_near(steps[k].sensitivity, steps[k].change / 2 / 500, 1e-15);
    assert_between(steps[k].fitted / steps[k].sensitivity, 0.7, 1.4);
    assert_near(steps[k].concentration * 4 * M_PI * M_PI / (double)steps[k].count, 1, 0.05);
  }
  /* A second-order error in 2D falls as 1/N, and its change per particle as 1/N². */
  assert_between(law.exponent, -2, -1);
  assert_refused(f->context,
                 tp_pressure_sensitivity(f->context, &input, &data, &p.options, 1, 1, steps, &law),
                 "Steps is 1");
}

static void requests_that_the_data_cannot_meet_name_the_remedy(void **state) {
  fixture *f = *state;
  particles p = particles_of_flow(f, TP_FLOW_TAYLOR_GREEN, 100, 0);
  p.velocities = NULL;
  particle_solution s = particles_open(f, &p);
  tp_pressure_options bad[7] = {p.options, p.options, p.options, p.options,
                                p.options, p.options, p.options};
  bad[0].source = TP_GRADIENT_STEADY_VELOCITY;
  bad[1].source = TP_GRADIENT_GIVEN;
  bad[2].source = TP_GRADIENT_FROZEN_TURBULENCE;
  bad[3].reference.mode = TP_REFERENCE_KNOWN_PRESSURE;
  bad[4].reference = (tp_reference){.mode = TP_REFERENCE_BERNOULLI, .speed = 1};
  bad[5].velocity_derivatives = true;
  bad[6].method = (tp_pressure_method)3;
  const char *words[] = {"Fit Tracks first",     "Gradient Array", "no Velocity Array",
                         "Known Pressure Array", "Velocity Array", "Velocity Array",
                         "no method 3"};
  for (int k = 0; k < 7; k++) {
    assert_refused(f->context, tp_pressure_solve(f->context, s.pressure, bad + k, &s.field),
                   words[k]);
  }
  particles_close(&s);
  const double nothing[3] = {NAN, NAN, NAN};
  const tp_particle_data data = {.velocities = p.accelerations, .accelerations = nothing};
  tp_gradient_source source = TP_GRADIENT_AUTOMATIC;
  assert_refused(f->context, tp_particle_source(f->context, 1, &data, &source, NULL), "finite");
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(units_order_and_threads_change_nothing),
                                     TEST(every_reference_fixes_the_level_and_the_uncertainty),
                                     TEST(a_reused_solution_equals_a_fresh_one),
                                     TEST(a_cancelled_solve_can_be_resumed),
                                     TEST(probes_match_the_flow_between_particles),
                                     TEST(a_probe_on_a_wall_takes_the_side_of_its_viewpoint),
                                     TEST(sensitivity_falls_as_a_power_of_the_count),
                                     TEST(requests_that_the_data_cannot_meet_name_the_remedy)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
