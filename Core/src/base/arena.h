/* An owner of allocations, so that early returns leak nothing. Start from `tp_arena a = {0}`,
 * allocate, test `failed` once, and release at the end. One thread uses an arena at a time. */
#ifndef TP_BASE_ARENA_H
#define TP_BASE_ARENA_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
  struct tp_arena_block *last;
  bool failed; /* some allocation returned NULL */
} tp_arena;

/* Zeroed and aligned to a cache line. Not NULL for a count of zero. */
void *tp_arena_allocate(tp_arena *arena, size_t count, size_t size);
#define TP_NEW(arena, type, count) ((type *)tp_arena_allocate(arena, count, sizeof(type)))

/* A copy of `source`, or NULL for NULL. */
void *tp_arena_copy(tp_arena *arena, const void *source, size_t count, size_t size);
#define TP_COPY(arena, type, source, count)                                                        \
  ((type *)tp_arena_copy(arena, source, count, sizeof(type)))

/* Grows or shrinks `memory` (NULL: none yet) and keeps its contents; new space is not zeroed.
 * On failure returns NULL and leaves `memory` valid. */
void *tp_arena_resize(tp_arena *arena, void *memory, size_t count, size_t size);

/* Returns `memory` with room for `needed` items, doubling `*capacity` as required. On failure
 * sets `failed` and returns `memory` unchanged. */
void *tp_arena_reserve(tp_arena *arena, void *memory, size_t *capacity, size_t needed, size_t size);

/* Frees one allocation early, to lower the peak. Accepts NULL. */
void tp_arena_free(tp_arena *arena, void *memory);
void tp_arena_release(tp_arena *arena);

#endif
