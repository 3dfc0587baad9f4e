#include "support.h"

#include "trackpressure/probe.h"

enum { COUNT = 2000 };

static double *nodes_of(fixture *f, const tp_probe_box *box, tp_probe_grid *grid) {
  assert_ok(f->context, tp_probe_grid_over(f->context, box, 13, grid));
  double *points = TP_NEW(&f->arena, double, 3 * grid->count);
  tp_probe_grid_points(grid, points);
  return points;
}

/* Frames that fill x from -1 to 1 and from 0 to 2, after one of three particles. */
static tp_probe_box drifting_box(fixture *f) {
  tp_probe_survey *survey = NULL;
  assert_ok(f->context, tp_probe_survey_create(f->context, &survey));
  double *points = random_points(&f->arena, COUNT, 3, 1);
  assert_ok(f->context, tp_probe_survey_add(f->context, survey, 0, points));
  assert_ok(f->context, tp_probe_survey_add(f->context, survey, 3, points));
  points[0] = 9999;
  points[3] = NAN;
  assert_ok(f->context, tp_probe_survey_add(f->context, survey, COUNT, points));
  for (int i = 0; i < COUNT; i++) {
    points[3 * i] += 1;
  }
  assert_ok(f->context, tp_probe_survey_add(f->context, survey, COUNT, points));
  tp_probe_box box;
  assert_ok(f->context, tp_probe_survey_box(f->context, survey, &box));
  tp_probe_survey_destroy(survey);
  return box;
}

static void a_drifting_cloud_keeps_one_grid_and_one_level(void **state) {
  fixture *f = *state;
  const tp_probe_box box = drifting_box(f);
  tp_probe_grid grid;
  const double *points = nodes_of(f, &box, &grid);
  assert_int_equal(grid.count, 13 * 9 * 9);
  assert_near(points[0], -1, 0.01);
  assert_near(points[3 * grid.count - 3], 2, 0.01);
  double *pressure = TP_NEW(&f->arena, double, grid.count);
  tp_index *regions = TP_NEW(&f->arena, tp_index, grid.count);
  for (int frame = 0; frame < 2; frame++) {
    for (size_t i = 0; i < grid.count; i++) {
      regions[i] = fabs(points[3 * i] - frame) < 1.1 ? 0 : TP_NONE;
      pressure[i] = regions[i] == 0 ? points[3 * i] - frame : NAN;
    }
    double at_particles[] = {0.75 - frame, 5};
    assert_ok(f->context,
              tp_probe_grid_zero_mean(
                  f->context, &grid, &(tp_regional_pressure){grid.count, pressure, regions},
                  &(tp_regional_pressure){2, at_particles, (tp_index[]){0, 1}}));
    assert_near(pressure[7], 0.25, 0.01);
    assert_near(at_particles[0], 0.25, 0.01);
    assert_near(at_particles[1], 5, 0);
  }
}

static void bounds_are_flattened_onto_a_tilted_sheet(void **state) {
  fixture *f = *state;
  double *sheet = random_points(&f->arena, COUNT, 3, 2);
  for (int i = 0; i < COUNT; i++) {
    sheet[3 * i + 1] = 3 + 0.5 * sheet[3 * i];
  }
  tp_cloud *cloud = NULL;
  assert_ok(
      f->context,
      tp_cloud_create(f->context, &(tp_cloud_input){.count = COUNT, .positions = sheet}, &cloud));
  tp_probe_box box;
  assert_refused(f->context,
                 tp_probe_box_of_bounds(f->context, (double[]){0, 1, 0, 1, 1, 0}, cloud, &box),
                 "enclose nothing");
  assert_ok(f->context,
            tp_probe_box_of_bounds(f->context, (double[]){0, 1, 0, 9, -1, -0.5}, cloud, &box));
  tp_cloud_destroy(cloud);
  tp_probe_grid grid;
  const double *points = nodes_of(f, &box, &grid);
  assert_int_equal(grid.count, 13 * 7);
  for (size_t i = 0; i < grid.count; i++) {
    assert_near(points[3 * i + 1], 3 + 0.5 * points[3 * i], 1e-9);
    assert_between(points[3 * i + 2], -1, -0.5 + 1e-12);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(a_drifting_cloud_keeps_one_grid_and_one_level),
                                     TEST(bounds_are_flattened_onto_a_tilted_sheet)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
