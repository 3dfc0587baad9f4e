/* Lays a grid out over the particles and the part of the wall that they back. */
#include "base/context.h"
#include "base/memory.h"
#include "base/vector.h"
#include "surface/bin_grid.h"
#include "surface/fitted.h"

enum { SWEEPS = 10, BYTES_PER_NODE = 300 };

/* The cosine of the steepest slope, 80°, that a fitted grid follows. */
static const double STEEPEST = 0.17;

static void include(tp_box *box, const double *point, int first_axis, int end_axis) {
  for (int k = first_axis; k < end_axis; k++) {
    box->low[k] = tp_min(box->low[k], tp_dot(box->axes[k], point));
    box->high[k] = tp_max(box->high[k], tp_dot(box->axes[k], point));
  }
}

/* Spans the backed sites, and from `first_axis` on also the particles. */
static void span(tp_box *box, const tp_support *support, const tp_wall_sites *sites,
                 int first_axis) {
  for (int k = 0; k < 3; k++) {
    box->low[k] = k < support->dimension ? INFINITY : 0;
    box->high[k] = k < support->dimension ? -INFINITY : 0;
  }
  for (size_t i = 0; i < sites->count; i++) {
    if (isfinite(sites->items[i].gap)) {
      include(box, sites->items[i].point, 0, support->dimension);
    }
  }
  for (size_t i = 0; i < support->cloud->node_count; i++) {
    include(box, support->cloud->points + 3 * i, first_axis, support->dimension);
  }
}

