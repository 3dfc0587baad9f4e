/* File series: their order, and the frame numbers in their names. */
#ifndef TP_IO_SERIES_H
#define TP_IO_SERIES_H

#include "base/arena.h"
#include "base/context.h"
#include "base/platform.h"

typedef struct {
  const char *path;
  int64_t size;
  double number; /* the one number that varies along the series, or else the file's place in it */
} tp_series_file;

/* Copies the paths into `arena` and sorts them, comparing runs of digits as numbers. */
tp_status tp_series_create(tp_context *context, tp_arena *arena, const char *const *paths,
                           size_t count, tp_series_file **files);

#endif
