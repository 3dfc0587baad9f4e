/* The Voronoi cell of a node that is near the edge of the domain, a gap or a wall. In 2D the cell
 * is built as a prism, so that one clipper serves both dimensions. */
#ifndef TP_NETWORK_CLIPPING_H
#define TP_NETWORK_CLIPPING_H

#include "network/domain.h"
#include "network/polytope.h"

typedef enum {
  TP_NEIGHBOR_NEAR = 0,
  TP_NEIGHBOR_BEYOND_GAP,
  TP_NEIGHBOR_BEYOND_WALL
} tp_separation;

typedef struct {
  tp_index node;
  tp_separation separation;
  int face;
  double length_squared;
  double area;       /* of the face in the finished cell */
  double whole_area; /* before walls and gaps took their part */
} tp_neighbor;

/* A node with its Delaunay neighbours. */
typedef struct {
  tp_index node;
  size_t neighbor_count;
  tp_neighbor *neighbors;
  size_t plane_count;
  const tp_plane *planes; /* nearby faces of the hull, with the node as origin */
  bool near_wall;
  double volume;
  bool bounded;
} tp_star;

/* Faces smaller than this are rounding errors, such as the diagonals of a lattice. */
static inline bool tp_is_face(int dimension, double area, double length_squared) {
  return dimension == 3 ? area > 1e-10 * length_squared
                        : area > 0 && area * area > 1e-20 * length_squared;
}

/* Leaves the cell in `polytope`, with the node as origin, and sets the star's areas, volume and
 * flag. The neighbours' other members must be set. */
void tp_clip_cell(const tp_seeded_space *domain, tp_star *star, tp_polytope *polytope);

/* Whether a wall touches the simplex between the viewpoints of `corners`. */
bool tp_simplex_meets_wall(const tp_cloud *cloud, const tp_index *corners);

#endif
