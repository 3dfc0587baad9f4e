/* The flow outside a layer that is too thin to see, round one station of the wall model: a
 * potential flow that follows the wall, fitted to the velocities beside it. It holds where the wall
 * bends within a few spacings, as at a leading edge, and no polynomial does. Coordinates are local.
 */
#ifndef TP_PHYSICS_SLIP_H
#define TP_PHYSICS_SLIP_H

#include "physics/wall_model.h"

enum { TP_SLIP_MOST_SOURCES = 56, TP_SLIP_MOST_TERMS = TP_SLIP_MOST_SOURCES + 8 };

/* A uniform stream, a strain, and sources behind the wall. Lengths are in the station's spacings.
 */
typedef struct {
  const tp_wall_station *station;
  int dimension, source_count, term_count;
  double sources[TP_SLIP_MOST_SOURCES][3], coefficients[TP_SLIP_MOST_TERMS];
  double misfit; /* the RMS of what it leaves of the velocities, over their speed past the wall */
} tp_slip_flow;

/* Fills `normals` [station count][3] with those of the smooth wall that the facets stand for. */
void tp_slip_normals(const tp_wall_model *model, double *normals);

/* To the `velocities` [node_count][3] at `count` `nodes`. False if they do not hold such a flow. */
bool tp_slip_fit(const tp_wall_model *model, const double *normals, const tp_wall_station *station,
                 const double *velocities, int count, const tp_index *nodes, tp_slip_flow *flow);

void tp_slip_velocity(const tp_slip_flow *flow, const double *point, double *velocity);

#endif
