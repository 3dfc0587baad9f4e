/* The HDF5 layouts of flowtracks, proPTV, 4D-PTV and TracTrac. */
#include <math.h>
#include <string.h>

#include "io/track_formats.h"

/* Tables are read in batches, with a margin that shows where tracks begin and end. */
enum { BATCH_ROWS = 1 << 14, MARGIN = 2, WIDEST_MATRIX = 256, BATCH_TRACKS = 4096 };

typedef enum { NO_TRACKS, FLOWTRACKS, PROPTV, FOUR_D_PTV, TRACTRAC } hdf5_writer;

/* 4D-PTV joins the vectors of all tracks, whose lengths are in "L". TracTrac has a row per sample.
 */
enum { LENGTHS, FRAMES, X, Y, Z, FRAME, ID, VELOCITY, ACCELERATION, NAMED_DATASETS };
static const char dataset_names[] = "l frames x y z frame id u a";

typedef struct {
  bool present;
  size_t index, rows, columns;
} named_dataset;

typedef struct {
  hdf5_writer writer;
  size_t dataset_count, table, table_rows;
  size_t track_fields; /* proPTV: 6 or 9 values after the frame; 0 if there is no track */
  named_dataset named[NAMED_DATASETS];
} hdf5_contents;

/* proPTV names its tracks "track_<frame>_<number>", and those of synthetic cases "<number>". */
static size_t fields_of_track(const char *name, size_t columns) {
  const bool numbered = *name && !name[strspn(name, "0123456789")];
  if ((!numbered && strncmp(name, "track_", 6) != 0) || columns > WIDEST_MATRIX) {
    return 0;
  }
  return columns >= 10 && columns % 2 == 0 ? 9 : columns == 7 ? 6 : 0;
}

static bool inspect(const tp_hdf5_access *hdf5, const char *path, hdf5_contents *contents) {
  *contents = (hdf5_contents){0};
  if (!hdf5->open(hdf5->user, path, &contents->dataset_count)) {
    return false;
  }
  for (size_t d = 0; d < contents->dataset_count && !contents->track_fields; d++) {
    const char *name;
    size_t rows, columns;
    double position[3];
    if (!hdf5->describe(hdf5->user, d, &name, &rows, &columns)) {
      continue;
    }
    if (strcmp(name, "particles") == 0 && columns == 0 &&
        hdf5->read(hdf5->user, d, "pos", 0, rows > 0, 3, position)) {
      contents->writer = FLOWTRACKS;
      contents->table = d;
      contents->table_rows = rows;
      return true;
    }
    contents->track_fields = fields_of_track(name, columns);
    const int known = tp_slice_among(tp_slice_of(name), dataset_names);
    if (known >= 0) {
      contents->named[known] = (named_dataset){true, d, rows, columns};
    }
  }
  const named_dataset *named = contents->named;
  if (contents->track_fields > 0) {
    contents->writer = PROPTV;
  } else if (named[LENGTHS].present && named[FRAMES].present && named[X].present &&
             named[Y].present) {
    contents->writer = FOUR_D_PTV;
  } else if (named[FRAME].present && named[ID].present && named[X].columns == 2) {
    contents->writer = TRACTRAC;
  }
  return true;
}

bool tp_hdf5_holds_tracks(const tp_hdf5_access *hdf5, const char *path) {
  hdf5_contents contents;
  if (!hdf5 || !inspect(hdf5, path, &contents)) {
    return false;
  }
  hdf5->close(hdf5->user);
  return contents.writer != NO_TRACKS;
}

typedef struct {
  const tp_hdf5_access *hdf5;
  tp_catalog *catalog;
  const char *path;
  double *values; /* a batch */
  size_t capacity;
  hdf5_writer writer; /* of the first file */
  double next_id;
  double frame_step; /* proPTV's, from the latest track that showed it */
} hdf5_job;

static tp_status unreadable(tp_context *context, const char *path) {
  return TP_FILE_FAIL(context, path,
                      "the HDF5 file is damaged, in use, or lacks a part of its layout. Copy or "
                      "export it again.");
}

static tp_status reserve(tp_context *context, hdf5_job *job, size_t count) {
  tp_arena *arena = &job->catalog->arena;
  job->values = tp_arena_reserve(arena, job->values, &job->capacity, count, sizeof(double));
  return arena->failed ? TP_OUT_OF_MEMORY(context) : TP_OK;
}

static tp_status store_row(tp_context *context, tp_catalog *catalog) {
  for (int field = TP_FIELD_X; field <= TP_FIELD_AZ; field++) {
    catalog->row[field] *= catalog->layout.scale[field];
  }
  return tp_catalog_store(context, catalog);
}

static bool is_zero(const double *vector) {
  return vector[0] == 0 && vector[1] == 0 && vector[2] == 0;
}

