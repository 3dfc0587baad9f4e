#include "support.h"

#include "base/vector.h"
#include "trackpressure/flows.h"

enum { FLOW_COUNT = TP_FLOW_STOKES_LAYER + 1 };

/* Scales that differ from 1 and from each other, and a viscosity that matters. */
static tp_flow scaled_flow(tp_flow_kind kind) {
  tp_flow flow = tp_flow_default(kind);
  flow.size = 0.7;
  flow.speed = 1.9;
  const bool inviscid = kind == TP_FLOW_HILL_VORTEX || kind == TP_FLOW_GAUSSIAN_VORTEX;
  flow.fluid = (tp_fluid){3.1, inviscid ? 0 : 0.4};
  return flow;
}

static tp_flow_state shifted(const tp_flow *flow, const double *point, double time, int axis,
                             double step) {
  double x[4] = {point[0], point[1], point[2], time};
  x[axis] += step;
  return tp_flow_evaluate(flow, x, x[3]);
}

/* Every derivative here is a difference of velocities or pressures. */
static void check_equations(const tp_flow *flow, const double *point, double time) {
  const tp_flow_state at = tp_flow_evaluate(flow, point, time);
  const double h = 2e-5, density = flow->fluid.density;
  const double tolerance = 2e-4 * (1 + tp_norm(at.acceleration));
  double divergence = 0, acceleration[3] = {0}, laplacian[3] = {0};
  for (int j = 0; j < 4; j++) {
    const tp_flow_state ahead = shifted(flow, point, time, j, h),
                        behind = shifted(flow, point, time, j, -h);
    for (int i = 0; i < 3; i++) {
      const double slope = (ahead.velocity[i] - behind.velocity[i]) / (2 * h);
      acceleration[i] += slope * (j < 3 ? at.velocity[j] : 1);
      if (j < 3) {
        assert_near(at.velocity_gradient[i][j], slope, tolerance);
        laplacian[i] += (ahead.velocity[i] - 2 * at.velocity[i] + behind.velocity[i]) / (h * h);
        divergence += i == j ? slope : 0;
      }
    }
    if (j < 3) {
      assert_near(at.pressure_gradient[j], (ahead.pressure - behind.pressure) / (2 * h), tolerance);
    }
  }
  assert_near(divergence, 0, tolerance);
  for (int i = 0; i < 3; i++) {
    const double inertia = flow->kind == TP_FLOW_STOKES_SPHERE ? 0 : acceleration[i];
    assert_near(at.acceleration[i], acceleration[i], tolerance);
    assert_near(at.pressure_gradient[i] / density,
                flow->fluid.kinematic_viscosity * laplacian[i] - inertia, tolerance);
  }
}

static void every_flow_obeys_navier_stokes(void **state) {
  fixture *f = *state;
  for (int kind = 0; kind < FLOW_COUNT; kind++) {
    const tp_flow flow = scaled_flow(kind);
    tp_sampling sampling = tp_sampling_default();
    sampling.count = 400;
    sampling.start_time = 0.13;
    tp_flow_samples *samples = NULL;
    assert_ok(f->context, tp_flow_sample(f->context, &flow, &sampling, 0, &samples));
    for (size_t i = 0; i < samples->count; i++) {
      check_equations(&flow, samples->positions + 3 * i, samples->time);
    }
    if (tp_flow_dimension(kind) == 2) {
      check_equations(&flow, (double[]){0, 0, 0}, 0.1);
    }
    tp_flow_samples_destroy(samples);
  }
}

static void pressure_is_continuous_where_the_formula_changes(void **state) {
  (void)state;
  const tp_flow hill = tp_flow_default(TP_FLOW_HILL_VORTEX),
                vortex = tp_flow_default(TP_FLOW_LAMB_OSEEN);
  const double on_sphere[3] = {0.6, 0, 0.8}, on_circle[3] = {M_SQRT2, 0, 0};
  assert_near(shifted(&hill, on_sphere, 0, 0, 1e-12).pressure,
              shifted(&hill, on_sphere, 0, 0, -1e-12).pressure, 1e-7);
  assert_near(shifted(&vortex, on_circle, 0, 0, 1e-12).pressure,
              shifted(&vortex, on_circle, 0, 0, -1e-12).pressure, 1e-7);
  assert_near(tp_flow_evaluate(&vortex, (double[]){1e4, 0, 0}, 0).pressure, 0, 1e-5);
}

static void area_vector(const tp_flow_samples *wall, size_t triangle, double *area) {
  const tp_index *corner = wall->triangles + 3 * triangle;
  double u[3], v[3];
  tp_subtract(wall->positions + 3 * corner[1], wall->positions + 3 * corner[0], u);
  tp_subtract(wall->positions + 3 * corner[2], wall->positions + 3 * corner[0], v);
  tp_cross(u, v, area);
  tp_scale(0.5, area, area);
}

