/* The measurements at the nodes of a cloud, in its local axes. */
#ifndef TP_PHYSICS_MEASUREMENTS_H
#define TP_PHYSICS_MEASUREMENTS_H

#include "local/neighbours.h"
#include "physics/frames.h"
#include "physics/momentum.h"

/* A time step whose points are not the cloud's. */
typedef struct {
  tp_sibling_cloud points;
  double *velocities; /* [their count][3] */
} tp_moved_frame;

/* An array is NULL if the data lack it. */
typedef struct {
  const tp_cloud *cloud;
  const double *velocities, *accelerations, *gradients; /* [node_count][3] */
  const double *stresses;                               /* [node_count][6] */
  const double *variances; /* [node_count][3] of the accelerations, relative and about 1 */
  /* Where samples coincide: how many have a velocity, [node_count], and the covariance of those
   * velocities, [node_count][3][3]. */
  const double *multiplicities, *velocity_covariances;
  /* A frame without velocities at the nodes has its own points, which a method has to bridge. */
  tp_frames frames;
  tp_moved_frame moved[TP_MOST_FRAMES];
  bool on_lattice; /* as the vectors of PIV are */
} tp_node_data;

/* Release `measurements` before `arena`, also after a failure. */
tp_status tp_node_data_gather(tp_context *context, tp_arena *arena, const tp_cloud *cloud,
                              const tp_particle_data *data, tp_node_data *measurements);
void tp_node_data_release(tp_node_data *measurements);

/* As tp_particle_source. */
tp_status tp_node_data_source(tp_context *context, const tp_node_data *measurements,
                              tp_gradient_source *source);

/* Whether the velocities are single samples of a fluctuating flow that Mean Velocity has to
 * average, and not means already. */
bool tp_node_data_is_pooled(const tp_node_data *measurements);

/* The frames for a time derivative; those that have moved still lack their velocities. */
tp_frames tp_node_data_frames(const tp_node_data *measurements, tp_noise_filter filter);
/* Notes their filter and their spacing, once all have velocities. */
void tp_node_frames_report(tp_context *context, const tp_cloud *cloud, const tp_frames *frames);

/* Sets the frame of `terms` for frozen turbulence; `given` is in world axes, or zero. */
void tp_node_data_convection(const tp_node_data *measurements, const double *given,
                             tp_momentum_terms *terms);
void tp_node_convection_report(tp_context *context, const tp_cloud *cloud,
                               const tp_momentum_terms *terms);

tp_status tp_uncertainty_components_check(tp_context *context, int components);

/* Turns stated variances [count][3], NaN where there is none, into weights' inverses of about 1.
 * Only the first `axes` components count. False if none is stated, or memory ran out. */
bool tp_relative_variances(tp_arena *arena, size_t count, int axes, double *variances);

#endif
