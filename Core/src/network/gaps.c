/* How long an edge may be before it counts as spanning a gap.
 *
 * A simplex's size is its longest edge. A node's size is the mean of its simplices', leaving out
 * those far larger than its least. Unlike the distance to a neighbour, that does not shrink along a
 * track or in a stretched lattice. No size is taken to be below the median of all simplices. */
#include "network/domain.h"

#include "base/parallel.h"
#include "network/shared_sets.h"
#include "network/simplex.h"

/* The leading bits of a float sort sizes into bins 1 % wide. */
enum { BIN_SHIFT = 17, BINS = 1 << (31 - BIN_SHIFT), LEAST_GROUP = 24 };

typedef union {
  float size;
  uint32_t bits;
} binned;

/* Limit over size, by dimension: about 6 and 4.5 spacings, which uniform seeding never leaves. */
static const float limit_factors[4] = {0, 0, 3.7F, 2.7F};
/* Sizes that differ by more than this belong to different seeding. */
static const float step = 2;

typedef struct {
  tp_seeded_space *domain;
  float median;
  float *sizes;
  uint32_t *histograms; /* [threads][BINS] */
  atomic_int *groups;
  bool *graded;
} survey;

/* A sliver, such as one within a layer of a lattice, says little about the seeding, and is marked
 * by a negative size. */
TP_INLINE float size_of(int dimension, const survey *s, const tp_index *corners) {
  tp_simplex shape;
  tp_simplex_measure(dimension, s->domain->cloud->points, corners, &shape);
  double least = shape.squares[0], most = least;
#pragma GCC unroll 5
  for (int e = 1; e < 3 * (dimension - 1); e++) {
    least = tp_min(least, shape.squares[e]);
    most = tp_max(most, shape.squares[e]);
  }
  const double plump = 0.01 * most * least * (dimension == 3 ? least : 1);
  return (float)copysign(sqrt(most), shape.determinant * shape.determinant - plump);
}

TP_INLINE void measure_block(int dimension, const survey *s, const tp_simplex_block *block,
                             int thread) {
  float *sizes = s->domain->longest + block->first_member;
  uint32_t *histogram = s->histograms + (size_t)thread * BINS;
  float least[TP_BLOCK_MOST_NODES], sums[TP_BLOCK_MOST_NODES][2] = {{0}};
  for (uint32_t place = 0; place <= block->node_count; place++) {
    least[place] = INFINITY;
  }
  for (size_t t = 0; t < block->simplex_count; t++) {
    sizes[t] = size_of(dimension, s, tp_block_corners(dimension, block, t));
  }
  for (size_t t = 0; t < block->simplex_count; t++) {
    const tp_index *corners = tp_block_corners(dimension, block, t);
    histogram[(binned){fabsf(sizes[t])}.bits >> BIN_SHIFT]++;
    const float size = sizes[t] > 0 ? sizes[t] : INFINITY;
#pragma GCC unroll 4
    for (int k = 0; k <= dimension; k++) {
      float *own = &least[tp_block_place(block, corners[k])];
      *own = size < *own ? size : *own;
    }
  }
  for (size_t t = 0; t < block->simplex_count; t++) {
    const tp_index *corners = tp_block_corners(dimension, block, t);
    const float size = fabsf(sizes[t]), weight = sizes[t] > 0 ? 1 : 1e-6F;
#pragma GCC unroll 4
    for (int k = 0; k <= dimension; k++) {
      const uint32_t place = tp_block_place(block, corners[k]);
      const float counted = weight * (float)(size <= step * least[place]);
      sums[place][0] += counted * size;
      sums[place][1] += counted;
    }
  }
  for (uint32_t place = 0; place < block->node_count; place++) {
    s->sizes[block->first_node + place] = sums[place][0] / sums[place][1];
  }
}

TP_VECTORIZED static bool measure_sizes(void *shared, int thread, size_t first, size_t end) {
  const survey *s = shared;
  for (size_t index = first; index < end; index++) {
    const tp_simplex_block block = tp_blocks_at(&s->domain->blocks, index);
    if (s->domain->cloud->frame.dimension == 3) {
      measure_block(3, s, &block, thread);
    } else {
      measure_block(2, s, &block, thread);
    }
  }
  return true;
}

static float median_size(const survey *s, int threads) {
  const tp_blocks *blocks = &s->domain->blocks;
  uint32_t bin = 0;
  for (size_t below = 0; 2 * below < blocks->starts[blocks->count]; bin++) {
    for (size_t thread = 0; thread < (size_t)threads; thread++) {
      below += s->histograms[thread * BINS + bin];
    }
  }
  return (binned){.bits = bin << BIN_SHIFT}.size;
}

/* Joins coarse nodes of like size, and marks those that have a like neighbour that is not coarse.
 */
