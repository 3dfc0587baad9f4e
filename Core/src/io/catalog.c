/* Opening the files of a recording and reading its steps. */
#include "io/catalog.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "io/table_reader.h"

enum { SURVEYED_ROWS = 16, PROGRESS_ROWS = 1 << 18 };

const char *tp_catalog_keep(tp_catalog *catalog, const char *text) {
  const size_t size = text ? strlen(text) + 1 : 0;
  char *copy = text ? TP_NEW(&catalog->arena, char, size) : NULL;
  return copy ? memcpy(copy, text, size) : NULL;
}

tp_status tp_catalog_begin(tp_context *context, tp_catalog *catalog, const char *const *paths,
                           size_t path_count, const tp_read_options *options,
                           tp_array_libraries libraries) {
  if (!(options->length_scale >= 0) || isinf(options->length_scale)) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "Length Scale is %g. Give the positive size of the file's unit in metres.",
                   options->length_scale);
  }
  if (!(options->frame_interval >= 0) || isinf(options->frame_interval)) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "Frame Interval is %g. Give a positive time in seconds, or 0 to go by the file.",
                   options->frame_interval);
  }
  if ((unsigned)options->velocity_unit > TP_VELOCITY_LENGTH_PER_FRAME) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT, "Velocity Unit is %d. Choose one from the list.",
                   (int)options->velocity_unit);
  }
  catalog->table_file = TP_NONE;
  catalog->options = *options;
  catalog->libraries = libraries;
  catalog->options.time_column = tp_catalog_keep(catalog, options->time_column);
  catalog->options.frame_column = tp_catalog_keep(catalog, options->frame_column);
  catalog->options.position_columns = tp_catalog_keep(catalog, options->position_columns);
  catalog->options.velocity_columns = tp_catalog_keep(catalog, options->velocity_columns);
  catalog->file_count = path_count;
  TP_TRY(tp_series_create(context, &catalog->arena, paths, path_count, &catalog->files));
  return catalog->arena.failed ? TP_OUT_OF_MEMORY(context) : TP_OK;
}

void tp_catalog_release(tp_catalog *catalog) {
  tp_table_close(&catalog->table);
  tp_scratch_release(&catalog->scratch);
  tp_arena_release(&catalog->batch.arena);
  tp_arena_release(&catalog->arena);
}

static tp_status describe_table(tp_context *context, tp_catalog *catalog) {
  tp_table *table = &catalog->table;
  const tp_catalog_format *format = &catalog->format;
  TP_TRY(format->describe(context, format->user, table, &catalog->table_layout));
  TP_TRY(tp_layout_resolve(context, table->text.path, table->labels, &catalog->options,
                           &catalog->table_layout));
  catalog->clock_varies |= catalog->table_layout.clock_varies;
  return TP_OK;
}

static void name_of_other(const tp_table *table, int column, char *name, size_t size) {
  if (*table->labels[column].text) {
    snprintf(name, size, "%s", table->labels[column].text);
  } else {
    snprintf(name, size, "Column %d", column + 1);
  }
}

/* Whether a column with a meaning is among the other columns all the same. */
static bool also_other(const tp_layout *layout, int field) {
  return layout->passes_on_extras &&
         (field >= TP_FIELD_XX || (field >= TP_FIELD_AX && field <= TP_FIELD_AZ)) &&
         field < TP_FIELD_COUNT;
}

static tp_status map_columns(tp_context *context, tp_catalog *catalog) {
  tp_table *table = &catalog->table;
  for (int c = 0; c < table->column_count; c++) {
    table->field_of[c] = -1;
    table->scale_of[c] = 1;
  }
  for (int field = 0; field < TP_FIELD_COUNT; field++) {
    catalog->row[field] = 0;
    const int column = catalog->table_layout.columns.of[field];
    if (column >= 0) {
      table->field_of[column] = field;
      table->scale_of[column] = catalog->table_layout.scale[field];
    }
  }
  table->derived_count = 0;
  for (size_t other = 0; other < catalog->other_count; other++) {
    catalog->row[TP_FIELD_COUNT + other] = NAN;
    for (int c = 0; c < table->column_count; c++) {
      char name[sizeof table->labels->text];
      name_of_other(table, c, name, sizeof name);
      const int field = table->field_of[c];
      if ((field < 0 || also_other(&catalog->layout, field)) &&
          strcmp(name, catalog->other_names[other]) == 0) {
        table->field_of[c] = TP_FIELD_COUNT + (int)other;
        if (field >= 0) {
          table->derived[table->derived_count++] =
              (tp_derived_field){field, table->field_of[c], table->scale_of[c]};
        }
        table->scale_of[c] = 1;
        break;
      }
    }
  }
  const int id_column = catalog->table_layout.columns.of[TP_FIELD_ID];
  if (id_column >= 0) {
    tp_column_survey *survey;
    TP_TRY(tp_table_survey(context, table, SURVEYED_ROWS, &survey));
    table->named_tracks = survey[id_column].has_words && isinf(survey[id_column].lowest);
  }
  return TP_OK;
}

