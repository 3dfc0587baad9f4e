/* The velocity at fixed places over a few time steps, and its rate of change. */
#ifndef TP_PHYSICS_FRAMES_H
#define TP_PHYSICS_FRAMES_H

#include "trackpressure/physics.h"

typedef struct {
  int count, current;
  double offsets[TP_MOST_FRAMES];           /* s after the present, ascending */
  const double *velocities[TP_MOST_FRAMES]; /* [samples][3]; NaN where missing */
  /* Of the polynomials in time that give the rate and the present value; 0: through the frames. */
  int rate_degree, value_degree;
} tp_frames;

tp_status tp_noise_filter_check(tp_context *context, tp_noise_filter filter);

/* Keeps the `window` frames round the present. */
void tp_frames_trim(tp_frames *frames, int window);

/* Fits all frames by least squares if their noise costs more than that fit's bias, and otherwise
 * trims them to three. Looks at every `step`-th of `count` samples, if `usable` is NULL or says so.
 */
void tp_frames_choose_filter(tp_frames *frames, size_t count, size_t step, const bool *usable);
/* The combination of five frames, of unit length, in which a cubic in time cancels. */
void tp_frames_roughest_mode(const tp_frames *frames, double *weights);
void tp_frames_report_filter(tp_context *context, const tp_frames *frames);

/* Each frame's share in the present value (`order` 0) or in its rate (1). */
void tp_frames_weights(const tp_frames *frames, int order, double *weights);
/* That value or rate from `velocities`, one per frame and NULL where there is none. Returns how
 * many there are; one gives no rate, but NaN. */
int tp_frames_combine(const tp_frames *frames, const double *const *velocities, int order,
                      double *result);
/* The same into `results` [count][3], for the samples from `first`. */
void tp_frames_apply(const tp_frames *frames, int order, size_t first, size_t count,
                     double *results);

/* How fast the present flow crosses the gaps between the samples, and deforms. */
typedef struct {
  double crossing, strain; /* spacings per second; 1/s */
} tp_flow_rates;

/* Whether the frames resolve the motion. Start from zeros. */
typedef struct {
  double count, mean[3], speed, crossing, strain;
  /* The squared first and second differences in time. Each is taken as a product of two
   * neighbours' values, in which uncorrelated noise averages out. */
  double change, bend;
} tp_frame_survey;

void tp_frame_survey_add(tp_frame_survey *survey, const tp_frames *frames, size_t sample,
                         size_t neighbour, tp_flow_rates rates);

typedef enum { TP_TRACKING_UNAVAILABLE, TP_TRACKING_AVAILABLE, TP_TRACKING_USED } tp_tracking;

/* Notes how far the flow moves between frames, and warns if that is too far. */
void tp_frame_survey_report(tp_context *context, const tp_frame_survey *survey,
                            const tp_frames *frames, tp_tracking tracking);

#endif
