/* What the columns of a file mean: the conventions of its format, the user's choices, and the
 * factors to SI that follow from both. */
#ifndef TP_IO_LAYOUT_H
#define TP_IO_LAYOUT_H

#include "io/table.h"
#include "trackpressure/io.h"

typedef enum {
  TP_CLOCK_NONE, /* no column: each file or zone is one time step */
  TP_CLOCK_FRAMES,
  TP_CLOCK_SECONDS,
  TP_CLOCK_UNITLESS
} tp_clock;

/* Sentences for the one warning that says what was assumed. */
typedef struct {
  char text[1536];
} tp_assumptions;

void tp_assume(tp_assumptions *assumed, const char *format, ...) TP_PRINTF(2);

typedef struct {
  const char *format; /* the name users see */
  int kind;           /* the reader's own code for the format */
  bool evident;       /* more than a table that could be read */
  bool may_be_empty;  /* the program writes files without a header or rows */
  bool numbered;      /* the file's number is a frame number, even for a single file */
  bool sequential;    /* rows make sense only in the order of the file */
  tp_columns columns;
  /* Units of columns that state none. A rate without a length has that of the positions. */
  double length;
  bool length_known;
  tp_unit rate;
  bool rate_known;
  /* Accelerations and stresses are extras: one that cannot be used is left out with a warning, and
   * each is among the other columns too. */
  bool passes_on_extras;
  bool zeros_missing; /* the program writes zeros where it has no vector */
  bool pulse_unset;   /* the program took 1 s between the images, as it does until it is told */

  double scale[TP_FIELD_COUNT];
  bool per_frame[2]; /* velocities, accelerations: still to be divided by the frame interval */
  tp_clock clock;
  bool clock_varies; /* it would differ with and without a given frame interval */
  tp_assumptions assumed;
} tp_layout;

/* Columns by their names, lengths in metres and rates per second. `table` may be NULL. */
tp_layout tp_layout_by_name(const tp_table *table, const char *format);
/* Puts `count` fields from `first` on in consecutive columns. */
void tp_layout_place(tp_layout *layout, tp_field first, int count, int column);

static inline bool tp_layout_has(const tp_layout *layout, tp_field first, int count) {
  return tp_columns_found(&layout->columns, first, count) > 0;
}

static inline bool tp_is_chosen(const char *choice) {
  return choice && *choice;
}

/* Applies the user's `choice` of columns for `count` fields (1, 3, or the 6 stresses); `setting`
 * names it in errors. */
tp_status tp_layout_choose(tp_context *context, const tp_table *table, tp_layout *layout,
                           tp_field first, int count, const char *choice, const char *setting);
/* Applies the choices in `options` and requires positions. */
tp_status tp_layout_choose_common(tp_context *context, const tp_table *table, tp_layout *layout,
                                  const tp_read_options *options);
/* An error that lists the table's columns and asks for `setting`. */
tp_status tp_layout_lacks(tp_context *context, const tp_table *table, const char *quantity,
                          const char *setting);

/* Works out the factors and the clock. `labels` may be NULL. */
tp_status tp_layout_resolve(tp_context *context, const char *path, const tp_label *labels,
                            const tp_read_options *options, tp_layout *layout);

#endif
