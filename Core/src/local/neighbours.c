#include "local/neighbours.h"

#include "base/order.h"
#include "base/vector.h"

enum { FEWEST_CANDIDATES = 96, MOST_CANDIDATES = 3 * TP_MOST_VISIBLE };

/* Moves the visible ones of `count` candidates to the front, and returns how many they are. */
static int keep_visible(const tp_sites *sites, const double *viewpoint, bool mutual, int count,
                        int most, tp_index *nodes, double *squares) {
  int kept = 0;
  for (int i = 0; i < count && kept < most; i++) {
    const double *candidate = sites->viewpoints + 3 * nodes[i];
    bool hidden = tp_walls_block(sites->walls, viewpoint, candidate);
    for (int j = 1; mutual && j < kept && !hidden; j++) {
      hidden = tp_walls_block(sites->walls, sites->viewpoints + 3 * nodes[j], candidate);
    }
    if (!hidden) {
      nodes[kept] = nodes[i];
      squares[kept++] = squares[i];
    }
  }
  return kept;
}

int tp_nearest_visible(const tp_sites *sites, const double *point, const double *viewpoint,
                       bool mutual, int most, tp_index *nodes, double *distances_squared) {
  most = most < TP_MOST_VISIBLE ? most : TP_MOST_VISIBLE;
  int count = (int)tp_kdtree_nearest(sites->tree, point, (size_t)most, nodes, distances_squared);
  if (!sites->walls || count == 0) {
    return count;
  }
  const double reach =
      sqrt(tp_max(distances_squared[count - 1], tp_distance_squared(point, viewpoint)));
  tp_wall_point wall;
  if (!tp_walls_nearest(sites->walls, point, 1.01 * reach, &wall) ||
      (!mutual &&
       keep_visible(sites, viewpoint, false, count, most, nodes, distances_squared) == count)) {
    return count;
  }
  tp_index candidates[MOST_CANDIDATES];
  double squares[MOST_CANDIDATES];
  const int asked[2] = {3 * most > FEWEST_CANDIDATES ? 3 * most : FEWEST_CANDIDATES,
                        MOST_CANDIDATES};
  count = 0;
  for (int attempt = 0; attempt < 2 && count == 0; attempt++) {
    count = (int)tp_kdtree_nearest(sites->tree, point, (size_t)asked[attempt], candidates, squares);
    count = keep_visible(sites, viewpoint, mutual, count, most, candidates, squares);
  }
  for (int i = 0; i < count; i++) {
    nodes[i] = candidates[i];
    distances_squared[i] = squares[i];
  }
  return count;
}

static int nudged_search(const tp_cloud *cloud, const double *point, const double *viewpoint,
                         bool mutual, int most, tp_index *nodes) {
  /* A nudge in no special direction decides the ties of a lattice, which rounding would. */
  static const double nudge[3] = {0.754877666e-6, 0.569840291e-6, 0.324717957e-6};
  double from[3], squares[TP_MOST_VISIBLE];
  tp_add_scaled(point, cloud->spacing, nudge, from);
  const tp_sites sites = tp_cloud_sites(cloud);
  return tp_nearest_visible(&sites, from, viewpoint, mutual, most, nodes, squares);
}

int tp_visible_nodes(const tp_cloud *cloud, const double *point, const double *viewpoint, int most,
                     tp_index *nodes) {
  return nudged_search(cloud, point, viewpoint, false, most, nodes);
}

int tp_mutually_visible_nodes(const tp_cloud *cloud, tp_index centre, int most, tp_index *nodes) {
  const int count = nudged_search(cloud, cloud->points + 3 * centre, cloud->viewpoints + 3 * centre,
                                  true, most, nodes);
  /* The nudge may have put a very close neighbour first. */
  for (int i = 1; i < count; i++) {
    nodes[i] = nodes[i] == centre ? nodes[0] : nodes[i];
  }
  nodes[0] = centre;
  return count > 0 ? count : 1;
}

tp_status tp_sibling_cloud_set(tp_context *context, const tp_cloud *like, size_t count,
                               const double *points, const double *viewpoints,
                               tp_sibling_cloud *sibling) {
  tp_sibling_cloud_release(sibling);
  const tp_status status = tp_kdtree_create(context, count, points, &sibling->tree);
  const double thinning = (double)like->node_count / (double)count;
  sibling->cloud = (tp_cloud){.frame = like->frame,
                              .node_count = count,
                              .points = points,
                              .viewpoints = viewpoints,
                              .spacing = like->spacing * pow(thinning, 1.0 / like->frame.dimension),
                              .tree = sibling->tree,
                              .walls = like->walls};
  return status;
}

void tp_sibling_cloud_release(tp_sibling_cloud *sibling) {
  tp_kdtree_destroy(sibling->tree);
  *sibling = (tp_sibling_cloud){0};
}

static uint64_t spread_bits(uint64_t bits) {
  bits = (bits | bits << 32) & 0x1f00000000ffffU;
  bits = (bits | bits << 16) & 0x1f0000ff0000ffU;
  bits = (bits | bits << 8) & 0x100f00f00f00f00fU;
  bits = (bits | bits << 4) & 0x10c30c30c30c30c3U;
  return (bits | bits << 2) & 0x1249249249249249U;
}

tp_index *tp_curve_order(tp_arena *arena, const tp_cloud *cloud) {
  const size_t count = cloud->node_count;
  tp_index *order = TP_NEW(arena, tp_index, count);
  tp_keyed_row *keyed = TP_NEW(arena, tp_keyed_row, count);
  if (arena->failed) {
    return NULL;
  }
  double low[3] = {INFINITY, INFINITY, INFINITY}, extent = 0;
  for (size_t i = 0; i < 3 * count; i++) {
    low[i % 3] = tp_min(low[i % 3], cloud->points[i]);
  }
  for (size_t i = 0; i < 3 * count; i++) {
    extent = tp_max(extent, cloud->points[i] - low[i % 3]);
  }
  /* Odd numbers keep the points of a lattice off the boundaries of the curve's cells. */
  const double scale = extent > 0 ? 2038074.743 / extent : 0, offset = 1234.5678;
  for (size_t i = 0; i < count; i++) {
    uint64_t key = 0;
    for (int k = 0; k < 3; k++) {
      key |= spread_bits((uint64_t)((cloud->points[3 * i + k] - low[k]) * scale + offset)) << k;
    }
    keyed[i] = (tp_keyed_row){(int64_t)key, (tp_index)i};
  }
  if (!tp_order_rows(count, keyed)) {
    arena->failed = true;
    return NULL;
  }
  for (size_t i = 0; i < count; i++) {
    order[i] = keyed[i].row;
  }
  tp_arena_free(arena, keyed);
  return order;
}
