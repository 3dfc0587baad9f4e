/* Errors against exact flows. */
#include "base/random.h"
#include "base/vector.h"
#include "particles.h"

static void the_published_methods_converge_and_sor_agrees(void **state) {
  fixture *f = *state;
  particles sparse = particles_of_flow(f, TP_FLOW_HILL_VORTEX, 1000, 0);
  particles dense = particles_of_flow(f, TP_FLOW_HILL_VORTEX, 8000, 0);
  for (int method = TP_PRESSURE_VORONOI_POISSON; method <= TP_PRESSURE_OMNIDIRECTIONAL; method++) {
    const double ratio = particles_method_error(f, &dense, (tp_pressure_method)method) /
                         particles_method_error(f, &sparse, (tp_pressure_method)method);
    assert_between(log(ratio) / log(8), -1.2, -0.5);
  }
  const double *multigrid = particles_solve(f, &sparse);
  sparse.options.solver.solver = TP_SOLVER_SOR;
  assert_between(particles_error(sparse.count, particles_solve(f, &sparse), multigrid), 0, 1e-5);
}

static double gain_over_voronoi_poisson(fixture *f, particles p) {
  return particles_method_error(f, &p, TP_PRESSURE_VORONOI_POISSON) /
         particles_method_error(f, &p, TP_PRESSURE_GAUSSIAN_PROCESS);
}

static void the_gaussian_process_beats_voronoi_poisson(void **state) {
  fixture *f = *state;
  assert_true(gain_over_voronoi_poisson(f, particles_of_flow(f, TP_FLOW_HILL_VORTEX, 3000, 0)) > 2);
  assert_true(gain_over_voronoi_poisson(f, particles_of_flow(f, TP_FLOW_TAYLOR_GREEN, 1000, 0)) >
              30);
  assert_true(
      gain_over_voronoi_poisson(f, particles_of_flow(f, TP_FLOW_ETHIER_STEINMAN, 1000, 0.3)) > 1);
}

static void stated_uncertainties_weight_the_tracks(void **state) {
  fixture *f = *state;
  particles p = particles_of_flow(f, TP_FLOW_TAYLOR_GREEN, 1500, 0);
  double *deviations = TP_NEW(&f->arena, double, p.count);
  tp_random random = tp_random_start(1, 0);
  for (size_t i = 0; i < 3 * p.count; i++) {
    deviations[i / 3] = i / 3 % 2 ? 0.2 : 0.005;
    p.accelerations[i] += deviations[i / 3] * tp_random_normal(&random);
  }
  const double unweighted = particles_method_error(f, &p, TP_PRESSURE_GAUSSIAN_PROCESS);
  p.uncertainties = deviations;
  assert_between(particles_method_error(f, &p, TP_PRESSURE_GAUSSIAN_PROCESS), 0, unweighted / 4);
}

/* u = (1 - y² - z²/2, 0, 0) has no acceleration: viscosity alone sets the pressure. */
static void the_viscous_term_drives_a_duct_flow(void **state) {
  fixture *f = *state;
  particles p = particles_of_quadratic(f, 500, random_points(&f->arena, 500, 3, 1), 0, 1);
  p.options.fluid = (tp_fluid){2, 0.1};
  for (size_t i = 0; i < p.count; i++) {
    const double *x = p.positions + 3 * i;
    tp_copy((double[3]){1 - x[1] * x[1] - x[2] * x[2] / 2, 0, 0}, p.velocities + 3 * i);
    tp_copy((double[3]){0}, p.accelerations + 3 * i);
    p.exact[i] = -3 * 2 * 0.1 * x[0];
  }
  assert_between(particles_method_error(f, &p, TP_PRESSURE_VORONOI_POISSON), 0, 2e-3);
  p.velocities = NULL;
  particles_solve(f, &p);
  assert_true(has_warning(f->context, "viscous term is left out"));
}

