#include "assimilation/variation.h"

#include <string.h>

#include "assimilation/search.h"
#include "base/vector.h"

/* Prior variances at a wall, of the force over U⁴ and of the starting velocity over U², per unit
 * volume of the wavenumbers that the particles sample. They allow a layer one spacing thick. */
static const double WALL_FORCE_VARIANCE = 0.2, WALL_START_VARIANCE = 0.1;
/* The outer force can renew any eddy in about one window. A stronger one would cut the measured
 * fluid off from the eddies just outside it, which set the pressure at its faces. */
static const double RENEWAL_TURNOVERS = 3.2;
/* The search scales each mode by its prior and by this share of the misfit's curvature. The shares
 * are small because the slow directions are those that the tracks hardly see. They decide how fast
 * the minimum is approached, not where it is. */
static const double START_SHARE = 0.02, OUTER_FORCE_SHARE = 0.0008, WALL_FORCE_SHARE = 0.01;

typedef enum { START, OUTER_FORCE, WALL_FORCE, WALL_START, UNKNOWN_KINDS } unknown_kind;

struct tp_variation {
  tp_arena arena;
  const tp_evidence *evidence;
  tp_model_flow flow;
  int unknown_count;
  const tp_lanes *offsets;
  tp_dynamics dynamics;
  tp_misfit misfit;
  tp_error_model errors;
  bool with_held_out;
  float *unseen, *solid, *layer; /* grid fields */
  /* [block_count] for each kind: a mode is `scales` times its unknown x, whose prior costs
   * `stiffness` x² / 2. */
  tp_floats *scales[UNKNOWN_KINDS], *stiffness[UNKNOWN_KINDS];
  tp_floats *multiplicity;  /* [block_count]: a mode with k_x > 0 also stands for its conjugate */
  tp_phasors *unknowns, *x; /* [unknown_count] vector spectra */
  tp_phasors *force, *force_gradient; /* vector spectra */
  tp_phasors *knot_gradients;         /* [knot_count] vector spectra */
  int kept_steps; /* the first ones, whose stages the adjoint need not compute again */
  float
      *velocities; /* [kept_steps + 1][TP_STAGES] vector grid fields; later steps share the last */
  tp_phasors *repeated; /* a vector spectrum */
  float *field;         /* one vector grid field */
};

/* Of one vector grid field. */
static double field_bytes(const tp_evidence *evidence, double cutoff) {
  const int dimension = evidence->survey->frame.dimension;
  double field = sizeof(float) * dimension;
  for (int axis = 0; axis < dimension; axis++) {
    field *= 3 * evidence->setting->lengths[axis] * cutoff / (2 * M_PI) + 3;
  }
  return field;
}

static double kept_steps(const tp_evidence *evidence, double cutoff) {
  return tp_min(tp_flow_steps(evidence, cutoff),
                floor(evidence->stage_bytes / (TP_STAGES * field_bytes(evidence, cutoff))));
}

double tp_variation_bytes(const tp_evidence *evidence, double cutoff) {
  const int dimension = evidence->survey->frame.dimension;
  const double steps = tp_flow_steps(evidence, cutoff), field = field_bytes(evidence, cutoff);
  /* A spectrum fills the sphere or circle within two thirds of the grid's modes, and a little more.
   */
  const double spectra =
      (TP_FORCE_KNOTS + 1 + (evidence->setting->walls ? 2 : 0)) * (TP_SEARCH_VECTORS + 5) + steps +
      10;
  const double per_particle = steps * (sizeof(tp_grid_sample) + sizeof(tp_lanes)) +
                              TP_MOST_WINDOW_FRAMES * 2.0 * sizeof(tp_lanes);
  return field * (TP_STAGES * (kept_steps(evidence, cutoff) + 1) + 5 +
                  spectra * (dimension == 3 ? 0.2 : 0.4)) +
         evidence->particle_count * per_particle;
}

static unknown_kind kind_of(const tp_model_flow *flow, int unknown) {
  return unknown == 0                  ? START
         : unknown <= flow->knot_count ? OUTER_FORCE
                                       : OUTER_FORCE + unknown - flow->knot_count;
}

