/* Most cells are far from any boundary, and their faces are sums over the simplices around each
 * edge. The others are built by clipping. */
#include "network/links.h"

#include "base/parallel.h"
#include "network/simplex.h"
#include "network/walls.h"

enum { DRAFTS_PER_SLAB = 1 << 19 };

/* A link that a wall or a gap has cut down keeps this share of its face, so that none is lost. */
static const double least_share = 1e-3;

/* The edges at each corner of a simplex, and the corners that they lead to. */
static const uint8_t edges_at[4][3] = {{0, 1, 3}, {0, 2, 4}, {1, 2, 5}, {3, 4, 5}};
static const uint8_t others_at[4][3] = {{1, 2, 3}, {0, 2, 3}, {0, 1, 3}, {0, 1, 2}};

typedef struct {
  tp_index corners[4];
  double shares[6];
  double center[3], radius_squared;
} measured;

typedef struct {
  _Alignas(64) tp_arena arena;
  tp_tessellation *job;
  const tp_seeded_space *domain;
  int thread;
  tp_simplex_block block;
  measured *simplices;
  uint32_t *incident; /* 4 × simplex + corner, node by node */
  uint32_t starts[TP_BLOCK_MOST_NODES + 2];
  uint32_t *stamps, stamp; /* [node_count]: above `stamp` for the neighbours of the node in hand */
  size_t neighbor_count;
  tp_index *nodes;
  double *weights; /* face area over length */
  tp_neighbor *neighbors;
  uint32_t *order;
  tp_index hull;
  size_t plane_count, plane_capacity;
  tp_plane *planes; /* those near the block, then those near the node in hand */
  tp_polytope polytope;
  tp_link_draft *free_drafts;
  size_t free_count;
} worker;

TP_INLINE void measure_simplices(int dimension, worker *w) {
  const tp_simplex_block *block = &w->block;
  const double *points = w->domain->cloud->points;
  uint32_t *starts = w->starts;
  for (uint32_t place = 0; place < block->node_count + 3; place++) {
    starts[place] = 0;
  }
  for (size_t t = 0; t < block->simplex_count; t++) {
    const tp_index *corners = tp_block_corners(dimension, block, t);
    measured *m = &w->simplices[t];
    tp_simplex s;
    tp_simplex_measure(dimension, points, corners, &s);
    tp_simplex_shares(dimension, &s, m->shares);
    tp_add_scaled(s.center, 1, points + 3 * corners[0], m->center);
    m->radius_squared = s.radius_squared;
    for (int k = 0; k <= dimension; k++) {
      m->corners[k] = corners[k];
    }
  }
  for (size_t t = 0; t < block->simplex_count; t++) {
    for (int k = 0; k <= dimension; k++) {
      starts[tp_block_place(block, w->simplices[t].corners[k]) + 2]++;
    }
  }
  for (uint32_t place = 0; place < block->node_count; place++) {
    starts[place + 2] += starts[place + 1];
  }
  for (uint32_t t = 0; t < block->simplex_count; t++) {
    for (int k = 0; k <= dimension; k++) {
      w->incident[starts[tp_block_place(block, w->simplices[t].corners[k]) + 1]++] = 4 * t + k;
    }
  }
}

/* Lists the neighbours with their weights, and returns the cell's squared radius. */
TP_INLINE double gather_neighbors(int dimension, worker *w, uint32_t place) {
  const uint32_t base = w->stamp, first = w->starts[place], end = w->starts[place + 1];
  uint32_t last = base, *stamps = w->stamps;
  double radius_squared = 0, *weights = w->weights;
  tp_index *nodes = w->nodes;
  for (uint32_t i = first; i < end; i++) {
    const measured *m = &w->simplices[w->incident[i] / 4];
    const uint32_t corner = w->incident[i] % 4;
    radius_squared = tp_max(radius_squared, m->radius_squared);
#pragma GCC unroll 3
    for (int k = 0; k < dimension; k++) {
      const tp_index node = m->corners[others_at[corner][k]];
      const uint32_t stamp = stamps[node], fresh = stamp <= base;
      last += fresh;
      stamps[node] = stamp + ((last - stamp) & -fresh);
    }
  }
  for (uint32_t i = first; i < end; i++) {
    const measured *m = &w->simplices[w->incident[i] / 4];
    const uint32_t corner = w->incident[i] % 4;
#pragma GCC unroll 3
    for (int k = 0; k < dimension; k++) {
      const tp_index node = m->corners[others_at[corner][k]];
      const uint32_t slot = stamps[node] - base - 1;
      nodes[slot] = node;
      weights[slot] += m->shares[edges_at[corner][k]];
    }
  }
  w->stamp = last;
  w->neighbor_count = last - base;
  return radius_squared;
}

