#include "meshless/regression.h"

#include "base/parallel.h"
#include "base/statistics.h"
#include "base/vector.h"

enum { MOST_PASSES = 4, NEIGHBOURS = 16 };

/* The variance of component c is scales[c] · (floor + û_c² / mean û²), for the fitted value û; an
 * infinite floor stands for scales[c] alone. Tracking errors differ between axes, and correlation
 * errors grow with the displacement. */
typedef struct {
  double scales[3], floor;
} noise_model;

typedef struct {
  tp_context *context;
  tp_arena arena;
  const tp_sites *sites;
  double *values;
  const double *variances;
  double *stated; /* [count], or NULL: the variance, in units of the largest usual one nearby */
  const tp_regression_settings *settings;
  tp_regression *result;
  int components;
  double *fitted, *weights;          /* [count][3] */
  double *misfits;                   /* [count]: the length of the residual, or NaN */
  double *work;                      /* [count] */
  double mean_square, spread, noise; /* of one component: the fit, its variation, the residual */
  noise_model model;
} regression;

static bool in_use(const regression *r, size_t site) {
  return r->weights[3 * site] > 0 && isfinite(r->misfits[site]);
}

static bool evaluate_sites(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  regression *r = shared;
  for (size_t site = first; site < end; site++) {
    tp_jet jet;
    tp_partition_evaluate(r->result->partition, tp_site_place(r->sites, site), TP_BLEND_DERIVATIVES,
                          &jet);
    tp_copy(jet.value, r->fitted + 3 * site);
    r->misfits[site] = sqrt(tp_distance_squared(jet.value, r->values + 3 * site));
  }
  return true;
}

static tp_status fit(regression *r, const double *values) {
  const tp_observations data = {r->sites, values, r->weights, r->settings->constraints};
  tp_partition_destroy(r->result->partition);
  return tp_partition_create(r->context, &data, r->settings->kind, r->settings->size,
                             r->settings->seed, &r->result->partition);
}

static tp_status measure_residuals(regression *r) {
  TP_TRY(tp_parallel_for(r->context, r->sites->count, 256, evaluate_sites, r));
  double count = 0, mean[3] = {0}, squares = 0, misfits = 0;
  for (size_t site = 0; site < r->sites->count; site++) {
    if (in_use(r, site)) {
      count++;
      tp_add_scaled(mean, 1, r->fitted + 3 * site, mean);
      squares += tp_dot(r->fitted + 3 * site, r->fitted + 3 * site);
      misfits += r->misfits[site] * r->misfits[site];
    }
  }
  count = tp_max(count, 1);
  r->mean_square = squares / count / r->components;
  r->spread = sqrt(tp_max(r->mean_square - tp_dot(mean, mean) / count / count / r->components, 0));
  const double rounding = 1e-12 * sqrt(r->mean_square);
  r->noise = sqrt(misfits / count / r->components);
  r->noise = r->noise > rounding ? r->noise : 0;
  return TP_OK;
}

/* The model learns how the axes differ, so only a site's mean stated variance counts. */
static double mean_variance(const regression *r, size_t site) {
  double sum = 0;
  for (int c = 0; c < r->components; c++) {
    sum += r->variances[3 * site + c];
  }
  return sum / r->components;
}

/* Where all samples are less certain, as beside a wall, the flow is busy, and a patch that gave
 * them less weight would smooth it away. So only one far worse than its neighbours counts less. */
static bool compare_variances(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const regression *r = shared;
  for (size_t site = first; site < end; site++) {
    tp_index nearest[NEIGHBOURS];
    double others[NEIGHBOURS];
    const size_t found =
        tp_kdtree_nearest(r->sites->tree, r->sites->points + 3 * site, NEIGHBOURS, nearest, others);
    for (size_t i = 0; i < found; i++) {
      others[i] = mean_variance(r, (size_t)nearest[i]);
    }
    r->stated[site] = tp_max(mean_variance(r, site) / (30 * tp_quantile(others, found, 0.3)), 1);
  }
  return true;
}

static double variance_shape(const regression *r, size_t site, double floor, double fitted) {
  const double stated = r->stated ? r->stated[site] : 1;
  return stated * (isfinite(floor) ? floor + fitted * fitted / r->mean_square : 1);
}

/* A spurious vector misses the fit by far more than its neighbours do, and by enough to matter.
 * Where the fit merely cuts a corner, the miss is less than the field changes between them. */
