#include "grid/momentum.h"

#include <string.h>

#include "base/vector.h"
#include "grid/compressible.h"
#include "grid/derivatives.h"
#include "grid/fit.h"
#include "grid/temporal.h"
#include "physics/momentum.h"

typedef struct {
  const tp_domain *domain;
  const tp_measurements *measured;
  tp_fluid fluid;
  bool tracking;
  double *gradients; /* holds ∇p/ρ until each run is finished */
  bool last_pass;
  /* For a divergence: where row i and column j of the tensor are among its components. */
  const int (*entries)[3];
  int components;
  double *shear; /* [count][3][3]: -ν ∇u, where the Laplacian takes a second pass */
} job;

static void finish(const job *work, size_t first, size_t count) {
  const tp_domain *domain = work->domain;
  double *f = work->gradients + 3 * first;
  const bool derived = work->measured->source != TP_GRADIENT_GIVEN;
  const double factor = work->measured->present ? work->fluid.density : -work->fluid.density;
  for (size_t i = 0; derived && i < 3 * count; i++) {
    f[i] *= factor;
  }
  for (size_t i = 0; derived && domain->dimension == 2 && i < count; i++) {
    tp_add_scaled(f + 3 * i, -tp_dot(f + 3 * i, domain->axes[1]), domain->axes[1], f + 3 * i);
  }
  const bool complete = !memchr(domain->usable + first, false, count);
  for (size_t i = 0; !complete && i < count; i++) {
    if (!domain->usable[first + i]) {
      tp_scale(NAN, f + 3 * i, f + 3 * i);
    }
  }
}

/* The momentum equation on a run of samples, whose g is in `sums`. The jets take their value from
 * `carriers`, less any `mean`, and both that and their gradients are along the domain's axes. */
TP_VECTORIZED static void balance(const tp_domain *domain, const tp_derivative_run *d,
                                  tp_momentum_terms terms, const double *carriers,
                                  const double *mean, double *restrict sums) {
  double axes[3][3];
  memcpy(axes, domain->axes, sizeof axes);
  const double *first = d->slopes[0], *second = d->slopes[1], *third = d->slopes[2];
  for (size_t i = 0, at = 3 * d->first; i < 3 * d->count; i += 3, at += 3) {
    tp_jet jet;
    for (size_t k = 0; k < 3; k++) {
      jet.value[k] = tp_dot(carriers + at, axes[k]) - (mean ? tp_dot(mean + at, axes[k]) : 0);
      jet.gradient[k][0] = first[i + k];
      jet.gradient[k][1] = second[i + k];
      jet.gradient[k][2] = third[i + k];
      jet.laplacian[k] = d->laplacians[i + k];
    }
    tp_momentum_balance(&terms, &jet, sums + i, sums + i);
  }
}

static void track(const job *work, const tp_derivative_run *d, tp_momentum_terms terms,
                  double *sums) {
  terms.convective = false;
  for (size_t i = 0; i < d->count; i++) {
    double tracked[3];
    if (work->domain->usable[d->first + i] &&
        tp_tracked_acceleration(work->domain, work->measured, d->first + i, tracked)) {
      tp_jet jet = {0};
      tp_copy(d->laplacians + 3 * i, jet.laplacian);
      tp_momentum_balance(&terms, &jet, tracked, sums + 3 * i);
    }
  }
}

static void add_velocity_terms(const void *shared, const tp_derivative_run *d) {
  const job *work = shared;
  const tp_measurements *measured = work->measured;
  const double viscosity = work->fluid.kinematic_viscosity;
  double *sums = work->gradients + 3 * d->first;
  tp_momentum_terms terms = {.viscosity = work->shear ? 0 : viscosity,
                             .convective = measured->source != TP_GRADIENT_ACCELERATION};
  for (int a = 0; a < 3; a++) {
    terms.frame_velocity[a] = tp_dot(measured->convection_velocity, work->domain->axes[a]);
  }
  if (!terms.convective) {
    memcpy(sums, measured->fields[TP_MEASURED_ACCELERATION] + 3 * d->first,
           3 * d->count * sizeof(double));
  } else if (measured->source == TP_GRADIENT_TIME_RESOLVED_VELOCITY) {
    tp_frames_apply(&measured->frames, 1, d->first, d->count, sums);
  } else {
    memset(sums, 0, 3 * d->count * sizeof(double));
  }
  /* Taylor's hypothesis: ∂u/∂t = -(U·∇)(u - U). The part in ∇U has a pass of its own. */
  balance(work->domain, d, terms, measured->present, measured->fields[TP_MEASURED_MEAN_VELOCITY],
          sums);
  if (work->tracking) {
    track(work, d, terms, sums);
  }
  for (size_t i = 0; work->shear && i < 3 * d->count; i++) {
    double *row = work->shear + 3 * (3 * d->first + i);
    for (int a = 0; a < 3; a++) {
      tp_add_scaled(row, -viscosity * d->slopes[a][i], work->domain->axes[a], row);
    }
  }
  if (work->last_pass) {
    finish(work, d->first, d->count);
  }
}

