/* A cheap screen finds the suspects, and each is then compared with a fit to the trusted points
 * around it. Those that agree become trusted in the next round, so that trust climbs the flanks of
 * a real extreme, such as a vortex core, up to its top. A ghost has no flanks. */
#include "particles/outliers.h"

#include "base/parallel.h"
#include "base/statistics.h"
#include "base/vector.h"
#include "local/fit.h"
#include "local/neighbours.h"

enum { MOST_SAMPLES = 48, FEWEST_SAMPLES = 8 };

/* Terms that the points cannot tell apart by more than this are left out of a fit. */
static const double independence = 1e-8;

typedef struct {
  int count;
  double offsets[MOST_SAMPLES][3], values[MOST_SAMPLES][3], weights[MOST_SAMPLES];
  double squared_residuals[MOST_SAMPLES];
} samples;

/* Samples of weight 0 are predicted, not fitted. */
static void fit_samples(int dimension, int degree, samples *s, tp_local_fit *fit) {
  double terms[MOST_SAMPLES][TP_FIT_MOST_TERMS], value[3];
  tp_local_fit_start(fit, tp_polynomial_size(dimension, degree), false);
  for (int i = 0; i < s->count; i++) {
    tp_polynomial_terms(dimension, degree, s->offsets[i], terms[i]);
    tp_local_fit_add(fit, terms[i], s->weights[i], s->values[i]);
  }
  tp_local_fit_solve(fit, 0, independence);
  for (int i = 0; i < s->count; i++) {
    tp_local_fit_value(fit, terms[i], value);
    s->squared_residuals[i] = tp_distance_squared(value, s->values[i]);
  }
}

typedef struct {
  const tp_cloud *cloud;
  const double *values;
  const bool *distrusted; /* [node_count] */
  size_t box_count;       /* a power of two */
  bool *suspects;         /* [node_count] */
  tp_index *pending;      /* the suspects of this round */
  bool *cleared;          /* [as many] */
  bool vortex_round;      /* whether this round looks for vortices among them */
  double least_error;     /* squared */
  double *replaced;
} screening;

static void add_sample(const screening *q, tp_index node, const double *origin, samples *s) {
  tp_subtract(q->cloud->points + 3 * node, origin, s->offsets[s->count]);
  tp_scale(1 / q->cloud->spacing, s->offsets[s->count], s->offsets[s->count]);
  tp_copy(q->values + 3 * node, s->values[s->count]);
  s->weights[s->count++] = 1;
}

/* The ranks of the tree's nodes that lie in one of its boxes. */
static void box_range(const screening *q, size_t box, size_t *first, size_t *end) {
  *first = 0;
  *end = q->cloud->node_count;
  for (size_t half = q->box_count / 2; half > 0; half /= 2) {
    *(box & half ? first : end) = (*first + *end) / 2;
  }
}

static void screen_box(const screening *q, size_t box) {
  size_t rank, end;
  box_range(q, box, &rank, &end);
  tp_index nodes[MOST_SAMPLES];
  samples s;
  for (s.count = 0; rank < end; rank++) {
    const tp_index node = nodes[s.count] = tp_kdtree_at(q->cloud->tree, rank);
    if (tp_is_finite(q->values + 3 * node)) {
      add_sample(q, node, q->cloud->points + 3 * nodes[0], &s);
    }
  }
  /* The first pass sets aside the points that would drag the second towards themselves. */
  const double limits[2] = {2.2, 4};
  for (int pass = 0; pass < 2 && s.count >= FEWEST_SAMPLES; pass++) {
    tp_local_fit fit;
    double errors[MOST_SAMPLES];
    fit_samples(q->cloud->frame.dimension, 1, &s, &fit);
    for (int i = 0; i < s.count; i++) {
      errors[i] = s.squared_residuals[i];
    }
    const double limit = limits[pass] * limits[pass] * tp_median(errors, (size_t)s.count);
    for (int i = 0; i < s.count; i++) {
      q->suspects[nodes[i]] = s.squared_residuals[i] > limit;
      s.weights[i] = !q->suspects[nodes[i]];
    }
  }
}

