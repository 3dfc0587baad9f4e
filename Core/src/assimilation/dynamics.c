/* Advection is the divergence of the stress u_i u_j. The projection removes any isotropic part, so
 * the last diagonal entry is subtracted, which saves one transform (Basdevant). The stresses are
 * stored as the other diagonal entries, then xy, xz and yz. */
#include "assimilation/dynamics.h"

#include <string.h>

#include "base/vector.h"

#define KERNEL static inline __attribute__((always_inline)) void

enum { BLOCKS_PER_TASK = 128 };

static int stress_count(int dimension) {
  return dimension == 3 ? 5 : 2;
}

static inline int shear_index(int dimension, int a, int b) {
  return dimension - 2 + a + b;
}

bool tp_dynamics_init(tp_dynamics *dynamics, tp_arena *arena, const tp_fourier *box,
                      const double *drift, double viscosity, double step) {
  const int stresses = stress_count(box->dimension);
  *dynamics = (tp_dynamics){box,
                            step,
                            tp_fourier_spectra(box, arena, 1),
                            tp_fourier_spectra(box, arena, box->dimension),
                            tp_fourier_spectra(box, arena, box->dimension),
                            tp_fourier_spectra(box, arena, stresses),
                            tp_fourier_fields(box, arena, stresses)};
  for (size_t block = 0; !arena->failed && block < box->block_count; block++) {
    const tp_waves *waves = &box->waves[block];
    for (int lane = 0; lane < TP_FLOATS; lane++) {
      const double k[3] = {waves->k[0][lane], waves->k[1][lane], waves->k[2][lane]};
      /* The bound keeps subnormal numbers, which are slow, out of the state. */
      const double size = exp(-tp_min(viscosity * tp_dot(k, k) * step / 2, 12));
      dynamics->decay[block].re[lane] = (float)(size * cos(tp_dot(k, drift) * step / 2));
      dynamics->decay[block].im[lane] = (float)(-size * sin(tp_dot(k, drift) * step / 2));
    }
  }
  return !arena->failed;
}

KERNEL project(int dimension, const tp_waves *waves, tp_phasors *vector) {
  tp_floats re = {0}, im = {0};
  for (int a = 0; a < dimension; a++) {
    re += waves->k[a] * vector[a].re;
    im += waves->k[a] * vector[a].im;
  }
  for (int a = 0; a < dimension; a++) {
    vector[a].re -= waves->k[a] * waves->inverse_square * re;
    vector[a].im -= waves->k[a] * waves->inverse_square * im;
  }
}

void tp_dynamics_project(const tp_fourier *box, tp_phasors *vector) {
  for (size_t block = 0; block < box->block_count; block++) {
    tp_phasors parts[3];
    for (int a = 0; a < box->dimension; a++) {
      parts[a] = vector[a * box->block_count + block];
    }
    project(box->dimension, &box->waves[block], parts);
    for (int a = 0; a < box->dimension; a++) {
      vector[a * box->block_count + block] = parts[a];
    }
  }
}

typedef struct {
  const tp_fourier *box;
  const float *velocity, *strains, *direct;
} plane_inputs;

TP_VECTORIZED static void stress_plane(const void *user, int field, size_t offset,
                                       float *restrict plane) {
  const plane_inputs *in = user;
  const size_t count = in->box->plane, pitch = in->box->point_count;
  const int last = in->box->dimension - 1, shear = field - last;
  const float *u = in->velocity + offset;
  if (shear < 0) {
    const float *a = u + field * pitch, *b = u + last * pitch;
    for (size_t i = 0; i < count; i++) {
      plane[i] = a[i] * a[i] - b[i] * b[i];
    }
  } else {
    const float *a = u + (shear == 2) * pitch, *b = u + (shear == 0 ? 1 : 2) * pitch;
    for (size_t i = 0; i < count; i++) {
      plane[i] = a[i] * b[i];
    }
  }
}

/* The adjoint of stress_plane: one component of the strain times the velocity. */
TP_VECTORIZED static void stretch_plane(const void *user, int field, size_t offset,
                                        float *restrict plane) {
  const plane_inputs *in = user;
  const size_t count = in->box->plane, pitch = in->box->point_count;
  const int dimension = in->box->dimension, last = dimension - 1;
  if (in->direct) {
    memcpy(plane, in->direct + field * pitch + offset, count * sizeof *plane);
  } else {
    memset(plane, 0, count * sizeof *plane);
  }
  for (int other = 0; other < dimension; other++) {
    const bool shear = other != field;
    const float *u = in->velocity + other * pitch + offset;
    const int first = shear ? shear_index(dimension, field, other) : field == last ? 0 : field;
    const float factor = shear ? 1.0F : field == last ? -2.0F : 2.0F;
    for (int entry = first; entry < (!shear && field == last ? last : first + 1); entry++) {
      const float *strain = in->strains + entry * pitch + offset;
      for (size_t i = 0; i < count; i++) {
        plane[i] += factor * strain[i] * u[i];
      }
    }
  }
}

