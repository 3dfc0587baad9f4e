/* NetCDF files as tables. The velocity gives the table its axes, one of which may be time; every
 * variable on some of those axes is a column, repeated along the others. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "io/array_file.h"
#include "io/decoders.h"

/* What NetCDF leaves in floats that were never written is 9.97e36. */
static const double unwritten = 9.9e36;

typedef struct {
  tp_array array;               /* absent for a coordinate that is only a range */
  size_t strides[TP_MOST_AXES]; /* along the table's axes */
  size_t offset;                /* of a vector's component */
  bool time_first;              /* a time step can be read by itself */
  double scale, shift, fill, missing, lowest, highest;
} column;

typedef struct {
  tp_array_file file;
  tp_array_shape grid;
  int time_axis; /* -1: none */
  double *times; /* NULL: the steps are only counted */
  column *columns;
} netcdf_file;

static size_t step_count(const netcdf_file *n) {
  return n->time_axis < 0 ? 1 : n->grid.sizes[n->time_axis];
}

static void enter_step(tp_table *table, size_t step) {
  const netcdf_file *n = table->decoder.state;
  table->zone.ordinal = (int32_t)step;
  table->zone.time = n->times ? n->times[step] : NAN;
}

static tp_status next_zone(tp_context *context, tp_table *table, bool *found) {
  (void)context;
  const size_t step = (size_t)table->zone.ordinal + 1;
  *found = step < step_count(table->decoder.state);
  if (*found) {
    enter_step(table, step);
  }
  return TP_OK;
}

/* The conventions for packed and for missing values are those of the CF standard. */
static double unpacked(const column *c, double value) {
  const bool missing = value == c->fill || value == c->missing || value < c->lowest ||
                       value > c->highest || value > unwritten;
  return missing ? NAN : value * c->scale + c->shift;
}

static tp_status load_column(tp_context *context, netcdf_file *n, const column *c, size_t step,
                             size_t rows, double *values) {
  const double *read = NULL;
  size_t at = c->offset, places[TP_MOST_AXES] = {0};
  if (c->time_first) {
    TP_TRY(tp_array_read_part(context, &n->file, &c->array, step, 1, &read));
  } else if (c->array.handle) {
    TP_TRY(tp_array_read(context, &n->file, &c->array, &read));
    at += n->time_axis >= 0 ? step * c->strides[n->time_axis] : 0;
  }
  for (size_t r = 0; r < rows; r++) {
    values[r] = unpacked(c, read ? read[at] : (double)at);
    for (int axis = n->grid.rank - 1; axis >= 0; axis--) {
      if (axis == n->time_axis) {
        continue;
      }
      at += c->strides[axis];
      if (++places[axis] < n->grid.sizes[axis]) {
        break;
      }
      at -= places[axis] * c->strides[axis];
      places[axis] = 0;
    }
  }
  return TP_OK;
}

static tp_status load(tp_context *context, tp_table *table, double *values) {
  netcdf_file *n = table->decoder.state;
  const size_t rows = (size_t)table->zone.rows;
  for (int c = 0; c < table->column_count; c++) {
    TP_TRY(load_column(context, n, &n->columns[c], (size_t)table->zone.ordinal, rows,
                       values + c * rows));
  }
  return TP_OK;
}

static int axis_named(const tp_array_shape *shape, const char *name) {
  for (int axis = 0; axis < shape->rank; axis++) {
    if (strcmp(shape->axes[axis], name) == 0) {
      return axis;
    }
  }
  return -1;
}

static void take_unit(const netcdf_file *n, const tp_array *array, const char *attribute,
                      tp_label *label) {
  char text[TP_LONGEST_ATTRIBUTE + 1];
  tp_slice unit = tp_array_text(&n->file, array, attribute, text);
  const tp_slice epoch = tp_slice_after(unit, " since ");
  unit.end = epoch.begin ? epoch.begin - strlen(" since ") : unit.end;
  if (!tp_slice_empty(unit)) {
    tp_label_set_unit(label, unit);
  }
}

