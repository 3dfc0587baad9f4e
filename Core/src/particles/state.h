/* The stages of a pressure solution. Each owns its memory and is dropped when an earlier one
 * changes. All but the last are per unit density. */
#ifndef TP_PARTICLES_STATE_H
#define TP_PARTICLES_STATE_H

#include "particles/forcing.h"
#include "particles/increments.h"
#include "physics/error_fields.h"
#include "physics/trust.h"

typedef struct {
  tp_arena arena;
  tp_pressure_method method;
  tp_link_values values;
} tp_link_stage;

typedef struct {
  tp_arena arena;
  tp_integrator *integrator;
  bool prescribed; /* whether known pressures hold nodes */
  tp_solver_options solver;
  double *particular;  /* [node_count]: zero where the pressure is known */
  double *homogeneous; /* [node_count], Pa: what the known pressures add; or NULL */
  double iterations, residual;
  tp_defect *defects; /* [node_count] */
  tp_trust trust;
  double imbalance, creeping_error; /* where the viscous term drives the pressure; otherwise 0 */
  tp_error_fields errors;           /* once they are asked for */
} tp_integral_stage;

struct tp_pressure {
  tp_arena arena;
  const tp_network *network;
  tp_forcing_input input;

  double *known; /* [node_count], or NULL */
  tp_forcing momentum;
  tp_field_fit regression; /* of the forcing; its patches last, its model follows the momentum */
  bool has_model;
  double *divergences;
  tp_link_stage links;
  tp_integral_stage integral;
  /* The last result. */
  bool solved, has_uncertainty;
  double scale;
  tp_level *level; /* with the uncertainty */
  double *pressure, *gradients, *uncertainty, *vorticity, *q_criterion;
};

/* Allocates `*array` [node_count][components] unless it exists; NULL if memory ran out. */
static inline double *tp_pressure_provide(tp_pressure *p, double **array, size_t components) {
  if (!*array) {
    *array = TP_NEW(&p->arena, double, components * p->network->cloud->node_count);
  }
  return *array;
}

void tp_pressure_set_gas(tp_pressure *pressure, const tp_gas *gas);

/* Makes `regression` ready for fits. */
tp_status tp_pressure_prepare_regression(tp_context *context, tp_pressure *pressure);
/* Fills `links`, which is empty, for its method. */
tp_status tp_pressure_find_links(tp_context *context, tp_pressure *pressure, tp_link_stage *links);

/* Fills the defects and the trust of the integral stage. */
tp_status tp_pressure_assess(tp_context *context, tp_pressure *pressure);
/* Fills its error fields. */
tp_status tp_pressure_draw_errors(tp_context *context, tp_pressure *pressure);

#endif
