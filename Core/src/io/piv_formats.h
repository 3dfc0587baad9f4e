/* The formats of PIV files and their marks for invalid vectors. */
#ifndef TP_IO_PIV_FORMATS_H
#define TP_IO_PIV_FORMATS_H

#include "io/layout.h"

/* A PIV layout's `kind`: how its vectors are marked. */
typedef enum {
  TP_PIV_UNMARKED,
  TP_PIV_UNKNOWN,     /* a column of flags whose meaning the values must show */
  TP_PIV_POSITIVE,    /* isValid, and TSI's CHC */
  TP_PIV_ZERO,        /* 0 valid, anything else not */
  TP_PIV_OPENPIV,     /* 0 valid, 1 invalid, 2 interpolated */
  TP_PIV_PIVLAB,      /* 0 masked, 1 valid, 2 interpolated, 3 second peak */
  TP_PIV_DANTEC,      /* 0 valid, 16 substituted; other bits reject */
  TP_PIV_WINDEF,      /* OpenPIV's windef: 0 valid, 1 interpolated */
  TP_PIV_PIVVIEW,     /* 3 valid, 4 another peak, 5 interpolated */
  TP_PIV_PIVVIEW_BITS /* 1 active, 2 masked, 4 no result, 8 disabled, 32 interpolated, 64 replaced
                       */
} tp_piv_marking;

typedef enum { TP_VECTOR_VALID, TP_VECTOR_REPLACED, TP_VECTOR_INVALID } tp_vector_state;

tp_vector_state tp_piv_flag_state(tp_piv_marking marking, double flag);

/* Fills `layout` from the header, the values and the user's choices; it has velocities. */
tp_status tp_describe_piv(tp_context *context, tp_table *table,
                          const tp_piv_reader_options *options, tp_layout *layout);

#endif
