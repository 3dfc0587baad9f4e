#include "grid/uncertainty.h"

#include <string.h>

#include "base/vector.h"

#include "grid/derivatives.h"
#include "grid/momentum.h"
#include "grid/smoothing.h"
#include "grid/trust.h"

/* The estimate itself is then uncertain by an eighth. */
enum { REALISATIONS = 32, ASSESSED_REALISATIONS = 4 };

typedef struct {
  const tp_domain *domain;
  tp_integration *integration;
  tp_level *level;
  const tp_field_options *options;
  const tp_field_result *result;
  tp_measurements measured;
  double *perturbed[TP_MEASURED_COUNT], *present;
  double *gradient_errors, *pressure_errors;
  tp_kdtree *tree;         /* of the samples */
  tp_defect_field defects; /* of the result */
  double noise_defects;    /* the squared error that those of the noise alone suggest */
} job;

/* Integrates the gradient errors and adds `share` of the squared result to the variances. */
static tp_status add_variance(tp_context *context, const job *work, double share) {
  for (size_t i = 0; i < 3 * work->domain->count; i++) {
    double *error = work->gradient_errors + i;
    *error = !isfinite(work->result->gradients[i]) ? NAN : isfinite(*error) ? *error : 0;
  }
  tp_solver_options solver = tp_solver_options_default();
  solver.tolerance = 1e-3;
  TP_TRY(tp_integration_solve(context, work->integration, &solver, work->gradient_errors, NULL,
                              work->pressure_errors));
  tp_level_remove(work->level, work->pressure_errors);
  for (size_t sample = 0; sample < work->domain->count; sample++) {
    work->result->uncertainty[sample] += share * pow(work->pressure_errors[sample], 2);
  }
  return TP_OK;
}

static tp_status perturb(tp_context *context, const job *work, int field, uint64_t seed) {
  const int components = tp_measured_components(field);
  const size_t count = work->domain->count * components;
  const double *original = work->measured.fields[field], width = work->options->cleaning.smoothing;
  double *values = work->perturbed[field];
  TP_TRY(tp_noise_draw(context, work->domain, components, work->measured.overlap, seed, values));
  for (size_t first = 0; first < count; first += components) {
    for (int c = 0; c < components; c++) {
      values[first + c] *= isfinite(original[first + c]) ? work->measured.noises[field][c] : NAN;
    }
  }
  if (width > 0 && tp_is_cleaned(field)) {
    TP_TRY(tp_smooth(context, &work->measured.rim.inner, width, values));
  }
  for (size_t i = 0; i < count; i++) {
    values[i] += original[i];
  }
  return TP_OK;
}

/* The present velocity, with what the filters pass of the frames' perturbations. */
static tp_status perturb_present(tp_context *context, const job *work, tp_measurements *noisy) {
  const tp_measurements *measured = &work->measured;
  const int current = measured->frames.current;
  if (measured->present == measured->fields[current]) {
    noisy->present = noisy->fields[current];
    return TP_OK;
  }
  double weights[TP_MOST_FRAMES];
  tp_frames_weights(&measured->frames, 0, weights);
  for (size_t i = 0; i < 3 * work->domain->count; i++) {
    work->present[i] = 0;
    for (int frame = 0; frame < measured->frames.count; frame++) {
      const double change = noisy->fields[frame][i] - measured->fields[frame][i];
      work->present[i] += isfinite(change) ? weights[frame] * change : 0;
    }
  }
  TP_TRY(tp_denoiser_apply(context, &measured->rim.inner, &measured->denoiser, work->present));
  for (size_t i = 0; i < 3 * work->domain->count; i++) {
    work->present[i] += measured->present[i];
  }
  noisy->present = work->present;
  return TP_OK;
}

static tp_status assess_realisation(tp_context *context, job *work) {
  tp_arena arena = {0};
  const tp_field_result errors = {.pressure = work->pressure_errors,
                                  .gradients = work->gradient_errors};
  tp_defect_field field;
  tp_error_parts parts = {0};
  tp_status status = tp_field_defects(context, &arena, work->domain, &errors, &field);
  field.tree = work->tree;
  field.enclosed = work->measured.enclosed;
  status = status == TP_OK ? tp_defects_assess(context, &field, &parts) : status;
  work->noise_defects += parts.from_defects / ASSESSED_REALISATIONS;
  tp_arena_release(&arena);
  return status;
}

static tp_status add_realisation(tp_context *context, job *work, int number) {
  tp_measurements noisy = work->measured;
  for (int field = 0; field < TP_MEASURED_COUNT; field++) {
    if (noisy.fields[field]) {
      TP_TRY(perturb(context, work, field, (uint64_t)number * TP_MEASURED_COUNT + field));
      tp_measurements_set(&noisy, field, work->perturbed[field]);
    }
  }
  TP_TRY(perturb_present(context, work, &noisy));
  TP_TRY(
      tp_momentum_gradients(context, work->domain, &noisy, work->options, work->gradient_errors));
  for (size_t i = 0; i < 3 * work->domain->count; i++) {
    work->gradient_errors[i] -= work->result->gradients[i];
  }
  TP_TRY(add_variance(context, work, 1.0 / REALISATIONS));
  return number < ASSESSED_REALISATIONS ? assess_realisation(context, work) : TP_OK;
}

/* Adds the errors behind the defects that noise does not explain, within their scatter. */
static tp_status cover_defects(tp_context *context, tp_arena *arena, const job *work) {
  const double margin = 1.3;
  tp_error_parts parts;
  TP_TRY(tp_defects_assess(context, &work->defects, &parts));
  const double share = 1 - margin * work->noise_defects / parts.from_defects;
  if (!(share > 0)) {
    return TP_OK;
  }
  const float *splits = tp_defects_split(arena, &work->defects);
  TP_TRY(splits ? TP_OK : TP_OUT_OF_MEMORY(context));
  for (int draw = 0; draw < REALISATIONS; draw++) {
    tp_defects_draw(&work->defects, splits, draw, work->gradient_errors);
    TP_TRY(add_variance(context, work, share / REALISATIONS));
  }
  return TP_OK;
}

