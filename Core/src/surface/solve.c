/* Checks the options, runs the chosen method and hands its values to the wall's points. */
#include "base/context.h"
#include "base/vector.h"
#include "surface/state.h"

static const char *const METHOD_NAMES[] = {
    "Automatic",        "Boundary Fitted",      "Network",
    "Nearest Neighbor", "Linear Extrapolation", "Kernel Integration"};

tp_surface_options tp_surface_options_default(void) {
  return (tp_surface_options){.fluid = tp_fluid_default(),
                              .solver = tp_solver_options_default(),
                              .reject_outliers = true,
                              .wall_clustering = 2,
                              .reference_area = 1,
                              .reference_length = 1};
}

static tp_status check_length(tp_context *context, const char *name, double length) {
  return isfinite(length) && length >= 0
             ? TP_OK
             : TP_FAIL(context, TP_ERROR_ARGUMENT,
                       "%s is %g. Set a positive length in m, or 0 for automatic.", name, length);
}

tp_status tp_surface_options_check(tp_context *context, const tp_surface_options *options) {
  if ((unsigned)options->method > TP_SURFACE_KERNEL_INTEGRATION) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT, "Method is %d. Choose one from its list.",
                   (int)options->method);
  }
  if ((unsigned)options->bin_fit > TP_BIN_MEAN) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT, "Bin Fit is %d. Choose Linear or Mean.",
                   (int)options->bin_fit);
  }
  TP_TRY(tp_gas_check(context, &options->gas));
  TP_TRY(tp_fluid_check(context, &options->fluid));
  TP_TRY(tp_reference_check(context, &options->reference));
  TP_TRY(tp_solver_options_check(context, &options->solver));
  TP_TRY(tp_wall_condition_check(context, options->wall_condition));
  TP_TRY(check_length(context, "Grid Spacing", options->grid_spacing));
  TP_TRY(check_length(context, "Bin Size", options->bin_size));
  TP_TRY(check_length(context, "Maximum Distance", options->maximum_distance));
  if (!(options->wall_clustering >= 1 && options->wall_clustering <= 100)) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT, "Wall Clustering is %g. Set 1 to 100.",
                   options->wall_clustering);
  }
  if (!tp_is_finite(options->moment_center) || !isfinite(options->ambient_pressure)) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "The Moment Center or Ambient Pressure is not finite. Give them in m and Pa.");
  }
  if (!(options->reference_area > 0 && options->reference_length > 0 &&
        isfinite(options->reference_area * options->reference_length))) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "Reference Area is %g and Reference Length %g. Set positive values in m² and m.",
                   options->reference_area, options->reference_length);
  }
  return TP_OK;
}

/* Anchors are met by a shift at the end, so that a point on the wall gets exactly its value. */
static void choose_anchors(tp_surface_run *run) {
  const tp_surface_options *options = run->options;
  run->reference = options->reference;
  run->anchors = options->taps;
  if (options->taps.count > 0) {
    run->reference = (tp_reference){.provisional = true};
  } else if (options->reference.mode == TP_REFERENCE_POINT) {
    run->anchors = (tp_taps){1, options->reference.point, &options->reference.pressure};
  }
}

static tp_status place_sites(tp_context *context, tp_surface_run *run) {
  tp_surface *surface = run->surface;
  const double limit = run->options->maximum_distance;
  TP_TRY(tp_stage(context, "Surface"));
  TP_TRY(tp_sites_create(context, &surface->results, &surface->shell, &surface->wall, limit,
                         &run->sites));
  size_t backed = 0, backed_vertices = 0;
  for (size_t i = 0; i < run->sites.count; i++) {
    backed += isfinite(run->sites.items[i].gap) && run->sites.items[i].area > 0;
    backed_vertices += isfinite(run->sites.items[i].gap) && i < surface->shell.vertex_count;
  }
  /* A wall through the origin still passes the particles when it is a thousand times too large. */
  const bool oversized = tp_surface_size(surface, 1) > 200 * tp_surface_size(surface, 0);
  if (backed == 0 || (oversized && backed_vertices < 3)) {
    return tp_surface_fail_apart(
        context, surface,
        oversized ? "The surface misses the particles, being far larger than their volume"
                  : "The surface misses the particles, none being within Maximum Distance of it");
  }
  TP_TRY(tp_sites_add_probes(context, &surface->results, &surface->shell, run->anchors.count,
                             run->anchors.points, limit, &run->sites));
  if (run->options->taps.count == 1 && isfinite(run->sites.items[run->sites.count - 1].gap)) {
    run->reference.mode = TP_REFERENCE_POINT;
    tp_copy(run->anchors.points, run->reference.point);
  }
  run->at_sites = tp_surface_values_create(&surface->results, run->sites.count,
                                           run->options->estimate_uncertainty);
  return surface->results.failed ? TP_OUT_OF_MEMORY(context) : TP_OK;
}

