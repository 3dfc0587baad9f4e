/* Column names and the units written in them. */
#ifndef TP_IO_LABEL_H
#define TP_IO_LABEL_H

#include "io/slice.h"

/* A length, a time, or a length over a power of time; the quantity says which power. */
typedef struct {
  double metres, seconds; /* 0 where the unit has no such part */
  bool pixels, frames;    /* instead of metres and of seconds */
  bool unknown;           /* a unit is written but not understood */
} tp_unit;

static inline bool tp_unit_has_length(tp_unit unit) {
  return unit.metres > 0 || unit.pixels;
}

static inline bool tp_unit_has_time(tp_unit unit) {
  return unit.seconds > 0 || unit.frames;
}

static inline bool tp_unit_understood(tp_unit unit) {
  return tp_unit_has_length(unit) || tp_unit_has_time(unit);
}

/* Reads "mm", "[m/s²]", "(px/frame)", "m s-1" and the like. */
tp_unit tp_unit_parse(tp_slice text);

typedef struct {
  char text[128]; /* as written, in UTF-8 */
  char key[64];   /* without unit, blanks and punctuation, in lower case */
  tp_unit unit;
  tp_unit root; /* the unit read as the square of a velocity, as in "m²/s²" or "(px/frame)^2" */
} tp_label;

tp_label tp_label_parse(tp_slice text);
/* For a unit that is written apart from the name. */
void tp_label_set_unit(tp_label *label, tp_slice unit);

#endif
