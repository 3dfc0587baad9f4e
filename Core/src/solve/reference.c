#include "base/context.h"
#include "base/vector.h"
#include "solve/anchors.h"
#include "solve/regions.h"

struct tp_level {
  tp_arena arena;
  size_t count;
  tp_regions regions;
  tp_anchors anchors;
  tp_region_mean *means, *excesses; /* [regions.count]: over all nodes, and over the anchors */
};

tp_status tp_reference_check(tp_context *context, const tp_reference *reference) {
  if ((unsigned)reference->mode > TP_REFERENCE_BERNOULLI) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "Reference is %d. Choose Zero Mean, Point, Known Pressure or Bernoulli.",
                   (int)reference->mode);
  }
  if (!isfinite(reference->pressure) || !tp_is_finite(reference->point)) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "The Reference Pressure or Point is not finite. Give them in Pa and m.");
  }
  if (!(isfinite(reference->speed) && reference->speed >= 0)) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "Reference Speed is %g. Set the far-field speed in m/s, or 0 for none.",
                   reference->speed);
  }
  return TP_OK;
}

/* Subtracts each region's mean excess over its anchors' pressures, times `anchor_factor`, or its
 * plain mean if it has no anchor. */
static void shift(tp_level *level, double anchor_factor, double *values) {
  tp_regions_average(level->regions, level->count, values, level->means);
  for (size_t r = 0; r < level->regions.count; r++) {
    level->excesses[r] = (tp_region_mean){0};
  }
  for (size_t k = 0; k < level->anchors.count; k++) {
    const tp_anchor anchor = level->anchors.items[k];
    if (isfinite(values[anchor.node])) {
      tp_region_mean *excess = &level->excesses[tp_region_of(level->regions, anchor.node)];
      excess->mean += values[anchor.node] - anchor_factor * anchor.pressure;
      excess->count++;
    }
  }
  for (size_t r = 0; r < level->regions.count; r++) {
    if (level->excesses[r].count > 0) {
      level->means[r].mean = level->excesses[r].mean / (double)level->excesses[r].count;
    }
  }
  for (size_t i = 0; i < level->count; i++) {
    const tp_index r = tp_region_of(level->regions, i);
    values[i] -= r == TP_NONE ? 0 : level->means[r].mean;
  }
}

static void report_regions(tp_context *context, const tp_reference *reference,
                           const tp_level *level) {
  size_t floating = 0, floating_points = 0, points = 0;
  for (size_t r = 0; r < level->regions.count; r++) {
    floating += level->excesses[r].count == 0;
    floating_points += level->excesses[r].count == 0 ? level->means[r].count : 0;
    points += level->means[r].count;
  }
  tp_note_number(context, "RegionCount", (double)level->regions.count);
  if (level->regions.count < 2 || floating == 0 || reference->provisional) {
    return;
  }
  if (reference->mode == TP_REFERENCE_ZERO_MEAN) {
    tp_warn(context,
            "The data form %zu disconnected regions; the largest holds %zu of %zu points. Each has "
            "zero mean, so compare pressures only within one value of Region.",
            level->regions.count, level->means[0].count, points);
  } else {
    tp_warn(context,
            "The reference does not reach %zu of the %zu disconnected regions (%zu of %zu points). "
            "Those have zero mean, so compare their pressures only within one value of Region.",
            floating, level->regions.count, floating_points, points);
  }
}

static tp_status apply(tp_context *context, const tp_reference *reference,
                       const tp_level_field *field, double *pressure, tp_level *level) {
  tp_arena *arena = &level->arena;
  level->count = field->count;
  level->regions = field->regions.of_node ? field->regions : (tp_regions){1, NULL};
  level->means = TP_NEW(arena, tp_region_mean, level->regions.count);
  level->excesses = TP_NEW(arena, tp_region_mean, level->regions.count);
  if (arena->failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  if (reference->mode == TP_REFERENCE_POINT) {
    TP_TRY(tp_anchor_at_point(context, arena, reference, field, pressure, &level->anchors));
  } else if (reference->mode == TP_REFERENCE_KNOWN_PRESSURE) {
    TP_TRY(tp_anchor_at_known(context, arena, field, pressure, &level->anchors));
  } else if (reference->mode == TP_REFERENCE_BERNOULLI) {
    TP_TRY(tp_anchor_in_free_stream(context, arena, reference, field, pressure, &level->anchors));
  }
  shift(level, 1, pressure);
  report_regions(context, reference, level);
  return TP_OK;
}

tp_status tp_reference_apply(tp_context *context, const tp_reference *reference,
                             const tp_level_field *field, double *pressure, tp_level **level) {
  if (level) {
    *level = NULL;
  }
  TP_TRY(tp_reference_check(context, reference));
  tp_arena arena = {0};
  tp_level *made = TP_NEW(&arena, tp_level, 1);
  if (!made) {
    return TP_OUT_OF_MEMORY(context);
  }
  made->arena = arena;
  const tp_status status = apply(context, reference, field, pressure, made);
  if (status == TP_OK && level) {
    *level = made;
  } else {
    tp_level_destroy(made);
  }
  return status;
}

void tp_level_remove(tp_level *level, double *errors) {
  shift(level, 0, errors);
}

void tp_level_destroy(tp_level *level) {
  if (level) {
    tp_arena_release(&level->arena);
  }
}

void tp_pressure_coefficient(const tp_reference *reference, double density, size_t count,
                             const double *pressure, double *coefficient) {
  const double dynamic = 0.5 * density * reference->speed * reference->speed;
  /* With Zero Mean the reference pressure sets no level, so it must not shift the coefficient. */
  const double level = reference->mode == TP_REFERENCE_ZERO_MEAN ? 0 : reference->pressure;
  for (size_t i = 0; i < count; i++) {
    coefficient[i] = (pressure[i] - level) / dynamic;
  }
}
