/* The two routes from particles to the sites: their network, or bins on a grid. */
#include <string.h>

#include "base/context.h"
#include "base/vector.h"
#include "particles/state.h"
#include "solve/regions.h"
#include "surface/state.h"

/* In particle spacings: no limit to speak of, since the sites have been checked already. */
static const double ANY_REACH = 100;

static tp_pressure_options pressure_options(const tp_surface_run *run) {
  tp_pressure_options options = tp_pressure_options_default();
  options.source = run->surface->source;
  options.fluid = run->options->fluid;
  options.reference = run->reference;
  options.solver = run->options->solver;
  options.reject_outliers = run->options->reject_outliers;
  options.estimate_uncertainty = run->options->estimate_uncertainty;
  options.wall_condition = run->options->wall_condition;
  options.noise_filter = run->options->noise_filter;
  tp_copy(run->options->convection_velocity, options.convection_velocity);
  return options;
}

static tp_status solve_network(tp_context *context, const tp_surface_run *run,
                               tp_pressure_field *field) {
  tp_surface *surface = run->surface;
  if (!surface->network) {
    TP_TRY(tp_network_create(context, surface->cloud, TP_ENGINE_AUTOMATIC, &surface->network));
  }
  if (!surface->pressure) {
    TP_TRY(tp_pressure_create(context, surface->network, &surface->data, &surface->pressure));
  }
  TP_TRY(tp_pressure_set_known(context, surface->pressure, run->known));
  tp_pressure_set_gas(surface->pressure, &run->options->gas);
  const tp_pressure_options options = pressure_options(run);
  return tp_pressure_solve(context, surface->pressure, &options, field);
}

/* `points` and `viewpoints` are in world coordinates, and NaN where no value is wanted. */
static tp_status probe(tp_context *context, const tp_surface_run *run, const double *points,
                       const double *viewpoints, const tp_surface_values *values) {
  const tp_pressure_probe request = {.count = values->count,
                                     .points = points,
                                     .viewpoints = viewpoints,
                                     .reach = ANY_REACH,
                                     .pressure = values->pressure,
                                     .gradients = values->gradients,
                                     .uncertainty = values->uncertainty,
                                     .regions = values->regions};
  return tp_pressure_evaluate(context, run->surface->pressure, &request);
}

