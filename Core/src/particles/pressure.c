#include "trackpressure/pressure.h"

#include <string.h>

#include "base/vector.h"
#include "particles/increments.h"
#include "particles/state.h"
#include "solve/imbalance.h"
#include "solve/options.h"

static tp_status gather(tp_context *context, const tp_particle_data *data, tp_pressure *p) {
  const tp_cloud *cloud = p->network->cloud;
  p->input.walls = (tp_wall_velocities){&cloud->frame, data->walls, data->wall_velocities};
  TP_TRY(tp_wall_velocities_keep(context, &p->arena, &p->input.walls));
  TP_TRY(tp_node_data_gather(context, &p->arena, cloud, data, &p->input.nodes));
  return tp_pressure_set_known(context, p, data->known_pressure);
}

tp_status tp_pressure_create(tp_context *context, const tp_network *network,
                             const tp_particle_data *data, tp_pressure **pressure) {
  *pressure = NULL;
  tp_arena arena = {0};
  tp_pressure *p = TP_NEW(&arena, tp_pressure, 1);
  if (!p) {
    return TP_OUT_OF_MEMORY(context);
  }
  p->arena = arena;
  p->network = network;
  const tp_status status = gather(context, data, p);
  if (status == TP_OK) {
    *pressure = p;
  } else {
    tp_pressure_destroy(p);
  }
  return status;
}

static void drop_integral(tp_pressure *p) {
  tp_integrator_destroy(p->integral.integrator);
  tp_arena_release(&p->integral.arena);
  p->integral = (tp_integral_stage){0};
}

static void drop_links(tp_pressure *p) {
  drop_integral(p);
  tp_arena_release(&p->links.arena);
  p->links = (tp_link_stage){0};
}

tp_status tp_pressure_set_known(tp_context *context, tp_pressure *pressure, const double *known) {
  const tp_cloud *cloud = pressure->network->cloud;
  double *nodes = known ? TP_NEW(&pressure->arena, double, cloud->node_count) : NULL;
  if (known) {
    TP_TRY(nodes ? tp_cloud_gather(context, cloud, 1, known, nodes) : TP_OUT_OF_MEMORY(context));
  }
  if (pressure->integral.prescribed && (!nodes || memcmp((const void *)nodes, pressure->known,
                                                         cloud->node_count * sizeof *nodes) != 0)) {
    drop_integral(pressure);
    pressure->solved = false;
  }
  tp_arena_free(&pressure->arena, pressure->known);
  pressure->known = nodes;
  return TP_OK;
}

void tp_pressure_set_gas(tp_pressure *pressure, const tp_gas *gas) {
  pressure->input.gas = *gas;
}

void tp_pressure_destroy(tp_pressure *pressure) {
  if (pressure) {
    drop_links(pressure);
    tp_level_destroy(pressure->level);
    tp_forcing_release(&pressure->momentum);
    tp_node_data_release(&pressure->input.nodes);
    tp_arena arena = pressure->arena;
    tp_arena_release(&arena);
  }
}

static tp_status solve_once(tp_context *context, tp_integral_stage *integral,
                            const double *increments, const double *known, double *solution) {
  TP_TRY(tp_integrator_solve(context, integral->integrator, &integral->solver, increments, known,
                             solution));
  integral->iterations += tp_context_number(context, "Iterations");
  integral->residual = tp_max(integral->residual, tp_context_number(context, "Residual"));
  return TP_OK;
}

