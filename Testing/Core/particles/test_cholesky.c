#include "base/random.h"
#include "particles/cholesky.h"
#include "support.h"

enum { MOST_ROWS = 200, VECTORS = 11 };

/* A lower triangle whose product with its transpose is well conditioned. */
static double *random_factor(fixture *f, int rows, tp_random *random) {
  double *factor = TP_NEW(&f->arena, double, (size_t)(rows * rows));
  for (int column = 0; column < rows; column++) {
    for (int row = column; row < rows; row++) {
      factor[column * rows + row] =
          row == column ? 1 + tp_random_uniform(random) : tp_random_normal(random) / rows;
    }
  }
  return factor;
}

static void load_square(tp_cholesky *c, const double *factor) {
  for (int column = 0; column < c->rows; column++) {
    for (int row = 0; row < c->rows; row++) {
      double sum = row < column ? NAN : 0;
      for (int k = 0; k <= column; k++) {
        sum += factor[k * c->rows + row] * factor[k * c->rows + column];
      }
      c->matrix[column * c->rows + row] = sum;
    }
  }
}

static void check_solutions(fixture *f, tp_cholesky *c, tp_random *random) {
  const int rows = c->rows, stride = rows + 3;
  const double tolerance = c->kernel == TP_CHOLESKY_SINGLE ? 2e-5 : 1e-12;
  const double *factor = random_factor(f, rows, random);
  load_square(c, factor);
  assert_true(tp_cholesky_factor(c));
  double *given = TP_NEW(&f->arena, double, (size_t)(VECTORS * stride));
  for (int i = 0; i < VECTORS * stride; i++) {
    given[i] = tp_random_normal(random);
  }
  double *forward = TP_COPY(&f->arena, double, given, (size_t)(VECTORS * stride));
  double *backward = TP_COPY(&f->arena, double, given, (size_t)rows);
  tp_cholesky_forward(c, VECTORS, forward, stride);
  tp_cholesky_backward(c, backward);
  for (int row = 0; row < rows; row++) {
    assert_near(c->matrix[row * rows + row], factor[row * rows + row], tolerance);
    double sums[VECTORS + 1] = {0};
    for (int k = 0; k < rows; k++) {
      for (int v = 0; v < VECTORS; v++) {
        sums[v] += factor[k * rows + row] * forward[v * stride + k];
      }
      sums[VECTORS] += factor[row * rows + k] * backward[k];
    }
    for (int v = 0; v <= VECTORS; v++) {
      assert_near(sums[v], given[v % VECTORS * stride + row], tolerance);
    }
  }
}

static void every_kernel_recovers_a_known_factor(void **state) {
  fixture *f = *state;
  tp_random random = tp_random_start(1, 0);
  tp_cholesky c = tp_cholesky_create(&f->arena, MOST_ROWS);
  for (int kernel = TP_CHOLESKY_LAPACK; kernel <= TP_CHOLESKY_SINGLE; kernel++) {
    c.kernel = (tp_cholesky_kernel)kernel;
    for (c.rows = 1; tp_cholesky_can_run(c.kernel) && c.rows <= MOST_ROWS;
         c.rows += c.rows < 50 ? 1 : 25) {
      check_solutions(f, &c, &random);
    }
  }
}

static void every_kernel_refuses_an_indefinite_matrix(void **state) {
  fixture *f = *state;
  tp_random random = tp_random_start(2, 0);
  tp_cholesky c = tp_cholesky_create(&f->arena, MOST_ROWS);
  c.rows = 61;
  const double *factor = random_factor(f, c.rows, &random);
  for (int kernel = TP_CHOLESKY_LAPACK; kernel <= TP_CHOLESKY_SINGLE; kernel++) {
    c.kernel = (tp_cholesky_kernel)kernel;
    for (int row = 0; tp_cholesky_can_run(c.kernel) && row < c.rows; row += 10) {
      load_square(&c, factor);
      c.matrix[row * c.rows + row] = -1;
      assert_false(tp_cholesky_factor(&c));
    }
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(every_kernel_recovers_a_known_factor),
                                     TEST(every_kernel_refuses_an_indefinite_matrix)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
