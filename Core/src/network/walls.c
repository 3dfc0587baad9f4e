/* A hierarchy of bounding boxes over the facets, and the queries on it. */
#include "network/walls.h"

#include "base/context.h"
#include "base/kdtree.h"
#include "base/random.h"
#include "base/vector.h"
#include "network/wall_facets.h"

enum { LEAF_SIZE = 4, MOST_NESTED_BODIES = 64, VOTERS = 2000 };

/* A closed surface with this share of the samples inside is a container. */
static const double container_share = 0.9;

typedef struct {
  double low[3], high[3];
} bounds;

typedef struct {
  bounds box;
  uint32_t first, end; /* facets */
  uint32_t skip;       /* the next branch that is not below this one */
} branch;

typedef struct {
  bounds box;
  bool is_container;
} body;

struct tp_walls {
  tp_arena arena;
  int dimension;
  size_t facet_count, branch_count, container_count;
  tp_facet *facets;
  branch *branches; /* depth first */
  body *bodies;
};

static const bounds nothing = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};

static bool overlaps(const bounds *box, const double *low, const double *high) {
  return box->low[0] <= high[0] && low[0] <= box->high[0] && box->low[1] <= high[1] &&
         low[1] <= box->high[1] && box->low[2] <= high[2] && low[2] <= box->high[2];
}

static bool is_leaf(const branch *b) {
  return b->end - b->first <= LEAF_SIZE;
}

static void add_branches(tp_walls *walls, uint32_t first, uint32_t end) {
  branch *added = &walls->branches[walls->branch_count++];
  *added = (branch){nothing, first, end, 0};
  for (uint32_t f = first; f < end; f++) {
    tp_facet_extend(&walls->facets[f], added->box.low, added->box.high);
  }
  if (!is_leaf(added)) {
    add_branches(walls, first, (first + end) / 2);
    add_branches(walls, (first + end) / 2, end);
  }
  added->skip = (uint32_t)walls->branch_count;
}

typedef struct {
  int dimension;
  const double *from, *to;
  double slack; /* widens facets by this share, so that nothing slips between two */
} sight_line;

/* Whether the line, seen along some axis, clears the box by far more than its slack. */
static bool clears(const sight_line *line, const bounds *box) {
  double along[3], centre[3], half[3];
  tp_subtract(line->to, line->from, along);
  for (int k = 0; k < 3; k++) {
    half[k] = (box->high[k] - box->low[k]) / 2;
    centre[k] = box->low[k] - line->from[k] + half[k];
  }
  const double margin = 1e3 * line->slack * (half[0] + half[1] + half[2]);
  for (int i = 0, j = 2; i < 3; j = i++) {
    if (fabs(centre[i] * along[j] - centre[j] * along[i]) >
        (half[i] + margin) * fabs(along[j]) + (half[j] + margin) * fabs(along[i])) {
      return true;
    }
  }
  return false;
}

/* A slanted `line`, which may be NULL, meets few of the facets in its bounding box. */
static bool visit_facets(const tp_walls *walls, const double *low, const double *high,
                         const sight_line *line, tp_facet_visitor visit, void *user) {
  for (size_t at = 0; walls && at < walls->branch_count;) {
    const branch *b = &walls->branches[at];
    const bool met = overlaps(&b->box, low, high) && !(line && clears(line, &b->box));
    for (uint32_t f = b->first; met && is_leaf(b) && f < b->end; f++) {
      bounds box = nothing;
      tp_facet_extend(&walls->facets[f], box.low, box.high);
      if (overlaps(&box, low, high) && !visit(user, &walls->facets[f])) {
        return false;
      }
    }
    at = met ? at + 1 : b->skip;
  }
  return true;
}

bool tp_walls_in_box(const tp_walls *walls, const double *low, const double *high,
                     tp_facet_visitor visit, void *user) {
  return visit_facets(walls, low, high, NULL, visit, user);
}

