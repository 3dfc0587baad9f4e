#include "assimilation/paths.h"

#include "base/order.h"
#include "base/random.h"
#include "base/vector.h"
#include "network/walls.h"

/* A path needs three sightings to show a curve, and is interpolated over no more missing frames. */
enum { FEWEST_SIGHTINGS = 3, LONGEST_GAP = 3 };
/* A step this many times faster than the survey's fastest, or than the noise, is a false link. */
static const double JUMP_SPEED = 3, JUMP_NOISE = 8;

bool tp_track_is_held_out(int64_t id, double share) {
  tp_random random = tp_random_start((uint64_t)id, 0);
  return tp_random_uniform(&random) < share;
}

typedef struct {
  const tp_survey *survey;
  const tp_setting *setting;
  double held_share;
  tp_paths *paths;
  tp_path open; /* the path being collected */
} collector;

static void close_path(collector *c) {
  if (c->open.count >= FEWEST_SIGHTINGS) {
    c->paths->paths[c->paths->count++] = c->open;
    c->paths->sighting_count += c->open.count;
  }
  c->open = (tp_path){.first = c->paths->sighting_count};
}

static void append(collector *c, int frame, const double *point) {
  const size_t sighting = c->open.first + c->open.count++;
  c->paths->frames[sighting] = (unsigned char)frame;
  c->paths->positions[sighting] = (tp_lanes){point[0], point[1], point[2]};
}

static bool continues(const collector *c, int64_t id, int frame, const double *point) {
  if (c->open.count == 0 || c->open.id != id) {
    return false;
  }
  const size_t last = c->open.first + c->open.count - 1;
  const int before = c->paths->frames[last];
  const double interval = c->paths->times[frame] - c->paths->times[before];
  double step[3];
  for (int axis = 0; axis < 3; axis++) {
    step[axis] = point[axis] - c->paths->positions[last][axis] - c->survey->drift[axis] * interval;
  }
  const double speed = c->survey->fastest + tp_norm(c->survey->drift) / JUMP_SPEED;
  return frame - before <= LONGEST_GAP + 1 &&
         tp_norm(step) < JUMP_SPEED * speed * interval + JUMP_NOISE * tp_norm(c->survey->noise);
}

static void add_sighting(collector *c, int64_t id, int frame, const double *world) {
  double point[3], local[3];
  tp_frame_point_to_local(&c->setting->frame, world, local);
  if (!tp_setting_locate(c->setting, world, point) || tp_walls_in_solid(c->setting->walls, local)) {
    return;
  }
  if (!continues(c, id, frame, point)) {
    close_path(c);
    c->open.id = id;
    c->open.role = tp_track_is_held_out(id, c->held_share) ? TP_PATH_HELD_OUT : TP_PATH_FITTED;
  }
  append(c, frame, point);
}

/* `rows` number the rows of all frames in turn, and `starts` [frame_count + 1] are their offsets.
 */
static void collect(collector *c, const tp_raw_frame *frames, const size_t *starts, size_t count,
                    const tp_keyed_row *rows) {
  for (size_t i = 0, frame = 0; i < count; i++) {
    const size_t row = rows[i].row;
    const bool follows = i > 0 && rows[i - 1].key == rows[i].key;
    const bool precedes = i + 1 < count && rows[i + 1].key == rows[i].key;
    for (frame = follows ? frame : 0; row >= starts[frame + 1];) {
      frame++;
    }
    const bool ambiguous = (follows && (size_t)rows[i - 1].row >= starts[frame]) ||
                           (precedes && (size_t)rows[i + 1].row < starts[frame + 1]);
    if (!ambiguous) {
      add_sighting(c, rows[i].key, (int)frame, &frames[frame].positions[3 * (row - starts[frame])]);
    }
  }
  close_path(c);
  for (size_t i = 0; i < c->setting->wall_point_count; i++) {
    c->open.role = TP_PATH_WALL;
    for (int frame = 0; frame < c->paths->frame_count; frame++) {
      append(c, frame, &c->setting->wall_points[3 * i]);
    }
    close_path(c);
  }
}

tp_status tp_paths_init(tp_context *context, tp_arena *arena, const tp_footage *footage,
                        tp_index first, int frame_count, const tp_survey *survey,
                        const tp_setting *setting, double held_share, tp_paths *paths) {
  const tp_raw_frame *frames = footage->frames + first;
  *paths = (tp_paths){.dimension = survey->frame.dimension, .frame_count = frame_count};
  tp_copy(survey->drift, paths->drift);
  size_t starts[TP_MOST_WINDOW_FRAMES + 1] = {0}, count = 0;
  for (int frame = 0; frame < frame_count; frame++) {
    paths->times[frame] =
        (footage->times[first + frame] - footage->times[first]) * survey->speed / survey->length;
    starts[frame + 1] = starts[frame] + frames[frame].count;
  }
  const size_t most = starts[frame_count] + setting->wall_point_count * frame_count;
  paths->paths = TP_NEW(arena, tp_path, most / FEWEST_SIGHTINGS);
  paths->frames = TP_NEW(arena, unsigned char, most);
  paths->positions = TP_NEW(arena, tp_lanes, most);
  tp_keyed_row *rows = TP_NEW(arena, tp_keyed_row, starts[frame_count]);
  if (arena->failed || most > INT32_MAX) {
    return TP_OUT_OF_MEMORY(context);
  }
  for (int frame = 0; frame < frame_count; frame++) {
    for (size_t row = 0; row < frames[frame].count; row++) {
      if (frames[frame].ids[row] != TP_NONE && tp_is_finite(&frames[frame].positions[3 * row])) {
        rows[count++] = (tp_keyed_row){frames[frame].ids[row], (tp_index)(starts[frame] + row)};
      }
    }
  }
  if (!tp_order_rows(count, rows)) {
    return TP_OUT_OF_MEMORY(context);
  }
  collect(&(collector){survey, setting, held_share, paths, {0}}, frames, starts, count, rows);
  tp_arena_free(arena, rows);
  return TP_OK;
}

