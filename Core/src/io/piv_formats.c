#include "io/piv_formats.h"

#include <math.h>
#include <string.h>

#include "io/table_reader.h"

static tp_vector_state pivview_state(double flag) {
  enum { ACTIVE = 1, MASKED = 2, NO_RESULT = 4, DISABLED = 8, INTERPOLATED = 32, REPLACED = 64 };
  const unsigned bits = fabs(flag) < INT32_MAX ? (unsigned)(int)flag : 0; /* a byte may be signed */
  if (!(bits & ACTIVE) || bits & MASKED) {
    return TP_VECTOR_INVALID;
  }
  return bits & (INTERPOLATED | REPLACED) ? TP_VECTOR_REPLACED
         : bits & (NO_RESULT | DISABLED)  ? TP_VECTOR_INVALID
                                          : TP_VECTOR_VALID;
}

tp_vector_state tp_piv_flag_state(tp_piv_marking marking, double flag) {
  if (flag == TP_FLAG_WORD_VALID || flag == TP_FLAG_WORD_REPLACED) {
    return flag == TP_FLAG_WORD_VALID ? TP_VECTOR_VALID : TP_VECTOR_REPLACED;
  }
  bool valid = flag == 0, replaced = false;
  switch (marking) {
  case TP_PIV_POSITIVE:
    valid = flag > 0;
    break;
  case TP_PIV_OPENPIV:
    replaced = flag == 2;
    break;
  case TP_PIV_PIVLAB:
    valid = flag == 1 || flag == 3;
    replaced = flag == 2;
    break;
  case TP_PIV_DANTEC:
    replaced = flag == 16 || flag == 17;
    break;
  case TP_PIV_WINDEF:
    replaced = flag == 1 || flag == 2;
    break;
  case TP_PIV_PIVVIEW:
    valid = flag == 3 || flag == 4;
    replaced = flag == 5;
    break;
  case TP_PIV_PIVVIEW_BITS:
    return pivview_state(flag);
  default:
    break;
  }
  return valid ? TP_VECTOR_VALID : replaced ? TP_VECTOR_REPLACED : TP_VECTOR_INVALID;
}

static bool field_named(const tp_table *table, const tp_layout *layout, tp_field field,
                        const char *keys) {
  const int column = layout->columns.of[field];
  return column >= 0 && tp_slice_among(tp_slice_of(table->labels[column].key), keys) >= 0;
}

static bool flag_named(const tp_table *table, const tp_layout *layout, const char *keys) {
  return field_named(table, layout, TP_FIELD_FLAG, keys);
}

/* DaVis calls a buffer "B00001", a zone "Frame 0", and a component "Vx" or "Velocity u". */
static bool is_davis_tecplot(const tp_table *table, const tp_layout *layout) {
  const bool buffer = table->title[0] == 'B' && strspn(table->title + 1, "0123456789") >= 4;
  const bool frame = tp_slice_starts(tp_slice_of(table->zone_title), "frame ");
  const bool components = field_named(table, layout, TP_FIELD_U, "vx avgvx velocityu");
  return table->syntax == TP_SYNTAX_TECPLOT && !tp_layout_has(layout, TP_FIELD_ID, 1) &&
         (buffer || frame) + components + flag_named(table, layout, "isvalid") >= 2;
}

static bool is_davis_table(const tp_table *table, const tp_layout *layout) {
  const int u = layout->columns.of[TP_FIELD_U];
  return table->syntax == TP_SYNTAX_PLAIN && !tp_layout_has(layout, TP_FIELD_ID, 1) && u >= 0 &&
         tp_slice_starts(tp_slice_of(table->labels[u].text), "velocity u [");
}

