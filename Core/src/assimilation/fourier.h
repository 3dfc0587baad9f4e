/* Real fields on a periodic box, as values on a grid or as their Fourier modes within a sphere.
 *
 * The grid has three points to the shortest wave, so the modes of a product are free of aliasing.
 * A *spectrum* is [block_count] phasors, each for eight consecutive wavenumbers k_x ≥ 0. A *grid
 * field* is [point_count] floats in the order [z][x][y], with rows padded to whole vectors. The
 * components of a vector field follow one another. The two transforms are each other's adjoint
 * when the product of two fields is its mean over the box. */
#ifndef TP_ASSIMILATION_FOURIER_H
#define TP_ASSIMILATION_FOURIER_H

#include "assimilation/fft.h"
#include "trackpressure/base.h"

enum { TP_MOST_TRANSFORMS = 5 }; /* in one call */

typedef struct {
  tp_floats k[3];
  tp_floats kept;           /* 1 within the sphere, else 0 */
  tp_floats inverse_square; /* 1 / k², and 0 for the mean */
} tp_waves;

/* The blocks that share k_x and k_y, with the mode numbers along z from -reach to reach. */
typedef struct {
  int x_block, y, reach;
  size_t first;
} tp_wave_column;

typedef struct {
  int dimension, threads;
  double lengths[3], cutoff; /* the box starts at the origin; `cutoff` is the sphere's radius */
  int size[3], row;          /* grid points along each axis, and the padded length of a row */
  size_t plane, point_count; /* floats in one plane, and in one field */
  size_t block_count, column_count;
  tp_waves *waves;         /* [block_count] */
  tp_wave_column *columns; /* [column_count], by x_block and then y */

  int x_blocks, x_reach;
  size_t *first_column; /* [x_blocks + 1] */
  tp_fft ffts[3], half_fft;
  tp_phasors *halfway; /* [TP_MOST_TRANSFORMS][z][column_count] */
  tp_phasors *scratch; /* [threads][scratch_size] */
  size_t scratch_size;
} tp_fourier;

/* The number of grid points along an axis of `length`. */
int tp_fourier_size(int axis, double length, double cutoff);
/* False if memory ran out. */
bool tp_fourier_init(tp_fourier *box, tp_arena *arena, int dimension, const double *lengths,
                     double cutoff, int threads);
/* Zeroed room for `count` spectra or grid fields. */
tp_phasors *tp_fourier_spectra(const tp_fourier *box, tp_arena *arena, size_t count);
float *tp_fourier_fields(const tp_fourier *box, tp_arena *arena, size_t count);

void tp_fourier_to_grid(const tp_fourier *box, int count, const tp_phasors *spectra, float *fields);

/* Fills `plane` with the floats of `field` from `offset` on. It is called on many threads. */
typedef void (*tp_plane_source)(const void *user, int field, size_t offset, float *plane);
/* Transforms fields that are made a plane at a time, and so never leave the cache. */
void tp_fourier_from_planes(const tp_fourier *box, int count, tp_plane_source source,
                            const void *user, tp_phasors *spectra);

/* Copies the modes that two boxes of the same lengths share, and clears the others. */
void tp_fourier_resample(const tp_fourier *from, const tp_phasors *spectra, int count,
                         const tp_fourier *to, tp_phasors *resampled);

#endif
