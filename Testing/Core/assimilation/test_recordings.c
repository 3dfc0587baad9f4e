#include "support.h"

#include <string.h>

#include "assimilation/eddies.h"
#include "assimilation/estimate.h"
#include "base/vector.h"

/* Four particles to a wavelength. */
static const eddy_recipe SPARSE = {2, 21, 24, 250, {2e-3, 5e-4}, .dropouts = 0.05};

typedef struct {
  tp_footage footage;
  tp_assimilation *assimilation;
  tp_assimilation_options options;
  tp_assimilated_particles particles;
  tp_assimilated_values values;
} study;

static study begin(fixture *f, const eddy_recipe *recipe) {
  study s = {.footage = eddy_footage(&f->arena, recipe),
             .options = tp_assimilation_options_default()};
  s.options.fluid = (tp_fluid){2, EDDY_VISCOSITY};
  s.options.effort = 0.3;
  assert_ok(f->context, tp_assimilation_create(f->context, recipe->frame_count, s.footage.times,
                                               &s.assimilation));
  return s;
}

static tp_status try_frame(fixture *f, study *s, tp_index frame) {
  tp_context_clear(f->context);
  TP_TRY(tp_assimilation_focus(f->context, s->assimilation, frame));
  for (tp_index i = TP_NONE; (i = tp_assimilation_next_missing(s->assimilation, i)) != TP_NONE;) {
    const tp_raw_frame *raw = &s->footage.frames[i];
    TP_TRY(
        tp_assimilation_load(f->context, s->assimilation, i, raw->count, raw->ids, raw->positions));
  }
  TP_TRY(tp_assimilation_solve(f->context, s->assimilation, NULL, NULL, 0, &s->options,
                               &s->particles));
  s->values = tp_values_allocate(&f->arena, s->particles.count);
  return tp_assimilation_evaluate(f->context, s->assimilation, s->particles.count, NULL,
                                  &s->values);
}

static const double *single_instant_pressure(fixture *f, const study *s, tp_index frame) {
  tp_instant instant;
  tp_pressure *pressure = NULL;
  tp_pressure_field field;
  tp_pressure_options options = tp_pressure_options_default();
  options.fluid = s->options.fluid;
  assert_ok(f->context, tp_instant_init(f->context, &s->footage, frame, NULL, &instant));
  const tp_particle_data data = tp_instant_data(&instant);
  assert_ok(f->context, tp_pressure_create(f->context, instant.network, &data, &pressure));
  assert_ok(f->context, tp_pressure_solve(f->context, pressure, &options, &field));
  double *values = TP_NEW(&f->arena, double, instant.fit->count);
  tp_cloud_scatter(instant.cloud, 1, field.pressure, values);
  tp_pressure_destroy(pressure);
  tp_instant_release(&instant);
  return values;
}

/* Relative, about the mean, and without the ghosts. */
static double pressure_error(const study *s, tp_index frame, const double *pressure) {
  double sums[2] = {0}, squares[2] = {0}, count = 0;
  for (size_t i = 0; i < s->particles.count; i++) {
    const double exact = 2 * eddy_state_at(s->particles.network->cloud->frame.dimension,
                                           &s->particles.positions[3 * i], s->footage.times[frame])
                                 .pressure;
    const double parts[2] = {pressure[i] - exact, exact};
    for (int j = 0; j < 2 && s->particles.track_ids[i] < EDDY_GHOST; j++) {
      sums[j] += parts[j];
      squares[j] += parts[j] * parts[j];
      count += j;
    }
  }
  return sqrt((squares[0] - sums[0] * sums[0] / count) / (squares[1] - sums[1] * sums[1] / count));
}

/* Returns how many times smaller the pressure's error is than that of one instant. */
static double check_fields(fixture *f, const eddy_recipe *recipe, double largest_error) {
  study s = begin(f, recipe);
  const tp_index frame = recipe->frame_count / 2;
  assert_ok(f->context, try_frame(f, &s, frame));
  assert_near(tp_context_number(f->context, "AssimilatedShare"), 1, 0);
  const double error = pressure_error(&s, frame, s.values.pressure);
  assert_between(tp_context_number(f->context, "RelativeUncertainty") / error, 1 / 3.0, 3);
  assert_between(error, 0, largest_error);
  const double gain = pressure_error(&s, frame, single_instant_pressure(f, &s, frame)) / error;

  const double middle = recipe->size / 2, z = recipe->dimension == 3 ? middle : 0;
  const double points[] = {middle, middle, z, middle + 1, middle - 1, z, -100, 0, 0};
  const tp_assimilated_values probed = tp_values_allocate(&f->arena, 3);
  assert_ok(f->context, tp_assimilation_evaluate(f->context, s.assimilation, 3, points, &probed));
  /* The eddies' speed and vorticity are about 1.5. */
  for (size_t i = 0; i < 2; i++) {
    const eddy_state exact =
        eddy_state_at(recipe->dimension, &points[3 * i], s.footage.times[frame]);
    assert_between(sqrt(tp_distance_squared(exact.velocity, &probed.velocities[3 * i])), 0, 0.15);
    assert_between(sqrt(tp_distance_squared(exact.vorticity, &probed.vorticity[3 * i])), 0, 0.3);
  }
  assert_true(isnan(probed.pressure[2]) && probed.regions[2] == TP_NONE);
  tp_assimilation_destroy(s.assimilation);
  return gain;
}

