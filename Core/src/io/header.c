#include "io/header.h"

#include <math.h>
#include <string.h>

#include "io/number.h"
#include "io/tecplot.h"

/* Lines searched for the first row, and rows below which no header is expected any more. */
enum { MOST_HEADER_LINES = 1000, MOST_STRAY_ROWS = 24 };

static const char delimiters[] = TP_DELIMITERS;

/* A line that may name the columns. */
typedef struct {
  tp_place place;
  char delimiter; /* 0: there is no such line */
  int score;      /* higher for more quantities named, then for fewer other words */
  int count;
} candidate;

typedef struct {
  tp_label *labels; /* scratch, [capacity] */
  size_t capacity;
  candidate names; /* the best line that names positions */
  candidate by_delimiter[sizeof delimiters];
  candidate previous; /* the latest line of words, in case there is none */
  tp_place first_row;
  tp_row_shape shape; /* of the first row */
  int rows;
  double count_line; /* a whole number alone on the first line, or NaN */
} search;

static tp_slice without_comment_sign(tp_slice line) {
  if (!tp_is_comment(line)) {
    return line;
  }
  while (line.begin < line.end && strchr("#%/ ", *line.begin)) {
    line.begin++;
  }
  return tp_slice_starts(line, "columns:") ? tp_slice_after(line, ":") : line;
}

static bool opens_bracket(tp_slice text) {
  return text.begin && text.begin < text.end && (*text.begin == '[' || *text.begin == '(');
}

/* Between blanks, a name keeps a unit that follows it. If the line ends in a unit and `to_unit`
 * is set, a name runs up to its unit, as in PIVlab's "Vector type [-]". */
static tp_slice take_name(tp_slice *rest, char delimiter, bool to_unit) {
  tp_slice name = tp_take_cell(rest, delimiter);
  if (delimiter != ' ' || !rest->begin || *name.end == '"') {
    return name;
  }
  const bool open = memchr(name.begin, '[', (size_t)(name.end - name.begin)) && name.end[-1] != ']';
  if (open || opens_bracket(*rest) || (to_unit && !tp_slice_empty(name) && name.end[-1] != ']')) {
    do {
      name.end = tp_take_cell(rest, ' ').end;
    } while (rest->begin && name.end[-1] != ']' && (name.end[-1] != ')' || *rest->begin == '['));
  }
  return name;
}

/* Fills `labels` as far as `capacity` allows and returns the count up to the last name. */
static int split_names(tp_slice line, char delimiter, bool to_unit, tp_label *labels,
                       int capacity) {
  int count = 0;
  line = without_comment_sign(line);
  for (int c = 0; line.begin; c++) {
    const tp_slice name = take_name(&line, delimiter, to_unit);
    if (c < capacity) {
      labels[c] = tp_label_parse(name);
    }
    count = tp_slice_empty(name) ? count : c + 1;
  }
  return count;
}

static tp_status consider_names(tp_context *context, tp_table *table, search *s, tp_slice line) {
  for (const char *delimiter = delimiters; *delimiter; delimiter++) {
    const int count = split_names(line, *delimiter, false, NULL, 0);
    if (count < 2) {
      continue;
    }
    const int kept = count < TP_MOST_COLUMNS ? count : TP_MOST_COLUMNS;
    s->labels = tp_arena_reserve(&table->text.arena, s->labels, &s->capacity, (size_t)kept,
                                 sizeof(tp_label));
    if (table->text.arena.failed) {
      return TP_OUT_OF_MEMORY(context);
    }
    split_names(line, *delimiter, false, s->labels, kept);
    const tp_columns columns = tp_columns_by_name(s->labels, kept);
    const int score =
        TP_MOST_COLUMNS * tp_columns_found(&columns, TP_FIELD_X, TP_FIELD_COUNT) - kept;
    if (tp_columns_found(&columns, TP_FIELD_X, 3) >= 2) {
      const candidate found = {table->text.last, *delimiter, score, count};
      candidate *alike = &s->by_delimiter[delimiter - delimiters];
      *alike = score > alike->score ? found : *alike;
      s->names = score > s->names.score ? found : s->names;
    }
  }
  return TP_OK;
}

