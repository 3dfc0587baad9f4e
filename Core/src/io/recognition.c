/* Which reader a file is offered to. */
#include <string.h>

#include "io/piv_formats.h"
#include "io/table_reader.h"
#include "io/track_formats.h"

bool tp_track_reader_recognises_with(const char *path, const tp_track_reader_options *options) {
  if (tp_is_hdf5(path) && tp_hdf5_holds_tracks(options->hdf5, path)) {
    return true;
  }
  tp_context *context = tp_context_create();
  if (!context) {
    return false;
  }
  tp_table table;
  tp_layout layout;
  bool recognised = tp_table_open(context, &table, path, options->libraries) == TP_OK;
  if (recognised && table.column_count == 0) {
    /* A series may start with an empty frame, which only its name gives away. */
    const char *name = tp_base_name(path);
    recognised =
        tp_slice_among((tp_slice){name, name + strcspn(name, ".")}, "ptv_is xuap trajpoint") >= 0;
  } else if (recognised) {
    recognised = tp_recognise_tracks(context, &table, false, &layout) == TP_OK && layout.evident &&
                 tp_layout_has(&layout, TP_FIELD_X, 3);
  }
  tp_table_close(&table);
  tp_context_destroy(context);
  return recognised;
}

bool tp_track_reader_recognises(const char *path, const tp_hdf5_access *hdf5) {
  return tp_track_reader_recognises_with(path, &(tp_track_reader_options){.hdf5 = hdf5});
}

/* On a grid the first two rows differ in exactly one coordinate. */
static bool starts_like_grid(tp_context *context, tp_table *table, const tp_layout *layout) {
  tp_column_survey *survey;
  if (tp_table_survey(context, table, 2, &survey) != TP_OK) {
    return false;
  }
  int varying = 0;
  for (int axis = 0; axis < 3; axis++) {
    const int column = layout->columns.of[axis];
    varying += column >= 0 && survey[column].first != survey[column].second;
  }
  return varying == 1;
}

static bool holds_field(tp_context *context, tp_table *table) {
  const tp_piv_reader_options options = tp_piv_reader_options_default();
  tp_layout layout;
  if (tp_describe_piv(context, table, &options, &layout) != TP_OK) {
    return false;
  }
  if (layout.evident || table->syntax == TP_SYNTAX_TECPLOT) {
    return layout.evident;
  }
  return starts_like_grid(context, table, &layout) &&
         (table->zone.decoded || (table->syntax == TP_SYNTAX_PLAIN &&
                                  !tp_track_reader_recognises(table->text.path, NULL)));
}

bool tp_piv_reader_recognises_with(const char *path, const tp_piv_reader_options *options) {
  tp_context *context = tp_context_create();
  if (!context) {
    return false;
  }
  tp_table table;
  /* No other reader takes a DaVis or a MATLAB file, so one that cannot be opened is offered too,
   * for its user to be told why. */
  const bool recognised =
      tp_table_open(context, &table, path, options->libraries) == TP_OK
          ? holds_field(context, &table)
          : table.syntax == TP_SYNTAX_VC7 || (table.syntax == TP_SYNTAX_MATLAB && !table.named);
  tp_table_close(&table);
  tp_context_destroy(context);
  return recognised;
}

bool tp_piv_reader_recognises(const char *path) {
  const tp_piv_reader_options options = tp_piv_reader_options_default();
  return tp_piv_reader_recognises_with(path, &options);
}

/* The frame number in "Run000001.T000.D000.P000.H001.L.vec"; `begin` is NULL in other names. */
static tp_slice insight_frame(const char *name) {
  enum { DIGITS = 6 };
  for (const char *at = strstr(name, ".T"); at; at = strstr(at + 1, ".T")) {
    tp_slice digits = {at, at};
    while (digits.begin > name && at - digits.begin < DIGITS && tp_is_digit(digits.begin[-1])) {
      digits.begin--;
    }
    if (!tp_slice_empty(digits) && strspn(at + 2, "0123456789") == 3 && !strncmp(at + 5, ".D", 2)) {
      return digits;
    }
  }
  return (tp_slice){NULL, NULL};
}

bool tp_piv_same_run(const char *path, const char *other_path) {
  const char *name = tp_base_name(path), *other = tp_base_name(other_path);
  const tp_slice frame = insight_frame(name), other_frame = insight_frame(other);
  return frame.begin && other_frame.begin && frame.begin - name == other_frame.begin - other &&
         !strncmp(name, other, (size_t)(frame.begin - name)) && !strcmp(frame.end, other_frame.end);
}
