/* The shear on a wall, from the profiles of the wall model. Coordinates are local. */
#ifndef TP_PHYSICS_FRICTION_H
#define TP_PHYSICS_FRICTION_H

#include "physics/wall_model.h"

typedef struct {
  double stress[3]; /* on the wall, per unit density; NaN where the layer is not resolved */
  double deviation; /* of its size */
  double extent;    /* m over which its errors are alike */
} tp_friction;

/* At a `point` of the wall whose unit `normal` points into the fluid. */
tp_friction tp_friction_at(const tp_wall_model *model, double viscosity, const double *point,
                           const double *normal);

#endif
