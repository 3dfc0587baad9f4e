/* Minimisation by the limited-memory BFGS method (Nocedal), for unknowns of one scale. */
#ifndef TP_ASSIMILATION_SEARCH_H
#define TP_ASSIMILATION_SEARCH_H

#include "assimilation/fft.h"
#include "base/context.h"

enum { TP_SEARCH_MEMORY = 24, TP_SEARCH_VECTORS = 2 * TP_SEARCH_MEMORY + 4 };

/* Returns the cost at `x`. Fills `gradient` only if that is below `ceiling`. */
typedef double (*tp_cost_function)(void *user, const tp_floats *x, double ceiling,
                                   tp_floats *gradient);

/* What a search has learnt of the curvature. It stays useful when the cost changes a little. */
typedef struct tp_search tp_search;

/* For an unknown of `count` vectors. Lives in `arena`; NULL if memory ran out. */
tp_search *tp_search_create(tp_arena *arena, size_t count, int threads);

typedef struct {
  tp_cost_function cost;
  void *user;
  int evaluations;    /* the most that may be spent */
  double progress[2]; /* the fractions to report at the start and at the end */
} tp_descent;

/* Improves `x`. Sets `*cost`, which is not finite if the start's is not. */
tp_status tp_search_run(tp_context *context, tp_search *search, const tp_descent *descent,
                        tp_floats *x, double *cost);

#endif
