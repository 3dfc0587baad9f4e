#include "assimilation/setting.h"

#include "base/statistics.h"
#include "base/vector.h"
#include "network/walls.h"

/* Frames whose particles mark the measured fluid. */
enum { MARKING_FRAMES = 8 };
/* Strays do not swell the box: it ends so many spacings beyond all but this share of sightings. */
static const double STRAY_REACH = 4, STRAY_SHARE = 2e-3;
/* The rest are in particle spacings. The padding on each side: */
static const double PADDING = 3;
/* So much of it still counts as measured. */
static const double MARGIN = 1;
/* The force starts this far from any particle, beyond the holes that random seeding leaves. */
static const double FORCE_START = 1.3, FORCE_RAMP = 1;
/* Wall points are about as far apart as the grid's. More would only make the search stiff. */
static const double WALL_PITCH = 0.5;
/* In grid steps: the wall's force starts this far out, so that even a thin plate has some, and
 * rises over this distance. */
static const double SOLID_START = 0.45, SOLID_RAMP = 1.5;

static size_t mark_seen(const tp_footage *footage, tp_index first, int frame_count,
                        const tp_frame *frame, double *points) {
  const int marking = frame_count < MARKING_FRAMES ? frame_count : MARKING_FRAMES;
  size_t count = 0;
  for (int i = 0; i < marking; i++) {
    const tp_raw_frame *raw = &footage->frames[first + i * (frame_count - 1) / (marking - 1)];
    for (size_t row = 0; row < raw->count; row++) {
      if (raw->ids[row] != TP_NONE && tp_is_finite(&raw->positions[3 * row])) {
        if (points) {
          tp_frame_point_to_local(frame, &raw->positions[3 * row], &points[3 * count]);
        }
        count++;
      }
    }
  }
  return count;
}

