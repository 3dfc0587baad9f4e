#include "base/parallel.h"
#include "base/vector.h"
#include "meshless/solution.h"
#include "physics/source.h"

static bool forcing_is_complete(const tp_problem *problem) {
  return problem->measured[TP_MEASURED_ACCELERATION].values != NULL;
}

double tp_velocity_at(const tp_solution *solution, tp_query_point place, tp_blend blend,
                      tp_jet *jet) {
  if (solution->velocity_weights) {
    tp_gaussians_jet(&solution->basis, solution->basis.dimension, solution->velocity_weights,
                     place.point, jet);
    return 0;
  }
  return tp_partition_evaluate(solution->velocity, place, blend, jet);
}

tp_momentum tp_momentum_at(const tp_solution *solution, tp_query_point place) {
  const tp_problem *problem = solution->problem;
  const tp_fluid *fluid = &problem->options.fluid;
  tp_momentum sum = {0};
  tp_jet jet;
  if (solution->forcing) {
    sum.radius = tp_partition_evaluate(solution->forcing, place, TP_BLEND_DERIVATIVES, &jet);
    tp_copy(jet.value, sum.gradient);
    sum.divergence = tp_jet_divergence(&jet);
  }
  if (problem->terms.convective || solution->creeping) {
    sum.radius = tp_velocity_at(solution, place, TP_BLEND_DERIVATIVES, &jet);
    sum.viscous = fluid->density * problem->terms.viscosity * tp_norm(jet.laplacian);
    sum.divergence += problem->terms.convective ? tp_jet_square_trace(&jet) : 0;
  } else {
    jet = (tp_jet){0};
  }
  tp_momentum_balance(&problem->terms, &jet, sum.gradient, sum.gradient);
  tp_scale(fluid->density, sum.gradient, sum.gradient);
  sum.divergence *= -fluid->density;
  return sum;
}

static tp_regression_settings settings_for(const tp_problem *problem, tp_field_kind kind) {
  return (tp_regression_settings){.kind = kind,
                                  .size = problem->options.patch_points,
                                  .seed = problem->options.seed,
                                  .noisy = true,
                                  .reject_outliers = problem->options.reject_outliers};
}

static tp_field_kind velocity_kind(const tp_problem *problem) {
  return problem->options.divergence_free ? TP_FIELD_SOLENOIDAL : TP_FIELD_VECTOR;
}

/* The tails of sound data hold a few, which the summary alone reports. */
static void report_outliers(tp_context *context, const char *note, const char *what, size_t count,
                            size_t total) {
  tp_note_number(context, note, (double)count);
  if (count > 1 && !tp_is_minor(count, total)) {
    tp_warn(context,
            "%zu %s disagree with their neighbours and were left out of the fit. Turn off Reject "
            "Outliers to keep them.",
            count, what);
  }
}

static void report_partition(tp_context *context, const tp_regression *fit) {
  const tp_partition_summary summary = tp_partition_summarise(fit->partition);
  tp_note_number(context, "PatchPoints", (double)summary.size);
  tp_note_number(context, "PatchCount", (double)summary.patch_count);
}

static void report_walls(tp_context *context, const tp_problem *problem) {
  const tp_constraints *constraints = &problem->constraints;
  size_t count = 0, used = 0;
  for (size_t i = 0; i < constraints->count; i++) {
    count += constraints->list[i].on_wall;
    used += constraints->list[i].on_wall && constraints->list[i].weight > 0;
  }
  tp_wall_model_report(context, &problem->walls);
  tp_note_number(context, "WallPoints", (double)count);
  tp_note_number(context, "NoSlipPoints", (double)used);
}

static void velocity_at_node(const void *shared, tp_index node, tp_jet *jet) {
  const tp_solution *solution = shared;
  tp_velocity_at(solution, tp_site_place(&solution->problem->nodes, (size_t)node),
                 TP_BLEND_DERIVATIVES, jet);
}

