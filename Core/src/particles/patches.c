#include "particles/patches.h"

#include "base/parallel.h"
#include "base/vector.h"

/* Moves the centres to the front of `order` and returns their number. */
static size_t choose_centres(const tp_cloud *cloud, int core, tp_index *order, bool *covered) {
  size_t count = 0;
  for (size_t i = 0; i < cloud->node_count; i++) {
    if (!covered[order[i]]) {
      tp_index members[TP_MOST_MEMBERS];
      for (int k = tp_mutually_visible_nodes(cloud, order[i], core, members); k-- > 0;) {
        covered[members[k]] = true;
      }
      order[count++] = order[i];
    }
  }
  return count;
}

static bool fill_patches(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const tp_patches *patches = shared;
  for (size_t i = first; i < end; i++) {
    tp_index *members = patches->members + i * (size_t)patches->size;
    patches->counts[i] =
        tp_mutually_visible_nodes(patches->cloud, members[0], patches->size, members);
  }
  return true;
}

static void find_homes(tp_patches *patches, unsigned char *closeness) {
  for (size_t i = 0; i < patches->count; i++) {
    const tp_node_patch patch = tp_patches_at(patches, i);
    for (int k = 0; k < patch.count; k++) {
      if (TP_MOST_MEMBERS - k > closeness[patch.members[k]]) {
        closeness[patch.members[k]] = (unsigned char)(TP_MOST_MEMBERS - k);
        patches->home[patch.members[k]] = (tp_index)i;
      }
    }
  }
}

tp_status tp_patches_create(tp_context *context, tp_arena *arena, const tp_cloud *cloud, int size,
                            int core, tp_patches *patches) {
  tp_index *centres = tp_curve_order(arena, cloud);
  bool *covered = TP_NEW(arena, bool, cloud->node_count);
  unsigned char *closeness = TP_NEW(arena, unsigned char, cloud->node_count);
  if (arena->failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  const size_t count = choose_centres(cloud, core, centres, covered);
  tp_patches made = {cloud,
                     count,
                     size,
                     TP_NEW(arena, int, count),
                     TP_NEW(arena, tp_index, count * (size_t)size),
                     TP_NEW(arena, tp_index, cloud->node_count)};
  if (arena->failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  for (size_t i = 0; i < count; i++) {
    made.members[i * (size_t)size] = centres[i];
  }
  TP_TRY(tp_parallel_for(context, count, 64, fill_patches, &made));
  find_homes(&made, closeness);
  tp_arena_free(arena, centres);
  tp_arena_free(arena, covered);
  tp_arena_free(arena, closeness);
  *patches = made;

  return TP_OK;
}

tp_status tp_patches_sample(tp_context *context, tp_arena *arena, const tp_cloud *cloud, int size,
                            size_t count, tp_patches *patches) {
  count = count < cloud->node_count ? count : cloud->node_count;
  tp_index *order = tp_curve_order(arena, cloud);
  *patches = (tp_patches){.cloud = cloud,
                          .count = count,
                          .size = size,
                          .counts = TP_NEW(arena, int, count),
                          .members = TP_NEW(arena, tp_index, count * (size_t)size)};
  TP_TRY(arena->failed ? TP_OUT_OF_MEMORY(context) : TP_OK);
  for (size_t i = 0; i < count; i++) {
    patches->members[i * (size_t)size] = order[(2 * i + 1) * cloud->node_count / (2 * count)];
  }
  tp_arena_free(arena, order);
  return tp_parallel_for(context, count, 64, fill_patches, patches);
}

void tp_patch_weights(const tp_cloud *cloud, tp_node_patch patch, double *weights) {
  const double *centre = cloud->points + 3 * patch.members[0];
  double rim = 0;
  for (int i = 0; i < patch.count; i++) {
    weights[i] = tp_distance_squared(centre, cloud->points + 3 * patch.members[i]);
    rim = tp_max(rim, weights[i]);
  }
  for (int i = 0; i < patch.count; i++) {
    const double closeness = rim > 0 ? 1 - weights[i] / (1.1 * rim) : 1;
    weights[i] = closeness * closeness;
  }
}

typedef struct {
  const tp_patch_job *job;
  size_t first;
  double *results;
} batch;

static bool work_on_batch(void *shared, int thread, size_t first, size_t end) {
  const batch *b = shared;
  for (size_t i = first; i < end; i++) {
    b->job->work(b->job->shared, thread, b->first + i, b->results + i * b->job->result_count);
  }
  return true;
}

tp_status tp_patches_run(tp_context *context, const tp_patches *patches, const tp_patch_job *job) {
  const size_t batch_size = 128 * (size_t)tp_threads(context);
  tp_arena arena = {0};
  batch b = {job, 0, TP_NEW(&arena, double, batch_size * job->result_count)};
  tp_status status = arena.failed ? TP_OUT_OF_MEMORY(context) : TP_OK;
  double reported = tp_seconds();
  for (; status == TP_OK && b.first < patches->count; b.first += batch_size) {
    const size_t left = patches->count - b.first, count = left < batch_size ? left : batch_size;
    status = tp_parallel_for(context, count, 1, work_on_batch, &b);
    for (size_t i = 0; status == TP_OK && i < count; i++) {
      job->collect(job->shared, b.first + i, b.results + i * job->result_count);
    }
    if (status == TP_OK && tp_seconds() - reported > 0.1) {
      reported = tp_seconds();
      status = tp_progress(context, (double)(b.first + count) / (double)patches->count);
    }
  }
  tp_arena_release(&arena);
  return status;
}
