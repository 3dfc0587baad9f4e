/* Derivatives of a vector field that is known at the nodes, blended from the fits of patches. */
#ifndef TP_PARTICLES_DERIVATIVES_H
#define TP_PARTICLES_DERIVATIVES_H

#include "particles/regression.h"

typedef struct {
  tp_patches patches;
  tp_process_data observations;
  tp_process_model model;
  tp_jet *at; /* [node_count]; NaN where no measurement is near */
} tp_field_fit;

/* Patches of the size that second derivatives need. */
tp_status tp_derivative_patches(tp_context *context, tp_arena *arena, const tp_cloud *cloud,
                                tp_patches *patches);

/* Chooses the model of `fit`, whose patches and observations are set, and finds its derivatives. */
tp_status tp_field_fit_derivatives(tp_context *context, tp_arena *arena, tp_process_kind kind,
                                   tp_field_fit *fit);
/* Finds them again, after a change to the model. */
tp_status tp_field_refit(tp_context *context, tp_arena *arena, tp_field_fit *fit);

/* The field of `fit`, which needs no derivatives yet, at the nodes of another cloud: `values`
 * [their count][3], NaN where it has no point near. */
tp_status tp_field_evaluate(tp_context *context, const tp_field_fit *fit, const tp_cloud *at,
                            double *values);

#endif