static bool is_unit_row(tp_slice line, char delimiter) {
  int units = 0, cells = 0;
  for (line = without_comment_sign(line); line.begin;) {
    const tp_unit unit = tp_unit_parse(tp_take_cell(&line, delimiter));
    units += tp_unit_understood(unit);
    cells += tp_unit_understood(unit) || unit.unknown;
  }
  return 2 * units > cells;
}

static bool is_row(const search *s, tp_slice line, tp_row_shape shape) {
  if (shape.numbers == 0 || tp_is_comment(line)) {
    return false;
  }
  if (!s->names.delimiter) {
    return shape.numbers >= 2 && shape.numbers >= shape.words;
  }
  return shape.numbers > shape.words ||
         (shape.cells >= s->names.count && shape.delimiter == s->names.delimiter &&
          !is_unit_row(line, shape.delimiter));
}

/* Returns whether the header is now certain. A row with words may yet be a line of settings. */
static bool take_row(const tp_table *table, search *s, tp_row_shape shape) {
  const bool names_between = s->names.delimiter && s->names.place.offset > s->first_row.offset;
  if (s->rows > 0 && names_between && shape.used == s->shape.used && s->shape.words == 0) {
    s->names.delimiter = 0; /* rows above names are data too, and the names an error among them */
    return true;
  }
  if (s->rows == 0 || names_between) {
    s->first_row = table->text.last;
    s->shape = shape;
    /* Words in a title are no match for names that are separated like the row. */
    const candidate *alike = &s->by_delimiter[strchr(delimiters, shape.delimiter) - delimiters];
    s->names = alike->delimiter && shape.delimiter != ' ' ? *alike : s->names;
  }
  return ++s->rows > MOST_STRAY_ROWS || (s->names.delimiter && shape.words == 0);
}

/* Sorts one line into title, names or rows. Sets `done` once the header is certain. */
static tp_status examine(tp_context *context, tp_table *table, search *s, tp_slice line, bool first,
                         bool *done) {
  const tp_row_shape shape = tp_shape_of(line);
  double number;
  tp_slice rest = line;
  if (first && shape.used == 1 &&
      tp_slice_number(tp_take_cell(&rest, shape.delimiter), &number, NULL) &&
      number == floor(number)) {
    s->count_line = number;
  } else if (is_row(s, line, shape)) {
    *done = take_row(table, s, shape);
  } else {
    if (first) {
      tp_slice_copy(line, table->title, sizeof table->title);
    }
    if (s->rows == 0 && !(s->previous.delimiter && is_unit_row(line, shape.delimiter))) {
      s->previous = (candidate){.place = table->text.last, .delimiter = shape.delimiter};
    }
    TP_TRY(consider_names(context, table, s, line));
  }
  return TP_OK;
}

static bool is_squared_velocity(tp_slice cell) {
  tp_label label;
  tp_label_set_unit(&label, cell);
  return tp_unit_has_length(label.root);
}

/* Takes units from the lines between the names and the first row. */
static tp_status read_unit_rows(tp_context *context, tp_table *table, char delimiter,
                                tp_place first_row) {
  while (table->text.next.offset < first_row.offset) {
    tp_slice line;
    TP_TRY(tp_text_line(context, &table->text, &line));
    line = without_comment_sign(line);
    if (delimiter == ' ' && tp_shape_with(line, ' ').cells != table->column_count) {
      continue;
    }
    for (int c = 0; line.begin && c < table->column_count; c++) {
      const tp_slice cell = tp_take_cell(&line, delimiter);
      const tp_unit unit = tp_unit_parse(cell);
      if (!tp_unit_understood(table->labels[c].unit) &&
          (tp_unit_understood(unit) || opens_bracket(cell) || is_squared_velocity(cell))) {
        tp_label_set_unit(&table->labels[c], cell);
      }
    }
  }
  return TP_OK;
}

