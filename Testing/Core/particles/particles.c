#include "particles.h"

#include <string.h>

#include "base/vector.h"

static double *copy_of(fixture *f, const double *values, size_t count) {
  return memcpy(TP_NEW(&f->arena, double, count), values, count * sizeof *values);
}

static tp_pressure_options inviscid_options(void) {
  tp_pressure_options options = tp_pressure_options_default();
  options.fluid = (tp_fluid){1, 0};
  return options;
}

particles particles_of_flow(fixture *f, tp_flow_kind kind, size_t count, double noise) {
  particles p = {.options = inviscid_options()};
  p.options.fluid.kinematic_viscosity = kind == TP_FLOW_STOKES_SPHERE;
  tp_flow flow = tp_flow_default(kind);
  flow.fluid = p.options.fluid;
  tp_sampling sampling = tp_sampling_default();
  sampling.count = count;
  sampling.noise = noise;
  tp_flow_samples *samples;
  assert_ok(f->context, tp_flow_sample(f->context, &flow, &sampling, 0, &samples));
  p.count = samples->count;
  p.positions = copy_of(f, samples->positions, 3 * p.count);
  p.velocities = copy_of(f, samples->velocities, 3 * p.count);
  p.accelerations = copy_of(f, samples->accelerations, 3 * p.count);
  p.exact = copy_of(f, samples->exact_pressures, p.count);
  tp_flow_samples_destroy(samples);
  return p;
}

particles particles_of_quadratic(fixture *f, size_t count, double *positions, double origin,
                                 double size) {
  static const double hessian[3][3] = {{2, 0.5, -1}, {0.5, -1, 0.3}, {-1, 0.3, 0.7}};
  static const double slope[3] = {0.4, -0.8, 0.2}, spin[3] = {0.3, 0.1, 1};
  particles p = {.count = count,
                 .velocities = TP_NEW(&f->arena, double, 3 * count),
                 .accelerations = TP_NEW(&f->arena, double, 3 * count),
                 .exact = TP_NEW(&f->arena, double, count),
                 .options = inviscid_options()};
  p.positions = positions;
  for (size_t i = 0; i < count; i++) {
    double x[3];
    for (int k = 0; k < 3; k++) {
      x[k] = (positions[3 * i + k] - origin) / size;
    }
    tp_cross(spin, x, p.velocities + 3 * i);
    for (int k = 0; k < 3; k++) {
      p.accelerations[3 * i + k] = -(slope[k] + tp_dot(hessian[k], x)) / size;
      p.exact[i] += x[k] * (slope[k] + tp_dot(hessian[k], x) / 2);
    }
  }
  return p;
}

tp_particle_data particles_data(const particles *p) {
  return (tp_particle_data){.velocities = p->velocities,
                            .accelerations = p->accelerations,
                            .acceleration_uncertainties = p->uncertainties,
                            .uncertainty_components = 1,
                            .known_pressure = p->known};
}

particle_solution particles_open(fixture *f, const particles *p) {
  particle_solution s = {.values = TP_NEW(&f->arena, double, p->count)};
  const tp_cloud_input input = {p->count, p->positions, NULL, p->walls};
  const tp_particle_data data = particles_data(p);
  assert_ok(f->context, tp_cloud_create(f->context, &input, &s.cloud));
  assert_ok(f->context, tp_network_create(f->context, s.cloud, TP_ENGINE_AUTOMATIC, &s.network));
  assert_ok(f->context, tp_pressure_create(f->context, s.network, &data, &s.pressure));
  return s;
}

void particles_update(fixture *f, const particles *p, particle_solution *solution) {
  tp_context_clear(f->context);
  assert_ok(f->context,
            tp_pressure_solve(f->context, solution->pressure, &p->options, &solution->field));
  tp_cloud_scatter(solution->cloud, 1, solution->field.pressure, solution->values);
}

void particles_close(particle_solution *solution) {
  tp_pressure_destroy(solution->pressure);
  tp_network_destroy(solution->network);
  tp_cloud_destroy(solution->cloud);
}

double *particles_solve(fixture *f, const particles *p) {
  particle_solution solution = particles_open(f, p);
  particles_update(f, p, &solution);
  particles_close(&solution);
  return solution.values;
}

double particles_error(size_t count, const double *values, const double *exact) {
  double means[2] = {0}, squares[2] = {0}, used = 0;
  for (size_t i = 0; i < count; i++) {
    const double pair[2] = {values[i] - exact[i], exact[i]};
    used += !isnan(exact[i]);
    for (int k = 0; k < 2 && !isnan(exact[i]); k++) {
      const double step = pair[k] - means[k];
      means[k] += step / used;
      squares[k] += step * (pair[k] - means[k]);
    }
  }
  return sqrt(squares[0] / squares[1]);
}

double particles_method_error(fixture *f, particles *p, tp_pressure_method method) {
  p->options.method = method;
  return particles_error(p->count, particles_solve(f, p), p->exact);
}
