#include "base/arena.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "base/platform.h"

enum { ALIGNMENT = 64 };

/* Sits directly before the memory handed out. */
typedef struct tp_arena_block {
  struct tp_arena_block *previous, *next;
  void *allocation;
  size_t bytes;
} block;

static block *block_of(void *memory) {
  return (block *)memory - 1;
}

void *tp_arena_allocate(tp_arena *arena, size_t count, size_t size) {
  const bool overflows = size != 0 && count > (size_t)PTRDIFF_MAX / 2 / size;
  char *allocation = overflows ? NULL : calloc(1, count * size + sizeof(block) + ALIGNMENT);
  if (!allocation) {
    arena->failed = true;
    return NULL;
  }
  char *memory = allocation + sizeof(block);
  memory += ALIGNMENT - (uintptr_t)memory % ALIGNMENT;
  tp_prefer_huge_pages(memory, count * size);
  block *added = block_of(memory);
  *added = (block){.previous = arena->last, .allocation = allocation, .bytes = count * size};
  if (arena->last) {
    arena->last->next = added;
  }
  arena->last = added;
  return memory;
}

void *tp_arena_resize(tp_arena *arena, void *memory, size_t count, size_t size) {
  void *resized = tp_arena_allocate(arena, count, size);
  if (resized && memory) {
    const size_t held = block_of(memory)->bytes;
    memcpy(resized, memory, held < count * size ? held : count * size);
    tp_arena_free(arena, memory);
  }
  return resized;
}

void *tp_arena_copy(tp_arena *arena, const void *source, size_t count, size_t size) {
  void *copy = source ? tp_arena_allocate(arena, count, size) : NULL;
  return copy ? memcpy(copy, source, count * size) : NULL;
}

void *tp_arena_reserve(tp_arena *arena, void *memory, size_t *capacity, size_t needed,
                       size_t size) {
  if (needed <= *capacity) {
    return memory;
  }
  const size_t grown = needed > 2 * *capacity ? needed : 2 * *capacity;
  void *resized = tp_arena_resize(arena, memory, grown, size);
  if (!resized) {
    return memory;
  }
  *capacity = grown;
  return resized;
}

void tp_arena_free(tp_arena *arena, void *memory) {
  if (!memory) {
    return;
  }
  block *freed = block_of(memory);
  if (freed->previous) {
    freed->previous->next = freed->next;
  }
  if (freed->next) {
    freed->next->previous = freed->previous;
  } else {
    arena->last = freed->previous;
  }
  free(freed->allocation);
}

void tp_arena_release(tp_arena *arena) {
  /* The arena may live in one of its own blocks, so it is emptied first. */
  block *last = arena->last;
  *arena = (tp_arena){0};
  while (last) {
    block *previous = last->previous;
    free(last->allocation);
    last = previous;
  }
}
