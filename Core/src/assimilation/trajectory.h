/* A solution of the equations over a window, from its start and its forces. */
#ifndef TP_ASSIMILATION_TRAJECTORY_H
#define TP_ASSIMILATION_TRAJECTORY_H

#include "assimilation/dynamics.h"
#include "assimilation/misfit.h"

/* What a flow is fitted to, in the model's units. */
typedef struct {
  const tp_survey *survey;
  const tp_setting *setting;
  const tp_paths *paths;
  double viscosity;
  double particle_count;    /* in one frame */
  double duration, fastest; /* of the window, and the speed for which a step must be stable */
  /* The room for the stages that the adjoint needs. It repeats the steps that do not fit, which
   * costs time and changes no number. */
  double stage_bytes;
} tp_evidence;

typedef struct {
  tp_arena arena;
  tp_fourier box;
  double drift[3], viscosity, step;
  int step_count, knot_count;
  tp_phasors *forces; /* [knot_count] vector spectra, evenly spread in time and linear between */
  tp_phasors *states; /* [step_count + 1] vector spectra */
} tp_model_flow;

/* The steps that a window takes when the grid resolves `cutoff`. */
double tp_flow_steps(const tp_evidence *evidence, double cutoff);
/* A flow at rest. False if memory ran out; release `flow->arena` in any case. */
bool tp_flow_init(tp_model_flow *flow, const tp_evidence *evidence, double cutoff, int knot_count,
                  int threads);

/* The phasors in one vector spectrum. */
static inline size_t tp_flow_blocks(const tp_model_flow *flow) {
  return flow->box.dimension * flow->box.block_count;
}
/* out = p a + q b */
void tp_phasors_blend(size_t count, float p, const tp_phasors *a, float q, const tp_phasors *b,
                      tp_phasors *out);
/* Returns the earlier of the two knots round `time`, and sets the weight of the later. */
int tp_flow_knot(const tp_model_flow *flow, double time, float *weight);
void tp_flow_force(const tp_model_flow *flow, double time, tp_phasors *force);

/* `velocities` [kept_steps + 1][TP_STAGES] are vector grid fields. Later steps share the last. */
static inline float *tp_flow_stages(const tp_model_flow *flow, float *velocities, int kept_steps,
                                    int level) {
  return velocities + flow->box.point_count * flow->box.dimension * TP_STAGES *
                          (level < kept_steps ? level : kept_steps);
}
/* From the state at `level` to `next`. `force` is room for a vector spectrum. */
void tp_flow_step(const tp_model_flow *flow, const tp_dynamics *dynamics, int level,
                  tp_phasors *force, tp_phasors *next, float *stages);
/* Fills the states from the first, and samples each for `misfit`. */
void tp_flow_run(const tp_model_flow *flow, const tp_dynamics *dynamics, const tp_misfit *misfit,
                 tp_phasors *force, float *velocities, int kept_steps);

/* Replaces `fine` by a run from the start and forces of `flow`, on a grid that resolves `cutoff`.
 * Fills `residuals` [sightings]. False if memory ran out. */
bool tp_flow_replay(const tp_model_flow *flow, const tp_evidence *evidence, double cutoff,
                    int threads, tp_model_flow *fine, tp_lanes *residuals);

#endif