/* A least-squares parabola, by polynomials that are orthogonal over the sightings. */
void tp_path_position(const tp_paths *paths, const tp_path *path, double time, double reach,
                      double *position) {
  enum { FEWEST_FITTED = 4 };
  const unsigned char *frames = paths->frames + path->first;
  int first = 0, end = path->count;
  while (end - first > FEWEST_FITTED) {
    const double before = time - paths->times[frames[first]];
    const double after = paths->times[frames[end - 1]] - time;
    if (tp_max(before, after) <= reach) {
      break;
    }
    first += before > after;
    end -= before <= after;
  }
  const int count = end - first;
  double mean = 0, second = 0, third = 0, norm = 0;
  for (int i = first; i < end; i++) {
    mean += paths->times[frames[i]] / count;
  }
  for (int i = first; i < end; i++) {
    const double t = paths->times[frames[i]] - mean;
    second += t * t;
    third += t * t * t;
  }
  tp_lanes level = {0}, slope = {0}, curve = {0};
  for (int i = first; i < end; i++) {
    const double t = paths->times[frames[i]] - mean,
                 bend = t * (t - third / second) - second / count;
    const tp_lanes x = paths->positions[path->first + i];
    level += x;
    slope += t * x;
    curve += bend * x;
    norm += bend * bend;
  }
  const double t = time - mean, bend = t * (t - third / second) - second / count;
  for (int axis = 0; axis < 3; axis++) {
    position[axis] = level[axis] / count + slope[axis] * t / second + curve[axis] * bend / norm;
  }
}

/* What the backward pass needs of one step of the Kalman filter. */
typedef struct {
  double interval, kept;
  tp_lanes gains[3], weighted_innovation;
} filter_step;

/* The state is the residual y, the velocity's error e, and the process g that e follows:
 * y += interval · e;  e = kept · e + (1 - kept) · g;  g = kept · g + noise. */
TP_VECTORIZED static double filter(const tp_paths *paths, const tp_path *path,
                                   const tp_error_model *errors, const tp_lanes *residuals,
                                   filter_step *steps, double *log_determinant) {
  const unsigned char *frames = paths->frames + path->first;
  const tp_lanes deviations = {errors->noise[0], errors->noise[1], errors->noise[2], 1};
  const tp_lanes noise = deviations * deviations, zero = {0};
  const double variance = errors->deviation * errors->deviation;
  tp_lanes y = residuals[0], e = zero, g = zero, chi_square = zero;
  tp_lanes yy = noise, ye = zero, yg = zero, ee = zero + variance, eg = ee, gg = 2 * ee;
  for (int i = 1; i < path->count; i++) {
    const double h = paths->times[frames[i]] - paths->times[frames[i - 1]];
    const double kept = 1 / (1 + h / errors->memory * (1 + h / errors->memory / 2)), c = 1 - kept;
    y += h * e;
    e = kept * e + c * g;
    g = kept * g;
    yy += h * (2 * ye + h * ee);
    ye = kept * (ye + h * ee) + c * (yg + h * eg);
    yg = kept * (yg + h * eg);
    ee = kept * (kept * ee + 2 * c * eg) + c * c * gg;
    eg = kept * (kept * eg + c * gg);
    gg = kept * kept * gg + 2 * variance * (1 - kept * kept);

    const tp_lanes precision = 1 / (yy + noise), innovation = residuals[i] - y;
    const tp_lanes ky = yy * precision, ke = ye * precision, kg = yg * precision;
    steps[i] = (filter_step){h, kept, {ky, ke, kg}, innovation * precision};
    chi_square += innovation * innovation * precision;
    if (log_determinant) {
      *log_determinant -=
          log(precision[0] * precision[1] * (paths->dimension == 3 ? precision[2] : 1));
    }
    y += ky * innovation;
    e += ke * innovation;
    g += kg * innovation;
    ee -= ke * ye;
    eg -= ke * yg;
    gg -= kg * yg;
    yy = ky * noise;
    ye = ke * noise;
    yg = kg * noise;
  }
  return TP_LANE_SUM(chi_square);
}

TP_VECTORIZED static void differentiate(int count, const filter_step *steps, tp_lanes *gradient) {
  tp_lanes y = {0}, e = {0}, g = {0};
  for (int i = count > 1 ? count - 1 : 0; i > 0; i--) {
    const filter_step *s = &steps[i];
    gradient[i] = s->weighted_innovation + s->gains[0] * y + s->gains[1] * e + s->gains[2] * g;
    y -= gradient[i];
    g = s->kept * g + (1 - s->kept) * e;
    e = s->kept * e + s->interval * y;
  }
  gradient[0] = y;
}

double tp_path_chi_square(const tp_paths *paths, const tp_path *path, const tp_error_model *errors,
                          const tp_lanes *residuals, tp_lanes *gradient, double *log_determinant) {
  filter_step steps[TP_MOST_WINDOW_FRAMES];
  if (log_determinant) {
    *log_determinant = 0;
  }
  const double chi_square = filter(paths, path, errors, residuals, steps, log_determinant);
  if (gradient) {
    differentiate(path->count, steps, gradient);
  }
  return chi_square;
}
