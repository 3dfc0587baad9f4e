#include "clouds.h"

#include "base/random.h"
#include "base/vector.h"

/* `count` points in the cube [-1, 1], then `others` in the one `shift` further along x. */
static tp_cloud_input two_cubes(fixture *f, int dimension, size_t count, size_t others,
                                double shift) {
  double *x = random_points(&f->arena, count + others, dimension, count + others);
  for (size_t i = count; i < count + others; i++) {
    x[3 * i] += shift;
  }
  return (tp_cloud_input){.count = count + others, .positions = x};
}

static void separated_clouds_are_two_regions(void **state) {
  fixture *f = *state;
  for (int trial = 0; trial < 8; trial++) {
    const int dimension = 2 + trial % 2;
    const size_t count = 1500, others = (size_t[4]){1500, 1499, 200, 1500}[trial / 2];
    const double shift = (double[4]){3.2, 4, 6, 2000}[trial / 2];
    const tp_cloud_input input = two_cubes(f, dimension, count, others, shift);
    tp_network *network = network_of(f, &input, TP_ENGINE_AUTOMATIC);
    assert_int_equal(linked_region_count(&f->arena, network), 2);
    assert_int_equal(network->isolated_count + network->cloud->far_count, 0);
    assert_true(network->gap_link_count > 0);
    assert_between(total_cell_volume(network) / (2 << dimension), 0.85, 1);
    for (size_t i = 0; i < (dimension + 1) * network->simplex_count; i++) {
      const tp_index first = network->simplices[i - i % (dimension + 1)];
      assert_int_equal(input_point(&input, network, network->simplices[i])[0] > 1,
                       input_point(&input, network, first)[0] > 1);
    }
    discard_network(network);
  }
}

static void uneven_seeding_is_no_gap(void **state) {
  fixture *f = *state;
  for (int trial = 0; trial < 10; trial++) {
    const int dimension = 2 + trial % 2, kind = trial / 2;
    const tp_cloud_input input = two_cubes(f, dimension, 4000, (size_t[5]){400, 40}[kind], 2);
    double *x = (double *)input.positions;
    tp_random random = tp_random_start(1, trial);
    for (size_t i = 0; kind >= 2 && i < 3 * input.count; i++) {
      const double normal = (int)(i % 3) < dimension ? tp_random_normal(&random) : 0;
      x[i] = (double[3]){normal, x[i] * x[i] * x[i], i < 900 ? x[i] : 0.04 * normal}[kind - 2];
    }
    tp_network *network = network_of(f, &input, TP_ENGINE_AUTOMATIC);
    assert_int_equal(linked_region_count(&f->arena, network), 1);
    assert_int_equal(network->isolated_count + network->cloud->far_count, 0);
    double filled = 0;
    for (size_t s = 0; s < network->simplex_count; s++) {
      filled += simplex_volume(network, s);
    }
    assert_near(filled / total_cell_volume(network), 1, 0.04);
    discard_network(network);
  }
}

static void strays_leave_the_rest_of_the_network_as_it_was(void **state) {
  fixture *f = *state;
  for (int dimension = 2; dimension <= 3; dimension++) {
    tp_cloud_input input = two_cubes(f, dimension, 2000, 6, 0);
    double *strays = (double *)input.positions + 6000;
    for (int s = 0; s < 6; s++) {
      tp_normalize(strays + 3 * s);
      tp_scale(4 + 3 * s, strays + 3 * s, strays + 3 * s);
    }
    tp_network *with = network_of(f, &input, TP_ENGINE_AUTOMATIC);
    input.count = 2000;
    tp_network *without = network_of(f, &input, TP_ENGINE_AUTOMATIC);
    assert_int_equal(with->isolated_count + with->cloud->far_count, 6);
    assert_int_equal(with->link_count, without->link_count);
    assert_near(total_cell_volume(with), total_cell_volume(without), 1e-12);
    tp_network_report(f->context, with);
    assert_near(tp_context_number(f->context, "PointsIsolated"), 6, 0);
    discard_network(with);
    discard_network(without);
  }
}

static void a_hole_stays_empty(void **state) {
  fixture *f = *state;
  for (int dimension = 2; dimension <= 3; dimension++) {
    tp_cloud_input input = two_cubes(f, dimension, 6000, 0, 0);
    bool *usable = TP_NEW(&f->arena, bool, input.count);
    for (size_t i = 0; i < input.count; i++) {
      usable[i] = tp_norm(input.positions + 3 * i) > 0.6;
    }
    input.usable = usable;
    tp_network *network = network_of(f, &input, TP_ENGINE_AUTOMATIC);
    const double hole = dimension == 3 ? 4 * M_PI / 3 * pow(0.6, 3) : M_PI * 0.36;
    assert_near(total_cell_volume(network), (1 << dimension) - hole, 0.15 * hole);
    for (size_t i = 0; i < (dimension + 1) * network->simplex_count; i++) {
      double middle[3];
      tp_add_scaled(input_point(&input, network, network->simplices[i]), 1,
                    input_point(&input, network, network->simplices[i - i % (dimension + 1)]),
                    middle);
      assert_true(tp_norm(middle) / 2 > 0.45);
    }
    discard_network(network);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(separated_clouds_are_two_regions),
      TEST(uneven_seeding_is_no_gap),
      TEST(strays_leave_the_rest_of_the_network_as_it_was),
      TEST(a_hole_stays_empty),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