/* Fills the box evenly, in the box's own coordinates. */
static tp_status fill(tp_context *context, tp_arena *arena, const tp_support *support,
                      const tp_box *box, double spacing, tp_bin_grid *grid) {
  const int dimension = support->dimension;
  if (spacing == 0) {
    double volume = 1;
    for (int k = 0; k < dimension; k++) {
      volume *= box->high[k] - box->low[k];
    }
    /* Uneven seeding must not refine the whole grid to its densest part. */
    const double most = 4 * (double)support->cloud->node_count + 2e4;
    spacing = tp_max(0.8 * support->spacing, pow(volume / most, 1.0 / dimension));
  }
  double sizes[3] = {1, 1, 1};
  for (int k = 0; k < dimension; k++) {
    sizes[k] = tp_max(round((box->high[k] - box->low[k]) / spacing), 2) + 1;
  }
  const double count = sizes[0] * sizes[1] * sizes[2];
  if (count > INT32_MAX || count * BYTES_PER_NODE > tp_memory_limit()) {
    return TP_FAIL(context, TP_ERROR_MEMORY,
                   "A Grid Spacing of %g m gives %.3g nodes, too many for this machine's memory. "
                   "The particles are about %.3g m apart; set a spacing like that, or 0.",
                   spacing, count, support->spacing);
  }
  *grid = (tp_bin_grid){.size = {(size_t)sizes[0], (size_t)sizes[1], (size_t)sizes[2]},
                        .count = (size_t)count,
                        .spacing = spacing,
                        .box = *box,
                        .points = TP_NEW(arena, double, 3 * (size_t)count)};
  if (arena->failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  for (size_t node = 0; node < grid->count; node++) {
    size_t rest = node;
    for (int k = 0; k < dimension; rest /= grid->size[k++]) {
      const double share = (double)(rest % grid->size[k]) / (sizes[k] - 1);
      grid->points[3 * node + k] = box->low[k] + share * (box->high[k] - box->low[k]);
    }
  }
  tp_note_number(context, "GridSpacing", spacing);
  return TP_OK;
}

tp_status tp_bin_grid_cartesian(tp_context *context, tp_arena *arena, const tp_shell *shell,
                                const tp_wall_sites *sites, const tp_surface_options *options,
                                tp_bin_grid *grid) {
  tp_box box = {.axes = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  span(&box, shell->support, sites, 0);
  return fill(context, arena, shell->support, &box, options->grid_spacing, grid);
}

/* Whether nearly all of the backed wall faces `up`. */
static bool faces(const tp_wall_sites *sites, const double *up) {
  double total = 0, hidden = 0;
  for (const tp_site *site = sites->items; site < sites->items + sites->count; site++) {
    if (isfinite(site->gap)) {
      total += site->area;
      hidden += tp_dot(site->normal, up) < STEEPEST ? site->area : 0;
    }
  }
  return hidden < 0.002 * total;
}

/* Takes the axes of the measured volume if the wall is one of its faces, and otherwise tilts them
 * to the wall's mean normal. */
static bool choose_axes(const tp_support *support, const tp_wall_sites *sites, tp_box *box) {
  const int dimension = support->dimension;
  double *up = box->axes[dimension - 1], mean[3] = {0};
  for (size_t i = 0; i < sites->count; i++) {
    tp_add_scaled(mean, isfinite(sites->items[i].gap) != 0, sites->items[i].area_vector, mean);
  }
  tp_normalize(mean);
  int nearest = 0;
  for (int k = 1; k < dimension; k++) {
    if (fabs(tp_dot(support->box.axes[k], mean)) > fabs(tp_dot(support->box.axes[nearest], mean))) {
      nearest = k;
    }
  }
  const double cosine = tp_dot(support->box.axes[nearest], mean);
  tp_scale(copysign(1, cosine), support->box.axes[nearest], up);
  if (fabs(cosine) < 0.95 || !faces(sites, up)) {
    tp_copy(mean, up);
  }
  const double *along = support->box.axes[(nearest + 1) % dimension];
  if (dimension == 2) {
    tp_copy((double[]){up[1], -up[0], 0}, box->axes[0]);
  } else {
    tp_add_scaled(along, -tp_dot(along, up), up, box->axes[0]);
    tp_normalize(box->axes[0]);
    tp_cross(up, box->axes[0], box->axes[1]);
  }
  return faces(sites, up);
}

static void to_box(const tp_box *box, const double *local, double *out) {
  for (int k = 0; k < 3; k++) {
    out[k] = tp_dot(box->axes[k], local);
  }
}

static void from_box(const tp_box *box, double *point) {
  double local[3] = {0};
  for (int k = 0; k < 3; k++) {
    tp_add_scaled(local, point[k], box->axes[k], local);
  }
  tp_copy(local, point);
}

/* Raises `heights` to a facet that faces up, in the columns that pass through it. */
static void raise_to_facet(const tp_shell *shell, const tp_shell_facet *facet, const tp_box *box,
                           const tp_fitted_grid *block, double *heights) {
  const int dimension = block->dimension, up = dimension - 1;
  double corners[3][3], normal[3];
  size_t first[2] = {0, 0}, end[2] = {1, 1};
  to_box(box, facet->normal, normal);
  for (int c = 0; c < 3; c++) {
    to_box(box, shell->vertices[facet->vertices[c]].point, corners[c]);
  }
  for (int k = 0; k < up; k++) {
    const double size = (double)block->size[k], scale = (size - 1) / (box->high[k] - box->low[k]);
    const double low = tp_min(corners[0][k], tp_min(corners[1][k], corners[2][k])) - box->low[k];
    const double high = tp_max(corners[0][k], tp_max(corners[1][k], corners[2][k])) - box->low[k];
    first[k] = (size_t)tp_min(tp_max(ceil(low * scale - 1e-6), 0), size);
    end[k] = (size_t)tp_min(tp_max(floor(high * scale + 1e-6) + 1, 0), size);
  }
  for (size_t j = first[1]; j < end[1] && normal[up] > 1e-3 && facet->area > 0; j++) {
    for (size_t column = first[0] + block->size[0] * j; column < end[0] + block->size[0] * j;
         column++) {
      double hit[3], pieces = 0;
      tp_copy(block->points + 3 * column, hit);
      hit[up] += (tp_dot(corners[0], normal) - tp_dot(hit, normal)) / normal[up];
      for (int c = 0; c < dimension; c++) {
        double piece[3];
        tp_facet_area_vector(dimension, hit, corners[c], corners[(c + 1) % 3], piece);
        pieces += tp_norm(piece);
      }
      if (pieces <= (1 + 1e-6) * facet->area && hit[up] < box->high[up]) {
        heights[column] = tp_max(heights[column], hit[up]);
      }
    }
  }
}

/* The wall under each column; past its edge, the height of the nearest wall point. */
static void find_heights(const tp_shell *shell, const tp_box *box, const tp_fitted_grid *block,
                         double *heights) {
  const int up = block->dimension - 1;
  for (size_t column = 0; column < block->column_count; column++) {
    heights[column] = -INFINITY;
  }
  for (size_t f = 0; f < shell->facet_count; f++) {
    raise_to_facet(shell, &shell->facets[f], box, block, heights);
  }
  for (size_t column = 0; column < block->column_count; column++) {
    double point[3];
    tp_contact contact;
    tp_copy(block->points + 3 * column, point);
    from_box(box, point);
    if (isinf(heights[column]) && tp_shell_contact(shell, point, INFINITY, &contact)) {
      heights[column] = tp_dot(box->axes[up], contact.point);
    }
    heights[column] = tp_max(heights[column], box->low[up] - shell->support->reach);
  }
}

/* The grid is made on a flat wall at the mean height, and then deformed to the wall as it is now,
 * so a time step does not depend on those visited before it. */
static tp_status conform(tp_context *context, const double *heights, double top, double spacing,
                         double *flat, tp_fitted_grid *block) {
  const int up = block->dimension - 1;
  const size_t columns = block->column_count;
  double rest = 0;
  for (size_t column = 0; column < columns; column++) {
    rest += heights[column] / (double)columns;
    top = tp_max(top, heights[column] + spacing);
  }
  for (size_t layer = 0; layer < block->size[up]; layer++) {
    for (size_t node = columns * layer; node < columns * (layer + 1); node++) {
      block->points[3 * node + up] = rest + (top - rest) * block->fractions[layer];
      tp_copy(block->points + 3 * node, flat + 3 * node);
    }
  }
  TP_TRY(tp_block_deform(context, heights, block));
  TP_TRY(tp_block_smooth(context, SWEEPS, block));
  const size_t folds = tp_block_folds(block);
  tp_note_text(context, "GridGeneration", folds ? "Sheared" : "Deformed and smoothed");
  if (folds > 0) {
    block->points = flat;
    tp_block_shear(heights, block);
  }
  const size_t left = folds ? tp_block_folds(block) : 0;
  tp_note_number(context, "FoldedCells", (double)left);
  return left == 0
             ? TP_OK
             : TP_FAIL(context, TP_ERROR_NUMERIC,
                       "%zu cells of the fitted grid are folded. Use the Network method.", left);
}

tp_status tp_bin_grid_fit(tp_context *context, tp_arena *arena, const tp_shell *shell,
                          const tp_wall_sites *sites, const tp_surface_options *options,
                          tp_bin_grid *grid) {
  const tp_support *support = shell->support;
  const int up = support->dimension - 1;
  tp_box box = {0};
  if (!choose_axes(support, sites, &box)) {
    return TP_FAIL(context, TP_ERROR_INPUT,
                   "Boundary Fitted needs a wall patch that faces the fluid from one side, and "
                   "this surface is closed, overhangs or is wetted on both sides. Use the Network "
                   "or Automatic method.");
  }
  span(&box, support, sites, up);
  for (int k = 0; k < up; k++) {
    box.high[k] = tp_max(box.high[k], box.low[k] + support->spacing);
  }
  TP_TRY(fill(context, arena, support, &box, options->grid_spacing, grid));
  const size_t layers = grid->size[up];
  double *fractions = TP_NEW(arena, double, layers);
  double *heights = TP_NEW(arena, double, grid->count / layers);
  double *flat = TP_NEW(arena, double, 3 * grid->count);
  if (arena->failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  tp_fitted_grid block = {support->dimension,
                          {grid->size[0], grid->size[1], grid->size[2]},
                          grid->count / layers,
                          grid->points,
                          fractions};
  tp_block_cluster(layers, options->wall_clustering, fractions);
  find_heights(shell, &box, &block, heights);
  TP_TRY(conform(context, heights, box.high[up], tp_min(grid->spacing, support->spacing), flat,
                 &block));
  grid->points = block.points;
  for (size_t node = 0; node < grid->count; node++) {
    from_box(&box, grid->points + 3 * node);
  }
  return TP_OK;
}
