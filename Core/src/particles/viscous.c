#include "particles/viscous.h"

#include "base/vector.h"
#include "local/fit.h"
#include "particles/groups.h"

enum { SAMPLE_SIZE = 256, NEIGHBOURS = 40 };

typedef struct {
  double laplacian, acceleration;              /* squares */
  double acceleration_misfit, misfit, bending; /* variances; the last two of the velocity */
} sums;

/* The variance that a polynomial leaves of `values` at the `nodes`; NaN if they are too few. */
static double fit_round(const tp_cloud *cloud, tp_node_patch nodes, const double *values,
                        const bool *ignored, int degree, double *laplacian) {
  const int dimension = cloud->frame.dimension, size = tp_polynomial_size(dimension, degree);
  const double *centre = cloud->points + 3 * nodes.members[0];
  const double radius =
      sqrt(tp_distance_squared(centre, cloud->points + 3 * nodes.members[nodes.count - 1]));
  double terms[TP_FIT_MOST_TERMS], offset[3], value[3], origin[3] = {0};
  tp_local_fit fit;
  tp_local_fit_start(&fit, size, false);
  for (const tp_index *node = nodes.members; node < nodes.members + nodes.count; node++) {
    if (!ignored[*node] && tp_is_finite(values + 3 * *node)) {
      if (fit.count == 0) {
        tp_copy(values + 3 * *node, origin);
      }
      tp_subtract(values + 3 * *node, origin, value);
      tp_subtract(cloud->points + 3 * *node, centre, offset);
      tp_scale(1 / radius, offset, offset);
      tp_polynomial_terms(dimension, degree, offset, terms);
      tp_local_fit_add(&fit, terms, 1, value);
    }
  }
  if (fit.count < 2 * size) {
    return NAN;
  }
  tp_local_fit_solve(&fit, 0, 1e-8);
  /* A quadratic's second differences are exact. */
  for (int side = 0; laplacian && side <= 2 * dimension; side++) {
    double place[3] = {0};
    place[side / 2 % 3] = side == 2 * dimension ? 0 : side % 2 ? 1 : -1;
    tp_polynomial_terms(dimension, degree, place, terms);
    tp_local_fit_value(&fit, terms, value);
    tp_add_scaled(laplacian, (side == 2 * dimension ? -side : 1) / (radius * radius), value,
                  laplacian);
  }
  return tp_max(tp_local_fit_misfit(&fit), 0) / (fit.count - size);
}

static void add_patch(const tp_node_data *data, const bool *ignored, tp_node_patch patch, sums *s) {
  const double *acceleration = data->accelerations + 3 * patch.members[0];
  double laplacian[3] = {0};
  const double misfit = fit_round(data->cloud, patch, data->velocities, ignored, 2, laplacian);
  const double scatter = fit_round(data->cloud, patch, data->accelerations, ignored, 2, NULL);
  if (isfinite(misfit + scatter) && tp_is_finite(acceleration) && !ignored[patch.members[0]]) {
    s->laplacian += tp_dot(laplacian, laplacian);
    s->acceleration += tp_dot(acceleration, acceleration);
    s->acceleration_misfit += scatter;
    s->misfit += misfit;
    s->bending += fit_round(data->cloud, patch, data->velocities, ignored, 1, NULL);
  }
}

tp_status tp_viscous_sample_take(tp_context *context, const tp_node_data *data, const bool *ignored,
                                 double viscosity, tp_viscous_sample *sample) {
  const tp_cloud *cloud = data->cloud;
  tp_arena arena = {0};
  tp_patches patches = {0};
  const tp_status status =
      tp_patches_sample(context, &arena, cloud, NEIGHBOURS, SAMPLE_SIZE, &patches);
  sums s = {0};
  for (size_t i = 0; status == TP_OK && i < patches.count; i++) {
    add_patch(data, ignored, tp_patches_at(&patches, i), &s);
  }
  /* Scatter averages out over the cloud, and a term that is left out does not. */
  const double averaging = pow((double)cloud->node_count, -1.0 / cloud->frame.dimension);
  const double term = viscosity * sqrt(s.laplacian);
  *sample =
      (tp_viscous_sample){.share = term / sqrt(s.acceleration),
                          .negligible = (term < 0.3 * averaging * sqrt(s.acceleration_misfit)),
                          .noisy = (s.misfit > 0.7 * s.bending)};
  tp_arena_release(&arena);
  return status;
}

/* Averaging k nodes divides the noise by k, and multiplies the curvature's variance in a patch by
 * k^(4/D). */
double tp_viscous_group_size(const tp_cloud *cloud, const tp_process_model *model) {
  const double wanted_noise = 0.03, fewest_groups = 1000, dimension = cloud->frame.dimension;
  const double size = tp_min(pow(model->noise / wanted_noise, dimension / (dimension + 4)),
                             (double)cloud->node_count / fewest_groups);
  return size >= 2 ? size : 1;
}

static tp_status fit_groups(tp_context *context, tp_arena *arena, const tp_cloud *cloud,
                            const tp_process_data *velocities, double size, double sharpening,
                            tp_node_groups *groups, tp_field_fit *fit) {
  double *weights = TP_NEW(arena, double, cloud->node_count);
  TP_TRY(weights ? TP_OK : TP_OUT_OF_MEMORY(context));
  for (size_t i = 0; i < cloud->node_count; i++) {
    const bool valid = tp_is_finite(velocities->values + 3 * i) && !velocities->ignored[i];
    const double *variances = velocities->variances ? velocities->variances + 3 * i : NULL;
    weights[i] = !valid ? 0 : variances ? 3 / (variances[0] + variances[1] + variances[2]) : 1;
  }
  const size_t count = (size_t)((double)cloud->node_count / size);
  TP_TRY(tp_node_groups_create(context, arena, cloud, weights, count, groups));
  fit->observations =
      (tp_process_data){.values = tp_node_groups_average(arena, groups, velocities->values),
                        .variances = groups->variances};
  TP_TRY(arena->failed ? TP_OUT_OF_MEMORY(context) : TP_OK);
  TP_TRY(tp_derivative_patches(context, arena, &groups->centres.cloud, &fit->patches));
  TP_TRY(
      tp_model_choose(context, &fit->patches, &fit->observations, TP_DIVERGENCE_FREE, &fit->model));
  fit->model.noise /= sharpening;
  return tp_field_refit(context, arena, fit);
}

tp_status tp_viscous_fit_groups(tp_context *context, const tp_cloud *cloud,
                                const tp_process_data *velocities, double size, double sharpening,
                                tp_jet *jets) {
  tp_arena arena = {0};
  tp_node_groups groups = {0};
  tp_field_fit fit = {0};
  const tp_status status =
      fit_groups(context, &arena, cloud, velocities, size, sharpening, &groups, &fit);
  for (size_t i = 0; status == TP_OK && i < cloud->node_count; i++) {
    jets[i] = tp_node_groups_carry(&groups, fit.at, i);
  }
  tp_sibling_cloud_release(&groups.centres);
  tp_arena_release(&arena);
  return status;
}
