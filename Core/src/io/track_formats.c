#include "io/track_formats.h"

#include <math.h>
#include <string.h>

#include "io/table_reader.h"

enum { SURVEYED_ROWS = 200 };

static const double millimetre = 1e-3;

static bool named(const tp_table *table, int column, const char *keys) {
  return column >= 0 && column < table->column_count &&
         tp_slice_among(tp_slice_of(table->labels[column].key), keys) >= 0;
}

static bool has_column(const tp_table *table, const char *keys) {
  for (int c = 0; c < table->column_count; c++) {
    if (named(table, c, keys)) {
      return true;
    }
  }
  return false;
}

static void recognise_tecplot(const tp_table *table, tp_layout *layout) {
  const int id = layout->columns.of[TP_FIELD_ID];
  layout->format = "Tecplot";
  layout->evident = id >= 0 && !named(table, id, "id") && !table->zone.gridded;
  if (named(table, id, "partid") && table->column_count == 4) {
    layout->format = "Data Assimilation Challenge";
    layout->length = millimetre;
    layout->length_known = tp_slice_starts(tp_slice_of(table->title), "snapshot");
  } else if (named(table, id, "trackid") && has_column(table, "i |v| |a|")) {
    layout->format = "DaVis Shake-the-Box";
    layout->length = millimetre;
    layout->rate.metres = 1;
  }
}

/* Exactly the header of the per-frame files that pyptv makes for ParaView. */
static bool is_pyptv_export(const tp_table *table) {
  static const char *const names[] = {"Particle", "x", "y", "z", "Vx", "Vy", "Vz"};
  const bool so_called = tp_slice_starts(tp_slice_of(tp_base_name(table->text.path)), "ptv_");
  bool same = table->column_count == 7;
  for (int c = 0; c < 7 && same; c++) {
    const char *text = table->labels[c].text;
    same = so_called ? tp_same_ignoring_case(text, names[c]) : strcmp(text, names[c]) == 0;
  }
  return same;
}

static void set_pixels(tp_table *table, const tp_layout *layout) {
  for (int field = TP_FIELD_X; field <= TP_FIELD_Z; field++) {
    const int column = layout->columns.of[field];
    if (column >= 0 && !tp_unit_understood(table->labels[column].unit)) {
      table->labels[column].unit.pixels = true;
    }
  }
}

static void recognise_by_names(tp_table *table, tp_layout *layout) {
  const int *columns = layout->columns.of;
  const bool timed = tp_layout_has(layout, TP_FIELD_TIME, 2);
  const bool tracked =
      columns[TP_FIELD_ID] >= 0 && (timed || !named(table, columns[TP_FIELD_ID], "id"));
  layout->evident = tracked && table->syntax == TP_SYNTAX_PLAIN;
  if (table->syntax == TP_SYNTAX_TECPLOT) {
    recognise_tecplot(table, layout);
  } else if (table->syntax == TP_SYNTAX_MATLAB_TRACKS) {
    layout->format = "MATLAB track structs";
    layout->kind = TP_TRACKS_STRUCTS;
    layout->evident = layout->sequential = true;
    layout->length = millimetre;
    layout->rate = (tp_unit){.frames = true};
  } else if (table->syntax == TP_SYNTAX_MATLAB || table->syntax == TP_SYNTAX_NETCDF) {
    layout->format = table->syntax == TP_SYNTAX_MATLAB ? "MATLAB" : "NetCDF";
    layout->evident = tracked || (!table->zone.gridded && tp_layout_has(layout, TP_FIELD_U, 3));
  } else if (table->writer == TP_WRITER_TRACTRAC) {
    layout->format = "TracTrac";
    set_pixels(table, layout);
    layout->rate = (tp_unit){.frames = true};
    layout->rate_known = true;
  } else if (named(table, columns[TP_FIELD_X], "worldx") && has_column(table, "frameid")) {
    layout->format = "OpenLPT";
    layout->kind = TP_TRACKS_OPENLPT;
    layout->sequential = true;
    layout->length = millimetre;
  } else if (named(table, columns[TP_FIELD_X], "positionx") && has_column(table, "quality")) {
    layout->format = "TrackMate";
    if (named(table, columns[TP_FIELD_ID], "id")) { /* the spot, not its track */
      tp_layout_place(layout, TP_FIELD_ID, 1, -1);
    }
  } else if (named(table, columns[TP_FIELD_ID], "particle") && has_column(table, "mass") &&
             has_column(table, "ecc ep signal") && columns[TP_FIELD_FRAME] >= 0) {
    layout->format = "trackpy";
    set_pixels(table, layout);
  } else if (is_pyptv_export(table)) {
    layout->format = "pyptv text";
    layout->length_known = layout->rate_known = true;
    layout->rate = (tp_unit){.frames = true};
  }
}

static bool all_whole(const tp_column_survey *survey, int first, int end) {
  for (int c = first; c < end; c++) {
    if (!survey[c].whole) {
      return false;
    }
  }
  return true;
}

static bool all_zero(const tp_column_survey *survey, int first, int end) {
  for (int c = first; c < end; c++) {
    if (survey[c].lowest != 0 || survey[c].highest != 0) {
      return false;
    }
  }
  return true;
}

static void set_format(tp_layout *layout, const char *format, tp_track_kind kind, int position) {
  layout->format = format;
  layout->kind = (int)kind;
  layout->evident = layout->may_be_empty = layout->rate_known = true;
  tp_layout_place(layout, TP_FIELD_X, 3, position);
}

