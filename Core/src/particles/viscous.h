/* Beside measured accelerations the velocity serves only the viscous term, so its fit can be coarse
 * where noise hides the finest scales, or be left out where the term does not matter. */
#ifndef TP_PARTICLES_VISCOUS_H
#define TP_PARTICLES_VISCOUS_H

#include "particles/velocity.h"

/* What quadratic fits at a sample of the nodes show. */
typedef struct {
  double share;    /* of the viscous term in the acceleration; noise makes it an upper bound */
  bool negligible; /* beside the error that the accelerations' own scatter causes */
  bool noisy;      /* noise plainly hides the velocity's curvature */
} tp_viscous_sample;

tp_status tp_viscous_sample_take(tp_context *context, const tp_node_data *data, const bool *ignored,
                                 double viscosity, tp_viscous_sample *sample);

/* How many nodes to average, given the model of single ones; 1 for none. */
double tp_viscous_group_size(const tp_cloud *cloud, const tp_process_model *model);

/* Fills `jets` [node_count] from a fit to the averages of groups of `size` nodes, which assumes
 * `sharpening` times less noise than it finds. */
tp_status tp_viscous_fit_groups(tp_context *context, const tp_cloud *cloud,
                                const tp_process_data *velocities, double size, double sharpening,
                                tp_jet *jets);

#endif