/* Sets the prior variance of one mode of each kind, and the curvature with which it is scaled. */
static void weigh_mode(const tp_variation *v, double k, double *variances, double *curvatures) {
  const tp_survey *survey = v->evidence->survey;
  const tp_fourier *box = &v->flow.box;
  const int dimension = box->dimension;
  const double duration = v->flow.step * v->flow.step_count;
  const double cell =
      pow(2 * M_PI, dimension) / (box->lengths[0] * box->lengths[1] * box->lengths[2]);
  const double information =
      v->evidence->particle_count / (v->errors.deviation * v->errors.deviation);
  variances[START] = tp_spectrum_at(&survey->spectrum, k) * cell * dimension / (dimension - 1);
  curvatures[START] = curvatures[WALL_START] = START_SHARE * information;
  variances[OUTER_FORCE] = variances[START] / pow(RENEWAL_TURNOVERS * survey->turnover, 2);
  curvatures[OUTER_FORCE] = OUTER_FORCE_SHARE * information * duration * duration;
  /* A steady force acts on a wave until the stream or the viscosity removes that. */
  const double stream = tp_max(tp_norm(survey->drift), survey->fastest),
               viscosity = v->flow.viscosity;
  variances[WALL_FORCE] = WALL_FORCE_VARIANCE * pow(stream * (stream + viscosity), 2) * cell;
  curvatures[WALL_FORCE] =
      WALL_FORCE_SHARE * information / (pow(duration, -2) + pow(k * (stream + viscosity * k), 2));
  variances[WALL_START] =
      WALL_START_VARIANCE * stream * stream * cell / pow(1 + k * k, 1 + dimension / 2.0);
}

static void choose_scales(tp_variation *v) {
  const tp_model_flow *flow = &v->flow;
  const size_t blocks = flow->box.block_count;
  for (size_t block = 0; block < blocks; block++) {
    const tp_waves *waves = &flow->box.waves[block];
    for (int lane = 0; lane < TP_FLOATS; lane++) {
      const double k[3] = {waves->k[0][lane], waves->k[1][lane], waves->k[2][lane]};
      double variances[UNKNOWN_KINDS], curvatures[UNKNOWN_KINDS];
      weigh_mode(v, tp_min(tp_norm(k), flow->box.cutoff), variances, curvatures);
      const float multiplicity = v->multiplicity[block][lane] = k[0] > 0 ? 2 : 1;
      for (int kind = 0; kind < UNKNOWN_KINDS; kind++) {
        const double stiffness = 1 / (1 + variances[kind] * curvatures[kind]);
        v->stiffness[kind][block][lane] = (float)stiffness;
        v->scales[kind][block][lane] =
            (float)sqrt(tp_max(variances[kind] * stiffness / multiplicity, 1e-24));
      }
    }
  }
  for (int field = 0; field < v->unknown_count * flow->box.dimension; field++) {
    const tp_floats *scales = v->scales[kind_of(flow, field / flow->box.dimension)];
    for (size_t block = 0, i = field * blocks; block < blocks; block++, i++) {
      v->x[i] = (tp_phasors){v->unknowns[i].re / scales[block], v->unknowns[i].im / scales[block]};
    }
  }
}

static bool allocate(tp_variation *v) {
  const tp_model_flow *flow = &v->flow;
  const tp_fourier *box = &flow->box;
  const size_t dimension = box->dimension;
  tp_arena *arena = &v->arena;
  v->unseen = tp_fourier_fields(box, arena, 1);
  v->solid = tp_fourier_fields(box, arena, 1);
  v->layer = tp_fourier_fields(box, arena, 1);
  v->multiplicity = TP_NEW(arena, tp_floats, box->block_count);
  v->x = tp_fourier_spectra(box, arena, dimension * v->unknown_count);
  v->force = tp_fourier_spectra(box, arena, dimension);
  v->force_gradient = tp_fourier_spectra(box, arena, dimension);
  v->knot_gradients = tp_fourier_spectra(box, arena, dimension * flow->knot_count);
  v->kept_steps = (int)tp_min(kept_steps(v->evidence, box->cutoff), flow->step_count);
  v->velocities = tp_fourier_fields(box, arena, dimension * (v->kept_steps + 1) * TP_STAGES);
  v->repeated = tp_fourier_spectra(box, arena, dimension);
  v->field = tp_fourier_fields(box, arena, dimension);
  for (int kind = 0; kind < UNKNOWN_KINDS; kind++) {
    v->scales[kind] = TP_NEW(arena, tp_floats, box->block_count);
    v->stiffness[kind] = TP_NEW(arena, tp_floats, box->block_count);
  }
  return tp_dynamics_init(&v->dynamics, arena, box, flow->drift, flow->viscosity, flow->step) &&
         tp_misfit_init(&v->misfit, arena, v->evidence->paths, box, flow->step_count);
}

