#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/vector.h"
#include "io/track_checks.h"
#include "io/track_formats.h"
#include "io/track_links.h"

enum { FIRST_CAPACITY = 1024, CHECKED_ROWS = 5000, CHECKED_PAIRS = 3 };

/* Ids travel as doubles, which hold whole numbers up to here. */
static const double largest_id = 0x1p53;

/* Faults that are reported for the first step that has them. */
typedef struct {
  bool no_position, repeated_ids, broken_links, no_component;
} reported_faults;

struct tp_track_reader {
  tp_catalog catalog;
  const char *id_column, *acceleration_columns;
  bool has_ids, has_vector[3], linked;
  double factor[3]; /* for positions, velocities and accelerations, from the frame interval */
  tp_track_links links;
  reported_faults reported;
  bool index_warned;

  /* While files are stored: ids that start again in each. */
  size_t stored_file;
  double first_id, next_id, last_age;
  bool *superseded; /* [file_count] */

  /* The step being read. */
  size_t step, count, capacity, unlinked;
  int64_t *ids;
  double *vectors[3], *others;
  tp_link *row_links;
  double bad_id; /* 0 while all are whole */
};

tp_track_reader_options tp_track_reader_options_default(void) {
  return (tp_track_reader_options){0};
}

static tp_status describe(tp_context *context, void *user, tp_table *table, tp_layout *layout) {
  const tp_track_reader *reader = user;
  const tp_read_options *options = &reader->catalog.options;
  TP_TRY(tp_recognise_tracks(context, table, tp_is_chosen(options->position_columns), layout));
  TP_TRY(tp_layout_choose(context, table, layout, TP_FIELD_ID, 1, reader->id_column,
                          "Track Id Column"));
  TP_TRY(tp_layout_choose(context, table, layout, TP_FIELD_AX, 3, reader->acceleration_columns,
                          "Acceleration Columns"));
  return tp_layout_choose_common(context, table, layout, options);
}

static bool prepare(void *user, size_t file, double *row) {
  tp_track_reader *reader = user;
  if (reader->superseded[file]) {
    return false;
  }
  if (file != reader->stored_file) {
    reader->stored_file = file;
    reader->first_id = reader->next_id;
    reader->last_age = NAN;
  }
  if (reader->catalog.layout.kind == TP_TRACKS_TRAJ_POINT) {
    const double age = row[TP_FIELD_TIME];
    reader->next_id += !(age > reader->last_age);
    reader->last_age = age;
    row[TP_FIELD_ID] = reader->next_id - 1;
    row[TP_FIELD_TIME] = reader->catalog.files[file].number + age;
  } else if (row[TP_FIELD_ID] >= 0) {
    row[TP_FIELD_ID] += reader->first_id;
    reader->next_id = fmax(reader->next_id, row[TP_FIELD_ID] + 1);
  }
  return true;
}

/* OpenLPT saves the tracks that are still active again and again, each time from their start. */
static void supersede_active_files(tp_context *context, tp_track_reader *reader) {
  static const char *const kinds[] = {"longtrackactive", "shorttrackactive", "activelongtracks",
                                      "activeshorttracks"};
  const tp_catalog *catalog = &reader->catalog;
  size_t dropped = 0;
  for (size_t kind = 0; kind < sizeof kinds / sizeof *kinds; kind++) {
    bool later = false;
    for (size_t file = catalog->file_count; file-- > 0;) {
      if (tp_slice_starts(tp_slice_of(tp_base_name(catalog->files[file].path)), kinds[kind])) {
        reader->superseded[file] = later;
        dropped += later;
        later = true;
      }
    }
  }
  if (dropped > 0) {
    tp_warn(context,
            "%s: %zu files of active tracks were left out, as later files repeat their tracks.",
            catalog->files[0].path, dropped);
  }
}