static tp_status probe_sites(tp_context *context, const tp_surface_run *run,
                             const tp_surface_values *values) {
  tp_arena *arena = &run->surface->results;
  const tp_frame *frame = &run->surface->cloud->frame;
  double *points = TP_NEW(arena, double, 3 * run->sites.count);
  double *viewpoints = TP_NEW(arena, double, 3 * run->sites.count);
  if (arena->failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  for (size_t i = 0; i < run->sites.count; i++) {
    const tp_site *site = &run->sites.items[i];
    const double nowhere[3] = {NAN, NAN, NAN};
    tp_frame_point_to_world(frame, isnan(site->gap) ? nowhere : site->point, points + 3 * i);
    tp_frame_point_to_world(frame, isnan(site->gap) ? nowhere : site->viewpoint,
                            viewpoints + 3 * i);
  }
  return probe(context, run, points, viewpoints, values);
}

static void vectors_to_local(const tp_frame *frame, size_t count, const double *world,
                             double *local) {
  for (size_t i = 0; i < count; i++) {
    tp_frame_vector_to_local(frame, world + 3 * i, local + 3 * i);
  }
}

static void gradients_to_world(const tp_frame *frame, const tp_surface_values *values) {
  for (size_t i = 0; i < values->count; i++) {
    tp_frame_vector_to_world(frame, values->gradients + 3 * i, values->gradients + 3 * i);
  }
}

static tp_wall_motion weigh_motion(tp_context *context, const tp_surface_run *run,
                                   const double *gradients) {
  const tp_wall_motion motion = tp_wall_motion_weigh(&run->surface->shell, &run->sites, gradients,
                                                     run->options->fluid.density);
  tp_note_number(context, "WallAccelerationWeight", motion.weight);
  return motion;
}

/* The wall's gradient matters across the gap that no particle has measured, and fades over it. */
static void follow_wall(const tp_surface_run *run, tp_wall_motion motion) {
  const tp_frame *frame = &run->surface->cloud->frame;
  const tp_surface_values *values = &run->at_sites;
  vectors_to_local(frame, values->count, values->gradients, values->gradients);
  for (size_t i = 0; i < values->count; i++) {
    const tp_site *site = &run->sites.items[i];
    values->pressure[i] -=
        site->gap / 2 *
        tp_wall_motion_apply(motion, site->normal, site->acceleration, values->gradients + 3 * i);
  }
  gradients_to_world(frame, values);
}

/* Under the lowest samples of a boundary layer the gradient is unknown, the more so the more of the
 * layer lies there. It may be anything from none to theirs. */
static void doubt_layer(const tp_surface_run *run) {
  enum { NEIGHBOURS = 12 };
  const tp_wall_model *walls = &run->flow->walls;
  for (size_t i = 0; i < run->sites.count; i++) {
    const tp_site *site = &run->sites.items[i];
    const tp_wall_station *station = tp_wall_station_at(walls, site->point, site->normal);
    if (isnan(site->gap) || !station || !(station->no_slip || walls->left_out_count > 0)) {
      continue;
    }
    tp_index nodes[NEIGHBOURS];
    const int found =
        tp_visible_nodes(run->surface->cloud, site->point, site->viewpoint, NEIGHBOURS, nodes);
    double square = 0;
    for (int k = 0; k < found; k++) {
      const double *gradient = run->field->volume.gradients + 3 * nodes[k];
      square += tp_is_finite(gradient) ? tp_dot(gradient, gradient) / found : 0;
    }
    const double way = station->lowest * fmin(station->lowest / station->thickness, 1);
    run->at_sites.uncertainty[i] = hypot(run->at_sites.uncertainty[i], way * sqrt(square / 3));
  }
}

tp_status tp_surface_by_network(tp_context *context, tp_surface_run *run) {
  tp_surface *surface = run->surface;
  const size_t count = surface->cloud->node_count;
  tp_pressure_field nodes;
  TP_TRY(solve_network(context, run, &nodes));
  const tp_surface_values volume =
      tp_surface_values_create(&surface->results, count, nodes.uncertainty != NULL);
  TP_TRY(probe_sites(context, run, &run->at_sites));
  vectors_to_local(&surface->cloud->frame, count, nodes.gradients, volume.gradients);
  follow_wall(run, weigh_motion(context, run, volume.gradients));
  memcpy(volume.pressure, nodes.pressure, count * sizeof(double));
  memcpy(volume.gradients, nodes.gradients, 3 * count * sizeof(double));
  memcpy(volume.regions, nodes.regions.of_node, count * sizeof(tp_index));
  if (nodes.uncertainty) {
    memcpy(volume.uncertainty, nodes.uncertainty, count * sizeof(double));
  }
  run->region_count = nodes.regions.count;
  run->field->volume = volume;
  run->field->network = surface->network;
  run->flow = &surface->pressure->momentum;
  if (nodes.uncertainty) {
    doubt_layer(run);
  }
  return tp_surface_cross_layer(context, run);
}

/* Averages an array of the samples, which may be NULL, onto the nodes. */
static tp_status gather(tp_context *context, tp_surface *surface, int components,
                        const double *samples, const double **nodes) {
  if (!samples) {
    return TP_OK;
  }
  double *values = TP_NEW(&surface->results, double, components * surface->cloud->node_count);
  *nodes = values;
  return values ? tp_cloud_gather(context, surface->cloud, components, samples, values)
                : TP_OUT_OF_MEMORY(context);
}

static tp_status weigh_tracks(tp_context *context, const tp_surface_run *run, tp_bins *bins) {
  tp_surface *surface = run->surface;
  const tp_particle_data *data = &surface->data;
  if (!data->acceleration_uncertainties ||
      run->forcing.options.source != TP_GRADIENT_ACCELERATION || bins->fit != TP_BIN_LINEAR) {
    return TP_OK;
  }
  const size_t count = surface->cloud->node_count;
  double *weights = TP_NEW(&surface->results, double, 3 * count);
  double *scratch = TP_NEW(&surface->results, double, count);
  if (surface->results.failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  TP_TRY(tp_cloud_gather(context, surface->cloud, data->uncertainty_components,
                         data->acceleration_uncertainties, weights));
  tp_bin_weights(count, data->uncertainty_components, weights, scratch);
  bins->weights = weights;
  return TP_OK;
}

static tp_status pose_problem(tp_context *context, tp_surface_run *run, tp_binning *problem) {
  tp_surface *surface = run->surface;
  const tp_cloud *cloud = surface->cloud;
  double *gradients = TP_NEW(&surface->results, double, 3 * cloud->node_count);

  if (surface->results.failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  const tp_pressure_options options = pressure_options(run);
  TP_TRY(
      tp_forcing_find(context, cloud, &surface->data, &options, run->options->gas, &run->forcing));
  run->flow = &run->forcing;
  tp_forcing_gradients(&run->forcing, cloud, options.fluid.density, gradients);
  vectors_to_local(&cloud->frame, cloud->node_count, gradients, gradients);
  *problem = (tp_binning){
      .method = run->field->method,
      .shell = &surface->shell,
      .bins = {&surface->support, gradients, run->options->bin_size, run->options->bin_fit, NULL},
      .motion = weigh_motion(context, run, gradients),
      .solver = run->options->solver,
      .limit = run->options->maximum_distance};
  TP_TRY(weigh_tracks(context, run, &problem->bins));
  const bool known = run->reference.mode == TP_REFERENCE_KNOWN_PRESSURE;
  return gather(context, surface, 1, known ? run->known : NULL, &problem->known);
}

static tp_status bin_velocities(tp_context *context, tp_surface *surface, const tp_gas *gas,
                                tp_bins bins, const tp_bin_grid *grid, const double **velocities) {
  double *binned = TP_NEW(&surface->results, double, 3 * grid->count);
  TP_TRY(gather(context, surface, 3, surface->data.velocities, &bins.vectors));
  if (!binned) {
    return TP_OUT_OF_MEMORY(context);
  }
  for (size_t i = 0; i < grid->count; i++) {
    const tp_local_value bin = grid->fluid[i]
                                   ? tp_bin(&bins, grid->points + 3 * i, grid->viewpoints + 3 * i)
                                   : (tp_local_value){.value = {NAN, NAN, NAN}};
    tp_gas_bernoulli_velocity(gas, bin.value, binned + 3 * i);
  }
  *velocities = binned;
  return TP_OK;
}

/* Gives the field the grid's points and values, in world axes and at the reference's level. */
static tp_status publish_grid(tp_context *context, tp_surface_run *run, tp_bins bins,
                              const tp_bin_grid *grid) {
  tp_surface *surface = run->surface;
  const tp_frame *frame = &surface->cloud->frame;
  tp_surface_values volume = grid->values;
  double *points = TP_NEW(&surface->results, double, 3 * volume.count);
  volume.gradients = TP_NEW(&surface->results, double, 3 * volume.count);
  if (surface->results.failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  for (size_t i = 0; i < volume.count; i++) {
    tp_frame_point_to_world(frame, grid->points + 3 * i, points + 3 * i);
    tp_frame_vector_to_world(frame, grid->values.gradients + 3 * i, volume.gradients + 3 * i);
  }
  run->region_count = grid->region_count;
  run->field->volume = volume;
  run->field->grid_points = points;
  memcpy(run->field->grid_size, grid->size, sizeof grid->size);
  tp_level_field level = {.count = volume.count,
                          .regions = {grid->region_count, volume.regions},
                          .points = points,
                          .gradients = volume.gradients,
                          .known = grid->known,
                          .density = run->options->fluid.density};
  if (run->reference.mode == TP_REFERENCE_BERNOULLI && surface->data.velocities) {
    TP_TRY(bin_velocities(context, surface, &run->options->gas, bins, grid, &level.velocities));
  }
  return tp_reference_apply(context, &run->reference, &level, volume.pressure, NULL);
}

/* Given the Gaussian process's mean μ and deviation σ, any estimate p has a mean square error of
 * σ² + (p - μ)². That includes a method's bias, which propagating the noise would miss. */
static tp_status estimate_grid_errors(tp_context *context, tp_surface_run *run,
                                      const tp_bin_grid *grid) {
  tp_arena *arena = &run->surface->results;
  tp_surface_values *own[2] = {&run->field->volume, &run->at_sites}, process[2];
  for (int k = 0; k < 2; k++) {
    process[k] = tp_surface_values_create(arena, own[k]->count, true);
  }
  double *viewpoints = TP_NEW(arena, double, 3 * grid->count);
  tp_region_mean *offsets = TP_NEW(arena, tp_region_mean, run->region_count);
  TP_TRY(probe_sites(context, run, &process[1]));
  for (size_t i = 0; i < grid->count; i++) {
    tp_frame_point_to_world(&run->surface->cloud->frame, grid->viewpoints + 3 * i,
                            viewpoints + 3 * i);
  }
  TP_TRY(probe(context, run, run->field->grid_points, viewpoints, &process[0]));
  for (int k = 0; k < 2; k++) {
    for (size_t i = 0; i < own[k]->count; i++) {
      process[k].pressure[i] -= own[k]->pressure[i];
    }
  }
  /* The two solutions are compared at the level that the user will see. */
  const size_t first = run->sites.count - run->anchors.count;
  if (run->anchors.count > 0) {
    tp_regions_average((tp_regions){run->region_count, run->at_sites.regions + first},
                       run->anchors.count, process[1].pressure + first, offsets);
  } else if (run->reference.mode == TP_REFERENCE_ZERO_MEAN) {
    tp_regions_average((tp_regions){run->region_count, own[0]->regions}, grid->count,
                       process[0].pressure, offsets);
  }
  for (int k = 0; k < 2; k++) {
    own[k]->uncertainty = process[k].uncertainty;
    for (size_t i = 0; i < own[k]->count; i++) {
      const tp_index region = own[k]->regions[i];
      const double offset = region != TP_NONE && offsets[region].count ? offsets[region].mean : 0;
      const double bias = process[k].pressure[i] - offset, deviation = own[k]->uncertainty[i];
      own[k]->uncertainty[i] = sqrt(deviation * deviation + bias * bias);
    }
  }
  return TP_OK;
}

/* ParaView cannot cancel a running filter, so a mistyped size must not start hours of binning. */
static tp_status check_bin_size(tp_context *context, const tp_surface_run *run, size_t bin_count) {
  const tp_support *support = &run->surface->support;
  const double size = run->options->bin_size;
  const double per_bin = tp_min(0.6 * pow(size / support->spacing, support->dimension),
                                (double)support->cloud->node_count);
  return per_bin * (double)bin_count < 1e10
             ? TP_OK
             : TP_FAIL(context, TP_ERROR_ARGUMENT,
                       "A Bin Size of %g m puts about %.0f particles in each of %zu bins, which "
                       "would take too long. Lower it, or raise Grid Spacing to about half of it.",
                       size, per_bin, bin_count);
}

/* A length typed in millimetres would average the whole flow, and give a smooth wrong pressure. */
static tp_status check_resolves(tp_context *context, const tp_surface *surface, const char *name,
                                double length) {
  const double span = tp_surface_size(surface, 0);
  return length <= span / 2 ? TP_OK
                            : TP_FAIL(context, TP_ERROR_ARGUMENT,
                                      "%s is %g m, and the particles span only %.3g m. Give it in "
                                      "metres, or set 0.",
                                      name, length, span);
}

static tp_status solve_on_grid(tp_context *context, tp_surface_run *run, tp_bin_grid *grid) {
  tp_surface *surface = run->surface;
  TP_TRY(tp_stage(context, "Grid"));
  TP_TRY(
      (run->field->method == TP_SURFACE_BOUNDARY_FITTED ? tp_bin_grid_fit : tp_bin_grid_cartesian)(
          context, &surface->results, &surface->shell, &run->sites, run->options, grid));
  TP_TRY(check_bin_size(context, run, grid->count));
  TP_TRY(check_resolves(context, surface, "Bin Size", run->options->bin_size));
  TP_TRY(check_resolves(context, surface, "Grid Spacing", run->options->grid_spacing));
  if (run->options->estimate_uncertainty) {
    tp_pressure_field nodes;
    TP_TRY(solve_network(context, run, &nodes));
  }
  tp_binning problem;
  TP_TRY(pose_problem(context, run, &problem));
  TP_TRY(tp_bin_grid_solve(context, &surface->results, &problem, grid));
  TP_TRY(tp_bin_grid_note_trust(context, &surface->results, surface->cloud->frame.dimension,
                                run->forcing.options.source, grid));
  TP_TRY(publish_grid(context, run, problem.bins, grid));
  TP_TRY(tp_bin_grid_evaluate(context, &problem, grid, &run->sites, &run->at_sites));
  gradients_to_world(&surface->cloud->frame, &run->at_sites);
  return run->options->estimate_uncertainty ? estimate_grid_errors(context, run, grid) : TP_OK;
}

tp_status tp_surface_by_binning(tp_context *context, tp_surface_run *run) {
  tp_bin_grid grid = {0};
  const tp_status status = solve_on_grid(context, run, &grid);
  tp_kdtree_destroy(grid.tree);
  return status;
}
