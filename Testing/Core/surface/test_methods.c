#include "surface/scene.h"

#include "base/vector.h"
#include "surface/fitted.h"

static scene hill(fixture *f, double height, double noise) {
  tp_flow flow = tp_flow_default(TP_FLOW_SURFACE_HILL);
  flow.hill_height = height;
  return scene_of_flow(f, flow, 4000, noise, 0, 24);
}

static void fitted_and_network_hold_on_a_hill_where_cartesian_grids_fail(void **state) {
  fixture *f = *state;
  double errors[2][TP_SURFACE_KERNEL_INTEGRATION + 1];
  for (int raised = 0; raised < 2; raised++) {
    scene s = hill(f, 0.3 * raised, 0.05);
    for (int method = TP_SURFACE_BOUNDARY_FITTED; method <= TP_SURFACE_KERNEL_INTEGRATION;
         method++) {
      assert_ok(f->context, scene_solve(&s, method));
      assert_int_equal(tp_context_warning_count(f->context), 0);
      errors[raised][method] = scene_error(&s);
    }
    scene_release(&s);
    assert_between(errors[raised][TP_SURFACE_BOUNDARY_FITTED], 0, 0.005);
    assert_between(errors[raised][TP_SURFACE_NETWORK], 0, 0.003);
  }
  for (int method = TP_SURFACE_NEAREST_NEIGHBOR; method <= TP_SURFACE_KERNEL_INTEGRATION;
       method++) {
    assert_true(errors[1][method] > 1.3 * errors[0][method]);
  }
}

static double wave(double x, double y) {
  return -0.6 + 0.25 * sin(3 * x) * cos(2 * y);
}
static void wavy_floor(double u, double v, double *point) {
  tp_copy((double[]){u, v, wave(u, v)}, point);
}
static bool under_floor(const double *point) {
  return point[2] < wave(point[0], point[1]);
}
static void wavy_line(double u, double v, double *point) {
  (void)v;
  tp_copy((double[]){u, wave(u, 0), 0}, point);
}
static bool under_line(const double *point) {
  return point[1] < wave(point[0], 0);
}

static scene wavy(fixture *f, int dimension) {
  scene s = scene_of_quadratic(f, dimension, dimension == 2 ? 800 : 2500);
  scene_set_wall(&s, dimension, 30, dimension == 2 ? wavy_line : wavy_floor);
  scene_remove(&s, dimension == 2 ? under_line : under_floor);
  return s;
}

static void turn(size_t count, double *vectors) {
  for (double *v = vectors; v < vectors + 3 * count; v += 3) {
    tp_copy((double[]){(2 * v[0] - v[1] + 2 * v[2]) / 3, (2 * v[0] + 2 * v[1] - v[2]) / 3,
                       (-v[0] + 2 * v[1] + 2 * v[2]) / 3},
            v);
  }
}

static void a_quadratic_pressure_is_recovered_in_any_orientation(void **state) {
  fixture *f = *state;
  for (int dimension = 2; dimension <= 3; dimension++) {
    scene s = wavy(f, dimension);
    for (int turned = 0; turned < 2; turned++) {
      for (int method = TP_SURFACE_BOUNDARY_FITTED; method <= TP_SURFACE_NETWORK; method++) {
        assert_ok(f->context, scene_solve(&s, method));
        assert_between(scene_error(&s), 0, 5e-4);
      }
      turn(s.input.count, s.positions);
      turn(s.input.count, s.vectors);
      turn(s.input.wall.point_count, s.points);
    }
    scene_release(&s);
  }
}

static void slanted_line(double u, double v, double *point) {
  (void)v;
  tp_copy((double[]){0.5 * u, 0.13 * u, 0}, point);
}

/* A sheet leaves no node without a gradient, so only the step to the wall is in error. */
static void the_cartesian_methods_rank_by_their_order(void **state) {
  fixture *f = *state;
  scene s = scene_of_quadratic(f, 2, 1500);
  scene_set_wall(&s, 2, 50, slanted_line);
  const double gains[] = {0, 0.8, 0.1};
  double previous = 0;
  for (int k = 0; k < 3; k++) {
    assert_ok(f->context, scene_solve(&s, TP_SURFACE_NEAREST_NEIGHBOR + k));
    assert_between(scene_error(&s), 0, k ? gains[k] * previous : 0.1);
    previous = scene_error(&s);
  }
  scene_release(&s);
}

