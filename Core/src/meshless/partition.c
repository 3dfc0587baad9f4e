#include "meshless/partition.h"

#include <stdlib.h>
#include <string.h>

#include "base/parallel.h"
#include "base/shuffle.h"
#include "base/statistics.h"
#include "base/vector.h"

enum { TRIALS = 24, MOST_DOUBLINGS = 6, MOST_OCTAVES = 24 };

/* In units of a patch's radius: every site lies in the core of some patch, and a patch's weight
 * ends at its support, short of the rim where its fit is poorest. */
static const double core = 0.6, support = 0.9;
/* A patch whose data determine more of its modes than this has too few of them. A gross misfit
 * passes for noise and hides from the first limit, but not from the second. */
static const double most_saturation = 0.7, most_truncation = 0.3;

/* Patches of similar radius, so that one search radius suits them all. */
typedef struct {
  const tp_patch *patches;
  tp_kdtree *tree;
} octave;

struct tp_partition {
  tp_arena arena;
  tp_space space;
  const tp_walls *walls;
  size_t size, patch_count, capacity;
  tp_patch *patches;
  int octave_count;
  octave octaves[MOST_OCTAVES];
};

typedef struct {
  tp_context *context;
  tp_arena scratch;
  tp_partition *partition;
  const tp_observations *data;
  tp_patch_fitter **fitters; /* by thread */
  size_t measured_count, used_count;
  tp_index *order; /* [measured_count] sites, shuffled */
  tp_ridge guess;
  tp_patch *batch;
  double validation_radii[TRIALS], *scores;
} builder;

static size_t usual_size(const builder *b) {
  const size_t size = b->data->sites->dimension == 2 ? 100 : 250;
  return size < b->used_count ? size : b->used_count;
}

static bool fit_batch(void *shared, int thread, size_t first, size_t end) {
  builder *b = shared;
  for (size_t i = first; i < end; i++) {
    tp_patch_fit(b->fitters[thread], b->data, b->batch + i);
    if (b->scores) {
      b->scores[i] = tp_patch_validate(b->fitters[thread], b->validation_radii[i]);
    }
  }
  return true;
}

static tp_status add_patch(builder *b, tp_index site, size_t size) {
  tp_partition *p = b->partition;
  p->patches =
      tp_arena_reserve(&p->arena, p->patches, &p->capacity, p->patch_count + 1, sizeof(tp_patch));
  double *coefficients = TP_NEW(&p->arena, double, p->space.monomial_count *TP_LANES);
  if (p->arena.failed) {
    return TP_OUT_OF_MEMORY(b->context);
  }
  tp_patch *patch = p->patches + p->patch_count++;
  *patch = tp_patch_place(b->data, site, size);
  patch->ridge = b->guess;
  patch->coefficients = coefficients;
  return TP_OK;
}

/* Fits the patches from `first` on, and takes their median ridge as the next guess. */
static tp_status fit_patches(builder *b, size_t first) {
  const size_t count = b->partition->patch_count - first;
  b->batch = b->partition->patches + first;
  TP_TRY(tp_parallel_for(b->context, count, 1, fit_batch, b));
  const size_t sampled = count < TRIALS ? count : TRIALS;
  const double middle = b->partition->space.degree / 2.0;
  double levels[TRIALS], slopes[TRIALS];
  for (size_t i = 0; i < sampled; i++) {
    slopes[i] = b->batch[i].ridge.slope;
    levels[i] = b->batch[i].ridge.level + middle * slopes[i];
  }
  if (sampled > 0) {
    b->guess.slope = tp_median(slopes, sampled);
    b->guess.level = tp_median(levels, sampled) - middle * b->guess.slope;
  }
  return TP_OK;
}

