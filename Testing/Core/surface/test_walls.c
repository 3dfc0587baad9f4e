#include "surface/scene.h"

#include "base/random.h"
#include "base/vector.h"

static void ball(double u, double v, double *point) {
  const double ring = cos(M_PI * v / 2);
  tp_copy((double[]){ring * cos(M_PI * u), ring * sin(M_PI * u), sin(M_PI * v / 2)}, point);
  tp_scale(0.5, point, point);
}
static void circle(double u, double v, double *point) {
  (void)v;
  ball(u, 0, point);
}
static bool in_ball(const double *point) {
  return tp_norm(point) < 0.5;
}
static void plate(double u, double v, double *point) {
  tp_copy((double[]){u, v, 0}, point);
}
static void wide_plate(double u, double v, double *point) {
  tp_copy((double[]){4 * u, 4 * v, 0}, point);
}
static bool below(const double *point) {
  return point[2] < 0;
}

/* By Gauss's theorem the force on a body is minus its volume times the mean gradient inside. */
static void assert_buoyancy(const scene *s, int dimension, double tolerance) {
  const double volume = dimension == 2 ? M_PI / 4 : M_PI / 6;
  const double expected[3] = {-volume, -2 * volume, dimension == 2 ? 0 : 3 * volume};
  assert_near(sqrt(tp_distance_squared(s->field.loads.force, expected)), 0,
              tolerance * tp_norm(expected));
}

static void loads_on_a_body_follow_gauss_theorem(void **state) {
  fixture *f = *state;
  for (int dimension = 2; dimension <= 3; dimension++) {
    scene s = scene_of_quadratic(f, dimension, 1500);
    scene_set_wall(&s, dimension, 48, dimension == 2 ? circle : ball);
    scene_remove(&s, in_ball);
    s.options.reference = (tp_reference){TP_REFERENCE_POINT, {0.8, 0.8, 0}, 1e5, 2, false};
    s.options.moment_center[0] = 1;
    s.options.reference_area = 3;
    s.options.reference_length = 5;
    assert_ok(f->context, scene_solve(&s, TP_SURFACE_AUTOMATIC));
    assert_int_equal(tp_context_warning_count(f->context), 0);
    assert_buoyancy(&s, dimension, 0.007);
    const tp_loads *loads = &s.field.loads;
    const double unit = s.options.fluid.density * 2 * 3;
    assert_near(loads->moment[2], -loads->force[1], 0.002);
    assert_near(loads->moment[1], loads->force[2], 0.002);
    assert_near(loads->force_coefficient[1], loads->force[1] / unit, 1e-12);
    assert_near(loads->moment_coefficient[2], loads->moment[2] / unit / 5, 1e-12);
    assert_near(loads->area, M_PI, 0.01);
    assert_near(loads->coverage, 1, 0);
    scene_release(&s);
  }
}

/* Gives every triangle corners of its own, in single precision and in either order. */
static void scramble(scene *s, size_t left_out) {
  const size_t count = 3 * (s->input.wall.triangle_count - left_out);
  double *points = TP_NEW(&s->f->arena, double, 3 * count);
  s->exact = TP_NEW(&s->f->arena, double, count);
  for (size_t c = 0; c < count; c++) {
    const size_t from = tp_hash(c / 3) % 2 ? c : c + 2 - 2 * (c % 3);
    for (int k = 0; k < 3; k++) {
      points[3 * c + k] = (float)s->points[3 * s->cells[from] + k];
    }
    s->exact[c] = scene_pressure(points + 3 * c);
  }
  for (size_t c = 0; c < count; c++) {
    s->cells[c] = (tp_index)c;
  }
  s->points = points;
  s->input.wall = (tp_wall_mesh){count, points, count / 3, s->cells, 0, NULL};
}

static void a_triangle_soup_with_strays_inside_works_closed_or_leaky(void **state) {
  fixture *f = *state;
  for (size_t left_out = 0; left_out <= 3; left_out += 3) {
    scene s = scene_of_quadratic(f, 3, 2500);
    scene_set_wall(&s, 3, 32, ball);
    scramble(&s, left_out);
    for (size_t i = 0; i < s.input.count; i++) {
      if (in_ball(s.positions + 3 * i)) {
        tp_copy((double[]){50, 0, 50}, s.vectors + 3 * i);
        s.positions[3 * i] = i % 3 ? NAN : s.positions[3 * i];
      }
    }
    assert_ok(f->context, scene_solve(&s, TP_SURFACE_AUTOMATIC));
    assert_true(has_warning(f->context, left_out ? "behind the wall" : "solid side"));
    assert_between(scene_error(&s), 0, 1e-3);
    assert_buoyancy(&s, 3, 0.015);
    for (size_t i = 0; i < s.input.wall.point_count; i++) {
      assert_between(2 * tp_dot(s.field.normals + 3 * i, s.points + 3 * i), 0.98, 1.001);
    }
    scene_release(&s);
  }
}

