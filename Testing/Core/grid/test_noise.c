#include "grid/cases.h"

#include "base/random.h"
#include "base/vector.h"

static grid_case *steady_case(fixture *f, int dimension, grid_layout layout, size_t cells) {
  grid_case *c = grid_case_create(f, dimension, layout, false, cells);
  c->options.fluid.kinematic_viscosity = c->flow.fluid.kinematic_viscosity = 0;
  c->options.source = TP_GRADIENT_STEADY_VELOCITY;
  grid_case_sample(c, 1, 0, 0, 0);
  return c;
}

static void the_median_test_finds_outliers_and_nothing_else(void **state) {
  fixture *f = *state;
  for (int variant = 0; variant < 2 * LAYOUT_COUNT; variant++) {
    grid_case *c = steady_case(f, 2 + variant % 2, variant / 2, variant % 2 ? 12 : 32);
    c->options.cleaning.median_test = true;
    const double clean = grid_case_error(c);
    assert_near(tp_context_number(f->context, "PointsRejected"), 0, 0);
    tp_random random = tp_random_start(2, 0);
    double planted = 0;
    for (size_t i = 0; i < c->count; i++) {
      if (tp_random_uniform(&random) < 0.03) {
        c->velocities[0][3 * i + i % 2] += i % 3 ? 2.5 : -2.5;
        planted++;
      }
    }
    c->options.cleaning.median_test = false;
    assert_ok(f->context, grid_case_solve(c));
    assert_int_equal(has_warning(f->context, "Median Test"), variant / 2 != LAYOUT_SIMPLICES);
    c->options.cleaning.median_test = true;
    c->options.cleaning.largest_gap = 9;
    assert_between(grid_case_error(c), 0, 1.5 * clean);
    assert_near(tp_context_number(f->context, "PointsRejected"), planted, 0);
    assert_near(tp_context_number(f->context, "PointsFilled"), planted, 0);
  }
}

static void strong_noise_is_not_taken_for_outliers(void **state) {
  grid_case *c = steady_case(*state, 2, LAYOUT_UNIFORM, 64);
  grid_case_add_noise(c, 0.3, 1, c->velocities[0]);
  for (int tested = 0; tested < 2; tested++) {
    c->options.cleaning.median_test = tested;
    assert_ok(c->f->context, grid_case_solve(c));
    assert_int_equal(tp_context_warning_count(c->f->context), 0);
    assert_between(tp_context_number(c->f->context, "PointsRejected"), 0, 0.01 * (double)c->count);
  }
}

static void only_small_unmasked_gaps_are_filled(void **state) {
  fixture *f = *state;
  grid_case *c = steady_case(f, 2, LAYOUT_UNIFORM, 32);
  bool *usable = TP_NEW(&f->arena, bool, c->count);
  for (size_t i = 0; i < c->count; i++) {
    const size_t x = i % c->grid.size[0], y = i / c->grid.size[0];
    const bool small = x / 3 == 2 && y / 3 == 2, large = x / 4 == 5 && y / 4 == 5;
    usable[i] = i != 500;
    c->velocities[0][3 * i] += small || large || !usable[i] ? NAN : 0;
  }
  c->data.frames[0].usable = usable;
  c->options.cleaning.largest_gap = 9;
  assert_between(grid_case_error(c), 0, 0.003);
  assert_near(tp_context_number(f->context, "PointsFilled"), 9, 0);
  assert_near(tp_context_number(f->context, "PointsMasked"), 17, 0);
}

static void smoothing_removes_noise_and_keeps_the_flow(void **state) {
  for (grid_layout layout = 0; layout < LAYOUT_COUNT; layout++) {
    grid_case *c = steady_case(*state, 2, layout, 40);
    c->options.cleaning.smoothing = 2;
    assert_between(grid_case_error(c), 0, 0.01);
    grid_case_add_noise(c, 0.02, 1, c->velocities[0]);
    const double smoothed = grid_case_error(c);
    c->options.cleaning.smoothing = 0;
    c->options.noise_filter = TP_NOISE_FILTER_OFF;
    assert_between(smoothed, 0, 0.7 * grid_case_error(c));
  }
}

static void the_automatic_filter_removes_noise_and_leaves_clean_data_alone(void **state) {
  for (int dimension = 2; dimension <= 3; dimension++) {
    grid_case *c = steady_case(*state, dimension, LAYOUT_UNIFORM, dimension == 2 ? 40 : 24);
    for (int noisy = 0; noisy < 2; noisy++) {
      grid_case_add_noise(c, noisy ? 0.02 : 0, 1, c->velocities[0]);
      c->options.noise_filter = TP_NOISE_FILTER_OFF;
      const double unfiltered = grid_case_error(c);
      c->options.noise_filter = TP_NOISE_FILTER_AUTOMATIC;
      assert_between(grid_case_error(c) / unfiltered, noisy ? 0 : 1, noisy ? 0.7 : 1);
    }
  }
}