static void sparse_tracks_with_gaps_and_ghosts_beat_one_instant(void **state) {
  eddy_recipe recipe = SPARSE;
  recipe.ghosts = 0.02;
  assert_between(check_fields(*state, &recipe, 0.25), 2, INFINITY);
}

static void three_particles_to_a_wavelength_give_a_3d_flow(void **state) {
  check_fields(*state, &(eddy_recipe){3, 21, 12, 200, {1e-3, 1e-3, 3e-3}, .dropouts = 0}, 0.15);
}

static void a_slice_of_a_3d_flow_gives_the_single_instant_result(void **state) {
  fixture *f = *state;
  study s = begin(f, &(eddy_recipe){2, 11, 10, 300, {1e-3, 1e-3}, .sliced = true});
  assert_ok(f->context, try_frame(f, &s, 5));
  assert_true(has_warning(f->context, "slice of a 3D flow"));
  assert_near(tp_context_number(f->context, "AssimilatedShare"), 0, 0);
  assert_memory_equal(s.values.pressure, single_instant_pressure(f, &s, 5),
                      s.particles.count * sizeof(double));
  tp_assimilation_destroy(s.assimilation);
}

static void a_frame_depends_on_neither_the_order_of_steps_nor_the_threads(void **state) {
  fixture *f = *state;
  eddy_recipe recipe = SPARSE;
  recipe.frame_count = 41;
  study direct = begin(f, &recipe), stepped = begin(f, &recipe);
  direct.options.effort = stepped.options.effort = 0.1;
  tp_context_set_threads(f->context, 1);
  assert_ok(f->context, try_frame(f, &direct, 15));
  assert_near(tp_context_number(f->context, "AssimilatedShare"), 1, 1e-12);
  tp_context_set_threads(f->context, 2);
  assert_ok(f->context, try_frame(f, &stepped, 40));
  assert_ok(f->context, try_frame(f, &stepped, 16));
  assert_ok(f->context, try_frame(f, &stepped, 15));
  assert_true(isnan(tp_context_number(f->context, "AssimilateSeconds")));
  for (size_t i = 0; i < direct.particles.count; i++) {
    assert_near(stepped.values.pressure[i], direct.values.pressure[i], 1e-6);
  }

  /* A new reference needs no new fit, and holds on a probe as at the particles. */
  stepped.options.reference = (tp_reference){TP_REFERENCE_POINT, {12, 12, 0}, 100, 0, false};
  assert_ok(f->context, try_frame(f, &stepped, 15));
  assert_true(isnan(tp_context_number(f->context, "AssimilateSeconds")));
  assert_ok(f->context, tp_assimilation_evaluate(f->context, stepped.assimilation, 1,
                                                 stepped.options.reference.point, &stepped.values));
  assert_near(stepped.values.pressure[0], 100, 1e-3);
  tp_assimilation_destroy(direct.assimilation);
  tp_assimilation_destroy(stepped.assimilation);
}

static bool stop_midway(void *user, const char *stage, double fraction) {
  (void)user;
  return strcmp(stage, "Assimilate") != 0 || fraction < 0.01;
}

static void a_cancelled_or_incomplete_request_gives_no_result(void **state) {
  fixture *f = *state;
  study s = begin(f, &SPARSE);
  assert_refused(f->context, tp_assimilation_focus(f->context, s.assimilation, 21), "no frame 21");
  assert_refused(
      f->context,
      tp_assimilation_solve(f->context, s.assimilation, NULL, NULL, 0, &s.options, &s.particles),
      "Frames are missing");
  tp_context_set_progress(f->context, stop_midway, NULL);
  assert_int_equal(try_frame(f, &s, 10), TP_CANCELLED);
  assert_refused(f->context,
                 tp_assimilation_evaluate(f->context, s.assimilation, 0, NULL, &s.values),
                 "no solution");
  s.options.effort = NAN;
  assert_refused(f->context, try_frame(f, &s, 10), "Effort");
  tp_assimilation_destroy(s.assimilation);
}

static void a_box_that_cannot_fit_is_refused_with_an_estimate(void **state) {
  fixture *f = *state;
  study s = begin(f, &SPARSE);
  for (tp_index frame = 0; frame < SPARSE.frame_count; frame++) {
    const tp_raw_frame *raw = &s.footage.frames[frame];
    for (size_t i = 0; i < raw->count; i++) {
      raw->positions[3 * i] += raw->ids[i] % 2 ? 1e5 : 0;
      raw->positions[3 * i + 1] += raw->ids[i] % 3 ? 1e5 : 0;
    }
  }
  assert_refused(f->context, try_frame(f, &s, 10), "GB are available");
  tp_assimilation_destroy(s.assimilation);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(sparse_tracks_with_gaps_and_ghosts_beat_one_instant),
      TEST(three_particles_to_a_wavelength_give_a_3d_flow),
      TEST(a_slice_of_a_3d_flow_gives_the_single_instant_result),
      TEST(a_frame_depends_on_neither_the_order_of_steps_nor_the_threads),
      TEST(a_cancelled_or_incomplete_request_gives_no_result),
      TEST(a_box_that_cannot_fit_is_refused_with_an_estimate),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