/* Keeps the planes of `hull` that the cells of the block can reach. */
static bool select_planes(worker *w, tp_index hull) {
  const tp_hull *all = &w->domain->hulls[hull];
  w->planes = tp_arena_reserve(&w->arena, w->planes, &w->plane_capacity, 2 * all->plane_count,
                               sizeof *w->planes);
  double low[3] = {INFINITY, INFINITY, INFINITY}, high[3] = {-INFINITY, -INFINITY, -INFINITY};
  for (size_t node = w->block.first_node; node < w->block.first_node + w->block.node_count;
       node++) {
    for (int k = 0; k < 3; k++) {
      const double x = w->domain->cloud->points[3 * node + k];
      low[k] = tp_min(low[k], x - tp_min(w->domain->limits[node], 1e32));
      high[k] = tp_max(high[k], x + tp_min(w->domain->limits[node], 1e32));
    }
  }
  w->hull = hull;
  w->plane_count = 0;
  for (size_t p = 0; !w->arena.failed && p < all->plane_count; p++) {
    const tp_plane *plane = &all->planes[p];
    double highest = 0;
    for (int k = 0; k < 3; k++) {
      highest += tp_max(plane->normal[k] * low[k], plane->normal[k] * high[k]);
    }
    w->planes[w->plane_count] = *plane;
    w->plane_count += highest > plane->offset;
  }
  return !w->arena.failed;
}

TP_INLINE void find_planes(worker *w, tp_star *star, double radius) {
  tp_plane *near = w->planes + w->plane_count;
  const double *point = w->domain->cloud->points + 3 * star->node;
  size_t count = 0;
  for (const tp_plane *plane = w->planes; plane < near; plane++) {
    const double distance = plane->offset - tp_dot(plane->normal, point);
    if (distance < radius) {
      near[count] = *plane;
      near[count++].offset = distance;
    }
  }
  star->planes = near;
  star->plane_count = count;
}

TP_INLINE bool crosses_hull(const worker *w, const tp_star *star, uint32_t place) {
  for (uint32_t i = w->starts[place]; star->plane_count && i < w->starts[place + 1]; i++) {
    double corner[3];
    tp_subtract(w->simplices[w->incident[i] / 4].center, w->domain->cloud->points + 3 * star->node,
                corner);
    for (size_t p = 0; p < star->plane_count; p++) {
      if (tp_dot(corner, star->planes[p].normal) > star->planes[p].offset) {
        return true;
      }
    }
  }
  return false;
}

/* Marks what lies beyond a wall, given that neighbours are within `distance`. Returns whether the
 * cell, of `radius`, must be clipped. */
static bool consult_walls(worker *w, tp_star *star, uint32_t place, double distance,
                          double radius) {
  const tp_cloud *cloud = w->domain->cloud;
  const double *viewpoint = cloud->viewpoints + 3 * star->node;
  tp_wall_point wall;
  if (!tp_walls_nearest(cloud->walls, viewpoint, 1.1 * distance, &wall)) {
    return false;
  }
  star->near_wall = wall.distance < 1.1 * radius;
  for (tp_neighbor *n = star->neighbors; n < star->neighbors + star->neighbor_count; n++) {
    /* Both ends must ask in the same way. */
    const double *other = cloud->viewpoints + 3 * n->node;
    if (n->node > star->node ? tp_walls_block(cloud->walls, viewpoint, other)
                             : tp_walls_block(cloud->walls, other, viewpoint)) {
      n->separation = TP_NEIGHBOR_BEYOND_WALL;
      star->near_wall = true;
    }
  }
  for (uint32_t i = w->starts[place]; i < w->starts[place + 1]; i++) {
    bool *dropped = &w->domain->dropped[w->block.simplices[w->incident[i] / 4]];
    const tp_index *corners = w->simplices[w->incident[i] / 4].corners;
    bool lowest = true;
    for (int k = 0; k <= cloud->frame.dimension; k++) {
      lowest = lowest && corners[k] >= star->node;
    }
    if (lowest && !*dropped) {
      *dropped = tp_simplex_meets_wall(cloud, corners);
    }
  }
  return star->near_wall;
}

