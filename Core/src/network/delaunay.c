/* The order of insertion and its division among threads, after Marot, Pellerin and Remacle (2019).
 *
 * Nodes go in by rounds, each eight times denser than the last and in the cloud's spatial order.
 * A round is first divided into the boxes of that order. What the inserters refuse, near the cuts,
 * is divided again by oblique planes, and the last few go in on one thread. The divisions are the
 * same for up to eight threads, and so is every bit of the result. */
#include "network/triangulation.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "base/statistics.h"
#include "network/insertion.h"
#include "network/predicates.h"

#include <stdatomic.h>
#include <string.h>

enum { GROWTH = 8, LEAST_PARTS = 8, MOST_PARTS = 32, LEAST_PER_PART = 1000, DIVISIONS = 3 };
enum { CUT_SAMPLES = 512, SLICE = 1 << 16 };

typedef struct {
  tp_context *context;
  tp_arena scratch;
  tp_cell_store mesh;
  size_t node_count, cell_count, cell_capacity;
  size_t stride; /* this round's nodes and the earlier ones are its multiples */
  tp_index seed[4];
  uint32_t hint;
  size_t pending_count;
  tp_index *pending, *sorted;
  int part_count, division;
  double cuts[MOST_PARTS];
  size_t first[MOST_PARTS + 1], refused[MOST_PARTS];
  tp_inserter *inserters;
} builder;

static const double directions[DIVISIONS][3] = {{0, 0, 0}, {0.62, 0.55, 0.56}, {0.71, -0.6, -0.37}};

static int part_of(const builder *b, size_t node) {
  if (b->division == 0) {
    return (int)((uint64_t)node * b->part_count / b->node_count);
  }
  const double height = tp_dot(b->mesh.vertices[node].x, directions[b->division]);
  int part = 0;
  for (int cut = 1; cut < b->part_count; cut++) {
    part += height > b->cuts[cut];
  }
  return part;
}

static bool assign_owners(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  builder *b = shared;
  for (size_t i = first; i < end; i++) {
    tp_vertex *vertex = &b->mesh.vertices[i * b->stride];
    vertex->owners = 1U << part_of(b, i * b->stride);
    vertex->stamp = 0;
  }
  return true;
}

/* Gives every vertex of the mesh an owner, and sorts the pending nodes by theirs. */
static tp_status divide(builder *b) {
  for (int cut = 1; b->division > 0 && cut < b->part_count; cut++) {
    double heights[CUT_SAMPLES];
    for (size_t s = 0; s < CUT_SAMPLES; s++) {
      const tp_index node = b->pending[s * b->pending_count / CUT_SAMPLES];
      heights[s] = tp_dot(b->mesh.vertices[node].x, directions[b->division]);
    }
    b->cuts[cut] = tp_quantile(heights, CUT_SAMPLES, (double)cut / b->part_count);
  }
  TP_TRY(tp_parallel_for(b->context, (b->node_count - 1) / b->stride + 1, SLICE / 4, assign_owners,
                         b));
  for (int k = 0; k <= b->mesh.dimension; k++) {
    b->mesh.vertices[b->seed[k]].owners = 1U << part_of(b, b->seed[k]);
    b->mesh.vertices[b->seed[k]].stamp = 0;
  }
  size_t next[MOST_PARTS] = {0};
  for (size_t i = 0; i < b->pending_count; i++) {
    next[__builtin_ctz(b->mesh.vertices[b->pending[i]].owners)]++;
  }
  for (int part = 0; part < b->part_count; part++) {
    b->first[part + 1] = b->first[part] + next[part];
    next[part] = b->first[part];
  }
  for (size_t i = 0; i < b->pending_count; i++) {
    b->sorted[next[__builtin_ctz(b->mesh.vertices[b->pending[i]].owners)]++] = b->pending[i];
  }
  return TP_OK;
}

static tp_status reserve_cells(builder *b, tp_inserter *inserter, size_t wanted) {
  if (inserter->end - inserter->next >= wanted) {
    return TP_OK;
  }
  if (inserter->end != b->cell_count) {
    inserter->next = (uint32_t)b->cell_count;
  }
  const size_t end = inserter->next + wanted;
  if (end > b->cell_capacity) {
    const size_t capacity = end + end / 2;
    if (capacity > UINT32_MAX / 4 ||
        2.0 * (double)(capacity * sizeof(tp_cell)) > tp_memory_limit()) {
      return TP_OUT_OF_MEMORY(b->context);
    }
    tp_cell *cells = tp_arena_resize(&b->scratch, b->mesh.cells, capacity, sizeof *cells);
    if (!cells) {
      return TP_OUT_OF_MEMORY(b->context);
    }
    memset(cells + b->cell_count, 0, (capacity - b->cell_count) * sizeof *cells);
    b->mesh.cells = cells;
    b->cell_capacity = capacity;
  }
  b->cell_count = inserter->end = (uint32_t)end;
  return TP_OK;
}