static bool recognise_davis(const tp_table *table, tp_layout *layout) {
  const char *format = table->syntax == TP_SYNTAX_VC7     ? "DaVis vc7"
                       : table->syntax == TP_SYNTAX_DAVIS ? "DaVis text"
                       : is_davis_tecplot(table, layout)  ? "DaVis Tecplot"
                       : is_davis_table(table, layout)    ? "DaVis CSV"
                                                          : NULL;
  if (format) {
    layout->format = format;
    layout->evident = table->syntax != TP_SYNTAX_TECPLOT || table->zone.gridded;
    layout->zeros_missing = !flag_named(table, layout, "isvalid");
    /* Uncalibrated files are in pixels, so these stay assumptions. */
    layout->length = 1e-3;
    layout->rate.metres = 1;
  }
  return format != NULL;
}

static bool recognise_writer(const tp_table *table, tp_layout *layout) {
  const tp_slice title = tp_slice_of(table->title);
  const bool tecplot = table->syntax == TP_SYNTAX_TECPLOT;
  if (table->syntax == TP_SYNTAX_DANTEC || tp_slice_starts(title, "dynamicstudio")) {
    layout->format = "Dantec DynamicStudio";
    layout->kind = TP_PIV_DANTEC;
  } else if (flag_named(table, layout, "chc")) {
    layout->format = "TSI Insight";
  } else if (table->writer == TP_WRITER_PIVVIEW) {
    const bool bits = table->syntax == TP_SYNTAX_NETCDF;
    layout->format = bits ? "PIVview NetCDF" : tecplot ? "PIVview Tecplot" : "PIVview text";
    layout->kind = bits ? TP_PIV_PIVVIEW_BITS : TP_PIV_PIVVIEW;
  } else if (table->writer == TP_WRITER_PIVLAB ||
             flag_named(table, layout, "vectortype typevector")) {
    layout->format = table->syntax == TP_SYNTAX_MATLAB ? "PIVlab MAT"
                     : tecplot                         ? "PIVlab Tecplot"
                                                       : "PIVlab";
    layout->kind = TP_PIV_PIVLAB;
  } else if (table->commented && layout->columns.of[TP_FIELD_X] == 0 &&
             layout->columns.of[TP_FIELD_U] == 2 && tp_layout_has(layout, TP_FIELD_MASK, 1)) {
    layout->format = "OpenPIV";
    layout->kind = TP_PIV_OPENPIV;
  } else {
    return recognise_davis(table, layout);
  }
  return true;
}

static void recognise_by_header(const tp_table *table, tp_layout *layout) {
  const int x = layout->columns.of[TP_FIELD_X];
  layout->evident = true;
  if (recognise_writer(table, layout)) {
    return;
  }
  const bool tecplot = table->syntax == TP_SYNTAX_TECPLOT;
  layout->format = tecplot                             ? "Tecplot"
                   : table->syntax == TP_SYNTAX_MATLAB ? "MATLAB"
                   : table->syntax == TP_SYNTAX_NETCDF ? "NetCDF"
                                                       : layout->format;
  /* ParaView's own Tecplot reader does well with plain coordinate names. */
  layout->evident = table->zone.gridded && !tp_layout_has(layout, TP_FIELD_ID, 1) &&
                    (!tecplot || flag_named(table, layout, "isvalid") ||
                     (x >= 0 && tp_unit_understood(table->labels[x].unit)));
}

/* PIVlab's two factors show the units where its names do not. They are equal for displacements and
 * for a time between the images that was never entered, whatever the names say. */
static void apply_pivlab_factors(tp_table *table, tp_layout *layout) {
  if (!(table->pixel_length > 0 && table->pixel_speed > 0)) {
    return;
  }
  const bool pixels = table->pixel_length == 1 && table->pixel_speed == 1;
  for (int field = TP_FIELD_X; field <= TP_FIELD_W; field++) {
    if (layout->columns.of[field] < 0) {
      continue;
    }
    tp_label *label = &table->labels[layout->columns.of[field]];
    if (!tp_unit_understood(label->unit)) {
      const char *rate = pixels ? "px/frame" : "m/s", *length = pixels ? "px" : "m";
      tp_label_set_unit(label, tp_slice_of(field >= TP_FIELD_U ? rate : length));
    }
    if (label->unit.seconds > 0 && table->pixel_length == table->pixel_speed) {
      label->unit = (tp_unit){.metres = label->unit.metres, .frames = true};
      layout->pulse_unset = true;
    }
  }
}

