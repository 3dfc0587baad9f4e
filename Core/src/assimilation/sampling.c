#include "assimilation/sampling.h"

#include <string.h>

#include "base/vector.h"

enum { WIDTH = 6, SAMPLES_PER_TASK = 256 };

tp_grid_sample tp_sample_at(const tp_fourier *box, const double *point, tp_index slot) {
  const size_t strides[3] = {box->row, 1, box->plane};
  tp_grid_sample sample = {.slot = slot};
  for (int axis = 0; axis < 3 && axis < box->dimension; axis++) {
    const int size = box->size[axis];
    const double at = tp_min(tp_max(point[axis] / box->lengths[axis] * size, 0), size - 1);
    const double first = tp_min(tp_max(floor(at) - 2, 0), size - WIDTH);
    sample.corner += (size_t)first * strides[axis];
    sample.offset[axis] = (float)(at - first);
  }
  return sample;
}

/* The weights of the six points, in the first six lanes. */
static inline __attribute__((always_inline)) void weigh(const tp_grid_sample *sample,
                                                        tp_floats *weights) {
  static const tp_floats others[WIDTH - 1] = {{1, 0, 0, 0, 0, 0},
                                              {2, 2, 1, 1, 1, 1},
                                              {3, 3, 3, 2, 2, 2},
                                              {4, 4, 4, 4, 3, 3},
                                              {5, 5, 5, 5, 5, 4}};
  for (int axis = 0; axis < 3; axis++) {
    weights[axis] =
        (tp_floats){-1 / 120.0F, 1 / 24.0F, -1 / 12.0F, 1 / 12.0F, -1 / 24.0F, 1 / 120.0F};
    for (int j = 0; j < WIDTH - 1; j++) {
      weights[axis] *= sample->offset[axis] - others[j];
    }
  }
}

TP_VECTORIZED static void sample_some(const tp_fourier *box, int field_count, const float *fields,
                                      size_t count, const tp_grid_sample *samples, size_t stride,
                                      double *values) {
  const int planes = box->dimension == 3 ? WIDTH : 1;
  for (size_t i = 0; i < count; i++) {
    tp_floats weights[3];
    weigh(&samples[i], weights);
    for (int field = 0; field < field_count; field++) {
      const float *at = fields + field * box->point_count + samples[i].corner;
      tp_floats sum = {0};
      for (int z = 0; z < planes; z++, at += box->plane) {
        tp_floats row = {0};
        for (ptrdiff_t x = 0; x < WIDTH; x++) {
          row += weights[0][x] * *(const tp_floats *)(at + x * box->row);
        }
        sum += weights[2][z] * row;
      }
      sum *= weights[1];
      values[samples[i].slot * stride + field] =
          (sum[0] + sum[1]) + (sum[2] + sum[3]) + (sum[4] + sum[5]);
    }
  }
}

void tp_sample_fields(const tp_fourier *box, int field_count, const float *fields, size_t count,
                      const tp_grid_sample *samples, size_t stride, double *values) {
#pragma omp parallel for num_threads(box->threads)
  for (size_t first = 0; first < count; first += SAMPLES_PER_TASK) {
    const size_t some = count - first < SAMPLES_PER_TASK ? count - first : SAMPLES_PER_TASK;
    sample_some(box, field_count, fields, some, samples + first, stride, values);
  }
}

TP_VECTORIZED static void spread_one(const tp_fourier *box, size_t count,
                                     const tp_grid_sample *samples, size_t stride,
                                     const double *values, float *field) {
  const int planes = box->dimension == 3 ? WIDTH : 1;
  const double points = (double)box->size[0] * box->size[1] * box->size[2];
  const ptrdiff_t row_length = box->row, plane = (ptrdiff_t)box->plane;
  memset(field, 0, box->point_count * sizeof *field);
  for (size_t i = 0; i < count; i++) {
    tp_floats weights[3];
    weigh(&samples[i], weights);
    weights[1] *= (float)(points * values[samples[i].slot * stride]);
    float *at = field + samples[i].corner;
    for (int z = 0; z < planes; z++, at += plane) {
      const tp_floats row = weights[2][z] * weights[1];
      for (ptrdiff_t x = 0; x < WIDTH; x++) {
        *(tp_floats *)(at + x * row_length) += weights[0][x] * row;
      }
    }
  }
}

void tp_sample_spread(const tp_fourier *box, size_t count, const tp_grid_sample *samples,
                      size_t stride, const double *values, float *fields) {
#pragma omp parallel for num_threads(box->threads)
  for (int field = 0; field < box->dimension; field++) {
    spread_one(box, count, samples, stride, values + field, fields + field * box->point_count);
  }
}
