#include "grid/cases.h"

#include "base/vector.h"

static void use_noisy_gradients(grid_case *c) {
  grid_case_add_noise(c, 0.3, 1, c->gradients);
  c->options.source = TP_GRADIENT_GIVEN;
  c->options.method = TP_GRID_CLASSICAL_POISSON;
}

/* The rise from `a` to `b` that the pressure lacks, by the trapezoid rule along `axis`. */
static double shortfall(const grid_case *c, size_t a, size_t b, int axis) {
  const double step = c->positions[3 * b + axis] - c->positions[3 * a + axis];
  return step * (c->gradients[3 * a + axis] + c->gradients[3 * b + axis]) / 2 -
         (c->result.pressure[b] - c->result.pressure[a]);
}

static void noisy_gradients_satisfy_equations_12_and_18(void **state) {
  grid_case *c = grid_case_create(*state, 2, LAYOUT_UNIFORM, false, 16);
  use_noisy_gradients(c);
  assert_ok(c->f->context, grid_case_solve(c));
  const size_t across = c->grid.size[0], rows = c->grid.size[1];
  const double *spacing = c->grid.spacing;
  for (size_t j = 1; j + 1 < rows; j++) {
    assert_near(shortfall(c, j * across, j * across + 1, 0), 0, 1e-5);
    for (size_t at = j * across + 1; at + 1 < (j + 1) * across; at++) {
      const double along_x = shortfall(c, at, at + 1, 0) + shortfall(c, at, at - 1, 0);
      const double along_y = shortfall(c, at, at + across, 1) + shortfall(c, at, at - across, 1);
      assert_near(spacing[1] / spacing[0] * along_x + spacing[0] / spacing[1] * along_y, 0, 1e-5);
    }
  }
}

static void exact_flows_converge_also_in_corners_and_round_holes(void **state) {
  for (int dimension = 2; dimension <= 3; dimension++) {
    double errors[2];
    for (int k = 0; k < 2; k++) {
      grid_case *c = grid_case_create(*state, dimension, LAYOUT_STRETCHED, false, 12 << k);
      c->options.source = TP_GRADIENT_GIVEN;
      c->options.method = TP_GRID_CLASSICAL_POISSON;
      size_t valid = 0;
      for (size_t i = 0; i < c->count; i++) {
        c->gradients[3 * i] = tp_norm(c->positions + 3 * i) < 0.3 ? NAN : c->gradients[3 * i];
        valid += isfinite(c->gradients[3 * i]) != 0;
      }
      errors[k] = grid_case_error(c);
      assert_near(tp_context_number(c->f->context, "PointsUsed"), (double)valid, 0);
    }
    assert_between(log2(errors[0] / errors[1]), 1.7, 2.5);
  }
}

static void meshes_are_refused(void **state) {
  grid_case *c = grid_case_create(*state, 2, LAYOUT_SIMPLICES, false, 8);
  use_noisy_gradients(c);
  assert_refused(c->f->context, grid_case_solve(c), "rectilinear");
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(noisy_gradients_satisfy_equations_12_and_18),
                                     TEST(exact_flows_converge_also_in_corners_and_round_holes),
                                     TEST(meshes_are_refused)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