/* Fits patches of one size at a few sites, and scores them on the same sites at every size. */
static tp_status try_size(builder *b, size_t size, size_t trials, double *scores) {
  tp_partition *p = b->partition;
  for (size_t i = 0; i < trials; i++) {
    TP_TRY(add_patch(b, b->order[i], size));
    if (b->validation_radii[i] == 0) {
      b->validation_radii[i] = 0.5 * p->patches[i].radius;
    }
  }
  b->scores = scores;
  TP_TRY(fit_patches(b, 0));
  b->scores = NULL;
  while (p->patch_count > 0) {
    tp_arena_free(&p->arena, p->patches[--p->patch_count].coefficients);
  }
  return TP_OK;
}

static double median_ratio(size_t trials, const double *above, const double *below) {
  double ratios[TRIALS];
  for (size_t i = 0; i < trials; i++) {
    ratios[i] = below[i] > 0 ? above[i] / below[i] : 1;
  }
  return tp_median(ratios, trials);
}

/* Of one component of the values. */
static double variance_of(const builder *b) {
  double mean[3] = {0}, sum = 0;
  for (size_t i = 0; i < b->measured_count; i++) {
    tp_add_scaled(mean, 1 / (double)b->measured_count, b->data->values + 3 * b->order[i], mean);
  }
  for (size_t i = 0; i < b->measured_count; i++) {
    sum += tp_distance_squared(b->data->values + 3 * b->order[i], mean);
  }
  return sum / (double)b->measured_count / b->partition->space.components;
}

/* Doubles the size while that lowers the leave-one-out error, and once more if it hardly raises
 * it, since derivatives need more data than values. Halves it where the seeding barely resolves
 * the field; a fit that is good already is not worth the extra patches. */
static tp_status choose_size(builder *b, size_t *size) {
  const double better = 0.99, worse = 1.05, good_enough = 0.01;
  const size_t usual = usual_size(b), wanted = 4 + 4 * b->used_count / usual;
  size_t trials = wanted < TRIALS ? wanted : TRIALS;
  trials = trials < b->measured_count ? trials : b->measured_count;
  double best[TRIALS], scores[TRIALS], ratio = 0;
  *size = usual;
  TP_TRY(try_size(b, *size, trials, best));
  tp_ridge guess = b->guess;
  while (ratio < better && 2 * *size <= b->used_count && *size < usual << MOST_DOUBLINGS) {
    TP_TRY(try_size(b, 2 * *size, trials, scores));
    ratio = median_ratio(trials, scores, best);
    if (ratio < worse) {
      *size *= 2;
      guess = b->guess;
      memcpy(best, scores, sizeof best);
    }
  }
  const double tolerable = good_enough * good_enough * variance_of(b);
  for (size_t smaller = usual / 2; *size / 2 == smaller && smaller >= usual / 4 && smaller >= 20;
       smaller /= 2) {
    memcpy(scores, best, sizeof best);
    if (tp_median(scores, trials) <= tolerable) {
      break;
    }
    b->guess = guess;
    TP_TRY(try_size(b, smaller, trials, scores));
    if (median_ratio(trials, best, scores) > worse * worse) {
      *size = smaller;
      guess = b->guess;
      memcpy(best, scores, sizeof best);
    }
  }
  b->guess = guess;
  return TP_OK;
}

typedef struct {
  const tp_sites *sites;
  const tp_patch *patch;
  bool *covered;
} marker;

static bool mark_site(void *user, tp_index site, double distance_squared) {
  (void)distance_squared;
  const marker *m = user;
  const tp_query_point place = tp_site_place(m->sites, site);
  m->covered[site] =
      m->covered[site] || tp_patch_sees(m->patch, m->sites->walls, place.viewpoint, place.group);
  return true;
}

static void mark_core(const builder *b, const tp_patch *patch, bool *covered) {
  marker m = {b->data->sites, patch, covered};
  tp_kdtree_within(m.sites->tree, patch->centre, core * patch->radius, mark_site, &m);
}

