/* The tracks within a window, in the model's units, and how far a model's path may stray from each.
 */
#ifndef TP_ASSIMILATION_PATHS_H
#define TP_ASSIMILATION_PATHS_H

#include "assimilation/setting.h"
#include "tracks/track.h"

enum { TP_MOST_WINDOW_FRAMES = 61 };

typedef enum { TP_PATH_FITTED, TP_PATH_HELD_OUT, TP_PATH_WALL } tp_path_role;

typedef struct {
  int64_t id;
  size_t first; /* sighting */
  int count;
  tp_path_role role;
} tp_path;

typedef struct {
  int dimension, frame_count;
  double times[TP_MOST_WINDOW_FRAMES]; /* from the window's first frame */
  double drift[3];
  size_t count, sighting_count;
  tp_path *paths;
  unsigned char *frames; /* [sighting_count], within the window */
  tp_lanes *positions;   /* [sighting_count], in the box */
} tp_paths;

/* Whether a track is one of about `share` of them that are kept from the fit, to check it. */
bool tp_track_is_held_out(int64_t id, double share);

/* Reads `frame_count` frames from `first` on. Tracks are cut at long gaps and at jumps. Each point
 * of the walls becomes a path at rest. */
tp_status tp_paths_init(tp_context *context, tp_arena *arena, const tp_footage *footage,
                        tp_index first, int frame_count, const tp_survey *survey,
                        const tp_setting *setting, double held_share, tp_paths *paths);

/* The smoothed position of a path at a time within it, or just beyond an end. Averages the
 * sightings within `reach` of that time. */
void tp_path_position(const tp_paths *paths, const tp_path *path, double time, double reach,
                      double *position);

/* A residual is a measured position less the model's. It is taken to be white noise, plus the
 * integral of an error in the model's velocity that is a Matérn process of order 3/2. */
typedef struct {
  double noise[3];  /* standard deviations */
  double deviation; /* of the velocity's error */
  double memory;    /* its time scale */
  /* A path's weight halves when its χ² is this many times the expected one (Cauchy's loss). So a
   * ghost, however wrong, pulls little harder than an ordinary track. */
  double tolerance;
} tp_error_model;

/* The χ² of `residuals` [path->count], whatever their common offset. Unless they are NULL, sets
 * `gradient` [path->count] of χ²/2 and the `log_determinant` of the covariance. */
double tp_path_chi_square(const tp_paths *paths, const tp_path *path, const tp_error_model *errors,
                          const tp_lanes *residuals, tp_lanes *gradient, double *log_determinant);

#endif
