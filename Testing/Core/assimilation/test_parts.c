#include "support.h"

#include <string.h>

#include "assimilation/eddies.h"
#include "assimilation/schedule.h"
#include "assimilation/variation.h"
#include "base/random.h"
#include "base/vector.h"

typedef double (*field_formula)(int component, const double *x);

typedef struct {
  const tp_fourier *box;
  field_formula formula;
} formula_field;

static void formula_plane(const void *user, int field, size_t offset, float *plane) {
  const formula_field *f = user;
  const tp_fourier *box = f->box;
  for (size_t i = 0; i < box->plane; i++) {
    const size_t at[3] = {i / box->row, i % box->row, offset / box->plane};
    double x[3];
    for (int axis = 0; axis < 3; axis++) {
      x[axis] = box->lengths[axis] * (double)at[axis] / box->size[axis];
    }
    plane[i] = (float)f->formula(field, x);
  }
}

/* The largest difference from `formula` at random places between the grid's points. */
static double worst_error(tp_arena *arena, const tp_fourier *box, const tp_phasors *spectra,
                          field_formula formula) {
  float *fields = tp_fourier_fields(box, arena, box->dimension);
  tp_fourier_to_grid(box, box->dimension, spectra, fields);
  tp_random random = tp_random_start(1, 0);
  double worst = 0;
  for (int i = 0; i < 100; i++) {
    double x[3] = {0}, values[3];
    for (int axis = 0; axis < box->dimension; axis++) {
      x[axis] = 1 + 4 * tp_random_uniform(&random);
    }
    const tp_grid_sample sample = tp_sample_at(box, x, 0);
    tp_sample_fields(box, box->dimension, fields, 1, &sample, 0, values);
    for (int component = 0; component < box->dimension; component++) {
      worst = tp_max(worst, fabs(values[component] - formula(component, x)));
    }
  }
  return worst;
}

static const double PERIODS[3] = {2 * M_PI, 2 * M_PI, 2 * M_PI};

static double oblique_waves(int component, const double *x) {
  return 0.5 + sin(x[0] - 2 * x[1] + x[2] + component) + cos(x[1] + 0.3);
}

static void a_field_survives_transforms_of_every_radix_and_resampling(void **state) {
  fixture *f = *state;
  for (int dimension = 2; dimension <= 3; dimension++) {
    for (int modes = 3; modes <= 10; modes++) {
      tp_fourier box, fine;
      assert_true(tp_fourier_init(&box, &f->arena, dimension, PERIODS, modes + 0.5, 2));
      assert_true(tp_fourier_init(&fine, &f->arena, dimension, PERIODS, 14.5, 2));
      tp_phasors *spectra = tp_fourier_spectra(&box, &f->arena, dimension);
      tp_phasors *resampled = tp_fourier_spectra(&fine, &f->arena, dimension);
      tp_fourier_from_planes(&box, dimension, formula_plane, &(formula_field){&box, oblique_waves},
                             spectra);
      tp_fourier_resample(&box, spectra, dimension, &fine, resampled);
      assert_between(worst_error(&f->arena, &fine, resampled, oblique_waves), 0, 1e-5);
    }
  }
}

static const double DRIFT[3] = {3, -2, 1}, VISCOSITY = 0.1, SHORT_TIME = 0.02;

static double taylor_green(int component, const double *x) {
  return component == 0   ? sin(x[0]) * cos(x[1]) * cos(x[2])
         : component == 1 ? -cos(x[0]) * sin(x[1]) * cos(x[2])
                          : 0;
}

/* The first term of Taylor and Green's series in time, carried by the drift. */
static double taylor_green_later(int component, const double *point) {
  double x[3];
  tp_add_scaled(point, -SHORT_TIME, DRIFT, x);
  const double rate = component < 2 ? -sin(2 * x[component]) * cos(2 * x[2]) / 8
                                    : (cos(2 * x[0]) + cos(2 * x[1])) * sin(2 * x[2]) / 8;
  return taylor_green(component, x) * exp(-3 * VISCOSITY * SHORT_TIME) + SHORT_TIME * rate;
}

static void a_step_follows_the_taylor_green_vortex(void **state) {
  fixture *f = *state;
  tp_fourier box;
  tp_dynamics dynamics;
  assert_true(tp_fourier_init(&box, &f->arena, 3, PERIODS, 9.5, 2));
  assert_true(tp_dynamics_init(&dynamics, &f->arena, &box, DRIFT, VISCOSITY, SHORT_TIME));
  tp_phasors *velocity = tp_fourier_spectra(&box, &f->arena, 3);
  tp_fourier_from_planes(&box, 3, formula_plane, &(formula_field){&box, taylor_green}, velocity);
  tp_dynamics_advance(&dynamics, tp_fourier_spectra(&box, &f->arena, 3), velocity,
                      tp_fourier_fields(&box, &f->arena, 3 * TP_STAGES));
  /* Advection contributes 5e-3. */
  assert_between(worst_error(&f->arena, &box, velocity, taylor_green_later), 0, 1.5e-4);
}

static double product(size_t count, const tp_floats *a, const tp_floats *b) {
  double sum = 0;
  for (size_t i = 0; i < count * TP_FLOATS; i++) {
    sum += (double)a[i / TP_FLOATS][i % TP_FLOATS] * b[i / TP_FLOATS][i % TP_FLOATS];
  }
  return sum;
}

