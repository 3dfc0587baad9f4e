/* The vectors next to a wall or a mask. Where their interrogation windows straddle it, or its
 * boundary layer is too thin for the grid, they are kept out of the derivatives. */
#ifndef TP_GRID_RIM_H
#define TP_GRID_RIM_H

#include "grid/domain.h"
#include "physics/wall_model.h"

/* Start from zeros. */
typedef struct {
  size_t count;
  tp_index *samples; /* [count]: those whose pressure gradient comes from their neighbours */
  bool *listed;      /* [domain count], or NULL if there are none */
  tp_domain inner;   /* the domain without those of them that have no velocity to offer */
} tp_rim;

/* Finds them, in the domain's arena. Beside a wall without slip they get the velocity that it and
 * their neighbours imply, in a copy that then replaces `*velocities`. */
tp_status tp_rim_find(tp_context *context, tp_domain *domain, const tp_wall_velocities *walls,
                      tp_wall_condition condition, const double **velocities, tp_rim *rim);

/* Carries `gradients` [count][3] from the other samples to those of the rim. */
tp_status tp_rim_fill(tp_context *context, const tp_domain *domain, const tp_rim *rim,
                      double *gradients);

#endif
