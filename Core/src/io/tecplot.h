/* Tecplot ASCII files with ordered zones. */
#ifndef TP_IO_TECPLOT_H
#define TP_IO_TECPLOT_H

#include "io/table.h"

/* Whether the line declares Tecplot's variables, and whether it ends a zone's values. */
bool tp_tecplot_declares(tp_slice line);
bool tp_tecplot_ends_zone(tp_slice line);

/* Reads the records from the table's next line to the first row, and becomes its decoder. */
tp_status tp_tecplot_open(tp_context *context, tp_table *table);

/* The rest is shared by the files for records and for values. */

typedef enum { TP_PACKING_UNSTATED, TP_PACKING_POINT, TP_PACKING_BLOCK } tp_packing;

/* A variable's source, if that is not the ordinal of the zone that has its values at the nodes. */
enum { TP_TECPLOT_PASSIVE = -1, TP_TECPLOT_IN_CELLS = -2, TP_TECPLOT_SHARED_CELLS = -3 };

typedef struct {
  tp_zone rows;
  double sizes[3];
  bool sized;
  tp_packing packing;
  int32_t *sources; /* [column_count]; NULL if the zone holds them all */
} tp_tecplot_zone;

/* Reads the records up to the values of the zone whose ordinal is given in `zone`, and sets the
 * table's zone apart from its size. `*found` is false if only notes were left. */
tp_status tp_read_tecplot_header(tp_context *context, tp_table *table, tp_tecplot_zone *zone,
                                 bool *found);
/* Gives the zone a list of sources, all of them itself. */
tp_status tp_tecplot_own_sources(tp_context *context, tp_table *table, tp_tecplot_zone *zone);

#endif
