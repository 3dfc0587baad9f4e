#include "surface/fitted.h"

#include <lapacke.h>

#include "base/parallel.h"
#include "base/vector.h"

enum { CONTROLS_PER_SIDE = 17, MOST_CONTROLS = CONTROLS_PER_SIDE * CONTROLS_PER_SIDE };

static size_t layer_count(const tp_fitted_grid *block) {
  return block->size[block->dimension - 1];
}

static double *height_of(const tp_fitted_grid *block, size_t column, size_t layer) {
  return block->points + 3 * (column + block->column_count * layer) + block->dimension - 1;
}

void tp_block_cluster(size_t layers, double ratio, double *fractions) {
  fractions[0] = 0;
  for (size_t k = 1; k < layers; k++) {
    fractions[k] = fractions[k - 1] + pow(ratio, (double)(k - 1) / (double)(layers - 2));
  }
  for (size_t k = 1; k < layers; k++) {
    fractions[k] /= fractions[layers - 1];
  }
}

/* Wendland's compact C² function, the "CP C²" of de Boer et al. */
static double wendland(double distance_squared, double radius) {
  const double r = sqrt(distance_squared) / radius, rest = tp_max(1 - r, 0);
  return rest * rest * rest * rest * (4 * r + 1);
}

typedef struct {
  tp_fitted_grid *block;
  const double *heights;
  double radius;
  int count;
  double centres[MOST_CONTROLS][3];
  double weights[MOST_CONTROLS];
} deformation;

static double displacement(const deformation *d, const double *point) {
  double sum = 0;
  for (int c = 0; c < d->count; c++) {
    sum += d->weights[c] * wendland(tp_distance_squared(point, d->centres[c]), d->radius);
  }
  return sum;
}

/* Only some wall nodes are controls; what the others still lack fades linearly up their column. */
static bool deform_columns(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const deformation *d = shared;
  const tp_fitted_grid *block = d->block;
  for (size_t column = first; column < end; column++) {
    const double lack = d->heights[column] - *height_of(block, column, 0) -
                        displacement(d, block->points + 3 * column);
    for (size_t layer = 0; layer < layer_count(block); layer++) {
      *height_of(block, column, layer) +=
          displacement(d, block->points + 3 * (column + block->column_count * layer)) +
          lack * (1 - block->fractions[layer]);
    }
  }
  return true;
}

static void choose_controls(deformation *d) {
  const tp_fitted_grid *block = d->block;
  const size_t sizes[2] = {block->size[0], block->column_count / block->size[0]};
  const size_t most = block->dimension == 2 ? 4 * CONTROLS_PER_SIDE : CONTROLS_PER_SIDE;
  const size_t across = sizes[0] < most ? sizes[0] : most, rows = sizes[1] < most ? sizes[1] : most;
  for (size_t j = 0; j < rows; j++) {
    for (size_t i = 0; i < across; i++) {
      const size_t row = rows > 1 ? j * (sizes[1] - 1) / (rows - 1) : 0;
      const size_t column = i * (sizes[0] - 1) / (across - 1) + sizes[0] * row;
      tp_copy(block->points + 3 * column, d->centres[d->count]);
      d->weights[d->count++] = d->heights[column] - *height_of(block, column, 0);
    }
  }
}

tp_status tp_block_deform(tp_context *context, const double *heights, tp_fitted_grid *block) {
  deformation d = {.block = block,
                   .heights = heights,
                   .radius =
                       *height_of(block, 0, layer_count(block) - 1) - *height_of(block, 0, 0)};
  choose_controls(&d);
  tp_arena scratch = {0};
  double *matrix = TP_NEW(&scratch, double, (size_t)d.count *(size_t)d.count);
  if (!matrix) {
    return TP_OUT_OF_MEMORY(context);
  }
  for (int i = 0; i < d.count; i++) {
    for (int j = 0; j < d.count; j++) {
      matrix[d.count * i + j] =
          wendland(tp_distance_squared(d.centres[i], d.centres[j]), d.radius) + (i == j) * 1e-8;
    }
  }
  const int threads = tp_blas_set_threads(1);
  const lapack_int failed =
      LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'L', d.count, 1, matrix, d.count, d.weights, d.count);
  tp_blas_set_threads(threads);
  tp_arena_release(&scratch);
  if (failed) {
    return TP_FAIL(context, TP_ERROR_NUMERIC,
                   "The grid cannot be deformed to this wall. Use the Network method.");
  }
  return tp_parallel_for(context, block->column_count, 32, deform_columns, &d);
}

