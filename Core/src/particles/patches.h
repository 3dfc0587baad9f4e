/* Overlapping neighbourhoods that cover a cloud. They depend on its geometry alone: not on its
 * units, the order of its samples or the number of threads. */
#ifndef TP_PARTICLES_PATCHES_H
#define TP_PARTICLES_PATCHES_H

#include "base/context.h"
#include "local/neighbours.h"

enum { TP_MOST_MEMBERS = TP_MOST_VISIBLE };

/* No wall stands between any two members. */
typedef struct {
  int count;
  const tp_index *members; /* the centre first, then by distance from it */
} tp_node_patch;

typedef struct {
  const tp_cloud *cloud;
  size_t count;
  int size;          /* the most members of a patch */
  int *counts;       /* [count] */
  tp_index *members; /* [count][size] */
  tp_index *home;    /* [node_count]: the patch that holds the node nearest its centre */
} tp_patches;

/* Starts a patch of `size` members at every node that is not among the nearest `core` of an
 * earlier one. */
tp_status tp_patches_create(tp_context *context, tp_arena *arena, const tp_cloud *cloud, int size,
                            int core, tp_patches *patches);

/* Up to `count` patches, spread evenly over the nodes. They have no `home`. */
tp_status tp_patches_sample(tp_context *context, tp_arena *arena, const tp_cloud *cloud, int size,
                            size_t count, tp_patches *patches);

static inline tp_node_patch tp_patches_at(const tp_patches *patches, size_t index) {
  return (tp_node_patch){patches->counts[index], patches->members + index * (size_t)patches->size};
}

/* How much a patch's opinion of each member counts: 1 at the centre, next to 0 at the rim. */
void tp_patch_weights(const tp_cloud *cloud, tp_node_patch patch, double *weights);

/* `work` runs on many threads and fills `results` [result_count] for one patch. `collect` then
 * gets them on one thread in the order of the patches, so that sums are reproducible. */
typedef struct {
  void *shared;
  size_t result_count;
  void (*work)(void *shared, int thread, size_t patch, double *results);
  void (*collect)(void *shared, size_t patch, const double *results);
} tp_patch_job;

tp_status tp_patches_run(tp_context *context, const tp_patches *patches, const tp_patch_job *job);

#endif
