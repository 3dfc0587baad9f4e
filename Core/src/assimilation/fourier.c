/* Lines along y and z are transformed with k_x in the lanes, and lines along x with y in the lanes.
 * Lines that hold no kept mode are skipped. An inverse transform is a forward one of the modes in
 * reverse order. */
#include "assimilation/fourier.h"

#include <omp.h>
#include <string.h>

#include "base/vector.h"

/* With fewer points to a thread, waking it takes longer than its share of a transform. */
enum { POINTS_PER_THREAD = 8192, SMALLEST_SIZE = 8 };

static int reach_of(double length, double cutoff_squared) {
  return (int)(sqrt(tp_max(cutoff_squared, 0)) * length / (2 * M_PI));
}

int tp_fourier_size(int axis, double length, double cutoff) {
  const int least = (int)tp_max(3 * reach_of(length, cutoff * cutoff) + 1, SMALLEST_SIZE);
  return axis == 0 ? 2 * tp_fft_length((least + 1) / 2) : tp_fft_length(least);
}

static void list_columns(tp_fourier *box) {
  for (int x_block = 0; x_block < box->x_blocks; x_block++) {
    const double kx = 2 * M_PI * TP_FLOATS * x_block / box->lengths[0];
    const double left = box->cutoff * box->cutoff - kx * kx;
    const int y_reach = reach_of(box->lengths[1], left);
    for (int y = -y_reach; y <= y_reach; y++) {
      const double ky = 2 * M_PI * y / box->lengths[1];
      const int reach = box->dimension == 3 ? reach_of(box->lengths[2], left - ky * ky) : 0;
      box->columns[box->column_count++] = (tp_wave_column){x_block, y, reach, box->block_count};
      box->block_count += 2 * reach + 1;
    }
    box->first_column[x_block + 1] = box->column_count;
  }
}

static void list_waves(tp_fourier *box, const tp_wave_column *column) {
  for (int z = -column->reach; z <= column->reach; z++) {
    tp_waves *waves = &box->waves[column->first + column->reach + z];
    for (int lane = 0; lane < TP_FLOATS; lane++) {
      const int mode[3] = {TP_FLOATS * column->x_block + lane, column->y, z};
      double square = 0;
      for (int axis = 0; axis < 3 && axis < box->dimension; axis++) {
        const double k = 2 * M_PI * mode[axis] / box->lengths[axis];
        waves->k[axis][lane] = (float)k;
        square += k * k;
      }
      waves->kept[lane] = (float)(square <= box->cutoff * box->cutoff && mode[0] <= box->x_reach);
      waves->inverse_square[lane] = square > 0 ? (float)(1 / square) : 0;
    }
  }
}

static size_t longest_line(const tp_fourier *box) {
  return (size_t)tp_max(tp_max(box->size[0], box->row), box->size[2]);
}

/* Room for the modes along x of one vector of rows, with zeros up to the Nyquist mode. */
static size_t x_modes(const tp_fourier *box) {
  return (size_t)tp_max(TP_FLOATS * box->x_blocks, box->half_fft.length + 1);
}

bool tp_fourier_init(tp_fourier *box, tp_arena *arena, int dimension, const double *lengths,
                     double cutoff, int threads) {
  *box = (tp_fourier){.dimension = dimension, .cutoff = cutoff};
  for (int axis = 0; axis < 3; axis++) {
    box->lengths[axis] = axis < dimension ? lengths[axis] : 1;
    box->size[axis] = axis < dimension ? tp_fourier_size(axis, lengths[axis], cutoff) : 1;
    box->ffts[axis] = tp_fft_plan(arena, box->size[axis]);
  }
  box->half_fft = tp_fft_plan(arena, box->size[0] / 2);
  box->row = (box->size[1] + TP_FLOATS - 1) / TP_FLOATS * TP_FLOATS;
  box->plane = (size_t)box->row * box->size[0];
  /* Interpolation reads a whole vector from any point on. */
  box->point_count = box->plane * box->size[2] + TP_FLOATS;
  box->threads = (int)tp_max(1, tp_min(threads, (double)box->point_count / POINTS_PER_THREAD));
  box->x_reach = reach_of(lengths[0], cutoff * cutoff);
  box->x_blocks = box->x_reach / TP_FLOATS + 1;
  box->first_column = TP_NEW(arena, size_t, box->x_blocks + 1);
  box->columns = TP_NEW(arena, tp_wave_column, (size_t)box->x_blocks * box->size[1]);
  if (arena->failed) {
    return false;
  }
  list_columns(box);
  box->waves = TP_NEW(arena, tp_waves, box->block_count);
  box->halfway = TP_NEW(arena, tp_phasors, box->column_count * box->size[2] * TP_MOST_TRANSFORMS);
  box->scratch_size =
      2 * longest_line(box) + x_modes(box) * (box->row / TP_FLOATS) + box->plane / TP_FLOATS / 2;
  box->scratch = TP_NEW(arena, tp_phasors, box->scratch_size * box->threads);
  for (size_t column = 0; !arena->failed && column < box->column_count; column++) {
    list_waves(box, &box->columns[column]);
  }
  return !arena->failed;
}

