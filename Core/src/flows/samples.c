#include "flows/samples.h"

#include "base/context.h"
#include "base/memory.h"
#include "base/vector.h"

tp_sampling tp_sampling_default(void) {
  return (tp_sampling){.count = 20000, .seed = 1, .track_length = 61};
}

static tp_status check_sampling(tp_context *context, const tp_sampling *sampling) {
  if ((unsigned)sampling->kind > TP_SAMPLING_GRID) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT, "Sampling is %d. Choose Particles, Tracks or Grid.",
                   (int)sampling->kind);
  }
  if ((unsigned)sampling->noise_model > TP_NOISE_PROPORTIONAL) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "Noise Model is %d. Choose Gaussian or Proportional.",
                   (int)sampling->noise_model);
  }
  if (sampling->count < 1 || sampling->count > INT32_MAX) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "Number Of Particles is out of range. Set a count from 1 to %d.", INT32_MAX);
  }
  if (!(isfinite(sampling->noise) && sampling->noise >= 0)) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "Noise is %g. Set a fraction of 0 or more, such as 0.05 for 5 %%.",
                   sampling->noise);
  }
  if (!(isfinite(sampling->start_time) && sampling->start_time >= 0)) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT, "Start Time is %g. Set a time of 0 s or more.",
                   sampling->start_time);
  }
  if (!(isfinite(sampling->frame_interval) && sampling->frame_interval >= 0)) {
    return TP_FAIL(
        context, TP_ERROR_ARGUMENT,
        "Frame Interval is %g. Set a positive time in s, or 0 for one that resolves the flow.",
        sampling->frame_interval);
  }
  if (sampling->frame_count < 0 || sampling->frame_count > 10000000) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "Number Of Frames is %d. Set a count up to 10 million, or 0 for the usual one.",
                   sampling->frame_count);
  }
  if (sampling->track_length < 1) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT, "Track Length is %d. Set 1 frame or more.",
                   sampling->track_length);
  }
  return TP_OK;
}

tp_status tp_sampling_resolve(tp_context *context, const tp_flow *flow, tp_sampling *sampling) {
  TP_TRY(tp_flow_check(context, flow));
  TP_TRY(check_sampling(context, sampling));
  const double turnover = tp_flow_time_scale(flow) / tp_exact_flow_of(flow->kind)->rate;
  const bool is_membrane = flow->kind == TP_FLOW_MEMBRANE,
             tracks = sampling->kind == TP_SAMPLING_TRACKS;
  if (sampling->frame_interval == 0) {
    sampling->frame_interval = is_membrane ? tp_flow_time_scale(flow) / 60 : 0.06 * turnover;
  }
  if (sampling->frame_count == 0) {
    sampling->frame_count = !tracks ? 1 : is_membrane ? 61 : 21;
  }
  const double longest_track = 1000 * turnover, interval = sampling->frame_interval;
  if (tracks && interval * fmin(sampling->frame_count, sampling->track_length) > longest_track) {
    return TP_FAIL(
        context, TP_ERROR_ARGUMENT,
        "Tracks of this flow can last up to %g s. Lower Frame Interval (%g s) or Track Length.",
        longest_track, interval);
  }
  const double end = tp_sampling_time(sampling, sampling->frame_count - 1);
  if (sampling->frame_count > 1 && !(interval > 1e-12 * end)) {
    return TP_FAIL(
        context, TP_ERROR_ARGUMENT,
        "Frames %g s apart cannot be told apart at %g s. Lower Start Time or raise Frame Interval.",
        interval, end);
  }
  return TP_OK;
}

tp_status tp_sampling_for_frame(tp_context *context, const tp_flow *flow,
                                const tp_sampling *sampling, int frame, tp_sampling *resolved) {
  *resolved = *sampling;
  TP_TRY(tp_sampling_resolve(context, flow, resolved));
  if (frame < 0 || frame >= resolved->frame_count) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT, "There is no frame %d. Ask for one from 0 to %d.",
                   frame, resolved->frame_count - 1);
  }
  return TP_OK;
}

double tp_sampling_time(const tp_sampling *sampling, int frame) {
  return sampling->start_time + frame * sampling->frame_interval;
}

tp_random tp_sampling_random(const tp_sampling *sampling, tp_draw draw, int frame, uint64_t item) {
  return tp_random_start(tp_hash(sampling->seed) + 4 * (uint64_t)frame + draw, item);
}