static void add_mean_convection(const void *shared, const tp_derivative_run *d) {
  const job *work = shared;
  double *sums = work->gradients + 3 * d->first;
  for (size_t i = 0; i < 3 * d->count; i++) {
    sums[i] = -sums[i];
  }
  balance(work->domain, d, (tp_momentum_terms){.convective = true},
          work->measured->fields[TP_MEASURED_MEAN_VELOCITY], NULL, sums);
}

static void add_divergence(const void *shared, const tp_derivative_run *d) {
  const job *work = shared;
  for (size_t i = 0; i < 3 * d->count; i++) {
    const size_t tensor = i / 3 * work->components;
    for (int a = 0; a < 3; a++) {
      for (int j = 0; j < 3; j++) {
        work->gradients[3 * d->first + i] -=
            work->domain->axes[a][j] * d->slopes[a][tensor + work->entries[i % 3][j]];
      }
    }
  }
}

/* A sample without a velocity gradient must not spoil its neighbours' second derivatives. */
static tp_status add_shear(tp_context *context, tp_arena *arena, job *work) {
  static const int full[3][3] = {{0, 1, 2}, {3, 4, 5}, {6, 7, 8}};
  tp_domain narrowed;
  TP_TRY(tp_domain_narrow(context, arena, work->domain, work->shear, 9, &narrowed));
  work->entries = full;
  work->components = 9;
  return tp_differentiate(context, &narrowed, work->shear, 9, add_divergence, work);
}

static tp_status add_terms(tp_context *context, tp_arena *arena, job *work) {

  const tp_domain *domain = work->domain;
  const double *const *fields = work->measured->fields;
  const double *mean = fields[TP_MEASURED_MEAN_VELOCITY], *stresses = fields[TP_MEASURED_STRESS];
  if (work->fluid.kinematic_viscosity > 0 && !tp_domain_has_laplacians(domain) &&
      !(work->shear = TP_NEW(arena, double, 9 * domain->count))) {
    return TP_OUT_OF_MEMORY(context);
  }
  work->last_pass = !work->shear && !mean && !stresses;
  TP_TRY(tp_differentiate(context, domain, work->measured->present, 3, add_velocity_terms, work));
  if (mean) {
    TP_TRY(tp_differentiate(context, domain, mean, 3, add_mean_convection, work));
  }
  if (stresses) {
    work->entries = tp_stress_entries;
    work->components = 6;
    TP_TRY(tp_differentiate(context, domain, stresses, 6, add_divergence, work));
  }
  return work->shear ? add_shear(context, arena, work) : TP_OK;
}

static tp_status find_gradients(tp_context *context, const tp_domain *domain,
                                const tp_measurements *measured, const tp_field_options *options,
                                double *gradients) {
  job work = {.domain = domain,
              .measured = measured,
              .fluid = options->fluid,
              .tracking = measured->source == TP_GRADIENT_TIME_RESOLVED_VELOCITY &&
                          options->time_scheme == TP_TIME_PSEUDO_TRACKING,
              .gradients = gradients};
  const double *direct = NULL;
  if (measured->present) {
    tp_arena arena = {0};
    const tp_status status = add_terms(context, &arena, &work);
    tp_arena_release(&arena);
    if (status != TP_OK || work.last_pass) {
      return status;
    }
  } else {
    direct = measured->fields[tp_primary_field(measured)];
  }
  enum { CHUNK = 2048 };
#pragma omp parallel for num_threads(tp_threads(context))
  for (size_t first = 0; first < domain->count; first += CHUNK) {
    const size_t count = first + CHUNK < domain->count ? CHUNK : domain->count - first;
    if (direct && direct != gradients) {
      memcpy(gradients + 3 * first, direct + 3 * first, 3 * count * sizeof(double));
    }
    finish(&work, first, count);
  }
  return TP_OK;
}

