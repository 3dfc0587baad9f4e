/* The pressure gradient at the nodes, from the momentum equation. */
#ifndef TP_PARTICLES_FORCING_H
#define TP_PARTICLES_FORCING_H

#include "particles/velocity.h"
#include "physics/gas.h"
#include "trackpressure/pressure.h"

/* Start from zeros. Arrays are per node and in local axes. */
typedef struct {
  tp_arena arena;
  tp_pressure_options options; /* as they were asked for, with an explicit source */
  bool enclosed;               /* by known pressures, which frees a steady flow's frame */
  bool pooled;                 /* the velocities are averaged in bins */
  tp_momentum_terms terms;
  tp_wall_model walls;
  tp_frames frames;
  bool *outliers;
  bool *unfit;            /* outliers, and what the wall model leaves out */
  bool *missing;          /* those, and nodes whose measurements give no gradient */
  double *given;          /* g of the momentum equation, unless that is the acceleration; or NULL */
  double *forcing;        /* the gradient over the density, or as given; filled in where missing */
  tp_layer_doubt *doubts; /* or NULL */
  size_t outlier_count, inviscid_count;
  double viscous_share; /* the RMS of the viscous term over that of the forcing */
  bool sharpened;       /* the velocity is smoothed less than its model asks */
  tp_velocity_fit velocity;
  /* [node_count]: the velocity in the momentum equation, or NULL if none enters it. It is that
   * fit's, or else comes from groups of `group_size` nodes. */
  tp_jet *jets;
  double group_size;
  /* For a gas the forcing is that of its potential (physics/gas.h). */
  tp_gas gas;
  double *temperatures, *speeds;
} tp_forcing;

/* What the stages after the cloud are made from. */
typedef struct {
  tp_node_data nodes;
  tp_wall_velocities walls;
  tp_gas gas;
} tp_forcing_input;

/* `options` have an explicit source. Sets `*changed` if the forcing had to be found anew. */
tp_status tp_forcing_update(tp_context *context, const tp_forcing_input *input,
                            const tp_pressure_options *options, bool enclosed, tp_forcing *momentum,
                            bool *changed);
/* Whether the velocity was fitted with next to no smoothing. */
bool tp_forcing_has_precise_velocity(const tp_forcing *momentum);
void tp_forcing_report(tp_context *context, const tp_node_data *data, const tp_forcing *momentum);
void tp_warn_of_viscous_term(tp_context *context);
void tp_forcing_release(tp_forcing *momentum);

/* For a gas: finds the temperatures and speeds, and converts the forcing. */
tp_status tp_forcing_apply_gas(tp_context *context, const tp_node_data *data, tp_forcing *momentum);

/* What turns the forcing, and a pressure integrated from it, into pascals. */
static inline double tp_forcing_scale(const tp_forcing *momentum, double density) {
  return momentum->options.source == TP_GRADIENT_GIVEN ? 1 : density;
}

/* Fills `gradients` [node_count][3], in pascals per metre and world axes. */
void tp_forcing_gradients(const tp_forcing *momentum, const tp_cloud *cloud, double density,
                          double *gradients);

/* tp_particle_gradients, which leaves its stages in `momentum` for the caller to release. */
tp_status tp_forcing_find(tp_context *context, const tp_cloud *cloud, const tp_particle_data *data,
                          const tp_pressure_options *options, tp_gas gas, tp_forcing *momentum);

#endif
