#include "io/table.h"

#include <math.h>

tp_zone tp_zone_unknown(void) {
  return (tp_zone){.rows = -1, .time = NAN, .number = NAN};
}

tp_status tp_table_set_column_count(tp_context *context, tp_table *table, int count) {
  if (count > TP_MOST_COLUMNS) {
    return TP_LINE_FAIL(context, &table->text,
                        "there are more columns than the limit of %d. Export fewer.",
                        TP_MOST_COLUMNS);
  }
  table->labels = TP_NEW(&table->text.arena, tp_label, (size_t)count);
  table->column_count = table->labels ? count : 0;
  return table->labels ? TP_OK : TP_OUT_OF_MEMORY(context);
}

tp_status tp_table_declare_rows(tp_context *context, tp_table *table, const double *sizes,
                                int count) {
  double rows = 1;
  for (int i = 0; i < count; i++) {
    if (!(sizes[i] >= 0) || sizes[i] != floor(sizes[i])) {
      return TP_LINE_FAIL(context, &table->text,
                          "the declared size is not a whole number. Export the file again.");
    }
    rows *= sizes[i];
  }
  /* A value and its delimiter take at least two bytes. */
  const int64_t left = table->text.size - table->text.next.offset;
  if (!(2 * rows * fmax(table->column_count, 1) <= (double)left + 1)) {
    return TP_LINE_FAIL(context, &table->text,
                        "%.0f rows are declared but only %lld bytes follow. The file is truncated: "
                        "export or copy it again.",
                        rows, (long long)left);
  }
  table->zone.rows = (int64_t)rows;
  return TP_OK;
}

tp_status tp_table_name_columns(tp_context *context, tp_table *table, const char *names) {
  tp_slice rest = tp_slice_of(names);
  TP_TRY(tp_table_set_column_count(context, table, tp_shape_with(rest, ' ').cells));
  for (int c = 0; c < table->column_count; c++) {
    table->labels[c] = tp_label_parse(tp_take_cell(&rest, ' '));
  }
  table->named = true;
  return TP_OK;
}

tp_status tp_table_declare_decoded(tp_context *context, tp_table *table, double rows) {
  const double values = rows * table->column_count;
  if (!(values <= (double)TP_MOST_VALUES_PER_BYTE * (double)table->text.size)) {
    return tp_text_truncated(context, &table->text);
  }
  if (values > TP_MOST_VALUES) {
    return TP_FILE_FAIL(context, table->text.path,
                        "%.0f values are declared at once, more than the limit of %d. Export a "
                        "smaller region, or split the file.",
                        values, TP_MOST_VALUES);
  }
  table->zone.rows = (int64_t)rows;
  table->zone.decoded = true;
  return TP_OK;
}

void tp_table_close(tp_table *table) {
  if (table->decoder.close) {
    table->decoder.close(table->decoder.state);
  }
  table->decoder = (tp_decoder){0};
  tp_text_close(&table->text);
}

void tp_table_enter(tp_table *table, tp_zone zone) {
  table->zone = zone;
  table->rows_read = 0;
  tp_text_seek(&table->text, zone.start);
}

void tp_table_rewind(tp_table *table) {
  tp_table_enter(table, table->first_zone);
}