static bool grow(tp_track_reader *reader, size_t capacity) {
  tp_arena *arena = &reader->catalog.arena;

  const size_t widths[] = {1,
                           3,
                           3 * reader->has_vector[1],
                           3 * reader->has_vector[2],
                           reader->catalog.other_count,
                           reader->linked};
  void *arrays[] = {reader->ids,        reader->vectors[0], reader->vectors[1],
                    reader->vectors[2], reader->others,     reader->row_links};
  for (int a = 0; a < 6 && capacity <= INT32_MAX; a++) {
    void *grown = tp_arena_resize(arena, arrays[a], capacity * widths[a], sizeof(double));
    arrays[a] = grown ? grown : arrays[a];
  }
  reader->ids = arrays[0];
  for (int v = 0; v < 3; v++) {
    reader->vectors[v] = arrays[1 + v];
  }
  reader->others = arrays[4];
  reader->row_links = arrays[5];
  const bool grown = !arena->failed && capacity <= INT32_MAX;
  reader->capacity = grown ? capacity : reader->capacity;
  return grown;
}

static tp_index row_number(double link, int base) {
  return link >= base && link < INT32_MAX ? (tp_index)link - base : TP_NONE;
}

static bool lacks_derivatives(tp_track_kind kind, const double *row) {
  if (kind == TP_TRACKS_XUAP) {
    return row[TP_FIELD_FLAG] == 0;
  }
  bool zero = kind == TP_TRACKS_MYPTV;
  for (int field = TP_FIELD_U; field <= TP_FIELD_AZ && zero; field++) {
    zero = row[field] == 0;
  }
  return zero || (kind == TP_TRACKS_MYPTV && row[TP_FIELD_ID] < 0);
}

static bool collect(void *user, const double *row) {
  tp_track_reader *reader = user;
  if (reader->count == reader->capacity && !grow(reader, 2 * reader->capacity)) {
    return false;
  }
  const size_t p = reader->count++;
  const tp_track_kind kind = (tp_track_kind)reader->catalog.layout.kind;
  memcpy(reader->vectors[0] + 3 * p, row, 3 * sizeof(double));
  for (int v = 1; v < 3; v++) {
    if (reader->has_vector[v]) {
      const double *value = row + 3 * v;
      const bool missing =
          lacks_derivatives(kind, row) || !isfinite(value[0] + value[1] + value[2]);
      for (int axis = 0; axis < 3; axis++) {
        reader->vectors[v][3 * p + axis] = missing ? NAN : value[axis] * reader->factor[v];
      }
    }
  }
  const size_t others = reader->catalog.other_count;
  for (size_t other = 0; other < others; other++) {
    reader->others[p * others + other] = row[TP_FIELD_COUNT + other];
  }
  const double id = row[TP_FIELD_ID];
  if (reader->linked) {
    const int base = kind == TP_TRACKS_XUAP;
    reader->row_links[p] =
        (tp_link){row_number(row[TP_FIELD_PREVIOUS], base), row_number(row[TP_FIELD_NEXT], base)};
  } else if (id >= 0 && id < largest_id && id == (double)(int64_t)id) {
    reader->ids[p] = (int64_t)id;
  } else {
    reader->bad_id = id >= 0 && isfinite(id) ? id : reader->bad_id;
    reader->ids[p] = -1 - (int64_t)(reader->step + reader->catalog.step_count * reader->unlinked++);
  }
  return true;
}

static tp_status load_rows(tp_context *context, tp_track_reader *reader, size_t step,
                           size_t limit) {
  reader->step = step;
  reader->count = reader->unlinked = 0;
  reader->bad_id = 0;
  const size_t known = limit == SIZE_MAX ? tp_catalog_known_rows(&reader->catalog, step) : 0;
  if (known > reader->capacity && !grow(reader, known + known / 8)) {
    return TP_OUT_OF_MEMORY(context);
  }
  TP_TRY(tp_catalog_read(context, &reader->catalog, step, limit, collect, reader));
  if (reader->bad_id != 0) {
    return TP_FILE_FAIL(context, tp_catalog_path(&reader->catalog, step),
                        "the track id %.17g is not a whole number below 2^53. Check Track Id "
                        "Column.",
                        reader->bad_id);
  }
  return TP_OK;
}

static bool follows(const tp_catalog *catalog, size_t step) {
  return step > 0 && catalog->keys[step] - catalog->keys[step - 1] == 1;
}