static size_t reject_outliers(regression *r) {
  const double ratio = 5;
  size_t count = 0, rejected = 0;
  for (size_t site = 0; site < r->sites->count; site++) {
    if (in_use(r, site)) {
      r->work[count++] = r->misfits[site];
    }
  }
  const double least = tp_max(ratio * tp_median(r->work, count), 0.1 * r->spread);
  for (size_t site = 0; site < r->sites->count; site++) {
    /* A sample that is stated to be poor has little weight already, and is no surprise. */
    const double doubt = sqrt(variance_shape(r, site, INFINITY, 0));
    if (!in_use(r, site) || !(r->misfits[site] > doubt * least)) {
      continue;
    }
    tp_index nearest[NEIGHBOURS];
    double misfits[NEIGHBOURS];
    const size_t found = tp_kdtree_nearest(r->sites->tree, r->sites->points + 3 * site, NEIGHBOURS,
                                           nearest, misfits);
    size_t kept = 0;
    double change = 0;
    for (size_t i = 0; i < found; i++) {
      if (isfinite(r->misfits[nearest[i]])) {
        misfits[kept++] = r->misfits[nearest[i]];
        change += tp_distance_squared(r->fitted + 3 * nearest[i], r->fitted + 3 * site);
      }
    }
    if (r->misfits[site] >
        tp_max(ratio * tp_quantile(misfits, kept, 0.65), sqrt(change / (double)kept))) {
      tp_scale(0, r->weights + 3 * site, r->weights + 3 * site);
      rejected++;
    }
  }
  return rejected;
}

/* Scales `model` to the residuals, each component apart or all by one factor, and returns the
 * negative log-likelihood per observation. */
static double calibrate(const regression *r, noise_model *model, bool apart) {
  const size_t stride = 1 + r->sites->count / 20000;
  double count = 0, squares[3] = {0}, cost = 0;
  for (size_t site = 0; site < r->sites->count; site += stride) {
    if (in_use(r, site)) {
      double product = 1;
      for (int c = 0; c < r->components; c++) {
        const double fitted = r->fitted[3 * site + c], error = r->values[3 * site + c] - fitted;
        const double shape = variance_shape(r, site, model->floor, fitted);
        squares[c] += error * error / shape / model->scales[c];
        product *= shape;
      }
      cost += log(product);
      count++;
    }
  }
  const double common = (squares[0] + squares[1] + squares[2]) / r->components;
  for (int c = 0; c < r->components; c++) {
    const double factor = (apart ? tp_max(squares[c], 0.01 * common) : common) / count;
    model->scales[c] *= factor;
    cost += count * log(model->scales[c]) + squares[c] / factor;
  }
  return cost / (2 * count * r->components);
}

/* Returns whether a clearly better model was found. */
static bool learn_noise(regression *r) {
  static const double floors[] = {INFINITY, 2, 0.5, 0.125, 0.03, 0.008, 0.002};
  const double worthwhile = 0.05;
  if (!(r->noise > 0)) {
    return false;
  }
  double best = calibrate(r, &r->model, false) - worthwhile;
  bool improved = false;
  /* Residuals this small are what the basis misses, not noise. */
  for (size_t i = 0; r->noise > 2e-3 * r->spread && i < sizeof floors / sizeof *floors; i++) {
    noise_model model = {{1, 1, 1}, floors[i]};
    const double cost = calibrate(r, &model, true);
    if (cost < best) {
      best = cost;
      r->model = model;
      improved = true;
    }
  }
  for (size_t i = 0; i < 3 * r->sites->count; i++) {
    if (r->weights[i] > 0 && i % 3 < (size_t)r->components) {
      const double fitted = isfinite(r->fitted[i]) ? r->fitted[i] : r->values[i];
      r->weights[i] =
          1 / (r->model.scales[i % 3] * variance_shape(r, i / 3, r->model.floor, fitted));
    }
  }
  return improved;
}

/* A wall without slip counts for as much as the fit without it agrees with it nearby, so that a
 * layer which is only just resolved does not make the polynomials ring. */
static tp_status weigh_constraints(regression *r, bool *changed) {
  const tp_constraints *constraints = r->settings->constraints;
  double *squares = TP_NEW(&r->arena, double, constraints->count);
  if (!squares) {
    return TP_OUT_OF_MEMORY(r->context);
  }
  for (size_t i = 0; i < constraints->count; i++) {
    const tp_constraint *constraint = constraints->list + i;
    tp_index site;
    tp_kdtree_nearest(r->sites->tree, constraint->point, 1, &site, squares + i);
    tp_query_point place = tp_site_place(r->sites, site);
    place.point = constraint->point;
    tp_jet jet;
    tp_partition_evaluate(r->result->partition, place, TP_BLEND_DERIVATIVES, &jet);
    squares[i] =
        isnan(constraint->weight) ? tp_distance_squared(jet.value, constraint->value) : NAN;
  }

  for (size_t i = 0; i < constraints->count; i++) {
    tp_constraint *constraint = constraints->list + i;
    if (!isnan(constraint->weight)) {
      continue;
    }
    tp_index nearest[NEIGHBOURS];
    double distances[NEIGHBOURS], sum = 0, count = 0;
    const size_t found =
        tp_kdtree_nearest(constraints->tree, constraint->point, NEIGHBOURS, nearest, distances);
    for (size_t j = 0; j < found; j++) {
      if (isfinite(squares[nearest[j]])) {
        sum += squares[nearest[j]];
        count++;
      }
    }
    constraint->weight = count > 0 ? count * r->components / sum : 0;
    *changed = *changed || constraint->weight > 0;
  }
  return TP_OK;
}