/* A variable's name, unless its attributes give it a meaning. */
static tp_label label_of(const netcdf_file *n, const tp_array *array, const char *name) {
  static const char *const meanings[][2] = {
      {"x", "x_coordinate projection_x_coordinate"},
      {"y", "y_coordinate projection_y_coordinate"},
      {"z", "z_coordinate"},
      {"u", "x_velocity sea_water_x_velocity eastward_sea_water_velocity x_wind"},
      {"v", "y_velocity sea_water_y_velocity northward_sea_water_velocity y_wind"},
      {"w", "z_velocity upward_sea_water_velocity upward_air_velocity"},
      {"time", "time"}};
  char standard[TP_LONGEST_ATTRIBUTE + 1], axis[TP_LONGEST_ATTRIBUTE + 1];
  const tp_slice meaning = tp_array_text(&n->file, array, "standard_name", standard);
  const tp_slice letter = tp_array_text(&n->file, array, "axis", axis);
  tp_label label = tp_label_parse(tp_slice_of(name));
  for (size_t m = 0; m < sizeof meanings / sizeof *meanings; m++) {
    if (tp_slice_among(meaning, meanings[m][1]) >= 0) {
      snprintf(label.key, sizeof label.key, "%s", meanings[m][0]);
    }
  }
  if (tp_slice_among(letter, "x y z t") >= 0) {
    snprintf(label.key, sizeof label.key, "%c", tp_lower(*letter.begin));
  }
  take_unit(n, array, "units", &label);
  return label;
}

static column column_of(const netcdf_file *n, const tp_array *array) {
  const tp_array_file *file = &n->file;
  const double lowest = tp_array_number(file, array, "valid_min", 0, NAN);
  const double highest = tp_array_number(file, array, "valid_max", 0, NAN);
  return (column){.array = *array,
                  .scale = tp_array_number(file, array, "scale_factor", 0, 1),
                  .shift = tp_array_number(file, array, "add_offset", 0, 0),
                  .fill = tp_array_number(file, array, "_FillValue", 0, NAN),
                  .missing = tp_array_number(file, array, "missing_value", 0, NAN),
                  .lowest = tp_array_number(file, array, "valid_range", 0, lowest),
                  .highest = tp_array_number(file, array, "valid_range", 1, highest)};
}

/* Sets the strides, and returns false if the variable has an axis that the table lacks. Along
 * `component_axis` it is taken at `component`. */
static bool align(const netcdf_file *n, column *c, int component_axis, size_t component) {
  const tp_array_shape *shape = &c->array.shape;
  size_t stride = 1;
  for (int own = shape->rank - 1; own >= 0; stride *= shape->sizes[own--]) {
    const int axis = axis_named(&n->grid, shape->axes[own]);
    if (own == component_axis) {
      c->offset = component * stride;
    } else if (axis >= 0 && shape->sizes[own] == n->grid.sizes[axis]) {
      c->strides[axis] += stride;
      c->time_first = own == 0 && axis == n->time_axis && c->strides[axis] == stride;
    } else if (shape->sizes[own] != 1) {
      return false;
    }
  }
  return shape->kind == TP_ARRAY_NUMBERS;
}

/* The variables of the file, by their place in it. Attributes have no label. */
typedef struct {
  tp_array root;
  tp_label *labels;
  int count;
  tp_columns named;
  int vector, component_axis; /* a variable with all components of the velocity, or -1 */
} variables;

static tp_array variable(const netcdf_file *n, const variables *all, int index) {
  return index < 0 ? (tp_array){0} : tp_array_member(&n->file, &all->root, 0, (size_t)index);
}

static void find_vector(const netcdf_file *n, variables *all) {
  int best = INT32_MAX;
  for (int v = 0; v < all->count && tp_columns_found(&all->named, TP_FIELD_U, 3) == 0; v++) {
    const int rank =
        tp_slice_among(tp_slice_of(all->labels[v].key), "velocity vel uvw uv u pivdata");
    const tp_array_shape shape = variable(n, all, v).shape;
    /* Components are last or first, or follow time, on an axis that is not one of space. */
    const int places[] = {shape.rank - 1, 0, 1};
    for (int p = 0; p < 3 && rank >= 0 && rank < best && shape.rank > 1; p++) {
      const int axis = places[p];
      if ((shape.sizes[axis] == 2 || shape.sizes[axis] == 3) &&
          tp_slice_among(tp_slice_of(shape.axes[axis]), "x y z t time frame") < 0) {
        best = rank;
        all->vector = v;
        all->component_axis = axis;
      }
    }
  }
}