static double force_on_wall(fixture *f, const tp_flow *flow) {
  tp_flow_samples *wall = NULL;
  assert_ok(f->context, tp_flow_wall(f->context, flow, 0.2, 63, &wall));
  double force = 0, area[3];
  for (size_t i = 0; i < 3 * wall->triangle_count; i++) {
    area_vector(wall, i / 3, area);
    force -= wall->exact_pressures[wall->triangles[i]] * area[2] / 3;
  }
  tp_flow_samples_destroy(wall);
  return force;
}

static void spheres_feel_the_classical_forces(void **state) {
  tp_flow flow = scaled_flow(TP_FLOW_STOKES_SPHERE);
  const double density = flow.fluid.density, radius = flow.size, speed = flow.speed;
  assert_near(force_on_wall(*state, &flow) /
                  (2 * M_PI * density * flow.fluid.kinematic_viscosity * speed * radius),
              1, 3e-3);
  flow.kind = TP_FLOW_ACCELERATING_SPHERE;
  assert_near(force_on_wall(*state, &flow) / (-2 * M_PI / 3 * density * pow(radius * speed, 2)), 1,
              3e-3);
  flow.kind = TP_FLOW_POTENTIAL_SPHERE;
  assert_near(force_on_wall(*state, &flow), 0, 1e-9);
}

static void walls_face_the_fluid_and_move_as_stated(void **state) {
  fixture *f = *state;
  for (int kind = TP_FLOW_STOKES_SPHERE; kind <= TP_FLOW_ACCELERATING_SPHERE; kind++) {
    const tp_flow flow = scaled_flow(kind);
    const double time = 0.5, h = 1e-3;
    tp_flow_samples *walls[3];
    for (int step = 0; step < 3; step++) {
      assert_ok(f->context,
                tp_flow_wall(f->context, &flow, time + (step - 1) * h, 24, &walls[step]));
    }
    const tp_flow_samples *wall = walls[1];
    for (size_t t = 0; t < wall->triangle_count; t++) {
      const size_t at = 3 * (size_t)wall->triangles[3 * t];
      double normal[3], probe[3], slip[3];
      area_vector(wall, t, normal);
      tp_normalize(normal);
      for (int side = -1; side <= 1; side += 2) {
        tp_add_scaled(wall->positions + at, side * 1e-4, normal, probe);
        assert_int_equal(tp_flow_in_fluid(&flow, probe, time), side > 0);
      }
      tp_subtract(wall->exact_velocities + at, wall->velocities + at, slip);
      assert_true(kind == TP_FLOW_SURFACE_HILL ||
                  fabs(tp_dot(slip, normal)) <= 0.15 * tp_norm(slip) + 0.05);
      assert_true(kind != TP_FLOW_STOKES_SPHERE || tp_norm(slip) < 1e-12);
    }
    for (size_t i = 0; i < 3 * wall->count; i++) {
      const double before = walls[0]->positions[i], after = walls[2]->positions[i];
      assert_near(wall->velocities[i], (after - before) / (2 * h), 1e-3);
      assert_near(wall->accelerations[i], (after - 2 * wall->positions[i] + before) / (h * h),
                  0.05);
    }
    for (int step = 0; step < 3; step++) {
      tp_flow_samples_destroy(walls[step]);
    }
  }
}

static void a_neglected_term_is_reported_only_when_it_matters(void **state) {
  fixture *f = *state;
  for (int kind = 0; kind < FLOW_COUNT; kind++) {
    const tp_flow flow = tp_flow_default(kind);
    assert_ok(f->context, tp_flow_check(f->context, &flow));
  }
  assert_int_equal(tp_context_warning_count(f->context), 0);
  tp_flow flow = tp_flow_default(TP_FLOW_STOKES_SPHERE);
  flow.speed = 1;
  assert_ok(f->context, tp_flow_check(f->context, &flow));
  assert_true(has_warning(f->context, "leaves out inertia"));
  flow.fluid.kinematic_viscosity = 0;
  assert_refused(f->context, tp_flow_check(f->context, &flow), "without viscosity");
  flow = tp_flow_default(TP_FLOW_HILL_VORTEX);
  flow.fluid.kinematic_viscosity = 0.1;
  assert_ok(f->context, tp_flow_check(f->context, &flow));
  assert_true(has_warning(f->context, "inviscid"));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(every_flow_obeys_navier_stokes), TEST(pressure_is_continuous_where_the_formula_changes),
      TEST(spheres_feel_the_classical_forces), TEST(walls_face_the_fluid_and_move_as_stated),
      TEST(a_neglected_term_is_reported_only_when_it_matters)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