static double predicted_over_actual(grid_case *c, double noise, int repeats) {
  double *uncertainty = TP_NEW(&c->f->arena, double, c->count), predicted = 0, actual = 0, mean = 0;
  for (size_t i = 0; i < c->count; i++) {
    mean += c->exact_pressure[i] / (double)c->count;
  }
  for (int repeat = 0; repeat < repeats; repeat++) {
    grid_case_sample(c, 3, 1, 0.05, 0);
    double *fields[] = {c->velocities[0], c->velocities[1], c->velocities[2], c->accelerations,
                        c->gradients};
    for (int k = 0; k < 5; k++) {
      grid_case_add_noise(c, noise, 5 * (uint64_t)repeat + k, fields[k]);
    }
    c->result.uncertainty = repeat == 0 ? uncertainty : NULL;
    assert_ok(c->f->context, grid_case_solve(c));
    for (size_t i = 0; i < c->count; i++) {
      predicted += uncertainty[i] * uncertainty[i];
      actual += pow(c->result.pressure[i] - c->exact_pressure[i] + mean, 2);
    }
  }
  return sqrt(predicted / actual);
}

static void uncertainty_matches_the_scatter_of_repeated_measurements(void **state) {
  const tp_gradient_source sources[] = {TP_GRADIENT_TIME_RESOLVED_VELOCITY, TP_GRADIENT_GIVEN,
                                        TP_GRADIENT_ACCELERATION};
  for (int variant = 0; variant < 6; variant++) {
    const int dimension = variant == 4 ? 3 : 2;
    grid_case *c = grid_case_create(*state, dimension, variant % LAYOUT_COUNT, false,
                                    dimension == 2 ? 20 : 10);
    c->options.source = sources[(variant + variant / 3) % 3];
    c->options.cleaning.smoothing = variant == 5;
    const double ratio = predicted_over_actual(c, 0.1, 24);
    assert_between(ratio, 0.8, 1.25);
  }
}

static void uncertainty_covers_the_error_of_clean_data(void **state) {
  for (int variant = 0; variant < 2 * LAYOUT_COUNT; variant++) {
    grid_case *c = grid_case_create(*state, 2 + variant % 2, variant / 2, false, 8);
    c->options.source = TP_GRADIENT_GIVEN;
    const double ratio = predicted_over_actual(c, 0, 1);
    assert_between(ratio, 0.5, 2);
  }
}

/* At 50 % overlap, each vector is the mean of four quarter windows that it shares. */
static void overlapping_windows_raise_the_uncertainty(void **state) {
  fixture *f = *state;
  grid_case *c = steady_case(f, 2, LAYOUT_UNIFORM, 64);
  const size_t row = 3 * c->grid.size[0];
  double *white = TP_NEW(&f->arena, double, 6 * c->count);
  grid_case_add_noise(c, 0.01, 1, white);
  grid_case_add_noise(c, 0.01, 2, white + 3 * c->count);
  for (size_t i = 0; i < 3 * c->count; i++) {
    c->velocities[0][i] += white[i];
  }
  c->result.uncertainty = TP_NEW(&f->arena, double, c->count);
  assert_ok(f->context, grid_case_solve(c));
  const double independent = c->result.uncertainty[100];
  for (size_t i = 0; i < 3 * c->count; i++) {
    c->velocities[0][i] += (white[i + 3] + white[i + row] + white[i + row + 3] - white[i]) / 2;
  }
  c->options.window_overlap = 0.01;
  assert_ok(f->context, grid_case_solve(c));
  const double misled = c->result.uncertainty[100];
  for (int given = 0; given < 2; given++) {
    c->options.window_overlap = given ? 0.5 : 0;
    assert_ok(f->context, grid_case_solve(c));
    assert_near(tp_context_number(f->context, "WindowOverlap"), 0.5, 0);
    assert_near(tp_context_number(f->context, "NoiseLevel"), 0.01, 0.0006);
    assert_between(c->result.uncertainty[100] / independent, 1.8, 6);
    assert_between(c->result.uncertainty[100] / misled, 0.7, 1.4);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(the_median_test_finds_outliers_and_nothing_else),
      TEST(strong_noise_is_not_taken_for_outliers),
      TEST(only_small_unmasked_gaps_are_filled),
      TEST(smoothing_removes_noise_and_keeps_the_flow),
      TEST(the_automatic_filter_removes_noise_and_leaves_clean_data_alone),
      TEST(uncertainty_matches_the_scatter_of_repeated_measurements),
      TEST(uncertainty_covers_the_error_of_clean_data),
      TEST(overlapping_windows_raise_the_uncertainty)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
