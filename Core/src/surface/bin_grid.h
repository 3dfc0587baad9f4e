/* The structured grid of a binned method, fitted or Cartesian, in local coordinates. */
#ifndef TP_SURFACE_BIN_GRID_H
#define TP_SURFACE_BIN_GRID_H

#include "surface/bins.h"

typedef struct {
  size_t size[3], count;
  double spacing;
  tp_box box;     /* its columns are evenly spread across this */
  double *points; /* [count][3] */

  /* The rest comes from tp_bin_grid_solve. */
  double *viewpoints;       /* [count][3] */
  bool *fluid;              /* [count]: in the fluid, and its bin gave a gradient */
  tp_surface_values values; /* with local gradients */
  size_t region_count;
  double *known;            /* [count], or NULL */
  tp_kdtree *tree;          /* over the fluid nodes */
  tp_index *fluid_nodes;    /* the node of each point of `tree` */
  double *fluid_viewpoints; /* and its viewpoint */
} tp_bin_grid;

/* As tp_nearest_visible, among the grid's nodes in the fluid. */
static inline size_t tp_bin_grid_nearest(const tp_bin_grid *grid, const tp_cloud *cloud,
                                         const double *from, size_t most, tp_index *nodes,
                                         double *distances_squared) {
  const tp_sites sites = {
      .viewpoints = grid->fluid_viewpoints, .tree = grid->tree, .walls = cloud->walls};
  return (size_t)tp_nearest_visible(&sites, from, from, false, (int)most, nodes, distances_squared);
}

/* These two set the grid's size, spacing, box and points. */
tp_status tp_bin_grid_fit(tp_context *context, tp_arena *arena, const tp_shell *shell,
                          const tp_wall_sites *sites, const tp_surface_options *options,
                          tp_bin_grid *grid);
tp_status tp_bin_grid_cartesian(tp_context *context, tp_arena *arena, const tp_shell *shell,
                                const tp_wall_sites *sites, const tp_surface_options *options,
                                tp_bin_grid *grid);

typedef struct {
  tp_surface_method method;
  const tp_shell *shell;
  tp_bins bins; /* of the pressure gradient */
  tp_wall_motion motion;
  tp_solver_options solver;
  double limit;        /* of tp_support_distance */
  const double *known; /* [particle nodes], or NULL */
} tp_binning;

/* Bins the gradients and integrates them. The caller destroys the grid's tree. */
tp_status tp_bin_grid_solve(tp_context *context, tp_arena *arena, const tp_binning *problem,
                            tp_bin_grid *grid);
/* Notes RelativeUncertainty. */
tp_status tp_bin_grid_note_trust(tp_context *context, tp_arena *arena, int dimension,
                                 tp_gradient_source source, const tp_bin_grid *grid);
/* Carries the pressure to the sites, as the method prescribes; gradients are local. */
tp_status tp_bin_grid_evaluate(tp_context *context, const tp_binning *problem,
                               const tp_bin_grid *grid, const tp_wall_sites *sites,
                               const tp_surface_values *values);

/* Room for `count` values without a result; failure shows in `arena`. */
tp_surface_values tp_surface_values_create(tp_arena *arena, size_t count, bool uncertainty);

#endif
