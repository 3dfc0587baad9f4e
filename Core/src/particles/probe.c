/* The pressure between the particles. Each of a point's nearest nodes offers its own pressure
 * plus the change that its patch predicts on the way there, and Franke and Little's weights blend
 * the offers. The result is continuous and passes through the nodes' values. For a probe that is
 * much finer than a noisy cloud, each patch is expanded round its nodes once. */
#include <string.h>

#include "base/parallel.h"
#include "base/vector.h"
#include "local/nearby.h"
#include "local/reach.h"
#include "particles/expansion.h"
#include "particles/state.h"

enum { DONORS = 6, NEIGHBOURS = 16, FINE_POINTS_PER_NODE = 8 };

typedef struct {
  int count;
  tp_index nodes[DONORS];
  float distance; /* to the nearest, in local spacings */
  double weights[DONORS];
} donors;

typedef struct {
  const tp_pressure *solution;
  const tp_frame *frame;
  const tp_cloud *cloud; /* of the patches */
  tp_sites sites;
  const tp_pressure_probe *probe;
  const tp_index *region_of;
  donors *donors;        /* [probe->count] */
  double *offers;        /* [probe->count][DONORS] */
  double *slopes;        /* [probe->count][DONORS][3], or NULL */
  size_t *first_request; /* [patch count + 2] */
  size_t *requests;      /* point * DONORS + donor, grouped by patch */
  tp_process_fit *fits;
  tp_expansion *expansions; /* [node_count], or NULL */
  double *spacings;         /* the same */
  tp_nearby_list *lists;    /* [node_count], for a fine probe without walls */
  size_t first;             /* the probe's point at which this batch starts */
} probing;

/* Unlike tp_frame_point_to_local, this keeps the height above the plane of a 2D cloud. */
static void local_point(const probing *p, const double *points, size_t i, double *local) {
  double offset[3];
  tp_subtract(points + 3 * (p->first + i), p->frame->origin, offset);
  for (int k = 0; k < 3; k++) {
    local[k] = tp_dot(p->frame->axes[k], offset);
  }
}

/* The edge of the cube, or square, that each particle near `node` has to itself. */
static double spacing_at(const probing *p, tp_index node) {
  const tp_patches *patches = &p->solution->regression.patches;
  const tp_node_patch patch = tp_patches_at(patches, (size_t)patches->home[node]);
  const int count = patch.count < 2 * NEIGHBOURS ? patch.count : 2 * NEIGHBOURS;
  const double radius = sqrt(tp_distance_squared(p->cloud->points + 3 * patch.members[0],
                                                 p->cloud->points + 3 * patch.members[count - 1]));
  return tp_ball_spacing(p->frame->dimension, radius, count);
}

