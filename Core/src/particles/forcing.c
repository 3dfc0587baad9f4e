#include "particles/forcing.h"

#include <string.h>

#include "base/vector.h"
#include "particles/mean_flow.h"
#include "particles/outliers.h"
#include "particles/viscous.h"
#include "physics/source.h"
#include "solve/imbalance.h"

/* The best fit of a velocity flattens its curvature everywhere, while the noise of a rougher fit
 * cancels in the integral. That matters once the viscous term drives the pressure. */
static const double sharpening = 50;

/* Whether the velocity's derivatives enter the gradient. */
static bool needs_velocity(const tp_node_data *data, const tp_forcing *m) {
  return data->velocities && (m->terms.convective || m->terms.viscosity > 0);
}

static tp_status find_outliers(tp_context *context, const tp_node_data *data, tp_forcing *m) {
  TP_TRY(tp_stage(context, "Outliers"));
  if (m->options.source == TP_GRADIENT_GIVEN) {
    return tp_outliers_mark(context, data->cloud, data->gradients, m->outliers);
  }
  if (m->options.source == TP_GRADIENT_ACCELERATION) {
    TP_TRY(tp_outliers_mark(context, data->cloud, data->accelerations, m->outliers));
  }
  return data->velocities ? tp_outliers_mark(context, data->cloud, data->velocities, m->outliers)
                          : TP_OK;
}

/* The present velocity, with less noise if the frames round it allow. */
static tp_status filter_in_time(tp_context *context, const tp_node_data *data, tp_forcing *m,
                                const double **velocities) {
  m->frames = tp_node_data_frames(data, m->options.noise_filter);
  if (m->frames.value_degree > 0) {
    double *filtered = TP_NEW(&m->arena, double, 3 * data->cloud->node_count);
    TP_TRY(filtered ? TP_OK : TP_OUT_OF_MEMORY(context));
    tp_frames_apply(&m->frames, 0, 0, data->cloud->node_count, filtered);
    *velocities = filtered;
  }
  return TP_OK;
}

static tp_status model_walls(tp_context *context, const tp_forcing_input *input,
                             const double *velocities, tp_forcing *m) {
  const tp_node_data *data = &input->nodes;
  /* Without viscosity nothing holds the fluid to a wall. */
  const bool inviscid = m->terms.viscosity == 0 && m->options.wall_condition == TP_WALL_AUTOMATIC;
  const tp_wall_evidence evidence = {
      data->cloud,
      m->options.source == TP_GRADIENT_GIVEN ? NULL : velocities,
      m->outliers,
      data->on_lattice && m->terms.convective && m->options.noise_filter != TP_NOISE_FILTER_OFF,
      input->walls,
      inviscid && !m->terms.convective ? TP_WALL_FREE : m->options.wall_condition};
  TP_TRY(tp_wall_model_fit(context, &evidence, &m->walls));
  for (size_t i = 0; i < data->cloud->node_count; i++) {
    m->unfit[i] = m->outliers[i] || (m->walls.left_out && m->walls.left_out[i]);
  }
  /* A track that gives a poor acceleration gives a poor velocity. */
  m->velocity.field.observations =
      (tp_process_data){.values = velocities, .ignored = m->unfit, .variances = data->variances};
  return TP_OK;
}

static tp_status model_velocity(tp_context *context, const tp_node_data *data, tp_forcing *m) {
  const tp_process_data measured = m->velocity.field.observations;
  return m->velocity.field.patches.cloud
             ? TP_OK
             : tp_velocity_fit_prepare(context, &m->arena, data->cloud, &measured, &m->walls,
                                       &m->velocity);
}

static tp_status differentiate_velocity(tp_context *context, const tp_node_data *data,
                                        tp_forcing *m) {
  TP_TRY(tp_stage(context, "VelocityDerivatives"));
  TP_TRY(model_velocity(context, data, m));
  return tp_velocity_fit_differentiate(context, &m->arena, &m->velocity);
}

static tp_status fit_jets(tp_context *context, const tp_node_data *data, tp_forcing *m) {
  if (m->group_size > 1) {
    m->jets = m->jets ? m->jets : TP_NEW(&m->arena, tp_jet, data->cloud->node_count);
    return m->jets ? tp_viscous_fit_groups(context, data->cloud, &m->velocity.field.observations,
                                           m->group_size, m->sharpened ? sharpening : 1, m->jets)
                   : TP_OUT_OF_MEMORY(context);
  }
  m->velocity.field.model.noise /= m->sharpened ? sharpening : 1;
  TP_TRY(differentiate_velocity(context, data, m));
  m->jets = m->velocity.field.at;
  return TP_OK;
}

