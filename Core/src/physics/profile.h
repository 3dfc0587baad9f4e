/* The boundary layer over one patch of a wall: the velocity along the wall, relative to it, as a
 * Gaussian process in wall coordinates.
 *
 * At height n it is (1 - exp(-n/δ)) times a smooth function of that factor and of the place on the
 * wall, plus n times another for the outer flow. So it vanishes on the wall, and varies far faster
 * across the layer than along it. δ = 0 is a flow that slips. Lengths are in particle spacings. */
#ifndef TP_PHYSICS_PROFILE_H
#define TP_PHYSICS_PROFILE_H

#include <stdbool.h>

enum { TP_PROFILE_MOST_SAMPLES = 56 };

typedef struct {
  /* The samples, which the caller sets. */
  int count, components;
  double feet[TP_PROFILE_MOST_SAMPLES][3]; /* their nearest wall points, from the patch's centre */
  double heights[TP_PROFILE_MOST_SAMPLES];
  double values[2][TP_PROFILE_MOST_SAMPLES]; /* the fit replaces them by its coefficients */

  double thickness; /* δ */
  double length;    /* of the correlation along the wall */
  double evidence;  /* for a layer: the logarithm of its likelihood over that of slip */
  double deviation; /* of the slope on the wall, at the centre */
} tp_profile;

/* Chooses δ, the length and the noise by marginal likelihood. Unless a layer is `assumed`, slip is
 * preferred where the samples show none. */
void tp_profile_fit(tp_profile *profile, bool assumed);

/* The derivative [components] of the velocity across the wall, at `foot`; δ must not be 0. */
void tp_profile_slope(const tp_profile *profile, const double *foot, double *slope);

#endif
