#include "grid/derivatives.h"

#include <string.h>

#include "base/parallel.h"
#include "base/vector.h"
#include "grid/fit.h"

enum { REACH = 3, WIDTH = 5, PATTERNS = (REACH + 1) * (REACH + 1), MESH_RUN = 64 };
enum { BOTH_LINKS = TP_LINK_NEXT | TP_LINK_PREVIOUS };

typedef struct {
  int first, count; /* in steps from the point; a count of 0 leaves the point to a fit */
  double slope[WIDTH], curvature[WIDTH];
} stencil;

typedef struct {
  const tp_domain *domain;
  const double *field;
  int components;
  tp_derivative_consumer consume;
  const void *shared;
  stencil *stencils[3]; /* [index][pattern], where a pattern tells how far the links reach */
  size_t run;           /* the most samples handed out at once */
  double *scratch;      /* [thread][scratch_size] */
  size_t scratch_size;
} job;

static int pattern_of(int behind, int ahead) {
  return behind * (REACH + 1) + ahead;
}

static stencil make_stencil(const double *x, size_t size, int behind, int ahead) {
  const int nearer = behind < ahead ? behind : ahead, half = nearer > 2 ? 2 : nearer;
  stencil made = {.first = half > 0 ? -half : -behind,
                  .count = half > 0 ? 2 * half + 1 : behind + ahead + 1};
  if (made.count < 3 && (size_t)made.count < size) {
    return (stencil){0};
  }
  double offsets[WIDTH];
  for (int k = 0; k < made.count; k++) {
    offsets[k] = x[made.first + k] - x[0];
  }
  tp_stencil_weights(made.count, offsets, 2, made.curvature);
  /* A one-sided slope is of second order on three points; a fourth would only add noise. */
  const int spare = made.count == 4, skipped = spare && behind > 0;
  tp_stencil_weights(made.count - spare, offsets + skipped, 1, made.slope + skipped);
  return made;
}

static void make_stencils(tp_arena *arena, const tp_lattice *lattice, int axis, job *work) {
  const size_t size = lattice->size[axis];
  work->stencils[axis] = TP_NEW(arena, stencil, (size * PATTERNS));
  for (size_t i = 0; work->stencils[axis] && i < size; i++) {
    for (int behind = 0; behind <= REACH && (size_t)behind <= i; behind++) {
      for (int ahead = 0; ahead <= REACH && i + ahead < size; ahead++) {
        work->stencils[axis][i * PATTERNS + pattern_of(behind, ahead)] =
            make_stencil(lattice->coordinates[axis] + i, size, behind, ahead);
      }
    }
  }
}

static int reach_of(const uint8_t *flags, ptrdiff_t stride, int link) {
  int reach = 0;
  while (reach < REACH && (flags[reach * stride] & link)) {
    reach++;
  }
  return reach;
}

/* Applies one stencil to `count` consecutive values, adding to `laplacians`. */
TP_VECTORIZED static void apply(const stencil *rule, const double *values, ptrdiff_t stride,
                                size_t count, double *restrict slopes,
                                double *restrict laplacians) {
  const double *taps[WIDTH];
  for (int k = 0; k < WIDTH; k++) {
    taps[k] = values + (k < rule->count ? rule->first + k : 0) * stride;
  }
  const stencil own = *rule;
  for (size_t i = 0; i < count; i++) {
    double slope = own.count > 0 ? 0 : NAN, curvature = 0;
    for (int k = 0; k < WIDTH; k++) {
      slope += own.slope[k] * taps[k][i];
      curvature += own.curvature[k] * taps[k][i];
    }
    slopes[i] = slope;
    laplacians[i] += curvature;
  }
}

/* How many points from `flags` on, at most `most`, are two links from any edge along an axis. */
static size_t interior_run(const uint8_t *flags, ptrdiff_t stride, int axis, size_t most) {
  const int both = BOTH_LINKS << axis;
  size_t run = 0;
  while (run < most && (flags[run] & both) == both &&
         (flags[run - stride] & flags[run + stride] & both) == both) {
    run++;
  }
  return run;
}

static void differences_along(const job *work, const double *field, int components, size_t row,
                              int axis, const tp_derivative_run *out) {
  const tp_lattice *lattice = &work->domain->lattice;
  const size_t length = lattice->size[0], row_index = tp_lattice_index(lattice, row * length, axis);
  const ptrdiff_t stride = (ptrdiff_t)lattice->stride[axis];
  const uint8_t *flags = lattice->flags + row * length;
  for (size_t i = 0, run; i < length; i += run) {
    const int behind = reach_of(flags + i, -stride, TP_LINK_PREVIOUS << axis);
    const int ahead = reach_of(flags + i, stride, TP_LINK_NEXT << axis);
    run = 1;
    if (axis > 0 && lattice->whole) {
      run = length;
    } else if (behind >= 2 && ahead >= 2 && (axis > 0 || lattice->uniform[0])) {
      run = lattice->whole ? length - 4 : interior_run(flags + i, stride, axis, length - i);
    }
    const size_t at = i * components, index = axis == 0 ? i : row_index;
    apply(&work->stencils[axis][index * PATTERNS + pattern_of(behind, ahead)],
          field + row * length * components + at, stride * components, run * components,
          out->slopes[axis] + at, out->laplacians + at);
  }
}

static void differences(const job *work, const double *field, int components, size_t row,
                        const tp_derivative_run *out) {
  memset(out->laplacians, 0, out->count * components * sizeof(double));
  for (int axis = 0; axis < 3; axis++) {
    if (tp_domain_spans(work->domain, axis)) {
      differences_along(work, field, components, row, axis, out);
    }
  }
}

