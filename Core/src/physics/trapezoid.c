#include "physics/trapezoid.h"

#include "base/parallel.h"
#include "base/vector.h"

typedef struct {
  const tp_network *network;
  const double *gradients;
  double *increments;
} trapezoid_rule;

static bool apply_trapezoid_rule(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const trapezoid_rule *rule = shared;
  const double *points = rule->network->cloud->points, *heights = rule->network->cloud->heights;
  for (size_t link = first; link < end; link++) {
    const tp_index from = rule->network->links[2 * link], to = rule->network->links[2 * link + 1];
    double step[3];
    tp_subtract(points + 3 * to, points + 3 * from, step);
    step[2] += heights ? heights[to] - heights[from] : 0;
    const double increment =
        (tp_dot(rule->gradients + 3 * from, step) + tp_dot(rule->gradients + 3 * to, step)) / 2;
    rule->increments[link] = isfinite(increment) ? increment : 0;
  }
  return true;
}

tp_status tp_trapezoid_increments(tp_context *context, const tp_network *network,
                                  const double *gradients, double *increments) {
  trapezoid_rule rule = {.network = network, .gradients = gradients};
  rule.increments = increments;
  return tp_parallel_for(context, network->link_count, 65536, apply_trapezoid_rule, &rule);
}
