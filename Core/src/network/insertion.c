#include "network/insertion.h"

#include "network/predicates.h"

#include <stdlib.h>

typedef struct tp_removed {
  uint32_t cell;
  tp_index first_corner; /* overwritten in the cell, to mark it dead */
  unsigned conflicts;
} removed_cell;

/* A face of the cavity, which the new point turns into a cell. */
typedef struct tp_rim_face {
  tp_index corners[3];
  uint32_t outside;
  uint32_t cell;
} rim_face;

typedef struct {
  size_t removed, faces;
} cavity_size;

/* Corner k of the face opposite `face`, in the order that is positive when that corner leads. */
TP_INLINE int face_corner(int dimension, int face, int k) {
  return dimension == 3 ? face ^ (k + 1) : (face + k + 1) % 3;
}

TP_INLINE void fetch(int dimension, const tp_cell_store *mesh, const tp_cell *cell,
                     const double **corners) {
  for (int k = 0; k < 4; k++) {
    corners[k] = k <= dimension ? mesh->vertices[cell->corners[k]].x : NULL;
  }
}

/* Positive if `node` is on the same side of `face` as the opposite corner. */
static int side(const tp_cell_store *mesh, const tp_cell *cell, int face, tp_index node) {
  const double *corners[4];
  fetch(mesh->dimension, mesh, cell, corners);
  corners[face] = mesh->vertices[node].x;
  return tp_orientation(mesh->dimension, corners);
}

static int infinite_corner(const tp_cell *cell) {
  return (cell->corners[1] < 0) + 2 * (cell->corners[2] < 0) + 3 * (cell->corners[3] < 0);
}

/* Decides as if each vertex stood above the paraboloid by an infinitesimal that grows without
 * bound with its number. Only heights change, so no flat cell can result. */
static bool wins_tie(const tp_cell_store *mesh, const tp_cell *cell, tp_index node) {
  for (tp_index below = INT32_MAX;;) {
    int highest = -1;
    tp_index number = node;
    for (int k = 0; k <= mesh->dimension; k++) {
      if (cell->corners[k] > number && cell->corners[k] < below) {
        highest = k;
        number = cell->corners[k];
      }
    }
    const int sign = highest < 0 ? -1 : side(mesh, cell, highest, node);
    if (sign != 0) {
      return sign > 0;
    }
    below = number;
  }
}

TP_INLINE bool sphere_holds(int dimension, const tp_cell_store *mesh, const tp_cell *cell,
                            tp_index node) {
  const double *corners[4];
  fetch(dimension, mesh, cell, corners);
  const int sign = tp_in_sphere(dimension, corners, mesh->vertices[node].x);
  return sign == 0 ? wins_tie(mesh, cell, node) : sign > 0;
}

static bool ghost_conflicts(const tp_cell_store *mesh, const tp_cell *ghost, tp_index node) {
  const int face = infinite_corner(ghost), sign = side(mesh, ghost, face, node);
  if (sign != 0) {
    return sign > 0;
  }
  /* In the plane of the hull, the ghost goes with the cell behind it. */
  const tp_cell *behind = &mesh->cells[ghost->across[face] / 4];
  return tp_cell_is_dead(behind) || sphere_holds(mesh->dimension, mesh, behind, node);
}

TP_INLINE bool conflicts(int dimension, const tp_cell_store *mesh, const tp_cell *cell,
                         tp_index node) {
  return tp_cell_is_ghost(cell) ? ghost_conflicts(mesh, cell, node)
                                : sphere_holds(dimension, mesh, cell, node);
}

/* A face of a finite cell with `node`, which is outside the cell, strictly beyond it. */
TP_INLINE int exit_face(int dimension, const tp_cell_store *mesh, const tp_cell *cell,
                        tp_index node) {
  double r[4][3] = {{0}}, sum = 0, least = 0;
  for (int k = 0; k <= dimension; k++) {
    tp_subtract(mesh->vertices[cell->corners[k]].x, mesh->vertices[node].x, r[k]);
    sum += tp_dot(r[k], r[k]);
  }
  int exit = 0;
#pragma GCC unroll 4
  for (int face = 0; face <= dimension; face++) {
    double normal[3];
    tp_cross(r[face_corner(dimension, face, 0)], r[face_corner(dimension, face, 1)], normal);
    const double volume = dimension == 3 ? tp_dot(normal, r[face ^ 3]) : normal[2];
    exit = volume < least ? face : exit;
    least = tp_min(volume, least);
  }
  if (least * least > 1e-29 * sum * sum * (dimension == 3 ? sum : 1)) {
    return exit;
  }
  exit = 0;
  while (exit < dimension && side(mesh, cell, exit, node) >= 0) {
    exit++;
  }
  return exit;
}

