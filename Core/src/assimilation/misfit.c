#include "assimilation/misfit.h"

#include <string.h>

#include "base/order.h"
#include "base/vector.h"

enum { LANES = sizeof(tp_lanes) / sizeof(double) };
/* In steps: a frame this close to a level counts as on it. */
static const double LEVEL_TOLERANCE = 1e-6;

static int first_level(const tp_misfit *m, const tp_path *path) {
  const double time = m->paths->times[m->paths->frames[path->first]];
  return (int)tp_min(time / m->step + LEVEL_TOLERANCE, m->step_count - 1);
}

static int last_level(const tp_misfit *m, const tp_path *path) {
  const double time = m->paths->times[m->paths->frames[path->first + path->count - 1]];
  return (int)tp_max(ceil(time / m->step - LEVEL_TOLERANCE), first_level(m, path) + 1);
}

/* Samples in the order of memory keep the grid's rows in the cache. */
static bool place_samples(tp_misfit *m, int level, tp_grid_sample *unsorted, tp_keyed_row *order) {
  size_t count = 0;
  for (size_t i = 0; i < m->paths->count; i++) {
    const tp_path *path = &m->paths->paths[i];
    const int first = first_level(m, path);
    if (level >= first && level <= last_level(m, path)) {
      double position[3];
      tp_path_position(m->paths, path, level * m->step, m->step, position);
      unsorted[count] =
          tp_sample_at(m->box, position, (tp_index)(m->first_slot[i] + level - first));
      order[count] = (tp_keyed_row){(int64_t)unsorted[count].corner, (tp_index)count};
      count++;
    }
  }
  m->first_sample[level + 1] = m->first_sample[level] + count;
  if (!tp_order_rows(count, order)) {
    return false;
  }
  for (size_t i = 0; i < count; i++) {
    m->samples[m->first_sample[level] + i] = unsorted[order[i].row];
  }
  return true;
}

bool tp_misfit_init(tp_misfit *misfit, tp_arena *arena, const tp_paths *paths,
                    const tp_fourier *box, int step_count) {
  *misfit = (tp_misfit){.paths = paths,
                        .box = box,
                        .step_count = step_count,
                        .step = paths->times[paths->frame_count - 1] / step_count,
                        .first_slot = TP_NEW(arena, size_t, paths->count + 1),
                        .first_sample = TP_NEW(arena, size_t, step_count + 2),
                        .costs = TP_NEW(arena, double, paths->count)};
  size_t slots = 0;
  for (size_t i = 0; !arena->failed && i < paths->count; i++) {
    slots += last_level(misfit, &paths->paths[i]) - first_level(misfit, &paths->paths[i]) + 1;
    misfit->first_slot[i + 1] = slots;
  }
  misfit->samples = TP_NEW(arena, tp_grid_sample, slots);
  misfit->velocities = TP_NEW(arena, tp_lanes, slots);
  tp_grid_sample *unsorted = TP_NEW(arena, tp_grid_sample, paths->count);
  tp_keyed_row *order = TP_NEW(arena, tp_keyed_row, paths->count);
  bool placed = !arena->failed && slots <= INT32_MAX;
  for (int level = 0; placed && level <= step_count; level++) {
    placed = place_samples(misfit, level, unsorted, order);
  }
  tp_arena_free(arena, unsorted);
  tp_arena_free(arena, order);
  return placed;
}

void tp_misfit_sample(const tp_misfit *misfit, int level, const float *velocity) {
  const size_t first = misfit->first_sample[level];
  tp_sample_fields(misfit->box, misfit->box->dimension, velocity,
                   misfit->first_sample[level + 1] - first, misfit->samples + first, LANES,
                   (double *)misfit->velocities);
}

void tp_misfit_spread(const tp_misfit *misfit, int level, float *gradient) {
  const size_t first = misfit->first_sample[level];
  tp_sample_spread(misfit->box, misfit->first_sample[level + 1] - first, misfit->samples + first,
                   LANES, (const double *)misfit->velocities, gradient);
}

/* The integral, over a part of one step, of the polynomial through the velocities at up to four
 * levels around it. */
typedef struct {
  int first, count;
  double weights[4];
} quadrature;

static inline quadrature integrate(int level, double from, double to, int levels, double step) {
  /* Antiderivatives of the Lagrange polynomials on 0, 1, ...: the factors of t, t², t³ and t⁴. */
  static const double factors[3][4][4] = {
      {{1, -1 / 2.0}, {0, 1 / 2.0}},
      {{1, -3 / 4.0, 1 / 6.0}, {0, 1, -1 / 3.0}, {0, -1 / 4.0, 1 / 6.0}},
      {{1, -11 / 12.0, 1 / 3.0, -1 / 24.0},
       {0, 3 / 2.0, -5 / 6.0, 1 / 8.0},
       {0, -3 / 4.0, 2 / 3.0, -1 / 8.0},
       {0, 1 / 6.0, -1 / 6.0, 1 / 24.0}}};
  quadrature q = {.count = levels < 4 ? levels : 4};
  q.first = level - 1 < levels - q.count ? level - 1 : levels - q.count;
  q.first = q.first > 0 ? q.first : 0;
  const double a = from - q.first, b = to - q.first;
  const double powers[4] = {b - a, b * b - a * a, b * b * b - a * a * a,
                            b * b * b * b - a * a * a * a};
  for (int j = 0; j < 4; j++) {
    const double *f = factors[q.count - 2][j];
    q.weights[j] =
        step * (f[0] * powers[0] + f[1] * powers[1] + f[2] * powers[2] + f[3] * powers[3]);
  }
  return q;
}

