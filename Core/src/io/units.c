/* From the units that a file states, that its format implies and that the user sets, to factors. */
#include <math.h>

#include "io/layout.h"

/* A component without a unit takes that of the others. */
static tp_unit unit_of(const tp_label *labels, const tp_layout *layout, int field) {
  const int count = field < TP_FIELD_ID ? 3 : 1;
  for (int i = 0; labels && i < count; i++) {
    const int column = layout->columns.of[count == 1 ? field : field / 3 * 3 + (field + i) % 3];
    if (column >= 0 && (tp_unit_understood(labels[column].unit) || labels[column].unit.unknown)) {
      return labels[column].unit;
    }
  }
  return (tp_unit){0};
}

static tp_status wrong_unit(tp_context *context, const char *path, const tp_label *labels,
                            int column, const char *expected, const char *setting) {
  return TP_FILE_FAIL(context, path,
                      "the unit of column %d (%s) is not a known unit of %s. Set %s.", column + 1,
                      labels ? labels[column].text : "", expected, setting);
}

static tp_status resolve_positions(tp_context *context, const char *path, const tp_label *labels,
                                   const tp_read_options *options, tp_layout *layout,
                                   tp_unit *unit) {
  for (int field = TP_FIELD_Z; field >= TP_FIELD_X; field--) {
    *unit = unit_of(labels, layout, field);
    if (options->length_scale > 0) {
      layout->scale[field] = options->length_scale;
    } else if ((unit->unknown || tp_unit_has_time(*unit)) && layout->columns.of[field] >= 0) {
      return wrong_unit(context, path, labels, layout->columns.of[field], "length", "Length Unit");
    } else {
      layout->scale[field] = unit->metres > 0 ? unit->metres : unit->pixels ? 1 : layout->length;
    }
  }
  if (options->length_scale > 0) {
    return TP_OK;
  }
  if (unit->pixels) {
    tp_assume(&layout->assumed, "Lengths are in pixels, and 1 m per pixel was assumed: set Length "
                                "Unit to Custom and give the Length Scale.");
  } else if (unit->metres == 0 && !layout->length_known) {
    tp_assume(&layout->assumed, "No length unit is given, and %s were assumed: set Length Unit.",
              layout->length == 1 ? "metres" : "millimetres");
  }
  return TP_OK;
}

/* The unit of a velocity or an acceleration. `*stated` is false if that had to be assumed. */
static tp_unit rate_unit(const tp_label *labels, const tp_read_options *options,
                         const tp_layout *layout, int field, bool *stated) {
  static const tp_unit chosen[] = {[TP_VELOCITY_METRES_PER_SECOND] = {.metres = 1, .seconds = 1},
                                   [TP_VELOCITY_LENGTH_PER_SECOND] = {.seconds = 1},
                                   [TP_VELOCITY_LENGTH_PER_FRAME] = {.frames = true}};
  *stated = true;
  if (options->velocity_unit != TP_VELOCITY_FROM_FILE) {
    return chosen[options->velocity_unit];
  }
  const tp_unit own = unit_of(labels, layout, field);
  if (own.unknown || tp_unit_understood(own)) {
    return tp_unit_has_length(own) ? own : (tp_unit){.unknown = true};
  }
  *stated = layout->rate_known;
  const tp_unit velocity = unit_of(labels, layout, TP_FIELD_U);
  return tp_unit_has_length(velocity) ? velocity : layout->rate;
}

static void drop_extra(tp_layout *layout, const tp_label *labels, int first, int count, int column,
                       const char *setting) {
  tp_assume(&layout->assumed,
            "The unit of column %d (%s) is unknown or does not go with the others, so that "
            "quantity was left out: correct the unit, or set %s to none.",
            column + 1, labels ? labels[column].text : "", setting);
  tp_layout_place(layout, (tp_field)first, count, -1);
}

static void report_guess(tp_layout *layout, int order, tp_unit unit) {
  const char *length = unit.metres == 1 ? "metres" : "the positions' unit";
  if (order == 2 && tp_layout_has(layout, TP_FIELD_U, 3)) {
    tp_assume(&layout->assumed, "The acceleration has no unit, and was taken to follow that of "
                                "the velocity: set Velocity Unit.");
  } else {
    tp_assume(&layout->assumed, "The %s has no unit, and %s per %s was assumed: set Velocity Unit.",
              order == 1 ? "velocity" : "acceleration", length,
              unit.seconds > 0 ? "second" : "frame");
  }
}

