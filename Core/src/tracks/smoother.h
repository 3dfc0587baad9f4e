/* The motion of one track, given a mixture of priors.
 *
 * A *component* is a shape with an amplitude. Each gives a Gaussian-process smoother and a
 * likelihood, and the result is their average by posterior probability, so that a calm track is
 * smoothed more than a violent one. Noise and amplitude share one more factor per track, which is
 * integrated out and makes the likelihood a Student distribution. All offsets here are whitened. */
#ifndef TP_TRACKS_SMOOTHER_H
#define TP_TRACKS_SMOOTHER_H

#include "tracks/analysis.h"

typedef struct {
  int shape;
  double amplitude; /* the variance of the jerk on the most active axis, in m² per interval⁶ */
  double log_weight;
} tp_component;

typedef struct {
  int count;
  /* The most typical comes first. Those from `common_count` on are more violent or calmer than any
   * sampled track, and are tried only on an unusual one. */
  int common_count;
  bool names_suspects; /* prepare for tp_smoother_suspect */
  tp_component components[TP_MOST_COMPONENTS];
} tp_mixture;

/* Shared by threads. */
typedef struct {
  tp_spans *spans;
  tp_position_noise noise;
  tp_mixture mixture;
  tp_scale_prior scales[TP_LONGEST_FIT]; /* by the number of modes measured */
  _Atomic(const tp_filter *) *filters;   /* [basis numbers][components], built when first used */
  tp_arena arena;
} tp_smoother;

/* Functions that return a bool give false when memory runs out. Release `arena` afterwards. */
bool tp_smoother_start(tp_spans *spans, const tp_position_noise *noise, const tp_mixture *mixture,
                       tp_smoother *smoother);

/* Sets the scores, which are log probabilities. Interpolates across the gaps of `track`. */
bool tp_smoother_analyse(tp_smoother *smoother, tp_track *track, tp_analysis *analysis);
static inline bool tp_is_erratic(const tp_analysis *analysis, int component) {
  return analysis->misfits[component] > analysis->scale->erratic_from;
}
/* The log probability of the analysed track. */
double tp_smoother_evidence(const tp_analysis *analysis);
void tp_smoother_motion(const tp_smoother *smoother, tp_analysis *analysis, tp_motion *motion);
/* What far lighter smoothing would add to the values of that motion. */
void tp_smoother_detail(const tp_smoother *smoother, tp_analysis *analysis, tp_motion *detail);

/* The position that is hardest to predict from the others. */
typedef struct {
  int frame;
  double surprise; /* its squared error of prediction, over the variance of that */
  double distance; /* that error, over the noise */
} tp_suspect;

tp_suspect tp_smoother_suspect(const tp_smoother *smoother, tp_analysis *analysis, int component);

#endif