/* The chain rule, from derivatives by index. `tangents` are those of the positions. */
static void to_space(const job *work, const tp_derivative_run *tangents,
                     const tp_derivative_run *out) {
  const tp_domain *domain = work->domain;
  for (size_t i = 0; i < out->count; i++) {
    const double *along[3];
    for (int a = 0; a < 3; a++) {
      along[a] = tp_domain_spans(domain, a) ? tangents->slopes[a] + 3 * i : domain->axes[a];
    }
    double duals[3][3];
    for (int a = 0; a < 3; a++) {
      tp_cross(along[(a + 1) % 3], along[(a + 2) % 3], duals[a]);
    }
    const double volume = tp_dot(along[0], duals[0]);
    double longest = 0, widest = 0;
    for (int a = 0; a < 3; a++) {
      longest = tp_domain_spans(domain, a) ? fmax(longest, tp_norm(along[a])) : longest;
      widest = tp_domain_spans(domain, a) ? fmax(widest, tp_norm(duals[a])) : widest;
    }
    const bool collapsed = fabs(volume) <= 1e-8 * longest * widest;
    for (size_t at = i * work->components; at < (i + 1) * work->components; at++) {
      double gradient[3] = {0};
      for (int a = 0; a < 3; a++) {
        tp_add_scaled(gradient, collapsed ? NAN : out->slopes[a][at] / volume, duals[a], gradient);
      }
      for (int a = 0; a < 3; a++) {
        out->slopes[a][at] = tp_domain_spans(domain, a) ? tp_dot(gradient, domain->axes[a]) : 0;
      }
    }
  }
}

static void fit_sample(const job *work, size_t i, int degree, const tp_derivative_run *out) {
  const tp_domain *domain = work->domain;
  tp_fit fit;
  double position[3];
  tp_domain_position(domain, out->first + i, position);
  int reached = 0;
  /* At a corner the nearest rings can be too lopsided for the full degree. */
  for (size_t widening = 1; widening <= 2 && reached < degree; widening++) {
    tp_neighbourhood_around(domain, NULL, out->first + i, widening * tp_fit_size(domain, degree),
                            &fit.neighbourhood);
    reached = tp_fit_solve(domain, position, degree, &fit);
  }
  for (int kind = TP_FIT_SLOPE; kind < TP_FIT_KINDS; kind++) {
    double *values = kind == TP_FIT_LAPLACIAN ? out->laplacians : out->slopes[kind - TP_FIT_SLOPE];
    values += i * work->components;
    if (reached > 0) {
      tp_fit_apply(&fit, kind, work->field, work->components, values);
    } else if (kind == TP_FIT_SLOPE) {
      for (int c = 0; c < work->components; c++) {
        values[c] = NAN;
      }
    }
  }
}

static tp_derivative_run place(double *scratch, size_t array_size) {
  return (tp_derivative_run){.slopes = {scratch, scratch + array_size, scratch + 2 * array_size},
                             .laplacians = scratch + 3 * array_size};
}

static bool differentiate_runs(void *shared, int thread, size_t first, size_t end) {
  const job *work = shared;
  const tp_domain *domain = work->domain;
  const size_t array_size = work->run * work->components;
  double *scratch = work->scratch + thread * work->scratch_size;
  tp_derivative_run out = place(scratch, array_size);
  tp_derivative_run tangents = place(scratch + 4 * array_size, 3 * work->run);
  const bool regular = !domain->has_graph && domain->lattice.whole;
  for (size_t run = first; run < end; run++) {
    out.first = run * work->run;
    out.count = tangents.count =
        domain->count - out.first < work->run ? domain->count - out.first : work->run;
    if (domain->has_lattice) {
      differences(work, work->field, work->components, run, &out);
    }
    if (domain->has_lattice && domain->has_graph) {
      differences(work, domain->graph.positions, 3, run, &tangents);
      to_space(work, &tangents, &out);
    }
    for (size_t i = 0; !regular && i < out.count; i++) {
      const size_t at = i * work->components;
      if (domain->usable[out.first + i] &&
          (!domain->has_lattice ||
           isnan(out.slopes[0][at] + out.slopes[1][at] + out.slopes[2][at]))) {
        fit_sample(work, i, domain->has_lattice ? 2 : 3, &out);
      }
    }
    work->consume(work->shared, &out);
  }
  return true;
}

tp_status tp_differentiate(tp_context *context, const tp_domain *domain, const double *field,
                           int components, tp_derivative_consumer consume, const void *shared) {
  tp_arena arena = {0};
  job work = {.domain = domain,
              .field = field,
              .components = components,
              .consume = consume,
              .shared = shared,
              .run = domain->has_lattice ? domain->lattice.size[0] : MESH_RUN};
  work.scratch_size = 4 * work.run * (components + 3);
  work.scratch = TP_NEW(&arena, double, tp_threads(context) * work.scratch_size);
  for (int axis = 0; domain->has_lattice && axis < 3; axis++) {
    make_stencils(&arena, &domain->lattice, axis, &work);
  }
  const size_t run_count = (domain->count + work.run - 1) / work.run;
  const size_t chunk = domain->has_lattice ? 1 + TP_THREADED_POINTS / work.run : 4;
  const tp_status status =
      arena.failed ? TP_OUT_OF_MEMORY(context)
                   : tp_parallel_for(context, run_count, chunk, differentiate_runs, &work);
  tp_arena_release(&arena);
  return status;
}