/* The known pressures get a solve of their own, since they do not scale with the density. */
static tp_status integrate(tp_context *context, tp_pressure *p) {
  const tp_network *network = p->network;
  const size_t count = network->cloud->node_count;
  tp_integral_stage *integral = &p->integral;
  const double *known = integral->prescribed ? p->known : NULL;
  const tp_graph graph = {count, network->link_count, network->links, p->links.values.weights};
  TP_TRY(tp_stage(context, "Solve"));
  TP_TRY(tp_integrator_create(context, &graph, known, &integral->integrator));
  integral->particular = TP_NEW(&integral->arena, double, count);
  integral->homogeneous = known ? TP_NEW(&integral->arena, double, count) : NULL;
  double *zeros = known ? TP_NEW(&integral->arena, double, network->link_count) : NULL;
  if (integral->arena.failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  TP_TRY(solve_once(context, integral, p->links.values.increments, NULL, integral->particular));
  if (known) {
    TP_TRY(solve_once(context, integral, zeros, known, integral->homogeneous));
    tp_arena_free(&integral->arena, zeros);
  }
  return TP_OK;
}

/* A solve that fell short is repeated, and so warns again. */
static bool integral_serves(const tp_integral_stage *integral, const tp_pressure_options *options) {
  return integral->integrator && integral->residual <= options->solver.tolerance &&
         integral->prescribed == (options->reference.mode == TP_REFERENCE_KNOWN_PRESSURE) &&
         tp_solver_options_alike(&integral->solver, &options->solver);
}

static tp_status update_stages(tp_context *context, tp_pressure *p,
                               const tp_pressure_options *options) {
  bool changed = false;
  const bool enclosed = options->source == TP_GRADIENT_STEADY_VELOCITY &&
                        options->reference.mode == TP_REFERENCE_KNOWN_PRESSURE &&
                        !tp_is_gas(&p->input.gas) && tp_network_is_enclosed(p->network, p->known);
  TP_TRY(tp_forcing_update(context, &p->input, options, enclosed, &p->momentum, &changed));
  p->has_model = p->has_model && !changed;
  if (changed || !p->links.values.weights || p->links.method != options->method) {
    drop_links(p);
    p->links.method = options->method;
    TP_TRY(tp_pressure_find_links(context, p, &p->links));
  }
  if (!integral_serves(&p->integral, options)) {
    drop_integral(p);
    p->integral.prescribed = options->reference.mode == TP_REFERENCE_KNOWN_PRESSURE;
    p->integral.solver = options->solver;
    TP_TRY(integrate(context, p));
    TP_TRY(tp_pressure_assess(context, p));
  }
  if (options->estimate_uncertainty && !p->integral.errors.draws) {
    TP_TRY(tp_pressure_draw_errors(context, p));
  }
  return TP_OK;
}

/* Bernoulli's equation holds for the mean of pooled snapshots, not for each sample. */
static void bernoulli_velocities(const tp_pressure *p, double *velocities) {
  const tp_cloud *cloud = p->network->cloud;
  const bool pooled = p->momentum.pooled;
  for (size_t i = 0; i < cloud->node_count; i++) {
    tp_frame_vector_to_world(&cloud->frame,
                             pooled ? p->momentum.velocity.field.at[i].value
                                    : p->input.nodes.velocities + 3 * i,
                             velocities + 3 * i);
    tp_scale(p->momentum.outliers[i] ? NAN : 1, velocities + 3 * i, velocities + 3 * i);
    tp_gas_bernoulli_velocity(&p->input.gas, velocities + 3 * i, velocities + 3 * i);
  }
}

static tp_status set_level(tp_context *context, tp_arena *scratch, tp_pressure *p,
                           const tp_pressure_options *options, tp_level **level) {
  const tp_cloud *cloud = p->network->cloud;
  const size_t count = cloud->node_count;
  const tp_reference_mode mode = options->reference.mode;
  const bool needs_vectors = mode == TP_REFERENCE_POINT || mode == TP_REFERENCE_BERNOULLI;
  double *vectors = TP_NEW(scratch, double, needs_vectors ? 3 * count : 0);
  if (!vectors || !tp_pressure_provide(p, &p->pressure, 1) ||
      !tp_pressure_provide(p, &p->gradients, 3)) {
    return TP_OUT_OF_MEMORY(context);
  }
  p->scale = tp_forcing_scale(&p->momentum, options->fluid.density);
  tp_forcing_gradients(&p->momentum, cloud, options->fluid.density, p->gradients);
  for (size_t i = 0; i < count; i++) {
    p->pressure[i] = p->scale * p->integral.particular[i] +
                     (p->integral.homogeneous ? p->integral.homogeneous[i] : 0);
  }
  tp_level_field field = {.count = count,
                          .regions = tp_integrator_regions(p->integral.integrator),
                          .gradients = p->gradients,
                          .known = p->known,
                          .density = options->fluid.density};
  if (mode == TP_REFERENCE_POINT) {
    for (size_t i = 0; i < count; i++) {
      tp_frame_point_to_world(&cloud->frame, cloud->points + 3 * i, vectors + 3 * i);
    }
    field.points = vectors;
  } else if (mode == TP_REFERENCE_BERNOULLI) {
    bernoulli_velocities(p, vectors);
    field.velocities = vectors;
  }
  return tp_reference_apply(context, &options->reference, &field, p->pressure, level);
}

static tp_status apply_reference(tp_context *context, tp_pressure *p,
                                 const tp_pressure_options *options) {
  tp_arena scratch = {0};
  tp_level_destroy(p->level);
  p->level = NULL;
  p->has_uncertainty = options->estimate_uncertainty;
  tp_status status =
      set_level(context, &scratch, p, options, p->has_uncertainty ? &p->level : NULL);
  if (status == TP_OK && p->has_uncertainty) {
    status =
        tp_pressure_provide(p, &p->uncertainty, 1)
            ? tp_error_fields_sum(context, &p->integral.errors, p->scale, p->level, p->uncertainty)
            : TP_OUT_OF_MEMORY(context);
  }

  tp_arena_release(&scratch);
  return status;
}

static tp_status find_vortices(tp_context *context, tp_pressure *p) {
  const tp_cloud *cloud = p->network->cloud;
  if (!tp_pressure_provide(p, &p->vorticity, 3) || !tp_pressure_provide(p, &p->q_criterion, 1)) {
    return TP_OUT_OF_MEMORY(context);
  }
  for (size_t i = 0; i < cloud->node_count; i++) {
    const tp_jet *u = p->momentum.velocity.field.at + i;
    double curl[3];
    tp_jet_curl(u, curl);
    tp_frame_vector_to_world(&cloud->frame, curl, p->vorticity + 3 * i);
    p->q_criterion[i] = -tp_jet_square_trace(u) / 2;
  }
  return TP_OK;
}

static void report(tp_context *context, const tp_pressure *p) {
  static const char *const methods[] = {"Gaussian Process", "Voronoi Poisson", "Omnidirectional"};
  tp_forcing_report(context, &p->input.nodes, &p->momentum);
  tp_note_text(context, "Method", methods[p->links.method]);
  if (p->links.method == TP_PRESSURE_GAUSSIAN_PROCESS) {
    const tp_process_model *model = &p->regression.model;
    tp_note_number(context, "PatchCount", (double)p->regression.patches.count);
    tp_note_number(context, "CorrelationLength", model->length);
    tp_note_number(context, "Smoothness", model->order + 0.5);
    tp_note_number(context, "NoiseToSignal", sqrt(model->noise));
    tp_note_text(context, "PoissonSource", model->divergence_noise > 0 ? "Used" : "Not used");
  }
  tp_trust trust = p->integral.trust;
  trust.variance = tp_trust_variance(p->network->cloud->node_count, 1, p->pressure,
                                     p->input.nodes.velocities, p->scale) /
                   (p->scale * p->scale);
  trust.parts.from_defects += pow(p->integral.creeping_error, 2) * trust.variance;
  tp_trust_note(context, &trust);
  if (tp_is_creeping(p->momentum.viscous_share)) {
    tp_note_number(context, "MomentumImbalance", p->integral.imbalance);
  }
  if (p->integral.creeping_error > tp_creeping_error_limit) {
    tp_warn_of_viscous_term(context);
  }
  tp_note_number(context, "Iterations", p->integral.iterations);
  tp_note_number(context, "Residual", p->integral.residual);
}

static tp_status check_request(tp_context *context, const tp_pressure *p,
                               tp_pressure_options *options) {
  TP_TRY(tp_pressure_options_check(context, options));
  if (options->reference.mode == TP_REFERENCE_KNOWN_PRESSURE && !p->known) {
    return TP_FAIL(context, TP_ERROR_INPUT,
                   "The reference is Known Pressure, but no array holds it. Choose the Known "
                   "Pressure Array, or another Reference.");
  }
  if (options->reference.mode == TP_REFERENCE_BERNOULLI && !p->input.nodes.velocities) {
    return TP_FAIL(context, TP_ERROR_INPUT,
                   "The Bernoulli reference needs a velocity. Choose the Velocity Array, or "
                   "another Reference.");
  }
  return tp_node_data_source(context, &p->input.nodes, &options->source);
}

tp_status tp_pressure_solve(tp_context *context, tp_pressure *pressure,
                            const tp_pressure_options *options, tp_pressure_field *field) {
  tp_pressure_options wanted = *options;
  pressure->solved = false;
  TP_TRY(check_request(context, pressure, &wanted));
  const tp_status status = update_stages(context, pressure, &wanted);
  if (status != TP_OK) {
    drop_links(pressure);
    pressure->has_model = pressure->arena.failed = false;
    return status;
  }
  TP_TRY(tp_stage(context, "Reference"));
  TP_TRY(apply_reference(context, pressure, &wanted));
  if (wanted.velocity_derivatives) {
    TP_TRY(find_vortices(context, pressure));
  }
  report(context, pressure);
  *field = (tp_pressure_field){
      .source = wanted.source,
      .regions = tp_integrator_regions(pressure->integral.integrator),
      .pressure = pressure->pressure,
      .gradients = pressure->gradients,
      .outliers = pressure->momentum.outliers,
      .uncertainty = wanted.estimate_uncertainty ? pressure->uncertainty : NULL,
      .vorticity = wanted.velocity_derivatives ? pressure->vorticity : NULL,
      .q_criterion = wanted.velocity_derivatives ? pressure->q_criterion : NULL};
  pressure->solved = true;
  return tp_stage(context, NULL);
}
