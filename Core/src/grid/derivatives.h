/* Spatial derivatives of a field, handed out in runs of samples so that none is stored. Lattices
 * use differences of fourth order, or second order beside an edge, a mask or a wall. Meshes, and
 * lattice points with too few neighbours in line, use a local polynomial fit. */
#ifndef TP_GRID_DERIVATIVES_H
#define TP_GRID_DERIVATIVES_H

#include "grid/domain.h"

/* Arrays are [count][components], and NaN where a usable sample has no derivative. */
typedef struct {
  size_t first, count;
  double *slopes[3];  /* along the domain's axes; zero along the normal of a plane */
  double *laplacians; /* meaningless unless tp_domain_has_laplacians */
} tp_derivative_run;

/* Runs on many threads. */
typedef void (*tp_derivative_consumer)(const void *shared, const tp_derivative_run *derivatives);

static inline bool tp_domain_has_laplacians(const tp_domain *domain) {
  return !(domain->has_lattice && domain->has_graph);
}

/* `field` [count][components] is finite at the usable samples. */
tp_status tp_differentiate(tp_context *context, const tp_domain *domain, const double *field,
                           int components, tp_derivative_consumer consume, const void *shared);

#endif
