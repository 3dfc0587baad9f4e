/* The values of Tecplot zones that are not one row per line: in blocks, wrapped, or shared. */
#include <math.h>
#include <string.h>

#include "io/number.h"
#include "io/tecplot.h"

/* The zones met so far, which later ones may borrow from. */
typedef struct {
  tp_tecplot_zone *zones;
  size_t count, capacity;
} zone_list;

/* The values of a zone one by one, regardless of lines. */
typedef struct {
  tp_slice rest; /* of the line */
  bool decimal_comma;
  double value, repeats; /* what is left of "12*0.5" */
} value_stream;

static bool separates(const value_stream *s, char c) {
  return tp_is_blank(c) || c == ';' || (c == ',' && !s->decimal_comma);
}

/* The next token of the line, which is empty at its end. */
static tp_slice take_token(value_stream *s) {
  while (s->rest.begin < s->rest.end && separates(s, *s->rest.begin)) {
    s->rest.begin++;
  }
  const char *begin = s->rest.begin;
  while (s->rest.begin < s->rest.end && !separates(s, *s->rest.begin)) {
    s->rest.begin++;
  }
  return (tp_slice){begin, s->rest.begin};
}

/* `rest.begin` is NULL at the end of the zone. */
static tp_status take_line(tp_context *context, tp_table *table, value_stream *s) {
  tp_slice *line = &s->rest;
  do {
    TP_TRY(tp_text_line(context, &table->text, line));
  } while (line->begin && (tp_is_empty_row(*line) || tp_is_comment(*line)));
  if (line->begin && !tp_is_digit(*line->begin) && tp_tecplot_ends_zone(*line)) {
    tp_text_unread(&table->text);
    *line = (tp_slice){NULL, NULL};
  } else if (line->begin) {
    const size_t length = (size_t)(line->end - line->begin);
    s->decimal_comma = memchr(line->begin, ',', length) && !memchr(line->begin, '.', length) &&
                       tp_shape_of(*line).delimiter != ',';
  }
  return TP_OK;
}

static tp_status parse_token(tp_context *context, const tp_table *table, value_stream *s,
                             tp_slice token) {
  tp_slice number = token;
  s->repeats = 1;
  const char *star = memchr(token.begin, '*', (size_t)(token.end - token.begin));
  bool counted = true;
  if (star) {
    counted = tp_slice_number((tp_slice){token.begin, star}, &s->repeats, NULL) &&
              s->repeats >= 1 && s->repeats <= TP_MOST_VALUES && s->repeats == floor(s->repeats);
    number.begin = star + 1;
  }
  if (counted && tp_slice_number(number, &s->value, NULL)) {
    return TP_OK;
  }
  s->value = NAN;
  if (counted && !tp_slice_empty(number) && tp_slice_missing(number)) {
    return TP_OK;
  }
  char shown[48];
  tp_slice_copy(token, shown, sizeof shown);
  return TP_LINE_FAIL(context, &table->text, "\"%s\" is not a number. Correct the value.", shown);
}

/* Leaves the next value in `s`, with no repeats at the end of the zone. */
static tp_status advance(tp_context *context, tp_table *table, value_stream *s) {
  while (s->repeats == 0) {
    const tp_slice token = s->rest.begin ? take_token(s) : s->rest;
    if (!tp_slice_empty(token)) {
      return parse_token(context, table, s, token);
    }
    TP_TRY(take_line(context, table, s));
    if (!s->rest.begin) {
      break;
    }
  }
  return TP_OK;
}

static int32_t source_of(const tp_tecplot_zone *zone, int column) {
  return zone->sources ? zone->sources[column] : zone->rows.ordinal;
}

/* How many values of a variable stand in the zone itself. */
static int64_t stored_count(const tp_tecplot_zone *zone, int column) {
  if (source_of(zone, column) != TP_TECPLOT_IN_CELLS) {
    return source_of(zone, column) == zone->rows.ordinal ? zone->rows.rows : 0;
  }
  const double *sizes = zone->sizes;
  const double cells = fmax(sizes[0] - 1, 1) * fmax(sizes[1] - 1, 1) * fmax(sizes[2] - 1, 1);
  return zone->rows.rows > 0 ? (int64_t)cells : 0;
}

static tp_status wrong_count(tp_context *context, const tp_table *table,
                             const tp_tecplot_zone *zone, bool fewer) {
  return TP_LINE_FAIL(
      context, &table->text, "the zone has %s values than %lld points of %d variables take. %s",
      fewer ? "fewer" : "more", (long long)zone->rows.rows, table->column_count,
      fewer ? "The file is truncated or a value is missing: export or copy it again."
            : "Correct its size or the variables.");
}

