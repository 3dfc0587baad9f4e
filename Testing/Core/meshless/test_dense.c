/* The stages of the dense formulation, each alone on exact data, and then together. */
#include "support.h"

#include "base/random.h"
#include "base/vector.h"
#include "meshless/clusters.h"
#include "meshless/dense_system.h"
#include "trackpressure/meshless.h"

enum { SIDE = 30, RIM = 4 * SIDE };

/* Random nodes in the square from -1 to 1, and constraints round it. */
typedef struct {
  tp_cloud *cloud;
  tp_sites nodes;
  tp_constraint rim[RIM];
  tp_meshless_options options;
  tp_cluster_plan plan;
  tp_gaussians basis;
  tp_index *all;
} square;

static void seed_square(fixture *f, size_t count, square *s) {
  const tp_cloud_input input = {.count = count, .positions = random_points(&f->arena, count, 2, 3)};
  assert_ok(f->context, tp_cloud_create(f->context, &input, &s->cloud));
  s->nodes = (tp_sites){
      .dimension = 2, .count = count, .points = s->cloud->points, .tree = s->cloud->tree};
  for (int i = 0; i < RIM; i++) {
    const int axis = i / SIDE % 2, sign = i < RIM / 2 ? 1 : -1;
    s->rim[i] = (tp_constraint){.weight = INFINITY};
    s->rim[i].point[axis] = s->rim[i].normal[axis] = sign;
    s->rim[i].point[1 - axis] = (2.0 * (i % SIDE) + 1) / SIDE - 1;
  }
  s->options = tp_meshless_options_default();
  s->plan = (tp_cluster_plan){&s->nodes, RIM, s->rim, &s->options, NULL};
  s->all = TP_NEW(&f->arena, tp_index, count);
  for (size_t i = 0; i < count; i++) {
    s->all[i] = (tp_index)i;
  }
}

static void place(fixture *f, square *s) {
  assert_ok(f->context, tp_place_gaussians(f->context, &f->arena, &s->plan, &s->basis));
  assert_int_equal(s->basis.count, tp_planned_count(&s->plan));
}

static void clusters_are_fine_only_where_they_are_wanted(void **state) {
  fixture *f = *state;
  square s;
  seed_square(f, 2000, &s);
  double *sizes = TP_NEW(&f->arena, double, 2000);
  for (size_t i = 0; i < 2000; i++) {
    sizes[i] = s.nodes.points[3 * i] < 0 ? 3 : 27;
  }
  s.plan.sizes = sizes;
  s.plan.constraint_count = 0;
  place(f, &s);
  double counts[2] = {0};
  for (size_t k = 0; k < s.basis.gaussian_count; k++) {
    counts[s.basis.centres[3 * k] >= 0]++;
  }
  /* The coarser levels add half as many again. */
  assert_near(counts[0], 1.5 * 1000 / 3, 40);
  assert_near(counts[1], 1.5 * 1000 / 27, 12);
  tp_cloud_destroy(s.cloud);
}

static void one_remote_constraint_does_not_widen_the_others(void **state) {
  fixture *f = *state;
  square s;
  seed_square(f, 1000, &s);
  s.options.dense.cluster_sizes[0] = 6;
  s.rim[RIM - 1].point[0] = 5;
  place(f, &s);
  const double *shapes = s.basis.shapes + s.basis.gaussian_count - RIM;
  for (int i = 0; i < RIM - 1; i++) {
    assert_between(sqrt(-log(0.88)) / shapes[i] / s.basis.spacing, 0.3, 3);
  }
  tp_cloud_destroy(s.cloud);
}

