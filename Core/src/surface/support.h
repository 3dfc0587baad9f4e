/* Where the particles back a result, in the local coordinates of their cloud. */
#ifndef TP_SURFACE_SUPPORT_H
#define TP_SURFACE_SUPPORT_H

#include "local/reach.h"

typedef struct {
  double axes[3][3];
  double low[3], high[3]; /* along the axes */
} tp_box;

typedef struct {
  const tp_cloud *cloud;
  int dimension;
  double spacing;     /* the side of the cube or square that holds one particle */
  double reach;       /* the typical distance over which a particle backs a result */
  double least_reach; /* the same where the seeding is densest */
  double hair;        /* the step from a wall into the fluid: beyond rounding, below all else */
  tp_box box;         /* the measured volume: a tight box round the particles, at any angle */
} tp_support;

tp_status tp_support_measure(tp_context *context, const tp_cloud *cloud, tp_support *support);

/* Whether `point` is in the measured volume, or would be after a move of up to `gap` along the
 * unit `normal`. */
bool tp_support_contains(const tp_support *support, const double *point, const double *normal,
                         double gap);

/* The distance to the nearest particle in sight, or NaN if that is beyond `limit`. A limit of 0
 * follows the seeding round that particle. */
double tp_support_distance(const tp_support *support, const double *viewpoint, double limit);

#endif
