/* What the stages of a surface solve share. */
#ifndef TP_SURFACE_STATE_H
#define TP_SURFACE_STATE_H

#include "particles/forcing.h"
#include "surface/bin_grid.h"
#include "surface/markers.h"

struct tp_surface {
  tp_arena arena;
  tp_particle_data data;
  tp_gradient_source source; /* as asked for */
  tp_wall_mesh wall;
  bool from_markers;
  tp_marker_summary markers;
  double extents[2][2][3]; /* of the particles and of the wall: lowest and highest coordinates */
  size_t masked_count;
  size_t stray_count;   /* samples behind an open wall */
  size_t grazing_count; /* those of them that noise or the wall's facets can explain */

  tp_cloud *cloud;
  tp_support support;
  tp_shell shell;
  tp_network *network; /* this and the next are made when first needed */
  tp_pressure *pressure;

  tp_arena results; /* of the last solve */
};

typedef struct {
  tp_surface *surface;
  const tp_surface_options *options;
  tp_reference reference; /* for the volume solve */
  tp_wall_sites sites;
  tp_taps anchors; /* the taps, or the reference point; they are the last of the sites */
  size_t region_count;
  tp_surface_values at_sites;
  tp_index wall_region;  /* one that the wall touches */
  bool levels_unrelated; /* among all that it touches */
  tp_surface_field *field;
  tp_forcing forcing;     /* of a binned method */
  const tp_forcing *flow; /* the method's */
  const double *known;    /* [sample count], or NULL; for a gas, potentials */
  tp_gas_scale gas_scale; /* zeros unless for a gas */
} tp_surface_run;

/* These two fill the run's values at the sites, its region count and the field's volume. */
tp_status tp_surface_by_network(tp_context *context, tp_surface_run *run);
tp_status tp_surface_by_binning(tp_context *context, tp_surface_run *run);

/* For a gas: restates the options and the known pressures for its potential, and in the end turns
 * that into pressure. */
tp_status tp_surface_gas_restate(tp_context *context, tp_surface_run *run,
                                 tp_surface_options *options);
tp_status tp_surface_gas_finish(tp_context *context, tp_surface_run *run);

/* Improves the network's pressure at the sites, where the velocities stop short of the wall. */
tp_status tp_surface_cross_layer(tp_context *context, const tp_surface_run *run);

/* Shifts each region so that it meets its anchors on average. */
tp_status tp_surface_level(tp_context *context, tp_surface_run *run);
/* Finds the shear at the sites, sums the loads and reports what they leave out. */
tp_status tp_surface_sum_loads(tp_context *context, tp_surface_run *run);

/* The error for a wall that no particle backs; `finding` opens the message. */
tp_status tp_surface_fail_apart(tp_context *context, const tp_surface *surface,
                                const char *finding);
/* The diagonal of the particles' extent (0) or the wall's (1). */
double tp_surface_size(const tp_surface *surface, int which);

#endif
