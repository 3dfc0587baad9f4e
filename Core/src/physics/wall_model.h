/* What the flow does at each part of a wall, as the velocities beside it show: it comes to rest
 * across a layer that they resolve, or it slips past one that they do not. Coordinates are
 * local. */
#ifndef TP_PHYSICS_WALL_MODEL_H
#define TP_PHYSICS_WALL_MODEL_H

#include "physics/profile.h"
#include "physics/straddling.h"
#include "physics/wall_points.h"
#include "trackpressure/physics.h"

/* A patch of one wetted side of a wall. */
typedef struct {
  double point[3], normal[3], viewpoint[3]; /* the normal points into the fluid */
  double velocity[3];                       /* of the wall */
  double spacing;                           /* of the particles beside it */
  double thickness;                         /* of its layer, m; 0 if none shows */
  double lowest;                            /* the height that the samples reach down to, m */
  double speed;                             /* RMS of its samples, relative to the wall */
  bool leaks; /* the flow passes through it, or its velocity is not the one given */
  bool no_slip;
  /* For friction. */
  double tangents[2][3], turning[3];
  tp_profile profile;
} tp_wall_station;

/* A node beside a wall. */
typedef struct {
  tp_index station; /* the nearest, or TP_NONE for a node far from every wall */
  double height, normal[3];
  double facet_size; /* the RMS edge of the facet under it */
} tp_wall_neighbour;

/* Start from zeros, which is also the model of no walls. */
typedef struct {
  tp_arena arena;
  const tp_cloud *cloud;
  tp_wall_condition condition;
  size_t count, no_slip_count;
  tp_wall_station *stations;
  tp_kdtree *tree;
  tp_wall_neighbour *neighbours; /* [node_count] */
  /* [node_count]: vectors whose windows straddle a wall, and those in a layer that is unresolved.
   * They enter no fit; the outer flow's pressure is carried to them. */
  bool *left_out;
  size_t straddling_count, left_out_count;
} tp_wall_model;

typedef struct {
  const tp_cloud *cloud;
  const double *velocities; /* [node_count][3]; NaN where missing */
  const bool *ignored;      /* [node_count], or NULL */
  bool on_lattice;
  tp_wall_velocities walls;
  tp_wall_condition condition;
} tp_wall_evidence;

tp_status tp_wall_condition_check(tp_context *context, tp_wall_condition condition);

/* Release `model` also after a failure. */
tp_status tp_wall_model_fit(tp_context *context, const tp_wall_evidence *evidence,
                            tp_wall_model *model);
void tp_wall_model_release(tp_wall_model *model);
void tp_wall_model_report(tp_context *context, const tp_wall_model *model);

/* The station nearest to `point` that faces as `normal` does, which may be NULL; or NULL. */
const tp_wall_station *tp_wall_station_at(const tp_wall_model *model, const double *point,
                                          const double *normal);

/* Where to look for a station's nodes from: a little way up, a convex wall hides less. */
void tp_wall_station_outlook(const tp_wall_model *model, const tp_wall_station *station,
                             double *viewpoint);

/* The likely error of the momentum equation along the wall at `node`, per unit density. */
double tp_wall_model_doubt(const tp_wall_model *model, size_t node, double viscosity);

/* The velocity at a `node` beside a wall without slip, from that wall and from the `velocities`
 * [node_count][3] of the nodes that are not left out. False for any other node. */
bool tp_wall_model_predict(const tp_wall_model *model, const double *velocities, size_t node,
                           double *velocity);

#endif