bool tp_variation_refine(tp_variation **variation, const tp_evidence *evidence, double cutoff,
                         const tp_error_model *errors, int threads) {
  tp_variation *coarse = *variation;
  tp_arena arena = {0};
  tp_variation *v = TP_NEW(&arena, tp_variation, 1);
  if (!v) {
    return false;
  }
  *variation = v;
  *v = (tp_variation){.arena = arena,
                      .evidence = evidence,
                      .errors = *errors,
                      .unknown_count =
                          1 + TP_FORCE_KNOTS + 2 * (evidence->setting->wall_point_count > 0)};
  const int fields = evidence->paths->dimension * v->unknown_count;
  if (tp_flow_init(&v->flow, evidence, cutoff, TP_FORCE_KNOTS, threads)) {
    v->unknowns = tp_fourier_spectra(&v->flow.box, &v->arena, fields);
  }
  if (v->unknowns && coarse) {
    tp_fourier_resample(&coarse->flow.box, coarse->unknowns, fields, &v->flow.box, v->unknowns);
  }
  tp_variation_destroy(coarse);
  if (!v->unknowns || !allocate(v)) {
    return false;
  }
  tp_setting_masks(evidence->setting, &v->flow.box, v->unseen, v->solid, v->layer);
  choose_scales(v);
  return true;
}

void tp_variation_destroy(tp_variation *variation) {
  if (variation) {
    tp_arena_release(&variation->flow.arena);
    tp_arena arena = variation->arena;
    tp_arena_release(&arena);
  }
}

tp_floats *tp_variation_unknowns(const tp_variation *variation, size_t *count) {
  *count = 2 * tp_flow_blocks(&variation->flow) * variation->unknown_count;
  return (tp_floats *)variation->x;
}

void tp_variation_aim(tp_variation *variation, const tp_lanes *offsets, bool with_held_out) {
  variation->offsets = offsets;
  variation->with_held_out = with_held_out;
}

/* Sets the flow's unknowns, and returns the cost of their prior. */
TP_VECTORIZED static double unscale(const tp_variation *v, const tp_phasors *x) {
  const tp_model_flow *flow = &v->flow;
  const size_t blocks = flow->box.block_count;
  double sums[TP_FLOATS] = {0}, cost = 0;
  for (int field = 0; field < v->unknown_count * flow->box.dimension; field++) {
    const unknown_kind kind = kind_of(flow, field / flow->box.dimension);
    for (size_t block = 0, i = field * blocks; block < blocks; block++, i++) {
      v->unknowns[i].re = x[i].re * v->scales[kind][block];
      v->unknowns[i].im = x[i].im * v->scales[kind][block];
      const tp_floats squares = (x[i].re * x[i].re + x[i].im * x[i].im) * v->stiffness[kind][block];
      for (int lane = 0; lane < TP_FLOATS; lane++) {
        sums[lane] += squares[lane];
      }
    }
  }
  for (int lane = 0; lane < TP_FLOATS; lane++) {
    cost += sums[lane] / 2;
  }
  return cost;
}

/* Takes `gradient` from the unknowns to `x`, and adds the prior's. */
TP_VECTORIZED static void scale_gradient(const tp_variation *v, const tp_phasors *x,
                                         tp_phasors *gradient) {
  const tp_model_flow *flow = &v->flow;
  const size_t blocks = flow->box.block_count;
  for (int field = 0; field < v->unknown_count * flow->box.dimension; field++) {
    const unknown_kind kind = kind_of(flow, field / flow->box.dimension);
    for (size_t block = 0, i = field * blocks; block < blocks; block++, i++) {
      const tp_floats scale = v->scales[kind][block] * v->multiplicity[block];
      gradient[i].re = gradient[i].re * scale + x[i].re * v->stiffness[kind][block];
      gradient[i].im = gradient[i].im * scale + x[i].im * v->stiffness[kind][block];
    }
  }
}

typedef struct {
  const tp_fourier *box;
  const float *field, *mask;
} masked_field;

TP_VECTORIZED static void masked_plane(const void *user, int field, size_t offset,
                                       float *restrict plane) {
  const masked_field *in = user;
  const float *values = in->field + field * in->box->point_count + offset;
  for (size_t i = 0; i < in->box->plane; i++) {
    plane[i] = values[i] * (in->mask ? in->mask[offset + i] : 1);
  }
}

/* Multiplies a vector field by a mask. This is its own adjoint. */
static void confine(const tp_variation *v, const float *mask, const tp_phasors *from,
                    tp_phasors *to) {
  const tp_fourier *box = &v->flow.box;
  tp_fourier_to_grid(box, box->dimension, from, v->field);
  tp_fourier_from_planes(box, box->dimension, masked_plane, &(masked_field){box, v->field, mask},
                         to);
}