tp_phasors *tp_fourier_spectra(const tp_fourier *box, tp_arena *arena, size_t count) {
  return TP_NEW(arena, tp_phasors, count * box->block_count);
}

float *tp_fourier_fields(const tp_fourier *box, tp_arena *arena, size_t count) {
  return TP_NEW(arena, float, count * box->point_count);
}

typedef struct {
  tp_phasors *line, *spare;
  tp_phasors *turned; /* [row / TP_FLOATS][x_modes], with y in the lanes */
  float *plane;
} line_space;

static line_space space_of_thread(const tp_fourier *box) {
  tp_phasors *line = box->scratch + box->scratch_size * omp_get_thread_num();
  tp_phasors *turned = line + 2 * longest_line(box);
  return (line_space){line, line + longest_line(box), turned,
                      (float *)(turned + x_modes(box) * (box->row / TP_FLOATS))};
}

#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
typedef int lane_numbers __attribute__((vector_size(32)));
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (lane_numbers){__VA_ARGS__})
#endif
#define KERNEL static inline __attribute__((always_inline)) void

/* Exchanges the lanes with the positions of eight phasors. */
KERNEL transpose(const tp_phasors *from, tp_phasors *to) {
  for (int part = 0; part < 2; part++) {
    const tp_floats *in = (const tp_floats *)from + part;
    tp_floats *out = (tp_floats *)to + part, pairs[TP_FLOATS], fours[TP_FLOATS];
    for (ptrdiff_t i = 0; i < TP_FLOATS; i += 2) {
      pairs[i] = SHUFFLE(in[2 * i], in[2 * i + 2], 0, 8, 1, 9, 4, 12, 5, 13);
      pairs[i + 1] = SHUFFLE(in[2 * i], in[2 * i + 2], 2, 10, 3, 11, 6, 14, 7, 15);
    }
    for (ptrdiff_t i = 0; i < 4; i++) {
      const ptrdiff_t first = i / 2 * 4 + i % 2;
      fours[2 * i] = SHUFFLE(pairs[first], pairs[first + 2], 0, 1, 8, 9, 4, 5, 12, 13);
      fours[2 * i + 1] = SHUFFLE(pairs[first], pairs[first + 2], 2, 3, 10, 11, 6, 7, 14, 15);
    }
    for (ptrdiff_t i = 0; i < 4; i++) {
      out[2 * i] = SHUFFLE(fours[i], fours[i + 4], 0, 1, 2, 3, 8, 9, 10, 11);
      out[2 * i + 8] = SHUFFLE(fours[i], fours[i + 4], 4, 5, 6, 7, 12, 13, 14, 15);
    }
  }
}

KERNEL put(const tp_phasors *from, tp_phasors *to) {
  to->re = from->re;
  to->im = from->im;
}

KERNEL clear(tp_phasors *line, int first, int end) {
  memset(line + first, 0, (end - first) * sizeof *line);
}

/* Lays the modes from -reach to reach round a line, in reverse order. */
KERNEL unfold(const tp_phasors *modes, int reach, int length, tp_phasors *line) {
  for (int k = 0; k <= reach; k++) {
    put(&modes[reach - k], &line[k]);
  }
  clear(line, reach + 1, length - reach);
  for (int k = 1; k <= reach; k++) {
    put(&modes[reach + k], &line[length - k]);
  }
}