/* Finds a cell from which the part's inserter may start; 0 if there is none. */
static uint32_t find_start(builder *b, int part) {
  const size_t count = b->first[part + 1] - b->first[part], attempts = 8;
  for (size_t attempt = 0; count > 0 && attempt < attempts; attempt++) {
    b->hint =
        tp_mesh_locate(&b->mesh, b->hint, b->sorted[b->first[part] + attempt * count / attempts]);
    for (int k = 0; k <= b->mesh.dimension; k++) {
      if (b->mesh.vertices[b->mesh.cells[b->hint].corners[k]].owners == 1U << part) {
        return b->hint;
      }
    }
  }
  return 0;
}

static bool insert_part(void *shared, int thread, size_t part, size_t end) {
  (void)thread, (void)end;
  builder *b = shared;
  tp_inserter *inserter = &b->inserters[part];
  const size_t count = b->first[part + 1] - b->first[part];
  b->refused[part] = inserter->hint
                         ? tp_mesh_insert(&b->mesh, inserter, count, b->sorted + b->first[part])
                         : count;
  return !inserter->arena.failed;
}

static tp_status insert_pending(builder *b, size_t spare_cells) {
  TP_TRY(divide(b));
  const size_t cells_per_node = b->mesh.dimension == 3 ? 7 : 2;
  for (int part = 0; part < b->part_count; part++) {
    tp_inserter *inserter = &b->inserters[part];
    const size_t count = b->first[part + 1] - b->first[part];
    TP_TRY(reserve_cells(b, inserter, cells_per_node * count + spare_cells));
    inserter->bit = 1U << part;
    inserter->hint = find_start(b, part);
    inserter->stamp = inserter->infinite_stamp = 0;
  }
  TP_TRY(tp_parallel_for(b->context, b->part_count, 1, insert_part, b));
  b->pending_count = 0;
  for (int part = 0; part < b->part_count; part++) {
    memcpy(b->pending + b->pending_count, b->sorted + b->first[part],
           b->refused[part] * sizeof *b->pending);
    b->pending_count += b->refused[part];
    b->hint = b->inserters[part].hint ? b->inserters[part].hint : b->hint;
  }
  return TP_OK;
}

static tp_status insert_round(builder *b, bool is_first) {
  b->pending_count = 0;
  for (size_t i = 0; i * b->stride < b->node_count; i++) {
    const tp_index node = (tp_index)(i * b->stride), *seed = b->seed;
    b->pending[b->pending_count] = node;
    b->pending_count += (is_first || i % GROWTH != 0) && node != seed[0] && node != seed[1] &&
                        node != seed[2] && node != seed[3];
  }
  int most_parts = LEAST_PARTS;
  while (most_parts < tp_threads(b->context) && most_parts < MOST_PARTS) {
    most_parts *= 2;
  }
  for (b->division = 0; b->division < DIVISIONS; b->division++) {
    b->part_count = b->division == 0 ? most_parts : most_parts / 2;
    while (b->part_count > 1 && b->pending_count < (size_t)b->part_count * LEAST_PER_PART) {
      b->part_count /= 2;
    }
    if (b->part_count > 1) {
      TP_TRY(insert_pending(b, 256));
    }
  }
  b->division = 0;
  b->part_count = 1;
  /* One inserter refuses a node only for want of cells. */
  for (size_t spare_cells = 256; b->pending_count > 0; spare_cells *= 8) {
    TP_TRY(insert_pending(b, spare_cells));
  }
  return TP_OK;
}

/* Grows a simplex corner by corner, each as far as can be from the span of the earlier ones. */
static bool find_seed(builder *b, size_t stride) {
  const tp_vertex *vertices = b->mesh.vertices;
  double axes[3][3] = {{0}};
  for (int corner = 1; corner <= b->mesh.dimension; corner++) {
    double farthest = -1;
    for (size_t node = 0; node < b->node_count; node += stride) {
      double offset[3];
      tp_subtract(vertices[node].x, vertices[0].x, offset);
      for (int k = 0; k < corner - 1; k++) {
        tp_add_scaled(offset, -tp_dot(offset, axes[k]), axes[k], offset);
      }
      if (tp_dot(offset, offset) > farthest) {
        farthest = tp_dot(offset, offset);
        b->seed[corner] = (tp_index)node;
        tp_copy(offset, axes[corner - 1]);
      }
    }
    tp_normalize(axes[corner - 1]);
  }
  const double *corners[4] = {vertices[0].x, vertices[b->seed[1]].x, vertices[b->seed[2]].x,
                              vertices[b->seed[3]].x};
  const int sign = tp_orientation(b->mesh.dimension, corners);
  if (sign < 0) {
    const tp_index second = b->seed[1];
    b->seed[1] = b->seed[2];
    b->seed[2] = second;
  }
  return sign != 0;
}

typedef struct {
  const builder *builder;
  size_t *starts; /* per slice */
  tp_triangulation *result;
  atomic_size_t ghost_count;
} harvest;

