/* Fits a partition to measurements, learning their noise from the residuals as it goes. */
#ifndef TP_MESHLESS_REGRESSION_H
#define TP_MESHLESS_REGRESSION_H

#include "meshless/partition.h"

/* One measured quantity, in local axes. Unused components are zero. */
typedef struct {
  tp_sites sites;
  double *values;          /* [count][3], or NULL if not measured; NaN where missing */
  double *residuals;       /* [count][3], or NULL: filled with a likely sample of the noise */
  const double *variances; /* [count][3], or NULL: as stated, relative and about 1 */
} tp_measured;

typedef struct {
  tp_field_kind kind;
  size_t size; /* of the patches; 0: by cross-validation */
  uint64_t seed;
  bool noisy; /* false for values that were computed, which need one pass */
  bool reject_outliers;
  /* Or NULL. A weight of NaN is set here, by how well the data agree with the constraint. */
  tp_constraints *constraints;
} tp_regression_settings;

typedef struct {
  tp_partition *partition;
  size_t outlier_count;
  double noise; /* RMS per component */
} tp_regression;

/* Outliers become NaN in the values. The caller destroys the partition, also after a failure. */
tp_status tp_regress(tp_context *context, const tp_measured *measured,
                     const tp_regression_settings *settings, tp_regression *result);

#endif