/* Fills the star from the weights, which it clears, as if nothing clipped the cell. Returns the
 * squared distance to the farthest neighbour. */
TP_INLINE double sum_cell(int dimension, worker *w, tp_star *star) {
  const double *points = w->domain->cloud->points;
  double volume = 0, longest = 0;
  for (size_t n = 0; n < w->neighbor_count; n++) {
    const double square = tp_distance_squared(points + 3 * star->node, points + 3 * w->nodes[n]);
    const double area = w->weights[n] * sqrt(square);
    w->neighbors[n] = (tp_neighbor){w->nodes[n], TP_NEIGHBOR_NEAR, TP_NONE, square, area, area};
    volume += w->weights[n] * square;
    longest = tp_max(longest, square);
    w->weights[n] = 0;
  }
  star->neighbors = w->neighbors;
  star->neighbor_count = w->neighbor_count;
  star->volume = volume / (2 * dimension);
  star->bounded = true;
  return longest;
}

static void clip_cell(worker *w, tp_star *star) {
  const tp_seeded_space *domain = w->domain;
  double longest = 0;
  for (tp_neighbor *n = star->neighbors; n < star->neighbors + star->neighbor_count; n++) {
    if (n->separation == TP_NEIGHBOR_NEAR &&
        tp_spans_gap(domain, star->node, n->node, n->length_squared)) {
      n->separation = TP_NEIGHBOR_BEYOND_GAP;
    }
    longest = tp_max(longest, n->separation == TP_NEIGHBOR_NEAR ? n->length_squared : 0);
  }
  find_planes(w, star, tp_max(domain->limits[star->node], sqrt(longest)));
  tp_clip_cell(domain, star, &w->polytope);
}

/* Appends the links to higher nodes, in ascending order. */
TP_INLINE void draft_links(int dimension, worker *w, const tp_star *star, uint32_t place,
                           tp_block_links *links) {
  tp_index *higher = w->nodes;
  uint32_t count = 0;
  for (size_t i = 0; i < star->neighbor_count; i++) {
    const tp_neighbor *n = &star->neighbors[i];
    const bool is_face = tp_is_face(dimension, n->whole_area, n->length_squared);
    higher[count] = n->node;
    w->order[count] = (uint32_t)i;
    count += (n->node > star->node) & (n->separation == TP_NEIGHBOR_NEAR) & is_face;
    if (n->separation == TP_NEIGHBOR_BEYOND_GAP && n->node > star->node) {
      links->gap_count += is_face || w->domain->hull_of_node[n->node] != w->hull;
    }
  }
  uint32_t *sorted = w->order + count;
  for (uint32_t i = 0; i < count; i++) {
    uint32_t rank = 0;
    for (uint32_t j = 0; j < count; j++) {
      rank += higher[j] < higher[i];
    }
    sorted[rank] = w->order[i];
  }
  for (uint32_t i = 0; i < count; i++) {
    const tp_neighbor *n = &star->neighbors[sorted[i]];
    const bool is_cut = n->area != n->whole_area;
    links->drafts[links->count++] = (tp_link_draft){
        (uint16_t)place, is_cut ? TP_HOLDS_IF_BOUNDED : TP_HOLDS_ALWAYS, n->node, n->whole_area};
    if (is_cut) {
      links->conditional = true;
      links->drafts[links->count++] = (tp_link_draft){(uint16_t)place, TP_HOLDS_IF_CLIPPED, n->node,
                                                      tp_max(n->area, least_share * n->whole_area)};
    }
  }
}

