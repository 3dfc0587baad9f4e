/* Fields in MATLAB files: PIVlab's sessions and exports, and plain variables of one size. */
#include "io/matlab.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "io/decoders.h"

enum { PIVLAB_X, PIVLAB_Y, PIVLAB_U, PIVLAB_V, PIVLAB_TYPE, PIVLAB_W, PIVLAB_COLUMNS };

/* The values of a column at a time step; absent if there are none. */
static tp_array array_at(const tp_matlab_file *m, int column, size_t step) {
  for (int v = 0; v < TP_MATLAB_VERSIONS; v++) {
    const tp_matlab_source *source = &m->columns[column].versions[v];
    const tp_array array =
        source->array.shape.kind == TP_ARRAY_CELLS
            ? tp_array_member(&m->file, &source->array, step * m->cell_rows + source->row, 0)
            : source->array;
    if (array.shape.kind == TP_ARRAY_NUMBERS && array.count > 0) {
      return array;
    }
  }
  return (tp_array){0};
}

/* Makes the first step from `step` on that has values the table's zone. */
static tp_status find_step(tp_context *context, tp_table *table, size_t step, bool *found) {
  const tp_matlab_file *m = table->decoder.state;
  for (*found = false; step < m->step_count; step++) {
    const tp_array leading = array_at(m, m->leading, step);
    if (leading.handle && !(m->skipped && m->skipped[step])) {
      *found = true;
      table->zone.ordinal = (int32_t)step;
      table->zone.number = (double)step + 1;
      const size_t *sizes = leading.shape.sizes;
      table->zone.gridded =
          leading.shape.rank > 1 && (double)sizes[0] < leading.count && sizes[0] > 1;
      return tp_table_declare_decoded(context, table, leading.count);
    }
  }
  return TP_OK;
}

static tp_status next_zone(tp_context *context, tp_table *table, bool *found) {
  return find_step(context, table, (size_t)table->zone.ordinal + 1, found);
}

/* A row and a column vector are alike, but a transposed matrix is not. */
static bool same_shape(const tp_array *a, const tp_array *b) {
  const double first_a = (double)a->shape.sizes[0], first_b = (double)b->shape.sizes[0];
  return a->count == b->count && (first_a == first_b || first_a * first_b == a->count) &&
         (first_a == first_b || first_a == 1 || first_b == 1);
}

static tp_status load(tp_context *context, tp_table *table, double *values) {
  tp_matlab_file *m = table->decoder.state;
  const size_t rows = (size_t)table->zone.rows, step = (size_t)table->zone.ordinal;
  const tp_array leading = array_at(m, m->leading, step);
  const tp_columns used = tp_columns_by_name(table->labels, table->column_count);
  for (int c = 0; c < table->column_count; c++) {
    const tp_array array = array_at(m, c, step);
    const bool fits = same_shape(&array, &leading) && array.count == (double)rows;
    bool needed = c == used.of[TP_FIELD_FLAG];
    for (int field = TP_FIELD_X; field <= TP_FIELD_W; field++) {
      needed |= c == used.of[field];
    }
    if (!fits && needed) {
      return TP_FILE_FAIL(context, table->text.path,
                          "in frame %zu, %s and %s differ in size. Save the file again.", step + 1,
                          table->labels[c].text, table->labels[m->leading].text);
    }
    const double *read = NULL;
    TP_TRY(fits ? tp_array_read(context, &m->file, &array, &read) : TP_OK);
    for (size_t r = 0; r < rows; r++) {
      values[c * rows + r] = read ? read[r] * m->columns[c].scale + m->columns[c].shift : NAN;
    }
  }
  return TP_OK;
}

static tp_status add_columns(tp_context *context, tp_table *table) {
  tp_matlab_file *m = table->decoder.state;
  m->columns = TP_NEW(&table->text.arena, tp_matlab_column, (size_t)table->column_count);
  for (int c = 0; m->columns && c < table->column_count; c++) {
    m->columns[c].scale = 1;
  }
  m->cell_rows = 1;
  return m->columns ? TP_OK : TP_OUT_OF_MEMORY(context);
}

static tp_status count_steps(tp_context *context, tp_table *table, const tp_array *array) {
  tp_matlab_file *m = table->decoder.state;
  const bool cells = array->shape.kind == TP_ARRAY_CELLS;
  if (cells &&
      array->count > fmin(TP_MOST_VALUES, TP_MOST_VALUES_PER_BYTE * (double)table->text.size)) {
    return tp_text_truncated(context, &table->text);
  }
  m->step_count = cells ? (size_t)array->count / m->cell_rows : 1;
  return TP_OK;
}