TP_VECTORIZED static void column_to_grid(const tp_fourier *box, const tp_phasors *spectrum,
                                         size_t column, tp_phasors *halfway) {
  const line_space space = space_of_thread(box);
  const tp_wave_column *at = &box->columns[column];
  unfold(spectrum + at->first, at->reach, box->size[2], space.line);
  const tp_phasors *values = tp_fft_run(&box->ffts[2], space.line, space.spare);
  for (int z = 0; z < box->size[2]; z++) {
    put(&values[z], &halfway[z * box->column_count + column]);
  }
}

TP_VECTORIZED static void column_from_grid(const tp_fourier *box, const tp_phasors *halfway,
                                           size_t column, tp_phasors *spectrum) {
  const line_space space = space_of_thread(box);
  const tp_wave_column *at = &box->columns[column];
  for (int z = 0; z < box->size[2]; z++) {
    put(&halfway[z * box->column_count + column], &space.line[z]);
  }
  const tp_phasors *modes = tp_fft_run(&box->ffts[2], space.line, space.spare);
  const float scale = 0.5F / ((float)box->size[0] * (float)box->size[1] * (float)box->size[2]);
  for (int z = -at->reach; z <= at->reach; z++) {
    const size_t block = at->first + at->reach + z;
    const tp_phasors *mode = &modes[z < 0 ? z + box->size[2] : z];
    spectrum[block].re = mode->re * (box->waves[block].kept * scale);
    spectrum[block].im = mode->im * (box->waves[block].kept * scale);
  }
}

/* A real line is transformed as a complex one of half the length, with the odd points as its
 * imaginary part. This takes mode k of either transform, with its mirror image, to the other's. */
KERNEL untangle(const tp_phasors *mode, const tp_phasors *mirror, float cosine, float sine,
                tp_phasors *out) {
  const tp_floats re = mode->re - mirror->re, im = mode->im + mirror->im;
  out->re = mode->re + mirror->re + (sine * re + cosine * im);
  out->im = mode->im - mirror->im + (sine * im - cosine * re);
}

TP_VECTORIZED static void plane_to_grid(const tp_fourier *box, const tp_phasors *columns,
                                        float *plane) {
  const line_space space = space_of_thread(box);
  const int half = box->half_fft.length, vectors = box->row / TP_FLOATS;
  const size_t pitch = x_modes(box);
  for (ptrdiff_t block = 0; block < box->x_blocks; block++) {
    const size_t first = box->first_column[block];
    unfold(columns + first, -box->columns[first].y, box->size[1], space.line);
    tp_phasors *values = tp_fft_run(&box->ffts[1], space.line, space.spare);
    clear(values, box->size[1], box->row);
    for (ptrdiff_t v = 0; v < vectors; v++) {
      transpose(values + TP_FLOATS * v, space.turned + v * pitch + TP_FLOATS * block);
    }
  }
  for (ptrdiff_t v = 0; v < vectors; v++) {
    tp_phasors *modes = space.turned + v * pitch;
    clear(modes, box->x_reach + 1, half + 1);
    modes[0].im = (tp_floats){0};
    for (int k = 0; k < half; k++) {
      const float *root = box->ffts[0].roots[k];
      untangle(&modes[k], &modes[half - k], -root[0], root[1], &space.line[k ? half - k : 0]);
    }
    const tp_phasors *values = tp_fft_run(&box->half_fft, space.line, space.spare);
    tp_floats *out = (tp_floats *)space.plane + v;
    for (ptrdiff_t x = 0; x < half; x++) {
      out[2 * x * vectors] = values[x].re;
      out[(2 * x + 1) * vectors] = values[x].im;
    }
  }
  /* Scattered writes to memory that is not in the cache are slower than this copy. */
  memcpy(plane, space.plane, box->plane * sizeof *plane);
}

