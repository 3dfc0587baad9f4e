/* Smoothing that follows the noise. The velocity is split into bands of scale, and each band is
 * kept wherever it stands above what the noise alone would put into it. */
#ifndef TP_GRID_DENOISE_H
#define TP_GRID_DENOISE_H

#include "grid/noise.h"

/* Start from zeros, which changes nothing. */
typedef struct {
  double *kept; /* [count][3]: the share of each of three bands that stays; or NULL */
} tp_denoiser;

/* Learns from `vectors` [count][3] with that `noise`, and then filters them. */
tp_status tp_denoiser_learn(tp_context *context, tp_arena *arena, const tp_domain *domain,
                            tp_lattice_noise noise, double *vectors, tp_denoiser *denoiser);
/* The same linear filter, on other vectors. */
tp_status tp_denoiser_apply(tp_context *context, const tp_domain *domain,
                            const tp_denoiser *denoiser, double *vectors);

#endif