/* Covers the sites with patches of one size, then with halved ones where those were saturated. */
static tp_status cover(builder *b, size_t size, bool refine) {
  tp_partition *p = b->partition;
  const size_t count = b->data->sites->count;
  bool *covered = TP_NEW(&b->scratch, bool, count), *claimed = TP_NEW(&b->scratch, bool, count);
  if (b->scratch.failed) {
    return TP_OUT_OF_MEMORY(b->context);
  }
  for (bool again = true; again; size /= 2) {
    const size_t first = p->patch_count;
    memcpy(claimed, covered, count * sizeof(bool));
    for (size_t i = 0; i < b->measured_count; i++) {
      if (!claimed[b->order[i]]) {
        TP_TRY(add_patch(b, b->order[i], size));
        mark_core(b, p->patches + p->patch_count - 1, claimed);
      }
    }
    TP_TRY(fit_patches(b, first));
    const bool can_halve = refine && size / 2 >= usual_size(b);
    size_t kept = first;
    again = false;
    for (size_t i = first; i < p->patch_count; i++) {
      const tp_patch patch = p->patches[i];
      const bool saturated =
          can_halve && (patch.saturation > most_saturation || patch.truncation > most_truncation);
      again = again || saturated;
      if (saturated || patch.radius == 0) {
        tp_arena_free(&p->arena, patch.coefficients);
      } else {
        p->patches[kept++] = patch;
        if (can_halve) {
          mark_core(b, &patch, covered);
        }
      }
    }
    p->patch_count = kept;
  }
  return TP_OK;
}

static int larger_first(const void *a, const void *b) {
  const double first = ((const tp_patch *)a)->radius, second = ((const tp_patch *)b)->radius;
  return (first < second) - (first > second);
}

static tp_status index_patches(builder *b) {
  tp_partition *p = b->partition;
  double *centres = TP_NEW(&b->scratch, double, 3 * p->patch_count);
  if (!centres) {
    return TP_OUT_OF_MEMORY(b->context);
  }
  qsort(p->patches, p->patch_count, sizeof(tp_patch), larger_first);
  for (size_t first = 0, end = 0; first < p->patch_count; first = end) {
    const double least = p->octave_count + 1 < MOST_OCTAVES ? p->patches[first].radius / 2 : 0;
    for (; end < p->patch_count && p->patches[end].radius >= least; end++) {
      tp_copy(p->patches[end].centre, centres + 3 * (end - first));
    }
    octave *added = p->octaves + p->octave_count++;
    added->patches = p->patches + first;
    TP_TRY(tp_kdtree_create(b->context, end - first, centres, &added->tree));
  }
  return TP_OK;
}

static tp_status build(builder *b, tp_field_kind kind, size_t size, uint64_t seed) {
  tp_partition *p = b->partition;
  const tp_sites *sites = b->data->sites;
  TP_TRY(tp_space_create(b->context, &p->arena, kind, sites->dimension,
                         sites->dimension == 2 ? 10 : 7, &p->space));
  b->order = TP_NEW(&b->scratch, tp_index, sites->count);
  b->fitters = TP_NEW(&b->scratch, tp_patch_fitter *, tp_threads(b->context));
  for (int thread = 0; b->fitters && thread < tp_threads(b->context); thread++) {
    b->fitters[thread] = tp_patch_fitter_create(&b->scratch, &p->space);
  }
  if (!b->order || b->scratch.failed) {
    return TP_OUT_OF_MEMORY(b->context);
  }
  tp_random random = tp_random_start(seed, 0);
  tp_random_order(&random, sites->count, b->order);
  for (size_t i = 0; i < sites->count; i++) {
    const tp_index site = b->order[i];
    b->used_count += b->data->weights[3 * site] > 0;
    if (tp_is_finite(b->data->values + 3 * site)) {
      b->order[b->measured_count++] = site;
    }
  }
  if (b->used_count == 0) {
    return TP_OK;
  }
  p->size = size < b->used_count ? size : b->used_count;
  if (size == 0) {
    TP_TRY(choose_size(b, &p->size));
  }
  TP_TRY(cover(b, p->size, size == 0));
  return index_patches(b);
}

