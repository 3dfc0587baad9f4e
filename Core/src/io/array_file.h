/* A MATLAB or NetCDF file, read through the library that the caller lends. */
#ifndef TP_IO_ARRAY_FILE_H
#define TP_IO_ARRAY_FILE_H

#include "io/table.h"

typedef struct {
  const tp_array_access *access;
  void *file;
  tp_text *text; /* for its path, its size and its arena */
  double *buffer;
  size_t capacity;
} tp_array_file;

/* An array that is absent has no handle and no elements. */
typedef struct {
  void *handle;
  tp_array_shape shape;
  double count;
} tp_array;

/* Allocates a decoder's state of `bytes`, which starts with a tp_array_file, and opens the table's
 * file into it. Closing the table closes the file. `*root` holds the variables. */
tp_status tp_array_file_open(tp_context *context, tp_table *table, const tp_array_access *access,
                             size_t bytes, tp_array *root);
tp_status tp_array_file_damaged(tp_context *context, const tp_array_file *file);

tp_array tp_array_member(const tp_array_file *file, const tp_array *parent, size_t element,
                         size_t member);
const char *tp_array_member_name(const tp_array_file *file, const tp_array *parent, size_t member);
/* The member with this name, of the first element. */
tp_array tp_array_find(const tp_array_file *file, const tp_array *parent, const char *name);

/* Reads `count` places of the first axis into a buffer that lasts until the next call. */
tp_status tp_array_read_part(tp_context *context, tp_array_file *file, const tp_array *array,
                             size_t first, size_t count, const double **values);
tp_status tp_array_read(tp_context *context, tp_array_file *file, const tp_array *array,
                        const double **values);

/* For small members: the number at `index` or `fallback`, and the text or "". */
double tp_array_number(const tp_array_file *file, const tp_array *parent, const char *name,
                       size_t index, double fallback);
enum { TP_LONGEST_ATTRIBUTE = 256 };
tp_slice tp_array_text(const tp_array_file *file, const tp_array *parent, const char *name,
                       char text[TP_LONGEST_ATTRIBUTE + 1]);

#endif
