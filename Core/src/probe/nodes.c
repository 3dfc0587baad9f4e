/* The nodes of a probe grid, and the pressure's level on them. */
#include "base/arena.h"
#include "base/context.h"
#include "base/vector.h"
#include "trackpressure/probe.h"

/* About 5 GB of points, cells and results. */
static const double most_nodes = 3e7;

tp_status tp_probe_grid_over(tp_context *context, const tp_probe_box *box, int resolution,
                             tp_probe_grid *grid) {
  if (resolution < 2) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "Grid Resolution is %d. Set it to 0 for no grid, or to at least 2.", resolution);
  }
  *grid = (tp_probe_grid){.box = *box};
  double extent[3], total = 1;
  tp_subtract(box->high, box->low, extent);
  const double longest = tp_max(extent[0], tp_max(extent[1], extent[2]));
  for (int k = 0; k < 3; k++) {
    const double cells = extent[k] > 0 ? fmax(1, round(extent[k] / longest * (resolution - 1))) : 0;
    grid->size[k] = (size_t)cells + 1;
    grid->step[k] = cells > 0 ? extent[k] / cells : 0;
    total *= cells + 1;
  }
  if (total > most_nodes) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "A Grid Resolution of %d gives %g points, and the limit is %g. Lower it.",
                   resolution, total, most_nodes);
  }
  grid->count = (size_t)total;
  return TP_OK;
}

static void local_point(const tp_probe_grid *grid, size_t node, double *point) {
  for (int k = 0; k < 3; k++) {
    point[k] = grid->box.low[k] + grid->step[k] * (double)(node % grid->size[k]);
    node /= grid->size[k];
  }
}

void tp_probe_grid_points(const tp_probe_grid *grid, double *points) {
  for (size_t node = 0; node < grid->count; node++) {
    local_point(grid, node, points + 3 * node);
    tp_frame_point_to_world(&grid->box.frame, points + 3 * node, points + 3 * node);
  }
}

static bool in_level_part(const tp_probe_grid *grid, size_t node) {
  double point[3];
  local_point(grid, node, point);
  bool inside = true;
  for (int k = 0; k < 3; k++) {
    const double slack = grid->step[k] / 2;
    inside &= point[k] >= grid->box.level_low[k] - slack;
    inside &= point[k] <= grid->box.level_high[k] + slack;
  }
  return inside;
}

/* Indexed by whether a node is in the level part. The rest counts only if that part is empty. */
typedef struct {
  double sum[2], count[2];
} regional_level;

static void shift(const regional_level *levels, tp_index region_count,
                  const tp_regional_pressure *field) {
  for (size_t i = 0; i < field->count; i++) {
    if (field->regions[i] != TP_NONE && field->regions[i] < region_count) {
      const regional_level *level = &levels[field->regions[i]];
      const int part = level->count[1] > 0;
      field->pressure[i] -= level->sum[part] / tp_max(level->count[part], 1);
    }
  }
}

tp_status tp_probe_grid_zero_mean(tp_context *context, const tp_probe_grid *grid,
                                  const tp_regional_pressure *nodes,
                                  const tp_regional_pressure *particles) {
  tp_index region_count = 0;
  for (size_t node = 0; node < nodes->count; node++) {
    region_count = nodes->regions[node] < region_count ? region_count : nodes->regions[node] + 1;
  }
  tp_arena arena = {0};
  regional_level *levels = TP_NEW(&arena, regional_level, (size_t)region_count);
  if (!levels) {
    return TP_OUT_OF_MEMORY(context);
  }
  for (size_t node = 0; node < nodes->count; node++) {
    if (nodes->regions[node] != TP_NONE && isfinite(nodes->pressure[node])) {
      const int part = in_level_part(grid, node);
      levels[nodes->regions[node]].sum[part] += nodes->pressure[node];
      levels[nodes->regions[node]].count[part]++;
    }
  }
  shift(levels, region_count, nodes);
  shift(levels, region_count, particles);
  tp_arena_release(&arena);
  return TP_OK;
}
