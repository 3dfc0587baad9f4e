#include "network/blocks.h"

#include "base/parallel.h"

enum { SCALE_BITS = 40, SLICES_PER_THREAD = 4 };

/* A counting sort, in which each slice of the simplices has its own cursor into every block. */
typedef struct {
  const tp_triangulation *triangulation;
  int corners;
  size_t slice_size;
  tp_blocks *blocks;
  size_t *cursors; /* [slices][blocks] */
} sorter;

static bool deal(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const sorter *s = shared;
  size_t *cursors = s->cursors + first / s->slice_size * s->blocks->count;
  uint32_t *members = s->blocks->members;
  const uint64_t scale = s->blocks->scale;
  const int corners = s->corners;
  for (size_t t = first; t < end; t++) {
    const tp_index *simplex = s->triangulation->simplices + corners * t;
    const size_t a = simplex[0] * scale >> SCALE_BITS, b = simplex[1] * scale >> SCALE_BITS;
    const size_t c = simplex[2] * scale >> SCALE_BITS;
    const size_t d = simplex[corners - 1] * scale >> SCALE_BITS;
    size_t touched[5] = {a, b}, count = 1 + (b != a);
    touched[count] = c;
    count += (c != a) & (c != b);
    touched[count] = d;
    count += (d != a) & (d != b) & (d != c);
    for (size_t k = 0; k < count; k++) {
      const size_t slot = cursors[touched[k]]++;
      if (members) {
        members[slot] = (uint32_t)t;
      }
    }
  }
  return true;
}

tp_status tp_blocks_create(tp_context *context, tp_arena *arena, const tp_cloud *cloud,
                           const tp_triangulation *triangulation, tp_blocks *blocks) {
  /* A power of two makes each block one box of the cloud's tree. */
  size_t count = 1;
  while (count * (TP_BLOCK_MOST_NODES - 8) < cloud->node_count) {
    count *= 2;
  }
  const size_t slices = SLICES_PER_THREAD * (size_t)tp_threads(context);
  *blocks = (tp_blocks){.count = count,
                        .node_count = cloud->node_count,
                        .corners = triangulation->simplices,
                        .scale = ((uint64_t)count << SCALE_BITS) / cloud->node_count,
                        .starts = TP_NEW(arena, size_t, count + 1)};
  sorter s = {triangulation, cloud->frame.dimension + 1, triangulation->count / slices + 4096,
              blocks, TP_NEW(arena, size_t, slices * count)};
  if (arena->failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  TP_TRY(tp_parallel_for(context, triangulation->count, s.slice_size, deal, &s));
  size_t total = 0;
  for (size_t block = 0; block < count; block++) {
    for (size_t slice = 0; slice < slices; slice++) {
      const size_t dealt = s.cursors[slice * count + block];
      s.cursors[slice * count + block] = total;
      total += dealt;
    }
    blocks->starts[block + 1] = total;
    if (total - blocks->starts[block] > blocks->most_members) {
      blocks->most_members = total - blocks->starts[block];
    }
  }
  blocks->members = TP_NEW(arena, uint32_t, total + TP_BLOCK_LOOKAHEAD);
  if (!blocks->members) {
    return TP_OUT_OF_MEMORY(context);
  }
  return tp_parallel_for(context, triangulation->count, s.slice_size, deal, &s);
}

static size_t first_node(const tp_blocks *blocks, size_t index) {
  const size_t node = (((uint64_t)index << SCALE_BITS) + blocks->scale - 1) / blocks->scale;
  return node < blocks->node_count ? node : blocks->node_count;
}

tp_simplex_block tp_blocks_at(const tp_blocks *blocks, size_t index) {
  const size_t first = first_node(blocks, index);
  return (tp_simplex_block){(tp_index)first,
                            (uint32_t)(first_node(blocks, index + 1) - first),
                            blocks->starts[index],
                            blocks->starts[index + 1] - blocks->starts[index],
                            blocks->members + blocks->starts[index],
                            blocks->corners};
}
