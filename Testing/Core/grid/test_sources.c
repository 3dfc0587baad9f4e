#include "grid/cases.h"

#include <string.h>

#include "base/vector.h"

static double largest_gradient_error(grid_case *c, double reach) {
  assert_ok(c->f->context, grid_case_solve(c));
  double largest = 0;
  for (size_t i = 0; i < c->count; i++) {
    const double error = tp_distance_squared(c->result.gradients + 3 * i, c->gradients + 3 * i);
    assert_true(isfinite(error));
    largest = tp_norm(c->positions + 3 * i) < reach ? fmax(largest, sqrt(error)) : largest;
  }
  return largest;
}

static void derivatives_are_of_fourth_order_inside_and_second_at_edges(void **state) {
  for (grid_layout layout = 0; layout < LAYOUT_SIMPLICES; layout++) {
    double inside[2], everywhere[2];
    for (int level = 0; level < 2; level++) {
      grid_case *c = grid_case_create(*state, 2, layout, false, (size_t)24 << level);
      c->options.fluid.kinematic_viscosity = c->flow.fluid.kinematic_viscosity = 0;
      grid_case_sample(c, 5, 2, 0.01, 2);
      inside[level] = largest_gradient_error(c, 0.5);
      everywhere[level] = largest_gradient_error(c, 9);
    }
    assert_between(log2(inside[0] / inside[1]), 3.6, 4.4);
    assert_between(log2(everywhere[0] / everywhere[1]), 1.8, 2.4);
  }
}

static void automatic_takes_the_first_source_available(void **state) {
  fixture *f = *state;
  grid_case *c = grid_case_create(f, 3, LAYOUT_UNIFORM, false, 12);
  c->options.source = TP_GRADIENT_AUTOMATIC;
  const char *names[] = {"Acceleration", "Time-Resolved Velocity", "Steady Velocity"};
  for (int k = 0; k < 3; k++) {
    const double error = grid_case_error(c);
    assert_string_equal(tp_context_note(f->context, 0).text, names[k]);
    assert_int_equal(tp_context_warning_count(f->context), k == 2);
    assert_int_equal(has_warning(f->context, "taken as steady"), k == 2);
    assert_between(error, k < 2 ? 0 : 0.05, k < 2 ? 0.01 : 1);
    c->data.accelerations = NULL;
    c->data.frame_count = k == 0 ? 3 : 1;
    c->data.current = k == 0;
  }
}

static void the_ends_of_a_series_and_uneven_times_keep_second_order(void **state) {
  grid_case *c = grid_case_create(*state, 2, LAYOUT_UNIFORM, false, 64);
  for (int current = 0; current < 3; current++) {
    double errors[2];
    for (int level = 0; level < 2; level++) {
      grid_case_sample(c, 4, current == 2 ? 3 : current, 0.1 / (1 + level), 1);
      c->data.frames[2] = c->data.frames[3];
      c->data.frame_count = 3;
      c->data.current = current;
      errors[level] = largest_gradient_error(c, 0.8);
    }
    assert_between(errors[0] / errors[1], 3.6, 4.4);
  }
}

static void a_vector_missing_from_another_frame_costs_no_sample(void **state) {
  fixture *f = *state;
  grid_case *c = grid_case_create(f, 2, LAYOUT_UNIFORM, false, 32);
  bool *usable = TP_NEW(&f->arena, bool, c->count);
  for (size_t i = 0; i < c->count; i++) {
    usable[i] = i % 10 != 0;
    c->velocities[0][3 * i] += usable[i] ? 0 : 50;
    c->velocities[2][3 * i + 1] += i % 10 == 5 ? NAN : 0;
    c->velocities[1][3 * i + 2] = NAN;
  }
  c->data.frames[0].usable = usable;
  for (int scheme = 0; scheme < 2; scheme++) {
    c->options.time_scheme = scheme;
    assert_between(largest_gradient_error(c, 9), 0, 0.02);
  }
}

static void pseudo_tracking_follows_fast_convection(void **state) {
  fixture *f = *state;
  for (int variant = 0; variant < 2 * LAYOUT_COUNT; variant++) {
    const int dimension = 2 + variant % 2;
    grid_case *c = grid_case_create(f, dimension, variant / 2, false, dimension == 2 ? 32 : 8);
    grid_case_sample(c, 3, 1, 0.01, 40);
    const double eulerian = grid_case_error(c);
    c->options.time_scheme = TP_TIME_PSEUDO_TRACKING;
    assert_between(grid_case_error(c), 0, eulerian / (dimension == 2 ? 30 : 3));
    assert_int_equal(tp_context_warning_count(f->context), 0);
  }
}

