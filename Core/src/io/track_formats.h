/* The formats of track files. */
#ifndef TP_IO_TRACK_FORMATS_H
#define TP_IO_TRACK_FORMATS_H

#include "io/catalog.h"

/* Formats whose rows need more than their columns to be understood. */
typedef enum {
  TP_TRACKS_TABLE,
  TP_TRACKS_PTV_IS,     /* links to rows of the neighbouring frames, counted from 0 */
  TP_TRACKS_XUAP,       /* links counted from 1; a flag marks fitted rows */
  TP_TRACKS_TRAJ_POINT, /* whole tracks, with their age instead of an id and a frame */
  TP_TRACKS_MYPTV,      /* zeros stand for missing derivatives */
  TP_TRACKS_OPENLPT,    /* ids start again in every file */
  TP_TRACKS_STRUCTS,    /* likewise, in MATLAB files */
  TP_TRACKS_HDF5
} tp_track_kind;

/* Fills `layout` from the names or the values of the columns. If the format is unknown the layout
 * may lack any quantity. `chosen`: the user names the position columns, so nothing is guessed. */
tp_status tp_recognise_tracks(tp_context *context, tp_table *table, bool chosen, tp_layout *layout);

bool tp_hdf5_holds_tracks(const tp_hdf5_access *hdf5, const char *path);
/* Sets the layout of `catalog` and stores the samples of all its files. */
tp_status tp_store_hdf5_tracks(tp_context *context, const tp_hdf5_access *hdf5,
                               tp_catalog *catalog);

#endif