static tp_surface_values values_at_points(const tp_surface_run *run,
                                          const tp_index *site_of_point) {
  tp_arena *arena = &run->surface->results;
  const tp_surface_values *sites = &run->at_sites;
  tp_surface_values values =
      tp_surface_values_create(arena, run->surface->wall.point_count, sites->uncertainty != NULL);
  values.shear = TP_NEW(arena, double, 3 * values.count);
  for (size_t i = 0; i < values.count && !arena->failed; i++) {
    const tp_index site = site_of_point[i];
    tp_copy(site == TP_NONE ? (double[]){NAN, NAN, NAN} : sites->shear + 3 * site,
            values.shear + 3 * i);
    if (site != TP_NONE && isfinite(sites->pressure[site])) {
      values.pressure[i] = sites->pressure[site];
      values.regions[i] = sites->regions[site];
      tp_copy(sites->gradients + 3 * site, values.gradients + 3 * i);
      if (sites->uncertainty) {
        values.uncertainty[i] = sites->uncertainty[site];
      }
    }
  }
  return values;
}

static tp_status publish_wall(tp_context *context, const tp_surface_run *run) {
  tp_surface *surface = run->surface;
  tp_surface_field *field = run->field;
  const size_t count = surface->wall.point_count;
  double *normals = TP_NEW(&surface->results, double, 3 * count);
  field->front = values_at_points(run, run->sites.front_of_point);
  if (surface->shell.has_back) {
    field->back = values_at_points(run, run->sites.back_of_point);
  }
  if (surface->results.failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  size_t missing = 0;
  for (size_t i = 0; i < count; i++) {
    const tp_index site = run->sites.front_of_point[i];
    if (site != TP_NONE) {
      tp_frame_vector_to_world(&surface->cloud->frame, run->sites.items[site].normal,
                               normals + 3 * i);
    }
    missing += isnan(field->front.pressure[i]) != 0;
  }
  field->normals = normals;
  field->fitted_wall = surface->from_markers ? surface->wall : (tp_wall_mesh){0};
  tp_note_number(context, "SurfacePointsWithoutData", (double)missing);
  if (missing == count) {
    tp_warn(context, "No point of the surface lies among the particles, so only the loads have a "
                     "value. Subdivide or slice the surface to see its pressure.");
  } else if (missing > surface->markers.rejected && field->loads.coverage == 1) {
    tp_warn(context,
            "%zu of the surface's %zu points are off the wall or have no particles nearby, "
            "and hold NaN.",
            missing, count);
  }
  return TP_OK;
}

/* Strays were kept from the cloud as unusable samples, but users need to hear what they are. */
static void report_particles(tp_context *context, const tp_surface_run *run) {
  const tp_surface *surface = run->surface;
  tp_cloud cloud = *surface->cloud;
  cloud.unusable_count -= surface->stray_count + surface->masked_count;
  tp_network network = run->field->network ? *run->field->network : (tp_network){0};
  network.cloud = &cloud;
  if (run->field->network) {
    tp_network_report(context, &network);
  } else {
    tp_cloud_report(context, &cloud);
  }
  tp_note_number(context, "PointsMasked", (double)surface->masked_count);
  tp_note_number(context, "PointsBehindWall", (double)surface->stray_count);
  if (surface->stray_count > surface->grazing_count &&
      !tp_is_minor(surface->stray_count, surface->cloud->sample_count)) {
    tp_warn(context,
            "%zu particles lie behind the wall and were left out as strays. If the fluid wets both "
            "of its sides, set Wetted Sides to Both.",
            surface->stray_count);
  }
}

static tp_status solve(tp_context *context, tp_surface_run *run) {
  const tp_surface *surface = run->surface;
  const tp_surface_field *field = run->field;
  choose_anchors(run);
  TP_TRY(place_sites(context, run));
  TP_TRY(field->method == TP_SURFACE_NETWORK ? tp_surface_by_network(context, run)
                                             : tp_surface_by_binning(context, run));
  TP_TRY(tp_surface_level(context, run));
  TP_TRY(tp_is_gas(&run->options->gas) ? tp_surface_gas_finish(context, run) : TP_OK);
  report_particles(context, run);
  TP_TRY(tp_surface_sum_loads(context, run));
  TP_TRY(publish_wall(context, run));
  tp_note_text(context, "Method", METHOD_NAMES[field->method]);
  if (surface->from_markers) {
    tp_note_number(context, "MarkerResidual", surface->markers.residual);
    tp_note_number(context, "MarkersRejected", (double)surface->markers.rejected);
  }
  if (surface->markers.rejected > 0) {
    tp_warn(context, "%zu markers lie far off the wall through their neighbours and were left out.",
            surface->markers.rejected);
  }
  tp_note_number(context, "WettedSides", surface->shell.has_back ? 2 : 1);
  return tp_stage(context, NULL);
}

tp_status tp_surface_solve(tp_context *context, tp_surface *surface,
                           const tp_surface_options *options, tp_surface_field *field) {
  tp_arena_release(&surface->results);
  surface->results = (tp_arena){0};
  *field = (tp_surface_field){0};
  TP_TRY(tp_surface_options_check(context, options));
  /* The network applies to every surface, and is as accurate as bins or more so at any noise. */
  field->method = options->method == TP_SURFACE_AUTOMATIC ? TP_SURFACE_NETWORK : options->method;
  tp_surface_options restated = *options;
  tp_surface_run run = {.surface = surface,
                        .options = &restated,
                        .wall_region = TP_NONE,
                        .field = field,
                        .known = surface->data.known_pressure};
  TP_TRY(tp_is_gas(&options->gas) ? tp_surface_gas_restate(context, &run, &restated) : TP_OK);
  const tp_status status = solve(context, &run);
  tp_forcing_release(&run.forcing);
  return status;
}
