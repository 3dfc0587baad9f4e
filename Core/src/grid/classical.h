/* The Poisson solver that Zigunov and Charonko compare with: their equation 12 inside, and on the
 * boundary the first-order Neumann condition of their equation 18. */
#ifndef TP_GRID_CLASSICAL_H
#define TP_GRID_CLASSICAL_H

#include "grid/lattice.h"

/* The equations as a graph on the points of a lattice. */
typedef struct {
  const tp_lattice *lattice;
  tp_graph graph;
  double *increments; /* [link_count] */
} tp_classical_graph;

/* Over the links that `flagged` has. It shares the geometry of `lattice`, which is borrowed. */
tp_status tp_classical_graph_create(tp_context *context, tp_arena *arena, const tp_lattice *lattice,
                                    const tp_lattice *flagged, tp_classical_graph *classical);
/* Fills the increments from `gradients` [count][3], by the trapezoid rule. */
void tp_classical_graph_integrate(const tp_classical_graph *classical, const double *gradients);

#endif
