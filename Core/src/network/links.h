/* The Voronoi cells of a domain's nodes, and the links between them. */
#ifndef TP_NETWORK_LINKS_H
#define TP_NETWORK_LINKS_H

#include "network/clipping.h"

/* Two clipped cells may disagree on the face between them. The lower node's view stands unless
 * the higher is bounded, for which that is known only once every cell is done. */
typedef enum { TP_HOLDS_ALWAYS = 0, TP_HOLDS_IF_BOUNDED, TP_HOLDS_IF_CLIPPED } tp_link_condition;

typedef struct {
  uint16_t place;     /* of the lower node in its block */
  uint16_t condition; /* on the higher node */
  tp_index node;      /* the higher */
  double area;
} tp_link_draft;

typedef struct {
  size_t count, gap_count;
  bool conditional; /* some draft has a condition */
  tp_link_draft *drafts;
} tp_block_links;

/* Sees each finished cell, with its node as origin; returns false if memory ran out. */
typedef bool (*tp_cell_visitor)(void *user, int thread, tp_index node, const tp_polytope *cell);

typedef struct {
  tp_seeded_space *domain;
  bool clip_all;         /* the triangulation is not exact, so its spheres are not used */
  tp_cell_visitor visit; /* or NULL */
  void *user;
  tp_arena *arenas; /* [threads], which hold the drafts */
  double *volumes;
  bool *bounded;
  tp_block_links *links; /* [blocks] */
} tp_tessellation;

/* Fills the last three arrays, and drops the domain's simplices that meet a wall. */
tp_status tp_tessellate(tp_context *context, tp_tessellation *tessellation);

/* Makes a network and shows its cells to `visit`, if that is not NULL. */
tp_status tp_network_build(tp_context *context, const tp_cloud *cloud, tp_engine engine,
                           tp_cell_visitor visit, void *user, tp_network **network);

#endif
