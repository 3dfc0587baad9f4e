/* Finding the blocks of a recording in its tables. */
#include <math.h>

#include "io/catalog.h"
#include "io/table_reader.h"

/* An index with fewer rows per block than this, past the first blocks, is not worth keeping. */
enum { FREE_BLOCKS = 256, FEWEST_ROWS_PER_BLOCK = 32, PROGRESS_ROWS = 1 << 18 };

tp_status tp_catalog_add_block(tp_context *context, tp_catalog *catalog, tp_block block) {
  catalog->blocks = tp_arena_reserve(&catalog->arena, catalog->blocks, &catalog->block_capacity,
                                     catalog->block_count + 1, sizeof(tp_block));
  if (catalog->arena.failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  catalog->blocks[catalog->block_count++] = block;
  return TP_OK;
}

static tp_status report_progress(tp_context *context, const tp_catalog *catalog, size_t file) {
  const tp_text *text = &catalog->table.text;
  const double within = (double)text->next.offset / fmax((double)text->size, 1);
  return tp_progress(context, ((double)file + within) / (double)catalog->file_count);
}

/* The next row of the file, in whichever zone. */
static tp_status next_row(tp_context *context, tp_catalog *catalog, int columns, bool *found) {
  tp_table *table = &catalog->table;
  for (bool zone_found = true; zone_found;) {
    TP_TRY(tp_table_row(context, table, columns, catalog->row, found));
    if (*found) {
      const bool due = table->rows_read % PROGRESS_ROWS == 0;
      return due ? report_progress(context, catalog, (size_t)catalog->table_file) : TP_OK;
    }
    TP_TRY(tp_table_next_zone(context, table, &zone_found));
  }
  return TP_OK;
}

static tp_status start_file(tp_context *context, tp_catalog *catalog, size_t file) {
  TP_TRY(tp_catalog_use(context, catalog, file));
  tp_table_rewind(&catalog->table);
  return report_progress(context, catalog, file);
}

static tp_status store_files(tp_context *context, tp_catalog *catalog) {
  const tp_catalog_format *format = &catalog->format;
  catalog->block_count = 0;
  catalog->timeless_rows = 0;
  for (size_t file = 0; file < catalog->file_count; file++) {
    TP_TRY(start_file(context, catalog, file));
    for (bool found;;) {
      TP_TRY(next_row(context, catalog, catalog->table.column_count, &found));
      if (!found) {
        break;
      }
      if (!catalog->layout.sequential || format->prepare(format->user, file, catalog->row)) {
        TP_TRY(tp_catalog_store(context, catalog));
      }
    }
  }
  return TP_OK;
}

/* Makes a block of each run of equal times, and turns to scratch space if the runs are short. */
static tp_status index_runs(tp_context *context, tp_catalog *catalog) {
  tp_table *table = &catalog->table;
  size_t rows = 0;
  for (size_t file = 0; file < catalog->file_count; file++) {
    TP_TRY(start_file(context, catalog, file));
    const int columns = catalog->table_layout.columns.of[TP_FIELD_TIME] + 1;
    double run_key = NAN;
    for (bool found;;) {
      TP_TRY(next_row(context, catalog, columns, &found));
      if (!found) {
        break;
      }
      if (table->zone.decoded) {
        return store_files(context, catalog);
      }
      const double key = catalog->row[TP_FIELD_TIME];
      run_key = table->rows_read == 1 ? NAN : run_key;
      if (!isfinite(key)) {
        catalog->timeless_rows++;
        continue;
      }
      if (key != run_key) {
        if (catalog->block_count > FREE_BLOCKS + rows / FEWEST_ROWS_PER_BLOCK) {
          return store_files(context, catalog);
        }
        const tp_block block = {key, (tp_index)file, {.start = table->text.last}};
        TP_TRY(tp_catalog_add_block(context, catalog, block));
        run_key = key;
      }
      int64_t alike = 1;
      TP_TRY(tp_table_skip_alike(context, table, columns - 1, &alike));
      catalog->blocks[catalog->block_count - 1].zone.rows += alike;
      rows += (size_t)alike;
      if (alike > 1000) {
        TP_TRY(report_progress(context, catalog, file));
      }
    }
  }
  return TP_OK;
}

/* `bytes_per_row` comes from earlier files with one zone. A file of about the size that its first
 * zone needs is not scanned for more. */
static tp_status index_zones(tp_context *context, tp_catalog *catalog, size_t file,
                             double *bytes_per_row) {
  tp_table *table = &catalog->table;
  const size_t first_block = catalog->block_count;
  const double bytes = (double)(table->text.size - table->zone.start.offset);
  const double rows = (double)table->zone.rows;
  const bool single =
      (!table->decoder.next_zone && !table->blank_ends_zone) ||
      (!table->zone.decoded && rows > 1000 && fabs(bytes / (rows * *bytes_per_row) - 1) < 0.05);
  for (bool more = true; more;) {
    TP_TRY(tp_catalog_add_block(context, catalog, (tp_block){0, (tp_index)file, table->zone}));
    if (single) {
      return TP_OK;
    }
    for (bool found = true; found;) {
      TP_TRY(tp_table_row(context, table, 0, catalog->row, &found));
    }
    TP_TRY(tp_table_next_zone(context, table, &more));
    TP_TRY(report_progress(context, catalog, file));
  }
  *bytes_per_row = catalog->block_count == first_block + 1 ? bytes / rows : NAN;
  return TP_OK;
}

/* Stamps can serve as times if they tell the files apart, and the zones of a single file. */
static bool stamps_usable(const tp_catalog *catalog) {
  const tp_block *blocks = catalog->blocks;
  bool varied = catalog->block_count == 1;
  for (size_t b = 0; b < catalog->block_count; b++) {
    const bool repeated = b > 0 && blocks[b].zone.time == blocks[b - 1].zone.time;
    if (!isfinite(blocks[b].zone.time) || (repeated && blocks[b].file != blocks[b - 1].file)) {
      return false;
    }
    varied |= b > 0 && !repeated;
  }
  return varied;
}

static void assign_keys(tp_catalog *catalog) {
  tp_block *blocks = catalog->blocks;
  const size_t count = catalog->block_count;
  const bool stamped = stamps_usable(catalog);
  const bool by_file = count == catalog->file_count && (count > 1 || catalog->layout.numbered);
  bool by_title = count > 1;
  for (size_t b = 1; b < count; b++) {
    by_title &= blocks[b].zone.number > blocks[b - 1].zone.number;
  }
  for (size_t b = 0; b < count; b++) {
    blocks[b].key = stamped    ? blocks[b].zone.time
                    : by_file  ? catalog->files[b].number
                    : by_title ? blocks[b].zone.number
                               : (double)b;
  }
  const tp_clock stamps = catalog->table.stamps_lack_unit ? TP_CLOCK_UNITLESS : TP_CLOCK_SECONDS;
  catalog->clock = stamped ? stamps : TP_CLOCK_FRAMES;
}

static tp_status index_snapshots(tp_context *context, tp_catalog *catalog) {
  const tp_table *table = &catalog->table;
  const bool has_zones_or_stamps =
      table->decoder.load || table->syntax == TP_SYNTAX_DANTEC || table->blank_ends_zone;
  double bytes_per_row = NAN;
  for (size_t file = 0; file < catalog->file_count; file++) {
    if (has_zones_or_stamps) {
      TP_TRY(start_file(context, catalog, file));
      TP_TRY(index_zones(context, catalog, file, &bytes_per_row));
    } else {
      const tp_block block = {0, (tp_index)file, tp_zone_unknown()};
      TP_TRY(tp_catalog_add_block(context, catalog, block));
    }
  }
  assign_keys(catalog);
  return TP_OK;
}

tp_status tp_catalog_index(tp_context *context, tp_catalog *catalog) {
  if (catalog->layout.clock == TP_CLOCK_NONE) {
    return index_snapshots(context, catalog);
  }
  return catalog->layout.sequential ? store_files(context, catalog) : index_runs(context, catalog);
}
