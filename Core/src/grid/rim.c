#include "grid/rim.h"

#include <string.h>

#include "base/parallel.h"
#include "base/vector.h"
#include "grid/fit.h"

/* In samples from the rim: as far as the wall model looks. */
enum { BAND_DEPTH = 6 };

static bool is_masked(const tp_domain *domain, size_t sample, int axis, int steps) {
  const tp_lattice *lattice = &domain->lattice;
  const ptrdiff_t index = (ptrdiff_t)tp_lattice_index(lattice, sample, axis) + steps;
  return index >= 0 && (size_t)index < lattice->size[axis] &&
         !domain->usable[sample + steps * (ptrdiff_t)lattice->stride[axis]];
}

/* A vector that is missing alone, or in a line, is a dropout: no window straddles it. */
static bool is_in_thick_mask(const tp_domain *domain, size_t sample) {
  int thick_axes = 0, neighbours = 0;
  for (int axis = 0; axis < 3; axis++) {
    const int masked = is_masked(domain, sample, axis, 1) + is_masked(domain, sample, axis, -1);
    thick_axes += masked > 0;
    neighbours += masked;
  }
  return thick_axes == domain->dimension && neighbours > domain->dimension;
}

/* That includes the corners of a slanting edge's steps. */
static bool is_in_body(const tp_domain *domain, size_t sample) {
  bool found = is_in_thick_mask(domain, sample);
  for (int side = 0; !found && side < 6; side++) {
    const int axis = side / 2, step = side % 2 ? 1 : -1;
    found = is_masked(domain, sample, axis, step) &&
            is_in_thick_mask(domain, sample + step * (ptrdiff_t)domain->lattice.stride[axis]);
  }
  return found;
}

/* A window is two spacings wide, so it reaches the whole block round its sample. */
static void mark_block(const tp_domain *domain, size_t sample, int axis, bool *listed) {
  if (axis == 3) {
    listed[sample] = domain->usable[sample];
    return;
  }
  const size_t index = tp_lattice_index(&domain->lattice, sample, axis);
  for (int step = index > 0 ? -1 : 0; step <= (index + 1 < domain->lattice.size[axis]); step++) {
    mark_block(domain, sample + step * (ptrdiff_t)domain->lattice.stride[axis], axis + 1, listed);
  }
}

static bool has_usable_neighbour(const tp_domain *domain, size_t sample) {
  const tp_lattice *lattice = &domain->lattice;
  bool found = false;
  for (int axis = 0; axis < 3; axis++) {
    const size_t stride = lattice->stride[axis];
    found |= (sample >= stride && domain->usable[sample - stride]) ||
             (sample + stride < domain->count && domain->usable[sample + stride]);
  }
  return found;
}

static void mark_candidates(const tp_domain *domain, bool *listed) {
  for (size_t sample = 0; sample < domain->count; sample++) {
    if (domain->usable[sample]) {
      listed[sample] |= domain->beside_wall && domain->beside_wall[sample];
    } else if (has_usable_neighbour(domain, sample) &&
               !(domain->beside_wall && domain->beside_wall[sample]) &&
               is_in_body(domain, sample)) {
      mark_block(domain, sample, 0, listed);
    }
  }
}

/* The samples round one of the rim that are not of it, and at which `vectors` are finite. */
static void inner_neighbours(const tp_domain *domain, const bool *listed, const double *vectors,
                             size_t sample, size_t wanted, tp_neighbourhood *near) {
  size_t kept = 0;
  for (size_t asked = 2 * wanted; kept < wanted && asked <= 8 * wanted; asked *= 2) {
    tp_neighbourhood_around(domain, NULL, sample, asked, near);
    kept = 0;
    for (size_t k = 0; k < near->count; k++) {
      const size_t other = (size_t)near->samples[k];
      near->samples[kept] = (tp_index)other;
      kept += !listed[other] && tp_is_finite(vectors + 3 * other);
    }
  }
  near->count = kept;
}