static tp_status start_pivlab(tp_context *context, tp_table *table, const tp_array *data,
                              bool stereo) {
  const tp_matlab_file *m = table->decoder.state;
  table->writer = TP_WRITER_PIVLAB;
  table->pixel_length = fabs(tp_array_number(&m->file, data, "calxy", 0, 0));
  const double older = tp_array_number(&m->file, data, "caluv", 0, 0);
  table->pixel_speed = fabs(tp_array_number(&m->file, data, "calu", 0, older));
  TP_TRY(tp_table_name_columns(context, table,
                               stereo ? "x y u v typevector w" : "x y u v typevector"));
  return add_columns(context, table);
}

/* An export is calibrated, and says so as in "[m] respectively [m/s]". */
static tp_status open_export(tp_context *context, tp_table *table, const tp_array *root) {
  static const char *const versions[] = {"smoothed", "filtered", "original"};
  tp_matlab_file *m = table->decoder.state;
  TP_TRY(start_pivlab(context, table, root, tp_array_find(&m->file, root, "w_original").count > 0));
  char text[TP_LONGEST_ATTRIBUTE + 1];
  const tp_slice units = tp_array_text(&m->file, root, "units", text);
  const tp_slice rate = tp_slice_after(units, "respectively");
  for (int c = 0; c < table->column_count; c++) {
    for (int v = 0; v < TP_MATLAB_VERSIONS; v++) {
      char name[sizeof table->labels->text + 16];
      snprintf(name, sizeof name, "%s_%s", table->labels[c].text, versions[v]);
      m->columns[c].versions[v].array =
          tp_array_find(&m->file, root, c <= PIVLAB_Y ? table->labels[c].text : name);
    }
    if (rate.begin && c != PIVLAB_TYPE) {
      const tp_slice length = {units.begin, rate.begin - strlen("respectively")};
      tp_label_set_unit(&table->labels[c], c <= PIVLAB_Y ? length : rate);
    }
  }
  m->leading = PIVLAB_U;
  return count_steps(context, table, &m->columns[PIVLAB_U].versions[TP_MATLAB_VERSIONS - 1].array);
}

/* A session is in pixels. A negative factor for a velocity shows that its axis is reversed. */
static tp_status calibrate_session(tp_context *context, tp_table *table, const tp_array *data) {
  static const char *const factors[] = {"calu", "calv"};
  static const char *const offsets[] = {"offset_x_true", "offset_y_true"};
  const tp_matlab_file *m = table->decoder.state;
  const double length = table->pixel_length;
  if (!(length > 0 && table->pixel_speed > 0 && isfinite(length + table->pixel_speed))) {
    return TP_FILE_FAIL(context, table->text.path,
                        "the PIVlab session has no calibration factors. Export the results from "
                        "PIVlab as a MAT file.");
  }
  for (int axis = 0; axis < 2; axis++) {
    const double speed = tp_array_number(&m->file, data, factors[axis], 0, table->pixel_speed);
    const double pixels = tp_array_number(&m->file, data, "size_of_the_image", 1 - (size_t)axis, 0);
    m->columns[PIVLAB_U + axis].scale = speed;
    m->columns[axis].scale = speed < 0 ? -length : length;
    m->columns[axis].shift =
        (speed < 0 ? pixels * length : 0) - tp_array_number(&m->file, data, offsets[axis], 0, 0);
  }
  if (table->column_count > PIVLAB_W) {
    m->columns[PIVLAB_W].scale = table->pixel_speed;
  }
  return TP_OK;
}

/* PIVlab appends means and other statistics to the frames. */
static tp_status skip_statistics(tp_context *context, tp_table *table, const tp_array *data) {
  tp_matlab_file *m = table->decoder.state;
  const tp_array marks = tp_array_find(&m->file, data, "ismean");
  if (marks.shape.kind != TP_ARRAY_NUMBERS) {
    return TP_OK;
  }
  const double *values;
  TP_TRY(tp_array_read(context, &m->file, &marks, &values));
  m->skipped = TP_NEW(&table->text.arena, bool, m->step_count);
  for (size_t step = 0; m->skipped && step < m->step_count && (double)step < marks.count; step++) {
    m->skipped[step] = values[step] == 1;
  }
  return m->skipped ? TP_OK : TP_OUT_OF_MEMORY(context);
}

