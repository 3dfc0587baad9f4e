/* The normal equations and the constraints of one least-squares problem on a Gaussian basis. */
#ifndef TP_MESHLESS_DENSE_SYSTEM_H
#define TP_MESHLESS_DENSE_SYSTEM_H

#include "meshless/gaussians.h"
#include "meshless/kkt.h"

/* Start from all zeros, and release the arena. Weights are [components][basis->count]. */
typedef struct {
  tp_context *context;
  tp_arena arena;
  const tp_sites *nodes;
  const tp_gaussians *basis;
  tp_kkt kkt;

  /* A block of nearby nodes, and the part of the basis that reaches it. */
  const tp_index *block;
  tp_gaussians part;
  size_t *indices; /* [part.count], in the basis */
  /* [block][part.count], and the gradients [block][dimension][part.count] */
  double *values, *gradients, *laplacians;
  double *product;
  double *data_sums; /* [basis->count], the row sums of |Φ|ᵀ|Φ| */
} tp_dense_system;

/* Discards what `system` held. */
tp_status tp_dense_start(tp_context *context, const tp_sites *nodes, const tp_gaussians *basis,
                         int components, size_t most_constraints, tp_dense_system *system);

/* Adds |u - velocity|² + penalty (∇·u)² at each of the `count` ascending `nodes`: equations 20a and
 * 20c. `velocities` is [node count][3]. */
tp_status tp_dense_add_velocities(tp_dense_system *system, size_t count, const tp_index *nodes,
                                  const double *velocities, double penalty);
/* Adds (∇²p - source)² likewise: equations 31a and 31c. `sources` is [node count]. */
tp_status tp_dense_add_sources(tp_dense_system *system, size_t count, const tp_index *nodes,
                               const double *sources);
/* Adds weight |∇p - gradient|² likewise. The arrays are [node count][3] and [node count]. */
tp_status tp_dense_add_gradients(tp_dense_system *system, size_t count, const tp_index *nodes,
                                 const double *gradients, const double *weights);

/* Chooses the point of the constraints that follow. */
void tp_dense_move_to(tp_dense_system *system, const double *point);
/* Equations 15, 16 and 17. */
void tp_dense_constrain_divergence(tp_dense_system *system);
void tp_dense_constrain_value(tp_dense_system *system, int component, double value);
void tp_dense_constrain_slope(tp_dense_system *system, int component, const double *normal,
                              double slope);

#endif
