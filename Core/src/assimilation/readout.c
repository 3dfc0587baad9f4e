#include "assimilation/readout.h"

#include <string.h>

#include "base/vector.h"

/* A finer grid holds the short waves of the pressure, and is interpolated more exactly. */
static const double REFINEMENT = 1.25;
enum { STRIDE = sizeof(tp_flow_reading) / sizeof(double), LAPLACIAN = 3, PLAIN = 4 };

typedef struct {
  tp_arena arena;
  tp_fourier box;
  tp_phasors *velocity, *force; /* vector spectra */
  tp_phasors *pressure, *spare; /* spectra */
  float *grid_velocity, *grid;  /* a vector field and a field */
  int factors[2];               /* the components whose product is being transformed */
  size_t count;
  tp_grid_sample *samples;
} reader;

void tp_flow_acceleration(const tp_flow_reading *reading, double *acceleration) {
  tp_subtract(reading->viscous, reading->pressure_gradient, acceleration);
}

/* Takes a part of a step from the level before `time`. */
static bool find_state(reader *r, const tp_model_flow *flow, double time) {
  const size_t blocks = tp_flow_blocks(flow), dimension = flow->box.dimension;
  const int level = (int)tp_min(time / flow->step, flow->step_count);
  const double rest = time - level * flow->step;
  tp_arena arena = {0};
  tp_phasors *state = TP_NEW(&arena, tp_phasors, blocks),
             *force = TP_NEW(&arena, tp_phasors, blocks);
  float *stages = tp_fourier_fields(&flow->box, &arena, TP_STAGES * dimension);
  tp_dynamics dynamics;
  const bool ready =
      tp_dynamics_init(&dynamics, &arena, &flow->box, flow->drift, flow->viscosity, rest);
  if (ready) {
    memcpy(state, flow->states + level * blocks, blocks * sizeof *state);
    tp_flow_force(flow, time - rest / 2, force);
    tp_dynamics_advance(&dynamics, force, state, stages);
    tp_flow_force(flow, time, force);
    tp_fourier_resample(&flow->box, state, (int)dimension, &r->box, r->velocity);
    tp_fourier_resample(&flow->box, force, (int)dimension, &r->box, r->force);
  }
  tp_arena_release(&arena);
  return ready;
}

static void product_plane(const void *user, int field, size_t offset, float *plane) {
  (void)field;
  const reader *r = user;
  const float *a = r->grid_velocity + r->factors[0] * r->box.point_count + offset;
  const float *b = r->grid_velocity + r->factors[1] * r->box.point_count + offset;
  for (size_t i = 0; i < r->box.plane; i++) {
    plane[i] = a[i] * b[i];
  }
}

/* ∇²p = ∇·f - ∂_a ∂_b (u_a u_b) */
static void find_pressure(reader *r) {
  const tp_fourier *box = &r->box;
  tp_fourier_to_grid(box, box->dimension, r->velocity, r->grid_velocity);
  for (int a = 0; a < box->dimension; a++) {
    for (size_t i = 0; i < box->block_count; i++) {
      const tp_floats factor = box->waves[i].k[a] * box->waves[i].inverse_square;
      r->pressure[i].re += factor * r->force[a * box->block_count + i].im;
      r->pressure[i].im -= factor * r->force[a * box->block_count + i].re;
    }
    for (int b = 0; b <= a; b++) {
      r->factors[0] = a;
      r->factors[1] = b;
      tp_fourier_from_planes(box, 1, product_plane, r, r->spare);
      for (size_t i = 0; i < box->block_count; i++) {
        const tp_waves *waves = &box->waves[i];
        const tp_floats factor =
            waves->k[a] * waves->k[b] * waves->inverse_square * (a == b ? 1.0F : 2.0F);
        r->pressure[i].re -= factor * r->spare[i].re;
        r->pressure[i].im -= factor * r->spare[i].im;
      }
    }
  }
}

