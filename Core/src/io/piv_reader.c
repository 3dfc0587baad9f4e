#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/vector.h"
#include "io/catalog.h"
#include "io/lattice.h"
#include "io/piv_checks.h"
#include "io/piv_formats.h"

/* Insight marks bad values by numbers near 1e10. */
static const double largest_velocity = 1e9;

typedef struct {
  size_t rows, unplaced, off_grid, repeated, valid, replaced, zero;
  double example[3]; /* a position that is off the grid or repeated */
} tally;

/* What the vectors of the first step that hold a measurement have as their flag. */
typedef struct {
  size_t zero, one, two, positive;
} flag_tally;

/* The quantities of a node, each with its components in consecutive fields. */
enum { VELOCITY, ACCELERATION, STRESS, QUANTITIES };
static const struct {
  tp_field first;
  size_t width;
} quantities[QUANTITIES] = {{TP_FIELD_U, 3}, {TP_FIELD_AX, 3}, {TP_FIELD_XX, 6}};

struct tp_piv_reader {
  tp_catalog catalog;
  tp_piv_reader_options options;
  tp_piv_grid grid;
  double factor[TP_FIELD_COUNT]; /* from the pulse separation and the axes */
  tp_piv_marking marking;
  bool zeros_missing;
  bool reported_unplaced, reported_empty, reported_zeros, checked;

  double *positions; /* of the first step, while the grid is fitted */
  size_t position_count, position_capacity;
  flag_tally flags;

  double *values[QUANTITIES], *others; /* NULL for a quantity that the files lack */
  bool *filled;
  tally counts;
};

tp_piv_reader_options tp_piv_reader_options_default(void) {
  return (tp_piv_reader_options){0};
}

static tp_status describe(tp_context *context, void *user, tp_table *table, tp_layout *layout) {
  return tp_describe_piv(context, table, &((const tp_piv_reader *)user)->options, layout);
}

static bool position_of(const tp_piv_reader *reader, const double *row, double *position) {
  for (int axis = 0; axis < 3; axis++) {
    position[axis] = row[TP_FIELD_X + axis] * reader->factor[axis] + 0.0;
  }
  return tp_is_finite(position);
}

static double size_of(const double *row) {
  return fabs(row[TP_FIELD_U]) + fabs(row[TP_FIELD_V]) + fabs(row[TP_FIELD_W]);
}

static bool collect_position(void *user, const double *row) {
  tp_piv_reader *reader = user;
  flag_tally *flags = &reader->flags;
  const double flag = row[TP_FIELD_FLAG];
  if (size_of(row) > 0) {
    flags->zero += flag == 0;
    flags->one += flag == 1;
    flags->two += flag == 2;
    flags->positive += flag > 0;
  }
  tp_arena *arena = &reader->catalog.arena;
  reader->positions = tp_arena_reserve(arena, reader->positions, &reader->position_capacity,
                                       reader->position_count + 1, 3 * sizeof(double));
  if (arena->failed) {
    return false;
  }
  reader->position_count +=
      position_of(reader, row, reader->positions + 3 * reader->position_count);
  return true;
}

static tp_vector_state state_of(const tp_piv_reader *reader, const double *row) {
  const tp_layout *layout = &reader->catalog.layout;
  const double *velocity = row + TP_FIELD_U;
  const double size = size_of(row);
  bool huge = false;
  for (int axis = 0; axis < 3; axis++) {
    huge |= fabs(velocity[axis]) > largest_velocity * layout->scale[TP_FIELD_U + axis];
  }
  if (!isfinite(size) || huge || (size == 0 && reader->zeros_missing) ||
      (row[TP_FIELD_MASK] != 0 && row[TP_FIELD_MASK] != TP_FLAG_WORD_VALID)) {
    return TP_VECTOR_INVALID;
  }
  const tp_vector_state state = layout->columns.of[TP_FIELD_FLAG] < 0
                                    ? TP_VECTOR_VALID
                                    : tp_piv_flag_state(reader->marking, row[TP_FIELD_FLAG]);
  return state == TP_VECTOR_REPLACED && size == 0 ? TP_VECTOR_INVALID : state;
}

