/* What the Gaussian process gives the graph integrator: a weight and an increment per link. */
#ifndef TP_PARTICLES_INCREMENTS_H
#define TP_PARTICLES_INCREMENTS_H

#include "particles/derivatives.h"
#include "physics/trapezoid.h"

tp_status tp_potential_patches(tp_context *context, tp_arena *arena, const tp_cloud *cloud,
                               tp_patches *patches);

/* Replaces the trapezoid rule's `increments` by those of the patches of `fit`, and lowers the
 * `weights` of the links whose increments are less certain. Adds to `scatter` [node_count] what
 * tp_defect needs, and gives the `mean_variance` of tp_defect_field. */
tp_status tp_regression_increments(tp_context *context, const tp_network *network,
                                   const tp_field_fit *fit, double *increments, double *weights,
                                   double *scatter, double *mean_variance);

#endif