void tp_block_shear(const double *heights, tp_fitted_grid *block) {
  const size_t layers = layer_count(block);
  for (size_t column = 0; column < block->column_count; column++) {
    const double depth = *height_of(block, column, layers - 1) - heights[column];
    for (size_t layer = 0; layer < layers; layer++) {
      *height_of(block, column, layer) = heights[column] + depth * block->fractions[layer];
    }
  }
}

/* Equation 2 with its variables exchanged: Σ gⁱʲ ∂²x/∂ξⁱ∂ξʲ + gⁿⁿ P ∂x/∂ξⁿ = 0, n being the
 * wall-normal index. `steps` lead to the next node along each axis. */
static void relax(int dimension, const ptrdiff_t *steps, double source, double *x) {
  double tangents[3][3] = {{0}, {0}, {0, 0, 1}}, duals[3][3], sum[3] = {0}, diagonal = 0;
  for (int i = 0; i < dimension; i++) {
    tp_subtract(x + steps[i], x - steps[i], tangents[i]);
    tp_scale(0.5, tangents[i], tangents[i]);
  }
  for (int i = 0; i < dimension; i++) {
    tp_cross(tangents[(i + 1) % 3], tangents[(i + 2) % 3], duals[i]);
  }
  for (int i = 0; i < dimension; i++) {
    const ptrdiff_t a = steps[i];
    const double metric = tp_dot(duals[i], duals[i]);
    diagonal += 2 * metric;
    for (int k = 0; k < 3; k++) {
      sum[k] += metric * (x[k + a] + x[k - a] + (i == dimension - 1 ? source * tangents[i][k] : 0));
    }
    for (int j = 0; j < i; j++) {
      const ptrdiff_t b = steps[j];
      const double cross = 0.5 * tp_dot(duals[i], duals[j]);
      for (int k = 0; k < 3; k++) {
        sum[k] += cross * (x[k + a + b] - x[k + a - b] - x[k - a + b] + x[k - a - b]);
      }
    }
  }
  if (diagonal > 0) {
    tp_scale(1 / diagonal, sum, x);
  }
}

static void block_steps(const tp_fitted_grid *block, ptrdiff_t *steps) {
  steps[0] = 3;
  steps[1] = 3 * (ptrdiff_t)block->size[0];
  steps[2] = steps[1] * (ptrdiff_t)block->size[1];
}

tp_status tp_block_smooth(tp_context *context, int sweeps, tp_fitted_grid *block) {
  const size_t across = block->size[0], margin = block->dimension == 3 ? across : 0;
  ptrdiff_t steps[3];
  block_steps(block, steps);
  for (int sweep = 0; sweep < sweeps; sweep++) {
    TP_TRY(tp_progress(context, (double)sweep / sweeps));
    for (size_t layer = 1; layer + 1 < layer_count(block); layer++) {
      /* The source that keeps the clustering of a flat block (Thomas and Middlecoff). */
      const double *s = block->fractions + layer;
      const double source = -2 * (s[1] - 2 * s[0] + s[-1]) / (s[1] - s[-1]);
      for (size_t row = margin; row + margin < block->column_count; row += across) {
        for (size_t column = row + 1; column + 1 < row + across; column++) {
          relax(block->dimension == 2 ? 2 : 3, steps, source,
                block->points + 3 * (column + block->column_count * layer));
        }
      }
    }
  }
  return TP_OK;
}

static bool is_folded(int dimension, const ptrdiff_t *steps, const double *first) {
  for (int corner = 0; corner < 1 << dimension; corner++) {
    const double *x = first;
    for (int i = 0; i < dimension; i++) {
      x += (corner >> i & 1) * steps[i];
    }
    double edges[3][3] = {{0}, {0}, {0, 0, 1}}, normal[3];
    for (int i = 0; i < dimension; i++) {
      const double *start = x - (corner >> i & 1) * steps[i];
      tp_subtract(start + steps[i], start, edges[i]);
    }
    tp_cross(edges[0], edges[1], normal);
    if (!(tp_dot(normal, edges[2]) > 0)) {
      return true;
    }
  }
  return false;
}

size_t tp_block_folds(const tp_fitted_grid *block) {
  ptrdiff_t steps[3];
  block_steps(block, steps);
  size_t folds = 0;
  for (size_t k = 0; k < (block->dimension == 3 ? block->size[2] - 1 : 1); k++) {
    for (size_t j = 0; j + 1 < block->size[1]; j++) {
      for (size_t i = 0; i + 1 < block->size[0]; i++) {
        folds += is_folded(block->dimension == 2 ? 2 : 3, steps,
                           block->points + 3 * (i + block->size[0] * (j + block->size[1] * k)));
      }
    }
  }
  return folds;
}
