#include "meshless/problem.h"

#include "base/vector.h"

enum { NEIGHBOURS = 12 };

static tp_status list_taps(tp_context *context, const tp_meshless_data *data, tp_problem *problem) {
  for (size_t i = 0; i < data->tap_count; i++) {
    const double *world = data->tap_points + 3 * i;
    tp_prescribed *tap = problem->prescribed + problem->prescribed_count;
    if (!isfinite(data->tap_pressures[i])) {
      continue;
    }
    tap->pressure = data->tap_pressures[i];
    tp_frame_point_to_local(&problem->network->cloud->frame, world, tap->point);
    tap->node = tp_locate(&problem->nodes, tap->point);
    problem->prescribed_count += tap->node != TP_NONE;
  }
  problem->tap_count = problem->prescribed_count;
  if (data->tap_count > 0 && problem->tap_count == 0) {
    return TP_FAIL(context, TP_ERROR_INPUT,
                   "None of the %zu Taps has a finite pressure and lies in or beside the measured "
                   "fluid. Check their array, and that their positions are in metres.",
                   data->tap_count);
  }
  if (problem->tap_count < data->tap_count) {
    tp_warn(context,
            "%zu of the %zu Taps were left out: they have no finite pressure, or lie in a solid or "
            "far from the data.",
            data->tap_count - problem->tap_count, data->tap_count);
  }
  return TP_OK;
}

/* Finds how far each prescribed pressure may correct the fit without touching another. */
static tp_status index_prescribed(tp_context *context, tp_problem *problem) {
  const size_t count = problem->prescribed_count;
  double *points = TP_NEW(&problem->arena, double, 3 * count);
  if (!points) {
    return TP_OUT_OF_MEMORY(context);
  }
  for (size_t i = 0; i < count; i++) {
    tp_copy(problem->prescribed[i].point, points + 3 * i);
  }
  TP_TRY(tp_kdtree_create(context, count, points, &problem->prescribed_tree));
  for (size_t i = 0; i < count; i++) {
    tp_prescribed *p = problem->prescribed + i;
    tp_index nearest[NEIGHBOURS];
    double squares[NEIGHBOURS];
    const size_t found =
        tp_kdtree_nearest(problem->prescribed_tree, p->point, NEIGHBOURS, nearest, squares);
    const double spacing = tp_local_spacing(&problem->nodes, p->node);
    p->reach = 4 * spacing;
    for (size_t j = 0; j < found && p->reach > 0; j++) {
      if (sqrt(squares[j]) > 1e-4 * spacing) {
        p->reach = tp_min(p->reach, sqrt(squares[j]));
      } else if (nearest[j] < (tp_index)i) {
        p->reach = 0; /* a repeat */
      }
    }
    problem->prescribed_reach = tp_max(problem->prescribed_reach, p->reach);
  }
  return TP_OK;
}

static tp_status list_prescribed(tp_context *context, const tp_meshless_data *data,
                                 tp_problem *problem) {
  const bool wanted = problem->options.reference.mode == TP_REFERENCE_KNOWN_PRESSURE;
  const size_t count = wanted && data->known_pressure ? problem->nodes.count : 0;
  double *known = TP_NEW(&problem->arena, double, count);
  problem->prescribed = TP_NEW(&problem->arena, tp_prescribed, data->tap_count + count);
  if (problem->arena.failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  TP_TRY(list_taps(context, data, problem));
  if (count > 0) {
    TP_TRY(tp_cloud_gather(context, problem->network->cloud, 1, data->known_pressure, known));
  }
  problem->enclosed = count > 0 && problem->options.source == TP_GRADIENT_STEADY_VELOCITY &&
                      tp_network_is_enclosed(problem->network, known);
  for (size_t node = 0; node < count; node++) {
    if (isfinite(known[node])) {
      tp_prescribed *p = problem->prescribed + problem->prescribed_count++;
      *p = (tp_prescribed){.pressure = known[node], .node = (tp_index)node};
      tp_copy(problem->nodes.points + 3 * node, p->point);
    }
  }
  if (wanted && problem->prescribed_count == 0) {
    return TP_FAIL(context, TP_ERROR_INPUT,
                   "The Known Pressure reference has no finite value. Choose a Known Pressure "
                   "Array, with NaN where the pressure is unknown, or connect Taps.");
  }
  return problem->prescribed_count > 0 ? index_prescribed(context, problem) : TP_OK;
}

static bool has_dense_setting(const tp_dense_options *dense) {
  return dense->cluster_sizes[0] > 0 || dense->overlap > 0 || dense->largest_shape_factor > 0 ||
         dense->divergence_penalty > 0 || dense->velocity_tolerance > 0 ||
         dense->pressure_tolerance > 0;
}

tp_status tp_problem_prepare(tp_context *context, const tp_network *network,
                             const tp_meshless_data *data, const tp_meshless_options *options,
                             tp_problem *problem) {
  const tp_cloud *cloud = network->cloud;
  TP_TRY(tp_meshless_options_check(context, options));
  problem->network = network;
  problem->options = *options;
  TP_TRY(tp_meshless_source(context, cloud->sample_count, data, &problem->options.source, NULL));
  if (options->formulation == TP_MESHLESS_AUTOMATIC) {
    problem->options.formulation =
        has_dense_setting(&options->dense) ? TP_MESHLESS_DENSE : TP_MESHLESS_PARTITION;
  }
  problem->nodes = (tp_sites){.dimension = cloud->frame.dimension,
                              .count = cloud->node_count,
                              .points = cloud->points,
                              .viewpoints = cloud->viewpoints,
                              .tree = cloud->tree,
                              .walls = cloud->walls};
  TP_TRY(tp_problem_take_measurements(context, data, problem));
  TP_TRY(list_prescribed(context, data, problem));
  return tp_place_constraints(context, data, problem);
}

void tp_problem_release(tp_problem *problem) {
  tp_node_data_release(&problem->data);
  tp_wall_model_release(&problem->walls);
  tp_kdtree_destroy(problem->constraints.tree);
  tp_kdtree_destroy(problem->prescribed_tree);
  tp_arena_release(&problem->arena);
}
