/* The box that a probe grid fills. */
#include "base/arena.h"
#include "base/context.h"
#include "base/vector.h"
#include "network/spacing.h"
#include "trackpressure/probe.h"

/* A frame with less than this share of the mean count has lost its tracks. It must not shrink the
 * part that the frames have in common. */
static const double least_full_frame = 0.25;

typedef struct {
  size_t count;
  double low[3], high[3];
} surveyed_frame;

struct tp_probe_survey {
  tp_arena arena;
  tp_frame frame;
  size_t frame_count, capacity, particle_count;
  surveyed_frame *frames;
};

static void level_everywhere(tp_probe_box *box) {
  for (int k = 0; k < 3; k++) {
    box->level_low[k] = -INFINITY;
    box->level_high[k] = INFINITY;
  }
}

tp_probe_box tp_probe_box_of_cloud(const tp_cloud *cloud) {
  tp_probe_box box = {.frame = cloud->frame};
  tp_bounds(cloud->node_count, cloud->points, box.low, box.high);
  level_everywhere(&box);
  return box;
}

/* Shears the axes so that the box's face across the plane's normal falls onto the plane. */
static void flatten(const tp_frame *plane, tp_probe_box *box) {
  const double *normal = plane->axes[2];
  int across = 0;
  for (int k = 1; k < 3; k++) {
    across = fabs(normal[k]) > fabs(normal[across]) ? k : across;
  }
  box->frame = (tp_frame){.dimension = 2};
  box->frame.origin[across] = tp_dot(normal, plane->origin) / normal[across];
  for (int k = 0; k < 2; k++) {
    const int along = k + (k >= across);
    box->frame.axes[k][along] = 1;
    box->frame.axes[k][across] = -normal[along] / normal[across];
    box->low[k] = box->low[along];
    box->high[k] = box->high[along];
  }
  box->low[2] = box->high[2] = 0;
}

tp_status tp_probe_box_of_bounds(tp_context *context, const double bounds[6], const tp_cloud *cloud,
                                 tp_probe_box *box) {
  *box = (tp_probe_box){.frame = {.dimension = 3, .axes = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}};
  int sides = 0;
  for (int k = 0; k < 3; k++) {
    box->low[k] = bounds[2 * k];
    box->high[k] = bounds[2 * k + 1];
    const double length = box->high[k] - box->low[k];
    sides += length > 0 && isfinite(length) ? 1 : length == 0 ? 0 : -3;
  }
  if (sides < 2) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "Grid Bounds (%g to %g, %g to %g, %g to %g) enclose nothing. Give the least and "
                   "the greatest x, y and z in m; one pair may be equal, for a plane.",
                   bounds[0], bounds[1], bounds[2], bounds[3], bounds[4], bounds[5]);
  }
  if (sides == 3 && cloud->frame.dimension == 2) {
    flatten(&cloud->frame, box);
  }
  level_everywhere(box);
  return TP_OK;
}

tp_status tp_probe_survey_create(tp_context *context, tp_probe_survey **survey) {
  tp_arena arena = {0};
  *survey = TP_NEW(&arena, tp_probe_survey, 1);
  if (!*survey) {
    return TP_OUT_OF_MEMORY(context);
  }
  (*survey)->arena = arena;
  return TP_OK;
}

void tp_probe_survey_destroy(tp_probe_survey *survey) {
  if (survey) {
    tp_arena arena = survey->arena;
    tp_arena_release(&arena);
  }
}

/* The first frame that spans a plane gives the axes. Three particles of a volume span one too, so
 * a much fuller frame decides again. */
static bool settle_axes(tp_context *context, tp_probe_survey *survey, size_t count,
                        const double *points) {
  const bool fuller = survey->frame.dimension == 2 &&
                      least_full_frame * (double)count > (double)survey->particle_count;
  tp_frame frame;
  if ((survey->frame_count == 0 || fuller) &&
      tp_frame_fit(context, count, points, &frame) == TP_OK) {
    survey->frame = frame;
    survey->frame_count = survey->particle_count = 0;
    return true;
  }
  return survey->frame_count > 0 && count > 0;
}

static tp_status add_frame(tp_context *context, tp_arena *scratch, tp_probe_survey *survey,
                           size_t count, const double *positions) {
  bool *kept = TP_NEW(scratch, bool, count);
  double *points = TP_NEW(scratch, double, 3 * count);
  survey->frames = tp_arena_reserve(&survey->arena, survey->frames, &survey->capacity,
                                    survey->frame_count + 1, sizeof(surveyed_frame));
  if (scratch->failed || survey->arena.failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  for (size_t i = 0; i < count; i++) {
    kept[i] = tp_is_finite(positions + 3 * i);
  }
  size_t far_count = 0;
  TP_TRY(tp_drop_far_points(context, count, positions, kept, &far_count));
  surveyed_frame seen = {0};
  for (size_t i = 0; i < count; i++) {
    if (kept[i]) {
      tp_copy(positions + 3 * i, points + 3 * seen.count++);
    }
  }
  if (settle_axes(context, survey, seen.count, points)) {
    for (size_t i = 0; i < seen.count; i++) {
      tp_frame_point_to_local(&survey->frame, points + 3 * i, points + 3 * i);
    }
    tp_bounds(seen.count, points, seen.low, seen.high);
    survey->frames[survey->frame_count++] = seen;
    survey->particle_count += seen.count;
  }
  return TP_OK;
}

tp_status tp_probe_survey_add(tp_context *context, tp_probe_survey *survey, size_t count,
                              const double *positions) {
  tp_arena scratch = {0};
  const tp_status status = add_frame(context, &scratch, survey, count, positions);
  tp_arena_release(&scratch);
  return status;
}

tp_status tp_probe_survey_box(tp_context *context, const tp_probe_survey *survey,
                              tp_probe_box *box) {
  if (survey->frame_count == 0) {
    return TP_FAIL(context, TP_ERROR_INPUT,
                   "No time step has particles that cover a plane or a volume. Check the input.");
  }
  *box = (tp_probe_box){.frame = survey->frame};
  tp_copy(survey->frames[0].low, box->low);
  tp_copy(survey->frames[0].high, box->high);
  level_everywhere(box);
  const double least =
      least_full_frame * (double)survey->particle_count / (double)survey->frame_count;
  for (size_t i = 0; i < survey->frame_count; i++) {
    const surveyed_frame *seen = &survey->frames[i];
    for (int k = 0; k < 3; k++) {
      box->low[k] = tp_min(box->low[k], seen->low[k]);
      box->high[k] = tp_max(box->high[k], seen->high[k]);
      if ((double)seen->count >= least) {
        box->level_low[k] = tp_max(box->level_low[k], seen->low[k]);
        box->level_high[k] = tp_min(box->level_high[k], seen->high[k]);
      }
    }
  }
  return TP_OK;
}
