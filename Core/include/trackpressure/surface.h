/* Pressure on a surface, and the loads that it exerts: the boundary-fitted method of Cakir,
 * Gonzalez Saiz and Sciacchitano (2024), their Cartesian baselines, and a method for any shape. */
#ifndef TRACKPRESSURE_SURFACE_H
#define TRACKPRESSURE_SURFACE_H

#include "trackpressure/pressure.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Which sides of an open surface touch the fluid. A closed one always has one. */
typedef enum {
  TP_SIDES_AUTOMATIC = 0, /* both, unless one has under a third of the other's particles */
  TP_SIDES_ONE,           /* the side with more particles; those behind it are strays */
  TP_SIDES_BOTH
} tp_wetted_sides;

typedef struct {
  size_t count;
  const double *positions; /* [count][3] */
  tp_particle_data data;   /* its wall velocities belong to `wall`, and its walls are not read */
  tp_gradient_source source;
  /* Without triangles and segments, its points are markers to which a wall is fitted. */
  tp_wall_mesh wall;
  const double *wall_accelerations; /* [wall.point_count][3], or NULL */
  tp_wetted_sides sides;
  const bool *usable; /* [count], or NULL */
} tp_surface_input;

/* A wall, oriented by the particles round it, and the network that it cuts. */
typedef struct tp_surface tp_surface;

/* Keeps none of `input`. */
tp_status tp_surface_create(tp_context *context, const tp_surface_input *input,
                            tp_surface **surface);
void tp_surface_destroy(tp_surface *surface);

/* The accelerations [count][3] of points seen at three ascending `times`, `positions` being
 * [count][3] at each. */
void tp_surface_accelerations(size_t count, const double *const positions[3], const double times[3],
                              double *accelerations);

typedef enum {
  TP_SURFACE_AUTOMATIC = 0,
  TP_SURFACE_BOUNDARY_FITTED,
  TP_SURFACE_NETWORK,
  TP_SURFACE_NEAREST_NEIGHBOR,
  TP_SURFACE_LINEAR_EXTRAPOLATION,
  TP_SURFACE_KERNEL_INTEGRATION
} tp_surface_method;

typedef enum {
  TP_BIN_LINEAR = 0, /* a linear fit under the Gaussian window */
  TP_BIN_MEAN        /* the window's weighted mean, as in the paper */
} tp_bin_fit;

/* Measured pressures. If there are any, they set the level in place of the reference. */
typedef struct {
  size_t count;
  const double *points;    /* [count][3] */
  const double *pressures; /* [count] */
} tp_taps;

typedef struct {
  tp_surface_method method;
  tp_fluid fluid;
  tp_reference reference;
  tp_taps taps;
  tp_solver_options solver;
  bool reject_outliers;
  bool estimate_uncertainty;
  double maximum_distance; /* m from the wall to its nearest particle; 0: by the local seeding */

  double grid_spacing; /* m; 0: automatic */
  double bin_size;     /* m, a diameter; 0: each bin adapts to the seeding */
  tp_bin_fit bin_fit;
  double wall_clustering; /* the height of a fitted grid's top cells over its wall cells */

  double moment_center[3];
  double ambient_pressure; /* Pa, subtracted before the loads are summed */
  double reference_area;   /* m², or m in 2D */
  double reference_length; /* m */

  tp_wall_condition wall_condition; /* these three as in tp_pressure_options */
  tp_noise_filter noise_filter;
  double convection_velocity[3];
  tp_gas gas;
} tp_surface_options;

tp_surface_options tp_surface_options_default(void);
tp_status tp_surface_options_check(tp_context *context, const tp_surface_options *options);

/* NaN and TP_NONE mark a point without a result. */
typedef struct {
  size_t count;
  double *pressure;    /* [count] */
  double *gradients;   /* [count][3], world */
  double *uncertainty; /* [count]; NULL unless asked for */
  tp_index *regions;   /* [count] */
  double
      *shear; /* [count][3], Pa on the wall, world; NaN where its boundary layer is not resolved */
} tp_surface_values;

/* Sums over the area that has a value; per metre of span in 2D. */
typedef struct {
  double force[3], moment[3];
  double force_coefficient[3], moment_coefficient[3]; /* NaN without a reference speed */
  double area;                                        /* wetted: both sides of a sheet count */
  double coverage;                                    /* the share of it that has a value */
  double force_deviation[3], moment_deviation[3];     /* NaN unless the uncertainty is estimated */
} tp_loads;

/* Read-only; lasts until the next solve. */
typedef struct {
  tp_surface_method method; /* the one that was used */
  tp_wall_mesh fitted_wall; /* through the markers, point for point; empty if given a mesh */
  const double *normals;    /* [wall.point_count][3], towards the fluid of `front` */
  tp_surface_values front;  /* at the wall's points */
  tp_surface_values back;   /* likewise on the other side of a sheet; empty if none is wetted */
  tp_loads loads;           /* of the pressure */

  /* On the nodes of `network` for the Network method. Otherwise that is NULL, and they are on a
   * structured grid, whose first index runs fastest. */
  tp_surface_values volume;
  const tp_network *network;
  size_t grid_size[3];
  const double *grid_points; /* [volume.count][3], world */

  tp_loads friction, total; /* NaN if under a tenth of the wall has a shear */

  tp_gas_state front_gas, volume_gas; /* beside `front` and `volume`; NULL unless for a gas */
} tp_surface_field;

/* A repeated call reuses the stages of tp_pressure_solve that the options leave unchanged. */
tp_status tp_surface_solve(tp_context *context, tp_surface *surface,
                           const tp_surface_options *options, tp_surface_field *field);

#ifdef __cplusplus
}
#endif

#endif