static tp_status load_linked(tp_context *context, tp_track_reader *reader, size_t step) {
  tp_track_links *links = &reader->links;
  if (step < links->frame_count || step >= reader->catalog.step_count) {
    TP_TRY(load_rows(context, reader, step, SIZE_MAX));
    return tp_track_links_recall(context, links, step, reader->count, reader->ids);
  }
  for (size_t frame = links->frame_count; frame <= step; frame++) {
    TP_TRY(tp_progress(context, (double)frame / (double)(step + 1)));
    TP_TRY(load_rows(context, reader, frame, SIZE_MAX));
    TP_TRY(tp_track_links_add(context, links, reader->row_links, reader->count,
                              follows(&reader->catalog, frame), reader->ids));
    if (links->broken > 0 && !reader->reported.broken_links) {
      reader->reported.broken_links = true;
      tp_warn(context,
              "%s: %zu links are not returned by the frame before, and new tracks begin there. "
              "Later frames may have more. Check that all files come from one run.",
              tp_catalog_path(&reader->catalog, frame), links->broken);
    }
  }
  return TP_OK;
}

/* Returns the number of particles that had no position. */
static size_t drop_unplaced(tp_track_reader *reader) {
  const size_t others = reader->catalog.other_count;
  size_t kept = 0;
  for (size_t p = 0; p < reader->count; p++) {
    const double *position = reader->vectors[0] + 3 * p;
    if (!tp_is_finite(position)) {
      continue;
    }
    if (kept < p) {
      reader->ids[kept] = reader->ids[p];
      memcpy(reader->others + kept * others, reader->others + p * others, others * sizeof(double));
      for (int v = 0; v < 3; v++) {
        if (reader->has_vector[v]) {
          memcpy(reader->vectors[v] + 3 * kept, reader->vectors[v] + 3 * p, 3 * sizeof(double));
        }
      }
    }
    kept++;
  }
  const size_t dropped = reader->count - kept;
  reader->count = kept;
  return dropped;
}

static tp_status load(tp_context *context, tp_track_reader *reader, size_t step, size_t limit,
                      tp_particles *particles, size_t *dropped) {
  TP_TRY(reader->linked ? load_linked(context, reader, step)
                        : load_rows(context, reader, step, limit));
  *dropped = drop_unplaced(reader);
  *particles = (tp_particles){reader->count,
                              reader->has_ids ? reader->ids : NULL,
                              reader->vectors[0],
                              reader->has_vector[1] ? reader->vectors[1] : NULL,
                              reader->has_vector[2] ? reader->vectors[2] : NULL,
                              reader->catalog.other_count > 0 ? reader->others : NULL};
  return TP_OK;
}

/* Whether the particles spread along an axis for which a derivative has no column. */
static bool lacks_component(const tp_track_reader *reader) {
  for (int field = TP_FIELD_U; field <= TP_FIELD_AZ; field++) {
    if (reader->has_vector[field / 3] && reader->catalog.layout.columns.of[field] < 0) {
      const double *coordinates = reader->vectors[0] + field % 3;
      for (size_t p = 1; p < reader->count; p++) {
        if (coordinates[3 * p] != coordinates[0]) {
          return true;
        }
      }
    }
  }
  return false;
}

static void report_faults(tp_context *context, tp_track_reader *reader,
                          const tp_particles *particles, size_t dropped) {
  reported_faults *reported = &reader->reported;
  const char *path = tp_catalog_path(&reader->catalog, reader->step);
  const double time = reader->catalog.times[reader->step];
  if (dropped > 0 && !reported->no_position) {
    reported->no_position = true;
    tp_warn(context, "%s: rows without a position are left out, %zu of them at time %g.", path,
            dropped, time);
  }
  const bool check_ids = reader->has_ids && !reader->linked && !reported->repeated_ids;
  const size_t repeated = check_ids ? tp_repeated_ids(&reader->catalog.arena, particles) : 0;
  if (repeated > 0) {
    reported->repeated_ids = true;
    tp_warn(context,
            "%s: track ids repeat within a time step, %zu of them at time %g. Tracks may split, or "
            "ids or times may be rounded; otherwise check Track Id Column and Time Column.",
            path, repeated, time);
  }
  if (!reported->no_component && lacks_component(reader)) {
    reported->no_component = true;
    tp_warn(context,
            "%s: the positions have three components but a derivative has two, and 0 was assumed "
            "for the third. Check Velocity Columns and Acceleration Columns.",
            path);
  }
}