static bool is_biased(const tp_domain *domain, const tp_rim *rim, const double *velocities) {
  enum { VISITS = 400 };
  tp_rim_survey survey = {0};
  for (size_t k = 0; k < rim->count; k += 1 + rim->count / VISITS) {
    const size_t sample = (size_t)rim->samples[k];
    tp_neighbourhood near;
    inner_neighbours(domain, rim->listed, velocities, sample, 2 * tp_fit_size(domain, 3), &near);
    tp_rim_prediction prediction;
    tp_rim_prediction_start(&prediction, domain->dimension);
    for (size_t n = 0; n < near.count; n++) {
      double offset[3];
      tp_domain_steps(domain, sample, (size_t)near.samples[n], offset);
      tp_rim_prediction_add(&prediction, offset, velocities + 3 * (size_t)near.samples[n]);
    }
    tp_rim_survey_add(&survey, &prediction, velocities + 3 * sample);
  }
  return tp_rim_is_biased(&survey);
}

static tp_status list_samples(tp_context *context, tp_domain *domain, tp_rim *rim) {
  rim->count = 0;
  for (size_t sample = 0; sample < domain->count; sample++) {
    rim->count += rim->listed[sample];
  }
  rim->samples = TP_NEW(&domain->arena, tp_index, rim->count);
  for (size_t sample = 0, k = 0; rim->samples && sample < domain->count; sample++) {
    if (rim->listed[sample]) {
      rim->samples[k++] = (tp_index)sample;
    }
  }
  return rim->samples ? TP_OK : TP_OUT_OF_MEMORY(context);
}

/* The samples near the walls as a cloud, for the wall model. */
typedef struct {
  tp_arena arena;
  size_t count;
  tp_index *samples;
  double *positions, *velocities, *node_velocities;
  tp_cloud *cloud;
  tp_wall_model model;
} band;

static tp_status gather_band(tp_context *context, const tp_domain *domain, const double *velocities,
                             band *b) {
  bool *taken = TP_NEW(&b->arena, bool, domain->count);
  b->samples = TP_NEW(&b->arena, tp_index, domain->count);
  TP_TRY(b->arena.failed ? TP_OUT_OF_MEMORY(context) : TP_OK);
  for (size_t sample = 0; sample < domain->count; sample++) {
    taken[sample] = domain->beside_wall[sample] && domain->usable[sample];
    b->samples[b->count] = (tp_index)sample;
    b->count += taken[sample];
  }
  for (size_t ring = 0, next = 0; ring < BAND_DEPTH; ring++) {
    for (const size_t end = b->count; next < end; next++) {
      tp_index room[6];
      size_t count = 0;
      const tp_index *links = tp_domain_links(domain, (size_t)b->samples[next], room, &count);
      for (size_t k = 0; k < count; k++) {
        if (!taken[links[k]]) {
          taken[links[k]] = true;
          b->samples[b->count++] = links[k];
        }
      }
    }
  }
  b->positions = TP_NEW(&b->arena, double, 3 * b->count);
  b->velocities = TP_NEW(&b->arena, double, 3 * b->count);
  b->node_velocities = TP_NEW(&b->arena, double, 3 * b->count);
  TP_TRY(b->arena.failed ? TP_OUT_OF_MEMORY(context) : TP_OK);
  for (size_t i = 0; i < b->count; i++) {
    tp_domain_position(domain, (size_t)b->samples[i], b->positions + 3 * i);
    tp_copy(velocities + 3 * (size_t)b->samples[i], b->velocities + 3 * i);
  }
  return TP_OK;
}

static tp_status model_band(tp_context *context, const tp_wall_velocities *walls,
                            tp_wall_condition condition, band *b) {
  const tp_cloud_input input = {b->count, b->positions, NULL, walls->mesh};
  TP_TRY(tp_cloud_create(context, &input, &b->cloud));
  TP_TRY(tp_cloud_gather(context, b->cloud, 3, b->velocities, b->node_velocities));
  for (double *u = b->node_velocities; u < b->node_velocities + 3 * b->cloud->node_count; u += 3) {
    tp_frame_vector_to_local(&b->cloud->frame, u, u);
  }
  const tp_wall_evidence evidence = {.cloud = b->cloud,
                                     .velocities = b->node_velocities,
                                     .on_lattice = true,
                                     .walls = {&b->cloud->frame, walls->mesh, walls->velocities},
                                     .condition = condition};
  TP_TRY(tp_wall_model_fit(context, &evidence, &b->model));
  tp_wall_model_report(context, &b->model);
  return TP_OK;
}

