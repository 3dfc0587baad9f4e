/* One track split into modes, and the filters that weigh them; see smoother.h. */
#ifndef TP_TRACKS_ANALYSIS_H
#define TP_TRACKS_ANALYSIS_H

#include "tracks/noise.h"
#include "tracks/spans.h"

enum { TP_MOST_AMPLITUDES = 28, TP_MOST_COMPONENTS = TP_MOST_SHAPES * TP_MOST_AMPLITUDES };

/* One component on one basis. */
typedef struct {
  tp_lanes amplitude;        /* whitened */
  tp_lanes *precisions;      /* [stride]: 1 / (amplitude · variance + 1) */
  tp_lanes *frame_variances; /* [frame_count]: 1 over the diagonal of the precision matrix */
  double log_determinant;
  int rank; /* modes from here on hold only noise; a whole number of groups */
} tp_filter;

/* The distribution of a track's own scale factor. Most tracks have the noise's Student
 * distribution. A few are *erratic*: their factor may be anything, which keeps a track with several
 * bad positions from passing for a violent one. */
typedef struct {
  double usual_constant, erratic_constant; /* of the log density */
  double erratic_from;                     /* the misfit above which a track is likelier erratic */
} tp_scale_prior;

/* A track split into modes, and how well each component explains it. One per thread. */
typedef struct {
  const tp_span *span;
  const tp_filter *filters;
  int first; /* the window frame at which the span starts */
  int gap_count, gaps[TP_LONGEST_FIT];
  const tp_scale_prior *scale;
  double freedom; /* the number of measurements that the parabola leaves */
  tp_lanes parabola[TP_PARABOLA_TERMS], residuals[TP_LONGEST_FIT], residual_squares;
  int ranks[TP_MOST_SHAPES]; /* modes known so far */
  tp_lanes modes[TP_MOST_SHAPES][TP_LONGEST_FIT + TP_MODE_GROUP];
  int count, best, best_common; /* components tried, and the most probable */
  double misfits[TP_MOST_COMPONENTS], scores[TP_MOST_COMPONENTS];
  /* One component's best guess at the gaps: */
  tp_lanes fills[TP_LONGEST_FIT], filled_modes[TP_LONGEST_FIT + TP_MODE_GROUP];
  tp_lanes gap_factor[TP_LONGEST_FIT * (TP_LONGEST_FIT + 1) / 2];
} tp_analysis;

#endif
