#include "io/layout.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "io/number.h"

void tp_assume(tp_assumptions *assumed, const char *format, ...) {
  size_t used = strlen(assumed->text);
  if (used > 0 && used + 1 < sizeof assumed->text) {
    assumed->text[used++] = ' ';
  }
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(assumed->text + used, sizeof assumed->text - used, format, arguments);
  va_end(arguments);
}

tp_layout tp_layout_by_name(const tp_table *table, const char *format) {
  return (tp_layout){
      .format = format,
      .columns = tp_columns_by_name(table ? table->labels : NULL, table ? table->column_count : 0),
      .length = 1,
      .rate = {.seconds = 1}};
}

void tp_layout_place(tp_layout *layout, tp_field first, int count, int column) {
  for (int i = 0; i < count; i++) {
    layout->columns.of[first + i] = column < 0 ? -1 : column + i;
    layout->columns.rival[first + i] = -1;
  }
}

static void list_columns(const tp_table *table, char *list, size_t size) {
  if (!table->named) {
    snprintf(list, size, "The file has %d columns without names", table->column_count);
    return;
  }
  size_t used = (size_t)snprintf(list, size, "The columns are");
  for (int c = 0; c < table->column_count; c++) {
    if (used + sizeof table->labels[c].text + 16 > size) {
      snprintf(list + used, size - used, " and more");
      return;
    }
    used += (size_t)snprintf(list + used, size - used, "%s \"%s\"", c > 0 ? "," : "",
                             table->labels[c].text);
  }
}

tp_status tp_layout_lacks(tp_context *context, const tp_table *table, const char *quantity,
                          const char *setting) {
  char list[512];
  list_columns(table, list, sizeof list);
  return TP_FILE_FAIL(context, table->text.path,
                      "no %s were recognised. %s. If the file has them, set %s.", quantity, list,
                      setting);
}

/* The column with this very name, else the only one with it apart from the unit, else the one
 * with this number; -1 if there is none. */
static int find_column(const tp_table *table, tp_slice name) {
  const tp_label wanted = tp_label_parse(name);
  int similar = -1, similar_count = 0;
  for (int c = 0; c < table->column_count && !tp_slice_empty(name); c++) {
    if (tp_same_ignoring_case(table->labels[c].text, wanted.text)) {
      return c;
    }
    if (*wanted.key && strcmp(table->labels[c].key, wanted.key) == 0) {
      similar = c;
      similar_count++;
    }
  }
  double number;
  if (tp_slice_number(name, &number, NULL)) {
    const bool exists = number >= 1 && number <= table->column_count && number == floor(number);
    return exists ? (int)number - 1 : -1;
  }
  return similar_count == 1 ? similar : -1;
}

tp_status tp_layout_choose(tp_context *context, const tp_table *table, tp_layout *layout,
                           tp_field first, int count, const char *choice, const char *setting) {
  if (!tp_is_chosen(choice)) {
    return TP_OK;
  }
  tp_layout_place(layout, first, count, -1);
  tp_slice rest = tp_slice_trim(tp_slice_of(choice));
  if (tp_slice_is(rest, "none")) {
    return TP_OK;
  }
  const char delimiter = count == 1 ? '\n' : strchr(choice, ',') ? ',' : ' ';
  const int given = tp_shape_with(rest, delimiter).cells;
  const bool plane_stresses = count == 6 && given == 3;
  if (given != count && !plane_stresses && !(count == 3 && given == 2)) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "%s is \"%s\" but needs %s columns, separated by commas.", setting, choice,
                   count == 6 ? "three or six" : "two or three");
  }
  for (int i = 0; rest.begin; i++) {
    const int column = find_column(table, tp_take_cell(&rest, delimiter));
    if (column < 0) {
      char list[512];
      list_columns(table, list, sizeof list);
      return TP_FAIL(context, TP_ERROR_ARGUMENT,
                     "%s: %s is \"%s\", which does not match the file. %s. Give names, or numbers "
                     "counted from 1.",
                     table->text.path, setting, choice, list);
    }
    /* The choice takes the column away from whatever its name suggested. */
    for (int field = 0; field < TP_FIELD_COUNT; field++) {
      if (layout->columns.of[field] == column && field < TP_FIELD_ID) {
        tp_layout_place(layout, (tp_field)(field / 3 * 3), 3, -1);
      } else if (layout->columns.of[field] == column) {
        tp_layout_place(layout, (tp_field)field, 1, -1);
      }
    }
    tp_layout_place(layout, plane_stresses && i == 2 ? TP_FIELD_XY : (tp_field)(first + i), 1,
                    column);
  }
  return TP_OK;
}

tp_status tp_layout_choose_common(tp_context *context, const tp_table *table, tp_layout *layout,
                                  const tp_read_options *options) {
  if (tp_is_chosen(options->frame_column) &&
      !tp_slice_is(tp_slice_of(options->frame_column), "none")) {
    tp_layout_place(layout, TP_FIELD_TIME, 1, -1);
  }
  TP_TRY(tp_layout_choose(context, table, layout, TP_FIELD_X, 3, options->position_columns,
                          "Position Columns"));
  TP_TRY(tp_layout_choose(context, table, layout, TP_FIELD_U, 3, options->velocity_columns,
                          "Velocity Columns"));
  TP_TRY(tp_layout_choose(context, table, layout, TP_FIELD_FRAME, 1, options->frame_column,
                          "Frame Column"));
  TP_TRY(tp_layout_choose(context, table, layout, TP_FIELD_TIME, 1, options->time_column,
                          "Time Column"));
  if (tp_columns_found(&layout->columns, TP_FIELD_X, 3) < 2) {
    return tp_layout_lacks(context, table, "positions", "Position Columns");
  }
  for (int field = 0; field < TP_FIELD_COUNT; field++) {
    const int column = layout->columns.of[field], rival = layout->columns.rival[field];
    if (column >= 0 && rival >= 0) {
      return TP_FILE_FAIL(context, table->text.path,
                          "columns %d and %d are both named \"%s\". Choose the columns by number.",
                          column + 1, rival + 1, table->labels[column].text);
    }
  }
  return TP_OK;
}