#define PLUS(a, x, b) ((tp_phasors){(a).re + (x) * (b).re, (a).im + (x) * (b).im})
#define TIMES(e, a)                                                                                \
  ((tp_phasors){(e).re * (a).re - (e).im * (a).im, (e).re * (a).im + (e).im * (a).re})
#define SET(to, value)                                                                             \
  do {                                                                                             \
    const tp_phasors set_value = (value);                                                          \
    (to).re = set_value.re;                                                                        \
    (to).im = set_value.im;                                                                        \
  } while (0)

KERNEL tendency(int dimension, const tp_dynamics *d, const tp_phasors *force, size_t block,
                tp_phasors *rate) {
  const size_t pitch = d->box->block_count;
  const tp_waves *waves = &d->box->waves[block];
#pragma GCC unroll 3
  for (int a = 0; a < dimension; a++) {
    SET(rate[a], force[a * pitch + block]);
#pragma GCC unroll 3
    for (int b = 0; b < dimension; b++) {
      if (a != b || a < dimension - 1) {
        const int entry = a == b ? a : shear_index(dimension, a, b);
        rate[a].re += waves->k[b] * d->stresses[entry * pitch + block].im;
        rate[a].im -= waves->k[b] * d->stresses[entry * pitch + block].re;
      }
    }
  }
  project(dimension, waves, rate);
}

/* From the stresses of one stage to the input of the next, or to the step's result. */
KERNEL advance_block(int dimension, const tp_dynamics *d, int stage, const tp_phasors *force,
                     tp_phasors *state, size_t block) {
  const float h = (float)d->step;
  const tp_phasors decay = d->decay[block];
  tp_phasors rate[3];
  tendency(dimension, d, force, block, rate);
#pragma GCC unroll 3
  for (int a = 0; a < dimension; a++) {
    const size_t i = a * d->box->block_count + block;
    if (stage == 0) {
      const tp_phasors moved = TIMES(decay, state[i]), slope = TIMES(decay, rate[a]);
      SET(state[i], moved);
      SET(d->stage[i], PLUS(moved, h / 2, slope));
      SET(d->total[i], PLUS(moved, h / 6, slope));
    } else if (stage == 1) {
      SET(d->stage[i], PLUS(state[i], h / 2, rate[a]));
      SET(d->total[i], PLUS(d->total[i], h / 3, rate[a]));
    } else if (stage == 2) {
      const tp_phasors next = PLUS(state[i], h, rate[a]), sum = PLUS(d->total[i], h / 3, rate[a]);
      SET(d->stage[i], TIMES(decay, next));
      SET(d->total[i], TIMES(decay, sum));
    } else {
      SET(state[i], PLUS(d->total[i], h / 6, rate[a]));
    }
  }
}

static size_t task_end(const tp_fourier *box, size_t first) {
  return first + BLOCKS_PER_TASK < box->block_count ? first + BLOCKS_PER_TASK : box->block_count;
}

TP_VECTORIZED static void advance_blocks(const tp_dynamics *d, int stage, const tp_phasors *force,
                                         tp_phasors *state, size_t first) {
  for (size_t block = first, end = task_end(d->box, first); block < end; block++) {
    if (d->box->dimension == 3) {
      advance_block(3, d, stage, force, state, block);
    } else {
      advance_block(2, d, stage, force, state, block);
    }
  }
}

void tp_dynamics_advance(const tp_dynamics *dynamics, const tp_phasors *force, tp_phasors *state,
                         float *velocities) {
  const tp_fourier *box = dynamics->box;
  for (int stage = 0; stage < TP_STAGES; stage++) {
    float *velocity = velocities + box->point_count * box->dimension * stage;
    tp_fourier_to_grid(box, box->dimension, stage ? dynamics->stage : state, velocity);
    tp_fourier_from_planes(box, stress_count(box->dimension), stress_plane,
                           &(plane_inputs){.box = box, .velocity = velocity}, dynamics->stresses);
#pragma omp parallel for num_threads(box->threads)
    for (size_t first = 0; first < box->block_count; first += BLOCKS_PER_TASK) {
      advance_blocks(dynamics, stage, force, state, first);
    }
  }
}

