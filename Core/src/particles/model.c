/* The choice of a model by marginal likelihood. The search moves on a fixed grid of unit-free
 * settings, so that rounding errors cannot change where it ends. */
#include <string.h>

#include "base/parallel.h"
#include "base/vector.h"
#include "particles/regression.h"

enum { MOST_CANDIDATES = 1024, SAMPLE_SIZE = 24, MOST_MEMBERS = 64, MOST_TRIALS = 100 };
enum { NOISE, LENGTH, ORDER, UNIFORMITY, DIVERGENCE_NOISE, KIND, SETTING_COUNT };

typedef struct {
  int at[SETTING_COUNT];
} setting;

typedef struct {
  setting setting;
  double misfit;
} trial;

typedef struct {
  tp_context *context;
  const tp_patches *patches;
  const tp_process_data *observations;
  tp_process_fit *fits;
  tp_process_model model;
  setting low, high;
  size_t sample_count;
  tp_node_patch samples[SAMPLE_SIZE];
  double misfits[SAMPLE_SIZE];
  int trial_count;
  trial trials[MOST_TRIALS];
} search;

static void apply(search *s, setting to) {
  static const int orders[] = {2, 3, 4, 6, 10};
  s->model.noise = pow(2, to.at[NOISE]);
  s->model.length = s->model.typical_radius * pow(2, to.at[LENGTH] / 4.0);
  s->model.order = orders[to.at[ORDER]];
  s->model.noise_uniformity = to.at[UNIFORMITY] / 2.0;
  s->model.divergence_noise = s->observations->divergences ? pow(2, to.at[DIVERGENCE_NOISE]) : 0;
  s->model.kind = (tp_process_kind)to.at[KIND];
}

/* Draws patches in proportion to the error that each may cause, which grows with its scatter and
 * its size: a flow's few busy places matter more than its calm surroundings. */
static void draw_samples(search *s) {
  const tp_patches *patches = s->patches;
  const size_t count = patches->count < MOST_CANDIDATES ? patches->count : MOST_CANDIDATES;
  double importance[MOST_CANDIDATES], total = 0, log_radius = 0, log_scatter = 0;
  tp_node_patch candidates[MOST_CANDIDATES];
  for (size_t i = 0; i < count; i++) {
    candidates[i] = tp_patches_at(patches, i * patches->count / count);
    candidates[i].count = candidates[i].count < MOST_MEMBERS ? candidates[i].count : MOST_MEMBERS;
    tp_regression_load(s->fits, patches->cloud, candidates[i], s->observations, &s->model);
    const double radius = s->fits->basis.radius, scatter = s->fits->scatter;
    importance[i] = 0;
    if (s->fits->observed > s->fits->basis.terms && scatter > 1e-14 * s->fits->spread) {
      importance[i] = sqrt(scatter) * pow(radius / patches->cloud->spacing, 1.5);
      total += importance[i];
      log_radius += importance[i] * log(radius);
      log_scatter += importance[i] * log(scatter);
    }
  }
  if (!(total > 0)) {
    return;
  }
  s->model.typical_radius = exp(log_radius / total);
  s->model.typical_scatter = exp(log_scatter / total);
  double due = 0.4321;
  for (size_t i = 0; i < count && s->sample_count < SAMPLE_SIZE; i++) {
    due += SAMPLE_SIZE * importance[i] / total;
    if (due >= 1) {
      s->samples[s->sample_count++] = candidates[i];
      due -= floor(due);
    }
  }
}

static bool fit_samples(void *shared, int thread, size_t first, size_t end) {
  search *s = shared;
  tp_process_fit *fit = s->fits + thread;
  for (size_t i = first; i < end; i++) {
    const bool fitted =
        tp_regression_fit(fit, s->patches->cloud, s->samples[i], s->observations, &s->model);
    s->misfits[i] = fitted ? fit->misfit : INFINITY;
  }
  return true;
}