static bool place_vector(void *user, const double *row) {
  tp_piv_reader *reader = user;
  tally *counts = &reader->counts;
  double position[3];
  counts->rows++;
  if (!position_of(reader, row, position)) {
    counts->unplaced++;
    return true;
  }
  const tp_index node = tp_lattice_node(&reader->grid, position);
  if (node == TP_NONE || reader->filled[node]) {
    counts->off_grid += node == TP_NONE;
    counts->repeated += node != TP_NONE;
    memcpy(counts->example, position, sizeof position);
    return true;
  }
  reader->filled[node] = true;
  const size_t others = reader->catalog.other_count;
  memcpy(reader->others + (size_t)node * others, row + TP_FIELD_COUNT, others * sizeof(double));
  const tp_vector_state state = state_of(reader, row);
  counts->replaced += state == TP_VECTOR_REPLACED;
  if (state == TP_VECTOR_VALID || (state == TP_VECTOR_REPLACED && reader->options.keep_replaced)) {
    counts->valid++;
    counts->zero += size_of(row) == 0;
    for (int q = 0; q < QUANTITIES; q++) {
      const size_t first = quantities[q].first, width = quantities[q].width;
      for (size_t i = 0; i < width && reader->values[q]; i++) {
        reader->values[q][width * (size_t)node + i] =
            row[first + i] * reader->factor[first + i] + 0.0;
      }
    }
  }
  return true;
}

static void blank(tp_piv_reader *reader, size_t node) {
  for (int q = 0; q < QUANTITIES; q++) {
    for (size_t i = 0; i < quantities[q].width && reader->values[q]; i++) {
      reader->values[q][quantities[q].width * node + i] = NAN;
    }
  }
}

static tp_status drop_masked_zeros(tp_context *context, tp_piv_reader *reader, const char *path) {
  if (reader->counts.zero == 0 || reader->options.zeros != TP_ZEROS_FROM_FILE) {
    return TP_OK;
  }
  bool *masked = reader->filled; /* no longer needed */
  TP_TRY(tp_find_masked_zeros(context, &reader->grid, reader->values[VELOCITY], masked));
  size_t count = 0;
  for (size_t node = 0; node < tp_lattice_nodes(&reader->grid); node++) {
    if (masked[node]) {
      blank(reader, node);
      count++;
    }
  }
  reader->counts.valid -= count;
  if (count > 0 && !reader->reported_zeros) {
    reader->reported_zeros = true;
    tp_warn(context,
            "%s: %zu of %zu vectors are exactly zero, in patches or in moving fluid, and were "
            "taken as missing. Set Zero Vectors to Missing to confirm that, or to Valid.",
            path, count, reader->counts.rows);
  }
  return TP_OK;
}

static void report_doubts(tp_context *context, tp_piv_reader *reader, const char *path) {
  const tally *counts = &reader->counts;
  if (counts->unplaced > 0 && !reader->reported_unplaced) {
    reader->reported_unplaced = true;
    tp_warn(context, "%s: rows without a position are left out, %zu of them here.", path,
            counts->unplaced);
  }
  if (counts->valid == 0 && !reader->reported_empty) {
    reader->reported_empty = true;
    tp_warn(context, "%s: no vector is valid. Check Flags and Zero Vectors.", path);
  }
  if (reader->checked || counts->valid == 0) {
    return;
  }
  reader->checked = true;
  double correlation;
  if (tp_v_runs_against_y(&reader->grid, reader->values[VELOCITY], &correlation)) {
    tp_warn(context,
            "%s: du/dx and dv/dy rise and fall together (correlation %.2f), against continuity. If "
            "v runs against y, the pressure will be wrong: change Reverse V.",
            path, correlation);
  }
}

