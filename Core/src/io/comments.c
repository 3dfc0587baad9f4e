/* What the lines above a table say about its writer and its units. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "io/header.h"
#include "io/number.h"

static bool is_name_character(char c) {
  return tp_is_letter(c) || tp_is_digit(c) || c == '_';
}

/* A word of its own, as opposed to a folder that is named after the program. */
static bool mentions(tp_slice line, const char *word) {
  for (tp_slice rest = line; (rest = tp_slice_after(rest, word)).begin;) {
    const char *start = rest.begin - strlen(word);
    if ((start == line.begin || strchr(" \t#\"=:", start[-1])) &&
        (tp_slice_empty(rest) || strchr(" \t,;\"", *rest.begin))) {
      return true;
    }
  }
  return false;
}

static tp_writer writer_in(tp_slice line) {
  return mentions(line, "pivlab")     ? TP_WRITER_PIVLAB
         : mentions(line, "pivview")  ? TP_WRITER_PIVVIEW
         : mentions(line, "tractrac") ? TP_WRITER_TRACTRAC
                                      : TP_WRITER_UNKNOWN;
}

static double factor_after(tp_slice line, const char *words) {
  const tp_slice rest = tp_slice_after(line, words);
  double factor = 0;
  const bool found = rest.begin && !tp_slice_empty(tp_slice_trim(rest)) &&
                     tp_parse_number(tp_slice_trim(rest).begin, '.', false, &factor);
  return found && isfinite(factor) ? fabs(factor) : 0;
}

/* The unit at the start of `rest`: in brackets, in quotes, or a word. Empty if there is none, or if
 * a value follows it, as in "x [px]: 16". */
static tp_slice leading_unit(tp_slice rest) {
  rest = tp_slice_trim(rest);
  const char *const openings = "[(\"";
  const char *opening = tp_slice_empty(rest) || !*rest.begin ? NULL : strchr(openings, *rest.begin);
  rest.begin += opening != NULL;
  tp_slice unit = {rest.begin, rest.begin};
  while (unit.end < rest.end &&
         (opening ? *unit.end != "])\""[opening - openings] : !strchr(" \t,;", *unit.end))) {
    unit.end++;
  }
  rest.begin = unit.end + (opening && unit.end < rest.end);
  rest = tp_slice_trim(rest);
  const bool valued = !tp_slice_empty(rest) && strchr(":=0123456789", *rest.begin);
  return valued ? (tp_slice){unit.begin, unit.begin} : unit;
}

/* Gives a column that has none the unit, if that suits its quantity. */
static void offer_unit(tp_table *table, const tp_columns *columns, int field, tp_slice text) {
  tp_label *label = &table->labels[columns->of[field]], offered;
  tp_label_set_unit(&offered, text);
  const tp_unit unit = field >= TP_FIELD_XX ? offered.root : offered.unit;
  const bool suits = field == TP_FIELD_TIME ? unit.seconds > 0 && !tp_unit_has_length(unit)
                     : field <= TP_FIELD_Z  ? tp_unit_has_length(unit) && !tp_unit_has_time(unit)
                                            : tp_unit_has_length(unit);
  if (suits && !label->unit.unknown && !tp_unit_understood(label->unit)) {
    tp_label_set_unit(label, text);
  }
}

/* Whether a name at `at` starts an entry of a list, and is not the end of "spacing in x". */
static bool starts_entry(tp_slice line, const char *at) {
  if (at > line.begin && is_name_character(at[-1])) {
    return false;
  }
  while (at > line.begin && tp_is_blank(at[-1])) {
    at--;
  }
  return at == line.begin || strchr("#%/,;:])", at[-1]);
}

