#include "assimilation/eddies.h"

#include "base/random.h"
#include "base/vector.h"

const double EDDY_VISCOSITY = 0.01;
static const double STREAM[3] = {1.5, 0.3, 0}, INTERVAL = 0.08;

eddy_state eddy_state_at(int dimension, const double *point, double time) {
  const double decay = exp(-EDDY_VISCOSITY * time);
  double x[3], stream_function = 0;
  tp_add_scaled(point, -time, STREAM, x);
  eddy_state state = {0};
  for (int i = 0; i < 3; i++) {
    if (dimension == 3) {
      state.velocity[i] = decay * (sin(x[(i + 2) % 3]) + cos(x[(i + 1) % 3]));
      state.vorticity[i] = state.velocity[i];
    } else {
      const double k[2] = {cos(1.1 * i), sin(1.1 * i)}, phase = k[0] * x[0] + k[1] * x[1] + i;
      stream_function += decay * cos(phase);
      state.velocity[0] -= decay * k[1] * sin(phase);
      state.velocity[1] += decay * k[0] * sin(phase);
      state.vorticity[2] = stream_function;
    }
  }
  state.pressure =
      -(tp_dot(state.velocity, state.velocity) + stream_function * stream_function) / 2;
  tp_add_scaled(state.velocity, 1, STREAM, state.velocity);
  return state;
}

static void advect(const eddy_recipe *recipe, double from, double to, double *point) {
  enum { STEPS = 8 };
  const double step = (to - from) / STEPS;
  const int dimension = recipe->sliced ? 3 : recipe->dimension;
  for (int i = 0; i < STEPS; i++) {
    double middle[3];
    tp_add_scaled(point, step / 2, eddy_state_at(dimension, point, from + i * step).velocity,
                  middle);
    tp_add_scaled(point, step, eddy_state_at(dimension, middle, from + (i + 0.5) * step).velocity,
                  point);
    point[2] *= recipe->dimension == 3;
  }
}

static void record(const eddy_recipe *recipe, tp_random *random, int64_t id, const double *point,
                   tp_raw_frame *frame) {
  double *seen = &frame->positions[3 * frame->count];
  bool visible = tp_random_uniform(random) >= recipe->dropouts;
  for (int axis = 0; axis < recipe->dimension; axis++) {
    visible = visible && point[axis] > 0 && point[axis] < recipe->size;
    seen[axis] = id >= EDDY_GHOST && axis == 1 ? recipe->size - point[axis] : point[axis];
    seen[axis] += recipe->noise[axis] * tp_random_normal(random);
  }
  frame->ids[frame->count] = id;
  frame->count += visible;
}

tp_footage eddy_footage(tp_arena *arena, const eddy_recipe *recipe) {
  const double margin = 2.5 * INTERVAL * recipe->frame_count, width = recipe->size + 2 * margin;
  const size_t seeds =
      (size_t)((double)recipe->count * pow(width / recipe->size, recipe->dimension));
  double *times = TP_NEW(arena, double, recipe->frame_count);
  tp_raw_frame *frames = TP_NEW(arena, tp_raw_frame, recipe->frame_count);
  for (int i = 0; i < recipe->frame_count; i++) {
    times[i] = INTERVAL * (i + 0.1 * sin(i));
    frames[i].ids = TP_NEW(arena, int64_t, seeds);
    frames[i].positions = TP_NEW(arena, double, 3 * seeds);
  }
  for (size_t seed = 0; seed < (size_t)((double)seeds * (1 + recipe->ghosts)); seed++) {
    tp_random random = tp_random_start(1, seed);
    double point[3] = {0};
    for (int axis = 0; axis < 3 && axis < recipe->dimension; axis++) {
      point[axis] = width * tp_random_uniform(&random) - margin -
                    STREAM[axis] * times[recipe->frame_count / 2];
    }
    for (int i = 0; i < recipe->frame_count; i++) {
      advect(recipe, times[i ? i - 1 : 0], times[i], point);
      record(recipe, &random, (int64_t)seed + (seed < seeds ? 0 : EDDY_GHOST), point, &frames[i]);
    }
  }
  return (tp_footage){recipe->frame_count, times, frames};
}
