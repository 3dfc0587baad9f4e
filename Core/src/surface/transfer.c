/* From the nodes of a grid to the wall: Cakir et al., section 2.6 and figure 1. */
#include "base/parallel.h"
#include "base/vector.h"
#include "surface/bin_grid.h"

typedef struct {
  const tp_binning *problem;
  const tp_bin_grid *grid;
  const tp_wall_sites *sites;
  const tp_surface_values *values;
} transfer;

/* Continues the line through `node` and its neighbour along the grid axis nearest the normal. */
static double extrapolate(const tp_bin_grid *grid, const tp_site *site, size_t node) {
  int axis = 0;
  for (int k = 1; k < 3; k++) {
    axis = fabs(site->normal[k]) > fabs(site->normal[axis]) ? k : axis;
  }
  const size_t stride = (axis > 0 ? grid->size[0] : 1) * (axis > 1 ? grid->size[1] : 1);
  const size_t place = node / stride % grid->size[axis];
  const double *pressure = grid->values.pressure, *x = grid->points + axis;
  const bool forward = site->normal[axis] >= 0;
  if (place == (forward ? grid->size[axis] - 1 : 0)) {
    return pressure[node];
  }
  const size_t next = forward ? node + stride : node - stride;
  if (grid->values.regions[next] != grid->values.regions[node]) {
    return pressure[node];
  }
  return pressure[node] + (pressure[next] - pressure[node]) * (site->point[axis] - x[3 * node]) /
                              (x[3 * next] - x[3 * node]);
}

/* The Poisson equation at one unknown point whose neighbours are known: the mean, by inverse
 * square distance, of the gradient's integrals from each. At a node it gives that node's value. */
static double integrate_kernel(const tp_bin_grid *grid, const tp_site *site, const double *gradient,
                               size_t count, const tp_index *nodes) {
  double sum = 0, weights = 0;
  for (size_t k = 0; k < count; k++) {
    const tp_index node = nodes[k];
    if (grid->values.regions[node] == grid->values.regions[nodes[0]]) {
      double step[3];
      tp_subtract(site->point, grid->points + 3 * node, step);
      const double weight = 1 / (tp_dot(step, step) + 1e-12 * grid->spacing * grid->spacing);
      const double rise = tp_dot(gradient, step) + tp_dot(grid->values.gradients + 3 * node, step);
      sum += weight * (grid->values.pressure[node] + rise / 2);
      weights += weight;
    }
  }
  return sum / weights;
}

/* Interpolates in the wall cell under the site. The gradients add the second-order term, and the
 * step from the flat cell to the curved wall. False if the site is not on a whole cell. */
static bool interpolate(const transfer *t, size_t index) {
  const tp_bin_grid *grid = t->grid;
  const tp_site *site = &t->sites->items[index];
  const int axes = t->problem->shell->support->dimension - 1;
  size_t first = 0;
  double shares[2] = {0, 0};
  for (int k = 0; k < axes; k++) {
    const double cells = (double)grid->size[k] - 1;
    const double place = cells * (tp_dot(grid->box.axes[k], site->point) - grid->box.low[k]) /
                         (grid->box.high[k] - grid->box.low[k]);
    const double cell = tp_min(tp_max(floor(place), 0), cells - 1);
    first += (size_t)cell * (k ? grid->size[0] : 1);
    shares[k] = place - cell;
  }
  double pressure = 0, gradient[3] = {0}, offset[3] = {0};
  for (int corner = 0; corner < 1 << axes; corner++) {
    const size_t node = first + (corner & 1) + (corner >> 1) * grid->size[0];
    if (grid->values.regions[node] != grid->values.regions[first]) {
      return false;
    }
    const double weight =
        (corner & 1 ? shares[0] : 1 - shares[0]) * (corner & 2 ? shares[1] : 1 - shares[1]);
    const double *slope = grid->values.gradients + 3 * node;
    double step[3];
    tp_subtract(site->point, grid->points + 3 * node, step);
    pressure += weight * (grid->values.pressure[node] + tp_dot(slope, step) / 2);
    tp_add_scaled(gradient, weight, slope, gradient);
    tp_add_scaled(offset, weight, step, offset);
  }
  if (isnan(pressure) || tp_norm(offset) > grid->spacing / 2 || t->problem->shell->has_back) {
    return false;
  }
  t->values->pressure[index] = pressure + tp_dot(gradient, offset) / 2;
  t->values->regions[index] = grid->values.regions[first];
  tp_copy(gradient, t->values->gradients + 3 * index);
  return true;
}

static void transfer_to_site(const transfer *t, size_t index) {
  const tp_bin_grid *grid = t->grid;
  const tp_support *support = t->problem->shell->support;
  const tp_surface_method method = t->problem->method;
  const tp_site *site = &t->sites->items[index];
  if (method == TP_SURFACE_BOUNDARY_FITTED && interpolate(t, index)) {
    return;
  }
  const bool kernel =
      method == TP_SURFACE_KERNEL_INTEGRATION || method == TP_SURFACE_BOUNDARY_FITTED;
  const size_t wanted = kernel ? 2 * (size_t)support->dimension : 1;
  tp_index nodes[TP_MOST_VISIBLE];
  double distances[TP_MOST_VISIBLE];
  const size_t count =
      tp_bin_grid_nearest(grid, support->cloud, site->viewpoint, wanted, nodes, distances);
  if (count == 0 || sqrt(distances[0]) > 2 * grid->spacing + support->reach) {
    return;
  }
  for (size_t k = 0; k < count; k++) {
    nodes[k] = grid->fluid_nodes[nodes[k]];
  }
  double *gradient = t->values->gradients + 3 * index, *pressure = t->values->pressure + index;
  t->values->regions[index] = grid->values.regions[nodes[0]];
  tp_copy(grid->values.gradients + 3 * nodes[0], gradient);
  if (!kernel) {
    *pressure = method == TP_SURFACE_NEAREST_NEIGHBOR ? grid->values.pressure[nodes[0]]
                                                      : extrapolate(grid, site, (size_t)nodes[0]);
  } else if (t->values->regions[index] != TP_NONE) {
    const tp_local_value bin = tp_bin(&t->problem->bins, site->point, site->viewpoint);
    if (tp_is_finite(bin.value)) {
      tp_copy(bin.value, gradient);
    }
    tp_wall_motion_apply(t->problem->motion, site->normal, site->acceleration, gradient);
    *pressure = integrate_kernel(grid, site, gradient, count, nodes);
  }
}

static bool transfer_to_sites(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const transfer *t = shared;
  for (size_t i = first; i < end; i++) {
    if (isfinite(t->sites->items[i].gap)) {
      transfer_to_site(t, i);
    }
  }
  return true;
}

tp_status tp_bin_grid_evaluate(tp_context *context, const tp_binning *problem,
                               const tp_bin_grid *grid, const tp_wall_sites *sites,
                               const tp_surface_values *values) {
  transfer t = {problem, grid, sites, values};
  TP_TRY(tp_stage(context, "WallPressure"));
  return tp_parallel_for(context, sites->count, 256, transfer_to_sites, &t);
}