/* Least squares wastes data whose noise is bounded, such as rounding. One Newton step towards the
 * least sum of a higher even power is a fit to the values made here, at the power that gives them
 * the least variance. */
static tp_status use_light_tails(regression *r) {
  enum { MOMENTS = 8 };
  double moments[MOMENTS] = {0}; /* sums of the even powers of the weighted residuals */
  for (size_t site = 0; site < r->sites->count; site++) {
    for (size_t i = 3 * site; in_use(r, site) && i < 3 * site + r->components; i++) {
      const double square = r->weights[i] * pow(r->values[i] - r->fitted[i], 2);
      double power = 1;
      for (int k = 0; k < MOMENTS; k++, power *= square) {
        moments[k] += power;
      }
    }
  }
  int best = 0;
  double least = 0.8 * moments[1] / moments[0], slope = 0;
  for (int k = 1; 2 * k + 1 < MOMENTS; k++) {
    const double mean_slope = (2 * k + 1) * moments[k] / moments[0];
    const double variance = moments[2 * k + 1] / moments[0] / (mean_slope * mean_slope);
    if (variance < least) {
      least = 0.9 * variance;
      slope = mean_slope;
      best = k;
    }
  }
  if (moments[0] < 500 || r->noise == 0 || best == 0) {
    return TP_OK;
  }
  double *working = TP_NEW(&r->arena, double, 3 * r->sites->count);
  if (!working) {
    return TP_OUT_OF_MEMORY(r->context);
  }
  for (size_t i = 0; i < 3 * r->sites->count; i++) {
    const double error = r->values[i] - r->fitted[i];
    const double step = error * pow(r->weights[i] * error * error, best) / slope;
    working[i] = in_use(r, i / 3) ? r->fitted[i] + step : r->values[i];
  }
  TP_TRY(fit(r, working));
  return measure_residuals(r);
}

static tp_status run(regression *r, double *residuals) {
  const size_t count = r->sites->count;
  r->fitted = TP_NEW(&r->arena, double, 3 * count);
  r->weights = TP_NEW(&r->arena, double, 3 * count);
  r->misfits = TP_NEW(&r->arena, double, count);
  r->work = TP_NEW(&r->arena, double, count);
  r->stated = r->variances ? TP_NEW(&r->arena, double, count) : NULL;
  if (r->arena.failed) {
    return TP_OUT_OF_MEMORY(r->context);
  }
  TP_TRY(tp_parallel_for(r->context, r->stated ? count : 0, 256, compare_variances, r));
  for (size_t i = 0; i < 3 * count; i++) {
    r->weights[i] = tp_is_finite(r->values + i / 3 * 3) / variance_shape(r, i / 3, INFINITY, 0);
  }
  TP_TRY(fit(r, r->values));
  if (!r->settings->noisy) {
    return TP_OK;
  }
  TP_TRY(measure_residuals(r));
  bool cleaned = false;
  for (int pass = 1; pass <= MOST_PASSES; pass++) {
    const bool may_reject =
        r->settings->reject_outliers && r->noise > 0 && !cleaned && pass < MOST_PASSES;
    const size_t rejected = may_reject ? reject_outliers(r) : 0;
    r->result->outlier_count += rejected;
    bool changed = learn_noise(r) || rejected > 0;
    if (!cleaned && rejected == 0 && r->settings->constraints) {
      TP_TRY(weigh_constraints(r, &changed));
    }
    cleaned = rejected == 0;
    if (!changed) {
      break;
    }
    TP_TRY(fit(r, r->values));
    TP_TRY(measure_residuals(r));
  }
  TP_TRY(use_light_tails(r));
  /* A fit absorbs part of the noise. */
  const double leverage = tp_partition_summarise(r->result->partition).leverage;
  const double inflation = 1 / sqrt(1 - tp_min(leverage, 0.9));
  r->result->noise = inflation * r->noise;
  for (size_t i = 0; residuals && i < 3 * count; i++) {
    residuals[i] = in_use(r, i / 3) ? inflation * (r->values[i] - r->fitted[i]) : 0;
  }
  for (size_t i = 0; i < 3 * count; i++) {
    r->values[i] = r->weights[i] > 0 ? r->values[i] : NAN;
  }
  return TP_OK;
}

tp_status tp_regress(tp_context *context, const tp_measured *measured,
                     const tp_regression_settings *settings, tp_regression *result) {
  *result = (tp_regression){0};
  regression r = {.context = context,
                  .sites = &measured->sites,
                  .values = measured->values,
                  .variances = measured->variances,
                  .settings = settings,
                  .result = result,
                  .components = settings->kind == TP_FIELD_SCALAR ? 1 : measured->sites.dimension,
                  .model = {{1, 1, 1}, INFINITY}};
  const tp_status status = run(&r, measured->residuals);
  tp_arena_release(&r.arena);
  return status;
}
