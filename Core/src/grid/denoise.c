#include "grid/denoise.h"

#include "base/vector.h"
#include "grid/smoothing.h"

enum { BANDS = 3 };

/* In spacings: the smoothing below each band, and the window over which its energy is taken. */
static const double widths[BANDS] = {1, 2, 4}, window = 4;
/* The energy in that window scatters by about a half, which must not pass for signal. */
static const double margin = 1.5;

/* Of two kernels, under noise that `steps` neighbours share. */
static double covariance(const double *a, const double *b, int steps) {
  double sum = 0;
  for (int i = 0; i < TP_LARGEST_KERNEL; i++) {
    for (int j = i > steps ? i - steps : 0; j < TP_LARGEST_KERNEL && j < i + steps; j++) {
      sum += a[i] * b[j] * tp_noise_correlation(steps, i > j ? i - j : j - i);
    }
  }
  return sum;
}

/* The share of the noise's variance that falls into a band. */
static double noise_in_band(int dimension, int steps, int band) {
  double finer[TP_LARGEST_KERNEL], coarser[TP_LARGEST_KERNEL];
  tp_smoothing_kernel(band > 0 ? widths[band - 1] : 0, finer);
  tp_smoothing_kernel(widths[band], coarser);
  return pow(covariance(finer, finer, steps), dimension) +
         pow(covariance(coarser, coarser, steps), dimension) -
         2 * pow(covariance(finer, coarser, steps), dimension);
}

/* Fills `levels` [BANDS] with ever smoother copies of `vectors`. */
static tp_status split(tp_context *context, tp_arena *arena, const tp_domain *domain,
                       const double *vectors, double **levels) {
  for (int band = 0; band < BANDS; band++) {
    levels[band] = TP_COPY(arena, double, vectors, 3 * domain->count);
    TP_TRY(levels[band] ? tp_smooth(context, domain, widths[band], levels[band])
                        : TP_OUT_OF_MEMORY(context));
  }
  return TP_OK;
}

static void join(const tp_domain *domain, const double *kept, double *const *levels,
                 double *vectors) {
  for (size_t i = 0; i < 3 * domain->count; i++) {
    double finer = vectors[i];
    for (int band = 0; domain->usable[i / 3] && band < BANDS; band++) {
      vectors[i] -= (1 - kept[i / 3 * 3 + band]) * (finer - levels[band][i]);
      finer = levels[band][i];
    }
  }
}

static tp_status learn(tp_context *context, tp_arena *scratch, const tp_domain *domain,
                       tp_lattice_noise noise, double *vectors, double *kept) {
  double *levels[BANDS], floors[BANDS];
  TP_TRY(split(context, scratch, domain, vectors, levels));
  for (int band = 0; band < BANDS; band++) {
    const double *finer = band > 0 ? levels[band - 1] : vectors;
    floors[band] = margin * noise.variance * noise_in_band(domain->dimension, noise.steps, band);
    for (size_t sample = 0; sample < domain->count; sample++) {
      kept[3 * sample + band] = tp_distance_squared(finer + 3 * sample, levels[band] + 3 * sample);
    }
  }
  TP_TRY(tp_average(context, domain, window, kept));
  for (size_t i = 0; i < 3 * domain->count; i++) {
    kept[i] = kept[i] > floors[i % 3] ? 1 - floors[i % 3] / kept[i] : 0;
  }
  join(domain, kept, levels, vectors);
  return TP_OK;
}

tp_status tp_denoiser_learn(tp_context *context, tp_arena *arena, const tp_domain *domain,
                            tp_lattice_noise noise, double *vectors, tp_denoiser *denoiser) {
  tp_arena scratch = {0};
  denoiser->kept = TP_NEW(arena, double, 3 * domain->count);
  const tp_status status = denoiser->kept
                               ? learn(context, &scratch, domain, noise, vectors, denoiser->kept)
                               : TP_OUT_OF_MEMORY(context);
  tp_arena_release(&scratch);
  return status;
}

tp_status tp_denoiser_apply(tp_context *context, const tp_domain *domain,
                            const tp_denoiser *denoiser, double *vectors) {
  if (!denoiser->kept) {
    return TP_OK;
  }
  tp_arena scratch = {0};
  double *levels[BANDS];
  const tp_status status = split(context, &scratch, domain, vectors, levels);
  if (status == TP_OK) {
    join(domain, denoiser->kept, levels, vectors);
  }
  tp_arena_release(&scratch);
  return status;
}