/* Where flowtracks has no difference to take it writes zeros: a velocity at either end of a track,
 * which also spoils the acceleration there, and the last two accelerations. */
static void blank_track_ends(double *row, const double *ids, size_t r, size_t count) {
  const bool first = r == 0 || ids[r - 1] != ids[r];
  const bool last = r + 1 == count || ids[r + 1] != ids[r];
  const bool near_end = last || r + 2 == count || ids[r + 2] != ids[r];
  const bool no_velocity = (first || last) && is_zero(row + TP_FIELD_U);
  const bool no_acceleration = no_velocity || (near_end && is_zero(row + TP_FIELD_AX));
  for (int axis = 0; axis < 3; axis++) {
    row[TP_FIELD_U + axis] = no_velocity ? NAN : row[TP_FIELD_U + axis];
    row[TP_FIELD_AX + axis] = no_acceleration ? NAN : row[TP_FIELD_AX + axis];
  }
}

static const char *const vector_members[] = {"pos", "velocity", "accel"};

static tp_status store_table(tp_context *context, hdf5_job *job, const hdf5_contents *contents) {
  const tp_hdf5_access *hdf5 = job->hdf5;
  tp_catalog *catalog = job->catalog;
  const size_t total = contents->table_rows, table = contents->table;
  const double first_id = job->next_id;
  for (size_t start = 0; start < total; start += BATCH_ROWS) {
    const size_t end = total - start > BATCH_ROWS ? start + BATCH_ROWS : total;
    const size_t low = start > 0 ? start - MARGIN : 0;
    const size_t count = (total - end > MARGIN ? end + MARGIN : total) - low;
    TP_TRY(reserve(context, job, 11 * count));
    double *ids = job->values, *frames = ids + count, *vectors = frames + count;
    bool read = hdf5->read(hdf5->user, table, "trajid", low, count, 1, ids) &&
                hdf5->read(hdf5->user, table, "time", low, count, 1, frames);
    for (int v = 0; v < 3 && read; v++) {
      memset(vectors + 3 * v * count, 0, 3 * count * sizeof(double));
      read =
          !tp_layout_has(&catalog->layout, (tp_field)(3 * v), 3) ||
          hdf5->read(hdf5->user, table, vector_members[v], low, count, 3, vectors + 3 * v * count);
    }
    if (!read) {
      return unreadable(context, job->path);
    }
    for (size_t r = start - low; r < end - low; r++) {
      for (int v = 0; v < 3; v++) {
        memcpy(catalog->row + 3 * v, vectors + 3 * (v * count + r), 3 * sizeof(double));
      }
      blank_track_ends(catalog->row, ids, r, count);
      catalog->row[TP_FIELD_ID] = ids[r] < 0 ? NAN : first_id + ids[r];
      catalog->row[TP_FIELD_TIME] = frames[r];
      job->next_id = fmax(job->next_id, catalog->row[TP_FIELD_ID] + 1);
      TP_TRY(store_row(context, catalog));
    }
    TP_TRY(tp_progress(context, (double)end / (double)total));
  }
  return TP_OK;
}

/* proPTV differentiates by sample, and may take only every second frame or fewer. */
static double frame_step(hdf5_job *job, size_t rows, size_t columns) {
  double step = INFINITY;
  for (size_t r = 1; r < rows; r++) {
    const double gap = fabs(job->values[r * columns] - job->values[(r - 1) * columns]);
    step = gap > 0 && gap < step ? gap : step;
  }
  job->frame_step = isfinite(step) ? step : job->frame_step;
  return job->frame_step;
}

static tp_status store_track(tp_context *context, hdf5_job *job, size_t dataset, size_t rows,
                             size_t columns, size_t fields) {
  tp_catalog *catalog = job->catalog;
  for (size_t start = 0; start < rows; start += BATCH_ROWS) {
    const size_t count = rows - start > BATCH_ROWS ? BATCH_ROWS : rows - start;
    TP_TRY(reserve(context, job, count * columns));
    if (!job->hdf5->read(job->hdf5->user, dataset, NULL, start, count, columns, job->values)) {
      return unreadable(context, job->path);
    }
    const double step = frame_step(job, count, columns);
    const double per_frame[3] = {1, 1 / step, 1 / (step * step)};
    for (size_t r = 0; r < count; r++) {
      for (size_t field = 0; field < 9; field++) {
        catalog->row[field] =
            field < fields ? job->values[r * columns + 1 + field] * per_frame[field / 3] : NAN;
      }
      catalog->row[TP_FIELD_ID] = job->next_id;
      catalog->row[TP_FIELD_TIME] = job->values[r * columns];
      TP_TRY(store_row(context, catalog));
    }
  }
  job->next_id++;
  return TP_OK;
}

