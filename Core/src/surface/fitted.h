/* The boundary-fitted grid of Cakir et al., sections 2.2 and 2.3. */
#ifndef TP_SURFACE_FITTED_H
#define TP_SURFACE_FITTED_H

#include "base/arena.h"
#include "trackpressure/base.h"

/* A structured grid over a wall. Its last axis, and the coordinate of that number, lead away from
 * the wall: node = column + column_count · layer. */
typedef struct {
  int dimension;
  size_t size[3];
  size_t column_count;
  double *points;          /* [column_count · layers][3] */
  const double *fractions; /* [layers]: the share of the grid's depth below each layer */
} tp_fitted_grid;

/* Fills `fractions` [layers] so that cells grow steadily, the last being `ratio` times the first.
 */
void tp_block_cluster(size_t layers, double ratio, double *fractions);

/* Moves the wall layer of a flat block to `heights` [column_count], and the rest with it, by radial
 * basis functions that reach as far as the top layer. */
tp_status tp_block_deform(tp_context *context, const double *heights, tp_fitted_grid *block);
/* Spreads the layers between `heights` and the top. Crude, but it cannot fold a cell. */
void tp_block_shear(const double *heights, tp_fitted_grid *block);
/* Relaxes the inner nodes towards the solution of the elliptic equation 2. */
tp_status tp_block_smooth(tp_context *context, int sweeps, tp_fitted_grid *block);
/* The number of cells that are inside out at some corner. */
size_t tp_block_folds(const tp_fitted_grid *block);

#endif