static void the_fitted_grid_lies_on_the_wall_and_is_finer_there(void **state) {
  fixture *f = *state;
  scene s = wavy(f, 3);
  s.options.wall_clustering = 4;
  assert_ok(f->context, scene_solve(&s, TP_SURFACE_BOUNDARY_FITTED));
  const size_t columns = s.field.grid_size[0] * s.field.grid_size[1];
  const double *floor = s.field.grid_points, *top = floor + 3 * (s.field.volume.count - columns);
  double first = 0, last = 0;
  for (size_t i = 0; i < 3 * columns; i += 3) {
    assert_near(floor[i + 2], wave(floor[i], floor[i + 1]), 0.004);
    first += floor[i + 2 + 3 * columns] - floor[i + 2];
    last += top[i + 2] - (top - 3 * columns)[i + 2];
  }
  assert_between(last / first, 3, 5);
  assert_near(tp_context_number(f->context, "FoldedCells"), 0, 0);
  scene_release(&s);
}

static void smoothing_untangles_a_grid_and_deformation_spares_its_top(void **state) {
  fixture *f = *state;
  enum { SIDE = 9 };
  double points[SIDE][SIDE][3] = {0}, fractions[SIDE], heights[SIDE];
  tp_block_cluster(SIDE, 3, fractions);
  for (int i = 0; i < SIDE * SIDE; i++) {
    points[i / SIDE][i % SIDE][0] = i % SIDE / 8.0;
    points[i / SIDE][i % SIDE][1] = fractions[i / SIDE];
    heights[i % SIDE] = 0.2 * sin(M_PI * (i % SIDE) / 8);
  }
  tp_fitted_grid block = {2, {SIDE, SIDE, 1}, SIDE, (double *)points, fractions};
  points[4][4][0] += 0.3;
  assert_true(tp_block_folds(&block) > 0);
  assert_ok(f->context, tp_block_smooth(f->context, 400, &block));
  assert_near(points[4][4][0], 0.5, 1e-9);
  assert_near(points[4][4][1], fractions[4], 1e-9);
  assert_ok(f->context, tp_block_deform(f->context, heights, &block));
  assert_int_equal(tp_block_folds(&block), 0);
  for (int i = 0; i < SIDE; i++) {
    assert_near(points[0][i][1], heights[i], 1e-12);
    assert_near(points[SIDE - 1][i][1], 1, 1e-12);
  }
}

static void linear_bins_beat_means_and_empty_bins_are_reported(void **state) {
  fixture *f = *state;
  scene s = wavy(f, 3);
  s.options.reject_outliers = false;
  assert_ok(f->context, scene_solve(&s, TP_SURFACE_BOUNDARY_FITTED));
  const double linear = scene_error(&s);
  s.options.bin_fit = TP_BIN_MEAN;
  assert_ok(f->context, scene_solve(&s, TP_SURFACE_BOUNDARY_FITTED));
  assert_true(scene_error(&s) > 2 * linear);
  s.options.bin_size = 0.27;
  assert_ok(f->context, scene_solve(&s, TP_SURFACE_BOUNDARY_FITTED));
  assert_true(has_warning(f->context, "bins are empty"));
  assert_true(tp_context_number(f->context, "EmptyBins") > 100);
  s.options.bin_size = 0.01;
  assert_refused(f->context, scene_solve(&s, TP_SURFACE_BOUNDARY_FITTED), "Bin Size");
  scene_release(&s);
}

static void a_walls_acceleration_steadies_noisy_data_and_a_wrong_one_is_ignored(void **state) {
  fixture *f = *state;
  tp_flow flow = tp_flow_default(TP_FLOW_MEMBRANE);
  flow.amplitude = 0.05;
  scene s = scene_of_flow(f, flow, 3000, 0.3, 0.2, 20);
  double *motion = (double *)s.input.wall_accelerations;
  for (int method = TP_SURFACE_BOUNDARY_FITTED; method <= TP_SURFACE_NETWORK; method++) {
    s.input.wall_accelerations = NULL;
    assert_ok(f->context, scene_solve(&s, method));
    const double without = scene_error(&s);
    s.input.wall_accelerations = motion;
    assert_ok(f->context, scene_solve(&s, method));
    assert_between(scene_error(&s), 0, 0.95 * without);
  }
  for (size_t i = 0; i < 3 * s.input.wall.point_count; i++) {
    motion[i] *= -3;
  }
  assert_ok(f->context, scene_solve(&s, TP_SURFACE_BOUNDARY_FITTED));
  assert_between(tp_context_number(f->context, "WallAccelerationWeight"), 0, 0.02);
  scene_release(&s);
}

