/* Exact solutions of the incompressible flow equations, and seeded samples of them.
 *
 * Below, L is the flow's size and U its speed. Streams and axes of symmetry run along z. */
#ifndef TRACKPRESSURE_FLOWS_H
#define TRACKPRESSURE_FLOWS_H

#include "trackpressure/base.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
  TP_FLOW_HILL_VORTEX = 0,     /* radius L in a stream U; steady and inviscid; box ±2L */
  TP_FLOW_ETHIER_STEINMAN,     /* a = π/4, d = π/2; box ±L */
  TP_FLOW_LAMB_OSEEN,          /* 2D; core radius √(L² + 4νt), circulation 2πUL; box ±3L */
  TP_FLOW_TAYLOR_GREEN,        /* 2D; wavelength 2πL; box ±πL */
  TP_FLOW_STOKES_SPHERE,       /* radius L in a stream U; without inertia; box ±2L */
  TP_FLOW_POTENTIAL_SPHERE,    /* radius L in a stream U; box ±2L */
  TP_FLOW_SURFACE_HILL,        /* Ethier-Steinman over a hill it passes through; ±L, z in [0, L] */
  TP_FLOW_MEMBRANE,            /* potential flow over a wall of period L/U; ±L, z up to L */
  TP_FLOW_ACCELERATING_SPHERE, /* radius L, speed U + U²t/L, in still fluid; box ±2L */
  TP_FLOW_GAUSSIAN_VORTEX,     /* 2D; fastest at 0.1L, circulation 10UL; inviscid; box ±L/2 */
  TP_FLOW_HIEMENZ,     /* 2D; onto the wall y = 0 at the strain rate U/L; ±L, y in [0, L] */
  TP_FLOW_HOMANN,      /* the same onto z = 0, round the z axis; ±L, z in [0, L] */
  TP_FLOW_STOKES_LAYER /* a stream U of period L/U along x, over z = 0; ±L, z in [0, L] */
} tp_flow_kind;

typedef struct {
  tp_flow_kind kind;
  tp_fluid fluid;
  double size;        /* m */
  double speed;       /* m/s; 0: 1 m/s, but for Stokes flow a Reynolds number UL/ν of 1e-4 */
  double hill_height; /* over L; the hill is z = height · exp(-(x² + y²) / (0.4L)²) */
  double amplitude;   /* of the membrane, over L */
} tp_flow;

/* In water, with a size of 1 m. */
tp_flow tp_flow_default(tp_flow_kind kind);
/* Also warns if the flow leaves out a term, viscous or inertial, that matters in its fluid. The
 * functions that take no context need a flow that passes. */
tp_status tp_flow_check(tp_context *context, const tp_flow *flow);

/* The label users see, such as "Hill's Vortex". */
const char *tp_flow_name(tp_flow_kind kind);
/* 2 for a flow in the plane z = 0, else 3. */
int tp_flow_dimension(tp_flow_kind kind);
/* The speed in use, which `speed` may leave open. */
double tp_flow_speed(const tp_flow *flow);
/* The box that samples fill. */
void tp_flow_box(const tp_flow *flow, double low[3], double high[3]);
/* The grid of nearly cubic cells and about `count` points that fills it. Returns their number. */
size_t tp_flow_grid(const tp_flow *flow, size_t count, size_t shape[3], double spacing[3]);

typedef struct {
  double velocity[3];
  double velocity_gradient[3][3]; /* [i][j] is ∂u_i/∂x_j */
  double acceleration[3];         /* following the fluid */
  double pressure;
  double pressure_gradient[3];
} tp_flow_state;

/* Continues smoothly through the wall. */
tp_flow_state tp_flow_evaluate(const tp_flow *flow, const double *point, double time);
bool tp_flow_in_fluid(const tp_flow *flow, const double *point, double time);
/* Moves `point` with the fluid from time `from` to time `to`. */
void tp_flow_advect(const tp_flow *flow, double from, double to, double *point);

typedef enum {
  TP_SAMPLING_PARTICLES = 0, /* a new uniform cloud in every frame */
  TP_SAMPLING_TRACKS,        /* particles carried by the flow */
  TP_SAMPLING_GRID           /* x varies fastest; values inside a solid are NaN */
} tp_sampling_kind;

typedef enum {
  TP_NOISE_GAUSSIAN = 0, /* the error's RMS is `noise` times the field's RMS */
  TP_NOISE_PROPORTIONAL  /* each component times 1 + noise · w, with w uniform in [-1, 1] */
} tp_noise_model;

typedef struct {
  tp_sampling_kind kind;
  size_t count; /* points per frame; a grid comes as near as it can */
  /* Particles and grids: the relative error of velocity and of acceleration. Tracks: the standard
   * deviation of each coordinate, over the distance U · frame_interval. */
  double noise;
  tp_noise_model noise_model; /* not for tracks */
  uint64_t seed;
  double start_time;     /* s */
  double frame_interval; /* s; 0: one that resolves the flow */
  int frame_count;       /* 0: 1, but for tracks 21, or one period of the membrane */
  int track_length;      /* frames; in a longer recording tracks end and others begin */
} tp_sampling;

/* 20,000 particles without noise. */
tp_sampling tp_sampling_default(void);
/* Checks both arguments and fills in the frame interval and count where they are 0. */
tp_status tp_sampling_resolve(tp_context *context, const tp_flow *flow, tp_sampling *sampling);

/* Read-only; owns its arrays. Exact values belong to the positions before noise. */
typedef struct {
  size_t count;
  double time;
  const double *positions;                  /* [count][3] */
  const int64_t *track_ids;                 /* [count] for tracks and walls, else NULL */
  const double *velocities, *accelerations; /* [count][3], with noise; NULL for tracks */
  const double *exact_velocities, *exact_accelerations; /* [count][3] */
  const double *exact_pressures;                        /* [count] */
  const double *exact_pressure_gradients;               /* [count][3] */
  size_t shape[3];                                      /* of a grid, else zeros */
  double spacing[3];                                    /* of a grid */
  size_t triangle_count;                                /* of a wall, else 0 */
  const tp_index *triangles; /* [triangle_count][3], anticlockwise seen from the fluid */
  size_t segment_count;      /* of a wall in 2D, else 0 */
  const tp_index *segments;  /* [segment_count][2] */
} tp_flow_samples;

/* Frame `frame`, at start_time + frame · frame_interval. Frames may be made in any order. */
tp_status tp_flow_sample(tp_context *context, const tp_flow *flow, const tp_sampling *sampling,
                         int frame, tp_flow_samples **samples);
/* The wall as a mesh about `resolution` edges across; no points if the flow has none. Points keep
 * their number over time. `velocities` and `accelerations` are the wall's, the rest the fluid's. */
tp_status tp_flow_wall(tp_context *context, const tp_flow *flow, double time, int resolution,
                       tp_flow_samples **wall);
/* The wall's points as tracked markers: no triangles, the noise that `sampling` gives, and the
 * wall's own motion as the exact velocity and acceleration. */
tp_status tp_flow_markers(tp_context *context, const tp_flow *flow, const tp_sampling *sampling,
                          int frame, int resolution, tp_flow_samples **markers);
void tp_flow_samples_destroy(tp_flow_samples *samples);

#ifdef __cplusplus
}
#endif

#endif
