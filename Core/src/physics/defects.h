/* The error of a pressure, from the part of the measured gradient that it does not explain.
 *
 * An error in the gradient has a curl-free part, which spoils the pressure unseen, and a rest,
 * which the integration leaves over as a defect. Where errors favour no direction, the two are
 * alike at every scale. So the defects are averaged over nested boxes, and what each halving of a
 * box reveals, times the box's size, is a likely error of the pressure in it. That covers noise of
 * any correlation, and terms that the momentum equation lacks. */
#ifndef TP_PHYSICS_DEFECTS_H
#define TP_PHYSICS_DEFECTS_H

#include "base/arena.h"
#include "base/context.h"
#include "base/kdtree.h"
#include "trackpressure/network.h"

/* The trapezoid rule smooths an error along a link and not across it, so its defects overstate. */
static const double tp_trapezoid_defect_share = 0.7;

typedef struct {
  double weight;    /* 0 at a point without links */
  double vector[3]; /* the defect, times the weight */
  /* The change of the gradient along a link, over 12, times the weight: the trapezoid rule's error
   * in the pressure. */
  double bending;
  double scatter; /* the variance, summed over the axes, of a further error without correlation */
} tp_defect;

/* Adds the link between two `ends`, which index `points`, `gradients` and `pressure`, and whose
 * face has that `area`. */
void tp_defects_add_trapezoid(int dimension, const double *points, const double *gradients,
                              const double *pressure, const size_t *ends, double area,
                              tp_defect *first, tp_defect *second);

typedef struct {
  int dimension;
  size_t count;
  const double *points;     /* [count][3] */
  const tp_kdtree *tree;    /* of the points, or NULL */
  const tp_defect *defects; /* [count] */
  const bool *ignored;      /* [count], or NULL */
  /* Of each component of the mean gradient, whose error leaves no defect. */
  double mean_variance;
  /* Known pressures all round make a smooth defect harmless, so only the smallest boxes count. */
  bool enclosed;
  bool blocks; /* whether a defect stands for as many points as its weight */
} tp_defect_field;

/* Fills `defects` [node_count], which start as zeros.
 * `gradients` [node_count][3] are those of the trapezoid rule, or NULL. */
void tp_defects_on_network(const tp_network *network, const double *weights,
                           const double *increments, const double *gradients,
                           const double *pressure, tp_defect *defects);

static inline tp_defect_field tp_defects_on_cloud(const tp_cloud *cloud, const tp_defect *defects) {
  return (tp_defect_field){.dimension = cloud->frame.dimension,
                           .count = cloud->node_count,
                           .points = cloud->points,
                           .tree = cloud->tree,
                           .defects = defects};
}

/* Mean squares of the pressure's error. */
typedef struct {
  double from_defects, from_scatter, from_bending;
} tp_error_parts;

tp_status tp_defects_assess(tp_context *context, const tp_defect_field *field,
                            tp_error_parts *parts);

/* What `from_defects` lacks if each point stands for a block `width` points wide, given the sum of
 * the squared misses on the links that start at a point. */
double tp_defects_within_blocks(int dimension, double width, double square_miss);

/* What tp_defects_draw needs: the differences between the halves of each box. NULL if memory ran
 * out. `field` must have a tree. */
float *tp_defects_split(tp_arena *arena, const tp_defect_field *field);
/* Fills `errors` [count][3] with plausible error number `draw` of the gradient, up to 63. */
void tp_defects_draw(const tp_defect_field *field, const float *splits, int draw, double *errors);

#endif
