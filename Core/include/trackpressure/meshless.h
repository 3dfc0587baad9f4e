/* Velocity and pressure as analytic functions, by constrained regression: the dense Gaussian basis
 * of Sperotto, Pieraccini and Mendez (2022), or a partition of unity that scales linearly. */
#ifndef TRACKPRESSURE_MESHLESS_H
#define TRACKPRESSURE_MESHLESS_H

#include "trackpressure/physics.h"
#include "trackpressure/solve.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef tp_snapshot tp_meshless_snapshot;

/* Conditions placed by hand, besides those on the walls and the outline. NaN: none at that point.
 * The dense formulation also makes each point without a normal derivative free of divergence, and
 * gives the pressure a Neumann condition at each point with a normal. */
typedef struct {
  size_t count;
  const double *points;             /* [count][3] */
  const double *normals;            /* [count][3], or NULL */
  const double *velocities;         /* [count][3], or NULL */
  const double *normal_derivatives; /* [count][3], or NULL: ∂u/∂n, which needs the normal */
} tp_meshless_constraints;

/* What was measured, in world axes. Any array may be NULL. */
typedef struct {
  const double *velocities;    /* [sample_count][3] */
  const double *accelerations; /* [sample_count][3] */
  const double *gradients;     /* [sample_count][3], Pa/m */
  /* [sample_count][6], m²/s²: the velocity's covariances xx, yy, zz, xy, yz, xz. */
  const double *reynolds_stresses;
  const double *known_pressure;              /* [sample_count], NaN where unknown */
  tp_snapshot snapshots[TP_MOST_FRAMES - 1]; /* a count of 0 marks an unused one */

  const tp_wall_mesh *walls;     /* the cloud's; needed only with `wall_velocities` */
  const double *wall_velocities; /* [walls->point_count][3]; NULL: at rest */
  tp_meshless_constraints constraints;

  size_t tap_count;
  const double *tap_points;    /* [tap_count][3] */
  const double *tap_pressures; /* [tap_count] */

  const double *acceleration_uncertainties; /* as in tp_particle_data */
  int uncertainty_components;
} tp_meshless_data;

/* Borrows the arrays of `data`, and has no constraints or taps. */
tp_meshless_data tp_meshless_data_of(const tp_particle_data *data);

typedef enum {
  TP_MESHLESS_AUTOMATIC = 0, /* the partition of unity, unless a dense setting is given */
  TP_MESHLESS_PARTITION,
  TP_MESHLESS_DENSE
} tp_meshless_formulation;

enum { TP_MESHLESS_MOST_LEVELS = 4 };

typedef enum {
  TP_POISSON_AUTOMATIC = 0, /* collocation if the caller gives the boundary or its pressure */
  TP_POISSON_COLLOCATION,   /* the paper's equations 28 to 31 */
  TP_POISSON_WEAK           /* a fit to the gradient, which needs no boundary values */
} tp_poisson_form;

/* The paper's settings. In each, 0 is automatic. */
typedef struct {
  int cluster_sizes[TP_MESHLESS_MOST_LEVELS]; /* n_K of equation 33; a 0 ends the list */
  double overlap;              /* ε_t: the value of a Gaussian at the nearest centre, in (0, 1) */
  double largest_shape_factor; /* 1/m */
  double divergence_penalty;   /* α_∇, m² */
  double velocity_tolerance;   /* tol of equation 36, relative to the fit without its penalty */
  double pressure_tolerance;   /* tol for the pressure */
} tp_dense_options;

typedef struct {
  tp_gradient_source source;
  tp_fluid fluid;
  tp_reference reference;        /* taps, if there are any, set the level instead */
  double convection_velocity[3]; /* for frozen turbulence; all zeros: the mean of the velocities */
  tp_meshless_formulation formulation;
  tp_wall_condition wall_condition;
  bool divergence_free;
  bool reject_outliers;
  bool estimate_uncertainty;
  uint64_t seed;
  double constraint_spacing; /* m, on walls and the outline; 0: automatic */
  int patch_points;          /* points per patch of the partition; 0: by cross-validation */
  tp_solver_options solver;  /* of the partition's Poisson problem */
  tp_dense_options dense;
  int polynomial_degree;         /* dense: of the polynomials beside the Gaussians; -1 for none */
  bool outline_constraints;      /* dense: place constraints on the outline of the cloud */
  tp_noise_filter noise_filter;  /* of time-resolved velocities at fixed points */
  tp_poisson_form pressure_form; /* dense */
} tp_meshless_options;

tp_meshless_options tp_meshless_options_default(void);
tp_status tp_meshless_options_check(tp_context *context, const tp_meshless_options *options);

/* Replaces an automatic `*source` by the one that `data` allow, and fails if it lacks its array.
 * Fills `usable` [count], if not NULL, for tp_cloud_input: whether that array is finite. */
tp_status tp_meshless_source(tp_context *context, size_t count, const tp_meshless_data *data,
                             tp_gradient_source *source, bool *usable);

typedef struct tp_meshless tp_meshless;

/* Fits the velocity and solves for the pressure. Borrows `network`, which must outlive the model.
 * A dense system that does not fit in memory is refused before any work on it. */
tp_status tp_meshless_create(tp_context *context, const tp_network *network,
                             const tp_meshless_data *data, const tp_meshless_options *options,
                             tp_meshless **model);
void tp_meshless_destroy(tp_meshless *model);

/* Whether `options` differ from the model's only in the density or the reference, which need no new
 * fit. With taps or known pressures the density does, as does a change to or from known pressures.
 */
bool tp_meshless_can_adjust(const tp_meshless *model, const tp_meshless_options *options);
/* Applies such options, and repeats the fit's notes and warnings. After a failure, only adjust the
 * model again or destroy it. */
tp_status tp_meshless_adjust(tp_context *context, tp_meshless *model,
                             const tp_meshless_options *options);

/* Room for results, in world axes. Any array may be NULL. */
typedef struct {
  double *pressure;           /* [count] */
  double *pressure_gradients; /* [count][3] */
  double *velocities;         /* [count][3]; NaN if none were measured */
  double *velocity_gradients; /* [count][3][3]; [i][j] is ∂u_i/∂x_j */
  double *divergences;        /* [count] */
  double *uncertainty;        /* [count], one standard deviation; NaN unless it was estimated */
  tp_index *regions;          /* [count] */
} tp_meshless_values;

/* Evaluates at `points` [count][3], in world coordinates; with NULL, at the cloud's samples, whose
 * number `count` must be. A point in a solid or far from the data gets NaN and TP_NONE. */
tp_status tp_meshless_evaluate(tp_context *context, const tp_meshless *model, size_t count,
                               const double *points, const tp_meshless_values *values);

#ifdef __cplusplus
}
#endif

#endif