/* A precise velocity is fitted in full whatever the viscosity, since it gives ∇²p too. */
static tp_status fit_for_viscous_term(tp_context *context, const tp_node_data *data,
                                      tp_forcing *m) {
  tp_viscous_sample sample;
  TP_TRY(tp_stage(context, "VelocityDerivatives"));
  TP_TRY(tp_viscous_sample_take(context, data, m->unfit, m->terms.viscosity, &sample));
  TP_TRY(sample.negligible && sample.noisy ? TP_OK : model_velocity(context, data, m));
  if (sample.negligible &&
      !(tp_forcing_has_precise_velocity(m) && m->velocity.field.model.kind == TP_DIVERGENCE_FREE)) {
    m->viscous_share = sample.share;
    return TP_OK;
  }
  m->group_size = tp_viscous_group_size(data->cloud, &m->velocity.field.model);
  return fit_jets(context, data, m);
}

static tp_status average_snapshots(tp_context *context, const tp_node_data *data, tp_forcing *m) {
  TP_TRY(tp_stage(context, "MeanFlow"));
  m->jets = m->velocity.field.at = TP_NEW(&m->arena, tp_jet, data->cloud->node_count);
  const tp_mean_flow mean = {m->velocity.field.at, m->forcing, m->velocity.compressible};
  return m->arena.failed ? TP_OUT_OF_MEMORY(context)
                         : tp_mean_flow_find(context, data, m->unfit, &m->walls, &m->terms, &mean);
}

static tp_status find_rates(tp_context *context, const tp_node_data *data, tp_forcing *m) {
  if (!m->frames.velocities[m->frames.current == 0]) {
    TP_TRY(tp_bridge_frames(context, &m->arena, data, &m->velocity.field, &m->frames));
  }
  tp_frames_apply(&m->frames, 1, 0, data->cloud->node_count, m->given);
  return TP_OK;
}

static tp_status differentiate_stresses(tp_context *context, const tp_node_data *data,
                                        tp_forcing *m) {
  const size_t count = data->cloud->node_count;
  double *values = TP_NEW(&m->arena, double, 3 * count);
  TP_TRY(values ? tp_stage(context, "Stresses") : TP_OUT_OF_MEMORY(context));
  tp_field_fit fit = {.observations = {.values = values, .ignored = m->unfit}};
  TP_TRY(tp_derivative_patches(context, &m->arena, data->cloud, &fit.patches));
  for (int row = 0; row < data->cloud->frame.dimension; row++) {
    for (size_t i = 0; i < 3 * count; i++) {
      values[i] = data->stresses[i / 3 * 6 + (size_t)tp_stress_entries[row][i % 3]];
    }
    TP_TRY(tp_add_divergence(context, fit, row, m->given));
  }
  tp_arena_free(&m->arena, values);
  return TP_OK;
}

static void jet_at(const void *jets, tp_index node, tp_jet *jet) {
  *jet = ((const tp_jet *)jets)[node];
}

/* What the source adds to the convective term, and the frame of that term. */
static tp_status find_given_terms(tp_context *context, const tp_node_data *data, tp_forcing *m) {
  const tp_cloud *cloud = data->cloud;
  const tp_gradient_source source = m->options.source;
  if (source == TP_GRADIENT_FROZEN_TURBULENCE) {
    tp_node_data_convection(data, m->options.convection_velocity, &m->terms);
  } else if (m->enclosed) {
    tp_steadiest_frame_on_cloud(cloud, jet_at, m->velocity.field.at, &m->terms);
  } else if (source == TP_GRADIENT_TIME_RESOLVED_VELOCITY ||
             (source == TP_GRADIENT_MEAN_VELOCITY && data->stresses)) {
    m->given = TP_NEW(&m->arena, double, 3 * cloud->node_count);
    TP_TRY(m->given ? TP_OK : TP_OUT_OF_MEMORY(context));
    return (source == TP_GRADIENT_MEAN_VELOCITY ? differentiate_stresses : find_rates)(context,
                                                                                       data, m);
  }
  return TP_OK;
}

static void balance(const tp_node_data *data, tp_forcing *m) {
  static const double nothing[3] = {0};
  const double *given = m->terms.convective ? m->given : data->accelerations;
  const tp_jet *velocity = m->jets;
  m->inviscid_count = m->outlier_count = 0;
  for (size_t i = 0; i < data->cloud->node_count; i++) {
    double *forcing = m->forcing + 3 * i;
    if (m->options.source == TP_GRADIENT_GIVEN) {
      tp_copy(data->gradients + 3 * i, forcing);
    } else if (!m->pooled) {
      const bool fitted = velocity && (m->terms.convective || tp_is_finite(velocity[i].laplacian));
      tp_momentum_balance(&m->terms, fitted ? velocity + i : &(tp_jet){0},
                          given ? given + 3 * i : nothing, forcing);
      m->inviscid_count += !fitted && m->terms.viscosity > 0 && (velocity || !data->velocities);
    }
    m->missing[i] = m->unfit[i] || !tp_is_finite(forcing);
    m->outlier_count += m->outliers[i];
  }
}