static void frames_too_far_apart_are_reported(void **state) {
  fixture *f = *state;
  grid_case *c = grid_case_create(f, 2, LAYOUT_UNIFORM, false, 32);
  const struct {
    double interval, drift;
    bool eulerian, tracking;
  } cases[] = {{0.01, 5, false, false}, {0.02, 40, true, false}, {2, 0, false, true}};
  for (size_t k = 0; k < 6; k++) {
    grid_case_sample(c, 3, 1, cases[k / 2].interval, cases[k / 2].drift);
    c->options.time_scheme = k % 2;
    assert_ok(f->context, grid_case_solve(c));
    assert_int_equal(has_warning(f->context, "too far apart"),
                     k % 2 ? cases[k / 2].tracking : cases[k / 2].eulerian);
  }
}

static void noise_is_not_taken_for_distant_frames(void **state) {
  grid_case *c = grid_case_create(*state, 2, LAYOUT_UNIFORM, false, 64);
  grid_case_sample(c, 3, 1, 0.01, 8);
  for (int frame = 0; frame < 3; frame++) {
    grid_case_add_noise(c, 0.05, (uint64_t)frame, c->velocities[frame]);
  }
  assert_ok(c->f->context, grid_case_solve(c));
  assert_between(tp_context_number(c->f->context, "SpacingsPerFrame"), 2, 3);
  assert_int_equal(tp_context_warning_count(c->f->context), 0);
}

static void frozen_turbulence_recovers_a_drifting_vortex(void **state) {
  fixture *f = *state;
  grid_case *c = grid_case_create(f, 2, LAYOUT_UNIFORM, false, 48);
  c->options.fluid.kinematic_viscosity = c->flow.fluid.kinematic_viscosity = 0;
  grid_case_sample(c, 1, 0, 0, 3);
  c->options.source = TP_GRADIENT_STEADY_VELOCITY;
  assert_between(grid_case_error(c), 1, 100);
  c->options.source = TP_GRADIENT_FROZEN_TURBULENCE;
  assert_between(grid_case_error(c), 0, 0.002);
  c->options.convection_velocity[0] = 2;
  assert_between(grid_case_error(c), 0.3, 100);
  /* With nothing but the mean flow, nothing is unsteady. */
  grid_case_sample(c, 1, 0, 0, 0);
  c->data.mean_velocities = c->velocities[0];
  assert_between(grid_case_error(c), 0, 0.002);
}

/* The flow times (1 + a cos t) has the mean pressure of the flow times 1 + a² / 2. */
static void reynolds_stresses_complete_the_mean_pressure(void **state) {
  enum { FRAMES = 8 };
  fixture *f = *state;
  for (int variant = 0; variant < 2 * LAYOUT_COUNT; variant++) {
    grid_case *c = grid_case_create(f, 2 + variant % 2, variant / 2, false, 12);
    c->options.fluid.kinematic_viscosity = c->flow.fluid.kinematic_viscosity = 0;
    grid_case_sample(c, 2, 0, 0, 0);
    const tp_field_average average = {TP_NEW(&f->arena, int32_t, c->count),
                                      TP_NEW(&f->arena, double, 3 * c->count),
                                      TP_NEW(&f->arena, double, 6 * c->count)};
    for (int frame = 0; frame < FRAMES; frame++) {
      for (size_t i = 0; i < 3 * c->count; i++) {
        c->velocities[1][i] = c->velocities[0][i] * (1 + cos(2 * M_PI * frame / FRAMES));
      }
      assert_ok(f->context, tp_field_average_add(f->context, &c->geometry, &c->data.frames[1],
                                                 &c->options.cleaning, &average));
    }
    assert_ok(f->context, tp_field_average_finish(f->context, c->count, &average));
    for (size_t i = 0; i < c->count; i++) {
      c->exact_pressure[i] *= 1.5;
    }
    c->options.source = TP_GRADIENT_MEAN_VELOCITY;
    c->data.frames[0].velocities = average.velocities;
    assert_between(grid_case_error(c), 0.3, 0.36);
    assert_true(has_warning(f->context, "Reynolds"));
    c->data.reynolds_stresses = average.stresses;
    assert_between(grid_case_error(c), 0, 0.015);
  }
}

