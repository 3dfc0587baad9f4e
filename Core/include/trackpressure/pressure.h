/* Pressure from scattered particles: the momentum equation gives its gradient at each node of a
 * network, a method turns the gradients into increments along the links, and the graph integrator
 * adds them up. */
#ifndef TRACKPRESSURE_PRESSURE_H
#define TRACKPRESSURE_PRESSURE_H

#include "trackpressure/physics.h"
#include "trackpressure/solve.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
  TP_PRESSURE_GAUSSIAN_PROCESS = 0,
  TP_PRESSURE_VORONOI_POISSON, /* Neeteson and Rival (2015) */
  TP_PRESSURE_OMNIDIRECTIONAL  /* Zigunov and Charonko (2024) */
} tp_pressure_method;

typedef struct {
  tp_pressure_method method;
  tp_gradient_source source;
  tp_fluid fluid;
  tp_reference reference;
  tp_solver_options solver;
  bool reject_outliers;
  bool estimate_uncertainty;
  bool velocity_derivatives; /* also find the vorticity and the Q criterion */
  tp_wall_condition wall_condition;
  tp_noise_filter noise_filter;  /* of time-resolved velocities at fixed points */
  double convection_velocity[3]; /* for frozen turbulence; all zeros: the mean of the velocities */
} tp_pressure_options;

tp_pressure_options tp_pressure_options_default(void);
tp_status tp_pressure_options_check(tp_context *context, const tp_pressure_options *options);

/* All stages in one call: fills `pressure` [input->count] in the order of the samples, with NaN
 * for those left out, and for all on failure. NULL `options` are the defaults. */
tp_status tp_particles_pressure(tp_context *context, const tp_cloud_input *input,
                                const tp_particle_data *data, const tp_pressure_options *options,
                                double *pressure);

/* The first stage alone, which needs no network: fills `gradients` [node_count][3] and `outliers`
 * [node_count] as in tp_pressure_field. */
tp_status tp_particle_gradients(tp_context *context, const tp_cloud *cloud,
                                const tp_particle_data *data, const tp_pressure_options *options,
                                double *gradients, bool *outliers);

/* The measurements on one network, and every stage computed from them so far. */
typedef struct tp_pressure tp_pressure;

/* Copies `data`. Borrows `network`, which must outlive the result. */
tp_status tp_pressure_create(tp_context *context, const tp_network *network,
                             const tp_particle_data *data, tp_pressure **pressure);
void tp_pressure_destroy(tp_pressure *pressure);
/* Replaces the data's known pressures, [sample_count] or NULL, and keeps the other stages. */
tp_status tp_pressure_set_known(tp_context *context, tp_pressure *pressure, const double *known);

/* Values at the nodes, in world axes; tp_cloud_scatter takes them to the samples. The arrays last
 * until the next solve. */
typedef struct {
  tp_gradient_source source;
  tp_regions regions;
  const double *pressure; /* [node_count] */
  /* [node_count][3]: from the momentum equation, not smoothed; at an outlier, from its
   * neighbours. */
  const double *gradients;
  const bool *outliers;      /* [node_count]; all false unless they are rejected */
  const double *uncertainty; /* [node_count], one standard deviation; NULL unless asked for */
  const double *vorticity;   /* [node_count][3]; NULL unless asked for */
  const double *q_criterion; /* [node_count]; NULL unless asked for */
} tp_pressure_field;

/* Repeats only the stages that depend on options changed since the last call: a new density or
 * reference costs next to nothing. Notes and warnings are given in full each time. */
tp_status tp_pressure_solve(tp_context *context, tp_pressure *pressure,
                            const tp_pressure_options *options, tp_pressure_field *field);

/* Places at which to evaluate the pressure, in world coordinates, and room for the results. */
typedef struct {
  size_t count;
  const double *points; /* [count][3] */
  /* [count][3], or NULL for the points themselves: only particles that no wall hides from the
   * viewpoint are used. On a sheet with fluid on both sides, it picks the side. */
  const double *viewpoints;
  /* How far a point may be from its nearest particle, in local particle spacings; 0: automatic. */
  double reach;
  double *pressure;    /* [count] */
  double *gradients;   /* [count][3], or NULL */
  double *uncertainty; /* [count], or NULL; NaN unless the solve estimated it */
  tp_index *regions;   /* [count], or NULL */
} tp_pressure_probe;

/* Carries the last solution to the points by Gaussian-process regression, whatever its method. A
 * point deep in a solid, or out of reach, gets NaN and TP_NONE. */
tp_status tp_pressure_evaluate(tp_context *context, tp_pressure *pressure,
                               const tp_pressure_probe *probe);

/* One step of Neeteson and Rival's sensitivity study: from the pressure of `count` particles to
 * that of `added` more. Changes are means of absolute values over the first `count`. */
typedef struct {
  size_t count, added;
  double concentration;   /* particles per m³, or per m² in 2D */
  double change;          /* Pa; their equation 21 */
  double relative_change; /* over the standard deviation of the pressure from all particles */
  /* Their equation 20: the change in the pressure coefficient per added particle; without a
   * reference speed, the change in pascals. */
  double sensitivity;
  double fitted; /* the power law at `count` */
} tp_sensitivity_step;

/* sensitivity = coefficient · count^exponent; NaN if fewer than two steps change the pressure. */
typedef struct {
  double coefficient, exponent;
  double exponent_error; /* one standard error; NaN for two steps */
} tp_power_law;

enum { TP_MOST_SENSITIVITY_STEPS = 100 };

/* Splits the particles at random into `step_count` + 1 equal groups and adds one group at a time.
 * Samples of known pressure are always kept. Fills `steps` [step_count]. */
tp_status tp_pressure_sensitivity(tp_context *context, const tp_cloud_input *input,
                                  const tp_particle_data *data, const tp_pressure_options *options,
                                  uint64_t seed, int step_count, tp_sensitivity_step *steps,
                                  tp_power_law *law);

#ifdef __cplusplus
}
#endif

#endif