tp_status tp_fit_velocity(tp_context *context, tp_solution *solution) {
  tp_problem *problem = solution->problem;
  if (!problem->measured[TP_MEASURED_VELOCITY].values) {
    return TP_OK;
  }
  tp_regression_settings settings = settings_for(problem, velocity_kind(problem));
  settings.constraints = &problem->constraints;
  for (size_t i = 0; i < problem->constraints.count; i++) {
    tp_constraint *constraint = problem->constraints.list + i;
    if (constraint->on_wall && problem->options.wall_condition == TP_WALL_AUTOMATIC) {
      const tp_wall_station *station = tp_wall_station_at(&problem->walls, constraint->point, NULL);
      constraint->weight = station && station->no_slip ? NAN : 0;
    }
  }
  tp_regression fit;
  tp_status status = tp_regress(context, problem->measured + TP_MEASURED_VELOCITY, &settings, &fit);
  solution->velocity = fit.partition;
  TP_TRY(status);
  tp_note_number(context, "VelocityNoise", fit.noise);
  report_outliers(context, "VelocityOutliers", "velocities", fit.outlier_count,
                  problem->nodes.count);
  report_partition(context, &fit);
  report_walls(context, problem);
  if (problem->enclosed) {
    tp_steadiest_frame_on_cloud(problem->data.cloud, velocity_at_node, solution, &problem->terms);
    tp_node_convection_report(context, problem->data.cloud, &problem->terms);
  }
  if (problem->measured[TP_MEASURED_NORMAL_VELOCITY].values) {
    settings = settings_for(problem, TP_FIELD_SCALAR);
    status = tp_regress(context, problem->measured + TP_MEASURED_NORMAL_VELOCITY, &settings, &fit);
    solution->normal_velocity = fit.partition;
  }
  return status;
}

/* Adds one term of the forcing at every node. */
typedef struct {
  const tp_solution *solution;
  const tp_partition *field;
  double factor;
  const int *axes; /* of a stress */
  double *sums;    /* [node count][3] */
} term;

static bool add_viscous_term(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const term *t = shared;
  for (size_t node = first; node < end; node++) {
    tp_jet jet;
    tp_velocity_at(t->solution, tp_site_place(&t->solution->problem->nodes, node),
                   TP_BLEND_DERIVATIVES, &jet);
    if (tp_is_finite(jet.laplacian)) {
      tp_add_scaled(t->sums + 3 * node, t->factor, jet.laplacian, t->sums + 3 * node);
    }
  }
  return true;
}

static bool add_field_term(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const term *t = shared;
  for (size_t node = first; node < end; node++) {
    double *sum = t->sums + 3 * node;
    tp_jet jet;
    tp_partition_evaluate(t->field, tp_site_place(&t->solution->problem->nodes, node),
                          TP_BLEND_DERIVATIVES, &jet);
    if (!t->axes) {
      tp_add_scaled(sum, t->factor, jet.value, sum);
      continue;
    }
    sum[t->axes[0]] += jet.gradient[0][t->axes[1]];
    sum[t->axes[1]] += t->axes[0] == t->axes[1] ? 0 : jet.gradient[0][t->axes[0]];
  }
  return true;
}

static tp_status fit_and_add(tp_context *context, const tp_measured *measured, tp_field_kind kind,
                             term t) {
  const tp_problem *problem = t.solution->problem;
  const tp_regression_settings settings = settings_for(problem, kind);
  tp_regression fit;
  tp_status status = tp_regress(context, measured, &settings, &fit);
  if (status == TP_OK) {
    t.field = fit.partition;
    status = tp_parallel_for(context, problem->nodes.count, 256, add_field_term, &t);
  }
  tp_partition_destroy(fit.partition);
  return status;
}

static tp_status add_time_derivative(tp_context *context, term t) {
  const tp_problem *problem = t.solution->problem;
  for (int i = 0; i < 2; i++) {
    const tp_measured *snapshot = problem->measured + TP_MEASURED_SNAPSHOT + i;
    t.factor = problem->rate_shares[i];
    TP_TRY(snapshot->values ? fit_and_add(context, snapshot, velocity_kind(problem), t) : TP_OK);
  }
  t.field = t.solution->velocity;
  t.factor = problem->rate_shares[2];
  return tp_parallel_for(context, t.factor != 0 ? problem->nodes.count : 0, 256, add_field_term,
                         &t);
}