static bool group_coarse_nodes(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const survey *s = shared;
  const int dimension = s->domain->cloud->frame.dimension;
  const float coarse = step * s->median;
  for (size_t t = first; t < end; t++) {
    const tp_index *corners = s->domain->triangulation.simplices + (dimension + 1) * t;
    for (int i = 0; i <= dimension; i++) {
      const float size = s->sizes[corners[i]];
      for (int j = 0; size > coarse && j <= dimension; j++) {
        const float other = s->sizes[corners[j]];
        if (i == j || other > size || size > step * other) {
          continue;
        }
        if (other > coarse) {
          tp_shared_join(s->groups, corners[i], corners[j]);
        } else {
#pragma omp atomic write
          s->graded[corners[i]] = true;
        }
      }
    }
  }
  return true;
}

/* Many coarse nodes together are sparse seeding. A few are the fringe of the cloud, or strays. */
static tp_status demote_strays(tp_context *context, tp_arena *scratch, survey *s) {
  const size_t count = s->domain->cloud->node_count;
  s->groups = TP_NEW(scratch, atomic_int, count);
  s->graded = TP_NEW(scratch, bool, count);
  uint32_t *members = TP_NEW(scratch, uint32_t, count);
  if (scratch->failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  TP_TRY(tp_parallel_for(context, s->domain->triangulation.count, 16384, group_coarse_nodes, s));
  const float coarse = step * s->median;
  for (tp_index node = 0; node < (tp_index)count; node++) {
    if (s->sizes[node] > coarse) {
      members[tp_shared_root(s->groups, node)]++;
    }
  }
  const size_t least = count < 4 * (size_t)LEAST_GROUP ? count / 4 : LEAST_GROUP + count / 10000;
  for (tp_index node = 0; node < (tp_index)count; node++) {
    if (s->sizes[node] > coarse && members[tp_shared_root(s->groups, node)] < least) {
      s->sizes[node] = s->graded[node] ? coarse : s->median;
    }
  }
  return TP_OK;
}

/* Averages each node's size with those of its neighbours in the same seeding, as a node at a corner
 * of the cloud is large by chance. Dense seeding that borders on sparse takes the size of that,
 * because edges along such a border are long. */
TP_INLINE void limit_block(int dimension, const survey *s, const tp_simplex_block *block) {
  float largest[TP_BLOCK_MOST_NODES] = {0}, sums[TP_BLOCK_MOST_NODES][2] = {{0}};
  for (size_t t = 0; t < block->simplex_count; t++) {
    const tp_index *corners = tp_block_corners(dimension, block, t);
    float least = INFINITY, most = 0, sum = 0;
#pragma GCC unroll 4
    for (int k = 0; k <= dimension; k++) {
      const float size = s->sizes[corners[k]];
      least = size < least ? size : least;
      most = size > most ? size : most;
      sum += size;
    }
    const float counted = (float)(most <= step * least);
#pragma GCC unroll 4
    for (int k = 0; k <= dimension; k++) {
      const uint32_t place = tp_block_place(block, corners[k]);
      largest[place] = most > largest[place] ? most : largest[place];
      sums[place][0] += counted * sum;
      sums[place][1] += counted * (float)(dimension + 1);
    }
  }
  for (uint32_t place = 0; place < block->node_count; place++) {
    const float own = s->sizes[block->first_node + place];
    const float mean = (own + sums[place][0]) / (1 + sums[place][1]);
    s->domain->limits[block->first_node + place] =
        limit_factors[dimension] * (largest[place] > step * own ? largest[place] : mean);
  }
}

TP_VECTORIZED static bool set_limits(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const survey *s = shared;
  for (size_t index = first; index < end; index++) {
    const tp_simplex_block block = tp_blocks_at(&s->domain->blocks, index);
    if (s->domain->cloud->frame.dimension == 3) {
      limit_block(3, s, &block);
    } else {
      limit_block(2, s, &block);
    }
  }
  return true;
}

static tp_status run_survey(tp_context *context, tp_arena *scratch, survey *s) {
  const tp_blocks *blocks = &s->domain->blocks;
  const int threads = tp_threads(context);
  s->sizes = TP_NEW(scratch, float, blocks->node_count);
  s->histograms = TP_NEW(scratch, uint32_t, (size_t)threads * BINS);
  if (scratch->failed || !s->domain->limits || !s->domain->longest) {
    return TP_OUT_OF_MEMORY(context);
  }
  TP_TRY(tp_parallel_for(context, blocks->count, 2, measure_sizes, s));
  s->median = median_size(s, threads);
  bool any_coarse = false;
  for (size_t node = 0; node < blocks->node_count; node++) {
    s->sizes[node] = s->sizes[node] > s->median ? s->sizes[node] : s->median;
    any_coarse |= s->sizes[node] > step * s->median;
  }
  if (any_coarse) {
    TP_TRY(demote_strays(context, scratch, s));
  }
  return tp_parallel_for(context, blocks->count, 4, set_limits, s);
}

tp_status tp_find_limits(tp_context *context, tp_arena *arena, tp_seeded_space *domain) {
  domain->limits = TP_NEW(arena, float, domain->cloud->node_count);
  domain->longest = TP_NEW(arena, float, domain->blocks.starts[domain->blocks.count]);
  survey s = {.domain = domain};
  tp_arena scratch = {0};
  const tp_status status = run_survey(context, &scratch, &s);
  tp_arena_release(&scratch);
  return status;
}