TP_INLINE bool build_cell(int dimension, worker *w, uint32_t place, tp_block_links *links) {
  const tp_seeded_space *domain = w->domain;
  tp_tessellation *job = w->job;
  tp_star star = {.node = w->block.first_node + (tp_index)place};
  const tp_index hull = domain->hull_of_node[star.node];
  if (hull == TP_NONE || w->starts[place] == w->starts[place + 1]) {
    return true;
  }
  if (hull != w->hull && !select_planes(w, hull)) {
    return false;
  }
  const double radius = sqrt(gather_neighbors(dimension, w, place));
  const double longest = sqrt(sum_cell(dimension, w, &star));
  bool clip = job->clip_all || domain->triangulation.on_hull[star.node] ||
              !(2 * radius < domain->limits[star.node]);
  if (domain->cloud->walls) {
    const double reach = clip ? tp_max(longest, domain->limits[star.node]) : radius;
    clip |= consult_walls(w, &star, place, tp_max(longest, reach), reach);
  }
  if (!clip) {
    find_planes(w, &star, radius);
    clip = crosses_hull(w, &star, place);
  }
  if (clip) {
    clip_cell(w, &star);
    if (w->polytope.arena.failed ||
        (job->visit && !job->visit(job->user, w->thread, star.node, &w->polytope))) {
      return false;
    }
  }
  job->volumes[star.node] = star.volume;
  job->bounded[star.node] = star.bounded;
  draft_links(dimension, w, &star, place, links);
  return true;
}

TP_INLINE bool build_block(int dimension, worker *w, tp_block_links *result) {
  measure_simplices(dimension, w);
  /* A node has at most three neighbours more than simplices, and a link at most two drafts. */
  const size_t most = 2 * (w->starts[w->block.node_count] + 3 * (size_t)w->block.node_count);
  if (w->free_count < most) {
    const size_t slab = 8 * w->domain->cloud->node_count;
    w->free_count = most + (slab < DRAFTS_PER_SLAB ? slab : DRAFTS_PER_SLAB);
    w->free_drafts = TP_NEW(&w->job->arenas[w->thread], tp_link_draft, w->free_count);
  }
  tp_block_links links = {.drafts = w->free_drafts};
  w->hull = TP_NONE;
  for (uint32_t place = 0; place < w->block.node_count; place++) {
    if (!links.drafts || !build_cell(dimension, w, place, &links)) {
      return false;
    }
  }
  w->free_drafts += links.count;
  w->free_count -= links.count;
  *result = links;
  return true;
}

static bool equip(worker *w) {
  const size_t simplices = w->domain->blocks.most_members, neighbors = simplices + 4;
  w->simplices = TP_NEW(&w->arena, measured, simplices);
  w->incident = TP_NEW(&w->arena, uint32_t, 4 * simplices);
  w->stamps = TP_NEW(&w->arena, uint32_t, w->domain->cloud->node_count);
  w->nodes = TP_NEW(&w->arena, tp_index, neighbors);
  w->order = TP_NEW(&w->arena, uint32_t, 2 * neighbors);
  w->weights = TP_NEW(&w->arena, double, neighbors);
  w->neighbors = TP_NEW(&w->arena, tp_neighbor, neighbors);
  return !w->arena.failed;
}

TP_VECTORIZED static bool build_blocks(void *shared, int thread, size_t first, size_t end) {
  worker *w = (worker *)shared + thread;
  bool done = w->simplices || equip(w);
  for (size_t index = first; done && index < end; index++) {
    w->block = tp_blocks_at(&w->domain->blocks, index);
    done = w->domain->cloud->frame.dimension == 3 ? build_block(3, w, &w->job->links[index])
                                                  : build_block(2, w, &w->job->links[index]);
  }
  return done;
}

tp_status tp_tessellate(tp_context *context, tp_tessellation *tessellation) {
  const int threads = tp_threads(context);
  tp_arena scratch = {0};
  worker *workers = TP_NEW(&scratch, worker, threads);
  if (!workers) {
    return TP_OUT_OF_MEMORY(context);
  }
  for (int thread = 0; thread < threads; thread++) {
    workers[thread].job = tessellation;
    workers[thread].domain = tessellation->domain;
    workers[thread].thread = thread;
  }
  const tp_status status =
      tp_parallel_for(context, tessellation->domain->blocks.count, 1, build_blocks, workers);
  for (int thread = 0; thread < threads; thread++) {
    tp_arena_release(&workers[thread].arena);
    tp_arena_release(&workers[thread].polytope.arena);
  }
  tp_arena_release(&scratch);
  return status;
}
