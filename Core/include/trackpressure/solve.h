/* The graph integrator that every method shares: it finds the pressure that minimises
 * Σ w_ij (p_j - p_i - d_ij)² over the links (i, j), and fixes its level in each region. */
#ifndef TRACKPRESSURE_SOLVE_H
#define TRACKPRESSURE_SOLVE_H

#include "trackpressure/base.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Solves run fastest when nodes near each other in space have nearby numbers. */
typedef struct {
  size_t node_count, link_count;
  const tp_index *links; /* [link_count][2], in any order */
  const double *weights; /* [link_count], finite; a link of weight 0 does not exist */
} tp_graph;

typedef enum {
  TP_SOLVER_AUTOMATIC = 0, /* conjugate gradients, preconditioned by multigrid */
  TP_SOLVER_SOR            /* Neeteson and Rival's equation 9 */
} tp_solver;

typedef struct {
  tp_solver solver;
  double tolerance;       /* of the residual, relative to the right-hand side */
  int maximum_iterations; /* 0: automatic */
  double relaxation;      /* ω of SOR, in (0, 2); 0: automatic */
} tp_solver_options;

tp_solver_options tp_solver_options_default(void);
tp_status tp_solver_options_check(tp_context *context, const tp_solver_options *options);

/* The connected parts of a graph or a grid. Each has a pressure level of its own. */
typedef struct {
  size_t count;
  const tp_index *of_node; /* 0 for the largest region, and so on; TP_NONE without a link */
} tp_regions;

/* A graph prepared for any number of solves. */
typedef struct tp_integrator tp_integrator;

/* Borrows the arrays of `graph`, which must outlive the integrator. `known` [node_count], or NULL,
 * is finite at the nodes whose pressure is prescribed; its values are not read. */
tp_status tp_integrator_create(tp_context *context, const tp_graph *graph, const double *known,
                               tp_integrator **integrator);
void tp_integrator_destroy(tp_integrator *integrator);
/* Lasts as long as the integrator. */
tp_regions tp_integrator_regions(const tp_integrator *integrator);

/* `increments` [link_count] estimate p(second node) - p(first node). `known` [node_count] gives
 * the prescribed values; NULL makes them zero. In `pressure` [node_count], a region without a
 * prescribed node has zero mean, and a node in no region is NaN unless it is prescribed. Notes
 * Iterations and Residual, and warns if the tolerance is not reached. One thread at a time may
 * use an integrator. */
tp_status tp_integrator_solve(tp_context *context, tp_integrator *integrator,
                              const tp_solver_options *options, const double *increments,
                              const double *known, double *pressure);

typedef enum {
  TP_REFERENCE_ZERO_MEAN = 0,
  TP_REFERENCE_POINT,
  TP_REFERENCE_KNOWN_PRESSURE,
  TP_REFERENCE_BERNOULLI
} tp_reference_mode;

/* What fixes the constant of integration. All zeros is the default. */
typedef struct {
  tp_reference_mode mode;
  double point[3];  /* world coordinates */
  double pressure;  /* Pa: at `point`, or in the far field */
  double speed;     /* m/s in the far field; if positive, it also scales the pressure coefficient */
  bool provisional; /* the caller sets the levels afterwards, so unrelated ones raise no warning */
} tp_reference;

tp_status tp_reference_check(tp_context *context, const tp_reference *reference);

/* A solved field, in world axes. Only what the reference mode needs has to be set. */
typedef struct {
  size_t count;
  tp_regions regions; /* with `of_node` NULL, every finite pressure is in one region */
  /* Point: either `points` [count][3], or `locate` for a grid that stores none. `gradients`
   * [count][3], or NULL, carry the pressure from the nearest node to the point itself. */
  const double *points;
  void (*locate)(const void *grid, size_t node, double *point);
  const void *grid;
  const double *gradients;
  const double *known;      /* Known Pressure: [count], NaN where unknown */
  const double *velocities; /* Bernoulli: [count][3] */
  double density;           /* Bernoulli */
} tp_level_field;

/* The nodes that set the level of each region. */
typedef struct tp_level tp_level;

/* Shifts each region of `pressure` [count] to the reference; one that the reference does not
 * reach gets zero mean. Notes RegionCount, and warns when regions have unrelated levels. `level`
 * may be NULL; otherwise it borrows the regions of `field`. */
tp_status tp_reference_apply(tp_context *context, const tp_reference *reference,
                             const tp_level_field *field, double *pressure, tp_level **level);
/* Shifts `errors` [count], a perturbation of the pressure, as the reference would: what is left
 * is the error relative to the reference. */
void tp_level_remove(tp_level *level, double *errors);
void tp_level_destroy(tp_level *level);

/* (p - reference pressure) / (ρ U² / 2) for a positive reference speed U; arrays are [count]. */
void tp_pressure_coefficient(const tp_reference *reference, double density, size_t count,
                             const double *pressure, double *coefficient);

#ifdef __cplusplus
}
#endif

#endif
