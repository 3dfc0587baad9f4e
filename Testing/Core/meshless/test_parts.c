#include "support.h"

#include "base/random.h"
#include "base/vector.h"
#include "meshless/clusters.h"
#include "meshless/kkt.h"
#include "trackpressure/meshless.h"

static void random_field(const tp_space *space, uint64_t seed, double *coefficients) {
  for (int c = 0; c < space->components; c++) {
    for (size_t i = 0; i < space->term_counts[c]; i++) {
      const tp_mode_term term = space->terms[c][i];
      tp_random random = tp_random_start(seed, term.mode);
      coefficients[term.monomial * TP_LANES + c] += term.factor * tp_random_normal(&random);
    }
  }
}

static void spaces_are_complete_and_free_of_divergence_or_curl(void **state) {
  fixture *f = *state;
  const int degree = 5;
  for (int dimension = 2; dimension <= 3; dimension++) {
    tp_space spaces[2];
    tp_jet jets[2];
    const double x[3] = {0.3, -0.5, dimension == 3 ? 0.4 : 0};
    for (int i = 0; i < 2; i++) {
      assert_ok(f->context, tp_space_create(f->context, &f->arena,
                                            i ? TP_FIELD_IRROTATIONAL : TP_FIELD_SOLENOIDAL,
                                            dimension, degree, spaces + i));
      double *coefficients = TP_NEW(&f->arena, double, spaces[i].monomial_count *TP_LANES);
      random_field(spaces + i, 1, coefficients);
      tp_polynomial_jet(dimension, degree, coefficients, x, jets + i);
      assert_true(tp_norm(jets[i].gradient[0]) > 1);
    }
    assert_int_equal(spaces[0].mode_count, dimension * tp_monomial_count(dimension, degree) -
                                               tp_monomial_count(dimension, degree - 1));
    assert_int_equal(spaces[1].mode_count, tp_monomial_count(dimension, degree + 1) - 1);
    assert_near(jets[0].gradient[0][0] + jets[0].gradient[1][1] + jets[0].gradient[2][2], 0, 1e-10);
    for (int i = 0; i < 3; i++) {
      assert_near(jets[1].gradient[i][(i + 1) % 3], jets[1].gradient[(i + 1) % 3][i], 1e-10);
    }
  }
}

static void horners_rule_agrees_with_the_monomials(void **state) {
  fixture *f = *state;
  for (int dimension = 2; dimension <= 3; dimension++) {
    const int degree = 6, count = tp_monomial_count(dimension, degree);
    const double *coefficients = random_points(&f->arena, 2 * count, 3, 5);
    const double x[3] = {0.7, -0.2, dimension == 3 ? 0.5 : 0};
    double *row = TP_NEW(&f->arena, double, count), laplacian = 0;
    tp_jet jet;
    tp_polynomial_jet(dimension, degree, coefficients, x, &jet);
    for (int axis = 0; axis < dimension; axis++) {
      double sums[3] = {0};
      for (int order = 0; order < 3; order++) {
        tp_monomials(dimension, degree, x, axis, order, row);
        for (int i = 0; i < count; i++) {
          sums[order] += row[i] * coefficients[i * TP_LANES + 1];
        }
      }
      assert_near(jet.value[1], sums[0], 1e-12);
      assert_near(jet.gradient[1][axis], sums[1], 1e-12);
      laplacian += sums[2];
    }
    assert_near(jet.laplacian[1], laplacian, 1e-11);
  }
}

static tp_gaussians place_basis(fixture *f, int dimension, const tp_meshless_options *options) {
  const size_t count = 600;
  tp_sites sites = {.dimension = dimension, .count = count};
  sites.points = random_points(&f->arena, count, dimension, 3);
  tp_kdtree *tree;
  assert_ok(f->context, tp_kdtree_create(f->context, count, sites.points, &tree));
  sites.tree = tree;
  tp_constraint wall = {.point = {1, 0, 0}};
  tp_gaussians basis;
  const tp_cluster_plan plan = {&sites, 1, &wall, options, NULL};
  assert_ok(f->context, tp_place_gaussians(f->context, &f->arena, &plan, &basis));
  tp_kdtree_destroy(tree);
  return basis;
}

