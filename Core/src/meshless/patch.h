/* One patch of the partition of unity: a ridge regression on the sites within a ball. */
#ifndef TP_MESHLESS_PATCH_H
#define TP_MESHLESS_PATCH_H

#include "local/neighbours.h"
#include "meshless/polynomials.h"

/* A point on the boundary, and what is imposed there. */
typedef struct {
  double point[3];
  double normal[3];     /* unit, or zero */
  double value[3];      /* the velocity, or NaN */
  double derivative[3]; /* the velocity's derivative along the normal, or NaN */
  double weight;        /* as for the data; infinite enforces it, 0 or NaN drops it */
  bool on_wall;
} tp_constraint;

typedef struct {
  size_t count;
  tp_constraint *list;
  tp_kdtree *tree;
} tp_constraints;

typedef struct {
  const tp_sites *sites;
  const double *values;  /* [count][3]; NaN where nothing was measured */
  const double *weights; /* [count][3]: inverse variances up to a factor; 0 leaves a site out */
  const tp_constraints *constraints; /* or NULL */
} tp_observations;

/* The ridge penalty on a mode of degree n is exp(level + slope · n) per site. */
typedef struct {
  double level, slope;
} tp_ridge;

typedef struct {
  double centre[3], viewpoint[3], radius;
  tp_index group;
  bool meets_wall;
  tp_ridge ridge;       /* a guess before the fit, and the most likely after it */
  double saturation;    /* the fraction of the modes that the data determine */
  double truncation;    /* that fraction in the highest degree alone */
  double leverage;      /* the determined modes per observation */
  double *coefficients; /* [monomial_count][TP_LANES], in units of the radius */
} tp_patch;

/* Centres a patch on `site`, with a radius that holds about `size` of the sites in use. */
tp_patch tp_patch_place(const tp_observations *data, tp_index site, size_t size);
/* Whether the patch may speak for a place, whatever its distance. */
bool tp_patch_sees(const tp_patch *patch, const tp_walls *walls, const double *viewpoint,
                   tp_index group);

/* Scratch space for one thread; NULL if memory ran out. */
typedef struct tp_patch_fitter tp_patch_fitter;
tp_patch_fitter *tp_patch_fitter_create(tp_arena *arena, const tp_space *space);

void tp_patch_fit(tp_patch_fitter *fitter, const tp_observations *data, tp_patch *patch);
/* The weighted mean square of the leave-one-out errors within `radius` of the last patch's centre.
 */
double tp_patch_validate(tp_patch_fitter *fitter, double radius);

#endif
