/* Missing positions, as unknowns of a span that has all its frames. That is exact, and spares the
 * smoother a basis for every pattern of gaps. */
#ifndef TP_TRACKS_GAPS_H
#define TP_TRACKS_GAPS_H

#include "tracks/analysis.h"

/* Lists the gaps and puts a first guess into each. */
void tp_gaps_bridge(const tp_window *window, tp_track *track, tp_analysis *analysis);
/* Corrects the guesses for one filter. Returns what the gaps add to its log determinant. */
double tp_gaps_fill(const tp_position_noise *noise, int shape, const tp_filter *filter,
                    tp_analysis *analysis);
/* After tp_gaps_fill, adds what the corrections do to the parabola, and their uncertainty. */
void tp_gaps_correct(int shape, const tp_filter *filter, const tp_analysis *analysis,
                     tp_motion *motion);

#endif