/* Reads the values that stand in `zone` and keeps those that `wanted` takes from it. */
static tp_status read_values(tp_context *context, tp_table *table, const tp_tecplot_zone *zone,
                             const tp_tecplot_zone *wanted, double *values) {
  const int64_t rows = zone->rows.rows;
  const bool by_point = zone->packing != TP_PACKING_BLOCK;
  value_stream s = {0};
  tp_text_seek(&table->text, zone->rows.start);
  for (int64_t point = 0; point < (by_point ? rows : 1); point++) {
    for (int c = 0; c < table->column_count; c++) {
      const int64_t stored = stored_count(zone, c), count = by_point ? stored > 0 : stored;
      const bool kept = source_of(wanted, c) == zone->rows.ordinal;
      for (int64_t i = 0; i < count; i++, s.repeats--) {
        TP_TRY(advance(context, table, &s));
        if (s.repeats == 0) {
          return wrong_count(context, table, zone, true);
        }
        if (kept) {
          values[c * rows + point + i] = s.value;
        }
      }
    }
  }
  TP_TRY(advance(context, table, &s));
  return s.repeats > 0 ? wrong_count(context, table, zone, false) : TP_OK;
}

/* Whether the first line is a whole row, and if not, whether the first row ends with a line. */
static tp_status inspect_first_row(tp_context *context, tp_table *table, bool *whole,
                                   bool *aligned) {
  const tp_place start = table->text.next;
  value_stream s = {0};
  TP_TRY(take_line(context, table, &s));
  *whole = *aligned = !s.rest.begin;
  if (s.rest.begin) {
    const tp_row_shape shape = tp_shape_of(s.rest);
    const bool repeats = memchr(s.rest.begin, '*', (size_t)(s.rest.end - s.rest.begin));
    const bool several = shape.words == 0 && shape.used > table->column_count;
    *whole = !repeats && !several && shape.cells >= table->column_count;
  }
  for (int count = 0; s.rest.begin && count < table->column_count;) {
    while (!tp_slice_empty(take_token(&s))) {
      count++;
    }
    *aligned = count == table->column_count;
    TP_TRY(take_line(context, table, &s));
  }
  tp_text_seek(&table->text, start);
  return TP_OK;
}

/* Follows a variable that the lender has borrowed itself, and checks that the sizes agree. */
static tp_status trace_sources(tp_context *context, tp_table *table, tp_tecplot_zone *zone) {
  const zone_list *list = table->decoder.state;
  for (int c = 0; zone->sources && c < table->column_count; c++) {
    int32_t *source = &zone->sources[c];
    if (*source == TP_TECPLOT_IN_CELLS && zone->packing == TP_PACKING_POINT) {
      return TP_LINE_FAIL(context, &table->text,
                          "cell-centred variables need BLOCK packing. Export the file again.");
    }
    zone->packing = *source == TP_TECPLOT_IN_CELLS ? TP_PACKING_BLOCK : zone->packing;
    if (*source < 0 || *source == zone->rows.ordinal) {
      continue;
    }
    const tp_tecplot_zone *lender = &list->zones[*source];
    if (lender->rows.rows != table->zone.rows) {
      return TP_LINE_FAIL(context, &table->text,
                          "the zone shares a variable with zone %d, which has another size. Export "
                          "the file without shared variables.",
                          *source + 1);
    }
    *source = source_of(lender, c);
    *source = *source == TP_TECPLOT_IN_CELLS ? TP_TECPLOT_SHARED_CELLS : *source;
  }
  return TP_OK;
}

static tp_status size_zone(tp_context *context, tp_table *table, tp_tecplot_zone *zone) {
  const bool plain = zone->packing != TP_PACKING_BLOCK && !zone->sources;
  if (!zone->sized) {
    return plain ? TP_OK
                 : TP_LINE_FAIL(context, &table->text,
                                "the zone does not give its size. Add I, J and K to its header.");
  }
  bool whole, aligned;
  TP_TRY(inspect_first_row(context, table, &whole, &aligned));
  const double *sizes = zone->sizes;
  const bool countable = sizes[0] >= 0 && sizes[1] >= 0 && sizes[2] >= 0 &&
                         sizes[0] == floor(sizes[0]) && sizes[1] == floor(sizes[1]) &&
                         sizes[2] == floor(sizes[2]);
  if ((plain && whole) || !countable) {
    return tp_table_declare_rows(context, table, sizes, 3);
  }
  /* Tecplot's default has been either, but a point starts on a new line. */
  if (zone->packing == TP_PACKING_UNSTATED && plain && !aligned) {
    zone->packing = TP_PACKING_BLOCK;
  }
  TP_TRY(tp_table_declare_decoded(context, table, sizes[0] * sizes[1] * sizes[2]));
  return trace_sources(context, table, zone);
}