tp_status tp_momentum_gradients(tp_context *context, const tp_domain *domain,
                                const tp_measurements *measured, const tp_field_options *options,
                                double *gradients) {
  TP_TRY(find_gradients(context, &measured->rim.inner, measured, options, gradients));
  if (tp_is_gas(&options->gas)) {
    TP_TRY(tp_field_gas_gradients(context, &measured->rim.inner, measured, options, gradients));
  }
  return tp_rim_fill(context, domain, &measured->rim, gradients);
}

static bool is_enclosed(const tp_domain *domain, const double *known) {
  if (!domain->has_lattice) {
    return false;
  }
  size_t edge_count = 0, open_count = 0;
  for (size_t sample = 0; sample < domain->count; sample++) {
    tp_index room[6];
    size_t count = 0;
    const tp_index *links = tp_domain_links(domain, sample, room, &count);
    if (domain->usable[sample] && count < 2 * (size_t)domain->dimension) {
      while (count > 0 && !isfinite(known[links[count - 1]])) {
        count--;
      }
      edge_count++;
      open_count += count == 0 && !isfinite(known[sample]);
    }
  }
  return tp_is_enclosed(edge_count, open_count);
}

static bool jet_at(const tp_measurements *measured, size_t sample, double *point, tp_jet *jet) {
  const tp_domain *domain = &measured->rim.inner;
  tp_fit fit;
  tp_domain_position(domain, sample, point);
  tp_neighbourhood_around(domain, NULL, sample, tp_fit_size(domain, 3), &fit.neighbourhood);
  *jet = (tp_jet){0};
  if (tp_fit_solve(domain, point, 3, &fit) < 2) {
    return false;
  }
  tp_copy(measured->present + 3 * sample, jet->value);
  tp_fit_apply(&fit, TP_FIT_LAPLACIAN, measured->present, 3, jet->laplacian);
  for (int a = 0; a < 3; a++) {
    double slope[3];
    tp_fit_apply(&fit, TP_FIT_SLOPE + a, measured->present, 3, slope);
    for (int c = 0; c < 3; c++) {
      tp_add_scaled(jet->gradient[c], slope[c], domain->axes[a], jet->gradient[c]);
    }
  }
  return true;
}

/* A sample and its neighbours along two axes, which take turns. */
static bool triangle_at(const void *shared, size_t sample, double corners[3][3], tp_jet jets[3]) {
  const tp_measurements *measured = shared;
  const tp_domain *domain = &measured->rim.inner;
  tp_index room[6];
  size_t count = 0;
  const tp_index *links = tp_domain_links(domain, sample, room, &count);
  return domain->usable[sample] && count == 2 * (size_t)domain->dimension &&
         jet_at(measured, sample, corners[0], jets) &&
         jet_at(measured, (size_t)links[sample % count], corners[1], jets + 1) &&
         jet_at(measured, (size_t)links[(sample + 1) % count], corners[2], jets + 2);
}

void tp_momentum_choose_frame(tp_context *context, const tp_domain *domain,
                              const tp_field_options *options, const double *known,
                              tp_measurements *measured) {
  if (measured->source == TP_GRADIENT_FROZEN_TURBULENCE &&
      !measured->fields[TP_MEASURED_MEAN_VELOCITY]) {
    tp_convection_choose(options->convection_velocity, domain->count, measured->fields[0],
                         domain->usable, measured->convection_velocity);
    tp_convection_report(context, measured->convection_velocity);
  } else if (measured->source == TP_GRADIENT_STEADY_VELOCITY && known &&
             !tp_is_gas(&options->gas) && is_enclosed(domain, known)) {
    measured->enclosed = true;
    tp_momentum_terms terms = {.viscosity = options->fluid.kinematic_viscosity, .convective = true};
    tp_steadiest_frame(domain->count, triangle_at, measured, &terms);
    tp_copy(terms.frame_velocity, measured->convection_velocity);
    tp_convection_report(context, measured->convection_velocity);
  }
}
