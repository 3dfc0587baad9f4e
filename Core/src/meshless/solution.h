/* The fields that solve one problem, and the stages that make them. Places are local. */
#ifndef TP_MESHLESS_SOLUTION_H
#define TP_MESHLESS_SOLUTION_H

#include "meshless/gaussians.h"
#include "meshless/problem.h"
#include "physics/error_fields.h"

/* With the forcing g, the momentum equation reads ∇p = -ρ (g + (u - c)·∇u - ν∇²u). If the
 * acceleration or the gradient was measured, g holds the whole bracket, or in a creeping flow all
 * but the viscous term. */
typedef struct {
  tp_arena arena;
  tp_problem *problem;
  tp_partition *velocity, *normal_velocity, *forcing, *pressure; /* each may be NULL */
  /* The dense formulation's weights take the place of `velocity` and `pressure`. */
  tp_gaussians basis;
  const double *velocity_weights, *pressure_weights;
  bool creeping; /* the viscous term outweighs the measured acceleration */
  tp_regions regions;
  tp_error_fields errors; /* with the uncertainty */

  /* What follows the density and the reference. */
  tp_arena levelled;
  double scale;        /* of the fitted pressure */
  double *levels;      /* [regions.count], added to the pressure */
  double *corrections; /* [prescribed_count]: what the fit misses at each prescribed pressure */
  double *deviations;  /* [node count], or NULL */
} tp_solution;

/* `solution` starts zeroed, and is released by the caller also after a failure. */
tp_status tp_solution_find(tp_context *context, tp_problem *problem, tp_solution *solution);
/* Comes next, and may be repeated. A solution with prescribed pressures must keep its density. */
tp_status tp_solution_level(tp_context *context, tp_solution *solution, double density,
                            const tp_reference *reference);
void tp_solution_release(tp_solution *solution);

/* The stages, in order. */
tp_status tp_fit_velocity(tp_context *context, tp_solution *solution);
tp_status tp_fit_forcing(tp_context *context, tp_solution *solution);
tp_status tp_integrate_momentum(tp_context *context, tp_solution *solution);

/* Refuses a dense system that would not fit in memory. */
tp_status tp_dense_check(tp_context *context, const tp_problem *problem);
/* Follows the three stages, and warns if its pressure is far from theirs. */
tp_status tp_dense_solve(tp_context *context, tp_solution *solution);

/* NaN where there is no velocity. Returns the radius of its patches, or 0. */
double tp_velocity_at(const tp_solution *solution, tp_query_point place, tp_blend blend,
                      tp_jet *jet);

typedef struct {
  double gradient[3]; /* of the pressure */
  double divergence;  /* of that gradient: the source of the Poisson equation */
  double viscous;     /* the size of its viscous term; 0 if that is part of the forcing */
  double radius;      /* of the patches that it comes from */
} tp_momentum;

tp_momentum tp_momentum_at(const tp_solution *solution, tp_query_point place);

/* The pressure, in the first component, at a `point` for which `node` speaks. */
void tp_pressure_at(const tp_solution *solution, const double *point, tp_index node, tp_jet *jet);

#endif