static tp_status open_session(tp_context *context, tp_table *table, const tp_array *data,
                              const tp_array *results) {
  /* The rows of "resultslist", counted from 1: smoothed, validated, as measured. */
  static const size_t rows[PIVLAB_COLUMNS][TP_MATLAB_VERSIONS] = {{1},        {2},    {10, 7, 3},
                                                                  {11, 8, 4}, {9, 5}, {17, 16}};
  tp_matlab_file *m = table->decoder.state;
  const size_t row_count = results->shape.rank == 2 ? results->shape.sizes[1] : 0;
  const bool stereo = tp_array_number(&m->file, data, "stereomode", 0, 0) == 1 && row_count >= 16;
  TP_TRY(start_pivlab(context, table, data, stereo));
  for (int c = 0; c < table->column_count; c++) {
    for (int v = 0; v < TP_MATLAB_VERSIONS; v++) {
      if (rows[c][v] > 0 && rows[c][v] <= row_count) {
        m->columns[c].versions[v] = (tp_matlab_source){*results, rows[c][v] - 1};
      }
    }
  }
  m->cell_rows = row_count > 0 ? row_count : 1;
  m->leading = PIVLAB_U;
  TP_TRY(count_steps(context, table, results));
  TP_TRY(calibrate_session(context, table, data));
  return skip_statistics(context, table, data);
}

static bool holds_values(const tp_array *array) {
  return (array->shape.kind == TP_ARRAY_NUMBERS || array->shape.kind == TP_ARRAY_CELLS) &&
         array->count > 0;
}

/* The variables that have the shape of the positions, or that are cells like them, are columns. */
static tp_status open_variables(tp_context *context, tp_table *table, const tp_array *root) {
  tp_matlab_file *m = table->decoder.state;
  const size_t count = root->shape.member_count;
  TP_TRY(
      tp_table_set_column_count(context, table, count <= TP_MOST_COLUMNS ? (int)count : INT32_MAX));
  for (size_t v = 0; v < count; v++) {
    table->labels[v] = tp_label_parse(tp_slice_of(tp_array_member_name(&m->file, root, v)));
  }
  TP_TRY(add_columns(context, table));
  const int x = tp_columns_by_name(table->labels, table->column_count).of[TP_FIELD_X];
  const tp_array leading = x >= 0 ? tp_array_member(&m->file, root, 0, (size_t)x) : (tp_array){0};
  if (!holds_values(&leading)) {
    return TP_FILE_FAIL(context, table->text.path,
                        "the MATLAB file has no PIVlab results, no array of track structs and no "
                        "variables x and y. Save the data in one of those forms.");
  }
  table->column_count = 0;
  for (size_t v = 0; v < count; v++) {
    const tp_array array = tp_array_member(&m->file, root, 0, v);
    if (array.shape.kind == leading.shape.kind && same_shape(&array, &leading)) {
      m->leading = (int)v == x ? table->column_count : m->leading;
      m->columns[table->column_count].versions[0].array = array;
      table->labels[table->column_count++] = table->labels[v];
    }
  }
  return count_steps(context, table, &leading);
}

tp_status tp_open_matlab(tp_context *context, tp_table *table, const tp_array_access *access) {
  tp_array root;
  TP_TRY(tp_array_file_open(context, table, access, sizeof(tp_matlab_file), &root));
  const tp_matlab_file *m = table->decoder.state;
  const tp_array newer = tp_array_find(&m->file, &root, "pivlab_data");
  const tp_array *data = newer.shape.kind == TP_ARRAY_RECORDS ? &newer : &root;
  const tp_array results = tp_array_find(&m->file, data, "resultslist");
  if (tp_array_find(&m->file, &root, "u_original").handle) {
    TP_TRY(open_export(context, table, &root));
  } else if (results.shape.kind == TP_ARRAY_CELLS) {
    TP_TRY(open_session(context, table, data, &results));
  } else {
    TP_TRY(tp_open_matlab_tracks(context, table, &root));
    if (table->syntax == TP_SYNTAX_MATLAB_TRACKS) {
      return TP_OK;
    }
    TP_TRY(open_variables(context, table, &root));
  }
  table->decoder.next_zone = next_zone;
  table->decoder.load = load;
  bool found;
  TP_TRY(find_step(context, table, 0, &found));
  return found ? TP_OK
               : TP_FILE_FAIL(context, table->text.path,
                              "no frame in the MATLAB file has vectors. Analyse the images first.");
}
