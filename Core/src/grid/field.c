/* The stages from measurements on a grid or a mesh to its pressure. */
#include "trackpressure/grid.h"

#include <string.h>

#include "base/memory.h"
#include "base/vector.h"
#include "grid/cleaning.h"
#include "grid/compressible.h"
#include "grid/filtering.h"
#include "grid/momentum.h"
#include "grid/temporal.h"
#include "grid/trust.h"
#include "grid/uncertainty.h"
#include "physics/momentum.h"

tp_field_options tp_field_options_default(void) {
  return (tp_field_options){.cleaning = {.median_threshold = 2},
                            .fluid = tp_fluid_default(),
                            .solver = tp_solver_options_default()};
}

tp_status tp_field_options_check(tp_context *context, const tp_field_options *options) {
  if ((unsigned)options->method > TP_GRID_CLASSICAL_POISSON ||
      (unsigned)options->source > TP_GRADIENT_GIVEN ||
      (unsigned)options->time_scheme > TP_TIME_PSEUDO_TRACKING) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "Method (%d), Gradient From (%d) or Time Derivative (%d) is not one of the "
                   "choices. Pick it by name.",
                   (int)options->method, (int)options->source, (int)options->time_scheme);
  }
  TP_TRY(tp_convection_check(context, options->convection_velocity));
  TP_TRY(tp_noise_filter_check(context, options->noise_filter));
  TP_TRY(tp_wall_condition_check(context, options->wall_condition));
  if (!(options->noise >= 0 && isfinite(options->noise))) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "Noise Level is %g. Set a standard deviation, or 0 to estimate it.",
                   options->noise);
  }
  if (!(options->window_overlap >= 0 && options->window_overlap <= 0.9)) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "Window Overlap is %g. Set a fraction from 0 to 0.9.", options->window_overlap);
  }
  TP_TRY(tp_cleaning_check(context, &options->cleaning));
  TP_TRY(tp_gas_check(context, &options->gas));
  TP_TRY(tp_fluid_check(context, &options->fluid));
  TP_TRY(tp_reference_check(context, &options->reference));
  return tp_solver_options_check(context, &options->solver);
}

typedef struct {
  tp_arena arena;
  tp_domain domain;
  tp_measurements measured;
  tp_integration integration;
  tp_level *level;
  tp_gas_scale gas_scale;
} stages;

static void locate(const void *domain, size_t sample, double *point) {
  tp_domain_position(domain, sample, point);
}

/* The share of the measured increments that no pressure field can explain. */
static double misfit_of(const tp_domain *domain, const tp_field_result *result) {
  const size_t step = tp_domain_sampling_step(domain);
  double misfit = 0, total = 0;
  for (size_t sample = 0; sample < domain->count; sample += step) {
    tp_index room[6];
    size_t count = 0;
    const tp_index *links = tp_domain_links(domain, sample, room, &count);
    double here[3], link[3];
    tp_domain_position(domain, sample, here);
    for (size_t k = 0; k < count; k++) {
      const size_t other = (size_t)links[k];
      tp_domain_position(domain, other, link);
      tp_subtract(link, here, link);
      const double measured = (tp_dot(result->gradients + 3 * sample, link) +
                               tp_dot(result->gradients + 3 * other, link)) /
                              2;
      const double left = result->pressure[other] - result->pressure[sample] - measured;
      misfit += isfinite(left) ? left * left : 0;
      total += isfinite(left) ? measured * measured : 0;
    }
  }
  return total > 0 ? sqrt(misfit / total) : 0;
}