static tp_status adopt_names(tp_context *context, tp_table *table, const search *s) {
  const bool known = s->names.delimiter != 0;
  const char delimiter = known ? s->names.delimiter : s->shape.delimiter;
  tp_text_seek(&table->text, known ? s->names.place : s->previous.place);
  tp_slice line;
  TP_TRY(tp_text_line(context, &table->text, &line));
  const bool to_unit = delimiter == ' ' && s->shape.used > 0 &&
                       split_names(line, ' ', true, NULL, 0) == s->shape.used;
  int count = split_names(line, delimiter, to_unit, NULL, 0);
  const tp_row_shape shape = tp_shape_with(without_comment_sign(line), delimiter);
  if (known && delimiter != ' ' && count < s->shape.used && s->shape.used <= shape.cells) {
    count = s->shape.used; /* the last columns have values but no names */
  }
  if (!known && (count < s->shape.used || count > s->shape.cells)) {
    return TP_OK;
  }
  TP_TRY(tp_table_set_column_count(context, table, count));
  split_names(line, delimiter, to_unit, table->labels, count);
  table->named = true;
  table->commented = tp_is_comment(line);
  if (s->shape.delimiter != '\t' || delimiter == '\t') {
    table->delimiter = s->shape.delimiter;
  }
  return read_unit_rows(context, table, delimiter, s->first_row);
}

static tp_status conclude(tp_context *context, tp_table *table, search *s) {
  if (s->names.delimiter && s->first_row.offset <= s->names.place.offset) {
    s->first_row = table->text.next;
    s->shape = (tp_row_shape){0};
  }
  if (s->names.delimiter || (s->previous.delimiter && s->rows > 0)) {
    TP_TRY(adopt_names(context, table, s));
  } else if (s->rows == 0) {
    if (s->previous.delimiter) {
      return TP_FILE_FAIL(context, table->text.path,
                          "no table of numbers was found. Export the data as rows of numbers "
                          "below a line of column names.");
    }
    s->first_row = table->text.next;
  }
  tp_text_seek(&table->text, s->first_row);
  if (table->named) {
    return TP_OK;
  }
  TP_TRY(tp_table_set_column_count(context, table, s->shape.used));
  if (!isnan(s->count_line)) {
    const double rows = fmax(s->count_line, 0); /* OpenPTV writes -1 for an empty frame */
    table->syntax = TP_SYNTAX_COUNTED;
    table->text.last.line = 1;
    return tp_table_declare_rows(context, table, &rows, 1);
  }
  return TP_OK;
}

static tp_status search_header(tp_context *context, tp_table *table, search *s) {
  tp_place start = table->text.next;
  bool done = false;
  for (int lines = 0; !done;) {
    tp_slice line;
    TP_TRY(tp_text_line(context, &table->text, &line));
    if (!line.begin) {
      break;
    }
    const tp_slice trimmed = tp_slice_trim(line);
    if (tp_is_empty_row(line) || tp_slice_starts(trimmed, "```")) {
      continue;
    }
    if (lines == MOST_HEADER_LINES) {
      if (s->rows > 0) {
        break;
      }
      return TP_LINE_FAIL(context, &table->text,
                          "no row of numbers was found in %d lines. Shorten the header.", lines);
    }
    if (s->rows == 0 && tp_slice_starts(trimmed, "title")) {
      start = table->text.last;
    }
    if (s->rows == 0 && tp_tecplot_declares(trimmed)) {
      tp_text_seek(&table->text,
                   tp_slice_starts(tp_slice_of(table->title), "title") ? start : table->text.last);
      return tp_tecplot_open(context, table);
    }
    if (s->rows == 0 && tp_slice_starts(trimmed, "#davis")) {
      tp_text_unread(&table->text);
      return tp_read_davis_header(context, table);
    }
    if (s->rows == 0 && tp_slice_after(trimmed, ">>*header*<<").begin) {
      TP_TRY(tp_read_dantec_preamble(context, table));
    } else {
      TP_TRY(examine(context, table, s, line, lines == 0, &done));
    }
    lines++;
  }
  return conclude(context, table, s);
}

tp_status tp_read_header(tp_context *context, tp_table *table) {
  if (tp_text_is_number_list(&table->text)) {
    table->syntax = TP_SYNTAX_LIST;
    table->delimiter = ',';
    table->text.group = 5;
    return tp_table_set_column_count(context, table, table->text.group);
  }
  search s = {.count_line = NAN};
  const tp_status status = search_header(context, table, &s);
  tp_arena_free(&table->text.arena, s.labels);
  return status;
}
