/* A series of tables as time steps, for both readers.
 *
 * Opening builds an index of blocks: stretches of rows that share a time. Rows are decoded when
 * their step is read. Files in which times are interleaved, such as those sorted by track, would
 * need a block per row; they are decoded once and kept in scratch space, grouped by time. */
#ifndef TP_IO_CATALOG_H
#define TP_IO_CATALOG_H

#include "io/layout.h"
#include "io/scratch.h"
#include "io/series.h"

typedef struct {
  double key;    /* the time or frame number, as in the file */
  tp_index file; /* TP_NONE: in scratch space, at the zone's offset */
  tp_zone zone;
} tp_block;

typedef struct {
  void *user;
  /* Recognises the format and applies the user's choice of columns. */
  tp_status (*describe)(tp_context *context, void *user, tp_table *table, tp_layout *layout);
  /* For sequential layouts: sees each row in order and may change it. Returns false to skip it. */
  bool (*prepare)(void *user, size_t file, double *row);
} tp_catalog_format;

/* Rows waiting to be grouped by time, and the space for doing so. */
typedef struct {
  tp_arena arena;
  double *rows; /* the key, then the stored fields */
  double *sorted;
  uint32_t *slots, *groups;
  size_t count, capacity, sorted_capacity, slot_capacity, group_capacity;
} tp_batch;

typedef struct {
  tp_arena arena;
  tp_read_options options;
  tp_array_libraries libraries;
  tp_catalog_format format;
  tp_series_file *files;
  size_t file_count;
  tp_layout layout; /* of the first file with columns; the others must agree with it */
  const char **other_names;
  size_t other_count;
  bool first_named;
  int first_column_count;
  double pulse_separation; /* as the first file states it, or 0 */
  bool clock_varies;       /* in any file */

  tp_table table; /* the one open file */
  tp_layout table_layout;
  tp_index table_file;
  double row[TP_ROW_SIZE];

  tp_block *blocks;
  size_t block_count, block_capacity;
  size_t step_count;
  size_t *step_blocks; /* [step_count + 1] */
  double *keys, *times;
  tp_clock clock;  /* of the keys */
  double interval; /* seconds per frame */
  bool interval_assumed;
  int64_t timeless_rows;
  tp_assumptions assumed; /* those of the layout, and more once the steps are known */

  tp_scratch scratch;
  int stored_fields[TP_ROW_SIZE];
  size_t stored_width;
  tp_batch batch;
} tp_catalog;

/* Checks and copies the settings and orders the files. Release `catalog`, which starts as
 * zeros, whether or not any of the following succeeds. */
tp_status tp_catalog_begin(tp_context *context, tp_catalog *catalog, const char *const *paths,
                           size_t path_count, const tp_read_options *options,
                           tp_array_libraries libraries);
void tp_catalog_release(tp_catalog *catalog);
const char *tp_catalog_keep(tp_catalog *catalog, const char *text);

/* Finds the layout of the tables, and then indexes them. */
tp_status tp_catalog_describe(tp_context *context, tp_catalog *catalog, tp_catalog_format format);
tp_status tp_catalog_index(tp_context *context, tp_catalog *catalog);
/* For other sources, which set `layout` themselves: stores `catalog->row`, which is in SI. */
tp_status tp_catalog_store(tp_context *context, tp_catalog *catalog);
/* Turns the blocks into time steps, and then gives those their times. */
tp_status tp_catalog_finish(tp_context *context, tp_catalog *catalog);
tp_status tp_catalog_set_times(tp_context *context, tp_catalog *catalog, double frame_interval);
/* Whether opening with `frame_interval` would succeed with the same time steps. */
bool tp_catalog_suits(const tp_catalog *catalog, double frame_interval);

/* Receives a row in SI, apart from the frame interval. Fields without a column are 0. Returns
 * false if memory ran out. */
typedef bool (*tp_row_visitor)(void *user, const double *row);
/* Visits the rows of a step in the order of the files, at most `limit` of them. */
tp_status tp_catalog_read(tp_context *context, tp_catalog *catalog, size_t step, size_t limit,
                          tp_row_visitor visit, void *user);

/* The rows of a step as far as the index knows them: for reserving memory. */
size_t tp_catalog_known_rows(const tp_catalog *catalog, size_t step);

tp_contents tp_catalog_contents(const tp_catalog *catalog);
/* The file that a step starts in, for messages. */
const char *tp_catalog_path(const tp_catalog *catalog, size_t step);
/* Gives the one warning about what was assumed, if anything was. */
void tp_catalog_report(tp_context *context, const tp_catalog *catalog);

/* Shared by the files that implement the above. */
tp_status tp_catalog_use(tp_context *context, tp_catalog *catalog, size_t file);
tp_status tp_catalog_add_block(tp_context *context, tp_catalog *catalog, tp_block block);
tp_status tp_catalog_flush(tp_context *context, tp_catalog *catalog);
tp_status tp_catalog_read_stored(tp_context *context, tp_catalog *catalog, const tp_block *block,
                                 size_t *limit, tp_row_visitor visit, void *user);

#endif