static tp_status list_others(tp_context *context, tp_catalog *catalog) {
  tp_table *table = &catalog->table;
  tp_column_survey *survey;
  TP_TRY(tp_table_survey(context, table, SURVEYED_ROWS, &survey));
  catalog->other_names = TP_NEW(&catalog->arena, const char *, (size_t)table->column_count);
  for (int c = 0; c < table->column_count && !catalog->arena.failed; c++) {
    const int field = table->field_of[c];
    if ((field < 0 || also_other(&catalog->layout, field)) && !survey[c].has_words) {
      char name[sizeof table->labels->text];
      name_of_other(table, c, name, sizeof name);
      catalog->other_names[catalog->other_count++] = tp_catalog_keep(catalog, name);
    }
  }
  return catalog->arena.failed ? TP_OUT_OF_MEMORY(context) : map_columns(context, catalog);
}

static tp_status empty_file(tp_context *context, const char *path) {
  return TP_FILE_FAIL(context, path, "the file is empty. Export it again, or leave it out.");
}

tp_status tp_catalog_describe(tp_context *context, tp_catalog *catalog, tp_catalog_format format) {
  catalog->format = format;
  tp_table *table = &catalog->table;
  size_t file = 0;
  for (; file < catalog->file_count; file++) {
    tp_table_close(table);
    TP_TRY(tp_table_open(context, table, catalog->files[file].path, catalog->libraries));
    if (table->column_count > 0) {
      break;
    }
  }
  if (file == catalog->file_count) {
    return empty_file(context, catalog->files[0].path);
  }
  TP_TRY(describe_table(context, catalog));
  if (catalog->file_count == 1 && table->zone.start.offset >= table->text.size) {
    return TP_LINE_FAIL(context, &table->text, "no rows follow the header. Export the file again.");
  }
  catalog->layout = catalog->table_layout;
  catalog->first_named = table->named;
  catalog->pulse_separation = table->pulse_separation;
  catalog->first_column_count = table->column_count;
  TP_TRY(map_columns(context, catalog));
  catalog->table_file = (tp_index)file;
  return catalog->options.other_columns ? list_others(context, catalog) : TP_OK;
}

static bool same_quantities(const tp_layout *a, const tp_layout *b) {
  for (int field = 0; field < TP_FIELD_COUNT; field++) {
    if ((a->columns.of[field] < 0) != (b->columns.of[field] < 0)) {
      return false;
    }
  }
  return a->kind == b->kind && a->clock == b->clock && a->per_frame[0] == b->per_frame[0] &&
         a->per_frame[1] == b->per_frame[1];
}

tp_status tp_catalog_use(tp_context *context, tp_catalog *catalog, size_t file) {
  if (catalog->table_file == (tp_index)file) {
    return TP_OK;
  }
  tp_table *table = &catalog->table;
  const char *path = catalog->files[file].path;
  catalog->table_file = TP_NONE;
  tp_table_close(table);
  TP_TRY(tp_table_open(context, table, path, catalog->libraries));
  if (table->text.size != catalog->files[file].size) {
    return TP_FILE_FAIL(context, path, "the file has changed since it was opened. Reload it.");
  }
  catalog->table_layout = catalog->layout;
  if (table->column_count == 0) {
    catalog->table_file = catalog->layout.may_be_empty ? (tp_index)file : TP_NONE;
    return catalog->layout.may_be_empty ? TP_OK : empty_file(context, path);
  }
  /* Unnamed columns are told by their values, which one odd frame must not overturn. */
  if (table->named || catalog->first_named || table->column_count != catalog->first_column_count) {
    TP_TRY(describe_table(context, catalog));
  }
  if (catalog->table_layout.per_frame[0] && table->pulse_separation != catalog->pulse_separation) {
    return TP_FILE_FAIL(context, path,
                        "the time between the images differs from that of the first file. Open "
                        "the file by itself.");
  }
  if (!same_quantities(&catalog->table_layout, &catalog->layout) ||
      strcmp(catalog->table_layout.assumed.text, catalog->layout.assumed.text) != 0) {
    return TP_FILE_FAIL(
        context, path, "the columns differ from those of the first file. Open the file by itself.");
  }
  TP_TRY(map_columns(context, catalog));
  catalog->table_file = (tp_index)file;
  return TP_OK;
}