tp_status tp_piv_reader_read(tp_context *context, tp_piv_reader *reader, size_t step,
                             tp_piv_field *field) {
  *field = (tp_piv_field){0};
  tp_catalog *catalog = &reader->catalog;
  TP_TRY(tp_stage(context, "Read"));
  const size_t nodes = tp_lattice_nodes(&reader->grid);
  memset(reader->filled, 0, nodes * sizeof(bool));
  for (size_t node = 0; node < nodes; node++) {
    blank(reader, node);
  }
  for (size_t i = 0; i < catalog->other_count * nodes; i++) {
    reader->others[i] = NAN;
  }
  const tally *counts = &reader->counts;
  reader->counts = (tally){0};
  TP_TRY(tp_catalog_read(context, catalog, step, SIZE_MAX, place_vector, reader));
  const char *path = tp_catalog_path(catalog, step);
  if (counts->off_grid + counts->repeated > 0) {
    return TP_FILE_FAIL(
        context, path, "%zu vectors, one of them near (%g, %g, %g) m, %s",
        counts->off_grid + counts->repeated, counts->example[0], counts->example[1],
        counts->example[2],
        counts->off_grid > 0
            ? "are not on the grid of the first time step. Open this file by itself."
            : "share their place with others. Check Position Columns and Time Column.");
  }
  TP_TRY(drop_masked_zeros(context, reader, path));
  report_doubts(context, reader, path);
  tp_note_text(context, "Format", catalog->layout.format);
  tp_note_number(context, "ValidVectors", (double)counts->valid);
  tp_note_number(context, "InvalidVectors", (double)(nodes - counts->valid));
  tp_note_number(context, "ReplacedVectors", (double)counts->replaced);
  *field =
      (tp_piv_field){reader->values[VELOCITY], catalog->other_count > 0 ? reader->others : NULL,
                     reader->values[ACCELERATION], reader->values[STRESS]};
  return tp_stage(context, NULL);
}

static void report_absent_components(tp_piv_reader *reader) {
  static const char *const names[QUANTITIES] = {"velocity", "acceleration", "Reynolds stresses"};
  const tp_layout *layout = &reader->catalog.layout;
  const int *columns = layout->columns.of;
  const tp_index *size = reader->grid.size;
  for (int q = 0; q < QUANTITIES; q++) {
    const int first = (int)quantities[q].first;
    for (int axis = 0; axis < 3 && reader->values[q]; axis++) {
      const bool no_shear =
          q == STRESS && size[(axis + 1) % 3] > 1 && columns[TP_FIELD_XY + axis] < 0;
      if (size[axis] > 1 && (columns[first + axis] < 0 || no_shear)) {
        tp_assume(&reader->catalog.assumed,
                  "The grid extends along %c but has no %s along it, and 0 was assumed.",
                  "xyz"[axis], names[q]);
      }
    }
  }
}

static tp_status allocate_nodes(tp_context *context, tp_piv_reader *reader) {
  tp_catalog *catalog = &reader->catalog;
  const size_t nodes = tp_lattice_nodes(&reader->grid);
  size_t widths[QUANTITIES], total = catalog->other_count;
  for (int q = 0; q < QUANTITIES; q++) {
    const bool present =
        tp_layout_has(&catalog->layout, quantities[q].first, (int)quantities[q].width);
    total += widths[q] = present ? quantities[q].width : 0;
  }
  if (2 * (double)nodes * (double)total * sizeof(double) > tp_memory_limit()) {
    return TP_OUT_OF_MEMORY(context);
  }
  for (int q = 0; q < QUANTITIES; q++) {
    reader->values[q] = widths[q] > 0 ? TP_NEW(&catalog->arena, double, widths[q] * nodes) : NULL;
  }
  reader->others = TP_NEW(&catalog->arena, double, catalog->other_count *nodes);
  reader->filled = TP_NEW(&catalog->arena, bool, nodes);
  return catalog->arena.failed ? TP_OUT_OF_MEMORY(context) : TP_OK;
}