static bool recognise_openptv(tp_table *table, const tp_column_survey *survey, tp_layout *layout) {
  const int count = table->column_count;
  const bool counted = table->syntax == TP_SYNTAX_COUNTED;
  const bool links =
      count >= 5 && all_whole(survey, 0, 2) && survey[0].lowest >= -1 && survey[1].lowest >= -2;
  const int age = count == 11 ? 9 : 31;
  if (count == 5 && links && (counted || (survey[0].highest == -1 && !survey[4].whole))) {
    set_format(layout, "OpenPTV ptv_is", TP_TRACKS_PTV_IS, 2);
    tp_layout_place(layout, TP_FIELD_PREVIOUS, 2, 0);
    layout->length = millimetre;
    table->blank_ends_zone = !counted;
  } else if (count == 15 && links && !survey[2].whole && survey[14].whole &&
             survey[14].lowest >= 0 && survey[14].highest <= 1) {
    /* The raw positions: the filtered ones are zero wherever the fit failed. */
    set_format(layout, "OpenPTV xuap", TP_TRACKS_XUAP, 2);
    tp_layout_place(layout, TP_FIELD_PREVIOUS, 2, 0);
    tp_layout_place(layout, TP_FIELD_U, 6, 8);
    tp_layout_place(layout, TP_FIELD_FLAG, 1, 14);
  } else if ((count == 11 || count == 32 || count == 33) && !survey[0].whole && survey[age].whole &&
             survey[age].first == 0 && survey[age].second == 1) {
    set_format(layout, "OpenPTV trajPoint", TP_TRACKS_TRAJ_POINT, 0);
    tp_layout_place(layout, TP_FIELD_U, 6, 3);
    tp_layout_place(layout, TP_FIELD_FRAME, 1, age);
    layout->sequential = true;
  } else {
    return false;
  }
  layout->length_known = layout->numbered = true;
  return true;
}

static void recognise_myptv(const tp_table *table, const tp_column_survey *survey,
                            tp_layout *layout) {
  const int count = table->column_count;
  if (count < 5 || table->syntax != TP_SYNTAX_PLAIN || !survey[0].whole || survey[0].lowest < -1 ||
      !survey[count - 1].whole || survey[count - 1].lowest < 0 || survey[1].whole) {
    return;
  }
  /* Five cameras also make eleven columns, but their blob numbers are whole. */
  const bool raw = count == 5 || (count >= 7 && all_whole(survey, 4, count - 2));
  const bool smoothed = count == 11 && (!raw || all_zero(survey, 4, 10));
  if (!raw && !smoothed) {
    return;
  }
  set_format(layout, "MyPTV", TP_TRACKS_MYPTV, 1);
  tp_layout_place(layout, TP_FIELD_ID, 1, 0);
  tp_layout_place(layout, TP_FIELD_FRAME, 1, count - 1);
  tp_layout_place(layout, TP_FIELD_U, 6, smoothed ? 4 : -1);
  layout->length = millimetre;
  layout->rate = (tp_unit){.frames = true};
  if (count == 5) {
    layout->evident = table->delimiter == ' ';
    tp_assume(&layout->assumed, "The columns have no names, and id, x, y, z, frame was assumed: "
                                "choose the columns if that is wrong.");
  }
}

static tp_status recognise_by_values(tp_context *context, tp_table *table, tp_layout *layout) {
  tp_column_survey *survey;
  table->blank_ends_zone = table->column_count == 5 && table->syntax == TP_SYNTAX_PLAIN;
  const tp_status status = tp_table_survey(context, table, SURVEYED_ROWS, &survey);
  table->blank_ends_zone = false;
  TP_TRY(status);
  if (table->syntax == TP_SYNTAX_LIST) {
    if (all_whole(survey, 0, 2)) {
      set_format(layout, "OpenLPT legacy", TP_TRACKS_OPENLPT, 2);
      tp_layout_place(layout, TP_FIELD_ID, 1, 0);
      tp_layout_place(layout, TP_FIELD_FRAME, 1, 1);
      layout->sequential = true;
      layout->length = millimetre;
    }
  } else if (!recognise_openptv(table, survey, layout)) {
    recognise_myptv(table, survey, layout);
  }
  if (table->syntax == TP_SYNTAX_COUNTED && layout->kind == TP_TRACKS_TABLE &&
      (table->column_count == 6 || table->column_count == 8)) {
    return TP_FILE_FAIL(context, table->text.path,
                        "this looks like OpenPTV's rt_is or added file, which holds no finished "
                        "tracks. Open the ptv_is files.");
  }
  return TP_OK;
}

tp_status tp_recognise_tracks(tp_context *context, tp_table *table, bool chosen,
                              tp_layout *layout) {
  *layout = tp_layout_by_name(table, "Table");
  tp_layout_place(layout, TP_FIELD_FLAG, 2, -1);
  if (table->named) {
    recognise_by_names(table, layout);
    return TP_OK;
  }
  /* Links and lists cannot be described by choosing columns, so those formats stay in force. */
  const tp_layout plain = *layout;
  const tp_status status = recognise_by_values(context, table, layout);
  if (chosen && (status != TP_OK || layout->kind == TP_TRACKS_MYPTV)) {
    *layout = plain;
    return TP_OK;
  }
  return status;
}
