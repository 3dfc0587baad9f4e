#include "assimilation/trajectory.h"

#include <string.h>

#include "base/vector.h"

/* The fastest wave turns this far in a step, in radians. The scheme is stable up to 2√2. */
static const double COURANT = 2.8;
/* Enough for a cubic to follow a particle's velocity through a window. */
enum { FEWEST_STEPS = 6 };

double tp_flow_steps(const tp_evidence *evidence, double cutoff) {
  return tp_max(ceil(evidence->duration * evidence->fastest * cutoff / COURANT), FEWEST_STEPS);
}

bool tp_flow_init(tp_model_flow *flow, const tp_evidence *evidence, double cutoff, int knot_count,
                  int threads) {
  const int dimension = evidence->paths->dimension;
  const int steps = (int)tp_min(tp_flow_steps(evidence, cutoff), TP_MOST_STEPS);
  *flow = (tp_model_flow){.viscosity = evidence->viscosity,
                          .step = evidence->duration / steps,
                          .step_count = steps,
                          .knot_count = knot_count};
  tp_copy(evidence->survey->drift, flow->drift);
  tp_fourier_init(&flow->box, &flow->arena, dimension, evidence->setting->lengths, cutoff, threads);
  flow->forces = tp_fourier_spectra(&flow->box, &flow->arena, dimension * knot_count);
  flow->states = tp_fourier_spectra(&flow->box, &flow->arena, dimension * (steps + 1));
  return !flow->arena.failed;
}

TP_VECTORIZED static void blend(size_t count, float p, const tp_phasors *a, float q,
                                const tp_phasors *b, tp_phasors *out) {
  for (size_t i = 0; i < count; i++) {
    out[i].re = p * a[i].re + q * b[i].re;
    out[i].im = p * a[i].im + q * b[i].im;
  }
}

void tp_phasors_blend(size_t count, float p, const tp_phasors *a, float q, const tp_phasors *b,
                      tp_phasors *out) {
  blend(count, p, a, q, b, out);
}

int tp_flow_knot(const tp_model_flow *flow, double time, float *weight) {
  const double at = time / (flow->step * flow->step_count) * (flow->knot_count - 1);
  const int knot = (int)tp_min(at, flow->knot_count - 2);
  *weight = (float)(at - knot);
  return knot;
}

void tp_flow_force(const tp_model_flow *flow, double time, tp_phasors *force) {
  const size_t blocks = tp_flow_blocks(flow);
  float weight = 0;
  const tp_phasors *before = flow->forces + tp_flow_knot(flow, time, &weight) * blocks;
  blend(blocks, 1 - weight, before, weight, before + blocks, force);
}

void tp_flow_step(const tp_model_flow *flow, const tp_dynamics *dynamics, int level,
                  tp_phasors *force, tp_phasors *next, float *stages) {
  const size_t blocks = tp_flow_blocks(flow);
  memcpy(next, flow->states + level * blocks, blocks * sizeof *next);
  tp_flow_force(flow, (level + 0.5) * flow->step, force);
  tp_dynamics_advance(dynamics, force, next, stages);
}

void tp_flow_run(const tp_model_flow *flow, const tp_dynamics *dynamics, const tp_misfit *misfit,
                 tp_phasors *force, float *velocities, int kept_steps) {
  const size_t blocks = tp_flow_blocks(flow);
  for (int level = 0; level <= flow->step_count; level++) {
    tp_phasors *state = flow->states + level * blocks;
    float *stages = tp_flow_stages(flow, velocities, kept_steps, level);
    if (level < flow->step_count) {
      tp_flow_step(flow, dynamics, level, force, state + blocks, stages);
    } else {
      tp_fourier_to_grid(&flow->box, flow->box.dimension, state, stages);
    }
    tp_misfit_sample(misfit, level, stages);
  }
}

bool tp_flow_replay(const tp_model_flow *flow, const tp_evidence *evidence, double cutoff,
                    int threads, tp_model_flow *fine, tp_lanes *residuals) {
  const int dimension = flow->box.dimension;
  tp_arena_release(&fine->arena);
  if (!tp_flow_init(fine, evidence, cutoff, flow->knot_count, threads)) {
    return false;
  }
  tp_arena arena = {0};
  tp_dynamics dynamics;
  tp_misfit misfit;
  tp_phasors *force = tp_fourier_spectra(&fine->box, &arena, dimension);
  float *velocities = tp_fourier_fields(&fine->box, &arena, dimension * TP_STAGES);
  const bool ready =
      tp_dynamics_init(&dynamics, &arena, &fine->box, fine->drift, fine->viscosity, fine->step) &&
      tp_misfit_init(&misfit, &arena, evidence->paths, &fine->box, fine->step_count);
  if (ready) {
    tp_fourier_resample(&flow->box, flow->states, dimension, &fine->box, fine->states);
    tp_fourier_resample(&flow->box, flow->forces, dimension * flow->knot_count, &fine->box,
                        fine->forces);
    tp_flow_run(fine, &dynamics, &misfit, force, velocities, 0);
    tp_misfit_residuals(&misfit, residuals);
  }
  tp_arena_release(&arena);
  return ready;
}