static const float *stages_of(const tp_variation *v, int level) {
  float *stages = tp_flow_stages(&v->flow, v->velocities, v->kept_steps, level);
  if (level >= v->kept_steps) {
    tp_flow_step(&v->flow, &v->dynamics, level, v->force, v->repeated, stages);
  }
  return stages;
}

static void run_forward(const tp_variation *v) {
  const tp_model_flow *flow = &v->flow;
  const size_t blocks = tp_flow_blocks(flow);
  const bool walls = v->unknown_count > 1 + flow->knot_count;
  if (walls) {
    confine(v, v->solid, v->unknowns + (1 + flow->knot_count) * blocks, v->force);
  }
  for (int knot = 0; knot < flow->knot_count; knot++) {
    tp_phasors *force = flow->forces + knot * blocks;
    confine(v, v->unseen, v->unknowns + (1 + knot) * blocks, force);
    if (walls) {
      tp_phasors_blend(blocks, 1, force, 1, v->force, force);
    }
  }
  memcpy(flow->states, v->unknowns, blocks * sizeof *flow->states);
  if (walls) {
    confine(v, v->layer, v->unknowns + (2 + flow->knot_count) * blocks, v->force);
    tp_phasors_blend(blocks, 1, flow->states, 1, v->force, flow->states);
  }
  tp_dynamics_project(&flow->box, flow->states);
  tp_flow_run(flow, &v->dynamics, &v->misfit, v->force, v->velocities, v->kept_steps);
}

static void run_backward(const tp_variation *v, tp_phasors *gradient) {
  const tp_model_flow *flow = &v->flow;
  const tp_fourier *box = &flow->box;
  const size_t blocks = tp_flow_blocks(flow);
  memset(v->knot_gradients, 0, flow->knot_count * blocks * sizeof *gradient);
  tp_misfit_spread(&v->misfit, flow->step_count, v->field);
  tp_fourier_from_planes(box, box->dimension, masked_plane, &(masked_field){box, v->field, NULL},
                         gradient);
  for (int level = flow->step_count - 1; level >= 0; level--) {
    tp_misfit_spread(&v->misfit, level, v->field);
    tp_dynamics_retreat(&v->dynamics, stages_of(v, level), v->field, gradient, v->force_gradient);
    float weight = 0;
    tp_phasors *before =
        v->knot_gradients + tp_flow_knot(flow, (level + 0.5) * flow->step, &weight) * blocks;
    tp_phasors_blend(blocks, 1, before, 1 - weight, v->force_gradient, before);
    tp_phasors_blend(blocks, 1, before + blocks, weight, v->force_gradient, before + blocks);
  }
  tp_dynamics_project(box, gradient);
  for (int knot = 0; knot < flow->knot_count; knot++) {
    confine(v, v->unseen, v->knot_gradients + knot * blocks, gradient + (1 + knot) * blocks);
  }
  if (v->unknown_count > 1 + flow->knot_count) {
    for (int knot = 1; knot < flow->knot_count; knot++) {
      tp_phasors_blend(blocks, 1, v->knot_gradients, 1, v->knot_gradients + knot * blocks,
                       v->knot_gradients);
    }
    confine(v, v->layer, gradient, gradient + (2 + flow->knot_count) * blocks);
    confine(v, v->solid, v->knot_gradients, gradient + (1 + flow->knot_count) * blocks);
  }
}

double tp_variation_cost(void *variation, const tp_floats *x, double ceiling, tp_floats *gradient) {
  const tp_variation *v = variation;
  const double prior = unscale(v, (const tp_phasors *)x);
  run_forward(v);
  const double cost = prior + tp_misfit_cost(&v->misfit, &v->errors, v->offsets, v->with_held_out);
  if (cost < ceiling) {
    run_backward(v, (tp_phasors *)gradient);
    scale_gradient(v, (const tp_phasors *)x, (tp_phasors *)gradient);
  }
  return cost;
}

const tp_model_flow *tp_variation_flow(tp_variation *variation, tp_lanes *residuals) {
  unscale(variation, variation->x);
  run_forward(variation);
  tp_misfit_residuals(&variation->misfit, residuals);
  return &variation->flow;
}

double tp_variation_fastest(const tp_variation *variation) {
  const tp_fourier *box = &variation->flow.box;
  const float *velocity = stages_of(variation, variation->flow.step_count / 2);
  double highest = 0;
  for (size_t i = 0; i < box->point_count; i++) {
    double square = 0;
    for (int axis = 0; axis < box->dimension; axis++) {
      square += velocity[axis * box->point_count + i] * velocity[axis * box->point_count + i];
    }
    highest = tp_max(square, highest);
  }
  return sqrt(highest);
}