static void report(tp_context *context, const stages *run, const tp_field_result *result) {
  const tp_domain *domain = &run->domain;
  const tp_index *regions = run->integration.regions.of_node;
  size_t used = domain->count, stranded = 0;
  for (size_t sample = 0; regions && sample < domain->count; sample++) {
    used -= isnan(result->pressure[sample]) != 0;
    stranded += isnan(result->pressure[sample]) && domain->usable[sample];
  }
  tp_note_number(context, "Dimension", domain->dimension);
  tp_note_number(context, "PointsUsed", (double)used);
  tp_note_number(context, "PointsMasked", (double)(domain->count - used - stranded));
  tp_note_number(context, "PointsInSolid", (double)domain->in_solid_count);
  tp_note_number(context, "PointsIsolated", (double)stranded);
  tp_note_number(context, "PointsMerged",
                 domain->has_graph ? (double)domain->graph.cloud->merged_count : 0);
  tp_note_number(context, "PointsRejected", (double)run->measured.rejected_count);
  tp_note_number(context, "PointsFilled", (double)run->measured.filled_count);
  tp_note_number(context, "GradientMisfit", misfit_of(domain, result));
  if (domain->has_graph && !tp_is_minor(domain->graph.cloud->far_count, domain->count)) {
    tp_warn(context, "%zu samples lie far from all others and have no pressure. Crop the mesh.",
            domain->graph.cloud->far_count);
  }
  if (!tp_is_minor(stranded, used)) {
    tp_warn(context,
            "Valid samples are left without a pressure (%zu), for lack of valid neighbours in "
            "space or time. Fill Gaps may recover them.",
            stranded);
  }
}

/* Refuses up front what the system would otherwise end midway. The sizes are bytes per sample. */
static tp_status check_memory(tp_context *context, size_t count, bool on_mesh, bool masked,
                              const tp_field_options *options, const tp_field_result *result,
                              const tp_measurements *measured) {
  enum { RESULTS = 40, MASKED_SOLVER = 65, MESH = 400, UNCERTAINTY = 260 };
  const tp_field_cleaning *cleaning = &options->cleaning;
  const bool cleaned =
      cleaning->median_test || cleaning->largest_gap > 0 || cleaning->smoothing > 0;
  const int copies = 1 + cleaned + (result->uncertainty != NULL);
  double bytes = RESULTS +
                 (on_mesh  ? MESH
                  : masked ? MASKED_SOLVER
                           : 0) +
                 (result->uncertainty ? UNCERTAINTY : 0);
  for (int field = 0; field < TP_MEASURED_COUNT; field++) {
    bytes += measured->fields[field] ? 8 * copies * tp_measured_components(field) : 0;
  }
  if (bytes * (double)count > tp_memory_limit()) {
    return TP_FAIL(
        context, TP_ERROR_MEMORY,
        "%zu samples need about %.0f GB, and this machine has %.0f GB. Extract a subset.", count,
        bytes * (double)count / 1e9, tp_memory_limit() / 1e9);
  }
  return TP_OK;
}

static const double *known_pressure(const tp_field_data *data, const tp_field_options *options) {
  return options->reference.mode == TP_REFERENCE_KNOWN_PRESSURE ? data->known_pressure : NULL;
}

static tp_status find_gradients(tp_context *context, const tp_field_geometry *geometry,
                                const tp_field_data *data, const tp_field_options *options,
                                const tp_field_result *result, stages *run) {
  const size_t count = tp_field_sample_count(geometry);
  TP_TRY(tp_measurements_choose(context, count, data, options, &run->measured));
  tp_note_text(context, "GradientFrom", tp_gradient_source_name(run->measured.source));
  static const char *const methods[] = {"Omnidirectional", "Poisson", "Classical Poisson"};
  tp_note_text(context, "Method", methods[options->method]);
  TP_TRY(tp_gas_check_source(context, &options->gas, run->measured.source,
                             data->frames[data->current].velocities != NULL));

  const bool unstructured = options->method == TP_GRID_CLASSICAL_POISSON ||
                            (geometry->mesh && !tp_mesh_is_structured(geometry->mesh));
  TP_TRY(check_memory(context, count, unstructured, false, options, result, &run->measured));
  TP_TRY(tp_stage(context, "Geometry"));
  TP_TRY(tp_domain_create(context, geometry, data->frames[data->current].usable, &run->domain));
  TP_TRY(tp_stage(context, "Cleaning"));
  TP_TRY(tp_measurements_clean(context, &run->domain, data, options, &run->measured));
  TP_TRY(check_memory(context, count, run->domain.has_graph, !run->domain.lattice.whole, options,
                      result, &run->measured));
  TP_TRY(tp_stage(context, "Filtering"));
  const tp_wall_velocities walls = {NULL, geometry->walls, data->wall_velocities};
  run->measured.wants_noises = result->uncertainty != NULL;
  TP_TRY(tp_measurements_filter(context, &run->domain, &walls, options, &run->measured));
  TP_TRY(tp_stage(context, "Gradient"));
  tp_momentum_choose_frame(context, &run->domain, options, known_pressure(data, options),
                           &run->measured);
  if (run->measured.source == TP_GRADIENT_TIME_RESOLVED_VELOCITY) {
    tp_check_frame_spacing(context, &run->domain, &run->measured, options->time_scheme);
  }
  return tp_momentum_gradients(context, &run->domain, &run->measured, options, result->gradients);
}

