/* Pressure on grids and meshes: the one-shot omnidirectional integration of Zigunov and Charonko
 * (2024). */
#ifndef TRACKPRESSURE_GRID_H
#define TRACKPRESSURE_GRID_H

#include "trackpressure/physics.h"
#include "trackpressure/solve.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Point (i, j, k) is number i + size[0] (j + size[1] k). One size of 1 makes the grid 2D. */
typedef struct {
  size_t size[3];
  double origin[3];
  double spacing[3];            /* may be negative; unused where `coordinates` are given */
  const double *coordinates[3]; /* [size[axis]] monotonic distances from the origin, or NULL */
  double axes[3][3];            /* orthonormal world directions; all zeros: x, y and z */
} tp_grid;

typedef enum {
  TP_GRID_OMNIDIRECTIONAL = 0, /* equations 11 and 25: links weigh as their face areas */
  TP_GRID_POISSON,             /* finite volumes with Neumann boundaries: area over length */
  TP_GRID_CLASSICAL_POISSON    /* equations 12 and 18; for tp_field_pressure on a tp_grid only */
} tp_grid_method;

/* The part of a grid to integrate over. All zeros is the whole grid. Arrays have one entry per
 * point, and may be NULL. */
typedef struct {
  const bool *usable;
  const uint8_t *cuts; /* bit `axis` removes the link to the next point along that axis */
  const double *known; /* finite where the pressure is prescribed; the values are not read */
} tp_grid_mask;

/* A grid prepared for any number of matrix-free solves: direct on a whole grid, and by
 * multigrid-preconditioned conjugate gradients on a masked one. */
typedef struct tp_grid_integrator tp_grid_integrator;

/* Keeps none of its arguments. `mask` may be NULL. */
tp_status tp_grid_integrator_create(tp_context *context, const tp_grid *grid, tp_grid_method method,
                                    const tp_grid_mask *mask, tp_grid_integrator **integrator);
void tp_grid_integrator_destroy(tp_grid_integrator *integrator);
/* Lasts as long as the integrator. `of_node` is NULL if the whole grid is one region. */
tp_regions tp_grid_integrator_regions(const tp_grid_integrator *integrator);

/* Integrates `gradients` [count][3], in world axes and finite at usable points, by the trapezoid
 * rule. The other arguments and the notes are those of tp_integrator_solve; of `options`, only the
 * tolerance and the iteration limit apply. */
tp_status tp_grid_integrator_solve(tp_context *context, tp_grid_integrator *integrator,
                                   const tp_solver_options *options, const double *gradients,
                                   const double *known, double *pressure);

/* One solve with default options over the points whose gradient is finite. Each region has zero
 * mean, and other points are NaN. */
tp_status tp_grid_integrate(tp_context *context, const tp_grid *grid, tp_grid_method method,
                            const double *gradients, double *pressure);

/* Convex cells that meet face to face; coincident points are merged. A face of a 2D cell is an
 * edge, and the corners of a 3D cell's face run around it in either direction. */
typedef struct {
  size_t point_count;
  const double *points; /* [point_count][3] */
  /* Points along each axis if they are numbered as in a tp_grid, and then the rest is unused. */
  size_t size[3];
  size_t cell_count;
  const size_t *first_face;   /* [cell_count + 1] */
  const size_t *first_corner; /* [face count + 1] */
  const tp_index *corners;
} tp_mesh;

/* Where a field is sampled: at the points, or at the centroids of the cells. */
typedef struct {
  const tp_grid *grid; /* one of these two */
  const tp_mesh *mesh;
  bool on_cells;
  const tp_wall_mesh *walls; /* or NULL */
} tp_field_geometry;

/* The number of samples, which is the `count` of all arrays below. */
size_t tp_field_sample_count(const tp_field_geometry *geometry);

typedef struct {
  double time;
  const double *velocities; /* [count][3], or NULL if there is only one frame */
  const bool *usable;       /* [count], or NULL: wherever the data are finite */
} tp_field_frame;

enum { TP_FIELD_MOST_FRAMES = TP_MOST_FRAMES };