/* The adjoint of `tendency`. */
KERNEL strain(int dimension, const tp_dynamics *d, tp_phasors *rate, size_t block,
              tp_phasors *force_gradient) {
  const size_t pitch = d->box->block_count;
  const tp_floats *k = d->box->waves[block].k;
  project(dimension, &d->box->waves[block], rate);
#pragma GCC unroll 3
  for (int a = 0; a < dimension; a++) {
    SET(force_gradient[a * pitch + block], PLUS(force_gradient[a * pitch + block], 1.0F, rate[a]));
    if (a < dimension - 1) {
      SET(d->stresses[a * pitch + block], ((tp_phasors){-k[a] * rate[a].im, k[a] * rate[a].re}));
    }
#pragma GCC unroll 2
    for (int b = 0; b < a; b++) {
      tp_phasors *shear = &d->stresses[shear_index(dimension, a, b) * pitch + block];
      shear->re = -k[a] * rate[b].im - k[b] * rate[a].im;
      shear->im = k[a] * rate[b].re + k[b] * rate[a].re;
    }
  }
}

/* The adjoint of advance_block. `d->stage` holds the gradient for the next stage's input. */
KERNEL retreat_block(int dimension, const tp_dynamics *d, int stage, tp_phasors *adjoint,
                     tp_phasors *force_gradient, size_t block) {
  const float h = (float)d->step;
  const tp_phasors back = {d->decay[block].re, -d->decay[block].im}, zero = {{0}, {0}};
  tp_phasors rate[3] = {zero, zero, zero};
#pragma GCC unroll 3
  for (int a = 0; a < dimension; a++) {
    const size_t i = a * d->box->block_count + block;
    if (stage == 3) {
      SET(force_gradient[i], zero);
      SET(rate[a], PLUS(zero, h / 6, adjoint[i]));
    } else if (stage == 2) {
      const tp_phasors sum = TIMES(back, adjoint[i]), next = TIMES(back, d->stage[i]);
      SET(d->total[i], sum);
      SET(adjoint[i], next);
      SET(rate[a], PLUS(PLUS(zero, h / 3, sum), h, next));
    } else if (stage == 1) {
      SET(adjoint[i], PLUS(adjoint[i], 1.0F, d->stage[i]));
      SET(rate[a], PLUS(PLUS(zero, h / 3, d->total[i]), h / 2, d->stage[i]));
    } else if (stage == 0) {
      const tp_phasors moved = PLUS(PLUS(adjoint[i], 1.0F, d->stage[i]), 1.0F, d->total[i]);
      const tp_phasors slope = PLUS(PLUS(zero, h / 6, d->total[i]), h / 2, d->stage[i]);
      SET(adjoint[i], TIMES(back, moved));
      SET(rate[a], TIMES(back, slope));
    } else {
      SET(adjoint[i], PLUS(adjoint[i], 1.0F, d->stage[i]));
    }
  }
  if (stage >= 0) {
    strain(dimension, d, rate, block, force_gradient);
  }
}

TP_VECTORIZED static void retreat_blocks(const tp_dynamics *d, int stage, tp_phasors *adjoint,
                                         tp_phasors *force_gradient, size_t first) {
  for (size_t block = first, end = task_end(d->box, first); block < end; block++) {
    if (d->box->dimension == 3) {
      retreat_block(3, d, stage, adjoint, force_gradient, block);
    } else {
      retreat_block(2, d, stage, adjoint, force_gradient, block);
    }
  }
}

void tp_dynamics_retreat(const tp_dynamics *dynamics, const float *velocities, const float *direct,
                         tp_phasors *adjoint, tp_phasors *force_gradient) {
  const tp_fourier *box = dynamics->box;
  for (int stage = TP_STAGES - 1; stage >= -1; stage--) {
#pragma omp parallel for num_threads(box->threads)
    for (size_t first = 0; first < box->block_count; first += BLOCKS_PER_TASK) {
      retreat_blocks(dynamics, stage, adjoint, force_gradient, first);
    }
    if (stage >= 0) {
      tp_fourier_to_grid(box, stress_count(box->dimension), dynamics->stresses, dynamics->strains);
      const plane_inputs inputs = {box, velocities + box->point_count * box->dimension * stage,
                                   dynamics->strains, stage == 0 ? direct : NULL};
      tp_fourier_from_planes(box, box->dimension, stretch_plane, &inputs, dynamics->stage);
    }
  }
}