static void three_positions_give_a_constant_acceleration_exactly(void **state) {
  (void)state;
  const double times[3] = {1, 1.5, 3};
  double positions[3][3], found[3];
  for (int step = 0; step < 3; step++) {
    const double t = times[step];
    tp_copy((double[]){4, 2 * t, t - 3 * t * t}, positions[step]);
  }
  tp_surface_accelerations(1, (const double *[]){positions[0], positions[1], positions[2]}, times,
                           found);
  assert_near(tp_distance_squared(found, (double[]){0, 0, -6}), 0, 1e-24);
}

static void error_bars_cover_the_errors_of_good_and_biased_methods(void **state) {
  fixture *f = *state;
  scene s = hill(f, 0.3, 0.1);
  s.options.estimate_uncertainty = true;
  s.options.taps = (tp_taps){1, s.points + 3 * 130, s.exact + 130};
  for (int method = TP_SURFACE_BOUNDARY_FITTED; method <= TP_SURFACE_NEAREST_NEIGHBOR; method++) {
    assert_ok(f->context, scene_solve(&s, method));
    double within = 0, errors = 0, variances = 0;
    for (size_t i = 0; i < s.field.front.count; i++) {
      const double error = s.field.front.pressure[i] - s.exact[i];
      within += fabs(error) <= 2 * s.field.front.uncertainty[i];
      errors += error * error;
      variances += pow(s.field.front.uncertainty[i], 2);
    }
    assert_between(within / (double)s.field.front.count, 0.8, 1);
    assert_between(sqrt(variances / errors), 0.5, 3);
  }
  scene_release(&s);
}

static void every_reference_sets_the_level_of_the_wall(void **state) {
  fixture *f = *state;
  scene s = wavy(f, 2);
  double *known = TP_NEW(&f->arena, double, s.input.count);
  for (size_t i = 0; i < s.input.count; i++) {
    known[i] = s.positions[3 * i + 1] > 0.9 ? 50 + scene_pressure(s.positions + 3 * i) : NAN;
  }
  s.input.data.known_pressure = known;
  const double tap_points[] = {s.points[9], s.points[10] - 0.002, 0, 0.5, 0.5, 0, 9, 9, 0};
  const double taps[] = {s.exact[3] + 50.1, scene_pressure(tap_points + 3) + 49.9, 0};
  for (int method = TP_SURFACE_BOUNDARY_FITTED; method <= TP_SURFACE_NETWORK; method++) {
    s.options.taps.count = 0;
    s.options.reference =
        (tp_reference){TP_REFERENCE_POINT, {s.points[21], s.points[22]}, 50, 0, false};
    assert_ok(f->context, scene_solve(&s, method));
    assert_near(s.field.front.pressure[7], 50, 1e-5);
    s.options.reference.mode = TP_REFERENCE_KNOWN_PRESSURE;
    assert_ok(f->context, scene_solve(&s, method));
    assert_near(s.field.front.pressure[7], 50 + s.exact[7], 0.005);
    s.options.taps = (tp_taps){3, tap_points, taps};
    assert_ok(f->context, scene_solve(&s, method));
    assert_near(s.field.front.pressure[7], 50 + s.exact[7], 0.01);
    assert_near(tp_context_number(f->context, "TapResidual"), 0.1, 0.01);
    assert_true(has_warning(f->context, "1 of the 3 Taps"));
    s.options.taps = (tp_taps){1, tap_points + 6, taps};
    assert_refused(f->context, scene_solve(&s, method), "Taps");
  }
  scene_release(&s);
}

