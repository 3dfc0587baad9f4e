#include "io/decoders.h"

#include <string.h>

#include "base/memory.h"

enum { MATLAB_HEADER = 128 };

static bool starts_with(const tp_text *text, const char *signature) {
  return text->filled >= strlen(signature) && !memcmp(text->buffer, signature, strlen(signature));
}

static bool starts_like_matlab(const tp_text *text) {
  return starts_with(text, "MATLAB 5.0 MAT-file") || starts_with(text, "MATLAB 7.3 MAT-file") ||
         (text->filled >= MATLAB_HEADER &&
          (!memcmp(text->buffer + 124, "\0\1IM", 4) || !memcmp(text->buffer + 124, "\1\0MI", 4)) &&
          text->buffer[0] && text->buffer[1]);
}

static tp_status lacks_library(tp_context *context, const tp_table *table, const char *format,
                               const char *library) {
  return TP_FILE_FAIL(context, table->text.path,
                      "this program cannot read %s files, as it was built without %s. Build the "
                      "ParaView plugin with it, or export the data as text.",
                      format, library);
}

tp_status tp_open_binary(tp_context *context, tp_table *table, tp_array_libraries libraries,
                         bool *binary) {
  const tp_text *text = &table->text;
  const bool classic =
      starts_with(text, "CDF\1") || starts_with(text, "CDF\2") || starts_with(text, "CDF\5");
  *binary = true;
  table->zone.start.line = 1;
  if (starts_like_matlab(text)) {
    table->syntax = TP_SYNTAX_MATLAB;
    TP_TRY(starts_with(text, "MATLAB 7.3") ? TP_OK : tp_check_mat5(context, text));
    return libraries.matlab ? tp_open_matlab(context, table, libraries.matlab)
                            : lacks_library(context, table, "MATLAB", "matio");
  }
  if (classic || starts_with(text, "\x89HDF\r\n\x1A\n")) {
    TP_TRY(classic ? tp_check_classic_netcdf(context, text) : TP_OK);
    return libraries.netcdf ? tp_open_netcdf(context, table, libraries.netcdf)
                            : lacks_library(context, table, "NetCDF", "that library");
  }
  if (starts_with(text, "#!TDV")) {
    return TP_FILE_FAIL(context, text->path,
                        "this is Tecplot's binary format. Export the data as Tecplot ASCII.");
  }
  if (tp_starts_like_vc7(text)) {
    return tp_open_vc7(context, table);
  }
  *binary = false;
  return TP_OK;
}

tp_status tp_load_zone(tp_context *context, tp_table *table) {
  if (table->loaded == table->zone.ordinal + 1) {
    return TP_OK;
  }
  const size_t count = (size_t)table->zone.rows * (size_t)table->column_count;
  if (count > table->value_capacity || !table->values) {
    /* The reader's own copy comes on top. */
    if (2 * (double)count * sizeof(double) > tp_memory_limit()) {
      return TP_OUT_OF_MEMORY(context);
    }
    tp_arena_free(&table->text.arena, table->values);
    table->values = TP_NEW(&table->text.arena, double, count);
    table->value_capacity = table->values ? count : 0;
  }
  table->loaded = 0;
  TP_TRY(table->values ? table->decoder.load(context, table, table->values)
                       : TP_OUT_OF_MEMORY(context));
  table->loaded = table->zone.ordinal + 1;
  return TP_OK;
}

tp_status tp_decoded_row(tp_context *context, tp_table *table, int columns, double *row,
                         bool *found) {
  const int64_t rows = table->zone.rows;
  *found = columns > 0 && table->rows_read < rows;
  if (!*found) {
    return TP_OK;
  }
  TP_TRY(tp_load_zone(context, table));
  for (int c = 0; c < table->column_count && table->rows_read == 0; c++) {
    if (table->in_cells[c] && table->field_of[c] >= 0 && table->field_of[c] < TP_FIELD_COUNT) {
      return TP_FILE_FAIL(
          context, table->text.path,
          "column %d (%s) is given at the centres of cells. Export it at the nodes.", c + 1,
          table->labels[c].text);
    }
  }
  const double *values = table->values + table->rows_read++;
  for (int c = 0; c < table->column_count; c++) {
    if (table->field_of[c] >= 0) {
      row[table->field_of[c]] = values[c * rows] * table->scale_of[c];
    }
  }
  return TP_OK;
}
