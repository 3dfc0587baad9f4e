/* Measurement noise: white, or on a lattice correlated by overlapping interrogation windows. */
#ifndef TP_GRID_NOISE_H
#define TP_GRID_NOISE_H

#include "grid/domain.h"

/* Fills `noise` [count][components] with a seeded realisation of unit variance. */
tp_status tp_noise_draw(tp_context *context, const tp_domain *domain, int components,
                        double overlap, uint64_t seed, double *noise);

/* The standard deviation [components] of the noise in `field`, which may hold NaN, from what is
 * too rough for a cubic. NaN if there are too few samples to tell. A `robust` estimate ignores
 * outliers, and with them noise that is confined to a part of the field. */
tp_status tp_noise_estimate(tp_context *context, const tp_domain *domain, const double *field,
                            int components, double overlap, bool robust, double *deviations);

/* Noise that neighbouring windows share. */
typedef struct {
  double variance; /* summed over the components; 0 if none can be told from the flow */
  int steps;       /* the spacings that one window spans */
} tp_lattice_noise;

static inline double tp_noise_correlation(int steps, int lag) {
  return lag < steps ? 1 - (double)lag / steps : 0;
}

/* The noise of the sum of `count` vector `fields` under `weights`, on a lattice. Its roughness
 * stops growing with the distance once the windows part, while that of a flow goes on. */
tp_status tp_noise_identify(tp_context *context, const tp_domain *domain, int count,
                            const double *const *fields, const double *weights,
                            tp_lattice_noise *noise);

#endif