/* `d` may hold the donors of the point before. */
static void choose_donors(const probing *p, size_t i, donors *d) {
  const tp_index before = p->lists && d->count > 0 ? d->nodes[0] : TP_NONE;
  const tp_pressure_probe *probe = p->probe;
  double point[3], viewpoint[3], distances[DONORS + 1] = {0};
  local_point(p, probe->points, i, point);
  local_point(p, probe->viewpoints ? probe->viewpoints : probe->points, i, viewpoint);
  tp_outlook outlook = {.viewpoint = {viewpoint[0], viewpoint[1], viewpoint[2]}};
  outlook.viewpoint[2] = p->frame->dimension == 2 ? 0 : viewpoint[2];
  d->count = 0;
  if (!tp_is_finite(viewpoint) || !isfinite(tp_dot(point, point)) ||
      (probe->viewpoints ? tp_walls_in_solid(p->cloud->walls, outlook.viewpoint)
                         : tp_is_buried(p->cloud->walls, outlook.viewpoint) ||
                               !tp_outlook_find(&p->sites, point, &outlook))) {
    return;
  }
  tp_index near[DONORS + 1];
  const int found = before != TP_NONE && tp_nearby_find(p->lists, before, point, DONORS + 1, near)
                        ? DONORS + 1
                        : tp_visible_nodes(p->cloud, point, outlook.viewpoint, DONORS + 1, near);
  for (int k = 0; k < found; k++) {
    distances[k] = sqrt(tp_distance_squared(point, p->cloud->points + 3 * near[k]));
  }
  if (found == 0 || p->region_of[near[0]] == TP_NONE) {
    return;
  }
  const double spacing = p->spacings ? p->spacings[near[0]] : spacing_at(p, near[0]);
  /* A point close to a node that is not on the edge needs no look at its surroundings. */
  const double reach = probe->reach > 0                         ? probe->reach
                       : p->solution->network->bounded[near[0]] ? 1.2
                                                                : 0;
  if (!(distances[0] <= reach * spacing) &&
      (probe->reach > 0 ||
       !tp_is_among_sites(&p->sites, point, &outlook, distances[0] / spacing, p->lists, near[0]))) {
    return;
  }
  d->distance = (float)(distances[0] / spacing);
  const double rim = 1.001 * distances[found - 1] + 1e-6 * spacing;
  double total = 0;
  for (int k = 0; k < found && k < DONORS; k++) {
    if (p->region_of[near[k]] == p->region_of[near[0]]) {
      const double closeness = (rim - distances[k]) / (distances[k] + 1e-9 * spacing);
      d->nodes[d->count] = near[k];
      total += d->weights[d->count++] = closeness * closeness;
    }
  }
  for (int k = 0; k < d->count; k++) {
    d->weights[k] /= total;
  }
}

static bool choose_all_donors(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const probing *p = shared;
  for (size_t i = first; i < end; i++) {
    p->donors[i] = i > first ? p->donors[i - 1] : (donors){0};
    choose_donors(p, i, p->donors + i);
  }
  return true;
}

static void group_requests(const probing *p, size_t count) {
  const tp_patches *patches = &p->solution->regression.patches;
  memset(p->first_request, 0, (patches->count + 2) * sizeof *p->first_request);
  for (size_t i = 0; i < count; i++) {
    for (int k = 0; k < p->donors[i].count; k++) {
      p->first_request[patches->home[p->donors[i].nodes[k]] + 2]++;
    }
  }
  for (size_t patch = 0; patch < patches->count; patch++) {
    p->first_request[patch + 2] += p->first_request[patch + 1];
  }
  for (size_t i = 0; i < count; i++) {
    for (int k = 0; k < p->donors[i].count; k++) {
      p->requests[p->first_request[patches->home[p->donors[i].nodes[k]] + 1]++] =
          i * DONORS + (size_t)k;
    }
  }
}

static void find_fit(const probing *p, size_t index, int thread, tp_fitted_patch *fit) {
  const tp_field_fit *field = &p->solution->regression;
  if (p->solution->links.values.patches) {
    *fit = p->solution->links.values.patches[index];
    return;
  }
  const bool fitted =
      tp_regression_fit(p->fits + thread, p->cloud, tp_patches_at(&field->patches, index),
                        &field->observations, &field->model);
  tp_regression_keep(p->fits + thread, fitted, fit);
}

static void answer_requests(const probing *p, size_t index, const tp_fitted_patch *fit) {
  const tp_pressure *solution = p->solution;
  const tp_node_patch patch = tp_patches_at(&solution->regression.patches, index);
  const bool fitted = fit->fitted;
  double at_members[TP_MOST_MEMBERS] = {0}, at_point = 0, slope[3] = {0};
  if (fitted) {
    tp_regression_potentials(fit, p->cloud, patch, at_members);
  }
  for (size_t r = p->first_request[index], last = SIZE_MAX; r < p->first_request[index + 1]; r++) {
    const size_t request = p->requests[r], i = request / DONORS;
    const tp_index node = p->donors[i].nodes[request % DONORS];
    double point[3], change;
    local_point(p, p->probe->points, i, point);
    point[2] = p->cloud->frame.dimension == 2 ? 0 : point[2];
    if (fitted) {
      if (i != last) {
        tp_basis_potentials(&fit->basis, fit->coefficients, 1, point, &at_point,
                            p->slopes ? slope : NULL);
        last = i;
      }
      int member = 0;
      while (member < patch.count - 1 && patch.members[member] != node) {
        member++;
      }
      change = at_point - at_members[member];
    } else {
      tp_copy(solution->momentum.forcing + 3 * node, slope);
      tp_subtract(point, p->cloud->points + 3 * node, point);
      change = tp_dot(slope, point);
    }
    p->offers[request] = solution->pressure[node] + solution->scale * change;
    if (p->slopes) {
      tp_scale(solution->scale, slope, p->slopes + 3 * request);
    }
  }
}