/* `derivative` is an axis, LAPLACIAN or PLAIN. `first` is the member of the first reading. */
static void sample(const reader *r, const tp_phasors *spectrum, int derivative, double *first) {
  for (size_t i = 0; i < r->box.block_count; i++) {
    const tp_floats *k = r->box.waves[i].k;
    const tp_floats square = k[0] * k[0] + k[1] * k[1] + k[2] * k[2];
    const tp_phasors mode = spectrum[i];
    r->spare[i] = derivative == PLAIN ? mode
                  : derivative == LAPLACIAN
                      ? (tp_phasors){-square * mode.re, -square * mode.im}
                      : (tp_phasors){-k[derivative] * mode.im, k[derivative] * mode.re};
  }
  tp_fourier_to_grid(&r->box, 1, r->spare, r->grid);
  tp_sample_fields(&r->box, 1, r->grid, r->count, r->samples, STRIDE, first);
}

static void to_world(const tp_frame *frame, double unit, double *vector) {
  tp_scale(unit, vector, vector);
  tp_frame_vector_to_world(frame, vector, vector);
}

static void convert(const tp_model_flow *flow, const tp_survey *survey, tp_flow_reading *reading) {
  const tp_frame *frame = &survey->frame;
  const double speed = survey->speed, rate = speed / survey->length;
  tp_add_scaled(reading->velocity, 1, flow->drift, reading->velocity);
  to_world(frame, speed, reading->velocity);
  to_world(frame, speed * rate, reading->pressure_gradient);
  to_world(frame, speed * rate * flow->viscosity, reading->viscous);
  reading->pressure *= speed * speed;
  for (int i = 0; i < 3; i++) {
    to_world(frame, rate, reading->velocity_gradient[i]);
  }
  for (int j = 0; j < 3; j++) {
    double(*gradient)[3] = reading->velocity_gradient;
    double column[3] = {gradient[0][j], gradient[1][j], gradient[2][j]};
    to_world(frame, 1, column);
    for (int i = 0; i < 3; i++) {
      gradient[i][j] = column[i];
    }
  }
}

tp_status tp_flow_read(tp_context *context, const tp_model_flow *flow, const tp_survey *survey,
                       const tp_setting *setting, double time, size_t count, const double *points,
                       tp_flow_reading *readings) {
  const int dimension = flow->box.dimension;
  reader r = {.count = count};
  tp_fourier_init(&r.box, &r.arena, dimension, flow->box.lengths, REFINEMENT * flow->box.cutoff,
                  tp_threads(context));
  r.velocity = tp_fourier_spectra(&r.box, &r.arena, dimension);
  r.force = tp_fourier_spectra(&r.box, &r.arena, dimension);
  r.pressure = tp_fourier_spectra(&r.box, &r.arena, 1);
  r.spare = tp_fourier_spectra(&r.box, &r.arena, 1);
  r.grid_velocity = tp_fourier_fields(&r.box, &r.arena, dimension);
  r.grid = tp_fourier_fields(&r.box, &r.arena, 1);
  r.samples = TP_NEW(&r.arena, tp_grid_sample, count);
  if (r.arena.failed || !find_state(&r, flow, time)) {
    tp_arena_release(&r.arena);
    return TP_OUT_OF_MEMORY(context);
  }
  for (size_t i = 0; i < count; i++) {
    double point[3];
    tp_setting_locate(setting, &points[3 * i], point);
    r.samples[i] = tp_sample_at(&r.box, point, (tp_index)i);
    readings[i] = (tp_flow_reading){0};
  }
  find_pressure(&r);
  sample(&r, r.pressure, PLAIN, &readings->pressure);
  for (int a = 0; a < dimension; a++) {
    const tp_phasors *component = r.velocity + a * r.box.block_count;
    sample(&r, r.pressure, a, &readings->pressure_gradient[a]);
    sample(&r, component, PLAIN, &readings->velocity[a]);
    sample(&r, component, LAPLACIAN, &readings->viscous[a]);
    for (int b = 0; b < dimension; b++) {
      sample(&r, component, b, &readings->velocity_gradient[a][b]);
    }
  }
  for (size_t i = 0; i < count; i++) {
    convert(flow, survey, &readings[i]);
  }
  tp_arena_release(&r.arena);
  return TP_OK;
}