/* From a flow that is far from rest, along a direction in each unknown in turn. */
static void compare_with_differences(tp_arena *arena, tp_variation *variation, size_t unknowns) {
  size_t count = 0;
  tp_floats *x = tp_variation_unknowns(variation, &count);
  tp_floats *gradient = TP_NEW(arena, tp_floats, count),
            *direction = TP_NEW(arena, tp_floats, count);
  tp_floats *moved = TP_NEW(arena, tp_floats, count);
  tp_random random = tp_random_start(2, 0);
  for (size_t i = 0; i < count * TP_FLOATS; i++) {
    x[i / TP_FLOATS][i % TP_FLOATS] = (float)(0.5 * tp_random_normal(&random));
  }
  tp_variation_cost(variation, x, INFINITY, gradient);
  for (size_t unknown = 0; unknown < unknowns; unknown++) {
    /* The part across x, so that the prior's share, which is easy, does not hide the adjoint's. */
    const size_t size = count / unknowns, first = unknown * size;
    const double along =
        product(size, gradient + first, x + first) / product(size, x + first, x + first);
    for (size_t i = 0; i < count; i++) {
      direction[i] = (gradient[i] - (float)along * x[i]) * (float)(i / size == unknown);
    }
    const double step = 0.1 / sqrt(product(count, direction, direction));
    double costs[2];
    for (int side = 0; side < 2; side++) {
      for (size_t i = 0; i < count; i++) {
        moved[i] = x[i] + (float)(side ? step : -step) * direction[i];
      }
      costs[side] = tp_variation_cost(variation, moved, -INFINITY, NULL);
    }
    assert_near((costs[1] - costs[0]) / (2 * step) / product(count, gradient, direction), 1, 2e-3);
  }
}

static void check_gradient(fixture *f, int dimension) {
  const eddy_recipe recipe = {dimension, 9, 6, 150, {1e-3, 2e-3, 4e-3}, .dropouts = 0.1};
  const tp_footage footage = eddy_footage(&f->arena, &recipe);
  const double corners[] = {3, 1, 0, 3, 5, 0, 3, 3, 5};
  const tp_wall_mesh plate = {
      3, corners, dimension == 3, (tp_index[]){0, 1, 2}, dimension == 2, (tp_index[]){0, 1}};
  tp_instant instant;
  tp_survey survey;
  tp_setting setting;
  tp_paths paths;
  assert_ok(f->context, tp_instant_init(f->context, &footage, 4, &plate, &instant));
  assert_ok(f->context, tp_survey_take(f->context, &instant, &survey));
  assert_ok(f->context, tp_setting_init(f->context, &f->arena, &footage, 0, 9, instant.cloud,
                                        &survey, 3, &setting));
  assert_ok(f->context, tp_setting_line_walls(f->context, &f->arena, &setting));
  assert_true(setting.wall_point_count > 0);
  assert_ok(f->context,
            tp_paths_init(f->context, &f->arena, &footage, 0, 9, &survey, &setting, 0.1, &paths));
  /* With room for the stages of only some steps, so that the others are repeated. */
  const double room = dimension == 3 ? 1.5e6 : 1e5;
  const tp_evidence evidence = {&survey, &setting, &paths, 0.02, 150, paths.times[8], 8, room};
  const tp_error_model errors = {{1e-3, 2e-3, 4e-3}, 0.1, 0.2, 20};
  tp_variation *variation = NULL;
  assert_true(tp_variation_refine(&variation, &evidence, 3, &errors, 2));
  compare_with_differences(&f->arena, variation, TP_FORCE_KNOTS + 3);
  tp_variation_destroy(variation);
  tp_kdtree_destroy(setting.seen);
  tp_instant_release(&instant);
}

static void the_adjoint_gives_the_gradient_in_2d(void **state) {
  check_gradient(*state, 2);
}

static void the_adjoint_gives_the_gradient_in_3d(void **state) {
  check_gradient(*state, 3);
}

static void every_frame_lies_in_its_windows_and_they_fade_gradually(void **state) {
  (void)state;
  for (tp_index frames = 3; frames < 150; frames += 7) {
    for (int turnover = 1; turnover < 40; turnover += 3) {
      const int length = tp_schedule_length(frames, turnover);
      double last = 0;
      for (tp_index frame = 0; frame < frames; frame++) {
        const tp_window_choice choice = tp_schedule_choose(frames, length, frame);
        double total = 0, start = 0;
        for (int i = 0; i < choice.count; i++) {
          assert_between(choice.spans[i].first, 0, frames - length);
          assert_between(frame - choice.spans[i].first, 0, length - 1);
          total += choice.weights[i];
          start += choice.weights[i] * choice.spans[i].first;
        }
        assert_near(total, 1, 1e-12);
        assert_between(start - last, 0, 2 + 1e-9);
        last = start;
      }
    }
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(a_field_survives_transforms_of_every_radix_and_resampling),
      TEST(a_step_follows_the_taylor_green_vortex),
      TEST(the_adjoint_gives_the_gradient_in_2d),
      TEST(the_adjoint_gives_the_gradient_in_3d),
      TEST(every_frame_lies_in_its_windows_and_they_fade_gradually),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
