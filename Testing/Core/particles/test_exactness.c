/* Every method recovers a quadratic pressure, whatever the cloud. */
#include "base/random.h"
#include "base/vector.h"
#include "particles.h"

enum { COUNT = 512 };

static void assert_exact(fixture *f, particles p) {
  p.options.fluid.kinematic_viscosity = 1e-6;
  particle_solution solution = particles_open(f, &p);
  for (int method = 0; method <= TP_PRESSURE_OMNIDIRECTIONAL; method++) {
    p.options.method = (tp_pressure_method)method;
    particles_update(f, &p, &solution);
    assert_between(particles_error(p.count, solution.values, p.exact), 0, 1e-5);
    assert_near(tp_context_number(f->context, "PointsRejected"), 0, 0);
  }
  particles_close(&solution);
}

static void assert_exact_on(fixture *f, size_t count, double *points) {
  assert_exact(f, particles_of_quadratic(f, count, points, 0, 1));
}

static void random_clouds_down_to_a_handful(void **state) {
  fixture *f = *state;
  for (int dimension = 2; dimension <= 3; dimension++) {
    for (size_t count = 6; count < COUNT; count *= 4) {
      assert_exact_on(f, count, random_points(&f->arena, count, dimension, count));
    }
  }
}

static void duplicates_near_duplicates_and_rounded_coordinates(void **state) {
  fixture *f = *state;
  double *points = random_points(&f->arena, COUNT, 3, 1);
  for (size_t i = 0; i < (size_t)3 * COUNT; i++) {
    points[i] = round(1000 * points[i]) / 1000;
  }
  for (size_t i = 0; i < 300; i++) {
    const size_t copy = i / 3;
    points[300 + i] = points[i] + (copy % 2 ? pow(10, -3.0 - (double)(copy % 12)) : 0);
  }
  assert_exact_on(f, COUNT, points);
}

static void lattices(void **state) {
  fixture *f = *state;
  for (size_t side = 8; side <= 32; side *= 4) {
    double *points = TP_NEW(&f->arena, double, (size_t)3 * COUNT);
    for (size_t i = 0; i < COUNT; i++) {
      const size_t row = i / side % side, layer = i / (side * side);
      tp_copy((double[3]){0.1 * (double)(i % side), 0.1 * (double)row, 0.1 * (double)layer},
              points + 3 * i);
    }
    assert_exact_on(f, COUNT, points);
  }
}

static void thin_slabs_and_tilted_planes(void **state) {
  fixture *f = *state;
  const double thicknesses[] = {0.05, 0.005, 0};
  for (int k = 0; k < 3; k++) {
    double *points = random_points(&f->arena, COUNT, 3, 2);
    for (double *x = points; x < points + (size_t)3 * COUNT; x += 3) {
      x[2] = thicknesses[k] * x[2] + 0.4 * x[0] - 0.7 * x[1];
    }
    assert_exact_on(f, COUNT, points);
  }
}

static void far_origins_and_micrometres(void **state) {
  fixture *f = *state;
  const double origins[] = {2e6, 0}, sizes[] = {1, 1e-6};
  for (int k = 0; k < 2; k++) {
    double *points = random_points(&f->arena, COUNT, 3, 3);
    for (size_t i = 0; i < (size_t)3 * COUNT; i++) {
      points[i] = origins[k] + sizes[k] * points[i];
    }
    assert_exact(f, particles_of_quadratic(f, COUNT, points, origins[k], sizes[k]));
  }
}

static void a_dense_cluster(void **state) {
  fixture *f = *state;
  double *points = random_points(&f->arena, COUNT, 3, 4);
  for (size_t i = 0; i < (size_t)3 * COUNT / 2; i++) {
    points[i] *= 0.2;
  }
  assert_exact_on(f, COUNT, points);
}

static void missing_positions_velocities_and_accelerations(void **state) {
  fixture *f = *state;
  particles p = particles_of_quadratic(f, COUNT, random_points(&f->arena, COUNT, 3, 5), 0, 1);
  for (size_t i = 0; i < COUNT; i += 16) {
    p.positions[3 * i] = p.exact[i] = NAN;
    p.velocities[3 * i + 4] = NAN;
    p.accelerations[3 * i + 8] = INFINITY;
  }
  assert_exact(f, p);
  assert_true(isnan(particles_solve(f, &p)[0]));
}

static void a_fluid_at_rest(void **state) {
  fixture *f = *state;
  particles p = particles_of_quadratic(f, 200, random_points(&f->arena, 200, 3, 6), 0, 1);
  p.velocities = p.accelerations = TP_NEW(&f->arena, double, 600);
  p.options.fluid = tp_fluid_default();
  p.options.estimate_uncertainty = true;
  particle_solution solution = particles_open(f, &p);
  particles_update(f, &p, &solution);
  for (size_t i = 0; i < p.count; i++) {
    assert_near(solution.values[i], 0, 0);
    assert_near(solution.field.uncertainty[i], 0, 0);
  }
  particles_close(&solution);
}

/* Two chambers with unrelated fields: any patch that reached across would spoil both. */
static void patches_stop_at_a_wall(void **state) {
  fixture *f = *state;
  static const double corners[] = {0, -2, -2, 0, 2, -2, 0, 2, 2, 0, -2, 2};
  static const tp_index triangles[] = {0, 1, 2, 0, 2, 3};
  const tp_wall_mesh wall = {4, corners, 2, triangles, 0, NULL};
  particles p = particles_of_quadratic(f, COUNT, random_points(&f->arena, COUNT, 3, 7), 0, 1);
  p.walls = &wall;
  p.options.fluid.kinematic_viscosity = 1;
  for (size_t i = 0; i < COUNT; i++) {
    if (p.positions[3 * i] < 0) {
      tp_scale(-5, p.accelerations + 3 * i, p.accelerations + 3 * i);
      tp_scale(-5, p.velocities + 3 * i, p.velocities + 3 * i);
      p.exact[i] = NAN;
    }
  }
  assert_between(particles_error(COUNT, particles_solve(f, &p), p.exact), 0, 1e-5);
  assert_near(tp_context_number(f->context, "RegionCount"), 2, 0);
  assert_near(tp_context_number(f->context, "PointsRejected"), 0, 0);
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(random_clouds_down_to_a_handful),
                                     TEST(duplicates_near_duplicates_and_rounded_coordinates),
                                     TEST(lattices),
                                     TEST(thin_slabs_and_tilted_planes),
                                     TEST(far_origins_and_micrometres),
                                     TEST(a_dense_cluster),
                                     TEST(missing_positions_velocities_and_accelerations),
                                     TEST(a_fluid_at_rest),
                                     TEST(patches_stop_at_a_wall)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