static tp_status find_pressure(tp_context *context, const tp_field_data *data,
                               const tp_field_options *options, const tp_field_result *result,
                               stages *run) {
  const tp_domain *domain = &run->domain;
  const double *known = known_pressure(data, options);
  TP_TRY(tp_stage(context, "Solve"));
  TP_TRY(tp_integration_prepare(context, domain, options->method, result->gradients, known,
                                &run->integration));
  const tp_regions regions = run->integration.regions;
  if (regions.count == 0) {
    return TP_FAIL(context, TP_ERROR_INPUT,
                   "No two neighbouring samples have a pressure gradient. Check the mask, or turn "
                   "on Fill Gaps.");
  }
  TP_TRY(tp_integration_solve(context, &run->integration, &options->solver, result->gradients,
                              known, result->pressure));
  TP_TRY(tp_stage(context, "Reference"));
  const double *velocities = run->measured.present;
  if (tp_is_gas(&options->gas) && options->reference.mode == TP_REFERENCE_BERNOULLI) {
    TP_TRY(tp_field_gas_bernoulli(context, &run->arena, &options->gas, domain->count, &velocities));
  }
  const tp_level_field field = {.count = domain->count,
                                .regions = regions,
                                .locate = locate,
                                .grid = domain,
                                .gradients = result->gradients,
                                .known = known,
                                .velocities = velocities ? velocities
                                                         : data->frames[data->current].velocities,
                                .density = options->fluid.density};
  TP_TRY(tp_reference_apply(context, &options->reference, &field, result->pressure, &run->level));
  if (result->regions && regions.of_node) {
    memcpy(result->regions, regions.of_node, domain->count * sizeof(tp_index));
  } else if (result->regions) {
    memset(result->regions, 0, domain->count * sizeof(tp_index));
  }
  report(context, run, result);
  TP_TRY(tp_field_trust_note(context, domain, &run->measured, options->fluid.density, result));
  if (result->uncertainty) {
    TP_TRY(tp_stage(context, "Uncertainty"));
    TP_TRY(tp_field_uncertainty(context, &run->integration, run->level, &run->measured, options,
                                result));
  }
  if (tp_is_gas(&options->gas)) {
    tp_field_gas_finish(context, domain, &run->measured, &run->gas_scale, result);
  }
  return tp_stage(context, NULL);
}

static tp_status run_stages(tp_context *context, const tp_field_geometry *geometry,
                            tp_field_data data, tp_field_options options,
                            const tp_field_result *result, stages *run) {
  if (tp_is_gas(&options.gas)) {
    TP_TRY(tp_field_gas_restate(context, &run->arena, tp_field_sample_count(geometry), &data,
                                &options, &run->gas_scale));
  }
  TP_TRY(find_gradients(context, geometry, &data, &options, result, run));
  return find_pressure(context, &data, &options, result, run);
}

tp_status tp_field_pressure(tp_context *context, const tp_field_geometry *geometry,
                            const tp_field_data *data, const tp_field_options *options,
                            const tp_field_result *result) {
  TP_TRY(tp_field_options_check(context, options));
  stages run = {0};
  const tp_status status = run_stages(context, geometry, *data, *options, result, &run);
  tp_arena_release(&run.arena);
  tp_level_destroy(run.level);
  tp_integration_release(&run.integration);
  tp_domain_release(&run.domain);
  return status;
}