static void the_two_sides_of_a_sheet_stay_separate(void **state) {
  fixture *f = *state;
  scene s = scene_of_quadratic(f, 3, 2500);
  scene_set_wall(&s, 3, 10, plate);
  for (size_t i = 0; i < s.input.count; i++) {
    tp_scale(below(s.positions + 3 * i) ? -1 : 1, s.vectors + 3 * i, s.vectors + 3 * i);
  }
  const double points[] = {0, 0, 0.01, 0, 0, -0.01}, pressures[] = {-0.03, 5 - 0.03};
  assert_ok(f->context, scene_solve(&s, TP_SURFACE_NETWORK));
  assert_true(has_warning(f->context, "loads are not meaningful"));
  s.options.taps = (tp_taps){2, points, pressures};
  for (int method = TP_SURFACE_NETWORK; method <= TP_SURFACE_KERNEL_INTEGRATION; method += 3) {
    assert_ok(f->context, scene_solve(&s, method));
    assert_int_equal(tp_context_warning_count(f->context), 0);
    for (size_t i = 0; i < s.field.front.count; i++) {
      assert_near(s.field.front.pressure[i], s.exact[i], 0.02);
      assert_near(s.field.back.pressure[i], 5 - s.exact[i], 0.02);
    }
    assert_near(s.field.loads.force[2], 4 * (5 - 2.0 / 3), 0.05);
    assert_near(s.field.loads.area, 8, 1e-9);
  }
  assert_refused(f->context, scene_solve(&s, TP_SURFACE_BOUNDARY_FITTED), "both sides");
  s.input.sides = TP_SIDES_ONE;
  assert_ok(f->context, scene_solve(&s, TP_SURFACE_BOUNDARY_FITTED));
  assert_int_equal(s.field.back.count, 0);
  scene_release(&s);
}

static void a_wall_larger_than_the_volume_has_values_only_beside_particles(void **state) {
  fixture *f = *state;
  scene s = scene_of_quadratic(f, 3, 5000);
  scene_remove(&s, below);
  s.options.reference = (tp_reference){TP_REFERENCE_POINT, {0}, 10, 0, false};
  s.options.ambient_pressure = 4;
  for (int method = TP_SURFACE_BOUNDARY_FITTED; method <= TP_SURFACE_NETWORK; method++) {
    for (int edges = 1; edges <= 32; edges += 31) {
      scene_set_wall(&s, 3, edges, wide_plate);
      assert_ok(f->context, scene_solve(&s, method));
      assert_true(has_warning(f->context, "no particles nearby"));
      const tp_loads *loads = &s.field.loads;
      assert_between(loads->coverage * 16, 1, 1.15);
      assert_near(loads->force[2] / (loads->coverage * loads->area), -6.36, 0.05);
      for (size_t i = 0; i < s.field.front.count; i++) {
        const bool inside = fmax(fabs(s.points[3 * i]), fabs(s.points[3 * i + 1])) <= 1;
        assert_int_equal(isfinite(s.field.front.pressure[i]) != 0, inside);
      }
    }
  }
  scene_release(&s);
}

static bool in_shadow(const double *point) {
  return below(point) || hypot(point[0], point[1]) < 0.55;
}

static void a_shadow_on_the_wall_holds_no_pressure(void **state) {
  fixture *f = *state;
  scene s = scene_of_quadratic(f, 3, 6000);
  scene_remove(&s, in_shadow);
  scene_set_wall(&s, 3, 20, plate);
  for (int method = TP_SURFACE_BOUNDARY_FITTED; method <= TP_SURFACE_NEAREST_NEIGHBOR; method++) {
    assert_ok(f->context, scene_solve(&s, method));
    assert_true(isnan(s.field.front.pressure[220]));
    assert_between(s.field.loads.coverage, 0.76, 0.97);
  }
  scene_release(&s);
}