TP_VECTORIZED static void plane_from_grid(const tp_fourier *box, const float *plane,
                                          tp_phasors *columns) {
  const line_space space = space_of_thread(box);
  const int half = box->half_fft.length, vectors = box->row / TP_FLOATS;
  const size_t pitch = x_modes(box);
  for (ptrdiff_t v = 0; v < vectors; v++) {
    const tp_floats *in = (const tp_floats *)plane + v;
    for (ptrdiff_t x = 0; x < half; x++) {
      space.line[x].re = in[2 * x * vectors];
      space.line[x].im = in[(2 * x + 1) * vectors];
    }
    const tp_phasors *packed = tp_fft_run(&box->half_fft, space.line, space.spare);
    tp_phasors *modes = space.turned + v * pitch;
    for (int k = 0; k <= box->x_reach; k++) {
      const float *root = box->ffts[0].roots[k];
      untangle(&packed[k], &packed[k ? half - k : 0], root[0], root[1], &modes[k]);
    }
    clear(modes, box->x_reach + 1, TP_FLOATS * box->x_blocks);
  }
  for (ptrdiff_t block = 0; block < box->x_blocks; block++) {
    for (ptrdiff_t v = 0; v < vectors; v++) {
      transpose(space.turned + v * pitch + TP_FLOATS * block, space.line + TP_FLOATS * v);
    }
    const tp_phasors *modes = tp_fft_run(&box->ffts[1], space.line, space.spare);
    for (size_t column = box->first_column[block]; column < box->first_column[block + 1];
         column++) {
      const int y = box->columns[column].y;
      put(&modes[y < 0 ? y + box->size[1] : y], &columns[column]);
    }
  }
}

void tp_fourier_to_grid(const tp_fourier *box, int count, const tp_phasors *spectra,
                        float *fields) {
  const size_t columns = box->column_count, planes = box->size[2];
  const bool planar = box->dimension == 2;
#pragma omp parallel num_threads(box->threads)
  {
    if (!planar) {
#pragma omp for
      for (size_t i = 0; i < count * columns; i++) {
        column_to_grid(box, spectra + i / columns * box->block_count, i % columns,
                       box->halfway + i / columns * planes * columns);
      }
    }
#pragma omp for nowait
    for (size_t i = 0; i < count * planes; i++) {
      const size_t field = i % count, z = i / count;
      plane_to_grid(box, (planar ? spectra : box->halfway) + (field * planes + z) * columns,
                    fields + field * box->point_count + z * box->plane);
    }
  }
}

void tp_fourier_from_planes(const tp_fourier *box, int count, tp_plane_source source,
                            const void *user, tp_phasors *spectra) {
  const size_t columns = box->column_count, planes = box->size[2];
#pragma omp parallel num_threads(box->threads)
  {
    float *plane = space_of_thread(box).plane;
#pragma omp for
    for (size_t i = 0; i < count * planes; i++) {
      const size_t field = i % count, z = i / count;
      source(user, (int)field, z * box->plane, plane);
      plane_from_grid(box, plane, box->halfway + (field * planes + z) * columns);
    }
#pragma omp for nowait
    for (size_t i = 0; i < count * columns; i++) {
      column_from_grid(box, box->halfway + i / columns * planes * columns, i % columns,
                       spectra + i / columns * box->block_count);
    }
  }
}

void tp_fourier_resample(const tp_fourier *from, const tp_phasors *spectra, int count,
                         const tp_fourier *to, tp_phasors *resampled) {
  memset(resampled, 0, count * to->block_count * sizeof *resampled);
  for (size_t column = 0; column < to->column_count; column++) {
    const tp_wave_column *target = &to->columns[column];
    if (target->x_block >= from->x_blocks) {
      break;
    }
    const tp_wave_column *source = &from->columns[from->first_column[target->x_block]];
    if (target->y < source->y || target->y > -source->y) {
      continue;
    }
    source += target->y - source->y;
    const int reach = source->reach < target->reach ? source->reach : target->reach;
    for (int field = 0; field < count; field++) {
      for (int z = -reach; z <= reach; z++) {
        const size_t block = target->first + target->reach + z;
        const tp_phasors *mode =
            &spectra[field * from->block_count + source->first + source->reach + z];
        resampled[field * to->block_count + block] =
            (tp_phasors){mode->re * to->waves[block].kept, mode->im * to->waves[block].kept};
      }
    }
  }
}