/* The trapezoid rule overstates a link's mean gradient by h² f'' / 12. Sums over the links give
 * the second differences; a fitted slope takes the linear part out of lopsided ones. */
static void find_quadrature_errors(const void *shared, const tp_derivative_run *d) {
  const job *work = shared;
  const tp_domain *domain = work->domain;
  for (size_t i = 0, sample = d->first; i < d->count; i++, sample++) {
    tp_index room[6];
    size_t count = 0, used = 0;
    const tp_index *links = tp_domain_links(domain, sample, room, &count);
    const double *own = work->result->gradients + 3 * sample;
    double here[3], sum[3] = {0};
    tp_domain_position(domain, sample, here);
    for (size_t k = 0; k < count; k++) {
      const double *other = work->result->gradients + 3 * (size_t)links[k];
      if (!tp_is_finite(other)) {
        continue;
      }
      double link[3], bend[3];
      tp_domain_position(domain, (size_t)links[k], link);
      tp_subtract(link, here, link);
      tp_subtract(other, own, bend);
      for (int a = 0; a < 3; a++) {
        tp_add_scaled(bend, -tp_dot(link, domain->axes[a]), d->slopes[a] + 3 * i, bend);
      }
      tp_add_scaled(sum, tp_dot(bend, link) / tp_dot(link, link), link, sum);
      used++;
    }
    tp_scale(domain->dimension / (6.0 * (double)used), sum, work->gradient_errors + 3 * sample);
  }
}

static tp_status choose_noise(tp_context *context, job *work) {
  tp_measurements *measured = &work->measured;
  const int primary = tp_primary_field(measured);
  const double given = work->options->noise;
  for (int field = 0; field < TP_MEASURED_COUNT; field++) {
    const bool alike =
        field == primary || (field < TP_FIELD_MOST_FRAMES && primary < TP_FIELD_MOST_FRAMES);
    for (int c = 0; c < tp_measured_components(field); c++) {
      double *noise = &measured->noises[field][c];
      *noise = given > 0 && alike ? given : field != primary && isnan(*noise) ? 0 : *noise;
    }
  }
  const double *noises = measured->noises[primary];
  if (!tp_is_finite(noises)) {
    return TP_FAIL(context, TP_ERROR_INPUT,
                   "There are too few samples to estimate their noise. Set Noise Level.");
  }
  const int measured_count = (noises[0] > 0) + (noises[1] > 0) + (noises[2] > 0);
  tp_note_number(context, "NoiseLevel", tp_norm(noises) / sqrt(fmax(1, measured_count)));
  return TP_OK;
}

static tp_status estimate(tp_context *context, tp_context *quiet, tp_arena *arena, job *work) {
  const tp_domain *domain = work->domain;
  TP_TRY(choose_noise(context, work));
  work->gradient_errors = TP_NEW(arena, double, 3 * domain->count);
  work->present = TP_NEW(arena, double, work->measured.present ? 3 * domain->count : 0);
  work->pressure_errors = TP_NEW(arena, double, domain->count);
  for (int field = 0; field < TP_MEASURED_COUNT; field++) {
    if (work->measured.fields[field]) {
      work->perturbed[field] = TP_NEW(arena, double, tp_measured_components(field) * domain->count);
    }
  }
  if (arena->failed || !quiet) {
    return TP_OUT_OF_MEMORY(context);
  }
  tp_context_set_threads(quiet, tp_threads(context));
  double *uncertainty = work->result->uncertainty;
  memset(uncertainty, 0, domain->count * sizeof(double));
  TP_TRY(tp_field_defects(context, arena, domain, work->result, &work->defects));
  TP_TRY(tp_kdtree_create(context, domain->count, work->defects.points, &work->tree));
  work->defects.tree = work->tree;
  work->defects.enclosed = work->measured.enclosed;
  tp_status status = TP_OK;
  for (int number = 0; status == TP_OK && number < REALISATIONS; number++) {
    TP_TRY(tp_progress(context, (double)number / REALISATIONS));
    status = add_realisation(quiet, work, number);
  }
  status = status == TP_OK ? cover_defects(quiet, arena, work) : status;
  tp_domain narrowed;
  TP_TRY(tp_domain_narrow(context, arena, domain, work->result->gradients, 3, &narrowed));
  TP_TRY(tp_differentiate(context, &narrowed, work->result->gradients, 3, find_quadrature_errors,
                          work));
  status = status == TP_OK ? add_variance(quiet, work, 1) : status;
  for (size_t sample = 0; sample < domain->count; sample++) {
    uncertainty[sample] = sqrt(uncertainty[sample]);
  }
  return status == TP_OK ? TP_OK : TP_FAIL(context, status, "%s", tp_context_error(quiet));
}

tp_status tp_field_uncertainty(tp_context *context, tp_integration *integration, tp_level *level,
                               const tp_measurements *measured, const tp_field_options *options,
                               const tp_field_result *result) {
  job work = {.domain = integration->domain,
              .integration = integration,
              .level = level,
              .options = options,
              .result = result,
              .measured = *measured};
  tp_arena arena = {0};
  /* The repeated solves must not replace the notes of the real one. */
  tp_context *quiet = tp_context_create();
  const tp_status status = estimate(context, quiet, &arena, &work);
  tp_kdtree_destroy(work.tree);
  tp_context_destroy(quiet);
  tp_arena_release(&arena);
  return status;
}
