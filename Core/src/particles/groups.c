#include "particles/groups.h"

#include "base/parallel.h"
#include "base/vector.h"

static bool assign_nodes(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const tp_node_groups *g = shared;
  for (size_t i = first; i < end; i++) {
    g->of_node[i] = TP_NONE;
    tp_visible_nodes(&g->centres.cloud, g->nodes->points + 3 * i, g->nodes->viewpoints + 3 * i, 1,
                     g->of_node + i);
  }
  return true;
}

static bool counts(const tp_node_groups *g, size_t node) {
  return g->of_node[node] != TP_NONE && g->weights[node] > 0;
}

tp_status tp_node_groups_create(tp_context *context, tp_arena *arena, const tp_cloud *cloud,
                                const double *weights, size_t count, tp_node_groups *groups) {
  const tp_index *order = tp_curve_order(arena, cloud);
  double *centres = TP_NEW(arena, double, 3 * count), *views = TP_NEW(arena, double, 3 * count);
  *groups = (tp_node_groups){.nodes = cloud,
                             .weights = weights,
                             .of_node = TP_NEW(arena, tp_index, cloud->node_count),
                             .totals = TP_NEW(arena, double, count),
                             .variances = TP_NEW(arena, double, 3 * count)};
  TP_TRY(arena->failed ? TP_OUT_OF_MEMORY(context) : TP_OK);
  for (size_t group = 0; group < count; group++) {
    const tp_index seed = order[(2 * group + 1) * cloud->node_count / (2 * count)];
    tp_copy(cloud->points + 3 * seed, centres + 3 * group);
    tp_copy(cloud->viewpoints + 3 * seed, views + 3 * group);
  }
  TP_TRY(tp_sibling_cloud_set(context, cloud, count, centres, views, &groups->centres));
  TP_TRY(tp_parallel_for(context, cloud->node_count, 1024, assign_nodes, groups));
  for (size_t i = 0; i < cloud->node_count; i++) {
    if (counts(groups, i)) {
      groups->totals[groups->of_node[i]] += weights[i];
    }
  }
  const double *centroids = tp_node_groups_average(arena, groups, cloud->points);
  TP_TRY(centroids ? TP_OK : TP_OUT_OF_MEMORY(context));
  const double usual = (double)cloud->sample_count / (double)count;
  for (size_t i = 0; i < 3 * count; i++) {
    centres[i] = groups->totals[i / 3] > 0 ? centroids[i] : centres[i];
    groups->variances[i] = usual / tp_max(groups->totals[i / 3], 1);
  }
  return tp_sibling_cloud_set(context, cloud, count, centres, views, &groups->centres);
}

double *tp_node_groups_average(tp_arena *arena, const tp_node_groups *groups,
                               const double *vectors) {
  const size_t count = groups->centres.cloud.node_count;
  double *averages = TP_NEW(arena, double, 3 * count);
  for (size_t i = 0; averages && i < groups->nodes->node_count; i++) {
    if (counts(groups, i)) {
      double *sum = averages + 3 * groups->of_node[i];
      tp_add_scaled(sum, groups->weights[i], vectors + 3 * i, sum);
    }
  }
  for (size_t i = 0; averages && i < 3 * count; i++) {
    averages[i] = groups->totals[i / 3] > 0 ? averages[i] / groups->totals[i / 3] : NAN;
  }
  return averages;
}

tp_jet tp_node_groups_carry(const tp_node_groups *groups, const tp_jet *jets, size_t node) {
  const tp_index group = groups->of_node[node];
  tp_jet field;
  for (int k = 0; k < TP_JET_SIZE; k++) {
    ((double *)&field)[k] = group == TP_NONE ? NAN : ((const double *)(jets + group))[k];
  }
  if (group != TP_NONE) {
    double offset[3];
    tp_subtract(groups->nodes->points + 3 * node, groups->centres.cloud.points + 3 * group, offset);
    for (int k = 0; k < 3; k++) {
      field.value[k] += tp_dot(field.gradient[k], offset);
    }
  }
  return field;
}