/* Settles what the flags mean where only the values of the first step can tell. */
static void choose_marking(tp_piv_reader *reader) {
  const tp_layout *layout = &reader->catalog.layout;
  const flag_tally *flags = &reader->flags;
  reader->marking = (tp_piv_marking)layout->kind;
  if (reader->marking == TP_PIV_UNKNOWN) {
    /* No measurement is of use if nine in ten of its vectors are bad. */
    const bool positive = flags->positive > 9 * flags->zero;
    reader->marking = positive ? TP_PIV_POSITIVE : TP_PIV_ZERO;
    tp_assume(&reader->catalog.assumed,
              "%s in column %d was taken to mark valid vectors: set Flag Column and Flags.",
              positive ? "A positive number" : "0", layout->columns.of[TP_FIELD_FLAG] + 1);
  } else if (reader->marking == TP_PIV_OPENPIV && reader->options.keep_replaced &&
             flags->two == 0) {
    reader->marking = TP_PIV_WINDEF;
    if (flags->one > 0) {
      tp_assume(&reader->catalog.assumed,
                "No vector has the flag 2, so those with 1 were taken as replaced, as by OpenPIV's "
                "windef: turn Keep Replaced Vectors off if they are outliers.");
    }
  }
}

static tp_status fit_grid(tp_context *context, tp_piv_reader *reader) {
  tp_catalog *catalog = &reader->catalog;
  const char *path = tp_catalog_path(catalog, 0);
  TP_TRY(tp_catalog_read(context, catalog, 0, SIZE_MAX, collect_position, reader));
  if (reader->position_count == 0) {
    return TP_FILE_FAIL(context, path, "there is no vector with a position. Check the export.");
  }
  double misfit;
  TP_TRY(
      tp_lattice_fit(context, reader->positions, reader->position_count, &reader->grid, &misfit));
  tp_arena_free(&catalog->arena, reader->positions);
  reader->positions = NULL;
  if (!(misfit < TP_LATTICE_TOLERANCE)) {
    return TP_FILE_FAIL(context, path,
                        "the positions are not on a regular grid along the axes. Check Position "
                        "Columns, or open scattered vectors with the Particle Track Reader.");
  }
  if (misfit > 0.03) {
    tp_warn(context,
            "%s: positions lie up to %.0f %% of the spacing off a regular grid and were moved onto "
            "it. That is harmless only if they were rounded.",
            path, 100 * misfit);
  }
  return TP_OK;
}

static double pulse_separation(tp_context *context, tp_piv_reader *reader) {
  const tp_layout *layout = &reader->catalog.layout;
  const double given = reader->options.pulse_separation;
  const bool displacements =
      layout->per_frame[0] || (layout->per_frame[1] && tp_layout_has(layout, TP_FIELD_AX, 3));
  if (!displacements) {
    if (given > 0) {
      tp_assume(&reader->catalog.assumed, "The vectors are already velocities, so Pulse Separation "
                                          "was not used: set Velocity Unit if they are not.");
    }
    return 1;
  }
  double pulse = given > 0 ? given : reader->catalog.pulse_separation;
  if (pulse == 0) {
    pulse = layout->pulse_unset ? 1 : reader->catalog.interval;
    tp_assume(&reader->catalog.assumed,
              "%s, and %g s between the images of a pair was assumed: set Pulse Separation.",
              layout->pulse_unset ? "The calibration factors of lengths and velocities are equal"
                                  : "The vectors are displacements",
              pulse);
  }
  tp_note_number(context, "PulseSeparation", pulse);
  return pulse;
}

