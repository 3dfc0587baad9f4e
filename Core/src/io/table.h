/* The table that underlies every format: a header, then one or more zones of rows. Rows are lines
 * of text, or else a decoder supplies a whole zone at a time. */
#ifndef TP_IO_TABLE_H
#define TP_IO_TABLE_H

#include "io/cells.h"
#include "io/columns.h"
#include "io/text.h"
#include "trackpressure/io.h"

typedef enum {
  TP_SYNTAX_PLAIN,
  TP_SYNTAX_COUNTED, /* the first line is the number of rows */
  TP_SYNTAX_LIST,    /* rows of five, all on one line */
  TP_SYNTAX_TECPLOT,
  TP_SYNTAX_DAVIS,
  TP_SYNTAX_DANTEC,
  TP_SYNTAX_VC7,
  TP_SYNTAX_MATLAB,
  TP_SYNTAX_MATLAB_TRACKS,
  TP_SYNTAX_NETCDF
} tp_syntax;

/* The program that the file names as its writer. */
typedef enum {
  TP_WRITER_UNKNOWN,
  TP_WRITER_DAVIS,
  TP_WRITER_PIVLAB,
  TP_WRITER_PIVVIEW,
  TP_WRITER_TRACTRAC
} tp_writer;

/* The limits of a decoded zone. Deflate expands at most 1032-fold. */
enum { TP_MOST_VALUES = 1 << 29, TP_MOST_VALUES_PER_BYTE = 1100 };

/* What words in a flag column become. */
#define TP_FLAG_WORD_VALID (-1e300)
#define TP_FLAG_WORD_REPLACED (-2e300)
#define TP_FLAG_WORD_INVALID (-3e300)

typedef struct {
  tp_place start;
  int64_t rows;       /* as declared, or -1 */
  int64_t other_rows; /* a second reading of an ambiguous declaration, or 0 */
  double time;        /* the stamp in seconds, or NaN */
  double number;      /* from the title, or NaN */
  bool gridded;       /* declared with more than one dimension */
  bool decoded;       /* its rows are not lines */
  int32_t ordinal;    /* the decoder's number for it */
} tp_zone;

typedef struct tp_table tp_table;

typedef struct {
  void *state;
  /* Replaces the table's zone by the next. NULL: there is only one. */
  tp_status (*next_zone)(tp_context *context, tp_table *table, bool *found);
  /* Fills `values` [column_count][rows] for the table's zone. */
  tp_status (*load)(tp_context *context, tp_table *table, double *values);
  void (*close)(void *state); /* optional */
} tp_decoder;

/* A field whose column is also passed on as it is: row[field] = row[source] * scale. */
typedef struct {
  int field, source;
  double scale;
} tp_derived_field;

struct tp_table {
  tp_text text; /* its arena also holds the labels */
  tp_syntax syntax;
  char title[128];     /* Tecplot's title, or the first line above the header */
  char zone_title[32]; /* of the first zone */
  tp_writer writer;
  double pulse_separation;          /* seconds, or 0 */
  double pixel_length, pixel_speed; /* PIVlab's factors from px and px/frame, or 0 */
  bool stamps_lack_unit;
  bool named, commented; /* there are column names; they stand in a comment */
  int column_count;      /* 0 in a file with neither names nor rows */
  tp_label *labels;
  char delimiter;  /* 0 until the first row */
  int mark;        /* the decimal mark, once seen */
  int last_digits; /* after the mark in the last column, if the first rows agree on it */
  tp_zone first_zone, zone;
  int64_t rows_read; /* in this zone */
  tp_slice line;     /* of the row just read */

  tp_decoder decoder;
  double *values; /* of a decoded zone */
  size_t value_capacity;
  int32_t loaded;                 /* the ordinal of that zone plus one, or 0 */
  bool in_cells[TP_MOST_COLUMNS]; /* columns that it has only between its rows */

  /* Set by the format. */
  int field_of[TP_MOST_COLUMNS]; /* where a column goes in a decoded row, or -1 */
  double scale_of[TP_MOST_COLUMNS];
  tp_derived_field derived[TP_FIELD_COUNT];
  int derived_count;
  bool blank_ends_zone;
  bool named_tracks; /* ids are words, which are hashed */
};

void tp_table_enter(tp_table *table, tp_zone zone);
void tp_table_rewind(tp_table *table);
void tp_table_close(tp_table *table);

/* For the header parsers. */
tp_zone tp_zone_unknown(void);
tp_status tp_table_set_column_count(tp_context *context, tp_table *table, int count);
/* Declares the product of `sizes` as the rows of the zone, if the file is large enough for it. */
tp_status tp_table_declare_rows(tp_context *context, tp_table *table, const double *sizes,
                                int count);
/* The same for a decoded zone, within the limits above. */
tp_status tp_table_declare_decoded(tp_context *context, tp_table *table, double rows);
/* Gives the table the columns in `names`, which single spaces separate. */
tp_status tp_table_name_columns(tp_context *context, tp_table *table, const char *names);

#endif
