#include "grid/trust.h"

#include "base/parallel.h"
#include "base/vector.h"
#include "physics/trust.h"

/* A lattice is assessed in about this many blocks, which keeps the cost to one pass. */
enum { MOST_BLOCKS = 4096 };

typedef struct {
  const tp_domain *domain;
  const tp_field_result *result;
  const bool *rim; /* or NULL */
  bool enclosed;
  size_t blocks[3], row_step;
  double *points;
  tp_defect *defects;
  bool *at_rim;
  double *square_misses; /* [blocks] */
} assessment;

static size_t block_start(const assessment *a, int axis, size_t block) {
  return block * a->domain->lattice.size[axis] / a->blocks[axis];
}

/* The links along `axis` that start in one row of a block; `index` is that of its first point. */
static void add_row(const assessment *a, size_t block, const size_t *index, size_t end, int axis) {
  const tp_lattice *lattice = &a->domain->lattice;
  const size_t first = index[0] + index[1] * lattice->stride[1] + index[2] * lattice->stride[2];
  const double *direction = lattice->axes[axis], *at = lattice->coordinates[axis] + index[axis];
  const double *pressure = a->result->pressure, *gradients = a->result->gradients;
  double count = 0, slopes = 0, bending = 0, squares = 0;
  for (size_t i = 0, from = first; i < end - index[0]; i++, from++) {
    if (lattice->flags[from] & TP_LINK_NEXT << axis) {
      const size_t to = from + lattice->stride[axis], along = axis == 0 ? i : 0;
      const double step = at[along + 1] - at[along];
      const double here = tp_dot(gradients + 3 * from, direction);
      const double there = tp_dot(gradients + 3 * to, direction);
      const double miss =
          tp_trapezoid_defect_share * ((here + there) / 2 * step - (pressure[to] - pressure[from]));
      if (isfinite(miss)) {
        count++;
        slopes += miss / step;
        bending += (there - here) * step;
        squares += miss * miss;
      }
    }
  }
  tp_defect *defect = a->defects + block;
  defect->weight += count / lattice->dimension;
  defect->vector[axis] += slopes;
  defect->bending += bending / 12 / lattice->dimension;
  a->square_misses[block] += squares;
  for (size_t i = 0; a->rim && axis == 0 && i < end - index[0]; i++) {
    a->at_rim[block] = a->at_rim[block] || a->rim[first + i];
  }
}

/* Along whole rows of the lattice, so that memory is read in order. */
static void sum_row_of_blocks(const assessment *a, size_t row) {
  const size_t y = row % a->blocks[1], z = row / a->blocks[1], first = row * a->blocks[0];
  const size_t y_end = block_start(a, 1, y + 1), z_end = block_start(a, 2, z + 1);
  const int axis_step = tp_domain_spans(a->domain, 1) ? 1 : 2;
  size_t index[3];
  for (index[2] = block_start(a, 2, z); index[2] < z_end; index[2] += a->row_step) {
    for (index[1] = block_start(a, 1, y); index[1] < y_end; index[1] += a->row_step) {
      for (int axis = 0; axis < 3; axis += axis_step) {
        index[0] = 0;
        for (size_t x = 0; x < a->blocks[0]; x++) {
          const size_t end = block_start(a, 0, x + 1);
          add_row(a, first + x, index, end, axis);
          index[0] = end;
        }
      }
    }
  }
  for (size_t x = 0; x < a->blocks[0]; x++) {
    const size_t place[3] = {x, y, z};
    for (int k = 0; k < 3; k++) {
      const double *at = a->domain->lattice.coordinates[k];
      a->points[3 * (first + x) + k] =
          (at[block_start(a, k, place[k])] + at[block_start(a, k, place[k] + 1) - 1]) / 2;
    }
  }
}

static bool sum_rows_of_blocks(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  for (size_t row = first; row < end; row++) {
    sum_row_of_blocks(shared, row);
  }
  return true;
}

static tp_status assess_lattice(tp_context *context, tp_arena *arena, assessment *a,
                                tp_trust *trust) {
  const tp_lattice *lattice = &a->domain->lattice;
  const double width =
      tp_max(pow((double)lattice->count / MOST_BLOCKS, 1.0 / lattice->dimension), 2);
  /* A large volume is sampled, as its whole solve costs only a few such passes. */
  a->row_step = lattice->dimension == 3 ? 1 + (size_t)(width / 5) : 1;
  size_t count = 1;
  for (int k = 0; k < 3; k++) {
    count *= a->blocks[k] = (size_t)ceil((double)lattice->size[k] / width);
  }
  a->points = TP_NEW(arena, double, 3 * count);
  a->defects = TP_NEW(arena, tp_defect, count);
  a->at_rim = a->rim ? TP_NEW(arena, bool, count) : NULL;
  a->square_misses = TP_NEW(arena, double, count);
  TP_TRY(arena->failed ? TP_OUT_OF_MEMORY(context) : TP_OK);
  const size_t rows = a->blocks[1] * a->blocks[2];
  TP_TRY(tp_parallel_for(context, rows, lattice->count < TP_THREADED_POINTS ? rows : 1,
                         sum_rows_of_blocks, a));
  const tp_defect_field field = {.dimension = lattice->dimension,
                                 .count = count,
                                 .points = a->points,
                                 .defects = a->defects,
                                 .blocks = true};
  TP_TRY(tp_trust_assess(context, &field, a->at_rim, trust));
  double squares = 0, points = 0;
  for (size_t block = 0; block < count; block++) {
    squares += a->square_misses[block];
    points += a->defects[block].weight;
  }
  trust->parts.from_defects +=
      tp_defects_within_blocks(lattice->dimension, width, squares / tp_max(points, 1));
  return TP_OK;
}