static bool is_flag(tp_column_survey column, double highest) {
  return column.whole && column.lowest >= 0 && column.highest <= highest;
}

/* Without names the layouts of OpenPIV and PIVlab are told apart by their values: PIVlab runs
 * along y first, and a signal-to-noise ratio is neither whole nor negative. */
static tp_status recognise_by_values(tp_context *context, tp_table *table, tp_layout *layout) {
  const int count = table->column_count;
  if (count < 4 || table->syntax != TP_SYNTAX_PLAIN) {
    return TP_OK;
  }
  tp_column_survey *survey;
  TP_TRY(tp_table_survey(context, table, 100000, &survey));
  const bool y_first = survey[0].first == survey[0].second;
  const bool pivlab = layout->kind == TP_PIV_PIVLAB;
  const bool plane = survey[2].lowest == survey[2].highest;
  const char *columns = "x, y, u, v";
  const bool like_pivlab = pivlab || (y_first && survey[1].first != survey[1].second && !plane);
  const bool typed = count >= 5 && is_flag(survey[4], 3) && survey[4].highest > 0;
  const bool stereo = like_pivlab && !typed && count >= 6 && is_flag(survey[5], 3) &&
                      survey[5].highest > 0 && (pivlab || !is_flag(survey[4], 0));
  if (stereo || (like_pivlab && typed) || (pivlab && count >= 5 && is_flag(survey[4], 0))) {
    layout->format = "PIVlab";
    layout->kind = TP_PIV_PIVLAB;
    tp_layout_place(layout, TP_FIELD_FLAG, 1, 4 + stereo);
    columns =
        stereo ? "x, y, u, v, w, vector type (1: valid)" : "x, y, u, v, vector type (1: valid)";
  } else if (!pivlab && (count == 5 || (count == 6 && is_flag(survey[5], 1) && !plane)) &&
             survey[4].lowest >= 0) {
    const bool flagged = is_flag(survey[4], 2);
    layout->format = "OpenPIV";
    layout->kind = TP_PIV_OPENPIV;
    tp_layout_place(layout, TP_FIELD_FLAG, 1, flagged ? 4 : -1);
    tp_layout_place(layout, TP_FIELD_MASK, 1, count == 6 ? 5 : -1);
    columns = flagged ? "x, y, u, v, flag (0: valid)" : "x, y, u, v, signal-to-noise ratio";
  } else if (!pivlab && count == 6) {
    columns = "x, y, z, u, v, w";
  } else if (!pivlab && count != 4) {
    return TP_OK;
  }
  const int axes = columns[6] == 'z' ? 3 : 2;
  tp_layout_place(layout, TP_FIELD_X, axes, 0);
  tp_layout_place(layout, TP_FIELD_U, axes + stereo, axes);
  tp_assume(&layout->assumed,
            "The columns have no names, and %s was assumed: choose the columns if that is wrong.",
            columns);
  return TP_OK;
}

static void choose_marking(const tp_table *table, const tp_piv_reader_options *options,
                           tp_layout *layout) {
  const int flag = layout->columns.of[TP_FIELD_FLAG];
  if (options->flags == TP_FLAGS_IGNORED) {
    tp_layout_place(layout, TP_FIELD_FLAG, 2, -1);
  } else if (options->flags != TP_FLAGS_FROM_FILE && flag >= 0) {
    layout->kind = options->flags == TP_FLAGS_ZERO_IS_VALID ? TP_PIV_ZERO : TP_PIV_POSITIVE;
  } else if (flag_named(table, layout, "isvalid valid validity chc")) {
    layout->kind = TP_PIV_POSITIVE;
  } else if (layout->kind == TP_PIV_UNMARKED && tp_layout_has(layout, TP_FIELD_FLAG, 2)) {
    const bool as_openpiv =
        flag_named(table, layout, "flags") && tp_layout_has(layout, TP_FIELD_MASK, 1);
    const bool plain_mask = flag < 0 && !field_named(table, layout, TP_FIELD_MASK, "mask");
    layout->kind = as_openpiv || plain_mask ? TP_PIV_ZERO : TP_PIV_UNKNOWN;
    if (flag < 0 && !plain_mask) { /* a "mask" may be 1 where it hides or where it shows */
      tp_layout_place(layout, TP_FIELD_FLAG, 1, layout->columns.of[TP_FIELD_MASK]);
      tp_layout_place(layout, TP_FIELD_MASK, 1, -1);
    }
  }
}