tp_status tp_track_reader_read(tp_context *context, tp_track_reader *reader, size_t step,
                               tp_particles *particles) {
  *particles = (tp_particles){0};
  size_t dropped;
  TP_TRY(tp_stage(context, "Read"));
  TP_TRY(load(context, reader, step, SIZE_MAX, particles, &dropped));
  report_faults(context, reader, particles, dropped);
  tp_note_text(context, "Format", reader->catalog.layout.format);
  tp_note_number(context, "RowsWithoutPosition", (double)dropped);
  tp_note_number(context, "UnlinkedParticles", (double)reader->unlinked);
  return reader->catalog.arena.failed ? TP_OUT_OF_MEMORY(context) : tp_stage(context, NULL);
}

static tp_status measure_travel(tp_context *context, tp_track_reader *reader, size_t step,
                                tp_travel_time *travel) {
  tp_arena arena = {0};
  tp_particles particles;
  size_t dropped;
  tp_status status = load(context, reader, step, CHECKED_ROWS, &particles, &dropped);
  if (status == TP_OK) {
    const tp_track_samples before = tp_track_samples_take(&arena, &particles);
    status = load(context, reader, step + 1, CHECKED_ROWS, &particles, &dropped);
    *travel = status == TP_OK ? tp_travel_time_between(&arena, before, &particles) : *travel;
  }
  tp_arena_release(&arena);
  return status;
}

/* Wrong units and wrong intervals show as velocities that do not match the displacements. */
static tp_status check_velocity_scale(tp_context *context, tp_track_reader *reader) {
  tp_catalog *catalog = &reader->catalog;
  tp_travel_time travel = {NAN, NAN};
  const size_t first = catalog->step_count > 2; /* the very first step often has no fit */
  size_t step = first;
  for (; step + 1 < catalog->step_count && step < first + CHECKED_PAIRS; step++) {
    TP_TRY(measure_travel(context, reader, step, &travel));
    if (!isnan(travel.time)) {
      break;
    }
  }
  if (isnan(travel.time)) {
    return TP_OK;
  }
  const double elapsed = catalog->times[step + 1] - catalog->times[step];
  const double tolerance = 1.2;
  if (travel.time - travel.error <= elapsed * tolerance &&
      travel.time + travel.error >= elapsed / tolerance) {
    return TP_OK;
  }
  const double ratio = travel.time / elapsed;
  if (catalog->interval_assumed && !catalog->layout.per_frame[0] && ratio > 0) {
    tp_assume(&catalog->assumed,
              "The stored velocities disagree with that by a scale factor, and suggest %.3g s.",
              ratio);
  } else {
    tp_warn(context,
            "%s: the stored velocities disagree with the positions by a scale factor: the "
            "particles move %.3g times as fast. Check Length Unit, Velocity Unit and Frame "
            "Interval.",
            catalog->files[0].path, ratio);
  }
  return TP_OK;
}

static tp_status index_files(tp_context *context, tp_track_reader *reader,
                             const tp_hdf5_access *hdf5) {
  tp_catalog *catalog = &reader->catalog;
  const char *path = catalog->files[0].path;
  /* NetCDF 4 is HDF5 too. */
  const tp_track_reader_options netcdf = {.libraries = catalog->libraries};
  if (tp_is_hdf5(path) &&
      (tp_hdf5_holds_tracks(hdf5, path) || !tp_track_reader_recognises_with(path, &netcdf))) {
    return tp_store_hdf5_tracks(context, hdf5, catalog);
  }
  TP_TRY(tp_catalog_describe(context, catalog, (tp_catalog_format){reader, describe, prepare}));
  if (catalog->layout.kind == TP_TRACKS_OPENLPT) {
    supersede_active_files(context, reader);
  }
  return tp_catalog_index(context, catalog);
}

static void warn_of_gaps(tp_context *context, const tp_catalog *catalog) {
  for (size_t step = 1; step < catalog->step_count; step++) {
    if (!follows(catalog, step)) {
      tp_warn(context,
              "%s: the frame before is not in the series, so all tracks begin anew here and at any "
              "later gap. Open consecutive files.",
              tp_catalog_path(catalog, step));
      return;
    }
  }
}