static tp_status read_block(tp_context *context, tp_catalog *catalog, const tp_block *block,
                            size_t *limit, tp_row_visitor visit, void *user) {
  TP_TRY(tp_catalog_use(context, catalog, (size_t)block->file));
  tp_table *table = &catalog->table;
  const bool keyed = catalog->layout.clock != TP_CLOCK_NONE;
  tp_zone zone = block->zone;
  if (zone.start.line == 0) { /* the file was not opened for the index, and has one zone */
    tp_table_rewind(table);
  } else {
    zone.rows = keyed ? -1 : zone.rows;
    tp_table_enter(table, zone);
  }
  double *row = catalog->row;
  for (int64_t left = keyed ? block->zone.rows : INT64_MAX; left > 0 && *limit > 0;) {
    bool found;
    TP_TRY(tp_table_row(context, table, table->column_count, row, &found));
    if (!found && !keyed) {
      break;
    }

    if (keyed && found && !isfinite(row[TP_FIELD_TIME])) {
      continue;
    }
    if (keyed && (!found || row[TP_FIELD_TIME] != block->key)) {
      return TP_LINE_FAIL(context, &table->text, "the file has changed. Reload it.");
    }
    if (!visit(user, row)) {
      return TP_OUT_OF_MEMORY(context);
    }
    left--;
    if (--*limit % PROGRESS_ROWS == 0) {
      TP_TRY(tp_progress(context, (double)table->text.next.offset / (double)table->text.size));
    }
  }
  return TP_OK;
}

tp_status tp_catalog_read(tp_context *context, tp_catalog *catalog, size_t step, size_t limit,
                          tp_row_visitor visit, void *user) {
  if (step >= catalog->step_count) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT, "There is no time step %zu: the files hold %zu.",
                   step, catalog->step_count);
  }
  for (size_t b = catalog->step_blocks[step]; b < catalog->step_blocks[step + 1]; b++) {
    const tp_block *block = &catalog->blocks[b];
    TP_TRY(block->file == TP_NONE
               ? tp_catalog_read_stored(context, catalog, block, &limit, visit, user)
               : read_block(context, catalog, block, &limit, visit, user));
  }
  return TP_OK;
}

size_t tp_catalog_known_rows(const tp_catalog *catalog, size_t step) {
  size_t rows = 0;
  if (step < catalog->step_count) {
    for (size_t b = catalog->step_blocks[step]; b < catalog->step_blocks[step + 1]; b++) {
      rows += catalog->blocks[b].zone.rows > 0 ? (size_t)catalog->blocks[b].zone.rows : 0;
    }
  }
  return rows;
}

tp_contents tp_catalog_contents(const tp_catalog *catalog) {
  return (tp_contents){catalog->layout.format, catalog->step_count, catalog->times,
                       catalog->other_count, catalog->other_names};
}

const char *tp_catalog_path(const tp_catalog *catalog, size_t step) {
  const tp_index file = catalog->blocks[catalog->step_blocks[step]].file;
  return catalog->files[file == TP_NONE ? 0 : file].path;
}

void tp_catalog_report(tp_context *context, const tp_catalog *catalog) {
  if (*catalog->assumed.text) {
    tp_warn(context, "%s: %s", catalog->files[0].path, catalog->assumed.text);
  }
  tp_note_text(context, "Format", catalog->layout.format);
  tp_note_number(context, "LengthScale", catalog->layout.scale[TP_FIELD_X]);
  tp_note_number(context, "FrameInterval", catalog->interval);
}
