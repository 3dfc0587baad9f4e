/* A set of particles with a known pressure, and its solution, for the tests of this module. */
#ifndef TP_TEST_PRESSURE_PARTICLES_H
#define TP_TEST_PRESSURE_PARTICLES_H

#include "support.h"
#include "trackpressure/flows.h"
#include "trackpressure/pressure.h"

/* Arrays are per sample and belong to the fixture. */
typedef struct {
  size_t count;
  double *positions, *velocities, *accelerations, *uncertainties, *known, *exact;
  const tp_wall_mesh *walls;
  tp_pressure_options options; /* unit density and no viscosity, to begin with */
} particles;

particles particles_of_flow(fixture *f, tp_flow_kind kind, size_t count, double noise);
/* Takes `positions` and gives them a pressure that is quadratic in (position - origin) / size,
 * with a solid-body rotation for a velocity. */
particles particles_of_quadratic(fixture *f, size_t count, double *positions, double origin,
                                 double size);
tp_particle_data particles_data(const particles *p);

typedef struct {
  tp_cloud *cloud;
  tp_network *network;
  tp_pressure *pressure;
  tp_pressure_field field;
  double *values; /* the pressure of each sample; it outlives the rest */
} particle_solution;

/* Prepares everything but the solve. */
particle_solution particles_open(fixture *f, const particles *p);
void particles_update(fixture *f, const particles *p, particle_solution *solution);
void particles_close(particle_solution *solution);
/* All three in one; returns the pressure of each sample. */
double *particles_solve(fixture *f, const particles *p);

/* The RMS of `values` - `exact` about its mean, over that of `exact`. Skips NaN in `exact`. */
double particles_error(size_t count, const double *values, const double *exact);
double particles_method_error(fixture *f, particles *p, tp_pressure_method method);

#endif
