/* What the Gaussian process gives the graph integrator: a weight and an increment per link. */
#ifndef TP_PARTICLES_INCREMENTS_H
#define TP_PARTICLES_INCREMENTS_H

#include "particles/derivatives.h"
#include "physics/trapezoid.h"

tp_status tp_potential_patches(tp_context *context, tp_arena *arena, const tp_cloud *cloud,
                               tp_patches *patches);

typedef struct {
  double *weights, *increments; /* [link_count] */
  double *scatter;              /* [node_count], as in tp_defect; NULL for the trapezoid rule */
  double mean_variance;         /* as in tp_defect_field */
  tp_fitted_patch *patches;     /* NULL, or room to keep the fits */
} tp_link_values;

/* Replaces the trapezoid rule's increments by those of the patches of `fit`, lowers the weights of
 * the links whose increments are less certain, and fills in the rest. */
tp_status tp_regression_increments(tp_context *context, const tp_network *network,
                                   const tp_field_fit *fit, tp_link_values *values);

#endif
