/* Bowyer-Watson insertion into a mesh that several inserters share without locks.
 *
 * Every vertex has an owner. An inserter replaces only cells whose corners are all its own, and
 * looks only through faces with at least one of its own corners; so it never reads what another
 * writes. A point whose cavity reaches further is refused, and left to a later division. */
#ifndef TP_NETWORK_INSERTION_H
#define TP_NETWORK_INSERTION_H

#include "base/arena.h"
#include "trackpressure/base.h"

/* Ghost cells join each face of the hull to this vertex. Every inserter owns it. */
enum { TP_INFINITE = -1 };
enum { TP_SMALL_CAVITY = 64 };

typedef struct {
  double x[3];     /* whole numbers */
  uint32_t owners; /* one bit per inserter */
  uint32_t stamp;  /* the owner's scratch */
} tp_vertex;

typedef struct {
  tp_index corners[4];
  uint32_t across[4]; /* 4 × the cell beyond the face opposite each corner + its own face there */
} tp_cell;

/* Zeroed memory is dead, too. */
static inline bool tp_cell_is_dead(const tp_cell *cell) {
  return cell->corners[0] == cell->corners[1];
}

/* The unused corner of a triangle is zero. */
static inline bool tp_cell_is_ghost(const tp_cell *cell) {
  return (cell->corners[0] | cell->corners[1] | cell->corners[2] | cell->corners[3]) < 0;
}

typedef struct {
  int dimension;
  tp_vertex *vertices; /* starts at TP_INFINITE */
  tp_cell *cells;      /* cell 0 is never used */
} tp_cell_store;

typedef struct {
  _Alignas(64) uint32_t bit;
  uint32_t hint;      /* a live cell with one of the inserter's corners */
  uint32_t next, end; /* unused cells */
  uint32_t recycled;  /* a chain of dead cells, or 0 */
  uint32_t stamp;     /* above every stamp of its vertices */
  uint32_t infinite_stamp;
  tp_arena arena;
  size_t capacity; /* of both lists */
  struct tp_removed *removed;
  struct tp_rim_face *rim;
  uint32_t edges[TP_SMALL_CAVITY][TP_SMALL_CAVITY];
} tp_inserter;

/* Makes the first simplex, which must be positive, and its ghosts, in cells 1 to dimension + 2. */
void tp_mesh_start(const tp_cell_store *mesh, const tp_index *corners);

/* Inserts `nodes` in turn; moves those it had to refuse to the front and returns their count. They
 * are also refused when cells run out, or memory does, which the inserter's arena records. */
size_t tp_mesh_insert(const tp_cell_store *mesh, tp_inserter *inserter, size_t count,
                      tp_index *nodes);

/* Walks from cell `start` to one that inserting `node` would replace, whoever owns them. */
uint32_t tp_mesh_locate(const tp_cell_store *mesh, uint32_t start, tp_index node);

#endif