static tp_status assess_graph(tp_context *context, tp_arena *arena, assessment *a,
                              tp_trust *trust) {
  const tp_mesh_graph *graph = &a->domain->graph;
  const tp_cloud *cloud = graph->cloud;
  a->defects = TP_NEW(arena, tp_defect, cloud->node_count);
  a->at_rim = a->rim ? TP_NEW(arena, bool, cloud->node_count) : NULL;
  TP_TRY(arena->failed ? TP_OUT_OF_MEMORY(context) : TP_OK);
  for (size_t link = 0; link < graph->link_count; link++) {
    const tp_index *nodes = graph->links + 2 * link;
    const size_t samples[2] = {(size_t)cloud->sample_of_node[nodes[0]],
                               (size_t)cloud->sample_of_node[nodes[1]]};
    tp_defects_add_trapezoid(a->domain->dimension, graph->positions, a->result->gradients,
                             a->result->pressure, samples, graph->areas[link],
                             a->defects + nodes[0], a->defects + nodes[1]);
  }
  for (size_t node = 0; a->at_rim && node < cloud->node_count; node++) {
    a->at_rim[node] = a->rim[cloud->sample_of_node[node]];
  }
  tp_defect_field field = tp_defects_on_cloud(cloud, a->defects);
  field.dimension = a->domain->dimension;
  field.enclosed = a->enclosed;
  return tp_trust_assess(context, &field, a->at_rim, trust);
}

tp_status tp_field_defects(tp_context *context, tp_arena *arena, const tp_domain *domain,
                           const tp_field_result *result, tp_defect_field *field) {
  double *points = TP_NEW(arena, double, 3 * domain->count);
  tp_defect *defects = TP_NEW(arena, tp_defect, domain->count), other_end = {0};
  TP_TRY(arena->failed ? TP_OUT_OF_MEMORY(context) : TP_OK);
  for (size_t sample = 0; sample < domain->count; sample++) {
    tp_domain_position(domain, sample, points + 3 * sample);
    if (!tp_is_finite(points + 3 * sample)) {
      tp_copy((double[3]){0}, points + 3 * sample);
    }
  }
  for (size_t sample = 0; sample < domain->count; sample++) {
    tp_index room[6];
    size_t count = 0;
    const tp_index *links = tp_domain_links(domain, sample, room, &count);
    for (size_t k = 0; k < count; k++) {
      const size_t ends[2] = {sample, (size_t)links[k]};
      tp_defects_add_trapezoid(
          domain->dimension, points, result->gradients, result->pressure, ends,
          1 / sqrt(tp_distance_squared(points + 3 * sample, points + 3 * ends[1])),
          defects + sample, &other_end);
    }
  }
  *field = (tp_defect_field){
      .dimension = domain->dimension, .count = domain->count, .points = points, .defects = defects};
  return TP_OK;
}

static tp_status assess_samples(tp_context *context, tp_arena *arena, assessment *a,
                                tp_trust *trust) {
  tp_defect_field field;
  TP_TRY(tp_field_defects(context, arena, a->domain, a->result, &field));
  field.enclosed = a->enclosed;
  return tp_trust_assess(context, &field, a->rim, trust);
}

tp_status tp_field_trust_note(tp_context *context, const tp_domain *domain,
                              const tp_measurements *measured, double density,
                              const tp_field_result *result) {
  tp_arena arena = {0};
  assessment a = {.domain = domain,
                  .result = result,
                  .rim = measured->rim.listed,
                  .enclosed = measured->enclosed};
  tp_trust trust = {.variance = tp_trust_variance(domain->count, tp_domain_sampling_step(domain),
                                                  result->pressure, measured->present, density),
                    .source = measured->source};
  const tp_status status = (domain->has_graph ? assess_graph
                            : a.enclosed      ? assess_samples
                                              : assess_lattice)(context, &arena, &a, &trust);
  if (status == TP_OK) {
    tp_trust_note(context, &trust);
  }
  tp_arena_release(&arena);
  return status;
}