static void blocks_leave_out_only_what_is_zero(void **state) {
  fixture *f = *state;
  square s;
  seed_square(f, 1000, &s);
  s.options.dense = (tp_dense_options){.cluster_sizes = {6, 10}, .overlap = 0.3};
  place(f, &s);
  const size_t size = 2 * s.basis.count;
  const double *velocities = random_points(&f->arena, 1000, 2, 5), penalty = 0.01;
  const double *w = random_points(&f->arena, size, 3, 6);
  tp_dense_system system = {0};
  assert_ok(f->context, tp_dense_start(f->context, &s.nodes, &s.basis, 2, 0, &system));
  assert_ok(f->context, tp_dense_add_velocities(&system, 1000, s.all, velocities, penalty));
  assert_true(system.part.count < s.basis.count);
  double direct = 0, assembled = 0;
  for (size_t i = 0; i < 1000; i++) {
    tp_jet u;
    tp_gaussians_jet(&s.basis, 2, w, s.nodes.points + 3 * i, &u);
    direct += tp_dot(u.value, u.value) - 2 * tp_dot(u.value, velocities + 3 * i) +
              penalty * pow(u.gradient[0][0] + u.gradient[1][1], 2);
  }
  for (size_t j = 0; j < size; j++) {
    assembled -= 2 * w[j] * system.kkt.b1[j];
    for (size_t i = 0; i <= j; i++) {
      assembled += (i == j ? 1 : 2) * w[i] * w[j] * system.kkt.a[j * size + i];
    }
  }
  assert_near(assembled / direct, 1, 1e-12);
  tp_arena_release(&system.arena);
  tp_cloud_destroy(s.cloud);
}

/* The basis holds the exact field, so only the ridge keeps the fit from it. */
static double misfit_of_strain(fixture *f, const square *s, double penalty) {
  const size_t count = s->nodes.count;
  double *velocities = TP_NEW(&f->arena, double, 3 * count);
  double *weights = TP_NEW(&f->arena, double, 2 * s->basis.count), sum = 0;
  for (size_t i = 0; i < count; i++) {
    velocities[3 * i] = s->nodes.points[3 * i];
    velocities[3 * i + 1] = -s->nodes.points[3 * i + 1];
  }
  tp_dense_system system = {0};
  assert_ok(f->context, tp_dense_start(f->context, &s->nodes, &s->basis, 2, 0, &system));
  assert_ok(f->context, tp_dense_add_velocities(&system, count, s->all, velocities, penalty));
  assert_ok(f->context, tp_kkt_solve(f->context, &system.kkt, 1e-8, weights));
  tp_arena_release(&system.arena);
  for (size_t i = 0; i < count; i++) {
    tp_jet u;
    tp_gaussians_jet(&s->basis, 2, weights, s->nodes.points + 3 * i, &u);
    sum += tp_distance_squared(u.value, velocities + 3 * i);
  }
  return sqrt(sum / (double)count);
}

static void a_penalty_does_not_smooth_a_solenoidal_field(void **state) {
  fixture *f = *state;
  square s;
  seed_square(f, 600, &s);
  s.options.dense = (tp_dense_options){.cluster_sizes = {6, 10}};
  place(f, &s);
  assert_between(misfit_of_strain(f, &s, 1000) / misfit_of_strain(f, &s, 1), 0, 1.5);
  tp_cloud_destroy(s.cloud);
}

static double wave(const double *x, double *gradient) {
  gradient[0] = 3 * cos(3 * x[0]) * exp(x[1]);
  gradient[1] = sin(3 * x[0]) * exp(x[1]);
  gradient[2] = 0;
  return gradient[1];
}

static void both_forms_solve_an_exact_poisson_problem(void **state) {
  fixture *f = *state;
  square s;
  seed_square(f, 1500, &s);
  s.options.dense = (tp_dense_options){.cluster_sizes = {6, 10}};
  place(f, &s);
  double *sources = TP_NEW(&f->arena, double, 1500), *gradients = TP_NEW(&f->arena, double, 4500);
  double *weights = TP_NEW(&f->arena, double, s.basis.count), gradient[3];
  for (size_t i = 0; i < 1500; i++) {
    sources[i] = -8 * wave(s.nodes.points + 3 * i, gradients + 3 * i);
  }
  tp_dense_system system = {0};
  for (int weak = 0; weak < 2; weak++) {
    assert_ok(f->context, tp_dense_start(f->context, &s.nodes, &s.basis, 1, RIM + 1, &system));
    assert_ok(f->context, weak ? tp_dense_add_gradients(&system, 1500, s.all, gradients, NULL)
                               : tp_dense_add_sources(&system, 1500, s.all, sources));
    for (const tp_constraint *c = s.rim; !weak && c < s.rim + RIM; c++) {
      wave(c->point, gradient);
      tp_dense_move_to(&system, c->point);
      tp_dense_constrain_slope(&system, 0, c->normal, tp_dot(gradient, c->normal));
    }
    tp_dense_move_to(&system, (double[3]){0});
    tp_dense_constrain_value(&system, 0, 0);
    assert_ok(f->context, tp_kkt_solve(f->context, &system.kkt, 1e-12, weights));
    for (size_t i = 0; i < 1500; i++) {
      tp_jet p;
      tp_gaussians_jet(&s.basis, 1, weights, s.nodes.points + 3 * i, &p);
      assert_near(p.value[0], wave(s.nodes.points + 3 * i, gradient), 0.005);
    }
  }
  tp_arena_release(&system.arena);
  tp_cloud_destroy(s.cloud);
}

