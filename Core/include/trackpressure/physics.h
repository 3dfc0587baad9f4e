/* What every pressure method shares: the measurements, the choice among them, and the settings
 * for walls and for noise. */
#ifndef TRACKPRESSURE_PHYSICS_H
#define TRACKPRESSURE_PHYSICS_H

#include "trackpressure/network.h"
#include "trackpressure/solve.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
  TP_WALL_AUTOMATIC = 0, /* no slip at each part of the wall whose boundary layer is resolved */
  TP_WALL_NO_SLIP,
  TP_WALL_FREE /* walls only separate the fluid */
} tp_wall_condition;

typedef enum {
  TP_NOISE_FILTER_AUTOMATIC = 0, /* as much as the noise in the data calls for */
  TP_NOISE_FILTER_OFF
} tp_noise_filter;

/* The velocity at another time, at any points. */
typedef struct {
  size_t count;
  const double *positions, *velocities; /* [count][3] */
  double time_offset;                   /* s after the time being solved; negative before it */
  const bool *usable;                   /* [count], or NULL */
} tp_snapshot;

/* The most time steps that a derivative takes, the present included. */
enum { TP_MOST_FRAMES = 5 };

/* What was measured at each sample of a cloud, in world axes. Any array may be NULL. */
typedef struct {
  const double *velocities;    /* [sample_count][3] */
  const double *accelerations; /* [sample_count][3] */
  /* [sample_count][uncertainty_components]: one standard deviation of each acceleration. */
  const double *acceleration_uncertainties;
  int uncertainty_components;   /* 1 or 3 */
  const double *gradients;      /* [sample_count][3], Pa/m */
  const double *known_pressure; /* [sample_count], NaN where unknown */
  /* [sample_count][6], m²/s²: covariances xx, yy, zz, xy, yz, xz. The velocities are then means. */
  const double *reynolds_stresses;
  tp_snapshot snapshots[TP_MOST_FRAMES - 1]; /* in any order; a count of 0 marks an unused one */
  const tp_wall_mesh *walls;                 /* the cloud's; needed only with `wall_velocities` */
  const double *wall_velocities;             /* [walls->point_count][3]; NULL: at rest */
} tp_particle_data;

/* Replaces an automatic `*source` by the one that `data` allow, and fails if it lacks its array.
 * Fills `usable` [count], if not NULL, for tp_cloud_input: whether that array is finite. */
tp_status tp_particle_source(tp_context *context, size_t count, const tp_particle_data *data,
                             tp_gradient_source *source, bool *usable);

/* Whether `source` would use other time steps, beside the arrays of the present one in `data`. */
bool tp_source_uses_frames(size_t count, const tp_particle_data *data, tp_gradient_source source);

/* The first of `*size` steps round `current`; `*size` shrinks to `step_count` if that is less. */
size_t tp_time_window(size_t step_count, size_t current, size_t *size);

/* The first or second derivative [count][3] at `time` of points seen at three ascending `times`,
 * `positions` being [count][3] at each. */
void tp_path_derivatives(size_t count, const double *const positions[3], const double times[3],
                         double time, int order, double *derivatives);

/* An ideal gas in steady or mean flow, with the same total temperature everywhere. Its pressures
 * are absolute, and its density takes the place of the fluid's. All zeros: incompressible. */
typedef struct {
  double total_temperature;   /* K */
  double gas_constant;        /* J/(kg K); 0: that of air */
  double heat_capacity_ratio; /* 0: that of air */
} tp_gas;

/* Arrays beside those of the pressure, NaN where it is. Any may be NULL. */
typedef struct {
  double *densities, *temperatures, *mach_numbers;
} tp_gas_state;

/* At the pressure and the speed of `reference`: the density of a gas's coefficients. */
double tp_gas_reference_density(const tp_gas *gas, const tp_reference *reference);

/* A flow whose pressure has been found. Any array may be NULL. */
typedef struct {
  size_t velocity_count, gradient_count;
  const double *velocities; /* [velocity_count][3] */
  const bool *usable;       /* [velocity_count] */
  const double *gradients;  /* [gradient_count][3], Pa/m */
} tp_flow_record;

typedef struct {
  double diameter, density; /* m and kg/m³; a diameter of 0 turns the check off */
  double flow_length;       /* m; 0: the time scale comes from the pressure gradient */
  double flow_speed;        /* m/s, with a length; 0: the RMS speed */
} tp_tracers;

tp_status tp_tracers_check(tp_context *context, const tp_tracers *tracers, const tp_fluid *fluid);
/* Notes the Stokes number (Neeteson and Rival's equations 15 to 17), and warns if it is large. */
tp_status tp_tracers_report(tp_context *context, const tp_tracers *tracers, const tp_fluid *fluid,
                            const tp_flow_record *flow);
/* Warns if a fluid as light as a gas, taken as incompressible, exceeds Mach 0.3 in air. */
void tp_compressibility_report(tp_context *context, const tp_fluid *fluid,
                               const tp_flow_record *flow);

/* What the notes of a track fit say of the frame. */
typedef struct {
  double fitted_count, lost_count; /* particles with and without a fit */
  double short_count;              /* fitted, with fewer than nine positions */
  double frames_to_end;
} tp_track_summary;

/* Call it after a solve. If the note RelativeUncertainty is above 0.35, or the tracking lost most
 * particles, it warns with the main cause and its remedy, and notes that as Doubt. `tracking` may
 * be NULL. */
void tp_trust_report(tp_context *context, const tp_track_summary *tracking);

/* For data without an array named Velocity: 0 if `name` does not plainly mean one, and otherwise
 * the higher the plainer. */
int tp_velocity_name_rank(const char *name);
/* The component of the velocity that a scalar of this name holds, or -1. */
int tp_velocity_name_axis(const char *name);

#ifdef __cplusplus
}
#endif

#endif
