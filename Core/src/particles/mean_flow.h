/* The Reynolds-averaged momentum equation for snapshots pooled into one cloud. */
#ifndef TP_PARTICLES_MEAN_FLOW_H
#define TP_PARTICLES_MEAN_FLOW_H

#include "particles/velocity.h"

typedef struct {
  tp_jet *velocity;  /* [node_count]: of the mean */
  double *forcing;   /* [node_count][3]: -(U·∇)U - ∇·R + ν∇²U */
  bool compressible; /* given: the mean velocity may have a divergence */
} tp_mean_flow;

/* Fills the arrays of `mean`, which start as zeros. */
tp_status tp_mean_flow_find(tp_context *context, const tp_node_data *measurements,
                            const bool *outliers, const tp_wall_model *walls,
                            const tp_momentum_terms *terms, const tp_mean_flow *mean);

#endif