/* Moves `*at` towards `node`; returns whether it came to a cell in conflict with it. */
TP_INLINE bool walk(int dimension, const tp_cell_store *mesh, uint32_t owners, tp_index node,
                    uint32_t *at) {
  for (;;) {
    const tp_cell *cell = &mesh->cells[*at];
    if (conflicts(dimension, mesh, cell, node)) {
      return true;
    }
    const int face =
        tp_cell_is_ghost(cell) ? infinite_corner(cell) : exit_face(dimension, mesh, cell, node);
    uint32_t present = 0;
    for (int k = 0; k < dimension; k++) {
      present |= mesh->vertices[cell->corners[face_corner(dimension, face, k)]].owners;
    }
    if (!(present & owners)) {
      return false;
    }
    *at = cell->across[face] / 4;
  }
}

uint32_t tp_mesh_locate(const tp_cell_store *mesh, uint32_t start, tp_index node) {
  walk(mesh->dimension, mesh, UINT32_MAX, node, &start);
  return start;
}

static bool grow_lists(tp_inserter *in) {
  const size_t capacity = 2 * in->capacity + 256;
  removed_cell *removed = tp_arena_resize(&in->arena, in->removed, capacity, sizeof *removed);
  in->removed = removed ? removed : in->removed;
  rim_face *rim = tp_arena_resize(&in->arena, in->rim, capacity, sizeof *rim);
  in->rim = rim ? rim : in->rim;
  in->capacity = in->arena.failed ? in->capacity : capacity;
  return !in->arena.failed;
}

/* Bit k is set if the neighbour beyond face k is alive and conflicts with `node`. It means nothing
 * for a dead neighbour. */
TP_INLINE unsigned find_conflicts(int dimension, const tp_cell_store *mesh,
                                  const removed_cell *removed, tp_index node) {
  const tp_cell *cell = &mesh->cells[removed->cell];
  const double *corners[4], *apexes[4];
  tp_index all = 0;
  unsigned alive = 0, verdicts = 0;
#pragma GCC unroll 4
  for (int face = 0; face <= dimension; face++) {
    const tp_cell *other = &mesh->cells[cell->across[face] / 4];
    const tp_index corner = face == 0 ? removed->first_corner : cell->corners[face];
    const tp_index apex = other->corners[cell->across[face] % 4];
    corners[face] = mesh->vertices[corner].x;
    apexes[face] = mesh->vertices[apex].x;
    all |= corner | apex;
    alive |= (unsigned)!tp_cell_is_dead(other) << face;
  }
  if (dimension == 3 && all >= 0) {
    verdicts = tp_in_neighbor_spheres(corners, apexes, mesh->vertices[node].x);
  }
  for (unsigned open = alive & ~(verdicts | verdicts >> 4); open; open &= open - 1) {
    const int face = __builtin_ctz(open);
    verdicts |= (unsigned)conflicts(dimension, mesh, &mesh->cells[cell->across[face] / 4], node)
                << face;
  }
  return verdicts;
}

/* Kills the neighbours of `from` that conflict, and adds its faces with the others to the rim. That
 * is a coin toss, so both lists are always written, and grow only where they should. Returns false,
 * having done nothing, if a neighbour to be killed is not the inserter's own. */
TP_INLINE bool spread(int dimension, const tp_cell_store *mesh, tp_inserter *in, removed_cell from,
                      cavity_size *size) {
  const tp_cell *cell = &mesh->cells[from.cell];
  tp_cell *others[4], spare;
  tp_index corners[4] = {0};
  uint32_t across[4];
  unsigned alive = 0, foreign = 0;
#pragma GCC unroll 4
  for (int face = 0; face <= dimension; face++) {
    corners[face] = face == 0 ? from.first_corner : cell->corners[face];
    across[face] = cell->across[face];
    others[face] = &mesh->cells[across[face] / 4];
    alive |= (unsigned)!tp_cell_is_dead(others[face]) << face;
    foreign |= (unsigned)!(mesh->vertices[others[face]->corners[across[face] % 4]].owners & in->bit)
               << face;
  }
  const unsigned doomed = from.conflicts & alive;
  if (doomed & foreign) {
    return false;
  }
  removed_cell killed[4];
  tp_index marks[4];
#pragma GCC unroll 4
  for (int face = 0; face <= dimension; face++) {
    killed[face] = (removed_cell){across[face] / 4, others[face]->corners[0], 0};
    marks[face] = others[face]->corners[1];
  }
#pragma GCC unroll 4
  for (int face = 0; face <= dimension; face++) {
    rim_face *rim = &in->rim[size->faces];
    for (int k = 0; k < dimension; k++) {
      rim->corners[k] = corners[face_corner(dimension, face, k)];
    }
    rim->outside = across[face];
    size->faces += (alive ^ doomed) >> face & 1;
    in->removed[size->removed] = killed[face];
    size->removed += doomed >> face & 1;
    tp_cell *const targets[2] = {&spare, others[face]};
    targets[doomed >> face & 1]->corners[0] = marks[face];
  }
  return true;
}

