/* Exact flows with a boundary layer on a flat wall without slip. Without viscosity they slip. */
#ifndef TP_FLOWS_LAYERS_H
#define TP_FLOWS_LAYERS_H

#include "flows/exact.h"

void tp_hiemenz_flow(const tp_exact_input *input, const double *x, tp_flow_state *state);
void tp_homann_flow(const tp_exact_input *input, const double *x, tp_flow_state *state);
void tp_stokes_layer(const tp_exact_input *input, const double *x, tp_flow_state *state);

#endif