static tp_status store_tracks(tp_context *context, hdf5_job *job, const hdf5_contents *contents) {
  size_t skipped = 0;
  for (size_t d = 0; d < contents->dataset_count; d++) {
    const char *name;
    size_t rows, columns;
    if (!job->hdf5->describe(job->hdf5->user, d, &name, &rows, &columns)) {
      return unreadable(context, job->path);
    }
    const size_t fields = fields_of_track(name, columns);
    if (fields > 0) {
      TP_TRY(store_track(context, job, d, rows, columns, fields));
    }
    skipped += fields == 0;
    if (d % 1024 == 0) {
      TP_TRY(tp_progress(context, (double)d / (double)contents->dataset_count));
    }
  }
  if (skipped > 0) {
    tp_warn(context, "%s: %zu datasets are not tracks and were left out.", job->path, skipped);
  }
  return TP_OK;
}

static size_t length_of(named_dataset vector) {
  return vector.columns > 1 && vector.rows == 1 ? vector.columns : vector.rows;
}

static tp_status lengths_differ(tp_context *context, const hdf5_job *job) {
  return TP_FILE_FAIL(context, job->path,
                      "the datasets of the HDF5 file disagree about the number of samples. Copy or "
                      "export it again.");
}

/* One of the datasets that have a row for each sample. */
typedef struct {
  int name;
  tp_field first;
  size_t width;
} sample_dataset;

/* Where 4D-PTV's samples are within its tracks. */
typedef struct {
  size_t track, left;
  double lengths[BATCH_TRACKS];
} track_cursor;

static tp_status advance_track(tp_context *context, hdf5_job *job, named_dataset lengths,
                               track_cursor *cursor) {
  while (cursor->left == 0 && cursor->track < length_of(lengths)) {
    const size_t place = cursor->track % BATCH_TRACKS, unread = length_of(lengths) - cursor->track;
    if (place == 0 &&
        !job->hdf5->read(job->hdf5->user, lengths.index, NULL, cursor->track,
                         unread < BATCH_TRACKS ? unread : BATCH_TRACKS, 1, cursor->lengths)) {
      return unreadable(context, job->path);
    }
    const double length = cursor->lengths[place];
    cursor->track++;
    if (!(length >= 0 && length <= INT32_MAX) || length != floor(length)) {
      return lengths_differ(context, job);
    }
    cursor->left = (size_t)length;
  }
  return TP_OK;
}

/* Reads `count` samples of each dataset that is present, one dataset after the other. */
static tp_status read_samples(tp_context *context, hdf5_job *job, const named_dataset *named,
                              const sample_dataset *parts, size_t start, size_t count) {
  TP_TRY(reserve(context, job, TP_FIELD_COUNT * count));
  for (double *values = job->values; parts->width > 0; values += parts++->width * count) {
    const named_dataset part = named[parts->name];
    if (part.present &&
        !job->hdf5->read(job->hdf5->user, part.index, NULL, start, count, parts->width, values)) {
      return unreadable(context, job->path);
    }
  }
  return TP_OK;
}

static tp_status store_samples(tp_context *context, hdf5_job *job, const named_dataset *named) {
  static const sample_dataset joined[] = {
      {FRAMES, TP_FIELD_TIME, 1}, {X, TP_FIELD_X, 1}, {Y, TP_FIELD_Y, 1}, {Z, TP_FIELD_Z, 1}, {0}};
  static const sample_dataset by_row[] = {
      {FRAME, TP_FIELD_TIME, 1}, {ID, TP_FIELD_ID, 1},           {X, TP_FIELD_X, 2},
      {VELOCITY, TP_FIELD_U, 2}, {ACCELERATION, TP_FIELD_AX, 2}, {0}};
  const bool counted = job->writer == FOUR_D_PTV;
  const sample_dataset *parts = counted ? joined : by_row;
  const size_t total = counted ? length_of(named[X]) : named[X].rows;
  for (const sample_dataset *part = parts; part->width > 0; part++) {
    const named_dataset d = named[part->name];
    if (d.present && (part->width == 1 ? length_of(d) : d.rows) != total) {
      return lengths_differ(context, job);
    }
  }
  const double first_id = job->next_id;
  double *row = job->catalog->row;
  track_cursor cursor = {0};
  for (size_t start = 0; start < total; start += BATCH_ROWS) {
    const size_t count = total - start > BATCH_ROWS ? BATCH_ROWS : total - start;
    TP_TRY(read_samples(context, job, named, parts, start, count));
    for (size_t r = 0; r < count; r++) {
      const double *values = job->values;
      for (const sample_dataset *part = parts; part->width > 0; values += part++->width * count) {
        for (size_t i = 0; i < part->width; i++) {
          row[part->first + i] = named[part->name].present ? values[r * part->width + i] : 0;
        }
      }
      if (counted) {
        TP_TRY(advance_track(context, job, named[LENGTHS], &cursor));
        TP_TRY(cursor.left-- > 0 ? TP_OK : lengths_differ(context, job));
        row[TP_FIELD_ID] = (double)cursor.track;
      }
      row[TP_FIELD_ID] = row[TP_FIELD_ID] < 0 ? NAN : first_id + row[TP_FIELD_ID];
      job->next_id = fmax(job->next_id, row[TP_FIELD_ID] + 1);
      TP_TRY(store_row(context, job->catalog));
    }
    TP_TRY(tp_progress(context, (double)(start + count) / (double)total));
  }
  TP_TRY(counted ? advance_track(context, job, named[LENGTHS], &cursor) : TP_OK);
  return cursor.left == 0 ? TP_OK : lengths_differ(context, job);
}

