/* Every equation of the paper is halved, which changes nothing but the multipliers. */
#include "meshless/dense_system.h"

#include <cblas.h>

#include "base/parallel.h"
#include "base/vector.h"

/* Nodes per block, and columns of the product that is formed at once. */
enum { BLOCK = 256, PANEL = 256 };

tp_status tp_dense_start(tp_context *context, const tp_sites *nodes, const tp_gaussians *basis,
                         int components, size_t most_constraints, tp_dense_system *system) {
  const size_t count = basis->count, size = components * count;
  tp_arena *arena = &system->arena;
  tp_arena_release(arena);
  system->context = context;
  system->nodes = nodes;
  system->basis = basis;
  system->kkt = (tp_kkt){.size = size,
                         .a = TP_NEW(arena, double, size *size),
                         .b = TP_NEW(arena, double, size *most_constraints),
                         .b1 = TP_NEW(arena, double, size),
                         .b2 = TP_NEW(arena, double, most_constraints)};
  system->part.centres = TP_NEW(arena, double, 3 * count);
  system->part.shapes = TP_NEW(arena, double, count);
  system->indices = TP_NEW(arena, size_t, 3 * count);
  system->values = TP_NEW(arena, double, BLOCK *count);
  system->gradients = TP_NEW(arena, double, BLOCK * 3 * count);
  system->laplacians = TP_NEW(arena, double, BLOCK *count);
  system->product = TP_NEW(arena, double, PANEL *size);
  system->data_sums = TP_NEW(arena, double, count);
  return arena->failed ? TP_OUT_OF_MEMORY(context) : TP_OK;
}

static bool evaluate_rows(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const tp_dense_system *s = shared;
  const size_t count = s->part.count;
  for (size_t i = first; i < end; i++) {
    tp_gaussians_evaluate(&s->part, s->nodes->points + 3 * s->block[i], s->values + i * count,
                          s->gradients + i * s->part.dimension * count, s->laplacians + i * count);
  }
  return true;
}

/* Nodes with nearby numbers lie close together, so few of the narrow Gaussians reach a block. */
static tp_status evaluate_block(tp_dense_system *s, size_t rows, const tp_index *block) {
  double low[3] = {INFINITY, INFINITY, INFINITY}, high[3] = {-INFINITY, -INFINITY, -INFINITY};
  for (size_t i = 0; i < 3 * rows; i++) {
    const double x = s->nodes->points[3 * (size_t)block[i / 3] + i % 3];
    low[i % 3] = tp_min(low[i % 3], x);
    high[i % 3] = tp_max(high[i % 3], x);
  }
  tp_gaussians_select(s->basis, low, high, &s->part, s->indices);
  for (size_t i = s->part.count; i < s->part.dimension * s->part.count; i++) {
    s->indices[i] = s->indices[i - s->part.count] + s->basis->count;
  }
  s->block = block;
  return tp_parallel_for(s->context, rows, 16, evaluate_rows, s);
}

/* Adds factor · MᵀM to the matrix, for M [rows][width], in `copies` of its diagonal blocks. */
static void add_product(tp_dense_system *s, size_t rows, size_t width, const double *m,
                        double factor, int copies) {
  for (size_t first = 0; first < width; first += PANEL) {
    const size_t end = first + PANEL < width ? first + PANEL : width;
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, end, end - first, rows, factor, m, width,
                m + first, width, 0, s->product, end);
    for (int copy = 0; copy < copies; copy++) {
      double *corner = s->kkt.a + copy * s->basis->count * (s->kkt.size + 1);
      for (size_t j = first; j < end; j++) {
        double *column = corner + s->indices[j] * s->kkt.size;
        const double *terms = s->product + (j - first) * end;
        for (size_t i = 0; i <= j; i++) {
          column[s->indices[i]] += terms[i];
        }
      }
    }
  }
}

static void add_to_right_side(tp_dense_system *s, int component, double factor, const double *row) {
  double *sums = s->kkt.b1 + component * s->basis->count;
  for (size_t k = 0; k < s->part.count; k++) {
    sums[s->indices[k]] += factor * row[k];
  }
}

static void add_to_data_sums(tp_dense_system *s, const double *row) {
  const double sum = cblas_dasum(s->part.count, row, 1);
  for (size_t k = 0; k < s->part.count; k++) {
    s->data_sums[s->indices[k]] += sum * fabs(row[k]);
  }
}

