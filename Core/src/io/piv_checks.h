/* What the vectors of a field show about how they were written. `velocities` is [nodes][3], and NaN
 * where there is none. */
#ifndef TP_IO_PIV_CHECKS_H
#define TP_IO_PIV_CHECKS_H

#include "io/lattice.h"

/* Sets `masked` [nodes] where a vector of exactly zero stands for no vector. Connected zeros are
 * judged together. They are real if they are one node thick and the flow around them tends to zero,
 * as at a wall or a stagnation point. */
tp_status tp_find_masked_zeros(tp_context *context, const tp_piv_grid *grid,
                               const double *velocities, bool *masked);

/* Whether du/dx and dv/dy, which continuity sets against each other, rise and fall together. */
bool tp_v_runs_against_y(const tp_piv_grid *grid, const double *velocities, double *correlation);

#endif