static double viscous_share(const tp_node_data *data, const tp_forcing *m) {
  double viscous = 0, total = 0;
  for (size_t i = 0; i < data->cloud->node_count; i++) {
    const double *laplacian = m->jets[i].laplacian, *forcing = m->forcing + 3 * i;
    if (!m->missing[i] && tp_is_finite(laplacian)) {
      viscous += tp_dot(laplacian, laplacian);
      total += tp_dot(forcing, forcing);
    }
  }
  return total > 0 ? m->terms.viscosity * sqrt(viscous / total) : 0;
}

static tp_status sharpen(tp_context *context, const tp_node_data *data, tp_forcing *m) {
  TP_TRY(tp_stage(context, "VelocityDerivatives"));
  m->sharpened = true;
  TP_TRY(fit_jets(context, data, m));
  balance(data, m);
  return TP_OK;
}

/* Along a wall, the forcing in a thin layer is a small difference of large terms. */
static tp_status doubt_layers(tp_context *context, const tp_node_data *data, tp_forcing *m) {
  const tp_wall_model *walls = &m->walls;
  if (walls->no_slip_count == 0 || !needs_velocity(data, m)) {
    return TP_OK;
  }
  m->doubts = TP_NEW(&m->arena, tp_layer_doubt, data->cloud->node_count);
  TP_TRY(m->doubts ? TP_OK : TP_OUT_OF_MEMORY(context));
  for (size_t i = 0; i < data->cloud->node_count; i++) {
    tp_copy(walls->neighbours[i].normal, m->doubts[i].normal);
    m->doubts[i].variance = pow(tp_wall_model_doubt(walls, i, m->terms.viscosity), 2);
  }
  return TP_OK;
}

static tp_status find_forcing(tp_context *context, const tp_node_data *data, tp_forcing *m) {
  if (m->pooled) {
    TP_TRY(average_snapshots(context, data, m));
  } else if (needs_velocity(data, m) && !m->terms.convective && m->walls.no_slip_count == 0) {
    TP_TRY(fit_for_viscous_term(context, data, m));
  } else if (needs_velocity(data, m)) {
    TP_TRY(fit_jets(context, data, m));
    TP_TRY(find_given_terms(context, data, m));
  }
  TP_TRY(tp_stage(context, "Gradient"));
  balance(data, m);
  if (m->terms.viscosity > 0 && m->jets) {
    m->viscous_share = viscous_share(data, m);
  }
  if (tp_is_creeping(m->viscous_share) && m->jets && !m->pooled) {
    TP_TRY(sharpen(context, data, m));
  }
  TP_TRY(tp_is_gas(&m->gas) ? tp_forcing_apply_gas(context, data, m) : TP_OK);
  TP_TRY(doubt_layers(context, data, m));
  return tp_outliers_replace(context, data->cloud, m->missing, m->forcing);
}

static tp_status start(tp_context *context, const tp_forcing_input *input, tp_forcing *m) {
  const tp_node_data *data = &input->nodes;
  const size_t count = data->cloud->node_count;
  const tp_gradient_source source = m->options.source;
  TP_TRY(tp_gas_check_source(context, &input->gas, source, data->velocities != NULL));
  m->gas = input->gas;
  m->velocity.compressible = tp_is_gas(&m->gas);
  m->terms = tp_momentum_terms_of(source, &m->options.fluid);
  m->pooled = source == TP_GRADIENT_MEAN_VELOCITY && tp_node_data_is_pooled(data);
  m->outliers = TP_NEW(&m->arena, bool, count);
  m->unfit = TP_NEW(&m->arena, bool, count);
  m->missing = TP_NEW(&m->arena, bool, count);
  m->forcing = TP_NEW(&m->arena, double, 3 * count);
  TP_TRY(m->arena.failed ? TP_OUT_OF_MEMORY(context) : TP_OK);
  TP_TRY(m->options.reject_outliers ? find_outliers(context, data, m) : TP_OK);
  const double *velocities = data->velocities;
  if (source == TP_GRADIENT_TIME_RESOLVED_VELOCITY) {
    TP_TRY(filter_in_time(context, data, m, &velocities));
  }
  TP_TRY(model_walls(context, input, velocities, m));
  return find_forcing(context, data, m);
}

