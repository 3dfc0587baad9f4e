/* One triangle of a wall in 3D, or one segment in 2D. */
#ifndef TP_NETWORK_FACET_H
#define TP_NETWORK_FACET_H

#include "trackpressure/network.h"

typedef struct {
  double corners[3][3]; /* a segment repeats its second corner */
  double normal[3];     /* unit; which way it points is arbitrary */
  tp_index source;      /* the triangle or segment of the mesh that it comes from */
  tp_index body;        /* the closed surface that it belongs to, or TP_NONE */
} tp_facet;

typedef struct {
  const tp_facet *facet;
  double point[3];
  double distance;
} tp_wall_point;

/* Grows the box [low, high] to hold `facet`. */
void tp_facet_extend(const tp_facet *facet, double *low, double *high);
tp_wall_point tp_facet_nearest(const tp_facet *facet, const double *point);

#endif