tp_status tp_partition_create(tp_context *context, const tp_observations *data, tp_field_kind kind,
                              size_t size, uint64_t seed, tp_partition **partition) {
  tp_arena arena = {0};
  tp_partition *created = TP_NEW(&arena, tp_partition, 1);
  *partition = NULL;
  if (!created) {
    return TP_OUT_OF_MEMORY(context);
  }
  *created = (tp_partition){.arena = arena, .walls = data->sites->walls};
  builder b = {.context = context, .partition = created, .data = data, .guess = {-20, 3}};
  const tp_status status = build(&b, kind, size, seed);
  tp_arena_release(&b.scratch);
  if (status == TP_OK) {
    *partition = created;
  } else {
    tp_partition_destroy(created);
  }
  return status;
}

void tp_partition_destroy(tp_partition *partition) {
  if (partition) {
    for (int i = 0; i < partition->octave_count; i++) {
      tp_kdtree_destroy(partition->octaves[i].tree);
    }
    tp_arena_release(&partition->arena);
  }
}

tp_partition_summary tp_partition_summarise(const tp_partition *partition) {
  tp_partition_summary summary = {partition->size, partition->patch_count,
                                  partition->space.mode_count, 0};
  for (size_t i = 0; i < partition->patch_count; i++) {
    summary.leverage += partition->patches[i].leverage / (double)partition->patch_count;
  }
  return summary;
}

typedef struct {
  const tp_partition *partition;
  const tp_patch *patches;
  tp_query_point place;
  tp_jet sum;
  double weight, radius;
  double weight_gradient[3], value_by_weight_gradient[3][3];
} blender;

static bool blend_patch(void *user, tp_index index, double distance_squared) {
  blender *b = user;
  const tp_patch *patch = b->patches + index;
  const double inverse = 1 / patch->radius;
  const double closeness = 1 - distance_squared * inverse * inverse / (support * support);
  if (closeness <= 0 ||
      !tp_patch_sees(patch, b->partition->walls, b->place.viewpoint, b->place.group)) {
    return true;
  }
  double x[3];
  tp_subtract(b->place.point, patch->centre, x);
  tp_scale(inverse, x, x);
  tp_jet jet;
  tp_polynomial_jet(b->partition->space.dimension, b->partition->space.degree, patch->coefficients,
                    x, &jet);
  const double weight = closeness * closeness * closeness;
  const double slope = -6 * closeness * closeness * inverse / (support * support);
  b->weight += weight;
  b->radius += weight * patch->radius;
  tp_add_scaled(b->weight_gradient, slope, x, b->weight_gradient);
  tp_add_scaled(b->sum.value, weight, jet.value, b->sum.value);
  tp_add_scaled(b->sum.laplacian, weight * inverse * inverse, jet.laplacian, b->sum.laplacian);
  for (int c = 0; c < 3; c++) {
    double *mixed = b->value_by_weight_gradient[c];
    tp_add_scaled(b->sum.gradient[c], weight * inverse, jet.gradient[c], b->sum.gradient[c]);
    tp_add_scaled(mixed, slope * jet.value[c], x, mixed);
  }
  return true;
}

double tp_partition_evaluate(const tp_partition *partition, tp_query_point place, tp_blend blend,
                             tp_jet *jet) {
  blender b = {.partition = partition, .place = place};
  for (int i = 0; partition && i < partition->octave_count; i++) {
    b.patches = partition->octaves[i].patches;
    tp_kdtree_within(partition->octaves[i].tree, place.point, support * b.patches->radius,
                     blend_patch, &b);
  }
  const double inverse = b.weight > 0 ? 1 / b.weight : NAN;
  tp_scale(inverse, b.sum.value, jet->value);
  tp_scale(inverse, b.sum.laplacian, jet->laplacian);
  for (int c = 0; c < 3; c++) {
    double *gradient = b.sum.gradient[c];
    if (blend == TP_DIFFERENTIATE_BLEND) {
      tp_add_scaled(gradient, 1, b.value_by_weight_gradient[c], gradient);
      tp_add_scaled(gradient, -jet->value[c], b.weight_gradient, gradient);
    }
    tp_scale(inverse, gradient, jet->gradient[c]);
  }
  return b.weight > 0 ? b.radius * inverse : 0;
}