/* How many components the file has of the position, the velocity or the acceleration. */
static int components(const hdf5_job *job, const hdf5_contents *contents, size_t order) {
  double first[3];
  switch (contents->writer) {
  case FLOWTRACKS:
    return 3 * job->hdf5->read(job->hdf5->user, contents->table, vector_members[order], 0,
                               contents->table_rows > 0, 3, first);
  case PROPTV:
    return 3 * order < contents->track_fields ? 3 : 0;
  case FOUR_D_PTV:
    return order == 0 ? 3 : 0;
  default:
    return order == 0 || contents->named[VELOCITY + order - 1].present ? 2 : 0;
  }
}

static tp_status set_layout(tp_context *context, hdf5_job *job, const hdf5_contents *contents) {
  static const char *const formats[] = {[FLOWTRACKS] = "flowtracks",
                                        [PROPTV] = "proPTV",
                                        [FOUR_D_PTV] = "4D-PTV",
                                        [TRACTRAC] = "TracTrac"};
  tp_layout *layout = &job->catalog->layout;
  job->writer = contents->writer;
  *layout = tp_layout_by_name(NULL, formats[job->writer]);
  layout->kind = TP_TRACKS_HDF5;
  layout->length_known = job->writer == FLOWTRACKS;
  layout->rate_known = true;
  if (job->writer != FLOWTRACKS) {
    layout->length = 1e-3;
    layout->rate = (tp_unit){.frames = true};
  }
  /* As if the columns were the fields. */
  tp_label labels[TP_FIELD_COUNT] = {[TP_FIELD_X].unit.pixels = job->writer == TRACTRAC};
  tp_layout_place(layout, TP_FIELD_ID, 1, TP_FIELD_ID);
  tp_layout_place(layout, TP_FIELD_FRAME, 1, TP_FIELD_FRAME);
  for (size_t order = 0; order < 3; order++) {
    tp_layout_place(layout, (tp_field)(3 * order), components(job, contents, order),
                    3 * (int)order);
  }
  return tp_layout_resolve(context, job->path, labels, &job->catalog->options, layout);
}

static tp_status store_file(tp_context *context, hdf5_job *job, const hdf5_contents *contents) {
  if (contents->writer == NO_TRACKS) {
    return TP_FILE_FAIL(context, job->path,
                        "the HDF5 file has neither flowtracks' table \"particles\" nor the tracks "
                        "of proPTV, 4D-PTV or TracTrac. Export the tracks as a text table.");
  }
  if (job->writer == NO_TRACKS) {
    TP_TRY(set_layout(context, job, contents));
  }
  if (contents->writer != job->writer) {
    return TP_FILE_FAIL(context, job->path,
                        "the layout differs from that of the first file. Open the file by itself.");
  }
  return job->writer == FLOWTRACKS ? store_table(context, job, contents)
         : job->writer == PROPTV   ? store_tracks(context, job, contents)
                                   : store_samples(context, job, contents->named);
}

tp_status tp_store_hdf5_tracks(tp_context *context, const tp_hdf5_access *hdf5,
                               tp_catalog *catalog) {
  hdf5_job job = {
      .hdf5 = hdf5, .catalog = catalog, .path = catalog->files[0].path, .frame_step = 1};
  if (!hdf5) {
    return TP_FILE_FAIL(context, job.path,
                        "this program cannot read HDF5. Open the file in ParaView.");
  }
  for (size_t file = 0; file < catalog->file_count; file++) {
    job.path = catalog->files[file].path;
    hdf5_contents contents;
    if (!inspect(hdf5, job.path, &contents)) {
      return unreadable(context, job.path);
    }
    /* proPTV leaves files without tracks when none broke. */
    const bool skip = contents.dataset_count == 0 && catalog->file_count > 1;
    const tp_status status = skip ? TP_OK : store_file(context, &job, &contents);
    hdf5->close(hdf5->user);
    TP_TRY(status);
  }
  tp_arena_free(&catalog->arena, job.values);
  return TP_OK;
}