tp_status tp_sample_store_create(tp_context *context, size_t count, double time,
                                 tp_sample_store **store) {
  /* The caller usually copies the arrays. */
  const double bytes = 2.0 * 20 * sizeof(double) * (double)count;
  if (bytes > tp_memory_limit()) {
    return TP_FAIL(
        context, TP_ERROR_MEMORY,
        "%zu points need %.3g GB, more than this machine has. Lower Number Of Particles.", count,
        bytes / 1e9);
  }
  tp_arena arena = {0};
  tp_sample_store *made = TP_NEW(&arena, tp_sample_store, 1);
  tp_sample_store s = {.view = {.count = count, .time = time}};
  s.view.positions = s.positions = TP_NEW(&arena, double, 3 * count);
  s.view.track_ids = s.track_ids = TP_NEW(&arena, int64_t, count);
  s.view.velocities = s.velocities = TP_NEW(&arena, double, 3 * count);
  s.view.accelerations = s.accelerations = TP_NEW(&arena, double, 3 * count);
  s.view.exact_velocities = s.exact_velocities = TP_NEW(&arena, double, 3 * count);
  s.view.exact_accelerations = s.exact_accelerations = TP_NEW(&arena, double, 3 * count);
  s.view.exact_pressures = s.exact_pressures = TP_NEW(&arena, double, count);
  s.view.exact_pressure_gradients = s.exact_pressure_gradients = TP_NEW(&arena, double, 3 * count);
  if (arena.failed) {
    tp_arena_release(&arena);
    return TP_OUT_OF_MEMORY(context);
  }
  s.arena = arena;
  *made = s;
  *store = made;
  return TP_OK;
}

void tp_flow_samples_destroy(tp_flow_samples *samples) {
  if (samples) {
    tp_arena_release(&((tp_sample_store *)samples)->arena);
  }
}

void tp_sample_store_set(tp_sample_store *store, size_t index, const tp_flow_state *state) {
  tp_copy(state->velocity, store->velocities + 3 * index);
  tp_copy(state->velocity, store->exact_velocities + 3 * index);
  tp_copy(state->acceleration, store->accelerations + 3 * index);
  tp_copy(state->acceleration, store->exact_accelerations + 3 * index);
  tp_copy(state->pressure_gradient, store->exact_pressure_gradients + 3 * index);
  store->exact_pressures[index] = state->pressure;
}

static double component_rms(size_t count, const double *vectors, int dimension) {
  double sum = 0, used = 0;
  for (const double *vector = vectors; vector < vectors + 3 * count; vector += 3) {
    if (tp_is_finite(vector)) {
      sum += tp_dot(vector, vector);
      used += dimension;
    }
  }
  return used > 0 ? sqrt(sum / used) : 0;
}

static void perturb(tp_random *random, tp_noise_model model, double size, int dimension,
                    size_t count, double *vectors) {
  for (double *vector = vectors; size > 0 && vector < vectors + 3 * count; vector += 3) {
    for (int k = 0; k < dimension; k++) {
      vector[k] +=
          size * (model == TP_NOISE_GAUSSIAN ? tp_random_normal(random)
                                             : vector[k] * (2 * tp_random_uniform(random) - 1));
    }
  }
}

void tp_sampling_add_noise(const tp_flow *flow, const tp_sampling *sampling, tp_draw draw,
                           int frame, tp_sample_store *store) {
  tp_random random = tp_sampling_random(sampling, draw, frame, 0);
  const int dimension = tp_flow_dimension(flow->kind);
  const size_t count = store->view.count;
  if (sampling->kind == TP_SAMPLING_TRACKS) {
    const double deviation = sampling->noise * tp_flow_speed(flow) * sampling->frame_interval;
    perturb(&random, TP_NOISE_GAUSSIAN, deviation, dimension, count, store->positions);
    store->view.velocities = store->view.accelerations = NULL;
    return;
  }
  double *const fields[] = {store->velocities, store->accelerations};
  for (int field = 0; field < 2; field++) {
    const double scale = sampling->noise_model == TP_NOISE_GAUSSIAN
                             ? component_rms(count, fields[field], dimension)
                             : 1;
    perturb(&random, sampling->noise_model, sampling->noise * scale, dimension, count,
            fields[field]);
  }
}