static bool count_simplices(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  harvest *h = shared;
  const tp_cell_store *mesh = &h->builder->mesh;
  size_t count = 0, ghosts = 0;
  for (const tp_cell *cell = mesh->cells + first; cell < mesh->cells + end; cell++) {
    if (tp_cell_is_dead(cell)) {
      continue;
    }
    count += !tp_cell_is_ghost(cell);
    ghosts += tp_cell_is_ghost(cell);
    for (int k = 0; tp_cell_is_ghost(cell) && k <= mesh->dimension; k++) {
      if (cell->corners[k] != TP_INFINITE) {
#pragma omp atomic write
        h->result->on_hull[cell->corners[k]] = true;
      }
    }
  }
  h->starts[first / SLICE + 1] = count;
  h->ghost_count += ghosts;
  return true;
}

static bool copy_simplices(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const harvest *h = shared;
  const tp_cell_store *mesh = &h->builder->mesh;
  const int dimension = mesh->dimension;
  tp_index *simplex = h->result->simplices + (dimension + 1) * h->starts[first / SLICE];
  for (const tp_cell *cell = mesh->cells + first; cell < mesh->cells + end; cell++) {
    if (!tp_cell_is_dead(cell) && !tp_cell_is_ghost(cell)) {
      memcpy(simplex, cell->corners, 3 * sizeof *simplex);
      simplex[dimension] = cell->corners[dimension];
      simplex += dimension + 1;
    }
  }
  return true;
}

static tp_status collect(builder *b, tp_arena *arena, tp_triangulation *result) {
  const size_t slices = (b->cell_count + SLICE - 1) / SLICE;
  harvest h = {b, TP_NEW(&b->scratch, size_t, slices + 1), result, 0};
  result->on_hull = TP_NEW(arena, bool, b->node_count);
  if (!h.starts || !result->on_hull) {
    return TP_OUT_OF_MEMORY(b->context);
  }
  TP_TRY(tp_parallel_for(b->context, b->cell_count, SLICE, count_simplices, &h));
  size_t hull_count = 0;
  for (size_t node = 0; node < b->node_count; node++) {
    hull_count += result->on_hull[node];
  }
  /* Euler's formula for the hull, which fails if a compiler's options have spoilt the predicates.
   */
  if (h.ghost_count != (b->mesh.dimension == 3 ? 2 * hull_count - 4 : hull_count)) {
    return TP_FAIL(b->context, TP_ERROR_NUMERIC, "The triangulation broke down. Use Qhull.");
  }
  for (size_t slice = 0; slice < slices; slice++) {
    h.starts[slice + 1] += h.starts[slice];
  }
  result->count = h.starts[slices];
  result->simplices = TP_NEW(arena, tp_index, (b->mesh.dimension + 1) * result->count);
  if (!result->simplices) {
    return TP_OUT_OF_MEMORY(b->context);
  }
  return tp_parallel_for(b->context, b->cell_count, SLICE, copy_simplices, &h);
}

static tp_status build(builder *b, const tp_cloud *cloud) {
  b->cell_capacity = (b->mesh.dimension == 3 ? 10 : 3) * b->node_count + 16384;
  b->mesh.cells = TP_NEW(&b->scratch, tp_cell, b->cell_capacity);
  tp_vertex *vertices = TP_NEW(&b->scratch, tp_vertex, b->node_count + 1);
  b->pending = TP_NEW(&b->scratch, tp_index, b->node_count + 1);
  b->sorted = TP_NEW(&b->scratch, tp_index, b->node_count);
  b->inserters = TP_NEW(&b->scratch, tp_inserter, MOST_PARTS);
  if (b->scratch.failed) {
    return TP_OUT_OF_MEMORY(b->context);
  }
  b->mesh.vertices = vertices + 1;
  b->mesh.vertices[TP_INFINITE].owners = UINT32_MAX;
#pragma omp parallel for num_threads(tp_threads(b->context)) if (b->node_count > SLICE)
  for (size_t node = 0; node < b->node_count; node++) {
    tp_scale(1 / cloud->resolution, cloud->points + 3 * node, b->mesh.vertices[node].x);
  }
  size_t coarsest = 1;
  while (coarsest * GROWTH * GROWTH < b->node_count) {
    coarsest *= GROWTH;
  }
  if (!find_seed(b, coarsest) && !find_seed(b, 1)) {
    return TP_FAIL(b->context, TP_ERROR_INPUT,
                   "The points outside the walls fill no area or volume. Check the walls.");
  }
  tp_mesh_start(&b->mesh, b->seed);
  b->cell_count = b->mesh.dimension + 3;
  b->hint = 1;
  for (b->stride = coarsest; b->stride > 0; b->stride /= GROWTH) {
    TP_TRY(insert_round(b, b->stride == coarsest));
  }
  return TP_OK;
}

tp_status tp_triangulate(tp_context *context, tp_arena *arena, const tp_cloud *cloud,
                         tp_triangulation *result) {
  builder b = {.context = context,
               .mesh.dimension = cloud->frame.dimension,
               .node_count = cloud->node_count};
  tp_status status = build(&b, cloud);
  if (status == TP_OK) {
    status = collect(&b, arena, result);
  }
  for (int part = 0; b.inserters && part < MOST_PARTS; part++) {
    tp_arena_release(&b.inserters[part].arena);
  }
  tp_arena_release(&b.scratch);
  return status;
}