/* The unit in "u [m/s]", "u in m/s" or "'u' - velocity X in [m/s]", or an empty one. */
static tp_slice unit_of_name(tp_slice line, const char *name) {
  char lower[sizeof(tp_label){0}.text];
  size_t length = 0;
  for (; name[length]; length++) {
    lower[length] = tp_lower(name[length]);
  }
  lower[length] = '\0';
  for (tp_slice rest = line; length > 0 && (rest = tp_slice_after(rest, lower)).begin;) {
    const char *start = rest.begin - length;
    const tp_slice next = tp_slice_trim(rest), bracket = tp_slice_after(rest, "[");
    if (start > line.begin && start[-1] == '\'' && tp_slice_starts(rest, "'") && bracket.begin &&
        !memchr(rest.begin + 1, '\'', (size_t)(bracket.begin - rest.begin - 1))) {
      return leading_unit((tp_slice){bracket.begin - 1, bracket.end});
    }
    if (starts_entry(line, start) && tp_slice_starts(rest, " in ")) {
      return leading_unit(tp_slice_after(rest, " in "));
    }
    if (starts_entry(line, start) && (tp_slice_starts(next, "[") || tp_slice_starts(next, "("))) {
      return leading_unit(next);
    }
  }
  return (tp_slice){line.begin, line.begin};
}

/* The unit in "Velocity Unit: [m/s]" or LengthUnit="mm", for any of `quantities`. */
static tp_slice unit_of_quantity(tp_slice line, const char *quantities) {
  for (tp_slice rest = line; (rest = tp_slice_after(rest, "unit")).begin;) {
    tp_slice name = {rest.begin - strlen("unit"), rest.begin - strlen("unit")};
    name.end -= name.end > line.begin && strchr(" _", name.end[-1]);
    for (name.begin = name.end; name.begin > line.begin && tp_is_letter(name.begin[-1]);) {
      name.begin--;
    }
    const tp_slice sign =
        tp_slice_trim((tp_slice){rest.begin + tp_slice_starts(rest, "s"), rest.end});
    if (!tp_slice_empty(name) && tp_slice_among(name, quantities) >= 0 &&
        (tp_slice_starts(sign, ":") || tp_slice_starts(sign, "="))) {
      return leading_unit((tp_slice){sign.begin + 1, sign.end});
    }
  }
  return (tp_slice){line.begin, line.begin};
}

static void take_units(tp_table *table, const tp_columns *columns, tp_slice line) {
  for (int field = 0; field < TP_FIELD_COUNT; field++) {
    /* PIVlab's comment has m/s and m/frame the wrong way round. */
    const bool trusted = table->writer != TP_WRITER_PIVLAB || field <= TP_FIELD_Z;
    const bool measured = field <= TP_FIELD_AZ || field == TP_FIELD_TIME || field >= TP_FIELD_XX;
    if (columns->of[field] < 0 || !trusted || !measured) {
      continue;
    }
    offer_unit(table, columns, field, unit_of_name(line, table->labels[columns->of[field]].text));
    if (field <= TP_FIELD_W) {
      const char *quantities = field <= TP_FIELD_Z ? "grid length position coordinate" : "velocity";
      offer_unit(table, columns, field, unit_of_quantity(line, quantities));
    }
  }
}

tp_status tp_read_comments(tp_context *context, tp_table *table) {
  if (table->text.next.offset >= table->zone.start.offset) {
    return TP_OK;
  }
  const tp_columns columns = tp_columns_with_stresses(table->labels, table->column_count);
  while (table->text.next.offset < table->zone.start.offset) {
    tp_slice line;
    TP_TRY(tp_text_line(context, &table->text, &line));
    if (!line.begin) {
      break;
    }
    table->writer = table->writer == TP_WRITER_UNKNOWN ? writer_in(line) : table->writer;
    if (table->writer == TP_WRITER_PIVLAB && table->pixel_length == 0) {
      table->pixel_length = factor_after(line, "(px -> m):");
      table->pixel_speed = factor_after(line, "(px/frame -> m/s):");
    }
    take_units(table, &columns, line);
  }
  return TP_OK;
}