static void references_set_the_level(void **state) {
  fixture *f = *state;
  for (grid_layout layout = 0; layout < LAYOUT_COUNT; layout++) {
    grid_case *c = grid_case_create(f, 2, layout, layout % 2, 32);
    double *known = TP_NEW(&f->arena, double, c->count);
    for (size_t i = 0; i < c->count; i++) {
      known[i] = c->positions[3 * i] < -0.9 ? c->exact_pressure[i] + 1e5 : NAN;
    }
    c->data.known_pressure = known;
    tp_reference *reference = &c->options.reference;
    *reference = (tp_reference){.point = {0.31, 0.42, 0}};
    reference->pressure = 1e5 + tp_flow_evaluate(&c->flow, reference->point, 0).pressure;
    for (int mode = TP_REFERENCE_POINT; mode <= TP_REFERENCE_KNOWN_PRESSURE; mode++) {
      reference->mode = mode;
      assert_ok(f->context, grid_case_solve(c));
      for (size_t i = 0; i < c->count; i++) {
        const bool fixed = mode == TP_REFERENCE_KNOWN_PRESSURE && isfinite(known[i]);
        assert_near(c->result.pressure[i], c->exact_pressure[i] + 1e5, fixed ? 1e-9 : 0.01);
      }
    }
  }
}

static void results_do_not_depend_on_threads(void **state) {
  fixture *f = *state;
  grid_case *c = grid_case_create(f, 2, LAYOUT_UNIFORM, false, 200);
  for (int masked = 0; masked < 2; masked++) {
    c->velocities[1][3000] = masked ? NAN : c->velocities[1][3000];
    tp_context_set_threads(f->context, 1);
    const double error = grid_case_error(c);
    tp_context_set_threads(f->context, 3);
    assert_near(grid_case_error(c), error, 1e-9);
  }
}

static bool cancel_at(void *stage, const char *name, double fraction) {
  (void)fraction;
  return strcmp(stage, name) != 0;
}

static void bad_input_is_refused_and_stages_can_be_cancelled(void **state) {
  fixture *f = *state;
  grid_case *c = grid_case_create(f, 2, LAYOUT_SIMPLICES, true, 4);
  tp_context_set_progress(f->context, cancel_at, "Reference");
  assert_int_equal(grid_case_solve(c), TP_CANCELLED);
  tp_context_set_progress(f->context, NULL, NULL);
  double *settings[] = {&c->options.noise, &c->options.window_overlap,
                        &c->options.cleaning.smoothing, &c->options.cleaning.median_noise};
  const char *names[] = {"Noise Level", "Window Overlap", "Smoothing", "Median Noise"};
  for (int k = 0; k < 8; k++) {
    *settings[k / 2] = k % 2 ? NAN : -1;
    assert_refused(f->context, grid_case_solve(c), names[k / 2]);
    *settings[k / 2] = 0;
  }
  c->data.frames[2].time = 0;
  assert_refused(f->context, grid_case_solve(c), "times that increase");
  c->data = (tp_field_data){0};
  for (int source = 0; source <= TP_GRADIENT_GIVEN; source++) {
    c->options.source = source;
    assert_refused(f->context, grid_case_solve(c), "Array");
  }
  c->data.gradients = c->gradients;
  for (size_t i = 1; i < c->count; i++) {
    c->gradients[3 * i] = INFINITY;
  }
  assert_refused(f->context, grid_case_solve(c), "No two neighbouring");
  c->gradients[0] = NAN;
  assert_refused(f->context, grid_case_solve(c), "No sample is left");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(derivatives_are_of_fourth_order_inside_and_second_at_edges),
      TEST(automatic_takes_the_first_source_available),
      TEST(the_ends_of_a_series_and_uneven_times_keep_second_order),
      TEST(a_vector_missing_from_another_frame_costs_no_sample),
      TEST(pseudo_tracking_follows_fast_convection),
      TEST(frames_too_far_apart_are_reported),
      TEST(noise_is_not_taken_for_distant_frames),
      TEST(frozen_turbulence_recovers_a_drifting_vortex),
      TEST(reynolds_stresses_complete_the_mean_pressure),
      TEST(references_set_the_level),
      TEST(results_do_not_depend_on_threads),
      TEST(bad_input_is_refused_and_stages_can_be_cancelled)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