/* Measurements in world axes. Only those that the gradient's source needs have to be set. */
typedef struct {
  int frame_count, current; /* frames are in order of time; pressure is found at `current` */
  tp_field_frame frames[TP_FIELD_MOST_FRAMES];
  const double *accelerations;     /* [count][3] */
  const double *gradients;         /* [count][3], Pa/m */
  const double *reynolds_stresses; /* [count][6], m²/s²: xx, yy, zz, xy, yz, xz */
  const double *mean_velocities;   /* [count][3]: what carries frozen turbulence */
  const double *known_pressure;    /* [count], NaN where unknown */
  /* [count][uncertainty_components], 1 or 3: one standard deviation of each acceleration. */
  const double *acceleration_uncertainties;
  int uncertainty_components;
  const double *wall_velocities; /* [the walls' point_count][3]; NULL: at rest */
} tp_field_data;

/* Applied in this order to velocities, accelerations and given gradients. */
typedef struct {
  bool median_test;        /* Westerweel and Scarano (2005) */
  double median_threshold; /* on the normalised residual */
  double median_noise;     /* their ε, in the field's unit; 0: from the data */
  int largest_gap;         /* fills holes of up to this many samples; 0: none */
  double smoothing;        /* Gaussian width of a local quadratic fit, in spacings; 0: none */
} tp_field_cleaning;

typedef enum { TP_TIME_EULERIAN = 0, TP_TIME_PSEUDO_TRACKING } tp_time_scheme;

typedef struct {
  tp_grid_method method;
  tp_gradient_source source;
  tp_time_scheme time_scheme;
  /* For frozen turbulence without `mean_velocities`; all zeros: the field's average. */
  double convection_velocity[3];
  tp_field_cleaning cleaning;
  tp_fluid fluid;
  tp_reference reference;
  tp_solver_options solver;
  /* For the uncertainty: the standard deviation of each component of the gradient's source (0:
   * estimated from the data), and the overlap of PIV windows, which correlates it. */
  double noise, window_overlap;
  /* Automatic keeps windows that straddle a wall or a mask out of the derivatives, and smooths the
   * velocity as its noise calls for, unless `cleaning` does. */
  tp_noise_filter noise_filter;
  /* Whether a time derivative takes three of the frames, or with that filter as many as its noise
   * calls for. Otherwise it is that of the polynomial through them all. */
  bool choose_frames;
  tp_wall_condition wall_condition;
  tp_gas gas;
} tp_field_options;

tp_field_options tp_field_options_default(void);
tp_status tp_field_options_check(tp_context *context, const tp_field_options *options);

/* Room for the results, which are NaN or TP_NONE at samples without one. */
typedef struct {
  double *pressure;    /* [count] */
  double *gradients;   /* [count][3]; may be the array of given gradients */
  tp_index *regions;   /* [count], or NULL */
  double *uncertainty; /* [count], one standard deviation; NULL skips the estimate */
  tp_gas_state gas;    /* [count] each; filled only for a gas */
} tp_field_result;

/* From measurements to pressure. Notes the source of the gradient and what became of the
 * samples. */
tp_status tp_field_pressure(tp_context *context, const tp_field_geometry *geometry,
                            const tp_field_data *data, const tp_field_options *options,
                            const tp_field_result *result);

/* Running statistics of a series, in arrays that the caller provides filled with zeros. */
typedef struct {
  int32_t *frame_counts; /* [count] */
  double *velocities;    /* [count][3]: the mean */
  double *stresses;      /* [count][6] */
} tp_field_average;

/* Of `cleaning`, only the median test applies. */
tp_status tp_field_average_add(tp_context *context, const tp_field_geometry *geometry,
                               const tp_field_frame *frame, const tp_field_cleaning *cleaning,
                               const tp_field_average *average);
/* Call once, after the last frame. Samples valid in too few frames become NaN. */
tp_status tp_field_average_finish(tp_context *context, size_t count,
                                  const tp_field_average *average);

#ifdef __cplusplus
}
#endif

#endif