/* Kills the cells in conflict with `node` and lists the faces around them; stops and returns false
 * at a cell that is not the inserter's own. It goes in waves, whose tests the processor overlaps.
 */
TP_INLINE bool dig(int dimension, const tp_cell_store *mesh, tp_inserter *in, tp_index node,
                   cavity_size *size) {
  tp_cell *first = &mesh->cells[in->hint];
  for (int k = 0; k <= dimension; k++) {
    if (!(mesh->vertices[first->corners[k]].owners & in->bit)) {
      return false;
    }
  }
  in->removed[size->removed++] = (removed_cell){in->hint, first->corners[0], 0};
  first->corners[0] = first->corners[1];
  for (size_t start = 0, end; start < (end = size->removed); start = end) {
    while (end + size->faces + 4 * (end - start) > in->capacity) {
      if (!grow_lists(in)) {
        return false;
      }
    }
    for (size_t i = start; i < end; i++) {
      in->removed[i].conflicts = find_conflicts(dimension, mesh, &in->removed[i], node);
    }
    for (size_t i = start; i < end; i++) {
      if (!spread(dimension, mesh, in, in->removed[i], size)) {
        return false;
      }
    }
  }
  return true;
}

/* Replaces the rim's corners by numbers from 1, and returns the highest. */
TP_INLINE uint32_t renumber(int dimension, const tp_cell_store *mesh, tp_inserter *in,
                            size_t faces) {
  const uint32_t base = in->stamp;
  uint32_t last = base;
  for (rim_face *rim = in->rim; rim < in->rim + faces; rim++) {
#pragma GCC unroll 3
    for (int k = 0; k < dimension; k++) {
      const tp_index corner = rim->corners[k];
      uint32_t *stamp = corner < 0 ? &in->infinite_stamp : &mesh->vertices[corner].stamp;
      const uint32_t fresh = *stamp <= base;
      last += fresh;
      *stamp += (last - *stamp) & -fresh;
      rim->corners[k] = (tp_index)(*stamp - base);
    }
  }
  in->stamp = last;
  return last - base;
}

/* The directed edge in face k + 1 of a new cell; its neighbour there has the same edge reversed.
 * In 2D the edge starts or ends at the new point, number 0. */
TP_INLINE void inner_edge(int dimension, const rim_face *rim, int k, tp_index *from, tp_index *to) {
  *from = dimension == 3 ? rim->corners[(k + 1) % 3] : k == 0 ? rim->corners[1] : 0;
  *to = dimension == 3 ? rim->corners[(k + 2) % 3] : k == 0 ? 0 : rim->corners[0];
}

TP_INLINE void join_by_table(int dimension, const tp_cell_store *mesh, tp_inserter *in,
                             size_t faces) {
  tp_index from, to;
  for (const rim_face *rim = in->rim; rim < in->rim + faces; rim++) {
#pragma GCC unroll 3
    for (int k = 0; k < dimension; k++) {
      inner_edge(dimension, rim, k, &from, &to);
      in->edges[from][to] = 4 * rim->cell + k + 1;
    }
  }
  for (const rim_face *rim = in->rim; rim < in->rim + faces; rim++) {
#pragma GCC unroll 3
    for (int k = 0; k < dimension; k++) {
      inner_edge(dimension, rim, k, &from, &to);
      mesh->cells[rim->cell].across[k + 1] = in->edges[to][from];
    }
  }
}

typedef struct {
  uint64_t key;
  uint32_t face;
} keyed_face;

static int compare_faces(const void *a, const void *b) {
  const keyed_face *x = a, *y = b;
  return (x->key > y->key) - (x->key < y->key);
}

