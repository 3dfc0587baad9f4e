/* The records of Tecplot ASCII files, which may share lines or span them. */
#include <math.h>
#include <string.h>

#include "io/number.h"
#include "io/tecplot.h"

typedef struct {
  bool in_variables, in_zone, in_auxiliary;
  bool in_annotation, in_geometry; /* whose lines are skipped, in a geometry the numbers too */
  bool repeated;                   /* the file's variables are already known */
  int variables;
  size_t capacity;
  tp_tecplot_zone *zone;
} records;

static bool starts_record(tp_slice line, const char *word) {
  return tp_slice_starts(line, word) && !tp_is_letter(line.begin[strlen(word)]);
}

static bool starts_assignment(tp_slice text) {
  return text.begin && tp_slice_starts(tp_slice_trim(text), "=");
}

bool tp_tecplot_declares(tp_slice line) {
  return (starts_record(line, "variables") || starts_record(line, "title")) &&
         starts_assignment(tp_slice_after(line, "variables"));
}

static bool starts_data_set(tp_slice line) {
  return starts_record(line, "zone") || starts_record(line, "title") ||
         starts_record(line, "variables");
}

static bool starts_annotation(tp_slice line) {
  return starts_record(line, "text") || starts_record(line, "geometry") ||
         starts_record(line, "customlabels");
}

bool tp_tecplot_ends_zone(tp_slice line) {
  line = tp_slice_trim(line);
  return starts_data_set(line) || starts_annotation(line) ||
         starts_record(line, "datasetauxdata") || starts_record(line, "varauxdata") ||
         starts_record(line, "auxdata");
}

static bool separates(char c) {
  return tp_is_blank(c) || c == ',' || c == ';';
}

/* A word, a quoted string or a list in brackets; `begin` is NULL at the end of the line. */
static tp_slice take_token(tp_slice *rest, bool *quoted) {
  const char *at = rest->begin;
  while (at < rest->end && (separates(*at) || *at == '=')) {
    at++;
  }
  if (at == rest->end) {
    return (tp_slice){NULL, NULL};
  }
  *quoted = *at == '"' || *at == '\'';
  if (*quoted) {
    const char *close = memchr(at + 1, *at, (size_t)(rest->end - at - 1));
    rest->begin = close ? close + 1 : rest->end;
    return (tp_slice){at + 1, close ? close : rest->end};
  }
  tp_slice token = {at, at};
  for (int depth = 0; at < rest->end; token.end = ++at) {
    depth += (*at == '(' || *at == '[') - (*at == ')' || *at == ']');
    const bool unit_follows = *at == ' ' && (at[1] == '[' || at[1] == '(');
    if (depth <= 0 && !unit_follows && (separates(*at) || *at == '=')) {
      break;
    }
  }
  rest->begin = at;
  return token;
}

