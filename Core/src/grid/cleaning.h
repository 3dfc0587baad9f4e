/* Repairs to measured vectors [count][3], in which missing ones are wholly NaN. None reaches across
 * a mask or a wall. */
#ifndef TP_GRID_CLEANING_H
#define TP_GRID_CLEANING_H

#include "grid/domain.h"

tp_status tp_cleaning_check(tp_context *context, const tp_field_cleaning *cleaning);

/* Sets outliers to NaN, and adds their number to `*rejected`. */
tp_status tp_reject_outliers(tp_context *context, const tp_domain *domain,
                             const tp_field_cleaning *cleaning, double *vectors, size_t *rejected);
/* Looks at a sample of a grid's vectors, for users who have not asked for the median test. */
tp_status tp_warn_of_outliers(tp_context *context, const tp_domain *domain, const double *vectors);
/* Adds the number of samples that it fills to `*filled`. */
tp_status tp_fill_gaps(tp_context *context, const tp_domain *domain, int largest_gap,
                       double *vectors, size_t *filled);
/* Replaces the accelerations whose stated uncertainty [count][components] is far above the usual
 * by what their neighbours predict, and adds their number to `*replaced`. */
tp_status tp_replace_uncertain(tp_context *context, const tp_domain *domain,
                               const double *uncertainties, int components, double *vectors,
                               size_t *replaced);

#endif
