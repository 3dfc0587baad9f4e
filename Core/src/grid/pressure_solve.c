#include "grid/pressure_solve.h"

#include "base/vector.h"
#include "grid/integrator.h"

static void link_vector(const tp_mesh_graph *graph, size_t link, double *vector) {
  const tp_index *samples = graph->cloud->sample_of_node, *ends = graph->links + 2 * link;
  tp_subtract(graph->positions + 3 * (size_t)samples[ends[1]],
              graph->positions + 3 * (size_t)samples[ends[0]], vector);
}

static tp_status prepare_graph(tp_context *context, tp_grid_method method, const double *gradients,
                               const double *known, tp_integration *self) {
  const tp_mesh_graph *graph = &self->domain->graph;
  const tp_cloud *cloud = graph->cloud;
  self->weights = TP_NEW(&self->arena, double, graph->link_count);
  self->increments = TP_NEW(&self->arena, double, graph->link_count);
  self->node_gradients = TP_NEW(&self->arena, double, 3 * cloud->node_count);
  self->node_pressure = TP_NEW(&self->arena, double, cloud->node_count);
  self->node_known = known ? TP_NEW(&self->arena, double, cloud->node_count) : NULL;
  tp_index *regions = TP_NEW(&self->arena, tp_index, cloud->sample_count);
  if (self->arena.failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  TP_TRY(tp_cloud_gather(context, cloud, 3, gradients, self->node_gradients));
  if (known) {
    TP_TRY(tp_cloud_gather(context, cloud, 1, known, self->node_known));
  }
  for (size_t node = 0; known && node < cloud->node_count; node++) {
    self->node_known[node] = isnan(self->node_gradients[3 * node]) ? NAN : self->node_known[node];
  }
  for (size_t link = 0; link < graph->link_count; link++) {
    double vector[3];
    link_vector(graph, link, vector);
    if (tp_is_finite(self->node_gradients + 3 * (size_t)graph->links[2 * link]) &&
        tp_is_finite(self->node_gradients + 3 * (size_t)graph->links[2 * link + 1])) {
      self->weights[link] = graph->areas[link] / (method == TP_GRID_POISSON ? tp_norm(vector) : 1);
    }
  }
  const tp_graph weighted = {cloud->node_count, graph->link_count, graph->links, self->weights};
  TP_TRY(tp_integrator_create(context, &weighted, self->node_known, &self->on_graph));
  const tp_regions by_node = tp_integrator_regions(self->on_graph);
  for (size_t sample = 0; sample < cloud->sample_count; sample++) {
    const tp_index node = cloud->node_of_sample[sample];
    regions[sample] = node == TP_NONE ? TP_NONE : by_node.of_node[node];
  }
  self->regions = (tp_regions){by_node.count, regions};
  return TP_OK;
}

static tp_status prepare_classical(tp_context *context, const tp_domain *narrowed,
                                   const double *known, tp_integration *self) {
  double *reachable = known ? TP_NEW(&self->arena, double, narrowed->count) : NULL;
  TP_TRY(tp_classical_graph_create(context, &self->arena, &self->domain->lattice,
                                   &narrowed->lattice, &self->classical));
  for (size_t sample = 0; reachable && sample < narrowed->count; sample++) {
    reachable[sample] = narrowed->usable[sample] ? known[sample] : NAN;
  }
  TP_TRY(tp_integrator_create(context, &self->classical.graph, reachable, &self->on_graph));
  self->regions = tp_integrator_regions(self->on_graph);
  return TP_OK;
}

tp_status tp_integration_prepare(tp_context *context, const tp_domain *domain,
                                 tp_grid_method method, const double *gradients,
                                 const double *known, tp_integration *integration) {
  integration->domain = domain;
  if (domain->has_graph && method == TP_GRID_CLASSICAL_POISSON) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "Classical Poisson needs a uniform or rectilinear grid. For this mesh, set "
                   "Method to Poisson.");
  }
  if (domain->has_graph) {
    return prepare_graph(context, method, gradients, known, integration);
  }
  tp_domain narrowed;
  TP_TRY(tp_domain_narrow(context, &integration->arena, domain, gradients, 3, &narrowed));
  if (method == TP_GRID_CLASSICAL_POISSON) {
    return prepare_classical(context, &narrowed, known, integration);
  }
  TP_TRY(tp_grid_integrator_on_lattice(context, &narrowed.lattice, method, known,
                                       &integration->on_lattice));
  tp_arena_release(&integration->arena);
  integration->regions = tp_grid_integrator_regions(integration->on_lattice);
  return TP_OK;
}

void tp_integration_release(tp_integration *integration) {
  tp_grid_integrator_destroy(integration->on_lattice);
  tp_integrator_destroy(integration->on_graph);
  tp_arena_release(&integration->arena);
}

tp_status tp_integration_solve(tp_context *context, tp_integration *integration,
                               const tp_solver_options *options, const double *gradients,
                               const double *known, double *pressure) {
  if (integration->on_lattice) {
    return tp_grid_integrator_solve(context, integration->on_lattice, options, gradients, known,
                                    pressure);
  }
  if (integration->classical.lattice) {
    tp_classical_graph_integrate(&integration->classical, gradients);
    return tp_integrator_solve(context, integration->on_graph, options,
                               integration->classical.increments, known, pressure);
  }
  const tp_mesh_graph *graph = &integration->domain->graph;
  const double *f = integration->node_gradients;
  TP_TRY(tp_cloud_gather(context, graph->cloud, 3, gradients, integration->node_gradients));
  for (size_t link = 0; link < graph->link_count; link++) {
    double vector[3];
    link_vector(graph, link, vector);
    const double sum = tp_dot(f + 3 * (size_t)graph->links[2 * link], vector) +
                       tp_dot(f + 3 * (size_t)graph->links[2 * link + 1], vector);
    integration->increments[link] = integration->weights[link] > 0 ? sum / 2 : 0;
  }
  TP_TRY(tp_integrator_solve(context, integration->on_graph, options, integration->increments,
                             known ? integration->node_known : NULL, integration->node_pressure));
  tp_cloud_scatter(graph->cloud, 1, integration->node_pressure, pressure);
  return TP_OK;
}
