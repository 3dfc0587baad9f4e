/* What the stages of the dense formulation share. */
#ifndef TP_MESHLESS_DENSE_H
#define TP_MESHLESS_DENSE_H

#include "meshless/clusters.h"
#include "meshless/dense_system.h"
#include "meshless/solution.h"

typedef struct {
  tp_context *context;
  tp_arena arena;
  tp_solution *solution;
  const tp_problem *problem;
  tp_meshless_options options; /* with what cross-validation chose */
  tp_cluster_plan plan;        /* its constraints are the ones in use */
  tp_dense_system system;
} tp_dense_run;

/* The width in m of the finest clusters at `node`. */
double tp_dense_resolution(const tp_dense_run *run, tp_index node);

/* A bound on the number of equations that the constraints give the velocity. */
size_t tp_dense_velocity_constraint_count(const tp_cluster_plan *plan);

/* These give the solution its weights. */
tp_status tp_dense_fit_velocity(tp_dense_run *run);
tp_status tp_dense_solve_pressure(tp_dense_run *run);

#endif