static tp_status apply_interval(tp_context *context, tp_track_reader *reader, double interval) {
  tp_catalog *catalog = &reader->catalog;
  const tp_layout *layout = &catalog->layout;
  TP_TRY(tp_catalog_set_times(context, catalog, interval));
  for (int v = 0; v < 3; v++) {
    reader->factor[v] = v > 0 && layout->per_frame[v - 1] ? pow(catalog->interval, -v) : 1;
  }
  if (catalog->interval_assumed && catalog->step_count == 1 &&
      (layout->per_frame[0] || layout->per_frame[1])) {
    tp_assume(&catalog->assumed,
              "Derivatives are per frame, and 1 s per frame was assumed: set Frame Interval.");
  }
  if (reader->linked) {
    warn_of_gaps(context, catalog);
  }
  if (reader->has_ids && reader->has_vector[1]) {
    TP_TRY(check_velocity_scale(context, reader));
  }
  tp_catalog_report(context, catalog);
  return tp_stage(context, NULL);
}

static tp_status open_reader(tp_context *context, tp_track_reader *reader, const char *const *paths,
                             size_t path_count, const tp_track_reader_options *options) {
  tp_catalog *catalog = &reader->catalog;
  tp_layout *layout = &catalog->layout;
  TP_TRY(tp_stage(context, "Index"));
  TP_TRY(tp_catalog_begin(context, catalog, paths, path_count, &options->read, options->libraries));
  reader->id_column = tp_catalog_keep(catalog, options->track_id_column);
  reader->acceleration_columns = tp_catalog_keep(catalog, options->acceleration_columns);
  reader->superseded = TP_NEW(&catalog->arena, bool, path_count);
  reader->stored_file = SIZE_MAX;
  if (catalog->arena.failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  TP_TRY(index_files(context, reader, options->hdf5));
  TP_TRY(tp_catalog_finish(context, catalog));
  reader->index_warned = tp_context_warning_count(context) > 0;

  reader->linked = tp_layout_has(layout, TP_FIELD_PREVIOUS, 2);
  reader->has_ids = reader->linked || layout->kind == TP_TRACKS_TRAJ_POINT ||
                    tp_layout_has(layout, TP_FIELD_ID, 1);
  for (int v = 0; v < 3; v++) {
    reader->has_vector[v] = tp_layout_has(layout, (tp_field)(3 * v), 3);
  }
  if (!grow(reader, FIRST_CAPACITY)) {
    return TP_OUT_OF_MEMORY(context);
  }
  return apply_interval(context, reader, options->read.frame_interval);
}

tp_status tp_track_reader_open(tp_context *context, const char *const *paths, size_t path_count,
                               const tp_track_reader_options *options, tp_track_reader **reader) {
  *reader = calloc(1, sizeof **reader);
  const tp_status status = *reader ? open_reader(context, *reader, paths, path_count, options)
                                   : TP_OUT_OF_MEMORY(context);
  if (status != TP_OK) {
    tp_track_reader_destroy(*reader);
    *reader = NULL;
  }
  return status;
}

bool tp_track_reader_can_retime(const tp_track_reader *reader, double frame_interval) {
  /* Only a new index would repeat its warnings. */
  return !reader->index_warned && tp_catalog_suits(&reader->catalog, frame_interval);
}

tp_status tp_track_reader_retime(tp_context *context, tp_track_reader *reader,
                                 double frame_interval) {
  if (!tp_track_reader_can_retime(reader, frame_interval)) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "The index does not serve a Frame Interval of %g. Open the files again.",
                   frame_interval);
  }
  TP_TRY(tp_stage(context, "Index"));
  tp_track_links_release(&reader->links);
  reader->links = (tp_track_links){0};
  reader->reported = (reported_faults){0};
  return apply_interval(context, reader, frame_interval);
}

tp_contents tp_track_reader_contents(const tp_track_reader *reader) {
  return tp_catalog_contents(&reader->catalog);
}

void tp_track_reader_destroy(tp_track_reader *reader) {
  if (reader) {
    tp_track_links_release(&reader->links);
    tp_catalog_release(&reader->catalog);
    free(reader);
  }
}
