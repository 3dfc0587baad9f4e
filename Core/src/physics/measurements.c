#include "physics/measurements.h"

#include "base/context.h"
#include "base/statistics.h"
#include "base/vector.h"

#include "physics/source.h"

/* Statistics visit about so many nodes. */
enum { VISITS = 8000 };

/* The variances of two axes differ by at most this: five to one in the standard deviation is the
 * worst of a real camera layout. Beyond it the pressure would not be measured along one axis. */
static const double widest_anisotropy = 25;

tp_status tp_node_data_source(tp_context *context, const tp_node_data *measurements,
                              tp_gradient_source *source) {
  const tp_holdings holdings = {measurements->cloud->node_count, measurements->velocities,
                                measurements->accelerations,     measurements->gradients,
                                measurements->stresses,          measurements->frames.count};
  return tp_source_choose(context, &holdings, source);
}

static tp_status gather_vectors(tp_context *context, tp_arena *arena, const tp_cloud *cloud,
                                const double *samples, const double **nodes) {
  if (!samples) {
    return TP_OK;
  }
  double *values = TP_NEW(arena, double, 3 * cloud->node_count);
  if (!values) {
    return TP_OUT_OF_MEMORY(context);
  }
  TP_TRY(tp_cloud_gather(context, cloud, 3, samples, values));
  for (size_t i = 0; i < cloud->node_count; i++) {
    double *vector = values + 3 * i;
    if (!tp_is_finite(vector)) {
      vector[0] = vector[1] = vector[2] = NAN;
    } else if (cloud->frame.dimension == 2) {
      tp_frame_vector_to_local(&cloud->frame, vector, vector);
    }
  }
  *nodes = values;
  return TP_OK;
}

/* Variances in local axes; NaN where a sample states none. */
static void read_variances(const tp_cloud *cloud, const tp_particle_data *data, double *variances) {
  const int components = data->uncertainty_components;
  for (size_t i = 0; i < cloud->node_count; i++) {
    const double *deviations =
        data->acceleration_uncertainties + (size_t)components * (size_t)cloud->sample_of_node[i];
    for (int k = 0; k < 3; k++) {
      for (int world = 0; world < 3; world++) {
        const double deviation = deviations[world % components];
        const double part = cloud->frame.axes[k][world] * deviation;
        if (fabs(cloud->frame.axes[k][world]) > 1e-9) {
          variances[3 * i + k] += deviation >= 0 && isfinite(part * part) ? part * part : NAN;
        }
      }
    }
  }
}

/* Only the ratios between stated uncertainties are trusted; the regression finds their level. */
bool tp_relative_variances(tp_arena *arena, size_t count, int axes, double *variances) {
  double *stated = TP_NEW(arena, double, count), typical[3] = {0}, poor[3] = {0}, largest = 0;
  for (int k = 0; stated && k < axes; k++) {
    size_t stated_count = 0;
    for (size_t i = 0; i < count; i++) {
      stated[stated_count] = variances[3 * i + k];
      stated_count += variances[3 * i + k] > 0;
    }
    typical[k] = stated_count > 0 ? tp_quantile(stated, stated_count, 0.25) : 0;
    poor[k] = stated_count > 0 ? tp_quantile(stated, stated_count, 0.9) : 0;
    largest = tp_max(largest, typical[k]);
  }
  tp_arena_free(arena, stated);
  if (largest == 0) {
    return false;
  }
  double levels[3], mean_level = 1;
  for (int k = 0; k < 3; k++) {
    levels[k] = k < axes ? tp_max(typical[k] / largest, 1 / widest_anisotropy) : 1;
    mean_level *= pow(levels[k], 1.0 / axes);
  }
  for (size_t i = 0; i < 3 * count; i++) {
    const size_t k = i % 3;
    const double own = isnan(variances[i]) ? poor[k] : variances[i];
    const double ratio = typical[k] > 0 ? tp_min(own / typical[k], 1e12) : 1;
    variances[i] = (0.1 + ratio) * levels[k] / mean_level;
  }
  return true;
}

tp_status tp_uncertainty_components_check(tp_context *context, int components) {
  return components == 1 || components == 3
             ? TP_OK
             : TP_FAIL(context, TP_ERROR_INPUT,
                       "The acceleration's uncertainty has %d components. Give it one or three.",
                       components);
}