/* Marks in `mended` the samples of the rim that get a velocity from the wall model. */
static tp_status apply_wall_model(tp_context *context, const tp_domain *domain,
                                  const tp_wall_velocities *walls, tp_wall_condition condition,
                                  const tp_rim *rim, double *velocities, bool *mended) {
  band b = {0};
  tp_status status = gather_band(context, domain, velocities, &b);
  /* A wall that grazes the grid has too few samples beside it to show anything. */
  if (status == TP_OK && b.count > 4 * TP_PROFILE_MOST_SAMPLES) {
    status = model_band(context, walls, condition, &b);
  }
  for (size_t node = 0; status == TP_OK && b.model.count > 0 && node < b.cloud->node_count;
       node++) {
    const size_t sample = (size_t)b.samples[b.cloud->sample_of_node[node]];
    double velocity[3];
    rim->listed[sample] |= b.model.left_out[node];
    if (rim->listed[sample] && tp_wall_model_predict(&b.model, b.node_velocities, node, velocity)) {
      tp_frame_vector_to_world(&b.cloud->frame, velocity, velocities + 3 * sample);
      mended[sample] = true;
    }
  }
  tp_wall_model_release(&b.model);
  tp_cloud_destroy(b.cloud);
  tp_arena_release(&b.arena);
  return status;
}

tp_status tp_rim_find(tp_context *context, tp_domain *domain, const tp_wall_velocities *walls,
                      tp_wall_condition condition, const double **velocities, tp_rim *rim) {
  *rim = (tp_rim){.inner = *domain};
  if (domain->has_graph || (domain->lattice.whole && !domain->beside_wall)) {
    return TP_OK;
  }
  tp_arena *arena = &domain->arena;
  tp_rim found = {.listed = TP_NEW(arena, bool, domain->count)};
  TP_TRY(found.listed ? TP_OK : TP_OUT_OF_MEMORY(context));
  mark_candidates(domain, found.listed);
  TP_TRY(list_samples(context, domain, &found));
  if (!is_biased(domain, &found, *velocities)) {
    tp_arena_free(arena, found.listed);
    return TP_OK;
  }
  bool *kept = TP_NEW(arena, bool, domain->count);
  if (kept && domain->beside_wall && condition != TP_WALL_FREE) {
    double *copy = TP_COPY(arena, double, *velocities, 3 * domain->count);
    TP_TRY(copy ? apply_wall_model(context, domain, walls, condition, &found, copy, kept)
                : TP_OUT_OF_MEMORY(context));
    TP_TRY(list_samples(context, domain, &found));
    *velocities = copy;
  }
  TP_TRY(kept ? TP_OK : TP_OUT_OF_MEMORY(context));
  for (size_t sample = 0; sample < domain->count; sample++) {
    kept[sample] |= domain->usable[sample] && !found.listed[sample];
  }
  TP_TRY(tp_domain_restrict(context, arena, domain, kept, &found.inner));
  *rim = found;
  return TP_OK;
}

typedef struct {
  const tp_domain *domain;
  const tp_rim *rim;
  double *gradients;
} filling;

static bool fill_samples(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const filling *f = shared;
  for (size_t k = first; k < end; k++) {
    const size_t sample = (size_t)f->rim->samples[k];
    double position[3], *gradient = f->gradients + 3 * sample;
    tp_fit fit;
    tp_domain_position(f->domain, sample, position);
    inner_neighbours(f->domain, f->rim->listed, f->gradients, sample, tp_fit_size(f->domain, 2),
                     &fit.neighbourhood);
    if (tp_fit_solve(f->domain, position, 1, &fit) > 0) {
      tp_fit_apply(&fit, TP_FIT_VALUE, f->gradients, 3, gradient);
    } else {
      tp_scale(NAN, gradient, gradient);
    }
  }
  return true;
}

tp_status tp_rim_fill(tp_context *context, const tp_domain *domain, const tp_rim *rim,
                      double *gradients) {
  filling f = {.domain = domain, .rim = rim};
  f.gradients = gradients;
  return tp_parallel_for(context, rim->count, 256, fill_samples, &f);
}