static tp_status list_variables(tp_context *context, tp_table *table, variables *all) {
  const netcdf_file *n = table->decoder.state;
  /* The variables come before the file's attributes. */
  while ((size_t)all->count < all->root.shape.member_count && all->count <= TP_MOST_COLUMNS &&
         *tp_array_member_name(&n->file, &all->root, (size_t)all->count) != ':') {
    all->count++;
  }
  enum { ADDED_COLUMNS = 6 }; /* a vector's components, and PIVview's coordinates */
  TP_TRY(tp_table_set_column_count(context, table, all->count + ADDED_COLUMNS));
  all->labels = TP_NEW(&table->text.arena, tp_label, (size_t)all->count);
  for (int v = 0; all->labels && v < all->count; v++) {
    const tp_array array = variable(n, all, v);
    all->labels[v] = label_of(n, &array, tp_array_member_name(&n->file, &all->root, (size_t)v));
  }
  if (!all->labels) {
    return TP_OUT_OF_MEMORY(context);
  }
  all->named = tp_columns_by_name(all->labels, all->count);
  all->vector = all->component_axis = -1;
  find_vector(n, all);
  return TP_OK;
}

/* Without a velocity by a known name, the largest variable stands in for it. */
static tp_array_shape find_grid(const netcdf_file *n, const variables *all) {
  const int *named = all->named.of;
  const int known = all->vector >= 0         ? all->vector
                    : named[TP_FIELD_U] >= 0 ? named[TP_FIELD_U]
                                             : named[TP_FIELD_V];
  tp_array chosen = variable(n, all, known);
  for (int v = 0; v < all->count && known < 0; v++) {
    const tp_array array = variable(n, all, v);
    chosen = array.shape.kind == TP_ARRAY_NUMBERS && array.count > chosen.count ? array : chosen;
  }
  tp_array_shape grid = {.kind = chosen.shape.kind};
  for (int axis = 0; axis < chosen.shape.rank; axis++) {
    if (axis != all->component_axis) {
      grid.sizes[grid.rank] = chosen.shape.sizes[axis];
      grid.axes[grid.rank++] = chosen.shape.axes[axis];
    }
  }
  return grid;
}

static tp_status read_times(tp_context *context, tp_table *table, const tp_array *clock,
                            tp_unit unit) {
  netcdf_file *n = table->decoder.state;
  const column packing = column_of(n, clock);
  const double *read;
  TP_TRY(tp_array_read(context, &n->file, clock, &read));
  n->times = TP_NEW(&table->text.arena, double, step_count(n));
  if (!n->times) {
    return TP_OUT_OF_MEMORY(context);
  }
  table->stamps_lack_unit = unit.seconds == 0;
  for (size_t step = 0; step < step_count(n); step++) {
    n->times[step] = unpacked(&packing, read[step]) * (unit.seconds > 0 ? unit.seconds : 1);
  }
  return TP_OK;
}

/* Sets `*clock` to the variable that became the steps' stamps, or -1. */
static tp_status find_time(tp_context *context, tp_table *table, const variables *all, int *clock) {
  netcdf_file *n = table->decoder.state;
  const int *named = all->named.of;
  *clock = named[TP_FIELD_TIME] >= 0 ? named[TP_FIELD_TIME] : named[TP_FIELD_FRAME];
  const tp_array times = variable(n, all, *clock);
  const bool several_axes = n->grid.rank > 1;
  n->time_axis =
      times.shape.rank == 1 && several_axes ? axis_named(&n->grid, times.shape.axes[0]) : -1;
  if (times.shape.kind == TP_ARRAY_NUMBERS && (n->time_axis >= 0 || times.count == 1) &&
      times.count == (double)step_count(n) && times.count > 0) {
    return read_times(context, table, &times, all->labels[*clock].unit);
  }
  n->time_axis = -1;
  for (int axis = 0; axis < n->grid.rank && several_axes && *clock < 0; axis++) {
    if (tp_slice_among(tp_slice_of(n->grid.axes[axis]), "t time frame frames step") >= 0) {
      n->time_axis = axis;
    }
  }
  *clock = -1;
  return TP_OK;
}

static void add_column(tp_table *table, tp_label label, column c) {
  const netcdf_file *n = table->decoder.state;
  n->columns[table->column_count] = c;
  table->labels[table->column_count++] = label;
}

