#include "assimilation/search.h"

#include <string.h>

#include "base/vector.h"

/* Sums are taken in chunks of a fixed size, so they do not depend on the number of threads. */
enum { CHUNK = 512, CHUNKS_PER_THREAD = 8 };
static const double SUFFICIENT_DECREASE = 1e-4, SHORTEST_STEP = 1e-7;

struct tp_search {
  size_t count, chunks;
  int threads, stored, newest;
  double *partial; /* [chunks] */
  tp_floats *steps[TP_SEARCH_MEMORY], *changes[TP_SEARCH_MEMORY];
  double curvatures[TP_SEARCH_MEMORY], scale;
  tp_floats *gradient, *direction, *trial, *trial_gradient;
};

TP_VECTORIZED static double combine_chunk(size_t count, float p, const tp_floats *a, float q,
                                          const tp_floats *b, tp_floats *out,
                                          const tp_floats *other) {
  tp_floats sum = {0};
  for (size_t i = 0; i < count; i++) {
    out[i] = p * a[i] + q * b[i];
    sum += out[i] * other[i];
  }
  double total = 0;
  for (int lane = 0; lane < TP_FLOATS; lane++) {
    total += sum[lane];
  }
  return total;
}

/* Sets out = p a + q b, and returns its product with `other`. */
static double combine(const tp_search *s, double p, const tp_floats *a, double q,
                      const tp_floats *b, tp_floats *out, const tp_floats *other) {
#pragma omp parallel for num_threads(s->threads)
  for (size_t chunk = 0; chunk < s->chunks; chunk++) {
    const size_t first = chunk * CHUNK, count = s->count - first < CHUNK ? s->count - first : CHUNK;
    s->partial[chunk] =
        combine_chunk(count, (float)p, a + first, (float)q, b + first, out + first, other + first);
  }
  double total = 0;
  for (size_t chunk = 0; chunk < s->chunks; chunk++) {
    total += s->partial[chunk];
  }
  return total;
}

static int slot_at(const tp_search *s, int age) {
  return (s->newest - age + TP_SEARCH_MEMORY) % TP_SEARCH_MEMORY;
}

/* The two-loop recursion. Returns the slope along the direction. */
static double choose_direction(tp_search *s, double cost) {
  tp_floats *d = s->direction;
  if (s->stored <= 0) {
    /* With no curvature known, aim at a modest fall of the cost. */
    const double square = -combine(s, -1, s->gradient, 0, s->gradient, d, s->gradient);
    return combine(s, square > 0 ? 0.1 * cost / square : 0, d, 0, d, d, s->gradient);
  }
  double shares[TP_SEARCH_MEMORY];
  double product = combine(s, -1, s->gradient, 0, s->gradient, d, s->steps[s->newest]);
  for (int age = 0; age < s->stored; age++) {
    const int slot = slot_at(s, age);
    const bool oldest = age + 1 == s->stored;
    const double scale = oldest ? s->scale : 1;
    shares[age] = product / s->curvatures[slot];
    product = combine(s, scale, d, -scale * shares[age], s->changes[slot], d,
                      oldest ? s->changes[slot] : s->steps[slot_at(s, age + 1)]);
  }
  for (int age = s->stored - 1; age >= 0; age--) {
    const int slot = slot_at(s, age);
    product = combine(s, 1, d, shares[age] - product / s->curvatures[slot], s->steps[slot], d,
                      age ? s->changes[slot_at(s, age - 1)] : s->gradient);
  }
  return product;
}

static void accept_trial(tp_search *s, tp_floats *x) {
  const int slot = slot_at(s, -1);
  tp_floats *step = s->steps[slot], *change = s->changes[slot];
  const double square = combine(s, 1, s->trial_gradient, -1, s->gradient, change, change);
  const double curvature = combine(s, 1, s->trial, -1, x, step, change);
  if (curvature > 0 && square > 0) {
    s->newest = slot;
    s->curvatures[slot] = curvature;
    s->scale = curvature / square;
    s->stored += s->stored < TP_SEARCH_MEMORY;
  } else {
    s->stored -= s->stored == TP_SEARCH_MEMORY;
  }
  memcpy(x, s->trial, s->count * sizeof *x);
  tp_floats *spare = s->gradient;
  s->gradient = s->trial_gradient;
  s->trial_gradient = spare;
}

tp_status tp_search_run(tp_context *context, tp_search *s, const tp_descent *descent, tp_floats *x,
                        double *cost) {
  *cost = descent->cost(descent->user, x, INFINITY, s->gradient);
  double length = 1, slope = 0;
  for (int spent = 1; spent < descent->evaluations && isfinite(*cost); spent++) {
    const double done = (double)spent / descent->evaluations;
    TP_TRY(tp_progress(context, (1 - done) * descent->progress[0] + done * descent->progress[1]));
    slope = length == 1 ? choose_direction(s, *cost) : slope;
    if (!(slope < 0) || length < SHORTEST_STEP) {
      if (s->stored == 0) {
        break;
      }
      s->stored = 0; /* the curvature was learnt where the cost is not convex */
      length = 1;
      continue;
    }
    combine(s, 1, x, length, s->direction, s->trial, x);
    const double ceiling = *cost + SUFFICIENT_DECREASE * length * slope;
    const double found = descent->cost(descent->user, s->trial, ceiling, s->trial_gradient);
    if (found < ceiling) {
      accept_trial(s, x);
      *cost = found;
      length = 1;
    } else {
      const double parabola = -slope * length / (2 * (found - *cost - slope * length));
      length *= tp_min(tp_max(parabola, 0.1), 0.5);
    }
  }
  return TP_OK;
}

tp_search *tp_search_create(tp_arena *arena, size_t count, int threads) {
  tp_search *s = TP_NEW(arena, tp_search, 1);
  if (!s) {
    return NULL;
  }
  *s = (tp_search){.count = count, .chunks = (count + CHUNK - 1) / CHUNK};
  s->threads = (int)tp_max(1, tp_min(threads, (double)s->chunks / CHUNKS_PER_THREAD));
  s->partial = TP_NEW(arena, double, s->chunks);
  for (int slot = 0; slot < TP_SEARCH_MEMORY; slot++) {
    s->steps[slot] = TP_NEW(arena, tp_floats, count);
    s->changes[slot] = TP_NEW(arena, tp_floats, count);
  }
  s->gradient = TP_NEW(arena, tp_floats, count);
  s->direction = TP_NEW(arena, tp_floats, count);
  s->trial = TP_NEW(arena, tp_floats, count);
  s->trial_gradient = TP_NEW(arena, tp_floats, count);
  return arena->failed ? NULL : s;
}
