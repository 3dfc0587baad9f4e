#include "exercise.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "files.h"
#include "trackpressure/io.h"

enum { MOST_STEPS = 6, LEADING_BYTES = 128 };

static void require(bool promise) {
  if (!promise) {
    abort();
  }
}

static tp_read_options options_for(size_t size) {
  return (tp_read_options){.length_scale = size % 5 == 0 ? 0.5 : 0,
                           .frame_interval = size % 2 ? 0.25 : 0,
                           .other_columns = size % 3 == 0,
                           .position_columns = size % 31 == 0 ? "1, 2" : NULL,
                           .time_column = size % 37 == 0 ? "t" : NULL};
}

static size_t steps_to_read(tp_contents contents) {
  require(contents.step_count > 0);
  for (size_t step = 0; step < contents.step_count; step++) {
    require(isfinite(contents.times[step]));
    require(step == 0 || contents.times[step] > contents.times[step - 1]);
  }
  return contents.step_count < MOST_STEPS ? contents.step_count : MOST_STEPS;
}

/* A form feed is just another byte in a binary file. */
static void add_input(file_set *files, const char *bytes, size_t size) {
  if (memchr(bytes, '\0', size < LEADING_BYTES ? size : LEADING_BYTES)) {
    add_file(files, "frame.9", bytes, size);
  } else {
    add_series(files, bytes, size);
  }
}

static bool finish(tp_context *context, file_set *files, tp_status status) {
  require(status == TP_OK || *tp_context_error(context));
  tp_context_destroy(context);
  remove_files(files);
  return status == TP_OK;
}

bool exercise_track_reader(const char *bytes, size_t size) {
  file_set files = {0};
  add_input(&files, bytes, size);
  tp_track_reader_recognises(files.paths[0], NULL);
  tp_context *context = tp_context_create();
  const tp_track_reader_options options = {.read = options_for(size)};
  tp_track_reader *reader;
  tp_status status = tp_track_reader_open(context, files.paths, files.count, &options, &reader);
  size_t step = status == TP_OK ? steps_to_read(tp_track_reader_contents(reader)) : 0;
  while (status == TP_OK && step-- > 0) {
    tp_particles particles;
    status = tp_track_reader_read(context, reader, step, &particles);
    for (size_t i = 0; status == TP_OK && i < 3 * particles.count; i++) {
      require(isfinite(particles.positions[i]));
    }
  }
  tp_track_reader_destroy(reader);
  return finish(context, &files, status);
}

bool exercise_piv_reader(const char *bytes, size_t size) {
  file_set files = {0};
  add_input(&files, bytes, size);
  tp_piv_reader_recognises(files.paths[0]);
  tp_context *context = tp_context_create();
  const tp_piv_reader_options options = {.read = options_for(size), .image_axes = size % 7 == 0};
  tp_piv_reader *reader;
  tp_status status = tp_piv_reader_open(context, files.paths, files.count, &options, &reader);
  size_t step = status == TP_OK ? steps_to_read(tp_piv_reader_contents(reader)) : 0;
  for (int axis = 0; status == TP_OK && axis < 3; axis++) {
    const tp_piv_grid grid = tp_piv_reader_grid(reader);
    require(grid.size[axis] > 0 && grid.spacing[axis] > 0);
    require(isfinite(grid.origin[axis]) && isfinite(grid.spacing[axis]));
  }
  while (status == TP_OK && step-- > 0) {
    tp_piv_field field;
    status = tp_piv_reader_read(context, reader, step, &field);
  }
  tp_piv_reader_destroy(reader);
  return finish(context, &files, status);
}
