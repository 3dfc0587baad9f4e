/* The layouts of MATLAB files. Each returns with no columns if the file is not of its kind. */
#ifndef TP_IO_MATLAB_H
#define TP_IO_MATLAB_H

#include "io/array_file.h"

/* Where a column's values are: in one array for all time steps, or in cells with one each. */
typedef struct {
  tp_array array;
  size_t row; /* of a session's cells, which have a column per time step */
} tp_matlab_source;

/* PIVlab keeps up to three versions of a column. The first that is not empty counts. */
enum { TP_MATLAB_VERSIONS = 3 };

typedef struct {
  tp_matlab_source versions[TP_MATLAB_VERSIONS];
  double scale, shift;
} tp_matlab_column;

typedef struct {
  tp_array_file file;
  /* Fields and tables. */
  tp_matlab_column *columns;
  size_t step_count, cell_rows;
  int leading;   /* the column that gives a step its size */
  bool *skipped; /* [step_count] or NULL */
  /* Tracks. */
  tp_array tracks;
  size_t *members; /* of a track, for each column but the last, which numbers the tracks */
  int clock;       /* a column that, like the positions, every track must have in full */
} tp_matlab_file;

/* An array of structs, one for each track, with a vector for each quantity. */
tp_status tp_open_matlab_tracks(tp_context *context, tp_table *table, const tp_array *root);

#endif
