/* The headers of text tables. Each parser starts at the table's next line and leaves it at the
 * first row. */
#ifndef TP_IO_HEADER_H
#define TP_IO_HEADER_H

#include "io/table.h"

/* Any header: finds the syntax and hands over to the parsers below. */
tp_status tp_read_header(tp_context *context, tp_table *table);

/* Looks through the lines above the first row for the writing program and for units. */
tp_status tp_read_comments(tp_context *context, tp_table *table);

/* The one line of a DaVis text export. */
tp_status tp_read_davis_header(tp_context *context, tp_table *table);
/* DynamicStudio's "key:value" lines; the column names follow them. */
tp_status tp_read_dantec_preamble(tp_context *context, tp_table *table);

#endif
