#include "grid/smoothing.h"

#include <string.h>

#include "base/parallel.h"
#include "base/vector.h"
#include "grid/fit.h"

typedef struct {
  const tp_domain *domain;
  const double *input;
  double *output;
  double width;
  int degree, axis, radius;
  double (*kernels)[TP_LARGEST_KERNEL]; /* [behind][ahead]: weights from `behind` steps back */
} job;

static int radius_of(double width) {
  return (int)fmax(2, ceil(3 * width));
}

static void make_kernel(int behind, int ahead, double width, int degree, double *kernel) {
  double offsets[TP_LARGEST_KERNEL], window[TP_LARGEST_KERNEL];
  for (int k = 0; k <= behind + ahead; k++) {
    offsets[k] = k - behind;
    window[k] = fmax(exp(-0.5 * pow(offsets[k] / width, 2)), 1e-9);
  }
  tp_smoothing_weights(behind + ahead + 1, offsets, window, degree, 0, kernel);
}

void tp_smoothing_kernel(double width, double *kernel) {
  const int radius = width > 0 ? radius_of(width) : 0;
  memset(kernel, 0, TP_LARGEST_KERNEL * sizeof *kernel);
  make_kernel(radius, radius, width, 2, kernel + TP_LARGEST_KERNEL / 2 - radius);
}

/* `line` [length][3] is a copy of a run of linked vectors that starts at `first`. */
TP_VECTORIZED
static void smooth_run(const job *work, const double *line, size_t length, size_t first) {
  const size_t stride = work->domain->lattice.stride[work->axis], radius = (size_t)work->radius;
  for (size_t i = 0; i < length; i++) {
    const size_t behind = i < radius ? i : radius;
    const size_t ahead = length - 1 - i < radius ? length - 1 - i : radius;
    const double *kernel = work->kernels[behind * (radius + 1) + ahead];
    double sum[4] = {0}; /* the fourth lane fills a vector register */
    for (size_t k = 0; k <= behind + ahead; k++) {
#pragma omp simd
      for (size_t c = 0; c < 4; c++) {
        sum[c] += kernel[k] * line[3 * (i - behind + k) + c];
      }
    }
    tp_copy(sum, work->output + 3 * (first + i * stride));
  }
}

static bool smooth_lines(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const job *work = shared;
  const tp_lattice *lattice = &work->domain->lattice;
  const size_t size = lattice->size[work->axis], stride = lattice->stride[work->axis];
  tp_arena arena = {0};
  double *line = TP_NEW(&arena, double, 3 * size + 1);
  for (size_t number = first; line && number < end; number++) {
    size_t sample = number / stride * stride * size + number % stride, length = 0;
    for (size_t i = 0; i < size; i++, sample += stride) {
      const bool valid = work->domain->usable[sample] && !isnan(work->output[3 * sample]);
      tp_copy(work->output + 3 * sample, line + 3 * length);
      length += valid;
      if (!valid || !(lattice->flags[sample] & TP_LINK_NEXT << work->axis)) {
        smooth_run(work, line, length, sample - (length - valid) * stride);
        length = 0;
      }
    }
  }
  tp_arena_release(&arena);
  return line != NULL;
}

static void smooth_by_fit(const job *work, size_t sample, double *out) {
  const tp_domain *domain = work->domain;
  /* The ball that removes about as much noise as the lattice's kernel of the same width. */
  const double ball = (domain->dimension == 2 ? 22 : 100) * pow(work->width, domain->dimension);
  tp_fit fit;
  double position[3];
  tp_domain_position(domain, sample, position);
  tp_neighbourhood_around(domain, work->input, sample,
                          (size_t)fmax(ball, (double)tp_fit_size(domain, 2)), &fit.neighbourhood);
  if (tp_fit_solve(domain, position, 2, &fit) == 2) {
    tp_fit_apply(&fit, TP_FIT_VALUE, work->input, 3, out);
  }
}

static bool smooth_samples(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const job *work = shared;
  for (size_t sample = first; sample < end; sample++) {
    if (work->domain->usable[sample] && !isnan(work->input[3 * sample])) {
      smooth_by_fit(work, sample, work->output + 3 * sample);
    }
  }
  return true;
}

/* Along an index, a kernel would bend even a linear field where the spacing changes. */
bool tp_is_evenly_spaced(const tp_domain *domain) {
  bool even = !domain->has_graph;
  for (int axis = 0; even && axis < 3; axis++) {
    const double *x = domain->lattice.coordinates[axis];
    const double spacing = tp_lattice_mean_spacing(&domain->lattice, axis);
    for (size_t i = 1; i < domain->lattice.size[axis]; i++) {
      even &= fabs(x[i] - x[i - 1] - spacing) < 0.01 * spacing;
    }
  }
  return even;
}

static tp_status smooth_lattice(tp_context *context, tp_arena *arena, job *work) {
  const tp_domain *domain = work->domain;
  const int patterns = (work->radius + 1) * (work->radius + 1);
  work->kernels = tp_arena_allocate(arena, (size_t)patterns, sizeof *work->kernels);
  TP_TRY(work->kernels ? TP_OK : TP_OUT_OF_MEMORY(context));
  for (int k = 0; k < patterns; k++) {
    make_kernel(k / (work->radius + 1), k % (work->radius + 1), work->width, work->degree,
                work->kernels[k]);
  }
  for (work->axis = 0; work->axis < 3; work->axis++) {
    const size_t size = domain->lattice.size[work->axis];
    if (tp_domain_spans(domain, work->axis)) {
      TP_TRY(tp_parallel_for(context, domain->count / size, 1 + TP_THREADED_POINTS / size,
                             smooth_lines, work));
    }
  }
  return TP_OK;
}

static tp_status smooth(tp_context *context, const tp_domain *domain, double width, int degree,
                        double *vectors) {
  tp_arena arena = {0};
  job work = {.domain = domain, .width = width, .degree = degree, .radius = radius_of(width)};
  work.output = vectors;
  tp_status status;
  if (tp_is_evenly_spaced(domain)) {
    status = smooth_lattice(context, &arena, &work);
  } else {
    work.input = TP_COPY(&arena, double, vectors, 3 * domain->count);
    status = work.input ? tp_parallel_for(context, domain->count, 1024, smooth_samples, &work)
                        : TP_OUT_OF_MEMORY(context);
  }
  tp_arena_release(&arena);
  return status;
}

tp_status tp_smooth(tp_context *context, const tp_domain *domain, double width, double *vectors) {
  return smooth(context, domain, width, 2, vectors);
}

tp_status tp_average(tp_context *context, const tp_domain *domain, double width, double *vectors) {
  return smooth(context, domain, width, 0, vectors);
}
