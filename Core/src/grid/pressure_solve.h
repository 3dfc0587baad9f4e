/* Integration on any domain: by the lattice's solver or by the graph integrator. */
#ifndef TP_GRID_PRESSURE_SOLVE_H
#define TP_GRID_PRESSURE_SOLVE_H

#include "grid/classical.h"
#include "grid/domain.h"

typedef struct {
  tp_arena arena;
  const tp_domain *domain;
  tp_regions regions; /* by sample */
  tp_grid_integrator *on_lattice;
  tp_integrator *on_graph;
  tp_classical_graph classical; /* what `on_graph` solves, if it has a lattice */
  double *weights, *increments; /* per link */
  double *node_gradients, *node_known, *node_pressure; /* per node */
} tp_integration;

/* Over the samples that have `gradients`. Release `integration`, which starts as zeros, also after
 * a failure. */
tp_status tp_integration_prepare(tp_context *context, const tp_domain *domain,
                                 tp_grid_method method, const double *gradients,
                                 const double *known, tp_integration *integration);
void tp_integration_release(tp_integration *integration);

/* `gradients` are finite wherever they were when preparing, and NaN elsewhere. */
tp_status tp_integration_solve(tp_context *context, tp_integration *integration,
                               const tp_solver_options *options, const double *gradients,
                               const double *known, double *pressure);

#endif
