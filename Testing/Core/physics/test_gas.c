/* Air turning as a solid body, whose pressure is p₀ (T/T₀)^-3.5, through both of the solvers. */
#include "support.h"

#include "base/vector.h"
#include "trackpressure/grid.h"
#include "trackpressure/surface.h"

static const tp_gas air = {.total_temperature = 300};
static const double rate = 300, at_axis = 1e4;

static double turn(const double *x, double *velocity) {
  tp_cross((double[3]){0, 0, rate}, x, velocity);
  return at_axis * pow(1 - tp_dot(velocity, velocity) / (7 * 287.05 * 300), -3.5);
}

static double grid_error(fixture *f, size_t cells) {
  const size_t side = cells + 1, count = side * side;
  const double step = 2.0 / (double)cells;
  const tp_grid grid = {.size = {side, side, 1}, .origin = {-1, -1}, .spacing = {step, step, 1}};
  double *velocities = TP_NEW(&f->arena, double, 3 * count);
  double *exact = TP_NEW(&f->arena, double, count), error = 0;
  for (size_t i = 0; i < count; i++) {
    const size_t row = i / side;
    exact[i] = turn((double[3]){step * (double)(i % side) - 1, step * (double)row - 1},
                    velocities + 3 * i);
  }
  tp_field_options options = tp_field_options_default();
  options.source = TP_GRADIENT_STEADY_VELOCITY;
  options.gas = air;
  options.reference = (tp_reference){.mode = TP_REFERENCE_POINT, .pressure = at_axis};
  const tp_field_data data = {.frame_count = 1, .frames = {{.velocities = velocities}}};
  const tp_field_result result = {.pressure = TP_NEW(&f->arena, double, count),
                                  .gradients = TP_NEW(&f->arena, double, 3 * count)};
  assert_ok(f->context, tp_field_pressure(f->context, &(tp_field_geometry){.grid = &grid}, &data,
                                          &options, &result));
  for (size_t i = 0; i < count; i++) {
    error = fmax(error, fabs(result.pressure[i] - exact[i]));
  }
  return error / (exact[0] - at_axis);
}

static void a_grid_converges_at_second_order(void **state) {
  const double coarse = grid_error(*state, 20), fine = grid_error(*state, 40);
  assert_between(fine, 0, 0.001);
  assert_near(log2(coarse / fine), 2, 0.1);
}

static void a_surface_follows_a_change_of_the_gas(void **state) {
  enum { COUNT = 1200, CORNERS = 64 };
  fixture *f = *state;
  double *points = random_points(&f->arena, COUNT, 2, 1), velocity[3];
  double *velocities = TP_NEW(&f->arena, double, 3 * COUNT), corners[CORNERS][3] = {0};
  tp_index segments[CORNERS][2];
  for (size_t i = 0; i < COUNT; i++) {
    turn(points + 3 * i, velocities + 3 * i);
    tp_scale(tp_norm(points + 3 * i) < 0.4 ? NAN : 1, velocities + 3 * i, velocities + 3 * i);
  }
  for (int i = 0; i < CORNERS; i++) {
    corners[i][0] = 0.4 * cos(2 * M_PI * i / CORNERS);
    corners[i][1] = 0.4 * sin(2 * M_PI * i / CORNERS);
    segments[i][0] = i;
    segments[i][1] = (i + 1) % CORNERS;
  }
  const tp_surface_input input = {.count = COUNT,
                                  .positions = points,
                                  .data = {.velocities = velocities},
                                  .source = TP_GRADIENT_STEADY_VELOCITY,
                                  .wall = {CORNERS, corners[0], 0, NULL, CORNERS, segments[0]}};
  tp_surface *surface;
  assert_ok(f->context, tp_surface_create(f->context, &input, &surface));
  tp_surface_options options = tp_surface_options_default();
  options.fluid.kinematic_viscosity = 0;
  options.estimate_uncertainty = true;
  options.reference = (tp_reference){.mode = TP_REFERENCE_POINT, .point = {0.9, 0.9}};
  options.reference.pressure = turn(options.reference.point, velocity);
  const double exact = turn(corners[0], velocity), range = options.reference.pressure - exact;
  tp_surface_field field;
  assert_ok(f->context, tp_surface_solve(f->context, surface, &options, &field));
  assert_null(field.front_gas.densities);
  options.gas = air;
  for (int binned = 0; binned < 2; binned++) {
    options.method = binned ? TP_SURFACE_KERNEL_INTEGRATION : TP_SURFACE_NETWORK;
    assert_ok(f->context, tp_surface_solve(f->context, surface, &options, &field));
    for (int i = 0; i < CORNERS; i++) {
      assert_near(field.front.pressure[i], exact, (binned ? 0.02 : 0.005) * range);
      assert_between(field.front.uncertainty[i], 0, 0.02 * range);
      assert_near(field.front_gas.mach_numbers[i], 0.35, 0.15);
    }
  }
  tp_surface_destroy(surface);
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(a_grid_converges_at_second_order),
                                     TEST(a_surface_follows_a_change_of_the_gas)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