static void clusters_and_shapes_follow_the_papers_rules(void **state) {
  tp_meshless_options options = tp_meshless_options_default();
  options.dense =
      (tp_dense_options){.cluster_sizes = {6, 10}, .overlap = 0.7, .largest_shape_factor = 1e3};
  tp_gaussians basis = place_basis(*state, 2, &options);
  assert_int_equal(basis.count, 3 + 100 + 10 + 1);
  assert_near(basis.centres[3 * 110], 1, 0);
  for (size_t k = 100; k < 110; k++) {
    double nearest = INFINITY;
    for (size_t j = 100; j < 110; j++) {
      const double square = tp_distance_squared(basis.centres + 3 * k, basis.centres + 3 * j);
      nearest = j == k ? nearest : tp_min(nearest, square);
    }
    assert_near(exp(-basis.shapes[k] * basis.shapes[k] * nearest), 0.7, 1e-12);
  }
  options.dense.largest_shape_factor = 2;
  basis = place_basis(*state, 2, &options);
  for (size_t k = 0; k < basis.gaussian_count; k++) {
    assert_between(basis.shapes[k], 0.1, 2);
  }
}

static void gaussian_derivatives_match_differences(void **state) {
  fixture *f = *state;
  tp_meshless_options options = tp_meshless_options_default();
  options.dense.cluster_sizes[0] = 10;
  options.polynomial_degree = 3;
  for (int dimension = 2; dimension <= 3; dimension++) {
    const tp_gaussians basis = place_basis(f, dimension, &options);
    const double *weights = random_points(&f->arena, basis.count, 3, 8), step = 1e-4;
    double laplacian = 0;
    tp_jet jet, sides[2];
    tp_gaussians_jet(&basis, 1, weights, (double[3]){0.1, 0.2, 0}, &jet);
    for (int axis = 0; axis < dimension; axis++) {
      for (int side = 0; side < 2; side++) {
        double x[3] = {0.1, 0.2, 0};
        x[axis] += side ? step : -step;
        tp_gaussians_jet(&basis, 1, weights, x, sides + side);
      }
      assert_near(jet.gradient[0][axis], (sides[1].value[0] - sides[0].value[0]) / 2 / step, 1e-5);
      laplacian += (sides[1].value[0] - 2 * jet.value[0] + sides[0].value[0]) / step / step;
    }
    assert_near(jet.laplacian[0], laplacian, 1e-4);
  }
}

/* The point nearest to (1, 2, 3) in the plane x + y + z = 3, stated up to three times. */
static void redundant_constraints_are_harmless(void **state) {
  fixture *f = *state;
  for (size_t repeats = 1; repeats <= 3; repeats++) {
    double a[9] = {1, 0, 0, 0, 1, 0, 0, 0, 1}, b[9] = {1, 1, 1, 1, 1, 1, 2, 2, 2};
    double b1[3] = {1, 2, 3}, b2[3] = {3, 3, 6}, weights[3];
    assert_ok(f->context,
              tp_kkt_solve(f->context, &(tp_kkt){3, repeats, a, b, b1, b2, 0}, 1e-12, weights));
    for (int i = 0; i < 3; i++) {
      assert_near(weights[i], i, 1e-9);
    }
  }
}

static void missing_accelerations_never_make_a_flow_steady(void **state) {
  fixture *f = *state;
  const double missing[3] = {NAN, NAN, NAN}, vector[3] = {1, 2, 3};
  tp_meshless_data data = {.velocities = vector, .accelerations = missing};
  tp_gradient_source source = TP_GRADIENT_AUTOMATIC;
  assert_refused(f->context, tp_meshless_source(f->context, 1, &data, &source, NULL),
                 "no finite value");
  data.snapshots[0] = (tp_meshless_snapshot){1, vector, vector, 0.1, NULL};
  source = TP_GRADIENT_AUTOMATIC;
  assert_ok(f->context, tp_meshless_source(f->context, 1, &data, &source, NULL));
  assert_int_equal(source, TP_GRADIENT_TIME_RESOLVED_VELOCITY);
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(spaces_are_complete_and_free_of_divergence_or_curl),
                                     TEST(horners_rule_agrees_with_the_monomials),
                                     TEST(clusters_and_shapes_follow_the_papers_rules),
                                     TEST(gaussian_derivatives_match_differences),
                                     TEST(redundant_constraints_are_harmless),
                                     TEST(missing_accelerations_never_make_a_flow_steady)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