static bool serves(const tp_forcing *m, const tp_pressure_options *options, bool enclosed) {
  const tp_pressure_options *old = &m->options;
  return m->forcing && old->source == options->source && m->enclosed == enclosed &&
         old->reject_outliers == options->reject_outliers &&
         old->fluid.kinematic_viscosity == options->fluid.kinematic_viscosity &&
         old->wall_condition == options->wall_condition &&
         old->noise_filter == options->noise_filter &&
         tp_distance_squared(old->convection_velocity, options->convection_velocity) == 0;
}

static tp_status update(tp_context *context, const tp_forcing_input *input,
                        const tp_pressure_options *options, bool enclosed, tp_forcing *m,
                        bool *changed) {
  const tp_node_data *data = &input->nodes;
  *changed = !serves(m, options, enclosed) || !tp_is_same_gas(&m->gas, &input->gas);
  if (*changed) {
    tp_forcing_release(m);
    m->options = *options;
    m->enclosed = enclosed;
    TP_TRY(start(context, input, m));
  }
  if (options->velocity_derivatives && !m->velocity.field.at) {
    TP_TRY(differentiate_velocity(context, data, m));
  }
  return TP_OK;
}

tp_status tp_forcing_update(tp_context *context, const tp_forcing_input *input,
                            const tp_pressure_options *options, bool enclosed, tp_forcing *momentum,
                            bool *changed) {
  if (options->velocity_derivatives && !input->nodes.velocities) {
    return TP_FAIL(context, TP_ERROR_INPUT,
                   "Vorticity and the Q criterion need a velocity. Choose the Velocity Array, or "
                   "turn them off.");
  }
  const tp_status status = update(context, input, options, enclosed, momentum, changed);
  if (status != TP_OK) {
    tp_forcing_release(momentum);
  }
  return status;
}

bool tp_forcing_has_precise_velocity(const tp_forcing *momentum) {
  const tp_field_fit *velocity = &momentum->velocity.field;
  return velocity->patches.cloud && !(momentum->group_size > 1) &&
         velocity->model.noise * (momentum->sharpened ? sharpening : 1) < 0.02;
}

void tp_forcing_report(tp_context *context, const tp_node_data *data, const tp_forcing *momentum) {
  const tp_gradient_source source = momentum->options.source;
  tp_note_text(context, "GradientFrom", tp_gradient_source_name(source));
  tp_note_number(context, "PointsRejected", (double)momentum->outlier_count);
  tp_note_text(context, "ViscousTerm",
               momentum->terms.viscosity == 0 ? "Off"
               : momentum->jets               ? "Included"
               : data->velocities             ? "Left out: negligible"
                                              : "Left out: no velocity");
  tp_note_number(context, "ViscousShare", momentum->viscous_share);
  tp_wall_model_report(context, &momentum->walls);
  if (source == TP_GRADIENT_TIME_RESOLVED_VELOCITY) {
    tp_node_frames_report(context, data->cloud, &momentum->frames);
  } else if (source == TP_GRADIENT_FROZEN_TURBULENCE || momentum->enclosed) {
    tp_node_convection_report(context, data->cloud, &momentum->terms);
  } else if (source == TP_GRADIENT_MEAN_VELOCITY && !momentum->pooled && !data->stresses) {
    tp_warn_of_missing_stresses(context);
  }
  if (momentum->inviscid_count > 0 && !data->velocities) {
    tp_warn_of_missing_velocities(context);
  } else if (momentum->inviscid_count > 0) {
    tp_warn(context,
            "The viscous term is left out at %zu points that have no velocity near them. Choose "
            "another Velocity Array, or set Kinematic Viscosity to 0.",
            momentum->inviscid_count);
  }
}

void tp_warn_of_viscous_term(tp_context *context) {
  tp_warn(context,
          "The viscous term dominates the pressure gradient, and the velocity is too sparse or "
          "noisy for its second derivatives, so the pressure may be far off. Check Kinematic "
          "Viscosity, connect the Walls of any body, or try Meshless Pressure.");
}

void tp_forcing_release(tp_forcing *momentum) {
  tp_velocity_fit_release(&momentum->velocity);
  tp_wall_model_release(&momentum->walls);
  tp_arena_release(&momentum->arena);
  *momentum = (tp_forcing){0};
}

void tp_forcing_gradients(const tp_forcing *momentum, const tp_cloud *cloud, double density,
                          double *gradients) {
  const double scale = tp_forcing_scale(momentum, density);
  for (size_t i = 0; i < cloud->node_count; i++) {
    tp_scale(scale, momentum->forcing + 3 * i, gradients + 3 * i);
    if (cloud->frame.dimension == 2) {
      tp_frame_vector_to_world(&cloud->frame, gradients + 3 * i, gradients + 3 * i);
    }
  }
}