static void steady_velocity_gives_pressure_vorticity_and_q(void **state) {
  fixture *f = *state;
  const tp_flow_kind kinds[] = {TP_FLOW_TAYLOR_GREEN, TP_FLOW_ETHIER_STEINMAN};
  for (int k = 0; k < 2; k++) {
    particles p = particles_of_flow(f, kinds[k], 800, 0);
    p.accelerations = NULL;
    p.options.velocity_derivatives = true;
    particle_solution s = particles_open(f, &p);
    particles_update(f, &p, &s);
    assert_int_equal(s.field.source, TP_GRADIENT_STEADY_VELOCITY);
    assert_between(particles_error(p.count, s.values, p.exact), 0, 3e-3);
    const tp_flow flow = tp_flow_default(kinds[k]);
    for (size_t i = 0; i < p.count; i += 40) {
      const tp_flow_state exact = tp_flow_evaluate(&flow, p.positions + 3 * i, 0);
      const double(*g)[3] = exact.velocity_gradient;
      const tp_index node = s.cloud->node_of_sample[i];
      double q = 0;
      for (int a = 0; a < 3; a++) {
        const int b = (a + 1) % 3, c = (a + 2) % 3;
        assert_near(s.field.vorticity[3 * node + a], g[c][b] - g[b][c], 0.03);
        q += g[a][a] * g[b][b] - g[a][b] * g[b][a];
      }
      assert_near(s.field.q_criterion[node], q, 0.05);
    }
    particles_close(&s);
  }
}

/* Fluctuations of variance s(x) in both components lower the mean pressure by s. */
static void add_fluctuations(particles *p) {
  tp_random random = tp_random_start(2, 0);
  for (size_t i = 0; i < p->count; i++) {
    const double variance = 0.3 + 0.25 * sin(p->positions[3 * i]);
    p->velocities[3 * i] += sqrt(variance) * tp_random_normal(&random);
    p->velocities[3 * i + 1] += sqrt(variance) * tp_random_normal(&random);
    p->exact[i] -= variance;
  }
  p->options.source = TP_GRADIENT_MEAN_VELOCITY;
}

static void mean_velocity_includes_the_reynolds_stresses(void **state) {
  fixture *f = *state;
  particles scattered = particles_of_flow(f, TP_FLOW_TAYLOR_GREEN, 30000, 0), repeated = scattered;
  add_fluctuations(&scattered);
  assert_between(particles_method_error(f, &scattered, TP_PRESSURE_VORONOI_POISSON), 0, 0.2);
  repeated = particles_of_flow(f, TP_FLOW_TAYLOR_GREEN, 30000, 0);
  for (size_t i = 500; i < repeated.count; i++) {
    tp_copy(repeated.positions + 3 * (i - 500), repeated.positions + 3 * i);
    tp_copy(repeated.velocities + 3 * (i - 500), repeated.velocities + 3 * i);
    repeated.exact[i] = repeated.exact[i - 500];
  }
  add_fluctuations(&repeated);
  assert_between(particles_method_error(f, &repeated, TP_PRESSURE_GAUSSIAN_PROCESS), 0, 0.2);
}

static void outliers_are_flagged_and_do_little_harm(void **state) {
  fixture *f = *state;
  particles p = particles_of_flow(f, TP_FLOW_ETHIER_STEINMAN, 1500, 0.03);
  const double clean = particles_method_error(f, &p, TP_PRESSURE_GAUSSIAN_PROCESS);
  double squares = 0;
  for (size_t i = 0; i < p.count; i++) {
    squares += tp_dot(p.accelerations + 3 * i, p.accelerations + 3 * i) / (double)p.count;
  }
  const double *directions = random_points(&f->arena, p.count, 3, 3);
  for (size_t i = 0; i < p.count; i += 50) {
    const double *direction = directions + 3 * i;
    tp_scale(10 * sqrt(squares) / tp_norm(direction), direction, p.accelerations + 3 * i);
  }
  particle_solution s = particles_open(f, &p);
  particles_update(f, &p, &s);
  for (size_t i = 0; i < p.count; i++) {
    assert_int_equal(s.field.outliers[s.cloud->node_of_sample[i]], i % 50 == 0);
  }
  assert_between(particles_error(p.count, s.values, p.exact), 0, 1.3 * clean);
  p.options.reject_outliers = false;
  particles_update(f, &p, &s);
  assert_true(particles_error(p.count, s.values, p.exact) > 5 * clean);
  particles_close(&s);
}