static bool crosses(const sight_line *line, const tp_facet *facet) {
  double corners[3][3], along[3];
  tp_subtract(line->to, line->from, along);
  for (int k = 0; k < 3; k++) {
    tp_subtract(facet->corners[k], line->from, corners[k]);
  }
  const double start = tp_dot(corners[0], facet->normal);
  const double end = start - tp_dot(along, facet->normal);
  if ((start > 0 && end > 0) || (start < 0 && end < 0) || start == end) {
    return false;
  }
  double least = INFINITY, most = -INFINITY;
  for (int k = 0; k < (line->dimension == 3 ? 3 : 2); k++) {
    double side[3];
    tp_cross(along, corners[k], side);
    const double weight =
        line->dimension == 3 ? tp_dot(side, corners[(k + 1) % 3]) : side[2] * (1 - 2 * k);
    least = tp_min(least, weight);
    most = tp_max(most, weight);
  }
  return least >= -line->slack * most || most <= -line->slack * least;
}

static bool passes(void *user, const tp_facet *facet) {
  return !crosses(user, facet);
}

bool tp_walls_block(const tp_walls *walls, const double *a, const double *b) {
  if (!walls) {
    return false;
  }
  bounds box;
  for (int k = 0; k < 3; k++) {
    box.low[k] = tp_min(a[k], b[k]);
    box.high[k] = tp_max(a[k], b[k]);
  }
  sight_line line = {walls->dimension, a, b, 1e-9};
  return !visit_facets(walls, box.low, box.high, &line, passes, &line);
}

/* The bodies that a ray from a point has crossed an odd number of times. */
typedef struct {
  const tp_walls *walls;
  sight_line ray;
  size_t count;
  tp_index bodies[MOST_NESTED_BODIES];
} enclosure;

static bool toggle_body(void *user, const tp_facet *facet) {
  enclosure *e = user;
  if (facet->body == TP_NONE ||
      !overlaps(&e->walls->bodies[facet->body].box, e->ray.from, e->ray.from) ||
      !crosses(&e->ray, facet)) {
    return true;
  }
  size_t slot = 0;
  while (slot < e->count && e->bodies[slot] != facet->body) {
    slot++;
  }
  if (slot < e->count) {
    e->bodies[slot] = e->bodies[--e->count];
  } else if (slot < MOST_NESTED_BODIES) {
    e->bodies[e->count++] = facet->body;
  }
  return true;
}

static void find_enclosure(const tp_walls *walls, const double *point, enclosure *e) {
  const bounds *all = &walls->branches[0].box;
  /* Nearly along x for a thin search box, but askew, so that it meets no edge of a regular mesh. */
  const double direction[3] = {1, 1.2345678912e-3, walls->dimension == 3 ? 0.7182818284e-3 : 0};
  double end[3];
  tp_add_scaled(point, 1.5 * (all->high[0] - all->low[0]), direction, end);
  e->walls = walls;
  e->ray = (sight_line){walls->dimension, point, end, 0};
  e->count = 0;
  if (overlaps(all, point, point)) {
    tp_walls_in_box(walls, point, end, toggle_body, e);
  }
  e->ray.to = NULL;
}

bool tp_walls_in_solid(const tp_walls *walls, const double *point) {
  if (!walls || !walls->bodies) {
    return false;
  }
  enclosure e;
  find_enclosure(walls, point, &e);
  size_t containers = 0;
  for (size_t i = 0; i < e.count; i++) {
    containers += walls->bodies[e.bodies[i]].is_container;
  }
  return containers < e.count || containers < walls->container_count;
}

static double distance_squared_to(const bounds *box, const double *point) {
  double clamped[3];
  for (int k = 0; k < 3; k++) {
    clamped[k] = tp_max(box->low[k], tp_min(box->high[k], point[k]));
  }
  return tp_distance_squared(point, clamped);
}

static void approach(const tp_walls *walls, const branch *b, const double *point,
                     tp_wall_point *best) {
  if (distance_squared_to(&b->box, point) > best->distance * best->distance) {
    return;
  }
  if (is_leaf(b)) {
    for (uint32_t f = b->first; f < b->end; f++) {
      const tp_wall_point candidate = tp_facet_nearest(&walls->facets[f], point);
      if (candidate.distance <= best->distance) {
        *best = candidate;
      }
    }
    return;
  }
  const branch *left = b + 1, *right = &walls->branches[left->skip];
  const bool left_first =
      distance_squared_to(&left->box, point) < distance_squared_to(&right->box, point);
  approach(walls, left_first ? left : right, point, best);
  approach(walls, left_first ? right : left, point, best);
}

bool tp_walls_nearest(const tp_walls *walls, const double *point, double radius,
                      tp_wall_point *nearest) {
  *nearest = (tp_wall_point){.distance = radius};
  if (walls) {
    approach(walls, walls->branches, point, nearest);
  }
  return nearest->facet != NULL;
}