static bool answer_patches(void *shared, int thread, size_t first, size_t end) {
  const probing *p = shared;
  for (size_t index = first; index < end; index++) {
    if (p->first_request[index] < p->first_request[index + 1]) {
      tp_fitted_patch fit;
      find_fit(p, index, thread, &fit);
      answer_requests(p, index, &fit);
    }
  }
  return true;
}

/* The donors' own variance, and that of an error in the gradient which grows on the way. */
static double uncertainty_at(const probing *p, const donors *d) {
  const tp_pressure *solution = p->solution;
  double variance = 0, slope_variance = 0;
  for (int k = 0; k < d->count; k++) {
    variance += d->weights[k] * pow(solution->uncertainty[d->nodes[k]], 2);
    slope_variance += solution->integral.errors.slope_variances[d->nodes[k]] / d->count;
  }
  const double way = solution->scale * spacing_at(p, d->nodes[0]) * d->distance * d->distance;
  return sqrt(variance + way * way * slope_variance);
}

static void blend_offers(const probing *p, size_t out, const donors *d, const double *offers,
                         const double *slopes) {
  const tp_pressure_probe *probe = p->probe;
  const double start = d->count > 0 ? 0 : NAN;
  double slope[3] = {start, start, start};
  probe->pressure[out] = start;
  for (int k = 0; k < d->count; k++) {
    probe->pressure[out] += d->weights[k] * offers[k];
    if (slopes) {
      tp_add_scaled(slope, d->weights[k], slopes + 3 * k, slope);
    }
  }
  if (probe->gradients) {
    tp_frame_vector_to_world(p->frame, slope, probe->gradients + 3 * out);
  }
  if (probe->uncertainty) {
    probe->uncertainty[out] =
        d->count > 0 && p->solution->has_uncertainty ? uncertainty_at(p, d) : NAN;
  }
  if (probe->regions) {
    probe->regions[out] = d->count > 0 ? p->region_of[d->nodes[0]] : TP_NONE;
  }
}

static bool expand_patches(void *shared, int thread, size_t first, size_t end) {
  const probing *p = shared;
  const tp_field_fit *field = &p->solution->regression;
  for (size_t index = first; index < end; index++) {
    const tp_node_patch patch = tp_patches_at(&field->patches, index);
    tp_fitted_patch fit;
    find_fit(p, index, thread, &fit);
    for (const tp_index *node = patch.members; node < patch.members + patch.count; node++) {
      if (field->patches.home[*node] != (tp_index)index) {
        continue;
      }
      p->spacings[*node] = spacing_at(p, *node);
      if (fit.fitted && p->spacings[*node] > 0) {
        p->expansions[*node] =
            tp_expansion_of(&fit, p->cloud->points + 3 * *node, 0.45 * p->spacings[*node]);
      } else {
        tp_copy(p->solution->momentum.forcing + 3 * *node, p->expansions[*node].slope);
      }
    }
  }
  return true;
}

