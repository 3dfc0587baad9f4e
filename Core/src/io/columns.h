/* Which column holds which quantity, going by the names that programs and people use. */
#ifndef TP_IO_COLUMNS_H
#define TP_IO_COLUMNS_H

#include "io/label.h"

/* The places of a decoded row. Columns read without interpretation follow them. */
typedef enum {
  TP_FIELD_X,
  TP_FIELD_Y,
  TP_FIELD_Z,
  TP_FIELD_U,
  TP_FIELD_V,
  TP_FIELD_W,
  TP_FIELD_AX,
  TP_FIELD_AY,
  TP_FIELD_AZ,
  TP_FIELD_ID,
  TP_FIELD_TIME,
  TP_FIELD_FRAME,
  TP_FIELD_FLAG,
  TP_FIELD_MASK,
  TP_FIELD_PREVIOUS,
  TP_FIELD_NEXT,
  TP_FIELD_XX, /* Reynolds stresses, in the order of VTK's symmetric tensors */
  TP_FIELD_YY,
  TP_FIELD_ZZ,
  TP_FIELD_XY,
  TP_FIELD_YZ,
  TP_FIELD_XZ,
  TP_FIELD_COUNT
} tp_field;

enum { TP_MOST_COLUMNS = 1024, TP_ROW_SIZE = TP_FIELD_COUNT + TP_MOST_COLUMNS };

typedef struct {
  int of[TP_FIELD_COUNT];    /* -1 where there is none */
  int rival[TP_FIELD_COUNT]; /* another column that fits as well, or -1 */
} tp_columns;

tp_columns tp_columns_by_name(const tp_label *labels, int count);
/* The same, with the Reynolds stresses, which only fields have. */
tp_columns tp_columns_with_stresses(const tp_label *labels, int count);
/* How many of the `count` fields from `first` on have a column. */
int tp_columns_found(const tp_columns *columns, tp_field first, int count);

#endif