static bool screen_boxes(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  for (size_t box = first; box < end; box++) {
    screen_box(shared, box);
  }
  return true;
}

/* The trusted nodes around `node`, nearest first. */
static void gather_trusted(const screening *q, tp_index node, samples *s) {
  const tp_cloud *cloud = q->cloud;
  const double *place = cloud->points + 3 * node;
  const int wanted = cloud->frame.dimension == 3 ? 36 : 24;
  s->count = 0;
  for (int most = wanted; most <= 4 * wanted && s->count < 2 * wanted / 3; most *= 4) {
    tp_index near[TP_MOST_VISIBLE];
    const int count = tp_visible_nodes(cloud, place, cloud->viewpoints + 3 * node, most, near);
    s->count = 0;
    for (int i = 0; i < count && s->count < wanted; i++) {
      if (near[i] != node && !q->distrusted[near[i]] && tp_is_finite(q->values + 3 * near[i])) {
        add_sample(q, near[i], place, s);
      }
    }
  }
  for (int i = 0; i < s->count; i++) {
    const double *rim = s->offsets[s->count - 1];
    s->weights[i] = exp(-2.5 * tp_dot(s->offsets[i], s->offsets[i]) / tp_dot(rim, rim));
  }
}

static tp_local_value predict(const screening *q, samples *s) {
  const int dimension = q->cloud->frame.dimension;
  tp_local_fit fit;
  fit_samples(dimension, s->count >= 2 * tp_polynomial_size(dimension, 2) ? 2 : 1, s, &fit);
  return tp_local_fit_centre(&fit);
}

/* The `mean` of the nearest samples, and their mean squared difference from it. */
static double nearby_variation(const samples *s, double *mean) {
  double variation = 0;
  for (int i = 0; i < FEWEST_SAMPLES; i++) {
    tp_add_scaled(mean, 1.0 / FEWEST_SAMPLES, s->values[i], mean);
  }
  for (int i = 0; i < FEWEST_SAMPLES; i++) {
    variation += tp_distance_squared(s->values[i], mean) / FEWEST_SAMPLES;
  }
  return variation;
}

/* A core smaller than the spacing has no flanks either. But its suspects stand together, and
 * their vectors converge on it or circle it, which those of ghosts do not. */
static bool is_in_vortex(const screening *q, tp_index node) {
  enum { NEAREST = 9, FEWEST = 4 };
  const tp_cloud *cloud = q->cloud;
  tp_index near[NEAREST];
  int count = 0;
  const int found = tp_visible_nodes(cloud, cloud->points + 3 * node, cloud->viewpoints + 3 * node,
                                     NEAREST, near);
  for (int i = 0; i < found; i++) {
    near[count] = near[i];
    count += q->distrusted[near[i]];
  }
  double spreading = 0, turning[3] = {0};
  for (int i = 0; count >= FEWEST && i < count; i++) {
    for (int j = 0; j < i; j++) {
      double step[3], change[3], turn[3];
      tp_subtract(cloud->points + 3 * near[i], cloud->points + 3 * near[j], step);
      tp_subtract(q->values + 3 * near[i], q->values + 3 * near[j], change);
      tp_normalize(step);
      tp_normalize(change);
      tp_cross(step, change, turn);
      spreading += tp_dot(step, change);
      tp_add_scaled(turning, 1, turn, turning);
    }
  }
  return count >= FEWEST && hypot(spreading, tp_norm(turning)) > 0.7 * count * (count - 1) / 2;
}

