/* Gaussian-process regression of a vector field on one patch, in the cloud's local axes.
 *
 * The field is a linear trend, plus derivatives of a Matérn process, plus noise. The process's
 * amplitude is fitted patch by patch, so quiet and violent parts of a flow share one model. */
#ifndef TP_PARTICLES_REGRESSION_H
#define TP_PARTICLES_REGRESSION_H

#include "particles/basis.h"
#include "particles/cholesky.h"

/* A variance of the field's components along a wall, beyond their noise. */
typedef struct {
  double normal[3], variance;
} tp_layer_doubt;

typedef struct {
  const double *values;    /* [node_count][3]; NaN where there is none */
  const bool *ignored;     /* [node_count], or NULL */
  const double *variances; /* [node_count][3], relative and about 1; or NULL */
  /* [node_count], or NULL: measurements of the divergence of a curl-free field. */
  const double *divergences;
  const tp_layer_doubt *doubts; /* [node_count], or NULL */
} tp_process_data;

typedef struct {
  tp_process_kind kind;
  int order;     /* the smoothness ν, less 1/2 */
  double length; /* of the correlation */
  /* The variance of the noise over that of the signal about its trend, in a typical patch. */
  double noise;
  /* 1 if the noise is the same everywhere; 0 if it follows the amplitude of the signal. */
  double noise_uniformity;
  double divergence_noise; /* as `noise`; 0 leaves the divergences out */
  double typical_radius, typical_scatter;
} tp_process_model;

/* What is needed to evaluate a fit. */
typedef struct {
  tp_process_basis basis;
  double coefficients[TP_LARGEST_BASIS];
  bool fitted;
} tp_fitted_patch;

/* One thread's work space, and the last fit made in it. */
typedef struct {
  tp_process_basis basis;
  int observed;   /* how many rows hold a measurement */
  double scatter; /* the variance of the measurements about a linear trend */
  double spread;  /* and about their mean */
  double misfit;  /* minus the logarithm of the marginal likelihood */
  double mean[3];
  double coefficients[TP_LARGEST_BASIS];
  double measured[TP_LARGEST_BASIS]; /* [rows], less the mean */
  double noise[TP_LARGEST_BASIS];    /* [rows] variances; huge where nothing is measured */
  double trend_factor[TP_MOST_TERMS * TP_MOST_TERMS];
  tp_cholesky covariance;
  double *scratch;
  double *trend; /* [terms + 1][rows]: the trend's terms and the measurements, over its factor */
} tp_process_fit;

/* [tp_threads()], for patches of up to `size` members. Sets `arena->failed` on failure. */
tp_process_fit *tp_regressions_create(const tp_context *context, tp_arena *arena, int size);

/* The first step of a fit: it finds the radius, the scatter and how much is observed. */
void tp_regression_load(tp_process_fit *fit, const tp_cloud *cloud, tp_node_patch patch,
                        const tp_process_data *observations, const tp_process_model *model);
/* False if the patch has no measurement, or none that can be fitted. */
bool tp_regression_fit(tp_process_fit *fit, const tp_cloud *cloud, tp_node_patch patch,
                       const tp_process_data *observations, const tp_process_model *model);

/* `fitted` is what tp_regression_fit returned. */
void tp_regression_keep(const tp_process_fit *fit, bool fitted, tp_fitted_patch *kept);

/* Of a curl-free fit, at the patch's members. */
void tp_regression_potentials(const tp_fitted_patch *fit, const tp_cloud *cloud,
                              tp_node_patch patch, double *potentials);

/* For `count` ascending `rows`: the inverse of the variance with which the other measurements
 * predict each, or NaN if they cannot. Its coefficient over that is how far they miss it. */
void tp_regression_precisions(tp_process_fit *fit, int count, const int *rows, double *precisions);

/* Chooses the model that makes a sample of the patches most likely. A `kind` of
 * TP_DIVERGENCE_FREE is given up if the measurements contradict it, and so are divergences. */
tp_status tp_model_choose(tp_context *context, const tp_patches *patches,
                          const tp_process_data *observations, tp_process_kind kind,
                          tp_process_model *model);

#endif