static void vortex_cores_are_not_outliers(void **state) {
  fixture *f = *state;
  const tp_flow_kind kinds[] = {TP_FLOW_HILL_VORTEX, TP_FLOW_GAUSSIAN_VORTEX, TP_FLOW_LAMB_OSEEN};
  for (int k = 0; k < 3; k++) {
    for (size_t count = 150; count < 5000; count *= 3) {
      particles p = particles_of_flow(f, kinds[k], count, 0.02);
      particles_method_error(f, &p, TP_PRESSURE_VORONOI_POISSON);
      assert_near(tp_context_number(f->context, "PointsRejected"), 0, 0);
    }
  }
}

static double coverage(fixture *f, particles p, tp_pressure_method method) {
  p.options.method = method;
  p.options.estimate_uncertainty = true;
  particle_solution s = particles_open(f, &p);
  particles_update(f, &p, &s);
  double offset = 0, covered = 0;
  for (size_t i = 0; i < p.count; i++) {
    offset += (s.values[i] - p.exact[i]) / (double)p.count;
  }
  for (size_t i = 0; i < p.count; i++) {
    covered += fabs(s.values[i] - p.exact[i] - offset) <
               2 * s.field.uncertainty[s.cloud->node_of_sample[i]];
  }
  particles_close(&s);
  return covered / (double)p.count;
}

static void two_deviations_cover_most_errors(void **state) {
  fixture *f = *state;
  for (int noisy = 0; noisy < 2; noisy++) {
    const particles p = particles_of_flow(f, TP_FLOW_HILL_VORTEX, 2000, 0.2 * noisy);
    assert_between(coverage(f, p, TP_PRESSURE_GAUSSIAN_PROCESS), 0.85, 0.995);
  }
  const particles p = particles_of_flow(f, TP_FLOW_TAYLOR_GREEN, 1000, 0.02);
  assert_between(coverage(f, p, TP_PRESSURE_OMNIDIRECTIONAL), 0.85, 1);
}

static void an_unresolved_viscous_term_is_reported(void **state) {
  fixture *f = *state;
  const tp_flow flow = tp_flow_default(TP_FLOW_STOKES_SPHERE);
  tp_flow_samples *sphere;
  assert_ok(f->context, tp_flow_wall(f->context, &flow, 0, 32, &sphere));
  const tp_wall_mesh walls = {
      sphere->count, sphere->positions, sphere->triangle_count, sphere->triangles, 0, NULL};
  for (int sparse = 0; sparse < 2; sparse++) {
    particles p = particles_of_flow(f, flow.kind, sparse ? 1000 : 8000, 0);
    p.walls = &walls;
    const double error = particles_method_error(f, &p, TP_PRESSURE_VORONOI_POISSON);
    assert_between(error, sparse ? 0.2 : 0, sparse ? 1 : 0.1);
    assert_int_equal(has_warning(f->context, "viscous term dominates"), sparse);
  }
  tp_flow_samples_destroy(sphere);
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(an_unresolved_viscous_term_is_reported),
                                     TEST(the_published_methods_converge_and_sor_agrees),
                                     TEST(the_gaussian_process_beats_voronoi_poisson),
                                     TEST(stated_uncertainties_weight_the_tracks),
                                     TEST(the_viscous_term_drives_a_duct_flow),
                                     TEST(steady_velocity_gives_pressure_vorticity_and_q),
                                     TEST(mean_velocity_includes_the_reynolds_stresses),
                                     TEST(outliers_are_flagged_and_do_little_harm),
                                     TEST(vortex_cores_are_not_outliers),
                                     TEST(two_deviations_cover_most_errors)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
