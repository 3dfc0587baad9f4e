#include "particles/increments.h"

#include "base/parallel.h"
#include "base/vector.h"

/* The pressure also varies across a sheet that is not quite flat, so that is fitted in 3D. */
static const tp_cloud *with_heights(tp_arena *arena, const tp_cloud *cloud) {
  double highest = 0;
  for (size_t i = 0; cloud->heights && i < cloud->node_count; i++) {
    highest = tp_max(highest, fabs(cloud->heights[i]));
  }
  if (!cloud->heights || highest <= 1e-4 * cloud->spacing) {
    return cloud;
  }
  tp_cloud *raised = TP_NEW(arena, tp_cloud, 1);
  double *points = TP_NEW(arena, double, 3 * cloud->node_count);
  if (arena->failed) {
    return cloud;
  }
  for (size_t i = 0; i < 3 * cloud->node_count; i++) {
    points[i] = i % 3 == 2 ? cloud->heights[i / 3] : cloud->points[i];
  }
  *raised = *cloud;
  raised->frame.dimension = 3;
  raised->points = points;
  return raised;
}

tp_status tp_potential_patches(tp_context *context, tp_arena *arena, const tp_cloud *cloud,
                               tp_patches *patches) {
  const bool planar = cloud->frame.dimension == 2;
  return tp_patches_create(context, arena, with_heights(arena, cloud), planar ? 48 : 64,
                           planar ? 16 : 22, patches);
}

typedef struct {
  const tp_network *network;
  const tp_field_fit *field;
  tp_process_fit *fits;
  tp_fitted_patch *kept;
  size_t *first_link;     /* [node_count + 1] */
  unsigned char *slot_of; /* [node_count]: 1 + the place in the patch at hand, or 0 */
  double *increments, *scatter;
  double (*residuals)[2]; /* [patches]: the sums of their weights and of their weighted squares */
  float *support;         /* [link_count]: the sum of the patches' weights */
} link_blend;

/* The rows of the nodes at home in a patch, but for those that a wall's layer puts in doubt. */
static int find_home_rows(const tp_field_fit *field, size_t index, int dimension, int *rows) {
  const tp_node_patch patch = tp_patches_at(&field->patches, index);
  const tp_layer_doubt *doubts = field->observations.doubts;
  int count = 0;
  for (int row = 0; row < dimension * patch.count; row++) {
    const tp_index node = patch.members[row % patch.count];
    rows[count] = row;
    count += field->patches.home[node] == (tp_index)index && !(doubts && doubts[node].variance > 0);
  }
  return count;
}

static void add_residuals(const link_blend *b, size_t index, const tp_process_fit *fit, int count,
                          const int *rows) {
  const tp_node_patch patch = tp_patches_at(&b->field->patches, index);
  const tp_process_data *data = &b->field->observations;
  for (const int *row = rows; row < rows + count; row++) {
    const size_t node = (size_t)patch.members[*row % patch.count];
    if (tp_is_finite(data->values + 3 * node) && !(data->ignored && data->ignored[node])) {
      const double weight =
          data->variances ? 1 / data->variances[3 * node + *row / patch.count] : 1;
      b->residuals[index][0] += weight;
      b->residuals[index][1] += pow(weight * fit->noise[*row] * fit->coefficients[*row], 2);
    }
  }
}

/* The error that the gaps between the points cause, for the nodes at home in a fitted patch.
 * Leaving a point out opens a gap larger than those that the fit has to bridge. The smoother the
 * field, the more that overstates the error; the factors come from flows of known pressure. */
static void add_scatter(const link_blend *b, size_t index, tp_process_fit *fit, int count,
                        const int *rows) {
  /* In a large cloud, the gaps add nothing to so much noise. */
  if (b->field->model.noise > 1.5 && b->network->cloud->node_count > 20000) {
    return;
  }
  const tp_node_patch patch = tp_patches_at(&b->field->patches, index);
  double precisions[TP_LARGEST_BASIS];
  tp_regression_precisions(fit, count, rows, precisions);
  for (int k = 0; k < count; k++) {
    const double miss = fabs(fit->coefficients[rows[k]] / precisions[k]);
    const double not_noise = 1 - tp_min(fit->noise[rows[k]] * precisions[k], 1);
    const double roughness = tp_min(miss / sqrt(fit->scatter), 1);
    b->scatter[patch.members[rows[k] % patch.count]] +=
        isfinite(miss) ? pow(miss * (0.35 + 1.1 * roughness) * not_noise, 2) : 0;
  }
}

