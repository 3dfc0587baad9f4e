#include <string.h>

#include "base/vector.h"
#include "meshless/problem.h"
#include "solve/options.h"

tp_meshless_options tp_meshless_options_default(void) {
  return (tp_meshless_options){.fluid = tp_fluid_default(),
                               .solver = tp_solver_options_default(),
                               .divergence_free = true,
                               .reject_outliers = true,
                               .polynomial_degree = 1,
                               .outline_constraints = true};
}

static tp_status check_setting(tp_context *context, const char *name, double value, double limit) {
  if (value >= 0 && value < limit) {
    return TP_OK;
  }
  return TP_FAIL(context, TP_ERROR_ARGUMENT,
                 "%s is %g. Set a positive value%s, or 0 for automatic.", name, value,
                 limit == 1 ? " below 1" : "");
}

static tp_status check_dense(tp_context *context, const tp_meshless_options *options) {
  const tp_dense_options *dense = &options->dense;
  for (int level = 0; level < TP_MESHLESS_MOST_LEVELS; level++) {
    const int size = dense->cluster_sizes[level];
    if (size < 0 || size == 1 || (size > 0 && level > 0 && dense->cluster_sizes[level - 1] == 0)) {
      return TP_FAIL(context, TP_ERROR_ARGUMENT,
                     "Cluster Sizes has %d at level %d. Give 2 or more for each level from the "
                     "first on, and 0 for the rest.",
                     size, level + 1);
    }
  }
  if (options->polynomial_degree < -1 || options->polynomial_degree > 4) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "Polynomial Degree is %d. Set it from 0 to 4, or -1 for no polynomials.",
                   options->polynomial_degree);
  }
  if ((unsigned)options->pressure_form > TP_POISSON_WEAK) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "Pressure Form is %d. Choose Automatic, Collocation or Weak.",
                   (int)options->pressure_form);
  }
  TP_TRY(check_setting(context, "Overlap", dense->overlap, 1));
  TP_TRY(check_setting(context, "Largest Shape Factor", dense->largest_shape_factor, INFINITY));
  TP_TRY(check_setting(context, "Divergence Penalty", dense->divergence_penalty, INFINITY));
  TP_TRY(check_setting(context, "Velocity Tolerance", dense->velocity_tolerance, 1));
  return check_setting(context, "Pressure Tolerance", dense->pressure_tolerance, 1);
}

tp_status tp_meshless_options_check(tp_context *context, const tp_meshless_options *options) {
  TP_TRY(tp_fluid_check(context, &options->fluid));
  TP_TRY(tp_reference_check(context, &options->reference));
  TP_TRY(tp_solver_options_check(context, &options->solver));
  if ((unsigned)options->formulation > TP_MESHLESS_DENSE) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "Method is %d. Choose Automatic, Partition of Unity or Dense.",
                   (int)options->formulation);
  }
  TP_TRY(tp_wall_condition_check(context, options->wall_condition));
  TP_TRY(tp_convection_check(context, options->convection_velocity));
  TP_TRY(tp_noise_filter_check(context, options->noise_filter));
  if (options->patch_points != 0 && options->patch_points < 30) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "Patch Points is %d. Set 30 or more, or 0 for automatic.",
                   options->patch_points);
  }
  TP_TRY(check_setting(context, "Constraint Spacing", options->constraint_spacing, INFINITY));
  return check_dense(context, options);
}

tp_meshless_data tp_meshless_data_of(const tp_particle_data *data) {
  tp_meshless_data made = {.velocities = data->velocities,
                           .accelerations = data->accelerations,
                           .gradients = data->gradients,
                           .reynolds_stresses = data->reynolds_stresses,
                           .known_pressure = data->known_pressure,
                           .walls = data->walls,
                           .wall_velocities = data->wall_velocities,
                           .acceleration_uncertainties = data->acceleration_uncertainties,
                           .uncertainty_components = data->uncertainty_components};
  memcpy(made.snapshots, data->snapshots, sizeof made.snapshots);
  return made;
}

tp_particle_data tp_meshless_measurements(const tp_meshless_data *data) {
  tp_particle_data measured = {.velocities = data->velocities,
                               .accelerations = data->accelerations,
                               .acceleration_uncertainties = data->acceleration_uncertainties,
                               .uncertainty_components = data->uncertainty_components,
                               .gradients = data->gradients,
                               .reynolds_stresses = data->reynolds_stresses};
  memcpy(measured.snapshots, data->snapshots, sizeof measured.snapshots);
  return measured;
}

tp_status tp_meshless_source(tp_context *context, size_t count, const tp_meshless_data *data,
                             tp_gradient_source *source, bool *usable) {
  const tp_particle_data measured = tp_meshless_measurements(data);
  return tp_particle_source(context, count, &measured, source, usable);
}

static bool dense_alike(const tp_dense_options *a, const tp_dense_options *b) {
  return memcmp(a->cluster_sizes, b->cluster_sizes, sizeof a->cluster_sizes) == 0 &&
         a->overlap == b->overlap && a->largest_shape_factor == b->largest_shape_factor &&
         a->divergence_penalty == b->divergence_penalty &&
         a->velocity_tolerance == b->velocity_tolerance &&
         a->pressure_tolerance == b->pressure_tolerance;
}

bool tp_meshless_options_fit_alike(const tp_meshless_options *a, const tp_meshless_options *b) {
  return a->source == b->source && a->fluid.kinematic_viscosity == b->fluid.kinematic_viscosity &&
         (a->reference.mode == TP_REFERENCE_KNOWN_PRESSURE) ==
             (b->reference.mode == TP_REFERENCE_KNOWN_PRESSURE) &&
         tp_distance_squared(a->convection_velocity, b->convection_velocity) == 0 &&
         a->formulation == b->formulation && a->wall_condition == b->wall_condition &&
         a->divergence_free == b->divergence_free && a->reject_outliers == b->reject_outliers &&
         a->estimate_uncertainty == b->estimate_uncertainty && a->seed == b->seed &&
         a->constraint_spacing == b->constraint_spacing && a->patch_points == b->patch_points &&
         tp_solver_options_alike(&a->solver, &b->solver) && dense_alike(&a->dense, &b->dense) &&
         a->polynomial_degree == b->polynomial_degree &&
         a->outline_constraints == b->outline_constraints && a->noise_filter == b->noise_filter &&
         a->pressure_form == b->pressure_form;
}
