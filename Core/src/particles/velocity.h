/* The fits of the velocity and of what else a source takes from it: its rate and its stresses. */
#ifndef TP_PARTICLES_VELOCITY_H
#define TP_PARTICLES_VELOCITY_H

#include "particles/derivatives.h"
#include "physics/measurements.h"
#include "physics/momentum.h"
#include "physics/wall_model.h"

/* Start from zeros. The points of the fit are the nodes, and then the wall's without slip. */
typedef struct {
  tp_field_fit field; /* `at` is NULL until the velocity has been differentiated */
  tp_sibling_cloud with_walls;
  bool compressible; /* set by the caller: the fit may have a divergence */
} tp_velocity_fit;

/* `data` is per node. Sets the fit up and chooses its model. */
tp_status tp_velocity_fit_prepare(tp_context *context, tp_arena *arena, const tp_cloud *cloud,
                                  const tp_process_data *data, const tp_wall_model *walls,
                                  tp_velocity_fit *fit);
tp_status tp_velocity_fit_differentiate(tp_context *context, tp_arena *arena, tp_velocity_fit *fit);
void tp_velocity_fit_release(tp_velocity_fit *fit);

/* Gives each of `frames` that has moved its velocities at the nodes, fitted as `present` is. */
tp_status tp_bridge_frames(tp_context *context, tp_arena *arena, const tp_node_data *data,
                           const tp_field_fit *present, tp_frames *frames);

/* Adds the divergence of one `row` of a tensor to that component of `sums` [node_count][3].
 * `fit` has the patches and the row's observations. */
tp_status tp_add_divergence(tp_context *context, tp_field_fit fit, int row, double *sums);

#endif