static void bernoulli_gives_the_stagnation_pressure(void **state) {
  fixture *f = *state;
  scene s = scene_of_flow(f, tp_flow_default(TP_FLOW_POTENTIAL_SPHERE), 5000, 0, 0, 16);
  s.options.reference = (tp_reference){TP_REFERENCE_BERNOULLI, {0}, 10, 1, false};
  assert_ok(f->context, scene_solve(&s, TP_SURFACE_NETWORK));
  assert_near(s.field.front.pressure[0], 10.5, 0.03);
  assert_refused(f->context, scene_solve(&s, TP_SURFACE_BOUNDARY_FITTED), "Network");
  scene_release(&s);
  /* At time 0 the membrane's potential is at its peak, so the steady equation holds. */
  s = scene_of_flow(f, tp_flow_default(TP_FLOW_MEMBRANE), 3000, 0, 0, 16);
  s.options.reference = (tp_reference){TP_REFERENCE_BERNOULLI, {0}, 10, 1, false};
  assert_ok(f->context, scene_solve(&s, TP_SURFACE_BOUNDARY_FITTED));
  assert_near(s.field.front.pressure[144], 10.5 + s.exact[144], 0.02);
  scene_release(&s);
}

static void units_and_threads_do_not_change_the_result(void **state) {
  fixture *f = *state;
  scene s = wavy(f, 3);
  for (size_t i = 0; i < 3 * s.input.count; i++) {
    s.vectors[i] += 0.3 * sin(1e3 * s.positions[i]);
  }
  tp_context_set_threads(f->context, 1);
  assert_ok(f->context, scene_solve(&s, TP_SURFACE_BOUNDARY_FITTED));
  const double force = s.field.loads.force[2];
  for (size_t i = 0; i < 3 * s.input.count; i++) {
    s.positions[i] /= 1000;
  }
  for (size_t i = 0; i < 3 * s.input.wall.point_count; i++) {
    s.points[i] /= 1000;
  }
  tp_context_set_threads(f->context, 3);
  assert_ok(f->context, scene_solve(&s, TP_SURFACE_BOUNDARY_FITTED));
  assert_near(1e9 * s.field.loads.force[2] / force, 1, 1e-6);
  scene_release(&s);
}

static void bad_settings_are_refused_by_name(void **state) {
  fixture *f = *state;
  scene s = wavy(f, 2);
  const struct {
    double *setting, value;
    const char *words;
  } cases[] = {{&s.options.grid_spacing, -1, "Grid Spacing"},
               {&s.options.grid_spacing, 1e-9, "memory"},
               {&s.options.bin_size, NAN, "Bin Size"},
               {&s.options.maximum_distance, INFINITY, "Maximum Distance"},
               {&s.options.wall_clustering, 0, "Wall Clustering"},
               {&s.options.moment_center[1], NAN, "Moment Center"},
               {&s.options.reference_area, 0, "Reference Area"},
               {&s.options.fluid.density, 0, "Density"}};
  for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
    s.options = tp_surface_options_default();
    *cases[k].setting = cases[k].value;
    assert_refused(f->context, scene_solve(&s, TP_SURFACE_BOUNDARY_FITTED), cases[k].words);
  }
  scene_release(&s);
  s = scene_of_quadratic(f, 2, 30000);
  scene_set_wall(&s, 2, 30, wavy_line);
  scene_remove(&s, under_line);
  s.options.grid_spacing = 0.002;
  s.options.bin_size = 5;
  assert_refused(f->context, scene_solve(&s, TP_SURFACE_NEAREST_NEIGHBOR), "too long");
  scene_release(&s);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(fitted_and_network_hold_on_a_hill_where_cartesian_grids_fail),
      TEST(a_quadratic_pressure_is_recovered_in_any_orientation),
      TEST(the_cartesian_methods_rank_by_their_order),
      TEST(the_fitted_grid_lies_on_the_wall_and_is_finer_there),
      TEST(smoothing_untangles_a_grid_and_deformation_spares_its_top),
      TEST(linear_bins_beat_means_and_empty_bins_are_reported),
      TEST(a_walls_acceleration_steadies_noisy_data_and_a_wrong_one_is_ignored),
      TEST(three_positions_give_a_constant_acceleration_exactly),
      TEST(error_bars_cover_the_errors_of_good_and_biased_methods),
      TEST(every_reference_sets_the_level_of_the_wall),
      TEST(bernoulli_gives_the_stagnation_pressure),
      TEST(units_and_threads_do_not_change_the_result),
      TEST(bad_settings_are_refused_by_name)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
