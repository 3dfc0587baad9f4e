#include "io/table_reader.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "io/decoders.h"
#include "io/header.h"
#include "io/number.h"
#include "io/tecplot.h"

/* The characters after the decimal mark of the line's last value. */
static int last_digits(const tp_table *table, tp_slice line) {
  line = tp_slice_trim(line);
  for (const char *at = line.end; at > line.begin && at[-1] != table->delimiter; at--) {
    if (at[-1] == '.' || at[-1] == ',') {
      return (int)(line.end - at);
    }
    if (tp_is_blank(at[-1])) {
      break;
    }
  }
  return 0;
}

/* The next line that holds a row; `begin` is NULL at the end of the zone. */
static inline tp_status next_row_line(tp_context *context, tp_table *table, tp_slice *line) {
  for (;;) {
    TP_TRY(tp_text_line(context, &table->text, line));
    if (!line->begin ||
        (!tp_slice_empty(*line) && (tp_is_digit(*line->begin) || *line->begin == '-'))) {
      break;
    }
    const bool empty = tp_is_empty_row(*line);
    if ((empty && table->blank_ends_zone && table->rows_read > 0) ||
        (table->syntax == TP_SYNTAX_TECPLOT && tp_tecplot_ends_zone(*line))) {
      tp_text_unread(&table->text);
      line->begin = NULL;
      break;
    }
    if (!empty && !tp_is_comment(*line)) {
      break;
    }
  }
  if (line->begin && !table->delimiter) {
    /* Tabs mark empty cells only below names that are separated by tabs too. */
    const char delimiter = tp_shape_of(*line).delimiter;
    table->delimiter = delimiter == '\t' ? ' ' : delimiter;
  }
  return TP_OK;
}

/* A fixed number of decimals lets a cut in the very last value be noticed. */
static tp_status measure_last_digits(tp_context *context, tp_table *table) {
  int common = 0;
  for (int r = 0; r < 8; r++) {
    tp_slice line;
    TP_TRY(next_row_line(context, table, &line));
    const int digits = line.begin ? last_digits(table, line) : 0;
    if (digits == 0 || (r > 0 && digits != common)) {
      return TP_OK;
    }
    common = digits;
  }
  table->last_digits = common;
  return TP_OK;
}

static tp_status open_text(tp_context *context, tp_table *table) {
  TP_TRY(tp_text_detect_encoding(context, &table->text));
  const tp_place top = table->text.next;
  TP_TRY(tp_read_header(context, table));
  table->zone.start = table->text.next;
  tp_text_seek(&table->text, top);
  TP_TRY(tp_read_comments(context, table));
  tp_text_seek(&table->text, table->zone.start);
  return table->zone.decoded ? TP_OK : measure_last_digits(context, table);
}

tp_status tp_table_open(tp_context *context, tp_table *table, const char *path,
                        tp_array_libraries libraries) {
  *table = (tp_table){.mark = TP_NO_MARK, .zone = tp_zone_unknown()};
  TP_TRY(tp_text_open(context, &table->text, path));
  bool binary;
  TP_TRY(tp_open_binary(context, table, libraries, &binary));
  TP_TRY(binary ? TP_OK : open_text(context, table));
  table->first_zone = table->zone;
  tp_table_rewind(table);
  return TP_OK;
}

tp_status tp_table_next_zone(tp_context *context, tp_table *table, bool *found) {
  table->rows_read = 0;
  *found = table->text.next.offset < table->text.size;
  if (table->decoder.load) {
    *found = false;
    TP_TRY(table->decoder.next_zone ? table->decoder.next_zone(context, table, found) : TP_OK);
  } else if (*found) {
    tp_slice line;
    TP_TRY(next_row_line(context, table, &line));
    *found = line.begin != NULL;
    table->zone.start = table->text.last;
    tp_table_enter(table, table->zone);
  }
  return TP_OK;
}

static double flag_word(tp_slice word) {
  if (tp_slice_among(word, "false true") >= 0) {
    return tp_slice_is(word, "true");
  }
  if (tp_slice_among(word, "valid ok good") >= 0) {
    return TP_FLAG_WORD_VALID;
  }
  const bool replaced = tp_slice_among(word, "substituted replaced interpolated") >= 0;
  return replaced ? TP_FLAG_WORD_REPLACED : TP_FLAG_WORD_INVALID;
}

/* FNV-1a, cut to the whole numbers that a double holds. */
static double hash_of_name(tp_slice name) {
  uint64_t hash = 0xCBF29CE484222325U;
  for (const char *at = name.begin; at < name.end; at++) {
    hash = (hash ^ (unsigned char)*at) * 0x100000001B3U;
  }
  return (double)((hash ^ hash >> 52) & (((uint64_t)1 << 52) - 1));
}

