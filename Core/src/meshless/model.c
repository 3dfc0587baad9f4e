#include <stdlib.h>

#include "base/parallel.h"
#include "base/vector.h"
#include "meshless/solution.h"

struct tp_meshless {
  tp_problem problem;
  tp_solution solution;
  tp_meshless_options asked;
  tp_context *report; /* the notes and the warnings of the fit */
};

static tp_status build(tp_context *context, const tp_network *network, const tp_meshless_data *data,
                       const tp_meshless_options *options, tp_meshless *model) {
  tp_problem *problem = &model->problem;
  const size_t warnings = tp_context_warning_count(context), notes = tp_context_note_count(context);
  model->asked = *options;
  model->report = tp_context_create();
  TP_TRY(model->report ? tp_stage(context, "Constraints") : TP_OUT_OF_MEMORY(context));
  TP_TRY(tp_problem_prepare(context, network, data, options, problem));
  tp_note_text(context, "GradientFrom", tp_gradient_source_name(problem->options.source));
  tp_note_text(context, "Method",
               problem->options.formulation == TP_MESHLESS_DENSE ? "Dense" : "Partition of Unity");
  tp_note_number(context, "TapsUsed", (double)problem->tap_count);
  TP_TRY(tp_solution_find(context, problem, &model->solution));
  tp_context_repeat(model->report, context, warnings, notes);
  TP_TRY(tp_solution_level(context, &model->solution, options->fluid.density, &options->reference));
  return tp_stage(context, NULL);
}

tp_status tp_meshless_create(tp_context *context, const tp_network *network,
                             const tp_meshless_data *data, const tp_meshless_options *options,
                             tp_meshless **model) {
  *model = calloc(1, sizeof **model);
  const tp_status status =
      *model ? build(context, network, data, options, *model) : TP_OUT_OF_MEMORY(context);
  if (status != TP_OK) {
    tp_meshless_destroy(*model);
    *model = NULL;
  }
  return status;
}

bool tp_meshless_can_adjust(const tp_meshless *model, const tp_meshless_options *options) {
  const bool scales =
      model->problem.prescribed_count == 0 || model->problem.options.source == TP_GRADIENT_GIVEN;
  return tp_meshless_options_fit_alike(&model->asked, options) &&
         (scales || options->fluid.density == model->asked.fluid.density);
}

tp_status tp_meshless_adjust(tp_context *context, tp_meshless *model,
                             const tp_meshless_options *options) {
  TP_TRY(tp_meshless_options_check(context, options));
  if (!tp_meshless_can_adjust(model, options)) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "These options need another fit. Call tp_meshless_create with them.");
  }
  tp_context_repeat(context, model->report, 0, 0);
  TP_TRY(tp_solution_level(context, &model->solution, options->fluid.density, &options->reference));
  return tp_stage(context, NULL);
}

void tp_meshless_destroy(tp_meshless *model) {
  if (model) {
    tp_context_destroy(model->report);
    tp_solution_release(&model->solution);
    tp_problem_release(&model->problem);
    free(model);
  }
}

typedef struct {
  const tp_meshless *model;
  const double *points;
  const tp_meshless_values *values;
} evaluation;

static void store_velocity(const evaluation *e, size_t i, const tp_jet *jet) {
  const tp_frame *frame = &e->model->problem.network->cloud->frame;
  if (e->values->velocities) {
    tp_frame_vector_to_world(frame, jet->value, e->values->velocities + 3 * i);
  }
  if (e->values->divergences) {
    e->values->divergences[i] = tp_jet_divergence(jet);
  }
  for (int row = 0; e->values->velocity_gradients && row < 3; row++) {
    double local[3] = {0};
    for (int c = 0; c < 3; c++) {
      tp_add_scaled(local, frame->axes[c][row], jet->gradient[c], local);
    }
    tp_frame_vector_to_world(frame, local, e->values->velocity_gradients + 9 * i + 3 * row);
  }
}

static void evaluate_point(const evaluation *e, size_t i, const double *point, tp_index node) {
  const tp_solution *solution = &e->model->solution;
  const tp_meshless_values *values = e->values;
  tp_jet pressure, velocity;
  tp_partition_evaluate(NULL, (tp_query_point){0}, TP_BLEND_DERIVATIVES, &pressure);
  velocity = pressure;
  if (node != TP_NONE) {
    tp_pressure_at(solution, point, node, &pressure);
    const tp_query_point place = {point, e->model->problem.nodes.viewpoints + 3 * node, TP_NONE};
    tp_velocity_at(solution, place, TP_DIFFERENTIATE_BLEND, &velocity);
    if (solution->normal_velocity) {
      tp_jet normal;
      tp_partition_evaluate(solution->normal_velocity, place, TP_DIFFERENTIATE_BLEND, &normal);
      velocity.value[2] = normal.value[0];
      tp_copy(normal.gradient[0], velocity.gradient[2]);
    }
  }
  const bool solved = node != TP_NONE && isfinite(pressure.value[0]);
  if (values->pressure) {
    values->pressure[i] = pressure.value[0];
  }
  if (values->pressure_gradients) {
    tp_frame_vector_to_world(&e->model->problem.network->cloud->frame, pressure.gradient[0],
                             values->pressure_gradients + 3 * i);
  }
  if (values->uncertainty) {
    values->uncertainty[i] = solved && solution->deviations ? solution->deviations[node] : NAN;
  }
  if (values->regions) {
    values->regions[i] = solved ? solution->regions.of_node[node] : TP_NONE;
  }
  store_velocity(e, i, &velocity);
}

static bool evaluate_range(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const evaluation *e = shared;
  const tp_cloud *cloud = e->model->problem.network->cloud;
  for (size_t i = first; i < end; i++) {
    if (e->points) {
      double point[3];
      tp_frame_point_to_local(&cloud->frame, e->points + 3 * i, point);
      const tp_sites *nodes = &e->model->problem.nodes;
      const tp_index node = tp_locate(nodes, point);
      const bool reached = node != TP_NONE && !tp_is_buried(nodes->walls, point);
      evaluate_point(e, i, point, reached ? node : TP_NONE);
    } else {
      const tp_index node = cloud->node_of_sample[i];
      evaluate_point(e, i, node == TP_NONE ? NULL : cloud->points + 3 * node, node);
    }
  }
  return true;
}

tp_status tp_meshless_evaluate(tp_context *context, const tp_meshless *model, size_t count,
                               const double *points, const tp_meshless_values *values) {
  const size_t sample_count = model->problem.network->cloud->sample_count;
  if (!points && count != sample_count && count > 0) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "The cloud has %zu samples, not %zu. Give the points to evaluate at.",
                   sample_count, count);
  }
  evaluation e = {model, points, values};
  TP_TRY(tp_stage(context, "Evaluate"));
  TP_TRY(tp_parallel_for(context, count, 256, evaluate_range, &e));
  return tp_stage(context, NULL);
}