static tp_status add_zone(tp_context *context, tp_table *table, bool *found) {
  zone_list *list = table->decoder.state;
  tp_tecplot_zone zone = {.rows.ordinal = (int32_t)list->count};
  TP_TRY(tp_read_tecplot_header(context, table, &zone, found));
  if (!*found) {
    return TP_OK;
  }
  TP_TRY(size_zone(context, table, &zone));
  zone.rows = table->zone;
  list->zones = tp_arena_reserve(&table->text.arena, list->zones, &list->capacity, list->count + 1,
                                 sizeof zone);
  if (table->text.arena.failed || list->count == INT32_MAX) {
    return TP_OUT_OF_MEMORY(context);
  }
  list->zones[list->count++] = zone;
  return TP_OK;
}

static tp_status skip_values(tp_context *context, tp_table *table, tp_place start) {
  value_stream s = {0};
  tp_text_seek(&table->text, start);
  do {
    TP_TRY(take_line(context, table, &s));
  } while (s.rest.begin);
  return TP_OK;
}

static tp_status next_zone(tp_context *context, tp_table *table, bool *found) {
  const zone_list *list = table->decoder.state;
  const size_t next = (size_t)table->zone.ordinal + 1;
  if (next < list->count) {
    *found = true;
    tp_table_enter(table, list->zones[next].rows);
    return TP_OK;
  }
  TP_TRY(table->zone.decoded ? skip_values(context, table, table->zone.start) : TP_OK);
  const tp_zone last = table->zone;
  TP_TRY(add_zone(context, table, found));
  table->zone = *found ? table->zone : last;
  return TP_OK;
}

/* In a file that was opened again, the zones before the wanted one are not yet known. */
static tp_status catch_up(tp_context *context, tp_table *table) {
  const zone_list *list = table->decoder.state;
  const tp_zone wanted = table->zone;
  bool found = true;
  while (found && list->count <= (size_t)wanted.ordinal) {
    TP_TRY(skip_values(context, table, list->zones[list->count - 1].rows.start));
    TP_TRY(add_zone(context, table, &found));
  }
  table->zone = wanted;
  return found && list->zones[wanted.ordinal].rows.rows == wanted.rows
             ? TP_OK
             : TP_FILE_FAIL(context, table->text.path, "the file has changed. Reload it.");
}

static tp_status load(tp_context *context, tp_table *table, double *values) {
  TP_TRY(catch_up(context, table));
  const zone_list *list = table->decoder.state;
  const tp_tecplot_zone *zone = &list->zones[table->zone.ordinal];
  const int64_t rows = zone->rows.rows;
  TP_TRY(read_values(context, table, zone, zone, values));
  for (int c = 0; c < table->column_count; c++) {
    const int32_t source = source_of(zone, c);
    table->in_cells[c] = source < TP_TECPLOT_PASSIVE;
    for (int64_t r = 0; r < rows && source < 0; r++) {
      values[c * rows + r] = source == TP_TECPLOT_PASSIVE ? 0 : NAN;
    }
    bool done = source < 0 || source == zone->rows.ordinal;
    for (int earlier = 0; earlier < c && !done; earlier++) {
      done = source_of(zone, earlier) == source;
    }
    TP_TRY(done ? TP_OK : read_values(context, table, &list->zones[source], zone, values));
  }
  return TP_OK;
}

tp_status tp_tecplot_own_sources(tp_context *context, tp_table *table, tp_tecplot_zone *zone) {
  zone->sources = TP_NEW(&table->text.arena, int32_t, (size_t)table->column_count);
  for (int c = 0; zone->sources && c < table->column_count; c++) {
    zone->sources[c] = zone->rows.ordinal;
  }
  return zone->sources ? TP_OK : TP_OUT_OF_MEMORY(context);
}

tp_status tp_tecplot_open(tp_context *context, tp_table *table) {
  table->syntax = TP_SYNTAX_TECPLOT;
  table->named = true;
  table->decoder = (tp_decoder){TP_NEW(&table->text.arena, zone_list, 1), next_zone, load, NULL};
  bool found;
  return table->decoder.state ? add_zone(context, table, &found) : TP_OUT_OF_MEMORY(context);
}
