/* The shared measurements as the quantities that are fitted. */
#include "meshless/problem.h"
#include "physics/source.h"

static tp_status start(tp_context *context, tp_problem *problem, int which, tp_sites sites) {
  tp_measured *measured = problem->measured + which;
  measured->sites = sites;
  measured->values = TP_NEW(&problem->arena, double, 3 * sites.count);
  if (which == TP_MEASURED_ACCELERATION) {
    measured->residuals = TP_NEW(&problem->arena, double, 3 * sites.count);
  }
  return problem->arena.failed ? TP_OUT_OF_MEMORY(context) : TP_OK;
}

/* Takes `components` of every `stride` values at the nodes, but for those that the walls spoil. */
static tp_status take(tp_context *context, tp_problem *problem, int which, const double *values,
                      int stride, int components, double factor) {
  TP_TRY(start(context, problem, which, problem->nodes));
  const bool *left_out = problem->walls.left_out;
  for (size_t node = 0; node < problem->nodes.count; node++) {
    for (int c = 0; c < components; c++) {
      problem->measured[which].values[3 * node + c] =
          left_out && left_out[node] ? NAN : factor * values[node * stride + c];
    }
  }
  return TP_OK;
}

static tp_status take_vectors(tp_context *context, tp_problem *problem, int which,
                              const double *vectors, double factor) {
  problem->measured[which].variances = problem->data.variances;
  return take(context, problem, which, vectors, 3, problem->nodes.dimension, factor);
}

static tp_status take_velocities(tp_context *context, tp_problem *problem,
                                 const double *velocities) {
  const tp_meshless_options *options = &problem->options;
  const tp_wall_evidence evidence = {.cloud = problem->data.cloud,
                                     .velocities = velocities,
                                     .on_lattice = problem->data.on_lattice &&
                                                   problem->terms.convective &&
                                                   options->noise_filter != TP_NOISE_FILTER_OFF,
                                     .walls = problem->wall_velocities,
                                     .condition = options->wall_condition};
  TP_TRY(tp_wall_model_fit(context, &evidence, &problem->walls));
  bool crosses_plane = false;
  for (size_t node = 0; problem->nodes.dimension == 2 && node < problem->nodes.count; node++) {
    crosses_plane |= fabs(velocities[3 * node + 2]) > 0;
  }
  if (crosses_plane) {
    TP_TRY(take(context, problem, TP_MEASURED_NORMAL_VELOCITY, velocities + 2, 3, 1, 1));
  }
  return take_vectors(context, problem, TP_MEASURED_VELOCITY, velocities, 1);
}

static tp_status take_fixed_frames(tp_context *context, tp_problem *problem,
                                   const tp_frames *frames) {
  double *values = TP_NEW(&problem->arena, double, 3 * problem->nodes.count);
  TP_TRY(values ? TP_OK : TP_OUT_OF_MEMORY(context));
  tp_node_frames_report(context, problem->data.cloud, frames);
  tp_frames_apply(frames, 0, 0, problem->nodes.count, values);
  TP_TRY(take_velocities(context, problem, values));
  tp_frames_apply(frames, 1, 0, problem->nodes.count, values);
  problem->rate_shares[0] = 1;
  return take_vectors(context, problem, TP_MEASURED_SNAPSHOT, values, 1);
}

static tp_status take_frames(tp_context *context, tp_problem *problem) {
  const tp_frames frames = tp_node_data_frames(&problem->data, problem->options.noise_filter);
  if (frames.velocities[frames.current == 0]) {
    return take_fixed_frames(context, problem, &frames);
  }
  double weights[TP_MOST_FRAMES];
  tp_frames_weights(&frames, 1, weights);
  problem->rate_shares[2] = weights[frames.current];
  for (int frame = 0, k = 0; frame < frames.count; frame++) {
    const tp_moved_frame *moved = problem->data.moved + frame;
    if (frame != frames.current) {
      tp_measured *snapshot = problem->measured + TP_MEASURED_SNAPSHOT + k;
      TP_TRY(
          start(context, problem, TP_MEASURED_SNAPSHOT + k, tp_cloud_sites(&moved->points.cloud)));
      snapshot->values = moved->velocities;
      problem->rate_shares[k++] = weights[frame];
    }
  }
  return take_velocities(context, problem, problem->data.velocities);
}

static tp_status take_stresses(tp_context *context, tp_problem *problem) {
  if (!problem->data.stresses) {
    tp_warn_of_missing_stresses(context);
  }
  for (int s = 0; problem->data.stresses && s < 6; s++) {
    if (tp_stress_axes[s][1] < problem->nodes.dimension) {
      TP_TRY(take(context, problem, TP_MEASURED_STRESS + s, problem->data.stresses + s, 6, 1, 1));
    }
  }
  return TP_OK;
}

tp_status tp_problem_take_measurements(tp_context *context, const tp_meshless_data *data,
                                       tp_problem *problem) {
  const tp_cloud *cloud = problem->network->cloud;
  const tp_meshless_options *options = &problem->options;
  const tp_particle_data measured = tp_meshless_measurements(data);
  const tp_node_data *nodes = &problem->data;
  TP_TRY(tp_node_data_gather(context, &problem->arena, cloud, &measured, &problem->data));
  problem->wall_velocities =
      (tp_wall_velocities){&cloud->frame, data->walls, data->wall_velocities};
  TP_TRY(tp_wall_velocities_keep(context, &problem->arena, &problem->wall_velocities));
  problem->terms = tp_momentum_terms_of(options->source, &options->fluid);
  if (options->source == TP_GRADIENT_TIME_RESOLVED_VELOCITY) {
    return take_frames(context, problem);
  }
  TP_TRY(nodes->velocities ? take_velocities(context, problem, nodes->velocities) : TP_OK);
  switch (options->source) {
  case TP_GRADIENT_ACCELERATION:
    return take_vectors(context, problem, TP_MEASURED_ACCELERATION, nodes->accelerations, 1);
  case TP_GRADIENT_GIVEN:
    return take_vectors(context, problem, TP_MEASURED_ACCELERATION, nodes->gradients,
                        -1 / options->fluid.density);
  case TP_GRADIENT_MEAN_VELOCITY:
    return take_stresses(context, problem);
  case TP_GRADIENT_FROZEN_TURBULENCE:
    tp_node_data_convection(nodes, options->convection_velocity, &problem->terms);
    tp_node_convection_report(context, cloud, &problem->terms);
    return TP_OK;
  default:
    return TP_OK;
  }
}