/* Fills in the misfit of `t`: infinite if it is out of range. */
static tp_status judge(search *s, trial *t) {
  t->misfit = INFINITY;
  for (int k = 0; k < SETTING_COUNT; k++) {
    if (t->setting.at[k] < s->low.at[k] || t->setting.at[k] > s->high.at[k]) {
      return TP_OK;
    }
  }
  for (int i = 0; i < s->trial_count; i++) {
    if (memcmp(&t->setting, &s->trials[i].setting, sizeof t->setting) == 0) {
      *t = s->trials[i];
      return TP_OK;
    }
  }
  if (s->trial_count == MOST_TRIALS) {
    return TP_OK;
  }
  apply(s, t->setting);
  TP_TRY(tp_parallel_for(s->context, s->sample_count, 1, fit_samples, s));
  t->misfit = 0;
  for (size_t i = 0; i < s->sample_count; i++) {
    t->misfit += s->misfits[i];
  }
  s->trials[s->trial_count++] = *t;
  return tp_progress(s->context, (double)s->trial_count / MOST_TRIALS);
}

/* A gain of less than one in the logarithm of the likelihood is chance. */
static bool adopt(trial *best, trial other) {
  const bool better = other.misfit < best->misfit - 1;
  *best = better ? other : *best;
  return better;
}

/* Steps along one setting, up or down, for as long as that helps. */
static tp_status walk(search *s, int which, int step, trial *best) {
  for (int sign = 1; sign >= -1; sign -= 2) {
    trial next;
    do {
      next = *best;
      next.setting.at[which] += sign * step;
      TP_TRY(judge(s, &next));
    } while (adopt(best, next));
  }
  return TP_OK;
}

/* A smoother process describes the same data with a shorter length and more noise, so each order
 * gets its own before it is judged. */
static tp_status walk_orders(search *s, trial *best) {
  const int start = best->setting.at[ORDER];
  for (int sign = 1; sign >= -1 && best->setting.at[ORDER] == start; sign -= 2) {
    trial next;
    do {
      next = *best;
      next.setting.at[ORDER] += sign;
      next.setting.at[LENGTH] -= next.setting.at[LENGTH] > 6 && sign > 0 ? 4 : sign;
      next.setting.at[LENGTH] -= next.setting.at[LENGTH] > s->high.at[LENGTH];
      TP_TRY(judge(s, &next));
      TP_TRY(walk(s, LENGTH, 2, &next));
      TP_TRY(walk(s, NOISE, 2, &next));
    } while (adopt(best, next));
  }
  return TP_OK;
}

static tp_status descend(search *s, trial *best) {
  TP_TRY(judge(s, best));
  for (double before = INFINITY; best->misfit < before;) {
    before = best->misfit;
    TP_TRY(walk(s, NOISE, 3, best));
    TP_TRY(walk(s, DIVERGENCE_NOISE, 3, best));
    TP_TRY(walk(s, LENGTH, 3, best));
    TP_TRY(walk(s, KIND, 1, best));
    TP_TRY(walk(s, UNIFORMITY, 1, best));
  }
  TP_TRY(walk(s, LENGTH, 1, best));
  TP_TRY(walk(s, NOISE, 1, best));
  TP_TRY(walk_orders(s, best));
  TP_TRY(walk(s, LENGTH, 1, best));
  return walk(s, UNIFORMITY, 1, best);
}

tp_status tp_model_choose(tp_context *context, const tp_patches *patches,
                          const tp_process_data *observations, tp_process_kind kind,
                          tp_process_model *model) {
  tp_arena arena = {0};
  const bool potential = kind == TP_CURL_FREE;
  const int divergence_range = observations->divergences ? 6 : 0;
  /* Second derivatives of a velocity need one more order than the gradient of a potential. */
  search s = {.context = context,
              .patches = patches,
              .observations = observations,
              .fits = tp_regressions_create(context, &arena, patches->size),
              .model = {.typical_radius = patches->cloud->spacing},
              .low = {{-22, -8, !potential, 0, -divergence_range, (int)kind}},
              .high = {{8, 14, 4, 2, divergence_range, potential ? (int)kind : TP_UNCONSTRAINED}}};
  trial best = {.setting = {{-4, 2, 2, 1, 0, (int)kind}}};
  tp_status status = arena.failed ? TP_OUT_OF_MEMORY(context) : TP_OK;
  if (status == TP_OK) {
    apply(&s, best.setting);
    draw_samples(&s);
    status = descend(&s, &best);
    apply(&s, best.setting);
    *model = s.model;
    if (s.sample_count == 0 || best.setting.at[DIVERGENCE_NOISE] == divergence_range) {
      model->divergence_noise = 0;
    }
    model->noise = s.sample_count > 0 ? model->noise : pow(2, s.low.at[NOISE]);
  }
  tp_arena_release(&arena);
  return status;
}