/* Results are the members' potentials, then their weights. */
static void integrate_patch(void *shared, int thread, size_t index, double *results) {
  const link_blend *b = shared;
  const tp_cloud *cloud = b->field->patches.cloud;
  const tp_node_patch patch = tp_patches_at(&b->field->patches, index);
  tp_process_fit *fit = b->fits + thread;
  results[0] = NAN;
  tp_fitted_patch own, *kept = b->kept ? b->kept + index : &own;
  tp_regression_keep(
      fit, tp_regression_fit(fit, cloud, patch, &b->field->observations, &b->field->model), kept);
  if (kept->fitted) {
    tp_regression_potentials(kept, cloud, patch, results);
    tp_patch_weights(cloud, patch, results + patch.count);
    int rows[TP_LARGEST_BASIS] = {0};
    const int count = find_home_rows(b->field, index, fit->basis.dimension, rows);
    add_residuals(b, index, fit, count, rows);
    add_scatter(b, index, fit, count, rows);
  }
}

static void blend_patch(void *shared, size_t index, const double *potentials) {
  const link_blend *b = shared;
  const tp_node_patch patch = tp_patches_at(&b->field->patches, index);
  const double *weights = potentials + patch.count;
  if (isnan(potentials[0])) {
    return;
  }
  for (int i = 0; i < patch.count; i++) {
    b->slot_of[patch.members[i]] = (unsigned char)(i + 1);
  }
  for (int i = 0; i < patch.count; i++) {
    const tp_index node = patch.members[i];
    for (size_t link = b->first_link[node]; link < b->first_link[node + 1]; link++) {
      const int j = b->slot_of[b->network->links[2 * link + 1]] - 1;
      if (j >= 0) {
        const double weight = weights[i] * weights[j], support = b->support[link] + weight;
        b->increments[link] +=
            weight / support * (potentials[j] - potentials[i] - b->increments[link]);
        b->support[link] = (float)support;
      }
    }
  }
  for (int i = 0; i < patch.count; i++) {
    b->slot_of[patch.members[i]] = 0;
  }
}

tp_status tp_regression_increments(tp_context *context, const tp_network *network,
                                   const tp_field_fit *fit, tp_link_values *values) {
  const size_t node_count = network->cloud->node_count;
  tp_arena arena = {0};
  link_blend b = {.network = network,
                  .field = fit,
                  .increments = values->increments,
                  .scatter = values->scatter,
                  .kept = values->patches,
                  .fits = tp_regressions_create(context, &arena, fit->patches.size),
                  .first_link = TP_NEW(&arena, size_t, node_count + 1),
                  .slot_of = TP_NEW(&arena, unsigned char, node_count),
                  .residuals = (double(*)[2])TP_NEW(&arena, double, 2 * fit->patches.count),
                  .support = TP_NEW(&arena, float, network->link_count)};
  tp_status status = arena.failed ? TP_OUT_OF_MEMORY(context) : TP_OK;
  if (status == TP_OK) {
    for (size_t node = 0, link = 0; node < node_count; b.first_link[++node] = link) {
      while (link < network->link_count && (size_t)network->links[2 * link] == node) {
        link++;
      }
    }
    const tp_patch_job job = {&b, 2 * (size_t)fit->patches.size, integrate_patch, blend_patch};
    status = tp_patches_run(context, &fit->patches, &job);
  }
  for (size_t link = 0; status == TP_OK && link < network->link_count; link++) {
    const double half = 0.2;
    values->weights[link] *= (b.support[link] + 0.005 * half) / (b.support[link] + half);
  }
  double weight = 0, squares = 0;
  for (size_t patch = 0; status == TP_OK && patch < fit->patches.count; patch++) {
    weight += b.residuals[patch][0];
    squares += b.residuals[patch][1];
  }
  values->mean_variance =
      weight > 0 ? network->cloud->frame.dimension * squares / (weight * weight) : 0;
  tp_arena_release(&arena);
  return status;
}
