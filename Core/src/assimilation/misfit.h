/* How far the model's velocities along the tracks are from explaining the measured positions.
 *
 * The model has *levels* a constant step apart, whatever the frames' times. Its velocity is sampled
 * where each track is at each level, and integrated to the frames' times. */
#ifndef TP_ASSIMILATION_MISFIT_H
#define TP_ASSIMILATION_MISFIT_H

#include "assimilation/paths.h"
#include "assimilation/sampling.h"

enum { TP_MOST_STEPS = 255 };

typedef struct {
  const tp_paths *paths;
  const tp_fourier *box;
  int step_count;
  double step;
  size_t *first_slot;      /* [paths + 1]; a path has a slot for each level that it spans */
  size_t *first_sample;    /* [levels + 1] */
  tp_grid_sample *samples; /* by level, and then by place */
  tp_lanes *velocities;    /* [slots] */
  double *costs;           /* [paths] */
} tp_misfit;

/* False if memory ran out. */
bool tp_misfit_init(tp_misfit *misfit, tp_arena *arena, const tp_paths *paths,
                    const tp_fourier *box, int step_count);

/* Reads the model's velocity on the grid at one level. */
void tp_misfit_sample(const tp_misfit *misfit, int level, const float *velocity);
/* Once every level is sampled: fills `residuals` [sightings]. */
void tp_misfit_residuals(const tp_misfit *misfit, tp_lanes *residuals);
/* Once every level is sampled: the cost of all paths, or of all but the held-out ones. It replaces
 * the samples by the cost's gradient. `offsets` [sightings], or NULL, are added to the residuals.
 */
double tp_misfit_cost(const tp_misfit *misfit, const tp_error_model *errors,
                      const tp_lanes *offsets, bool with_held_out);
/* After that: the gradient with respect to the velocity on the grid at one level. */
void tp_misfit_spread(const tp_misfit *misfit, int level, float *gradient);

#endif
