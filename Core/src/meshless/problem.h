/* The caller's data on the nodes and in local axes, with the constraints that follow from it. */
#ifndef TP_MESHLESS_PROBLEM_H
#define TP_MESHLESS_PROBLEM_H

#include "local/reach.h"
#include "meshless/regression.h"
#include "physics/measurements.h"
#include "physics/momentum.h"
#include "physics/wall_model.h"
#include "trackpressure/meshless.h"

enum {
  TP_MEASURED_VELOCITY,
  TP_MEASURED_NORMAL_VELOCITY, /* across the plane of a 2D problem */
  TP_MEASURED_ACCELERATION,    /* or the pressure gradient, as the acceleration that it causes */
  TP_MEASURED_SNAPSHOT,        /* two of them, or at fixed points one that holds ∂u/∂t */
  TP_MEASURED_STRESS = TP_MEASURED_SNAPSHOT + 2, /* six scalars */
  TP_MEASURED_COUNT = TP_MEASURED_STRESS + 6
};

/* A tap, or a node whose pressure is known. */
typedef struct {
  double point[3], pressure;
  tp_index node; /* the nearest */
  double reach;  /* up to the next one, and a few particle spacings at most */
} tp_prescribed;

typedef struct {
  tp_arena arena;
  const tp_network *network;
  tp_meshless_options options; /* with the source and the formulation decided */
  tp_sites nodes;
  tp_measured measured[TP_MEASURED_COUNT];
  tp_node_data data;
  tp_wall_velocities wall_velocities;
  tp_wall_model walls;
  double rate_shares[3]; /* in ∂u/∂t: of the two snapshots, and of the present */
  tp_momentum_terms terms;
  bool enclosed; /* by known pressures, which frees a steady flow's frame */
  tp_constraints constraints;
  size_t prescribed_count, tap_count; /* the taps come first */
  tp_prescribed *prescribed;
  tp_kdtree *prescribed_tree;
  double prescribed_reach; /* the largest */
} tp_problem;

/* `problem` starts zeroed, and is released by the caller also after a failure. */
tp_status tp_problem_prepare(tp_context *context, const tp_network *network,
                             const tp_meshless_data *data, const tp_meshless_options *options,
                             tp_problem *problem);
void tp_problem_release(tp_problem *problem);

/* Whether they differ in nothing but the density and a reference other than known pressures. */
bool tp_meshless_options_fit_alike(const tp_meshless_options *a, const tp_meshless_options *b);

/* The measurements of `data`, as every method takes them. */
tp_particle_data tp_meshless_measurements(const tp_meshless_data *data);

/* Fills the measured quantities of `problem`, its terms and its wall model. */
tp_status tp_problem_take_measurements(tp_context *context, const tp_meshless_data *data,
                                       tp_problem *problem);

/* Fills the constraints of `problem`, from the walls, the outline and the caller's list. */
tp_status tp_place_constraints(tp_context *context, const tp_meshless_data *data,
                               tp_problem *problem);

#endif