static tp_status find_viscous_term(tp_context *context, term t) {
  const tp_problem *problem = t.solution->problem;
  t.factor = -problem->options.fluid.kinematic_viscosity;
  if (problem->options.source != TP_GRADIENT_ACCELERATION || t.factor == 0) {
    return TP_OK;
  }
  if (!t.solution->velocity) {
    tp_warn_of_missing_velocities(context);
    return TP_OK;
  }
  return tp_parallel_for(context, problem->nodes.count, 256, add_viscous_term, &t);
}

/* A fit to the sum smooths the viscous term once more, and hides what of it is no gradient. Where
 * that term is the larger, it therefore stays analytic. */
static tp_status add_measured_acceleration(tp_context *context, term t, bool *creeping) {
  const size_t count = 3 * t.solution->problem->nodes.count;
  const double *measured = t.solution->problem->measured[TP_MEASURED_ACCELERATION].values;
  TP_TRY(find_viscous_term(context, t));
  double excess = 0;
  for (size_t i = 0; i < count; i++) {
    excess += isfinite(measured[i]) ? t.sums[i] * t.sums[i] - measured[i] * measured[i] : 0;
  }
  *creeping = excess > 0;
  for (size_t i = 0; i < count; i++) {
    t.sums[i] = measured[i] + (*creeping ? 0 : t.sums[i]);
  }
  return TP_OK;
}

tp_status tp_fit_forcing(tp_context *context, tp_solution *solution) {
  const tp_problem *problem = solution->problem;
  const bool complete = forcing_is_complete(problem);
  const bool unsteady = problem->options.source == TP_GRADIENT_TIME_RESOLVED_VELOCITY;
  if (!complete && !unsteady && !problem->measured[TP_MEASURED_STRESS].values) {
    return TP_OK;
  }
  term t = {.solution = solution,
            .sums = TP_NEW(&solution->arena, double, 3 * problem->nodes.count)};
  if (!t.sums) {
    return TP_OUT_OF_MEMORY(context);
  }
  if (complete) {
    TP_TRY(add_measured_acceleration(context, t, &solution->creeping));
  } else if (unsteady) {
    TP_TRY(add_time_derivative(context, t));
  }
  for (int s = 0; s < 6; s++) {
    if (problem->measured[TP_MEASURED_STRESS + s].values) {
      t.axes = tp_stress_axes[s];
      TP_TRY(fit_and_add(context, problem->measured + TP_MEASURED_STRESS + s, TP_FIELD_SCALAR, t));
    }
  }
  /* A complete forcing is a gradient, which takes a third of the freedom that noise could use. */
  tp_regression_settings settings = settings_for(
      problem, complete && !solution->creeping ? TP_FIELD_IRROTATIONAL : TP_FIELD_VECTOR);
  settings.noisy = complete;
  const tp_measured forcing = {problem->nodes, t.sums,
                               problem->measured[TP_MEASURED_ACCELERATION].residuals,
                               problem->measured[TP_MEASURED_ACCELERATION].variances};
  tp_regression fit;
  const tp_status status = tp_regress(context, &forcing, &settings, &fit);
  solution->forcing = fit.partition;
  TP_TRY(status);
  if (complete) {
    double *measured = problem->measured[TP_MEASURED_ACCELERATION].values;
    for (size_t i = 0; i < 3 * problem->nodes.count; i++) {
      measured[i] = isfinite(t.sums[i]) ? measured[i] : NAN;
    }
    tp_note_number(context, "AccelerationNoise", fit.noise);
    report_outliers(context, "AccelerationOutliers",
                    problem->options.source == TP_GRADIENT_GIVEN ? "gradients" : "accelerations",
                    fit.outlier_count, problem->nodes.count);
    report_partition(context, &fit);
  }
  tp_arena_free(&solution->arena, t.sums);
  return TP_OK;
}
