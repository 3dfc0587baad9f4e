#include "physics/defects.h"

#include "base/random.h"
#include "base/vector.h"

/* From the analytic flows of `./run validate particles`, with and without noise. */
static const double defect_variance = 2.9, scatter_variance = 0.5, bending_variance = 2.5;
static const double defect_amplitudes[] = {[2] = 3.3, [3] = 3.9}, scatter_amplitude = 1.7;

/* An error has one curl-free direction at each wavelength, and the others leave defects. */
static double per_direction(int dimension) {
  return dimension == 3 ? 0.5 : 1;
}

/* For a link `step` long, on which the pressure misses the measured increment by `miss`. */
static void add_link(tp_defect *defect, int dimension, const double *step, double weight,
                     double miss, double bending) {
  const double square = weight * (step[0] * step[0] + step[1] * step[1] + step[2] * step[2]);
  defect->weight += square / dimension;
  defect->bending += square * bending / 12 / dimension;
  for (int k = 0; k < 3; k++) {
    defect->vector[k] += weight * miss * step[k];
  }
}

void tp_defects_add_trapezoid(int dimension, const double *points, const double *gradients,
                              const double *pressure, const size_t *ends, double area,
                              tp_defect *first, tp_defect *second) {
  double step[3];
  tp_subtract(points + 3 * ends[1], points + 3 * ends[0], step);
  const double here = tp_dot(gradients + 3 * ends[0], step);
  const double there = tp_dot(gradients + 3 * ends[1], step);
  const double miss =
      tp_trapezoid_defect_share * ((here + there) / 2 - (pressure[ends[1]] - pressure[ends[0]]));
  const double weight = area / tp_norm(step);
  if (isfinite(miss * weight)) {
    add_link(first, dimension, step, weight, miss, there - here);
    add_link(second, dimension, step, weight, miss, there - here);
  }
}

void tp_defects_on_network(const tp_network *network, const double *weights,
                           const double *increments, const double *gradients,
                           const double *pressure, tp_defect *defects) {
  const tp_cloud *cloud = network->cloud;
  for (size_t link = 0; link < network->link_count; link++) {
    const tp_index a = network->links[2 * link], b = network->links[2 * link + 1];
    const double miss = (gradients ? tp_trapezoid_defect_share : 1) *
                        (increments[link] - (pressure[b] - pressure[a]));
    if (weights[link] > 0 && isfinite(miss)) {
      double step[3], change[3] = {0};
      tp_subtract(cloud->points + 3 * b, cloud->points + 3 * a, step);
      if (gradients) {
        tp_subtract(gradients + 3 * b, gradients + 3 * a, change);
      }
      const double bending = tp_dot(change, step);
      add_link(defects + a, cloud->frame.dimension, step, weights[link], miss, bending);
      add_link(defects + b, cloud->frame.dimension, step, weights[link], miss, bending);
    }
  }
}

/* Sums over the points of a box. */
typedef struct {
  double count, defect[3], scatter, bending, bending_square;
  double centre[3], spread;          /* the sum of the squared distances from the centre */
  double from_defects, from_scatter; /* of the squared errors */
} box;

static box box_of_point(const tp_defect_field *field, tp_index point) {
  const tp_defect *defect = field->defects + point;
  if (!(defect->weight > 0)) {
    return (box){0};
  }
  const double count = field->blocks ? defect->weight : 1;
  const double share = field->ignored && field->ignored[point] ? 0 : count / defect->weight;
  box b = {.count = count,
           .scatter = defect->scatter,
           .bending = count * defect->bending / defect->weight};
  b.bending_square = b.bending * b.bending / count;
  tp_scale(share * sqrt(per_direction(field->dimension)), defect->vector, b.defect);
  tp_copy(field->points + 3 * point, b.centre);
  return b;
}

/* `split` [2][3] gets how far the mean defect of each half is from that of the whole. */
static box join(const tp_defect_field *field, const box *a, const box *b, float *split) {
  const int dimension = field->dimension;
  if (a->count == 0 || b->count == 0) {
    return a->count > 0 ? *a : *b;
  }
  box sum = {.count = a->count + b->count,
             .scatter = a->scatter + b->scatter,
             .bending = a->bending + b->bending,
             .bending_square = a->bending_square + b->bending_square};
  const double reduced = a->count * b->count / sum.count;
  const bool harmless = field->enclosed && sum.count > 2;
  double contrast = 0;
  for (int k = 0; k < 3; k++) {
    const double difference = harmless ? 0 : a->defect[k] / a->count - b->defect[k] / b->count;
    contrast += difference * difference;
    sum.defect[k] = a->defect[k] + b->defect[k];
    sum.centre[k] = a->centre[k] + (b->centre[k] - a->centre[k]) * b->count / sum.count;
    if (split) {
      split[k] = (float)(difference * b->count / sum.count);
      split[3 + k] = (float)(-difference * a->count / sum.count);
    }
  }
  sum.spread = a->spread + b->spread + reduced * tp_distance_squared(a->centre, b->centre);
  const double lever = reduced * sum.spread / (sum.count * dimension);
  sum.from_defects = a->from_defects + b->from_defects + lever * contrast;
  sum.from_scatter = a->from_scatter + b->from_scatter +
                     lever * (a->scatter / pow(a->count, 2) + b->scatter / pow(b->count, 2));
  return sum;
}

