/* Binning with the adaptive Gaussian window of Agüí and Jiménez (1987), and what the wall's own
 * motion adds to it. */
#ifndef TP_SURFACE_BINS_H
#define TP_SURFACE_BINS_H

#include "local/fit.h"
#include "surface/sites.h"

typedef struct {
  const tp_support *support;
  const double *vectors; /* [node_count][3]; nodes where they are not finite are skipped */
  double size;           /* a bin's diameter; 0: as large as a set number of particles needs */
  tp_bin_fit fit;
  const double *weights; /* [node_count], or NULL for equal ones */
} tp_bins;

/* Turns `deviations` [count][components] into weights [count], in place. A bin's own misfit is
 * taken as twice the median deviation, so only poor tracks count for much less. `scratch` is
 * [count]. */
void tp_bin_weights(size_t count, int components, double *deviations, double *scratch);

/* Fits the particles in sight of `viewpoint`; the value is NaN if the bin is empty. */
tp_local_value tp_bin(const tp_bins *bins, const double *point, const double *viewpoint);

/* Fluid stays on a wall, so there ∂p/∂n = -ρ a·n, if the flow follows the wall and the particles
 * resolve its layer. How far that holds is measured, not assumed. */
typedef struct {
  double density;
  double weight; /* of the wall's gradient against the particles', from 0 to 1 */
} tp_wall_motion;

/* `gradients` [node_count][3] are the pressure gradients of the particles. */
tp_wall_motion tp_wall_motion_weigh(const tp_shell *shell, const tp_wall_sites *sites,
                                    const double *gradients, double density);
/* Moves the normal part of `gradient` towards the wall's, and returns the change. */
double tp_wall_motion_apply(tp_wall_motion motion, const double *normal, const double *acceleration,
                            double *gradient);

#endif