/* Everything but a bare number with the file's decimal mark. */
static tp_status decode_cell(tp_context *context, tp_table *table, int column, tp_slice cell,
                             double *value) {
  const int field = table->field_of[column];
  int mark;
  const bool number = tp_slice_number(cell, value, &mark);
  if (number && (mark == TP_NO_MARK || table->mark == TP_NO_MARK || mark == table->mark)) {
    table->mark = mark == TP_NO_MARK ? table->mark : mark;
  } else if (tp_slice_missing(cell) || field >= TP_FIELD_COUNT) {
    *value = NAN;
  } else if (!number && (field == TP_FIELD_FLAG || field == TP_FIELD_MASK) &&
             tp_is_letter(*cell.begin)) {
    *value = flag_word(cell);
  } else if (field == TP_FIELD_ID && table->named_tracks) {
    *value = hash_of_name(cell);
  } else {
    char shown[48];
    tp_slice_copy(cell, shown, sizeof shown);
    const char *name = table->labels[column].text;
    return TP_LINE_FAIL(context, &table->text, "\"%s\" in column %d%s%s%s %s", shown, column + 1,
                        *name ? " (" : "", name, *name ? ")" : "",
                        number ? "is ambiguous, as the file has both points and commas in its "
                                 "numbers. Use one decimal mark and no thousands separator."
                               : "is not a number. Correct the cell or leave it empty.");
  }
  return TP_OK;
}

static tp_status wrong_width(tp_context *context, const tp_table *table, tp_slice line) {
  const tp_row_shape shape = tp_shape_with(line, table->delimiter);
  const bool fewer = shape.cells < table->column_count;
  const char *remedy = "Correct the row or the column names.";
  if (fewer && table->text.next.offset >= table->text.size) {
    remedy = "The file is truncated: export or copy it again.";
  } else if (!fewer && table->delimiter == ',') {
    remedy = "If the numbers have decimal commas, separate the columns by semicolons.";
  }
  return TP_LINE_FAIL(context, &table->text,
                      "the row has %d values but the table has %d columns. %s",
                      fewer ? shape.cells : shape.used, table->column_count, remedy);
}

/* The hot path: a bare number followed by the delimiter or the end. Returns false, with `rest`
 * unchanged, for anything else. */
static inline bool take_bare_number(tp_slice *rest, char delimiter, int mark, double *value) {
  const char *at = rest->begin;
  while (*at == ' ') {
    at++;
  }
  at = tp_parse_number(at, mark, true, value);
  if (at == rest->end) {
    rest->begin = NULL;
    return true;
  }
  if (!at || at > rest->end || !(*at == delimiter || (delimiter == ' ' && *at == '\t'))) {
    return false;
  }
  at++;
  if (delimiter == ' ') {
    while (tp_is_blank(*at)) {
      at++;
    }
    at = at >= rest->end ? NULL : at;
  }
  rest->begin = at;
  return true;
}

/* By value, so that the hot path can keep its place in registers. */
static tp_slice after_cell(tp_slice rest, char delimiter) {
  tp_take_cell(&rest, delimiter);
  return rest;
}

static tp_status decode_row(tp_context *context, tp_table *table, tp_slice line, int columns,
                            double *row) {
  tp_slice rest = line;
  const char delimiter = table->delimiter;
  const int mark = table->mark == delimiter ? TP_NO_MARK : table->mark;
  /* Faults of the whole file show in the first row, and truncation in the last. */
  if (table->rows_read == 1 || table->text.next.offset >= table->text.size) {
    columns = table->column_count;
  }
  for (int c = 0; c < columns; c++) {
    if (!rest.begin) {
      return wrong_width(context, table, line);
    }
    const int field = table->field_of[c];
    if (field < 0) {
      rest = after_cell(rest, delimiter);
      continue;
    }
    double value = 0;
    if (take_bare_number(&rest, delimiter, mark, &value)) {
      row[field] = value * table->scale_of[c];
    } else {
      tp_slice cell_on = rest;
      TP_TRY(decode_cell(context, table, c, tp_take_cell(&cell_on, delimiter), &row[field]));
      row[field] *= table->scale_of[c];
      rest = cell_on;
    }
  }
  if (columns < table->column_count) {
    return TP_OK;
  }
  if (rest.begin && !tp_is_empty_row(rest)) {
    return wrong_width(context, table, line);
  }
  if (!table->text.terminated && last_digits(table, line) < table->last_digits) {
    tp_warn(context,
            "%s, line %lld: the last value is shorter than those above it and has no line end. "
            "Check that the file is not truncated.",
            table->text.path, (long long)table->text.last.line);
  }
  return TP_OK;
}

static inline void derive_fields(const tp_table *table, double *row) {
  for (int d = 0; d < table->derived_count; d++) {
    row[table->derived[d].field] = row[table->derived[d].source] * table->derived[d].scale;
  }
}