/* Whatever has one factor of v changes its sign with it. */
static void set_factors(tp_piv_reader *reader, double pulse) {
  const bool *per_frame = reader->catalog.layout.per_frame;
  const double rate = per_frame[0] ? 1 / pulse : 1;
  const double sign = reader->options.image_axes != reader->options.reverse_v ? -1 : 1;
  double *factor = reader->factor;
  for (int axis = 0; axis < 3; axis++) {
    factor[TP_FIELD_X + axis] = axis == 1 && reader->options.image_axes ? -1 : 1;
    factor[TP_FIELD_U + axis] = (axis == 1 ? sign : 1) * rate;
    factor[TP_FIELD_AX + axis] = (axis == 1 ? sign : 1) / (per_frame[1] ? pulse * pulse : 1);
    factor[TP_FIELD_XX + axis] = rate * rate;
    factor[TP_FIELD_XY + axis] = (TP_FIELD_XY + axis == TP_FIELD_XZ ? 1 : sign) * rate * rate;
  }
}

static tp_status open_reader(tp_context *context, tp_piv_reader *reader, const char *const *paths,
                             size_t path_count, const tp_piv_reader_options *options) {
  if (!(options->pulse_separation >= 0) || isinf(options->pulse_separation)) {
    return TP_FAIL(
        context, TP_ERROR_ARGUMENT,
        "Pulse Separation is %g. Give a positive time in seconds, or 0 to go by the file.",
        options->pulse_separation);
  }
  if ((unsigned)options->flags > TP_FLAGS_IGNORED || (unsigned)options->zeros > TP_ZEROS_VALID) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "Flags or Zero Vectors is out of range. Choose from the list.");
  }
  tp_catalog *catalog = &reader->catalog;
  TP_TRY(tp_stage(context, "Index"));
  TP_TRY(tp_catalog_begin(context, catalog, paths, path_count, &options->read, options->libraries));
  reader->options = *options;
  reader->options.read = catalog->options;
  reader->options.flag_column = tp_catalog_keep(catalog, options->flag_column);
  reader->options.acceleration_columns = tp_catalog_keep(catalog, options->acceleration_columns);
  reader->options.stress_columns = tp_catalog_keep(catalog, options->stress_columns);
  TP_TRY(tp_catalog_describe(context, catalog, (tp_catalog_format){reader, describe, NULL}));
  reader->zeros_missing = options->zeros == TP_ZEROS_MISSING ||
                          (options->zeros == TP_ZEROS_FROM_FILE && catalog->layout.zeros_missing);
  TP_TRY(tp_catalog_index(context, catalog));
  TP_TRY(tp_catalog_finish(context, catalog));
  TP_TRY(tp_catalog_set_times(context, catalog, catalog->options.frame_interval));
  set_factors(reader, pulse_separation(context, reader));
  TP_TRY(fit_grid(context, reader));
  TP_TRY(allocate_nodes(context, reader));
  report_absent_components(reader);
  choose_marking(reader);
  tp_catalog_report(context, catalog);
  return tp_stage(context, NULL);
}

tp_status tp_piv_reader_open(tp_context *context, const char *const *paths, size_t path_count,
                             const tp_piv_reader_options *options, tp_piv_reader **reader) {
  *reader = calloc(1, sizeof **reader);
  const tp_status status = *reader ? open_reader(context, *reader, paths, path_count, options)
                                   : TP_OUT_OF_MEMORY(context);
  if (status != TP_OK) {
    tp_piv_reader_destroy(*reader);
    *reader = NULL;
  }
  return status;
}

tp_contents tp_piv_reader_contents(const tp_piv_reader *reader) {
  return tp_catalog_contents(&reader->catalog);
}

tp_piv_grid tp_piv_reader_grid(const tp_piv_reader *reader) {
  return reader->grid;
}

void tp_piv_reader_destroy(tp_piv_reader *reader) {
  if (reader) {
    tp_catalog_release(&reader->catalog);
    free(reader);
  }
}