static bool answer_fine_points(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const probing *p = shared;
  const tp_pressure *solution = p->solution;
  donors d = {0};
  for (size_t i = first; i < end; i++) {
    double point[3], way[3], offers[DONORS], slopes[DONORS][3];
    choose_donors(p, i, &d);
    local_point(p, p->probe->points, i, point);
    point[2] = p->cloud->frame.dimension == 2 ? 0 : point[2];
    for (int k = 0; k < d.count; k++) {
      tp_subtract(point, p->cloud->points + 3 * d.nodes[k], way);
      const double change = tp_expansion_evaluate(p->expansions + d.nodes[k], way, slopes[k]);
      offers[k] = solution->pressure[d.nodes[k]] + solution->scale * change;
      tp_scale(solution->scale, slopes[k], slopes[k]);
    }
    blend_offers(p, i, &d, offers, slopes[0]);
  }
  return true;
}

static tp_status evaluate_fine(tp_context *context, tp_arena *arena, probing *p) {
  const tp_patches *patches = &p->solution->regression.patches;
  p->expansions = TP_NEW(arena, tp_expansion, p->cloud->node_count);
  p->spacings = TP_NEW(arena, double, p->cloud->node_count);
  p->fits = tp_regressions_create(context, arena, patches->size);
  TP_TRY(arena->failed ? TP_OUT_OF_MEMORY(context) : TP_OK);
  TP_TRY(tp_parallel_for(context, patches->count, 4, expand_patches, p));
  TP_TRY(tp_parallel_for(context, p->probe->count, 1024, answer_fine_points, p));
  return tp_stage(context, NULL);
}

static tp_status evaluate(tp_context *context, tp_arena *arena, probing *p) {
  const tp_patches *patches = &p->solution->regression.patches;
  const size_t total = p->probe->count, batch = total < 500000 ? total : 500000;
  p->donors = TP_NEW(arena, donors, batch);
  p->offers = TP_NEW(arena, double, batch *DONORS);
  p->slopes = p->probe->gradients ? TP_NEW(arena, double, 3 * batch * DONORS) : NULL;
  p->first_request = TP_NEW(arena, size_t, patches->count + 2);
  p->requests = TP_NEW(arena, size_t, batch * DONORS);
  p->fits = tp_regressions_create(context, arena, patches->size);
  if (arena->failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  for (; p->first < total; p->first += batch) {
    const size_t count = total - p->first < batch ? total - p->first : batch;
    TP_TRY(tp_parallel_for(context, count, 256, choose_all_donors, p));
    group_requests(p, count);
    TP_TRY(tp_parallel_for(context, patches->count, 4, answer_patches, p));
    for (size_t i = 0; i < count; i++) {
      blend_offers(p, p->first + i, p->donors + i, p->offers + i * DONORS,
                   p->slopes ? p->slopes + 3 * i * DONORS : NULL);
    }
  }
  return tp_stage(context, NULL);
}

tp_status tp_pressure_evaluate(tp_context *context, tp_pressure *pressure,
                               const tp_pressure_probe *probe) {
  if (!pressure->solved) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "There is no pressure to evaluate. Call tp_pressure_solve first.");
  }
  if (!(probe->reach >= 0)) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "The probe's reach is %g. Make it positive, or 0 for automatic.", probe->reach);
  }
  TP_TRY(tp_pressure_prepare_regression(context, pressure));
  TP_TRY(tp_stage(context, "Probe"));
  tp_arena arena = {0};
  probing p = {.solution = pressure,
               .frame = &pressure->network->cloud->frame,
               .cloud = pressure->regression.patches.cloud,
               .sites = tp_cloud_sites(pressure->network->cloud),
               .probe = probe,
               .region_of = tp_integrator_regions(pressure->integral.integrator).of_node};
  const bool fine = !probe->viewpoints && probe->count > FINE_POINTS_PER_NODE * p.cloud->node_count;
  tp_status status = fine && !p.cloud->walls
                         ? tp_nearby_create(context, &arena, pressure->network->cloud, &p.lists)
                         : TP_OK;
  /* Beside the errors of noisy data, those of an expansion do not count. */
  const bool expand = fine && pressure->regression.model.noise > 0.01;
  status = status == TP_OK ? (expand ? evaluate_fine : evaluate)(context, &arena, &p) : status;
  tp_arena_release(&arena);
  return status;
}
