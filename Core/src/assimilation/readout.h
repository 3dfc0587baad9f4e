/* The fields of a model flow at one time, in SI units and the world's axes. */
#ifndef TP_ASSIMILATION_READOUT_H
#define TP_ASSIMILATION_READOUT_H

#include "assimilation/trajectory.h"

typedef struct {
  double velocity[3], velocity_gradient[3][3]; /* [i][j] is ∂u_i/∂x_j */
  double pressure, pressure_gradient[3];       /* over the density */
  double viscous[3];                           /* ν∇²u */
} tp_flow_reading;

/* From the pressure and the viscosity. */
void tp_flow_acceleration(const tp_flow_reading *reading, double *acceleration);

/* Fills `readings` [count] at `points` [count][3], `time` after the window's start in the model's
 * units. Outside the measured part of the box they mean nothing, but are finite. */
tp_status tp_flow_read(tp_context *context, const tp_model_flow *flow, const tp_survey *survey,
                       const tp_setting *setting, double time, size_t count, const double *points,
                       tp_flow_reading *readings);

#endif
