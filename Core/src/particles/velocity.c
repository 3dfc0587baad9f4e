#include "particles/velocity.h"

#include "base/vector.h"

/* A wall point counts as one measurement. With more weight, those of a patch would hide its
 * scatter, from which the fit takes its amplitude. */
static tp_status add_walls(tp_context *context, tp_arena *arena, const tp_cloud *cloud,
                           const tp_wall_model *walls, tp_velocity_fit *fit) {
  const tp_process_data *data = &fit->field.observations;
  const size_t count = cloud->node_count + walls->no_slip_count;
  double *points = TP_NEW(arena, double, 3 * count), *viewpoints = TP_NEW(arena, double, 3 * count);
  double *values = TP_NEW(arena, double, 3 * count), *variances = TP_NEW(arena, double, 3 * count);
  if (arena->failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  size_t at = 0;
  for (; at < 3 * cloud->node_count; at++) {
    points[at] = cloud->points[at];
    viewpoints[at] = cloud->viewpoints[at];
    values[at] = data->ignored && data->ignored[at / 3] ? NAN : data->values[at];
    variances[at] = data->variances ? data->variances[at] : 1;
  }
  for (const tp_wall_station *s = walls->stations; s < walls->stations + walls->count; s++) {
    for (int k = 0; s->no_slip && k < 3; k++, at++) {
      points[at] = s->point[k];
      viewpoints[at] = s->viewpoint[k];
      values[at] = s->velocity[k];
      variances[at] = 1;
    }
  }
  fit->field.observations = (tp_process_data){.values = values, .variances = variances};
  return tp_sibling_cloud_set(context, cloud, count, points, viewpoints, &fit->with_walls);
}

tp_status tp_velocity_fit_prepare(tp_context *context, tp_arena *arena, const tp_cloud *cloud,
                                  const tp_process_data *data, const tp_wall_model *walls,
                                  tp_velocity_fit *fit) {
  tp_field_fit *field = &fit->field;
  field->observations = *data;
  if (walls->no_slip_count > 0) {
    TP_TRY(add_walls(context, arena, cloud, walls, fit));
    cloud = &fit->with_walls.cloud;
  }
  /* The model may show that the patches of a large cloud are not needed. */
  TP_TRY(cloud->node_count > 20000
             ? tp_patches_sample(context, arena, cloud, 64, 1024, &field->patches)
             : tp_derivative_patches(context, arena, cloud, &field->patches));
  return tp_model_choose(context, &field->patches, &field->observations,
                         fit->compressible ? TP_UNCONSTRAINED : TP_DIVERGENCE_FREE, &field->model);
}

tp_status tp_velocity_fit_differentiate(tp_context *context, tp_arena *arena,
                                        tp_velocity_fit *fit) {
  tp_patches *patches = &fit->field.patches;
  TP_TRY(patches->home ? TP_OK : tp_derivative_patches(context, arena, patches->cloud, patches));
  return tp_field_refit(context, arena, &fit->field);
}

void tp_velocity_fit_release(tp_velocity_fit *fit) {
  tp_sibling_cloud_release(&fit->with_walls);
}

static tp_status bridge(tp_context *context, const tp_cloud *cloud, const tp_moved_frame *frame,
                        const tp_process_model *model, double *velocities) {
  tp_arena arena = {0};
  tp_field_fit fit = {.observations = {.values = frame->velocities}, .model = *model};
  tp_status status = tp_derivative_patches(context, &arena, &frame->points.cloud, &fit.patches);
  status = status == TP_OK ? tp_field_evaluate(context, &fit, cloud, velocities) : status;
  tp_arena_release(&arena);
  return status;
}

tp_status tp_bridge_frames(tp_context *context, tp_arena *arena, const tp_node_data *data,
                           const tp_field_fit *present, tp_frames *frames) {
  const size_t count = data->cloud->node_count;
  for (int k = 0; k < frames->count; k++) {
    double *velocities = TP_NEW(arena, double, 3 * count);
    TP_TRY(velocities ? TP_OK : TP_OUT_OF_MEMORY(context));
    if (k != frames->current) {
      TP_TRY(bridge(context, data->cloud, data->moved + k, &present->model, velocities));
    }
    /* The present is smoothed like the others, or the difference would count as a change. */
    for (size_t node = 0; k == frames->current && node < count; node++) {
      tp_copy(present->at[node].value, velocities + 3 * node);
    }
    frames->velocities[k] = velocities;
  }
  return TP_OK;
}

tp_status tp_add_divergence(tp_context *context, tp_field_fit fit, int row, double *sums) {
  tp_arena arena = {0};
  tp_status status = tp_field_fit_derivatives(context, &arena, TP_UNCONSTRAINED, &fit);
  for (size_t node = 0; status == TP_OK && node < fit.patches.cloud->node_count; node++) {
    sums[3 * node + (size_t)row] += tp_jet_divergence(fit.at + node);
  }
  tp_arena_release(&arena);
  return status;
}