static void a_wall_in_other_units_or_elsewhere_is_refused(void **state) {
  fixture *f = *state;
  scene s = scene_of_quadratic(f, 3, 500);
  const double changes[][2] = {{1000, 0}, {0.001, 0}, {1, 5}};
  for (int k = 0; k < 6; k++) {
    scene_set_wall(&s, 3, 12, k < 3 ? ball : plate);
    for (size_t i = 0; i < 3 * s.input.wall.point_count; i++) {
      s.points[i] = s.points[i] * changes[k % 3][0] + changes[k % 3][1];
    }
    assert_refused(f->context, scene_solve(&s, TP_SURFACE_AUTOMATIC), "millimetres");
  }
  s.input.wall = (tp_wall_mesh){0};
  assert_refused(f->context, scene_solve(&s, TP_SURFACE_AUTOMATIC), "Surface");
}

static void dome(double u, double v, double *point) {
  tp_copy((double[]){u, v, -0.5 - 0.2 * (u * u + v * v)}, point);
}
static bool under_dome(const double *point) {
  double wall[3];
  dome(point[0], point[1], wall);
  return point[2] < wall[2];
}

static void the_wall_through_noisy_markers_is_truer_than_they_are(void **state) {
  fixture *f = *state;
  scene s = scene_of_quadratic(f, 3, 2000);
  scene_remove(&s, under_dome);
  scene_set_wall(&s, 3, 24, dome);
  s.input.wall.triangle_count = 0;
  tp_random random = tp_random_start(1, 0);
  const size_t count = s.input.wall.point_count;
  for (size_t i = 0; i < count; i++) {
    s.points[3 * i + 2] += 0.01 * tp_random_normal(&random);
  }
  for (int method = TP_SURFACE_BOUNDARY_FITTED; method <= TP_SURFACE_NETWORK; method++) {
    assert_ok(f->context, scene_solve(&s, method));
    assert_int_equal(tp_context_warning_count(f->context), 0);
    assert_between(scene_error(&s), 0, 0.002);
  }
  double square_sum = 0, wall[3];
  for (const double *x = s.field.fitted_wall.points; x < s.field.fitted_wall.points + 3 * count;
       x += 3) {
    dome(x[0], x[1], wall);
    square_sum += pow(x[2] - wall[2], 2);
  }
  assert_between(sqrt(square_sum / (double)count), 0, 0.004);
  s.points[3 * 200 + 2] += 0.2;
  s.points[3 * 400 + 2] -= 0.5;
  assert_ok(f->context, scene_solve(&s, TP_SURFACE_BOUNDARY_FITTED));
  assert_true(has_warning(f->context, "2 markers"));
  assert_true(isnan(s.field.front.pressure[200]) && isfinite(s.field.front.pressure[201]));
  scene_release(&s);
}

static void markers_round_a_body_close_it_and_a_cloud_is_no_wall(void **state) {
  fixture *f = *state;
  for (int dimension = 2; dimension <= 3; dimension++) {
    scene s = scene_of_quadratic(f, dimension, 1500);
    scene_remove(&s, in_ball);
    const size_t count = dimension == 2 ? 100 : 800;
    double *markers = random_points(&f->arena, count, dimension, 3);
    s.input.wall = (tp_wall_mesh){.point_count = count, .points = markers};
    assert_refused(f->context, scene_solve(&s, TP_SURFACE_AUTOMATIC), "markers");
    for (double *marker = markers; marker < markers + 3 * count; marker += 3) {
      tp_scale(0.5 / tp_norm(marker), marker, marker);
    }
    assert_ok(f->context, scene_solve(&s, TP_SURFACE_AUTOMATIC));
    assert_buoyancy(&s, dimension, 0.03);
    scene_release(&s);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(loads_on_a_body_follow_gauss_theorem),
      TEST(a_triangle_soup_with_strays_inside_works_closed_or_leaky),
      TEST(the_two_sides_of_a_sheet_stay_separate),
      TEST(a_wall_larger_than_the_volume_has_values_only_beside_particles),
      TEST(a_shadow_on_the_wall_holds_no_pressure),
      TEST(a_wall_in_other_units_or_elsewhere_is_refused),
      TEST(the_wall_through_noisy_markers_is_truer_than_they_are),
      TEST(markers_round_a_body_close_it_and_a_cloud_is_no_wall)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
