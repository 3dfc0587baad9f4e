/* Grid fields between their points, by Lagrange's polynomial through six points along each axis. */
#ifndef TP_ASSIMILATION_SAMPLING_H
#define TP_ASSIMILATION_SAMPLING_H

#include "assimilation/fourier.h"

typedef struct {
  size_t corner;   /* the first of the points used */
  float offset[3]; /* from there, in grid steps */
  tp_index slot;   /* the row of the values */
} tp_grid_sample;

/* A point outside the box is moved to its edge. */
tp_grid_sample tp_sample_at(const tp_fourier *box, const double *point, tp_index slot);

/* Sets values[slot · stride + f] for each of the first `field_count` ≤ 3 fields. */
void tp_sample_fields(const tp_fourier *box, int field_count, const float *fields, size_t count,
                      const tp_grid_sample *samples, size_t stride, double *values);
/* The adjoint, for a vector field: overwrites `fields`. */
void tp_sample_spread(const tp_fourier *box, size_t count, const tp_grid_sample *samples,
                      size_t stride, const double *values, float *fields);

#endif
