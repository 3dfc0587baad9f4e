/* Runs of a few hundred nodes, each with the simplices that touch it. A thread can then do all the
 * work on a block's nodes in its cache, and write to those nodes alone. */
#ifndef TP_NETWORK_BLOCKS_H
#define TP_NETWORK_BLOCKS_H

#include "network/triangulation.h"

enum { TP_BLOCK_MOST_NODES = 520, TP_BLOCK_LOOKAHEAD = 32 };

typedef struct {
  size_t count, node_count;
  uint64_t scale; /* a node's block is node × scale / 2^40 */
  size_t *starts; /* [count + 1], into `members` */
  uint32_t *members;
  size_t most_members;
  const tp_index *corners;
} tp_blocks;

typedef struct {
  tp_index first_node;
  uint32_t node_count;
  size_t first_member, simplex_count;
  const uint32_t *simplices; /* ascending */
  const tp_index *corners;   /* of all simplices */
} tp_simplex_block;

tp_status tp_blocks_create(tp_context *context, tp_arena *arena, const tp_cloud *cloud,
                           const tp_triangulation *triangulation, tp_blocks *blocks);
tp_simplex_block tp_blocks_at(const tp_blocks *blocks, size_t index);

/* The corners of the block's simplex `t`. They are scattered in memory, so later ones are fetched.
 */
static inline const tp_index *tp_block_corners(int dimension, const tp_simplex_block *block,
                                               size_t t) {
  __builtin_prefetch(block->corners +
                     (dimension + 1) * (size_t)block->simplices[t + TP_BLOCK_LOOKAHEAD]);
  return block->corners + (dimension + 1) * (size_t)block->simplices[t];
}

/* The place of `node` in the block. Other nodes get the place after the last, a bin that spares
 * the caller a branch. */
static inline uint32_t tp_block_place(const tp_simplex_block *block, tp_index node) {
  const uint32_t place = (uint32_t)(node - block->first_node);
  return place < block->node_count ? place : block->node_count;
}

#endif