tp_status tp_table_row(tp_context *context, tp_table *table, int columns, double *row,
                       bool *found) {
  if (table->zone.decoded) {
    TP_TRY(tp_decoded_row(context, table, columns, row, found));
    derive_fields(table, row);
    return TP_OK;
  }
  tp_slice line;
  TP_TRY(next_row_line(context, table, &line));
  *found = line.begin != NULL;
  if (*found) {
    table->rows_read++;
    table->line = line;
    TP_TRY(decode_row(context, table, line, columns, row));
    derive_fields(table, row);
    return TP_OK;
  }
  const tp_zone *zone = &table->zone;
  const int64_t rows = table->rows_read;
  if (zone->rows >= 0 && rows != zone->rows && (rows == 0 || rows != zone->other_rows)) {
    return TP_LINE_FAIL(context, &table->text, "%lld rows are declared but %lld were found. %s",
                        (long long)zone->rows, (long long)rows,
                        rows < zone->rows ? "The file is truncated: export or copy it again."
                                          : "Correct the count, and keep each row on one line.");
  }
  return TP_OK;
}

/* The start of a cell in a row of bare numbers; NULL if the row is anything else. */
static inline const char *find_cell(tp_slice line, char delimiter, int column) {
  const char *at = line.begin;
  for (int c = 0;; c++) {
    while (*at == ' ' || (*at == '\t' && delimiter == ' ')) {
      at++;
    }
    if (c == column) {
      return at;
    }
    const char *cell = at;
    while (*at != delimiter && *at > '*' && at < line.end) {
      at++;
    }
    const bool separated = *at == delimiter || (*at == '\t' && delimiter == ' ');
    if (at >= line.end || !separated || !(tp_is_digit(*cell) || *cell == '-')) {
      return NULL;
    }
    at++;
  }
}

tp_status tp_table_skip_alike(tp_context *context, tp_table *table, int column, int64_t *count) {
  enum { MOST_ROWS = 1 << 18 }; /* so that the caller can report progress */
  tp_text *text = &table->text;
  tp_slice line = table->line;
  const char *cell = find_cell(line, table->delimiter, column);
  if (!cell || !(tp_is_digit(*cell) || *cell == '-')) {
    return TP_OK;
  }
  /* With what follows it, so that a longer number does not pass for the same. */
  char key[32];
  tp_slice rest = {cell, line.end};
  const size_t length = (size_t)(tp_take_cell(&rest, table->delimiter).end - cell) + 1;
  if (length > sizeof key || (rest.begin && !strchr(TP_DELIMITERS, cell[length - 1]))) {
    return TP_OK;
  }
  memcpy(key, cell, length);
  for (int rows = 0; rows < MOST_ROWS; rows++) {
    TP_TRY(tp_text_line(context, text, &line));
    if (!line.begin) {
      break;
    }
    /* The last row is left for a full check. */
    cell = text->next.offset < text->size ? find_cell(line, table->delimiter, column) : NULL;
    if (!cell || line.end - cell + 1 < (ptrdiff_t)length || memcmp(cell, key, length) != 0) {
      tp_text_unread(text);
      break;
    }
    table->rows_read++;
    ++*count;
  }
  return TP_OK;
}

static void add_to_survey(tp_column_survey *survey, int64_t row, double value) {
  survey->whole &= value == floor(value);
  survey->lowest = fmin(survey->lowest, value);
  survey->highest = fmax(survey->highest, value);
  survey->first = row == 0 ? value : survey->first;
  survey->second = row == 1 ? value : survey->second;
}

static tp_status survey_decoded(tp_context *context, tp_table *table, int64_t rows,
                                tp_column_survey *survey) {
  TP_TRY(tp_load_zone(context, table));
  for (int c = 0; c < table->column_count; c++) {
    const double *values = table->values + c * table->zone.rows;
    for (int64_t r = 0; r < rows && r < table->zone.rows; r++) {
      if (!isnan(values[r])) {
        add_to_survey(&survey[c], r, values[r]);
      }
    }
  }
  return TP_OK;
}

static tp_status survey_lines(tp_context *context, tp_table *table, int64_t rows,
                              tp_column_survey *survey) {
  for (; table->rows_read < rows; table->rows_read++) {
    tp_slice line;
    TP_TRY(next_row_line(context, table, &line));
    if (!line.begin) {
      break;
    }
    for (int c = 0; c < table->column_count && line.begin; c++) {
      const tp_slice cell = tp_take_cell(&line, table->delimiter);
      double value = NAN;
      if (tp_slice_number(cell, &value, NULL)) {
        add_to_survey(&survey[c], table->rows_read, value);
      } else {
        survey[c].has_words |= !tp_slice_missing(cell);
      }
    }
  }
  return TP_OK;
}

tp_status tp_table_survey(tp_context *context, tp_table *table, int64_t rows,
                          tp_column_survey **survey) {
  *survey = TP_NEW(&table->text.arena, tp_column_survey, (size_t)table->column_count);
  if (!*survey) {
    return TP_OUT_OF_MEMORY(context);
  }
  for (int c = 0; c < table->column_count; c++) {
    (*survey)[c] = (tp_column_survey){true, false, INFINITY, -INFINITY, NAN, NAN};
  }
  TP_TRY(table->zone.decoded ? survey_decoded(context, table, rows, *survey)
                             : survey_lines(context, table, rows, *survey));
  tp_table_enter(table, table->zone);
  return TP_OK;
}