static bool is_outlier(const screening *q, tp_index node) {
  samples s;
  gather_trusted(q, node, &s);
  if (s.count < FEWEST_SAMPLES) {
    return false;
  }
  double mean[3] = {0}, misfit = 0, total = 0;
  double variation = nearby_variation(&s, mean);
  const tp_local_value prediction = predict(q, &s);
  /* Where the field climbs towards the point, as at a wall, it may well climb faster. */
  variation += tp_distance_squared(prediction.value, mean);
  for (int i = 0; i < s.count; i++) {
    misfit += s.weights[i] * s.squared_residuals[i];
    total += s.weights[i];
  }
  const double error = tp_distance_squared(prediction.value, q->values + 3 * node);
  return error > q->least_error && error > 4 * variation &&
         error > 20 * (1 + 3 * prediction.leverage) * misfit / total;
}

static bool check_suspects(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const screening *q = shared;
  for (size_t i = first; i < end; i++) {
    q->cleared[i] =
        q->vortex_round ? is_in_vortex(q, q->pending[i]) : !is_outlier(q, q->pending[i]);
  }
  return true;
}

/* An error well below the variation of the whole field is not worth a rejection. */
static double least_error(const screening *q) {
  double sum[3] = {0}, squares = 0, count = 0;
  for (size_t i = 0; i < q->cloud->node_count; i++) {
    const double *value = q->values + 3 * i;
    if (!q->suspects[i] && tp_is_finite(value)) {
      tp_add_scaled(sum, 1, value, sum);
      squares += tp_dot(value, value);
      count++;
    }
  }
  return (0.25 * (squares - tp_dot(sum, sum) / count) + 1e-10 * squares) / count;
}

static tp_status clear_suspects(tp_context *context, screening *q) {
  size_t count = 0;
  for (size_t i = 0; i < q->cloud->node_count; i++) {
    if (q->suspects[i]) {
      q->pending[count++] = (tp_index)i;
    }
  }
  q->least_error = least_error(q);
  for (int round = 0; round < 16; round++) {
    TP_TRY(tp_parallel_for(context, count, 64, check_suspects, q));
    const size_t before = count;
    count = 0;
    for (size_t i = 0; i < before; i++) {
      q->suspects[q->pending[i]] = !q->cleared[i];
      q->pending[count] = q->pending[i];
      count += !q->cleared[i];
    }
    if (count == before && q->vortex_round) {
      break;
    }
    q->vortex_round = count == before;
  }
  return TP_OK;
}

tp_status tp_outliers_mark(tp_context *context, const tp_cloud *cloud, const double *values,
                           bool *outliers) {
  const size_t count = cloud->node_count;
  tp_arena arena = {0};
  screening q = {.cloud = cloud,
                 .values = values,
                 .box_count = 1,
                 .suspects = TP_NEW(&arena, bool, count),
                 .pending = TP_NEW(&arena, tp_index, count),
                 .cleared = TP_NEW(&arena, bool, count)};
  q.distrusted = q.suspects;
  while (q.box_count * MOST_SAMPLES < count) {
    q.box_count *= 2;
  }
  tp_status status = arena.failed ? TP_OUT_OF_MEMORY(context)
                                  : tp_parallel_for(context, q.box_count, 64, screen_boxes, &q);
  status = status == TP_OK ? clear_suspects(context, &q) : status;
  for (size_t i = 0; status == TP_OK && i < count; i++) {
    outliers[i] = outliers[i] || q.suspects[i];
  }
  tp_arena_release(&arena);
  return status;
}

static bool replace_values(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const screening *q = shared;
  for (size_t node = first; node < end; node++) {
    if (q->distrusted[node]) {
      samples s;
      gather_trusted(q, (tp_index)node, &s);
      const tp_local_value prediction = predict(q, &s);
      tp_copy(prediction.value, q->replaced + 3 * node);
    }
  }
  return true;
}

tp_status tp_outliers_replace(tp_context *context, const tp_cloud *cloud, const bool *missing,
                              double *values) {
  screening q = {.cloud = cloud, .values = values, .distrusted = missing};
  q.replaced = values;
  return tp_parallel_for(context, cloud->node_count, 4096, replace_values, &q);
}