/* `order` is 1 for velocities and 2 for accelerations. `*guessed`: a warning says so already. */
static tp_status resolve_rates(tp_context *context, const char *path, const tp_label *labels,
                               const tp_read_options *options, tp_layout *layout, int order,
                               tp_unit position, bool *guessed) {
  const bool metres_stated = position.metres == 1 && options->length_scale == 0;
  bool first = true;
  for (int field = 3 * order; field < 3 * order + 3; field++) {
    const int column = layout->columns.of[field];
    if (column < 0) {
      continue;
    }
    bool stated;
    const tp_unit unit = rate_unit(labels, options, layout, field, &stated);
    /* A bare length is a displacement from one image to the next. */
    const bool per_frame = unit.seconds == 0;
    const bool clashes = (unit.pixels && position.metres > 0) ||
                         (!first && per_frame != layout->per_frame[order - 1]);
    if ((unit.unknown || clashes) && order == 2 && layout->passes_on_extras) {
      drop_extra(layout, labels, TP_FIELD_AX, 3, column, "Acceleration Columns");
      return TP_OK;
    }
    if (unit.unknown) {
      return wrong_unit(context, path, labels, column, order == 1 ? "velocity" : "acceleration",
                        "Velocity Unit");
    }
    if (clashes) {
      return TP_FILE_FAIL(context, path,
                          "the unit of column %d (%s) does not go with those of the other columns. "
                          "Choose other columns, or set Velocity Unit.",
                          column + 1, labels ? labels[column].text : "");
    }
    layout->per_frame[order - 1] = per_frame;
    layout->scale[field] = (unit.metres > 0 ? unit.metres : layout->scale[field % 3]) /
                           (per_frame ? 1 : pow(unit.seconds, order));
    first = false;
    /* Beside metres, SI goes without saying. */
    const bool plainly_si = metres_stated && !per_frame && layout->scale[field] == 1;
    if (!stated && !plainly_si && !*guessed) {
      *guessed = true;
      report_guess(layout, order, unit);
    }
  }
  return TP_OK;
}

/* Stresses without a unit of their own, or under a chosen one, follow the velocity. */
static void resolve_stresses(const tp_label *labels, const tp_read_options *options,
                             tp_layout *layout, tp_unit position) {
  const int velocity = layout->columns.of[TP_FIELD_U] >= 0 ? TP_FIELD_U : TP_FIELD_V;
  for (int field = TP_FIELD_XX; field <= TP_FIELD_XZ && labels; field++) {
    const int column = layout->columns.of[field];
    if (column < 0) {
      continue;
    }
    const tp_unit root = labels[column].root;
    const bool own = tp_unit_understood(root) && options->velocity_unit == TP_VELOCITY_FROM_FILE;
    if (root.unknown ||
        (own && (!tp_unit_has_length(root) || (root.pixels && position.metres > 0) ||
                 (root.seconds == 0) != layout->per_frame[0]))) {
      drop_extra(layout, labels, TP_FIELD_XX, 6, column, "Reynolds Stress Columns");
      return;
    }
    const double length = root.metres > 0 ? root.metres : layout->scale[TP_FIELD_X];
    const double speed =
        own ? length / (root.seconds > 0 ? root.seconds : 1) : layout->scale[velocity];
    /* Shear stresses are often given as "-u'v'". */
    layout->scale[field] = (*labels[column].text == '-' ? -1 : 1) * speed * speed;
  }
}

/* Leaves the column that tells time steps apart in TP_FIELD_TIME. */
static tp_status resolve_clock(tp_context *context, const char *path, const tp_label *labels,
                               const tp_read_options *options, tp_layout *layout) {
  int *columns = layout->columns.of;
  const tp_unit unit = unit_of(labels, layout, TP_FIELD_TIME);
  const bool overridden = options->frame_interval > 0;
  const bool misnamed = unit.unknown || tp_unit_has_length(unit);
  layout->clock_varies = columns[TP_FIELD_TIME] >= 0 && (columns[TP_FIELD_FRAME] >= 0 || misnamed);
  if (columns[TP_FIELD_FRAME] >= 0 && (columns[TP_FIELD_TIME] < 0 || overridden)) {
    columns[TP_FIELD_TIME] = columns[TP_FIELD_FRAME];
    layout->clock = TP_CLOCK_FRAMES;
  } else if (columns[TP_FIELD_TIME] < 0) {
    layout->clock = TP_CLOCK_NONE;
  } else if (misnamed && !overridden) {
    return wrong_unit(context, path, labels, columns[TP_FIELD_TIME], "time", "Frame Interval");
  } else if (unit.seconds > 0) {
    layout->clock = TP_CLOCK_SECONDS;
    layout->scale[TP_FIELD_TIME] = unit.seconds;
  } else {
    layout->clock = unit.frames ? TP_CLOCK_FRAMES : TP_CLOCK_UNITLESS;
  }
  columns[TP_FIELD_FRAME] = -1;
  return TP_OK;
}

tp_status tp_layout_resolve(tp_context *context, const char *path, const tp_label *labels,
                            const tp_read_options *options, tp_layout *layout) {
  for (int field = 0; field < TP_FIELD_COUNT; field++) {
    layout->scale[field] = 1;
  }
  tp_unit position;
  TP_TRY(resolve_positions(context, path, labels, options, layout, &position));
  bool guessed = false;
  TP_TRY(resolve_rates(context, path, labels, options, layout, 1, position, &guessed));
  TP_TRY(resolve_rates(context, path, labels, options, layout, 2, position, &guessed));
  resolve_stresses(labels, options, layout, position);
  return resolve_clock(context, path, labels, options, layout);
}