/* Kovasznay's steady flow at Reynolds number 20, in which every term matters. */
static double kovasznay(const double *x, double *velocity) {
  const double decay = 10 - sqrt(100 + 4 * M_PI * M_PI), height = exp(decay * x[0]);
  velocity[0] = 1 - height * cos(2 * M_PI * x[1]);
  velocity[1] = decay / (2 * M_PI) * height * sin(2 * M_PI * x[1]);
  return -height * height / 2;
}

static void a_noisy_viscous_flow_needs_no_tuning_at_any_level(void **state) {
  enum { COUNT = 2500 };
  fixture *f = *state;
  const double ambient = 1e5;
  double *points = random_points(&f->arena, COUNT, 2, 1), *exact = TP_NEW(&f->arena, double, COUNT);
  double *velocities = TP_NEW(&f->arena, double, 3 * COUNT);
  double *pressure = TP_NEW(&f->arena, double, COUNT), error = 0, whole = 0;
  tp_random random = tp_random_start(2, 0);
  for (size_t i = 0; i < COUNT; i++) {
    tp_scale(0.5, points + 3 * i, points + 3 * i);
    exact[i] = ambient + kovasznay(points + 3 * i, velocities + 3 * i);
    velocities[3 * i] += 0.02 * tp_random_normal(&random);
    velocities[3 * i + 1] += 0.02 * tp_random_normal(&random);
  }
  const tp_meshless_data data = {.velocities = velocities,
                                 .tap_count = 1,
                                 .tap_points = (double[3]){0},
                                 .tap_pressures = (double[]){ambient - 0.5}};
  tp_meshless_options options = tp_meshless_options_default();
  options.fluid = (tp_fluid){1, 0.05};
  options.source = TP_GRADIENT_STEADY_VELOCITY;
  options.formulation = TP_MESHLESS_DENSE;
  tp_cloud *cloud;
  tp_network *network;
  tp_meshless *model;
  tp_context *c = f->context;
  assert_ok(c, tp_cloud_create(c, &(tp_cloud_input){.count = COUNT, .positions = points}, &cloud));
  assert_ok(c, tp_network_create(c, cloud, TP_ENGINE_AUTOMATIC, &network));
  assert_ok(c, tp_meshless_create(c, network, &data, &options, &model));
  assert_ok(
      c, tp_meshless_evaluate(c, model, COUNT, NULL, &(tp_meshless_values){.pressure = pressure}));
  for (size_t i = 0; i < COUNT; i++) {
    error += pow(pressure[i] - exact[i], 2);
    whole += pow(exact[i] - ambient, 2);
  }
  assert_between(sqrt(error / whole), 0, 0.04);
  assert_int_equal(tp_context_warning_count(c), 0);
  tp_meshless_destroy(model);
  tp_network_destroy(network);
  tp_cloud_destroy(cloud);
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(clusters_are_fine_only_where_they_are_wanted),
                                     TEST(one_remote_constraint_does_not_widen_the_others),
                                     TEST(blocks_leave_out_only_what_is_zero),
                                     TEST(a_penalty_does_not_smooth_a_solenoidal_field),
                                     TEST(both_forms_solve_an_exact_poisson_problem),
                                     TEST(a_noisy_viscous_flow_needs_no_tuning_at_any_level)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
