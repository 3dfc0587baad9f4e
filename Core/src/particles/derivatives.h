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

/* Plausible errors of the pressure gradient: TP_DRAW_COUNT fields, as [node_count][draw][3]. */
enum { TP_DRAW_COUNT = 32 };

/* Independent signs for each node, which follow it through a change of units or of sample order:
 * one bit per draw in each of [node_count][3]. NULL if memory ran out. */
uint32_t *tp_draw_signs(tp_arena *arena, const tp_cloud *cloud, uint64_t seed);

static inline double tp_draw_sign(uint32_t signs, int draw) {
  return signs >> draw & 1 ? 1 : -1;
}

/* The change in the pressure gradient at `node` that a small `change` of the field causes. */
typedef struct {
  void (*apply)(const void *shared, tp_index node, const tp_jet *change, double *effect);
  const void *shared;
  uint64_t seed;
} tp_error_effect;

/* Adds to `draws` the effect of disturbing each measurement by as much as its neighbours miss it,
 * with a random sign. */
tp_status tp_derivative_errors(tp_context *context, const tp_field_fit *fit,
                               const tp_error_effect *effect, float *draws);

/* The size of each measurement's error, [node_count][3], from leaving it out of its home patch. */
tp_status tp_error_sizes(tp_context *context, const tp_field_fit *fit, double *sizes);

#endif
