/* Binary files as tables, and the rows of any zone that a decoder supplies. */
#ifndef TP_IO_DECODERS_H
#define TP_IO_DECODERS_H

#include "io/table.h"

/* If the table's file starts like a binary one that is known, reads its header. */
tp_status tp_open_binary(tp_context *context, tp_table *table, tp_array_libraries libraries,
                         bool *binary);

/* Has the decoder fill the table's values, unless they are those of its zone already. */
tp_status tp_load_zone(tp_context *context, tp_table *table);
/* As tp_table_row. With no `columns` the whole zone is passed over. */
tp_status tp_decoded_row(tp_context *context, tp_table *table, int columns, double *row,
                         bool *found);

/* The formats. */
bool tp_starts_like_vc7(const tp_text *text);
tp_status tp_open_vc7(tp_context *context, tp_table *table);
tp_status tp_open_matlab(tp_context *context, tp_table *table, const tp_array_access *access);
tp_status tp_open_netcdf(tp_context *context, tp_table *table, const tp_array_access *access);

/* The libraries trust declared sizes and read zeros past the end of a file, so the structure of
 * MAT 5 and of classic NetCDF is checked before they see it. */
tp_status tp_check_mat5(tp_context *context, const tp_text *text);
tp_status tp_check_classic_netcdf(tp_context *context, const tp_text *text);

/* An unsigned number of up to eight bytes. */
static inline uint64_t tp_unpack(const unsigned char *bytes, int count, bool big_endian) {
  uint64_t number = 0;
  for (int i = 0; i < count; i++) {
    number = number << 8 | bytes[big_endian ? i : count - 1 - i];
  }
  return number;
}

#endif