/* Samples on a wall have no vote, as they are on either side of it by chance. */
static void find_containers(tp_walls *walls, size_t body_count, size_t sample_count,
                            const double *samples, size_t *votes) {
  const bounds *all = &walls->branches[0].box;
  const double margin = 1e-3 * sqrt(tp_distance_squared(all->low, all->high));
  const size_t drawn = sample_count < VOTERS ? sample_count : VOTERS;
  size_t voters = 0;
  for (size_t s = 0; s < drawn; s++) {
    const double *point = samples + 3 * (drawn < sample_count ? tp_hash(s) % sample_count : s);
    tp_wall_point nearest;
    if (tp_is_finite(point) && !tp_walls_nearest(walls, point, margin, &nearest)) {
      enclosure e;
      find_enclosure(walls, point, &e);
      voters++;
      for (size_t i = 0; i < e.count; i++) {
        votes[e.bodies[i]]++;
      }
    }
  }
  for (size_t b = 0; b < body_count; b++) {
    walls->bodies[b].is_container = (double)votes[b] > container_share * (double)voters;
    walls->container_count += walls->bodies[b].is_container;
  }
}

static tp_status assemble(tp_context *context, tp_arena *scratch, const tp_facet_list *list,
                          size_t sample_count, const double *samples, tp_walls *walls) {
  walls->facet_count = list->count;
  walls->facets = TP_NEW(&walls->arena, tp_facet, list->count);
  walls->branches = TP_NEW(&walls->arena, branch, list->count);
  walls->bodies = list->body_count ? TP_NEW(&walls->arena, body, list->body_count) : NULL;
  double *centers = TP_NEW(scratch, double, 3 * list->count);
  size_t *votes = TP_NEW(scratch, size_t, list->body_count);
  if (walls->arena.failed || scratch->failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  for (size_t i = 0; i < 3 * list->count; i++) {
    double *center = centers + 3 * (i / 3);
    tp_add_scaled(center, 1.0 / 3, list->facets[i / 3].corners[i % 3], center);
  }
  tp_kdtree *order = NULL;
  TP_TRY(tp_kdtree_create(context, list->count, centers, &order));
  for (size_t f = 0; f < list->count; f++) {
    walls->facets[f] = list->facets[tp_kdtree_at(order, f)];
  }
  tp_kdtree_destroy(order);
  add_branches(walls, 0, (uint32_t)list->count);
  if (walls->bodies) {
    for (size_t b = 0; b < list->body_count; b++) {
      walls->bodies[b].box = nothing;
    }
    for (const tp_facet *facet = list->facets; facet < list->facets + list->count; facet++) {
      if (facet->body != TP_NONE) {
        bounds *box = &walls->bodies[facet->body].box;
        tp_facet_extend(facet, box->low, box->high);
      }
    }
    find_containers(walls, list->body_count, sample_count, samples, votes);
  }
  return TP_OK;
}

tp_status tp_walls_create(tp_context *context, const tp_wall_mesh *mesh, const tp_frame *frame,
                          size_t sample_count, const double *samples, tp_walls **walls) {
  *walls = NULL;
  tp_arena arena = {0}, scratch = {0};
  tp_walls *made = TP_NEW(&arena, tp_walls, 1);
  if (!made) {
    return TP_OUT_OF_MEMORY(context);
  }
  *made = (tp_walls){.arena = arena, .dimension = frame->dimension};
  tp_facet_list list;
  tp_status status = tp_facets_from_mesh(context, &scratch, mesh, frame, &list);
  if (status == TP_OK) {
    status = assemble(context, &scratch, &list, sample_count, samples, made);
  }
  tp_arena_release(&scratch);
  if (status == TP_OK) {
    *walls = made;
  } else {
    tp_walls_destroy(made);
  }
  return status;
}

void tp_walls_destroy(tp_walls *walls) {
  if (walls) {
    tp_arena_release(&walls->arena);
  }
}

const tp_facet *tp_walls_facets(const tp_walls *walls, size_t *count) {
  *count = walls ? walls->facet_count : 0;
  return walls ? walls->facets : NULL;
}

int tp_walls_dimension(const tp_walls *walls) {
  return walls->dimension;
}
