/* The cost of a flow over a window and its gradient: strong-constraint 4D-Var.
 *
 * The unknowns are vector spectra: the velocity at the start, the force outside the measured fluid
 * at a few times, and with walls a steady force in the solid and an addition to the start near
 * them. */
#ifndef TP_ASSIMILATION_VARIATION_H
#define TP_ASSIMILATION_VARIATION_H

#include "assimilation/trajectory.h"

/* Times at which the outer force is free. It follows the large eddies, which change slowly. */
enum { TP_FORCE_KNOTS = 4 };

typedef struct tp_variation tp_variation;

/* An estimate of the memory that a variation and its search take. */
double tp_variation_bytes(const tp_evidence *evidence, double cutoff);

/* Replaces `*variation`, which may be NULL, by one whose grid resolves `cutoff` and that starts
 * from the same flow. Borrows `evidence`. False if memory ran out; destroy it in any case. */
bool tp_variation_refine(tp_variation **variation, const tp_evidence *evidence, double cutoff,
                         const tp_error_model *errors, int threads);
void tp_variation_destroy(tp_variation *variation);

/* The unknowns, scaled for the search, which changes them in place: `*count` vectors. */
tp_floats *tp_variation_unknowns(const tp_variation *variation, size_t *count);
/* What the cost compares; see tp_misfit_cost. At first neither is set. */
void tp_variation_aim(tp_variation *variation, const tp_lanes *offsets, bool with_held_out);
/* A tp_cost_function. */
double tp_variation_cost(void *variation, const tp_floats *x, double ceiling, tp_floats *gradient);
/* Runs the flow of the present unknowns, and fills `residuals` [sightings], without offsets. */
const tp_model_flow *tp_variation_flow(tp_variation *variation, tp_lanes *residuals);
/* After that: the highest speed relative to the drift, in the middle of the window. */
double tp_variation_fastest(const tp_variation *variation);

#endif