/* A path's displacement is a sum of terms, each of which counts for all later sightings. */
typedef struct {
  int count;
  struct {
    quadrature rule;
    int sighting; /* the first that it counts for */
  } terms[TP_MOST_STEPS + TP_MOST_WINDOW_FRAMES];
} displacement;

static inline void plan_displacement(const tp_misfit *m, size_t index, displacement *plan) {
  const tp_path *path = &m->paths->paths[index];
  const int first = first_level(m, path),
            levels = (int)(m->first_slot[index + 1] - m->first_slot[index]);
  double at = m->paths->times[m->paths->frames[path->first]] / m->step - first;
  int level = 0;
  plan->count = 0;
  for (int i = 1; i < path->count; i++) {
    const double end = m->paths->times[m->paths->frames[path->first + i]] / m->step - first;
    for (bool more = true; more; level += more) {
      more = end > level + 1 && level + 2 < levels;
      const double to = more ? level + 1 : end;
      plan->terms[plan->count].rule = integrate(level, at, to, levels, m->step);
      plan->terms[plan->count++].sighting = i;
      at = to;
    }
  }
}

static inline void find_residuals(const tp_misfit *m, size_t index, const displacement *plan,
                                  tp_lanes *residuals) {
  const tp_paths *paths = m->paths;
  const tp_path *path = &paths->paths[index];
  const tp_lanes *velocities = m->velocities + m->first_slot[index];
  const tp_lanes drift = {paths->drift[0], paths->drift[1], paths->drift[2]};
  const double start = paths->times[paths->frames[path->first]];
  tp_lanes model = paths->positions[path->first];
  residuals[0] = (tp_lanes){0};
  for (int term = 0; term < plan->count; term++) {
    const quadrature *rule = &plan->terms[term].rule;
    for (int j = 0; j < rule->count; j++) {
      model += rule->weights[j] * velocities[rule->first + j];
    }
    const int i = plan->terms[term].sighting;
    residuals[i] = paths->positions[path->first + i] - model -
                   drift * (paths->times[paths->frames[path->first + i]] - start);
  }
}

void tp_misfit_residuals(const tp_misfit *misfit, tp_lanes *residuals) {
#pragma omp parallel for num_threads(misfit->box->threads)
  for (size_t i = 0; i < misfit->paths->count; i++) {
    displacement plan;
    plan_displacement(misfit, i, &plan);
    find_residuals(misfit, i, &plan, residuals + misfit->paths->paths[i].first);
  }
}

TP_VECTORIZED static double cost_of_path(const tp_misfit *m, size_t index,
                                         const tp_error_model *errors, const tp_lanes *offsets,
                                         bool with_held_out) {
  const tp_path *path = &m->paths->paths[index];
  tp_lanes *slots = m->velocities + m->first_slot[index];
  const size_t size = (m->first_slot[index + 1] - m->first_slot[index]) * sizeof *slots;
  if (path->role == TP_PATH_HELD_OUT && !with_held_out) {
    memset(slots, 0, size);
    return 0;
  }
  displacement plan;
  tp_lanes residuals[TP_MOST_WINDOW_FRAMES], gradient[TP_MOST_WINDOW_FRAMES], later = {0};
  plan_displacement(m, index, &plan);
  find_residuals(m, index, &plan, residuals);
  for (int i = 0; offsets && i < path->count; i++) {
    residuals[i] += offsets[path->first + i];
  }
  const double tolerated = errors->tolerance * m->paths->dimension * (path->count - 1);
  const double excess =
      tp_path_chi_square(m->paths, path, errors, residuals, gradient, NULL) / tolerated;
  memset(slots, 0, size);
  for (int term = plan.count - 1, counted = path->count; term >= 0; term--) {
    if (plan.terms[term].sighting < counted) {
      later -= gradient[--counted] * (1 / (1 + excess));
    }
    const quadrature *rule = &plan.terms[term].rule;
    for (int j = 0; j < rule->count; j++) {
      slots[rule->first + j] += rule->weights[j] * later;
    }
  }
  return tolerated * log1p(excess) / 2;
}

double tp_misfit_cost(const tp_misfit *misfit, const tp_error_model *errors,
                      const tp_lanes *offsets, bool with_held_out) {
#pragma omp parallel for schedule(dynamic, 256) num_threads(misfit->box->threads)
  for (size_t i = 0; i < misfit->paths->count; i++) {
    misfit->costs[i] = cost_of_path(misfit, i, errors, offsets, with_held_out);
  }
  double sum = 0;
  for (size_t i = 0; i < misfit->paths->count; i++) {
    sum += misfit->costs[i];
  }
  return sum;
}
