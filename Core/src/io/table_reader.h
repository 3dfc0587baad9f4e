/* Opens a file of any format as a table, and reads its rows. */
#ifndef TP_IO_TABLE_READER_H
#define TP_IO_TABLE_READER_H

#include "io/table.h"

/* Reads the header and stops before the first row. Close `table` whether or not this succeeds. */
tp_status tp_table_open(tp_context *context, tp_table *table, const char *path,
                        tp_array_libraries libraries);

/* Decodes the first `columns` cells of the zone's next row into `row`. The number of cells is
 * checked if that is all of them, and the number of rows at the end of the zone. */
tp_status tp_table_row(tp_context *context, tp_table *table, int columns, double *row, bool *found);
/* Passes over the following rows for as long as their cell in `column` is plainly the same as in
 * the row just read, and adds their number to `*count`. */
tp_status tp_table_skip_alike(tp_context *context, tp_table *table, int column, int64_t *count);
/* Call at the end of a zone. */
tp_status tp_table_next_zone(tp_context *context, tp_table *table, bool *found);

/* What the values of a column look like, for files that do not name it. */
typedef struct {
  bool whole, has_words;
  double lowest, highest, first, second;
} tp_column_survey;

/* Looks at the first `rows` rows and returns to the start. `*survey` is [column_count] and
 * belongs to the table. */
tp_status tp_table_survey(tp_context *context, tp_table *table, int64_t rows,
                          tp_column_survey **survey);

#endif
