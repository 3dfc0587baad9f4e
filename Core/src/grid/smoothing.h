/* Smoothing of vectors [count][3], in which missing ones are wholly NaN. It does not reach across a
 * mask or a wall. Widths are those of a Gaussian, in spacings. */
#ifndef TP_GRID_SMOOTHING_H
#define TP_GRID_SMOOTHING_H

#include "grid/domain.h"

enum { TP_WIDEST_SMOOTHING = 10, TP_LARGEST_KERNEL = 6 * TP_WIDEST_SMOOTHING + 1 };

/* Leaves quadratic fields as they are, also at edges. */
tp_status tp_smooth(tp_context *context, const tp_domain *domain, double width, double *vectors);
/* A plain weighted mean, on an evenly spaced lattice. */
tp_status tp_average(tp_context *context, const tp_domain *domain, double width, double *vectors);

bool tp_is_evenly_spaced(const tp_domain *domain);
/* The weights [TP_LARGEST_KERNEL] of tp_smooth along one axis of such a lattice, centred. */
void tp_smoothing_kernel(double width, double *kernel);

#endif