/* The largest eigenvalue of ΦᵀΦ, by one step of the power method from a vector of ones. That is
 * close to the eigenvector already, since Gaussians are positive. */
static double data_norm(const tp_dense_system *s) {
  const size_t count = s->basis->count;
  const double total = cblas_dasum(count, s->data_sums, 1);
  return total > 0 ? cblas_ddot(count, s->data_sums, 1, s->data_sums, 1) / total : 0;
}

tp_status tp_dense_add_velocities(tp_dense_system *system, size_t count, const tp_index *nodes,
                                  const double *velocities, double penalty) {
  const int dimension = system->basis->dimension;
  for (size_t first = 0; first < count; first += BLOCK) {
    const size_t rows = count - first < BLOCK ? count - first : BLOCK;
    TP_TRY(evaluate_block(system, rows, nodes + first));
    const size_t width = system->part.count;
    add_product(system, rows, width, system->values, 1, dimension);
    if (penalty > 0) {
      add_product(system, rows, dimension * width, system->gradients, penalty, 1);
    }
    for (size_t row = 0; row < rows; row++) {
      add_to_data_sums(system, system->values + row * width);
      for (int c = 0; c < dimension; c++) {
        add_to_right_side(system, c, velocities[3 * (size_t)nodes[first + row] + c],
                          system->values + row * width);
      }
    }
    TP_TRY(tp_progress(system->context, (double)(first + rows) / (double)count));
  }
  system->kkt.data_norm = data_norm(system);
  return TP_OK;
}

/* Each node has `equations` rows in `matrix`, the block's Laplacians or its gradients. */
static tp_status add_equations(tp_dense_system *s, size_t count, const tp_index *nodes,
                               size_t equations, double *matrix, const double *targets,
                               const double *weights) {
  const size_t stride = equations == 1 ? 1 : 3;
  for (size_t first = 0; first < count; first += BLOCK) {
    const size_t rows = count - first < BLOCK ? count - first : BLOCK;
    TP_TRY(evaluate_block(s, rows, nodes + first));
    const size_t width = s->part.count;
    for (size_t i = 0; i < rows * equations; i++) {
      const size_t node = nodes[first + i / equations];
      const double scale = weights ? sqrt(weights[node]) : 1;
      cblas_dscal(width, scale, matrix + i * width, 1);
      add_to_right_side(s, 0, scale * targets[stride * node + i % equations], matrix + i * width);
    }
    add_product(s, rows * equations, width, matrix, 1, 1);
    TP_TRY(tp_progress(s->context, (double)(first + rows) / (double)count));
  }
  return TP_OK;
}

tp_status tp_dense_add_sources(tp_dense_system *system, size_t count, const tp_index *nodes,
                               const double *sources) {
  return add_equations(system, count, nodes, 1, system->laplacians, sources, NULL);
}

tp_status tp_dense_add_gradients(tp_dense_system *system, size_t count, const tp_index *nodes,
                                 const double *gradients, const double *weights) {
  return add_equations(system, count, nodes, system->basis->dimension, system->gradients, gradients,
                       weights);
}

void tp_dense_move_to(tp_dense_system *system, const double *point) {
  tp_gaussians_evaluate(system->basis, point, system->values, system->gradients,
                        system->laplacians);
}

static double *next_constraint(tp_kkt *kkt, double value) {
  kkt->b2[kkt->constraint_count] = value;
  return kkt->b + kkt->size * kkt->constraint_count++;
}

/* Derivatives are taken over a cluster's width. That makes all constraints alike in size, as
 * their common regularisation assumes. */
void tp_dense_constrain_divergence(tp_dense_system *system) {
  cblas_daxpy(system->kkt.size, system->basis->spacing, system->gradients, 1,
              next_constraint(&system->kkt, 0), 1);
}

void tp_dense_constrain_value(tp_dense_system *system, int component, double value) {
  const size_t count = system->basis->count;
  cblas_dcopy(count, system->values, 1, next_constraint(&system->kkt, value) + component * count,
              1);
}

void tp_dense_constrain_slope(tp_dense_system *system, int component, const double *normal,
                              double slope) {
  const size_t count = system->basis->count;
  const double length = system->basis->spacing;
  double *row = next_constraint(&system->kkt, length * slope) + component * count;
  for (int axis = 0; axis < system->basis->dimension; axis++) {
    cblas_daxpy(count, length * normal[axis], system->gradients + axis * count, 1, row, 1);
  }
}
