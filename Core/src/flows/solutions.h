/* The exact solutions, in units of the flow's size, speed and density. */
#ifndef TP_FLOWS_SOLUTIONS_H
#define TP_FLOWS_SOLUTIONS_H

#include "flows/exact.h"

typedef enum {
  TP_WALL_NONE,
  TP_WALL_SPHERE,
  TP_WALL_HILL,
  TP_WALL_MEMBRANE,
  TP_WALL_FLAT
} tp_wall_shape;

typedef struct {
  const char *name;
  void (*evaluate)(const tp_exact_input *input, const double *point, tp_flow_state *state);
  double half_width;
  double rate;          /* about the largest velocity gradient or angular frequency */
  double viscous_ratio; /* the viscous term left out, over inertia, at Reynolds number 1 */
  int dimension;
  tp_wall_shape wall;
} tp_exact_flow;

/* NULL for an unknown kind. */
const tp_exact_flow *tp_exact_flow_of(tp_flow_kind kind);

/* Along z. */
typedef struct {
  double position, velocity, acceleration;
} tp_sphere_motion;

tp_sphere_motion tp_sphere_motion_at(tp_flow_kind kind, double time);

#endif