static tp_status add_variable(tp_context *context, tp_table *table, records *r, tp_slice name) {
  const tp_label label = tp_label_parse(name);
  const int column = r->variables++;
  if (r->repeated) {
    if (column >= table->column_count || strcmp(table->labels[column].text, label.text) != 0) {
      return TP_LINE_FAIL(context, &table->text,
                          "the variables differ from those at the top. Split the file here.");
    }
    return TP_OK;
  }
  if (column == TP_MOST_COLUMNS) {
    return tp_table_set_column_count(context, table, column + 1);
  }
  table->labels = tp_arena_reserve(&table->text.arena, table->labels, &r->capacity,
                                   (size_t)column + 1, sizeof(tp_label));
  if (table->text.arena.failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  table->labels[column] = label;
  table->column_count = column + 1;
  return TP_OK;
}

static double trailing_number(tp_slice title) {
  title = tp_slice_trim(title);
  tp_slice digits = {title.end, title.end};
  while (digits.begin > title.begin && tp_is_digit(digits.begin[-1])) {
    digits.begin--;
  }
  double number;
  const bool fraction = digits.begin > title.begin && strchr(".,", digits.begin[-1]);
  return !fraction && tp_slice_number(digits, &number, NULL) && number < 1e15 ? number : NAN;
}

/* A comma also separates assignments, so "0,5" arrives as the value "0" with ",5" still to come. */
static double number_of(tp_slice value, tp_slice *rest) {
  if (value.end == rest->begin && rest->end - rest->begin > 1 && *rest->begin == ',' &&
      tp_is_digit(rest->begin[1])) {
    bool quoted;
    value.end = take_token(rest, &quoted).end;
  }
  double number;
  return tp_slice_number(value, &number, NULL) ? number : NAN;
}

/* The whole number at the start of `text`, or 0; `text` keeps what follows. */
static int32_t take_index(tp_slice *text) {
  *text = tp_slice_trim(*text);
  int32_t index = 0;
  for (; text->begin < text->end && tp_is_digit(*text->begin); text->begin++) {
    index = index < INT32_MAX / 10 ? 10 * index + (*text->begin - '0') : index;
  }
  *text = tp_slice_trim(*text);
  return index;
}

static bool take_sign(tp_slice *text, char sign) {
  const bool found = text->begin < text->end && *text->begin == sign;
  text->begin += found;
  *text = tp_slice_trim(*text);
  return found;
}

/* Marks the variables of a list such as "1,3-5". */
static bool take_variables(tp_slice *text, int count, bool *listed) {
  do {
    const int32_t first = take_index(text), last = take_sign(text, '-') ? take_index(text) : first;
    if (first < 1 || last < first || last > count) {
      return false;
    }
    memset(listed + first - 1, true, (size_t)last - (size_t)first + 1);
  } while (take_sign(text, ','));
  return true;
}

/* What follows a list of variables: "=2" for the zone that has them, or "=CELLCENTERED". */
static bool take_source(tp_slice key, tp_slice *text, int32_t ordinal, int32_t *source) {
  const bool assigned = take_sign(text, '=');
  if (tp_slice_is(key, "passivevarlist")) {
    *source = TP_TECPLOT_PASSIVE;
    return true;
  }
  if (tp_slice_is(key, "varlocation")) {
    tp_slice word = {text->begin, text->begin};
    while (word.end < text->end && tp_is_letter(*word.end)) {
      word.end++;
    }
    text->begin = word.end;
    *source = tp_slice_is(word, "cellcentered") ? TP_TECPLOT_IN_CELLS : ordinal;
    return tp_slice_among(word, "nodal cellcentered") >= 0;
  }
  *source = assigned ? take_index(text) - 1 : ordinal - 1;
  return *source >= 0 && *source < ordinal;
}

/* Reads "([1,2]=1, [3-5])", "[3]", or the older "(1,2)". */
static tp_status assign_sources(tp_context *context, tp_table *table, records *r, tp_slice key,
                                tp_slice value) {
  const int count = table->column_count;
  const int32_t ordinal = r->zone->rows.ordinal;
  if (!r->zone->sources) {
    TP_TRY(tp_tecplot_own_sources(context, table, r->zone));
  }
  int32_t *sources = r->zone->sources;
  take_sign(&value, '(');
  if (tp_slice_starts(value, "nodal") && !tp_slice_after(value, "cell").begin) {
    return TP_OK;
  }
  for (bool more = true; more;) {
    bool listed[TP_MOST_COLUMNS] = {false};
    int32_t source;
    const bool bracketed = take_sign(&value, '[');
    if (!take_variables(&value, count, listed) || (bracketed && !take_sign(&value, ']')) ||
        !take_source(key, &value, ordinal, &source)) {
      return TP_LINE_FAIL(context, &table->text,
                          "a list of variables is malformed, or names a variable or a zone that "
                          "does not come before it. Export the file without shared variables.");
    }
    /* Where a variable lies matters only if it is stored here. */
    const bool location = source == ordinal || source == TP_TECPLOT_IN_CELLS;
    for (int c = 0; c < count; c++) {
      sources[c] = listed[c] && (!location || sources[c] == ordinal) ? source : sources[c];
    }
    value = tp_slice_trim(value);
    take_sign(&value, ',');
    more = tp_slice_starts(value, "[");
  }
  return TP_OK;
}

static tp_status assign_packing(tp_context *context, tp_table *table, records *r, tp_slice value) {
  const int choice = tp_slice_among(value, "point block ordered");
  if (choice < 0) {
    return TP_LINE_FAIL(context, &table->text,
                        "only ordered zones are read, not finite elements. Export the data on a "
                        "grid, or as a table with one point per row.");
  }
  if (choice < 2) {
    r->zone->packing = choice == 0 ? TP_PACKING_POINT : TP_PACKING_BLOCK;
  }
  return TP_OK;
}

static tp_status assign(tp_context *context, tp_table *table, records *r, tp_slice key,
                        tp_slice *rest) {
  bool quoted;
  const tp_slice value = take_token(rest, &quoted);
  const bool auxiliary = r->in_auxiliary;
  r->in_variables = r->in_auxiliary = false;
  if (!value.begin) {
    return TP_OK;
  }
  const int axis = tp_slice_among(key, "i j k");
  if (auxiliary) {
    if (tp_slice_is(key, "microsecondsperdeltat")) {
      const double seconds = 1e-6 * number_of(value, rest);
      table->pulse_separation = seconds > 0 && isfinite(seconds) ? seconds : 0;
    }
  } else if (tp_slice_is(key, "title")) {
    tp_slice_copy(value, table->title, sizeof table->title);
  } else if (tp_slice_is(key, "t")) {
    table->zone.number = trailing_number(value);
    if (!r->repeated) {
      tp_slice_copy(value, table->zone_title, sizeof table->zone_title);
    }
  } else if (tp_slice_is(key, "solutiontime")) {
    table->zone.time = number_of(value, rest);
  } else if (axis >= 0) {
    r->zone->sizes[axis] = number_of(value, rest);
    r->zone->sized = true;
  } else if (tp_slice_among(key, "f datapacking zonetype") >= 0) {
    return assign_packing(context, table, r, value);
  } else if (r->in_zone && tp_slice_among(key, "varsharelist d passivevarlist varlocation") >= 0) {
    return assign_sources(context, table, r, key, value);
  }
  return TP_OK;
}

static tp_status read_records(tp_context *context, tp_table *table, records *r, tp_slice line) {
  bool quoted;
  for (tp_slice token; (token = take_token(&line, &quoted)).begin;) {
    if (!quoted && tp_slice_is(token, "zone")) {
      r->in_zone = true;
      r->in_variables = false;
    } else if (!quoted && tp_slice_among(token, "datasetauxdata auxdata varauxdata") >= 0) {
      r->in_auxiliary = true;
      r->in_variables = false;
    } else if (!quoted && tp_slice_is(token, "variables") && r->variables == 0 && !r->in_zone) {
      r->in_variables = true;
    } else if (!quoted && !r->in_auxiliary && starts_annotation(token) &&
               !starts_assignment(line) && !r->in_variables) {
      break;
    } else if (!quoted && starts_assignment(line)) {
      TP_TRY(assign(context, table, r, token, &line));
    } else if (r->in_variables) {
      TP_TRY(add_variable(context, table, r, token));
    }
  }
  return TP_OK;
}

static bool starts_with_value(tp_slice line) {
  const tp_slice cell = tp_take_cell(&line, tp_shape_of(line).delimiter);
  return !tp_slice_empty(cell) &&
         (tp_is_digit(*cell.begin) || strchr("+-.", *cell.begin) || tp_slice_missing(cell));
}

/* Whether the line belongs to a record that only decorates a plot. A variable may be named "text".
 */
static bool skips(records *r, tp_slice line) {
  line = tp_slice_trim(line);
  if (tp_tecplot_ends_zone(line)) {
    const bool named =
        r->in_variables && !tp_slice_after(line, "=").begin && !starts_record(line, "customlabels");
    r->in_annotation = starts_annotation(line) && !named;
    r->in_geometry = r->in_annotation && starts_record(line, "geometry");
    r->in_variables &= !r->in_annotation;
  }
  return r->in_annotation && (r->in_geometry || !starts_with_value(line));
}

tp_status tp_read_tecplot_header(tp_context *context, tp_table *table, tp_tecplot_zone *zone,
                                 bool *found) {
  const int32_t ordinal = zone->rows.ordinal;
  records r = {.repeated = ordinal > 0, .zone = zone};
  *zone = (tp_tecplot_zone){.rows.ordinal = ordinal, .sizes = {1, 1, 1}};
  table->zone = tp_zone_unknown();
  tp_slice line;
  for (;;) {
    TP_TRY(tp_text_line(context, &table->text, &line));
    if (!line.begin) {
      break;
    }
    if (tp_is_comment(line) || tp_is_empty_row(line) || skips(&r, line)) {
      continue;
    }
    if (starts_with_value(line) || (r.in_zone && starts_data_set(tp_slice_trim(line)))) {
      tp_text_unread(&table->text);
      break;
    }
    TP_TRY(read_records(context, table, &r, line));
  }
  if (table->column_count == 0) {
    return TP_LINE_FAIL(context, &table->text, "VARIABLES names no column. Export the file again.");
  }
  if (r.repeated && line.begin && !r.in_zone && r.variables == 0) {
    return TP_LINE_FAIL(context, &table->text,
                        "numbers follow a record that is no zone. Move the record below the rows.");
  }
  *found = line.begin || r.in_zone || r.variables > 0 || !r.repeated;
  if (*found && !zone->sized && !line.begin) {
    return TP_LINE_FAIL(context, &table->text,
                        "the file ends inside a header. It is truncated: export or copy it again.");
  }
  table->zone.ordinal = ordinal;
  table->zone.start = table->text.next;
  table->zone.gridded = (zone->sizes[0] > 1) + (zone->sizes[1] > 1) + (zone->sizes[2] > 1) > 1;
  return TP_OK;
}
