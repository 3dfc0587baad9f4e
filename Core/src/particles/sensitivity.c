/* Neeteson and Rival's test of whether the seeding suffices (their equations 20 and 21). */
#include <string.h>

#include "base/random.h"
#include "base/vector.h"
#include "particles/patches.h"
#include "trackpressure/pressure.h"

enum { SMALLEST_GROUP = 10 };

/* A solution from some of the samples. */
typedef struct {
  size_t count;
  double volume;
  double *pressure;  /* [sample_count] */
  tp_index *regions; /* [sample_count] */
} subset;

typedef struct {
  tp_arena arena;
  tp_cloud_input input;
  const tp_particle_data *data;
  tp_pressure_options options;
  int step_count;
  int *group;       /* [sample_count]; beyond the last for a sample that is never used */
  const bool *mask; /* the caller's */
  bool *usable;
  subset more, fewer;
  double *offsets, *members; /* [sample_count], per region */
} study;

static tp_status deal_groups(tp_context *context, study *s, const tp_cloud *cloud, uint64_t seed) {
  const size_t count = cloud->node_count, groups = (size_t)s->step_count + 1;
  if (count < SMALLEST_GROUP * groups) {
    return TP_FAIL(context, TP_ERROR_INPUT,
                   "%zu particles are too few for %d steps, which need %zu. Use fewer Steps or "
                   "more particles.",
                   count, s->step_count, SMALLEST_GROUP * groups);
  }
  tp_index *order = tp_curve_order(&s->arena, cloud);
  int *group_of_node = TP_NEW(&s->arena, int, count);
  if (s->arena.failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  tp_random random = tp_random_start(seed, 0);
  for (size_t i = 0; i < count; i++) {
    const size_t drawn = i + tp_random_below(&random, count - i);
    group_of_node[order[drawn]] = (int)(i * groups / count);
    order[drawn] = order[i];
  }
  const double *known =
      s->options.reference.mode == TP_REFERENCE_KNOWN_PRESSURE ? s->data->known_pressure : NULL;
  for (size_t i = 0; i < s->input.count; i++) {
    const tp_index node = cloud->node_of_sample[i];
    s->group[i] = node == TP_NONE               ? (int)groups
                  : known && isfinite(known[i]) ? 0
                                                : group_of_node[node];
  }
  return TP_OK;
}

static void keep_solution(const tp_network *network, const tp_pressure_field *field, subset *kept) {
  const tp_cloud *cloud = network->cloud;
  kept->count = cloud->node_count;
  kept->volume = 0;
  for (size_t i = 0; i < cloud->node_count; i++) {
    kept->volume += network->cell_volumes[i];
  }
  tp_cloud_scatter(cloud, 1, field->pressure, kept->pressure);
  for (size_t i = 0; i < cloud->sample_count; i++) {
    const tp_index node = cloud->node_of_sample[i];
    kept->regions[i] = node == TP_NONE ? TP_NONE : field->regions.of_node[node];
  }
}

static tp_status solve_cloud(tp_context *context, const study *s, const tp_cloud *cloud,
                             subset *kept) {
  tp_network *network = NULL;
  tp_pressure *pressure = NULL;
  tp_pressure_field field;
  tp_status status = tp_network_create(context, cloud, TP_ENGINE_AUTOMATIC, &network);
  if (status == TP_OK) {
    tp_network_report_masked(context, network, s->mask);
    status = tp_pressure_create(context, network, s->data, &pressure);
  }
  if (status == TP_OK) {
    status = tp_pressure_solve(context, pressure, &s->options, &field);
  }
  if (status == TP_OK) {
    keep_solution(network, &field, kept);
  }
  tp_pressure_destroy(pressure);
  tp_network_destroy(network);
  return status;
}

/* The summary and the warnings describe the whole input, so a subset gets a context of its own. */
static tp_status solve_groups(tp_context *context, study *s, int last_group) {
  tp_context *quiet = tp_context_create();
  if (!quiet) {
    return TP_OUT_OF_MEMORY(context);
  }
  tp_context_set_threads(quiet, tp_threads(context));
  for (size_t i = 0; i < s->input.count; i++) {
    s->usable[i] = s->group[i] <= last_group;
  }
  tp_cloud *cloud = NULL;
  tp_status status = tp_cloud_create(quiet, &s->input, &cloud);
  status = status == TP_OK ? solve_cloud(quiet, s, cloud, &s->fewer) : status;
  if (status != TP_OK) {
    tp_set_error(context, "With %d of %d groups of the particles: %s", last_group + 1,
                 s->step_count + 1, tp_context_error(quiet));
  } else if (tp_context_number(quiet, "Residual") > s->options.solver.tolerance) {
    tp_warn(context, "The solver did not converge on a subset of the particles. Raise Maximum "
                     "Iterations, or use the Automatic solver.");
  }
  tp_cloud_destroy(cloud);
  tp_context_destroy(quiet);
  return status;
}

/* Means over different particles differ by chance, which is no change of the field. */
static double mean_change(const study *s) {
  const size_t count = s->input.count;
  const bool free_level = s->options.reference.mode == TP_REFERENCE_ZERO_MEAN;
  memset(s->offsets, 0, count * sizeof *s->offsets);
  memset(s->members, 0, count * sizeof *s->members);
  double sum = 0, compared = 0;
  for (int pass = !free_level; pass < 2; pass++) {
    for (size_t i = 0; i < count; i++) {
      const tp_index region = s->fewer.regions[i];
      const double change = s->more.pressure[i] - s->fewer.pressure[i];
      if (region != TP_NONE && isfinite(change) && pass == 0) {
        s->offsets[region] += (change - s->offsets[region]) / ++s->members[region];
      } else if (region != TP_NONE && isfinite(change)) {
        sum += fabs(change - s->offsets[region]);
        compared++;
      }
    }
  }
  return sum / compared;
}

static double deviation_of(size_t count, const double *values) {
  double mean = 0, squares = 0, used = 0;
  for (size_t i = 0; i < count; i++) {
    if (isfinite(values[i])) {
      const double difference = values[i] - mean;
      mean += difference / ++used;
      squares += difference * (values[i] - mean);
    }
  }
  return sqrt(squares / used);
}

static tp_power_law fit_power_law(int count, tp_sensitivity_step *steps) {
  double n = 0, x_mean = 0, y_mean = 0, xx = 0, xy = 0, yy = 0;
  for (int i = 0; i < count; i++) {
    if (steps[i].sensitivity > 0 && isfinite(steps[i].sensitivity)) {
      const double x = log((double)steps[i].count) - x_mean, y = log(steps[i].sensitivity) - y_mean;
      n++;
      x_mean += x / n;
      y_mean += y / n;
      xx += x * x * (n - 1) / n;
      xy += x * y * (n - 1) / n;
      yy += y * y * (n - 1) / n;
    }
  }
  const double exponent = xx > 0 ? xy / xx : NAN;
  const tp_power_law law = {exp(y_mean - exponent * x_mean), exponent,
                            n > 2 ? sqrt(tp_max(0, yy - exponent * xy) / ((n - 2) * xx)) : NAN};
  for (int i = 0; i < count; i++) {
    steps[i].fitted = law.coefficient * pow((double)steps[i].count, exponent);
  }
  return law;
}

static tp_status run_study(tp_context *context, study *s, uint64_t seed,
                           tp_sensitivity_step *steps) {
  tp_cloud *cloud = NULL;
  TP_TRY(tp_cloud_create(context, &s->input, &cloud));
  tp_status status = deal_groups(context, s, cloud, seed);
  status = status == TP_OK ? solve_cloud(context, s, cloud, &s->more) : status;
  tp_cloud_destroy(cloud);
  TP_TRY(status);
  TP_TRY(tp_stage(context, "Sensitivity"));
  const double deviation = deviation_of(s->input.count, s->more.pressure), volume = s->more.volume;
  const double speed = s->options.reference.speed;
  const double unit = speed > 0 ? s->options.fluid.density * speed * speed / 2 : 1;
  for (int step = s->step_count - 1; step >= 0; step--) {
    TP_TRY(solve_groups(context, s, step));
    const double change = mean_change(s);
    const size_t added = s->more.count > s->fewer.count ? s->more.count - s->fewer.count : 0;
    steps[step] = (tp_sensitivity_step){.count = s->fewer.count,
                                        .added = added,
                                        .concentration = (double)s->fewer.count / volume,
                                        .change = change,
                                        .relative_change = change / deviation,
                                        .sensitivity = change / (unit * (double)added)};
    const subset spare = s->more;
    s->more = s->fewer;
    s->fewer = spare;
    TP_TRY(tp_progress(context, 1 - pow((double)step / s->step_count, 2)));
  }
  return tp_stage(context, NULL);
}

tp_status tp_pressure_sensitivity(tp_context *context, const tp_cloud_input *input,
                                  const tp_particle_data *data, const tp_pressure_options *options,
                                  uint64_t seed, int step_count, tp_sensitivity_step *steps,
                                  tp_power_law *law) {
  if (step_count < 2 || step_count > TP_MOST_SENSITIVITY_STEPS) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT, "Steps is %d. Set it between 2 and %d.", step_count,
                   TP_MOST_SENSITIVITY_STEPS);
  }
  TP_TRY(tp_pressure_options_check(context, options));
  const size_t count = input->count;
  study s = {.input = *input, .data = data, .options = *options, .step_count = step_count};
  s.mask = input->usable;
  s.options.estimate_uncertainty = s.options.velocity_derivatives = false;
  s.group = TP_NEW(&s.arena, int, count);
  s.input.usable = s.usable = TP_NEW(&s.arena, bool, count);
  s.more.pressure = TP_NEW(&s.arena, double, count);
  s.fewer.pressure = TP_NEW(&s.arena, double, count);
  s.more.regions = TP_NEW(&s.arena, tp_index, count);
  s.fewer.regions = TP_NEW(&s.arena, tp_index, count);
  s.offsets = TP_NEW(&s.arena, double, count);
  s.members = TP_NEW(&s.arena, double, count);
  tp_status status = s.arena.failed
                         ? TP_OUT_OF_MEMORY(context)
                         : tp_particle_source(context, count, data, &s.options.source, s.usable);
  for (size_t i = 0; status == TP_OK && input->usable && i < count; i++) {
    s.usable[i] = s.usable[i] && input->usable[i];
  }
  status = status == TP_OK ? run_study(context, &s, seed, steps) : status;
  if (status == TP_OK) {
    *law = fit_power_law(step_count, steps);
  }
  tp_arena_release(&s.arena);
  return status;
}
