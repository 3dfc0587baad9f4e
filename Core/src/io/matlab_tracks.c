/* MATLAB's arrays of structs with one track each, such as tracks(i).X, .Y, .Z and .T. */
#include <math.h>

#include "io/matlab.h"

static double length_of(const tp_matlab_file *m, size_t track, size_t member) {
  const tp_array array = tp_array_member(&m->file, &m->tracks, track, member);
  return array.shape.kind == TP_ARRAY_NUMBERS ? array.count : 0;
}

static tp_status load_track(tp_context *context, tp_table *table, const tp_columns *named,
                            size_t track, size_t length, double *values) {
  tp_matlab_file *m = table->decoder.state;
  const size_t rows = (size_t)table->zone.rows;
  const int last = table->column_count - 1;
  for (int c = 0; c < last; c++) {
    const tp_array array = tp_array_member(&m->file, &m->tracks, track, m->members[c]);
    const bool fits = array.shape.kind == TP_ARRAY_NUMBERS && array.count == (double)length;
    const bool needed = c == m->clock || c == named->of[TP_FIELD_Y] || c == named->of[TP_FIELD_Z];
    if (!fits && needed) {
      return TP_FILE_FAIL(context, table->text.path,
                          "track %zu has %zu values of %s but %.0f of %s. Correct or remove it.",
                          track + 1, length, table->labels[m->leading].text, array.count,
                          table->labels[c].text);
    }
    const double *read = NULL;
    TP_TRY(fits ? tp_array_read(context, &m->file, &array, &read) : TP_OK);
    for (size_t r = 0; r < length; r++) {
      values[c * rows + r] = read ? read[r] : NAN;
    }
  }
  for (size_t r = 0; r < length; r++) {
    values[last * rows + r] = (double)track + 1;
  }
  return TP_OK;
}

static tp_status load(tp_context *context, tp_table *table, double *values) {
  const tp_matlab_file *m = table->decoder.state;
  const tp_columns named = tp_columns_by_name(table->labels, table->column_count);
  for (size_t track = 0, row = 0; (double)track < m->tracks.count; track++) {
    const double length = length_of(m, track, m->members[m->leading]);
    if ((double)row + length > (double)table->zone.rows) {
      return tp_array_file_damaged(context, &m->file);
    }
    TP_TRY(load_track(context, table, &named, track, (size_t)length, values + row));
    row += (size_t)length;
  }
  return TP_OK;
}

/* Keeps the members that have a value for each position of the longest track. */
static tp_status adopt(tp_context *context, tp_table *table, const tp_columns *named) {
  tp_matlab_file *m = table->decoder.state;
  if (m->tracks.count > TP_MOST_VALUES_PER_BYTE * (double)table->text.size) {
    return tp_text_truncated(context, &table->text);
  }
  const int x = named->of[TP_FIELD_X];
  const int clock = named->of[named->of[TP_FIELD_TIME] >= 0 ? TP_FIELD_TIME : TP_FIELD_FRAME];
  double rows = 0, longest = 0;
  size_t example = 0;
  for (size_t track = 0; (double)track < m->tracks.count; track++) {
    const double length = length_of(m, track, (size_t)x);
    example = length > longest ? track : example;
    longest = fmax(longest, length);
    rows += length;
  }
  m->members = TP_NEW(&table->text.arena, size_t, (size_t)table->column_count);
  if (!m->members) {
    return TP_OUT_OF_MEMORY(context);
  }
  int kept = 0;
  for (int c = 0; c + 1 < table->column_count; c++) {
    const bool needed =
        c == x || c == clock || c == named->of[TP_FIELD_Y] || c == named->of[TP_FIELD_Z];
    const bool empty_z = c == named->of[TP_FIELD_Z] && length_of(m, example, (size_t)c) == 0;
    if (!empty_z && c != named->of[TP_FIELD_ID] &&
        (needed || length_of(m, example, (size_t)c) == longest)) {
      m->leading = c == x ? kept : m->leading;
      m->clock = c == clock ? kept : m->clock;
      m->members[kept] = (size_t)c;
      table->labels[kept++] = table->labels[c];
    }
  }
  table->labels[kept] = tp_label_parse(tp_slice_of("TrackId"));
  table->column_count = kept + 1;
  table->syntax = TP_SYNTAX_MATLAB_TRACKS;
  table->decoder.load = load;
  return tp_table_declare_decoded(context, table, rows);
}

static tp_status name_members(tp_context *context, tp_table *table, const tp_array *tracks,
                              tp_columns *named) {
  const tp_matlab_file *m = table->decoder.state;
  const int count = (int)tracks->shape.member_count;
  TP_TRY(tp_table_set_column_count(context, table, count + 1));
  for (int c = 0; c < count; c++) {
    table->labels[c] =
        tp_label_parse(tp_slice_of(tp_array_member_name(&m->file, tracks, (size_t)c)));
  }
  *named = tp_columns_by_name(table->labels, count);
  return TP_OK;
}

tp_status tp_open_matlab_tracks(tp_context *context, tp_table *table, const tp_array *root) {
  tp_matlab_file *m = table->decoder.state;
  const char *chosen = NULL;
  tp_columns named;
  for (size_t v = 0; v < root->shape.member_count; v++) {
    const tp_array array = tp_array_member(&m->file, root, 0, v);
    if (array.shape.kind != TP_ARRAY_RECORDS || array.count == 0 ||
        array.shape.member_count >= TP_MOST_COLUMNS) {
      continue;
    }
    TP_TRY(name_members(context, table, &array, &named));
    tp_arena_free(&table->text.arena, table->labels);
    table->labels = NULL;
    table->column_count = 0;
    if (named.of[TP_FIELD_X] < 0 || tp_columns_found(&named, TP_FIELD_TIME, 2) == 0) {
      continue;
    }
    const char *name = tp_array_member_name(&m->file, root, v);
    if (chosen) {
      return TP_FILE_FAIL(
          context, table->text.path,
          "both \"%s\" and \"%s\" hold tracks. Save one of them in a file of its own.", chosen,
          name);
    }
    chosen = name;
    m->tracks = array;
  }
  if (!chosen) {
    return TP_OK;
  }
  TP_TRY(name_members(context, table, &m->tracks, &named));
  return adopt(context, table, &named);
}