tp_status tp_setting_init(tp_context *context, tp_arena *arena, const tp_footage *footage,
                          tp_index first, int frame_count, const tp_cloud *cloud,
                          const tp_survey *survey, double cutoff, tp_setting *setting) {
  *setting = (tp_setting){.frame = survey->frame, .unit = survey->length, .walls = cloud->walls};
  const size_t marked = mark_seen(footage, first, frame_count, &survey->frame, NULL);
  const size_t count = marked + cloud->node_count;
  double *points = setting->seen_points = TP_NEW(arena, double, 3 * count);
  double *values = TP_NEW(arena, double, count);
  if (arena->failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  mark_seen(footage, first, frame_count, &survey->frame, points);
  for (size_t node = 0; node < cloud->node_count; node++) {
    tp_copy(&cloud->points[3 * node], &points[3 * (marked + node)]);
  }
  const double duration = (footage->times[first + frame_count - 1] - footage->times[first]) *
                          survey->speed / survey->length;
  for (int axis = 0; axis < survey->frame.dimension; axis++) {
    for (size_t i = 0; i < count; i++) {
      values[i] = points[3 * i + axis] / setting->unit;
    }
    const double low = tp_max(tp_quantile(values, count, 0),
                              tp_quantile(values, count, STRAY_SHARE) - STRAY_REACH);
    const double extent = tp_min(tp_quantile(values, count, 1),
                                 tp_quantile(values, count, 1 - STRAY_SHARE) + STRAY_REACH) -
                          low;
    /* Fluid that leaves must not come round and enter again within the window. */
    const double gap = tp_max(2 * PADDING, fabs(survey->drift[axis]) * duration + PADDING);
    double length = extent + gap;
    if (length * cutoff < 1e6) { /* a longer box is refused */
      const int modes = (tp_fourier_size(axis, length, cutoff) - 1) / 3;
      length = tp_max(length, (modes + 0.99) * 2 * M_PI / cutoff);
    }
    setting->lengths[axis] = length;
    setting->low[axis] = (length - extent) / 2 - MARGIN;
    setting->high[axis] = (length + extent) / 2 + MARGIN;
    setting->corner[axis] = (low - (length - extent) / 2) * setting->unit;
  }
  tp_arena_free(arena, values);
  return tp_kdtree_create(context, count, points, &setting->seen);
}

static bool from_local(const tp_setting *setting, const double *local, double *point) {
  bool inside = true;
  for (int axis = 0; axis < 3; axis++) {
    point[axis] = (local[axis] - setting->corner[axis]) / setting->unit;
    inside = inside && point[axis] >= setting->low[axis] && point[axis] <= setting->high[axis];
  }
  return inside;
}

bool tp_setting_locate(const tp_setting *setting, const double *world, double *point) {
  tp_frame_point_to_local(&setting->frame, world, point);
  return from_local(setting, point, point);
}

/* Returns the distance in units, and sets the place. */
static double nearest_seen(const tp_setting *setting, const double *local, const double **place) {
  tp_index index = 0;
  double square = 0;
  tp_kdtree_nearest(setting->seen, local, 1, &index, &square);
  *place = &setting->seen_points[3 * index];
  return sqrt(square) / setting->unit;
}

/* Each cell of a lattice gives the wall point nearest to its centre, if that lies within it. */
tp_status tp_setting_line_walls(tp_context *context, tp_arena *arena, tp_setting *setting) {
  const int dimension = setting->frame.dimension;
  const double pitch = WALL_PITCH * setting->unit;
  size_t size[3] = {1, 1, 1}, capacity = 0;
  for (int axis = 0; axis < dimension; axis++) {
    size[axis] = (size_t)(setting->lengths[axis] / WALL_PITCH);
  }
  for (size_t cell = 0; setting->walls && cell < size[0] * size[1] * size[2]; cell++) {
    const size_t at[3] = {cell % size[0], cell / size[0] % size[1], cell / size[0] / size[1]};
    double centre[3] = {0}, point[3];
    for (int axis = 0; axis < dimension; axis++) {
      centre[axis] = setting->corner[axis] + ((double)at[axis] + 0.5) * pitch;
    }
    tp_wall_point wall;
    bool wanted = tp_walls_nearest(setting->walls, centre, pitch, &wall);
    for (int axis = 0; wanted && axis < dimension; axis++) {
      wanted = fabs(wall.point[axis] - centre[axis]) <= pitch / 2;
    }
    const double *place = NULL;
    if (wanted && from_local(setting, wall.point, point) &&
        nearest_seen(setting, wall.point, &place) < FORCE_START + FORCE_RAMP) {
      setting->wall_points = tp_arena_reserve(arena, setting->wall_points, &capacity,
                                              setting->wall_point_count + 1, sizeof point);
      if (arena->failed) {
        return TP_OUT_OF_MEMORY(context);
      }
      tp_copy(point, &setting->wall_points[3 * setting->wall_point_count++]);
    }
  }
  return TP_OK;
}

static float smooth_step(double x) {
  x = tp_min(tp_max(x, 0), 1);
  return (float)(x * x * (3 - 2 * x));
}

/* The distance to the nearest wall in units, negative behind it, and at most TP_WALL_LAYER either
 * way. */
static double height_above_wall(const tp_setting *setting, const double *local,
                                const double *place) {
  const bool behind =
      tp_walls_in_solid(setting->walls, local) || tp_walls_block(setting->walls, local, place);
  tp_wall_point wall;
  const bool near = tp_walls_nearest(setting->walls, local, TP_WALL_LAYER * setting->unit, &wall);
  return (near ? wall.distance / setting->unit : TP_WALL_LAYER) * (behind ? -1 : 1);
}

void tp_setting_masks(const tp_setting *setting, const tp_fourier *box, float *unseen, float *solid,
                      float *layer) {
  const double step = box->lengths[0] / box->size[0];
#pragma omp parallel for schedule(dynamic, 16) num_threads(box->threads)
  for (int row = 0; row < box->size[0] * box->size[2]; row++) {
    for (int y = 0; y < box->size[1]; y++) {
      const int at[3] = {row % box->size[0], y, row / box->size[0]};
      double local[3];
      for (int axis = 0; axis < 3; axis++) {
        local[axis] =
            setting->corner[axis] + setting->unit * box->lengths[axis] * at[axis] / box->size[axis];
      }
      const double *place = NULL;
      const size_t i = (size_t)row * box->row + y;
      const double distance = nearest_seen(setting, local, &place);
      unseen[i] = smooth_step((distance - FORCE_START) / FORCE_RAMP);
      if (setting->wall_point_count) {
        const double height = height_above_wall(setting, local, place);
        solid[i] = smooth_step((SOLID_START - height / step) / SOLID_RAMP);
        layer[i] = smooth_step(1 - height / TP_WALL_LAYER);
        unseen[i] = (float)tp_max(unseen[i], solid[i]);
      }
    }
  }
}