static tp_status gather_variances(tp_context *context, tp_arena *arena,
                                  const tp_particle_data *data, tp_node_data *measurements) {
  TP_TRY(tp_uncertainty_components_check(context, data->uncertainty_components));
  const tp_cloud *cloud = measurements->cloud;
  double *variances = TP_NEW(arena, double, 3 * cloud->node_count);
  if (variances) {
    read_variances(cloud, data, variances);
    const bool stated =
        tp_relative_variances(arena, cloud->node_count, cloud->frame.dimension, variances);
    measurements->variances = stated ? variances : NULL;
  }
  return arena->failed ? TP_OUT_OF_MEMORY(context) : TP_OK;
}

/* Snapshots pooled at the same positions hold their Reynolds stresses within the nodes. */
static tp_status gather_covariances(tp_context *context, tp_arena *arena, const double *velocities,
                                    tp_node_data *measurements) {
  const tp_cloud *cloud = measurements->cloud;
  double *counts = TP_NEW(arena, double, cloud->node_count);
  double *covariances = TP_NEW(arena, double, 9 * cloud->node_count);
  if (arena->failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  for (size_t i = 0; i < cloud->sample_count; i++) {
    if (cloud->node_of_sample[i] != TP_NONE && tp_is_finite(velocities + 3 * i)) {
      const size_t node = (size_t)cloud->node_of_sample[i];
      double deviation[3];
      tp_frame_vector_to_local(&cloud->frame, velocities + 3 * i, deviation);
      tp_subtract(deviation, measurements->velocities + 3 * node, deviation);
      counts[node]++;
      for (int k = 0; k < 9; k++) {
        double *mean = covariances + 9 * node + k;
        *mean += (deviation[k / 3] * deviation[k % 3] - *mean) / counts[node];
      }
    }
  }
  measurements->multiplicities = counts;
  measurements->velocity_covariances = covariances;
  return TP_OK;
}

static tp_status gather_stresses(tp_context *context, tp_arena *arena, const double *samples,
                                 tp_node_data *measurements) {
  const tp_cloud *cloud = measurements->cloud;
  double *world = TP_NEW(arena, double, 6 * cloud->node_count);
  double *local = TP_NEW(arena, double, 6 * cloud->node_count);
  if (arena->failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  TP_TRY(tp_cloud_gather(context, cloud, 6, samples, world));
  for (int s = 0; s < 6; s++) {
    const double *u = cloud->frame.axes[tp_stress_axes[s][0]];
    const double *v = cloud->frame.axes[tp_stress_axes[s][1]];
    for (int t = 0; tp_stress_axes[s][1] < cloud->frame.dimension && t < 6; t++) {
      const int i = tp_stress_axes[t][0], j = tp_stress_axes[t][1];
      const double factor = u[i] * v[j] + (i == j ? 0 : u[j] * v[i]);
      /* Planar PIV leaves the stresses across its plane unknown. */
      for (size_t node = 0; fabs(factor) > 1e-9 && node < cloud->node_count; node++) {
        local[6 * node + s] += factor * world[6 * node + t];
      }
    }
  }
  tp_arena_free(arena, world);
  measurements->stresses = local;
  return TP_OK;
}

static bool shares_points(const tp_cloud *cloud, const tp_snapshot *snapshot) {
  /* Text files round their coordinates, and not always alike. */
  const double tolerance = 1e-3 * cloud->spacing;
  bool same = snapshot->count == cloud->sample_count;
  for (size_t node = 0; same && node < cloud->node_count; node++) {
    double point[3];
    tp_frame_point_to_local(&cloud->frame, snapshot->positions + 3 * cloud->sample_of_node[node],
                            point);
    same = tp_distance_squared(point, cloud->points + 3 * node) < tolerance * tolerance;
  }
  return same;
}

static tp_status gather_fixed_frame(tp_context *context, tp_arena *arena, const tp_cloud *cloud,
                                    const tp_snapshot *snapshot, const double **nodes) {
  double *masked = snapshot->usable ? TP_NEW(arena, double, 3 * snapshot->count) : NULL;
  for (size_t i = 0; masked && i < 3 * snapshot->count; i++) {
    masked[i] = snapshot->usable[i / 3] ? snapshot->velocities[i] : NAN;
  }
  TP_TRY(arena->failed ? TP_OUT_OF_MEMORY(context) : TP_OK);
  TP_TRY(gather_vectors(context, arena, cloud, masked ? masked : snapshot->velocities, nodes));
  tp_arena_free(arena, masked);
  return TP_OK;
}

static tp_status gather_moved_frame(tp_context *context, tp_arena *arena, const tp_cloud *cloud,
                                    const tp_snapshot *snapshot, tp_moved_frame *frame) {
  double *points = TP_NEW(arena, double, 3 * snapshot->count);
  frame->velocities = TP_NEW(arena, double, 3 * snapshot->count);
  if (arena->failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  size_t count = 0;
  for (size_t i = 0; i < snapshot->count; i++) {
    double *point = points + 3 * count, *value = frame->velocities + 3 * count;
    tp_frame_point_to_local(&cloud->frame, snapshot->positions + 3 * i, point);
    tp_frame_vector_to_local(&cloud->frame, snapshot->velocities + 3 * i, value);
    value[2] = cloud->frame.dimension == 2 ? 0 : value[2];
    count += tp_is_finite(point) && tp_is_finite(value) &&
             (!snapshot->usable || snapshot->usable[i]) && !tp_walls_in_solid(cloud->walls, point);
  }
  if (count == 0) {
    return TP_FAIL(context, TP_ERROR_INPUT,
                   "The time step %g s away has no usable velocity. Choose another time, or "
                   "another Gradient From.",
                   snapshot->time_offset);
  }
  return tp_sibling_cloud_set(context, cloud, count, points, points, &frame->points);
}

/* Sorts the snapshots round the present, which stands among them as NULL. */
static tp_status order_snapshots(tp_context *context, const tp_particle_data *data,
                                 const tp_snapshot **ordered, tp_frames *frames) {
  frames->count = 1;
  for (const tp_snapshot *s = data->snapshots; s < data->snapshots + TP_MOST_FRAMES - 1; s++) {
    if (s->count == 0) {
      continue;
    }
    int at = frames->count++;
    for (; at > 0 && frames->offsets[at - 1] > s->time_offset; at--) {
      frames->offsets[at] = frames->offsets[at - 1];
      ordered[at] = ordered[at - 1];
    }
    if (!s->positions || !s->velocities || !isfinite(s->time_offset) ||
        (at > 0 && frames->offsets[at - 1] == s->time_offset)) {
      return TP_FAIL(context, TP_ERROR_INPUT,
                     "Time-Resolved Velocity needs positions and velocities at each time step, "
                     "and times that differ. Set the Frame Interval.");
    }
    frames->offsets[at] = s->time_offset;
    ordered[at] = s;
    frames->current += s->time_offset < 0;
  }
  return TP_OK;
}

static tp_status gather_frames(tp_context *context, tp_arena *arena, const tp_particle_data *data,
                               tp_node_data *measurements) {
  const tp_cloud *cloud = measurements->cloud;
  tp_frames *frames = &measurements->frames;
  const tp_snapshot *ordered[TP_MOST_FRAMES] = {0};
  TP_TRY(order_snapshots(context, data, ordered, frames));
  bool fixed = true;
  for (int k = 0; k < frames->count; k++) {
    fixed = fixed && (!ordered[k] || shares_points(cloud, ordered[k]));
  }
  /* Each frame that has moved costs a fit of its own. */
  const int before = frames->current;
  tp_frames_trim(frames, fixed ? TP_MOST_FRAMES : 3);
  for (int k = 0; k < frames->count; k++) {
    const tp_snapshot *snapshot = ordered[k + before - frames->current];
    if (!snapshot) {
      frames->velocities[k] = measurements->velocities;
    } else {
      TP_TRY(fixed ? gather_fixed_frame(context, arena, cloud, snapshot, frames->velocities + k)
                   : gather_moved_frame(context, arena, cloud, snapshot, measurements->moved + k));
    }
  }
  return TP_OK;
}

/* On a lattice, however stretched, a node's nearest neighbour has a counterpart opposite. */
static bool is_lattice(const tp_cloud *cloud) {
  enum { TRIALS = 64 };
  int regular = 0;
  for (size_t trial = 0; trial < TRIALS; trial++) {
    const double *point = cloud->points + 3 * (trial * cloud->node_count / TRIALS);
    tp_index near[2];
    double squares[2], opposite[3];
    tp_kdtree_nearest(cloud->tree, point, 2, near, squares);
    tp_subtract(point, cloud->points + 3 * near[1], opposite);
    tp_add_scaled(point, 1, opposite, opposite);
    tp_kdtree_nearest(cloud->tree, opposite, 1, near, squares);
    regular += squares[0] < 0.04 * squares[1];
  }
  return 2 * regular > TRIALS;
}

tp_status tp_node_data_gather(tp_context *context, tp_arena *arena, const tp_cloud *cloud,
                              const tp_particle_data *data, tp_node_data *measurements) {
  *measurements = (tp_node_data){.cloud = cloud, .on_lattice = is_lattice(cloud)};
  TP_TRY(gather_vectors(context, arena, cloud, data->velocities, &measurements->velocities));
  TP_TRY(gather_vectors(context, arena, cloud, data->accelerations, &measurements->accelerations));
  TP_TRY(gather_vectors(context, arena, cloud, data->gradients, &measurements->gradients));
  if (data->accelerations && data->acceleration_uncertainties) {
    TP_TRY(gather_variances(context, arena, data, measurements));
  }
  if (data->reynolds_stresses) {
    TP_TRY(gather_stresses(context, arena, data->reynolds_stresses, measurements));
  }
  if (data->velocities && cloud->merged_count > 0) {
    TP_TRY(gather_covariances(context, arena, data->velocities, measurements));
  }
  return data->velocities ? gather_frames(context, arena, data, measurements) : TP_OK;
}

void tp_node_data_release(tp_node_data *measurements) {
  for (int k = 0; k < TP_MOST_FRAMES; k++) {
    tp_sibling_cloud_release(&measurements->moved[k].points);
  }
}

bool tp_node_data_is_pooled(const tp_node_data *measurements) {
  const tp_cloud *cloud = measurements->cloud;
  /* A seam or a shared face repeats a few points; pooled snapshots repeat most. */
  return !measurements->stresses &&
         (!measurements->on_lattice || 2 * cloud->merged_count > cloud->node_count);
}

tp_frames tp_node_data_frames(const tp_node_data *measurements, tp_noise_filter filter) {
  const size_t count = measurements->cloud->node_count;
  tp_frames frames = measurements->frames;
  if (filter == TP_NOISE_FILTER_AUTOMATIC) {
    tp_frames_choose_filter(&frames, count, 1 + count / VISITS, NULL);
  } else {
    tp_frames_trim(&frames, 3);
  }
  return frames;
}

void tp_node_frames_report(tp_context *context, const tp_cloud *cloud, const tp_frames *frames) {
  enum { BEYOND_WINDOW = 10 }; /* the nine nearest PIV vectors share their noise */
  const bool lattice = is_lattice(cloud);
  tp_frame_survey survey = {0};
  for (size_t node = 0; node < cloud->node_count; node += 1 + cloud->node_count / VISITS) {
    tp_index near[BEYOND_WINDOW];
    const int wanted = cloud->frame.dimension == 2 && lattice ? BEYOND_WINDOW : 2;
    if (tp_mutually_visible_nodes(cloud, (tp_index)node, wanted, near) == wanted) {
      const double speed = tp_norm(frames->velocities[frames->current] + 3 * node);
      tp_frame_survey_add(&survey, frames, node, (size_t)near[wanted - 1],
                          (tp_flow_rates){.crossing = speed / cloud->spacing});
    }
  }
  tp_frames_report_filter(context, frames);
  tp_frame_survey_report(context, &survey, frames, TP_TRACKING_UNAVAILABLE);
}

void tp_node_data_convection(const tp_node_data *measurements, const double *given,
                             tp_momentum_terms *terms) {
  double local[3];
  tp_frame_vector_to_local(&measurements->cloud->frame, given, local);
  tp_convection_choose(local, measurements->cloud->node_count, measurements->velocities, NULL,
                       terms->frame_velocity);
}

void tp_node_convection_report(tp_context *context, const tp_cloud *cloud,
                               const tp_momentum_terms *terms) {
  double world[3];
  tp_frame_vector_to_world(&cloud->frame, terms->frame_velocity, world);
  tp_convection_report(context, world);
}