/* PIVview gives the range of the coordinates with the vectors, whose axes are z, y and x. */
static void add_ranges(tp_table *table, const tp_array *vector) {
  const netcdf_file *n = table->decoder.state;
  for (int i = 0; i < 3 && i < n->grid.rank; i++) {
    const int axis = n->grid.rank - 1 - i;
    const double first = tp_array_number(&n->file, vector, "coord_min", (size_t)i, NAN);
    const double last = tp_array_number(&n->file, vector, "coord_max", (size_t)i, NAN);
    column c = {.shift = first, .fill = NAN, .missing = NAN, .lowest = NAN, .highest = NAN};
    c.scale = (last - first) / fmax((double)n->grid.sizes[axis] - 1, 1);
    c.strides[axis] = 1;
    tp_label label = tp_label_parse(tp_slice_of((const char[]){"xyz"[i], '\0'}));
    take_unit(n, vector, "coord_units", &label);
    if (isfinite(c.scale) && axis != n->time_axis) {
      add_column(table, label, c);
    }
  }
}

static void add_columns(tp_table *table, const variables *all, int clock) {
  const netcdf_file *n = table->decoder.state;
  table->column_count = 0;
  for (int v = 0; v < all->count; v++) {
    const tp_array array = variable(n, all, v);
    const bool vector = v == all->vector;
    if (vector && tp_columns_found(&all->named, TP_FIELD_X, 3) == 0) {
      add_ranges(table, &array);
    }
    for (size_t i = 0; i < (vector ? array.shape.sizes[all->component_axis] : v != clock); i++) {
      column c = column_of(n, &array);
      tp_label label = all->labels[v];
      if (vector) {
        snprintf(label.text, sizeof label.text, "%c", "uvw"[i]);
        snprintf(label.key, sizeof label.key, "%c", "uvw"[i]);
      }
      if (align(n, &c, vector ? all->component_axis : -1, i)) {
        add_column(table, label, c);
      }
    }
  }
}

static void recognise_pivview(tp_table *table, const tp_array *root) {
  const netcdf_file *n = table->decoder.state;
  char text[TP_LONGEST_ATTRIBUTE + 1];
  if (tp_slice_starts(tp_array_text(&n->file, root, ":file_content", text), "pivview") ||
      tp_array_find(&n->file, root, "piv_flags").handle) {
    table->writer = TP_WRITER_PIVVIEW;
    const tp_unit unit =
        tp_unit_parse(tp_array_text(&n->file, root, ":laser_pulse_delay_units", text));
    const double delay = unit.seconds * tp_array_number(&n->file, root, ":laser_pulse_delay", 0, 0);
    table->pulse_separation = delay > 0 && isfinite(delay) ? delay : 0;
  }
}

tp_status tp_open_netcdf(tp_context *context, tp_table *table, const tp_array_access *access) {
  variables all = {0};
  table->syntax = TP_SYNTAX_NETCDF;
  TP_TRY(tp_array_file_open(context, table, access, sizeof(netcdf_file), &all.root));
  netcdf_file *n = table->decoder.state;
  TP_TRY(list_variables(context, table, &all));
  n->grid = find_grid(n, &all);
  double values = n->grid.kind == TP_ARRAY_NUMBERS;
  for (int axis = 0; axis < n->grid.rank; axis++) {
    values *= (double)n->grid.sizes[axis];
  }
  if (values == 0) {
    return TP_FILE_FAIL(context, table->text.path,
                        "the file has no variable with numbers at its top level. Export the "
                        "coordinates and the velocities as variables there.");
  }
  if (values > TP_MOST_VALUES_PER_BYTE * (double)table->text.size) {
    return tp_text_truncated(context, &table->text);
  }
  int clock;
  TP_TRY(find_time(context, table, &all, &clock));
  n->columns = TP_NEW(&table->text.arena, column, (size_t)table->column_count);
  if (!n->columns || step_count(n) > INT32_MAX) {
    return TP_OUT_OF_MEMORY(context);
  }
  add_columns(table, &all, clock);
  recognise_pivview(table, &all.root);
  table->decoder.next_zone = next_zone;
  table->decoder.load = load;
  table->zone.gridded = n->grid.rank - (n->time_axis >= 0) > 1;
  enter_step(table, 0);
  return tp_table_declare_decoded(context, table, values / (double)step_count(n));
}
