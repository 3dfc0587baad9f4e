#include "support.h"

#include "trackpressure/pressure.h"

enum { COUNT = 400, UNMEASURED = 7, MASKED = 11, TWIN = 13 };

/* Solid rotation at 2 rad/s: p = 2 ρ (x² + y²). */
static void values_come_in_the_callers_order(void **state) {
  fixture *f = *state;
  double *positions = random_points(&f->arena, COUNT, 3, 1);
  double accelerations[3 * COUNT], pressure[COUNT], exact[COUNT];
  bool usable[COUNT];
  for (int i = 0; i < COUNT; i++) {
    double *at = positions + 3 * (size_t)i;
    for (int k = 0; k < 3; k++) {
      at[k] = i == TWIN ? positions[k] : at[k];
      accelerations[3 * i + k] = i == UNMEASURED ? NAN : k < 2 ? -4 * at[k] : 0;
    }
    usable[i] = i != MASKED;
    exact[i] = 2 * tp_fluid_default().density * (at[0] * at[0] + at[1] * at[1]);
  }
  const tp_cloud_input input = {.count = COUNT, .positions = positions, .usable = usable};
  const tp_particle_data data = {.accelerations = accelerations};
  assert_ok(f->context, tp_particles_pressure(f->context, &input, &data, NULL, pressure));
  for (int i = 0; i < COUNT; i++) {
    if (i == UNMEASURED || i == MASKED) {
      assert_true(isnan(pressure[i]));
    } else {
      assert_near(pressure[i] - pressure[0], exact[i] - exact[0], 0.1);
    }
  }
  assert_true(has_warning(f->context, "left out"));
}

static void a_failure_leaves_no_numbers(void **state) {
  fixture *f = *state;
  const tp_cloud_input input = {.count = COUNT, .positions = random_points(&f->arena, COUNT, 3, 1)};
  const tp_particle_data data = {.accelerations = input.positions};
  tp_pressure_options options = tp_pressure_options_default();
  options.fluid.density = -1;
  double pressure[COUNT] = {0};
  assert_refused(f->context, tp_particles_pressure(f->context, &input, &data, &options, pressure),
                 "Density");
  assert_true(isnan(pressure[0]) && isnan(pressure[COUNT - 1]));
  assert_refused(f->context, tp_particles_pressure(f->context, &input, &data, NULL, NULL), "NULL");
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(values_come_in_the_callers_order),
                                     TEST(a_failure_leaves_no_numbers)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