static void join_by_sorting(const tp_cell_store *mesh, tp_inserter *in, size_t faces) {
  const size_t count = mesh->dimension * faces;
  keyed_face *sorted = TP_NEW(&in->arena, keyed_face, count);
  if (!sorted) {
    return;
  }
  for (size_t i = 0; i < count; i++) {
    const rim_face *rim = &in->rim[i / mesh->dimension];
    const int k = (int)(i % mesh->dimension);
    tp_index a, b;
    inner_edge(mesh->dimension, rim, k, &a, &b);
    sorted[i] =
        (keyed_face){a < b ? (uint64_t)a << 32 | b : (uint64_t)b << 32 | a, 4 * rim->cell + k + 1};
  }
  qsort(sorted, count, sizeof *sorted, compare_faces);
  for (size_t i = 0; i < count; i++) {
    mesh->cells[sorted[i].face / 4].across[sorted[i].face % 4] = sorted[i ^ 1].face;
  }
  tp_arena_free(&in->arena, sorted);
}

TP_INLINE void fill(int dimension, const tp_cell_store *mesh, tp_inserter *in, tp_index node,
                    cavity_size size) {
  for (size_t i = size.faces; i < size.removed; i++) {
    mesh->cells[in->removed[i].cell].across[0] = in->recycled;
    in->recycled = in->removed[i].cell;
  }
  for (size_t i = size.removed; i < size.faces; i++) {
    in->removed[i].cell = in->recycled ? in->recycled : in->next++;
    in->recycled = in->recycled ? mesh->cells[in->recycled].across[0] : 0;
  }
  for (size_t i = 0; i < size.faces; i++) {
    rim_face *rim = &in->rim[i];
    rim->cell = in->removed[i].cell;
    tp_cell *cell = &mesh->cells[rim->cell];
    cell->corners[0] = node;
    for (int k = 0; k < dimension; k++) {
      cell->corners[k + 1] = rim->corners[k];
    }
    cell->across[0] = rim->outside;
    mesh->cells[rim->outside / 4].across[rim->outside % 4] = 4 * rim->cell;
  }
  if (renumber(dimension, mesh, in, size.faces) < TP_SMALL_CAVITY) {
    join_by_table(dimension, mesh, in, size.faces);
  } else {
    join_by_sorting(mesh, in, size.faces);
  }
  in->hint = in->rim[size.faces - 1].cell;
}

TP_INLINE bool insert(int dimension, const tp_cell_store *mesh, tp_inserter *in, tp_index node) {
  if (!walk(dimension, mesh, in->bit, node, &in->hint)) {
    return false;
  }
  cavity_size size = {0, 0};
  if (dig(dimension, mesh, in, node, &size) && size.faces <= size.removed + (in->end - in->next)) {
    fill(dimension, mesh, in, node, size);
    return true;
  }
  for (size_t i = 0; i < size.removed; i++) {
    mesh->cells[in->removed[i].cell].corners[0] = in->removed[i].first_corner;
  }
  return false;
}

TP_VECTORIZED static size_t insert_all(const tp_cell_store mesh, tp_inserter *in, size_t count,
                                       tp_index *nodes) {
  size_t refused = 0;
  for (size_t i = 0; i < count; i++) {
    if (in->arena.failed || in->next == in->end ||
        !(mesh.dimension == 3 ? insert(3, &mesh, in, nodes[i]) : insert(2, &mesh, in, nodes[i]))) {
      nodes[refused++] = nodes[i];
    }
  }
  return refused;
}

size_t tp_mesh_insert(const tp_cell_store *mesh, tp_inserter *inserter, size_t count,
                      tp_index *nodes) {
  if (inserter->capacity == 0) {
    grow_lists(inserter);
  }
  return insert_all(*mesh, inserter, count, nodes);
}

static int corner_holding(const tp_cell *cell, tp_index vertex) {
  int corner = 0;
  while (cell->corners[corner] != vertex) {
    corner++;
  }
  return corner;
}

void tp_mesh_start(const tp_cell_store *mesh, const tp_index *corners) {
  /* The cells are the faces of a simplex of one more dimension: cell 1 + k lacks vertex k. */
  const int count = mesh->dimension + 2;
  tp_index vertices[5] = {TP_INFINITE};
  for (int k = 1; k < count; k++) {
    vertices[k] = corners[k - 1];
  }
  for (int c = 0; c < count; c++) {
    tp_index *own = mesh->cells[1 + c].corners;
    for (int k = 0; k < count - 1; k++) {
      own[k < 2 && c % 2 ? 1 - k : k] = vertices[k + (k >= c)];
    }
  }
  for (int c = 0; c < count; c++) {
    for (int other = 0; other < count; other++) {
      if (other != c) {
        mesh->cells[1 + c].across[corner_holding(&mesh->cells[1 + c], vertices[other])] =
            4 * (1 + other) + corner_holding(&mesh->cells[1 + other], vertices[c]);
      }
    }
  }
}
