#include "local/nearby.h"

#include <string.h>

#include "base/context.h"
#include "base/kdtree.h"
#include "base/parallel.h"
#include "base/vector.h"

enum { LISTED = 48, SLOT_BITS = 63 };

struct tp_nearby_list {
  double centre[3], scale; /* offsets are in units of the list's radius */
  float offsets[3][LISTED];
  tp_index nodes[LISTED];
};

typedef struct {
  const tp_cloud *cloud;
  tp_nearby_list *lists;
} listing;

static bool fill_lists(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const listing *l = shared;
  for (size_t node = first; node < end; node++) {
    tp_nearby_list *list = l->lists + node;
    double squares[LISTED];
    tp_copy(l->cloud->points + 3 * node, list->centre);
    tp_kdtree_nearest(l->cloud->tree, list->centre, LISTED, list->nodes, squares);
    list->scale = 1 / sqrt(squares[LISTED - 1]);
    for (int slot = 0; slot < LISTED; slot++) {
      const double *point = l->cloud->points + 3 * list->nodes[slot];
      for (int k = 0; k < 3; k++) {
        list->offsets[k][slot] = (float)((point[k] - list->centre[k]) * list->scale);
      }
    }
  }
  return true;
}

tp_status tp_nearby_create(tp_context *context, tp_arena *arena, const tp_cloud *cloud,
                           tp_nearby_list **lists) {
  *lists = NULL;
  if (cloud->node_count < LISTED) {
    return TP_OK;
  }
  listing l = {cloud, *lists = TP_NEW(arena, tp_nearby_list, cloud->node_count)};
  return l.lists ? tp_parallel_for(context, cloud->node_count, 256, fill_lists, &l)
                 : TP_OUT_OF_MEMORY(context);
}

/* Positive floats sort as their bits do, and the lowest bits make room for the slot. Unsigned
 * differences then put the keys that have been taken last. */
TP_VECTORIZED
static bool search(const tp_nearby_list *list, const double *point, int count, tp_index *nodes) {
  float from[3], squares[LISTED];
  uint32_t keys[LISTED], next = 0;
  for (int k = 0; k < 3; k++) {
    from[k] = (float)tp_max(tp_min((point[k] - list->centre[k]) * list->scale, 2), -2);
  }
  for (int slot = 0; slot < LISTED; slot++) {
    const float x = list->offsets[0][slot] - from[0], y = list->offsets[1][slot] - from[1],
                z = list->offsets[2][slot] - from[2];
    squares[slot] = x * x + y * y + z * z;
  }
  memcpy(keys, squares, sizeof keys);
  for (uint32_t slot = 0; slot < LISTED; slot++) {
    keys[slot] = (keys[slot] & ~(uint32_t)SLOT_BITS) | slot;
  }
  for (int rank = 0; rank < count; rank++) {
    uint32_t least = UINT32_MAX;
#pragma omp simd reduction(min : least)
    for (int slot = 0; slot < LISTED; slot++) {
      least = keys[slot] - next < least ? keys[slot] - next : least;
    }
    next += least + 1;
    nodes[rank] = list->nodes[(next - 1) & SLOT_BITS];
  }
  return sqrtf(squares[(next - 1) & SLOT_BITS]) + sqrtf(squares[0]) < 1;
}

bool tp_nearby_find(const tp_nearby_list *lists, tp_index start, const double *point, int count,
                    tp_index *nodes) {
  return search(lists + start, point, count, nodes) ||
         (nodes[0] != start && search(lists + nodes[0], point, count, nodes));
}