/* The box of the ranks from `first` to `end` keeps its split at the rank in its middle. */
// NOLINTNEXTLINE(misc-no-recursion): the depth is the logarithm of the count.
static box sum_up(const tp_defect_field *field, size_t first, size_t end, float *splits) {
  if (end - first < 2) {
    return end > first ? box_of_point(field, tp_kdtree_at(field->tree, first)) : (box){0};
  }
  const size_t middle = (first + end) / 2;
  const box a = sum_up(field, first, middle, splits), b = sum_up(field, middle, end, splits);
  return join(field, &a, &b, splits ? splits + 6 * middle : NULL);
}

tp_status tp_defects_assess(tp_context *context, const tp_defect_field *field,
                            tp_error_parts *parts) {
  tp_defect_field indexed = *field;
  tp_kdtree *tree = NULL;
  if (!field->tree) {
    TP_TRY(tp_kdtree_create(context, field->count, field->points, &tree));
    indexed.tree = tree;
  }
  const box all = sum_up(&indexed, 0, field->count, NULL);
  tp_kdtree_destroy(tree);
  const double count = tp_max(all.count, 1);
  const double bending = tp_max(all.bending_square / count - pow(all.bending / count, 2), 0);
  *parts = (tp_error_parts){
      (defect_variance * all.from_defects + field->mean_variance * all.spread) / count,
      scatter_variance * all.from_scatter / count, bending_variance * bending};
  return TP_OK;
}

/* The sum of `join` for defects without correlation. */
double tp_defects_within_blocks(int dimension, double width, double square_miss) {
  double sum = 0;
  for (int level = 1; pow(2, level) <= pow(width, dimension) * sqrt(2); level++) {
    sum += pow(2, level * (2.0 / dimension - 1)) / 12;
  }
  return defect_variance * per_direction(dimension) * square_miss * sum;
}

float *tp_defects_split(tp_arena *arena, const tp_defect_field *field) {
  float *splits = TP_NEW(arena, float, 6 * field->count);
  if (splits) {
    sum_up(field, 0, field->count, splits);
  }
  return splits;
}

typedef struct {
  const tp_defect_field *field;
  const float *splits;
  int draw;
  double *errors;
} drawing;

static double sign_of(const drawing *d, size_t key) {
  return tp_hash(tp_hash(key) + 1) >> d->draw & 1 ? 1 : -1;
}

// NOLINTNEXTLINE(misc-no-recursion): the depth is the logarithm of the count.
static void hand_down(const drawing *d, size_t first, size_t end, const double *error) {
  if (end - first == 1) {
    const tp_index point = tp_kdtree_at(d->field->tree, first);
    const double size =
        scatter_amplitude * sqrt(d->field->defects[point].scatter / d->field->dimension);
    for (size_t k = 0; k < 3; k++) {
      d->errors[3 * (size_t)point + k] = error[k] + size * sign_of(d, 6 * first + 3 + k);
    }
    return;
  }
  const size_t middle = (first + end) / 2;
  double halves[2][3];
  for (size_t k = 0; k < 3; k++) {
    const double factor = defect_amplitudes[d->field->dimension] * sign_of(d, 6 * middle + k);
    halves[0][k] = error[k] + factor * d->splits[6 * middle + k];
    halves[1][k] = error[k] + factor * d->splits[6 * middle + 3 + k];
  }
  hand_down(d, first, middle, halves[0]);
  hand_down(d, middle, end, halves[1]);
}

void tp_defects_draw(const tp_defect_field *field, const float *splits, int draw, double *errors) {
  drawing d = {field, splits, draw, NULL};
  d.errors = errors;
  double uniform[3];
  for (size_t k = 0; k < 3; k++) {
    uniform[k] = sqrt(field->mean_variance) * sign_of(&d, k); /* no box splits at rank 0 */
  }
  if (field->count > 0) {
    hand_down(&d, 0, field->count, uniform);
  }
}