/* The stresses of a plane are needed together. Those of the third axis may be left out. */
static void require_plane_stresses(tp_layout *layout) {
  const int *of = layout->columns.of;
  const bool xy = of[TP_FIELD_XX] >= 0 && of[TP_FIELD_YY] >= 0 && of[TP_FIELD_XY] >= 0;
  const bool yz = of[TP_FIELD_YY] >= 0 && of[TP_FIELD_ZZ] >= 0 && of[TP_FIELD_YZ] >= 0;
  const bool xz = of[TP_FIELD_XX] >= 0 && of[TP_FIELD_ZZ] >= 0 && of[TP_FIELD_XZ] >= 0;
  if (tp_layout_has(layout, TP_FIELD_XX, 6) && !xy && !yz && !xz) {
    tp_layout_place(layout, TP_FIELD_XX, 6, -1);
    tp_assume(&layout->assumed, "The Reynolds stresses are incomplete and were left out: set "
                                "Reynolds Stress Columns.");
  }
}

tp_status tp_describe_piv(tp_context *context, tp_table *table,
                          const tp_piv_reader_options *options, tp_layout *layout) {
  if (table->syntax == TP_SYNTAX_MATLAB_TRACKS) {
    return TP_FILE_FAIL(context, table->text.path,
                        "the file holds tracks. Open it with the Particle Track Reader.");
  }
  *layout = tp_layout_by_name(NULL, "Table");
  layout->columns = tp_columns_with_stresses(table->labels, table->column_count);
  layout->passes_on_extras = true;
  recognise_by_header(table, layout);
  if (!table->named && !tp_is_chosen(options->read.position_columns)) {
    TP_TRY(recognise_by_values(context, table, layout));
  }
  tp_layout_place(layout, TP_FIELD_ID, 1, -1);
  TP_TRY(tp_layout_choose(context, table, layout, TP_FIELD_AX, 3, options->acceleration_columns,
                          "Acceleration Columns"));
  TP_TRY(tp_layout_choose(context, table, layout, TP_FIELD_XX, 6, options->stress_columns,
                          "Reynolds Stress Columns"));
  if (tp_is_chosen(options->flag_column)) {
    tp_layout_place(layout, TP_FIELD_MASK, 1, -1);
  }
  TP_TRY(tp_layout_choose(context, table, layout, TP_FIELD_FLAG, 1, options->flag_column,
                          "Flag Column"));
  TP_TRY(tp_layout_choose_common(context, table, layout, &options->read));
  if (!tp_layout_has(layout, TP_FIELD_U, 3)) {
    return tp_layout_lacks(context, table, "velocities", "Velocity Columns");
  }
  const int x = layout->columns.of[TP_FIELD_X];
  if (table->syntax == TP_SYNTAX_DANTEC && x >= 0 && !tp_unit_understood(table->labels[x].unit) &&
      options->read.length_scale == 0) {
    return TP_FILE_FAIL(context, table->text.path,
                        "x and y are only grid indices. Export the positions too, or set Length "
                        "Unit to Custom and Length Scale to the grid's spacing.");
  }
  /* With a pulse separation, vectors without a unit can only be displacements. */
  if (options->pulse_separation > 0) {
    layout->rate = (tp_unit){.frames = true};
    layout->rate_known = true;
  }
  apply_pivlab_factors(table, layout);
  require_plane_stresses(layout);
  choose_marking(table, options, layout);
  return TP_OK;
}
