#include "reading.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int reading_setup(void **state) {
  reading *r = calloc(1, sizeof *r);
  *state = r;
  if (!r) {
    return 1;
  }
  r->track_options = tp_track_reader_options_default();
  r->piv_options = tp_piv_reader_options_default();
  r->context = tp_context_create();
  return r->context == NULL;
}

int reading_teardown(void **state) {
  reading *r = *state;
  tp_track_reader_destroy(r->tracks);
  tp_piv_reader_destroy(r->piv);
  remove_files(&r->files);
  tp_arena_release(&r->arena);
  tp_context_destroy(r->context);
  free(r);
  return 0;
}

static void prepare(reading *r, const char *text) {
  tp_context_clear(r->context);
  if (text) {
    remove_files(&r->files);
    add_series(&r->files, text, strlen(text));
  }
}

tp_status open_tracks(reading *r, const char *text) {
  prepare(r, text);
  tp_track_reader_destroy(r->tracks);
  return tp_track_reader_open(r->context, r->files.paths, r->files.count, &r->track_options,
                              &r->tracks);
}

tp_status open_piv(reading *r, const char *text) {
  prepare(r, text);
  tp_piv_reader_destroy(r->piv);
  return tp_piv_reader_open(r->context, r->files.paths, r->files.count, &r->piv_options, &r->piv);
}

tp_particles particles_at(reading *r, size_t step) {
  tp_particles particles;
  assert_ok(r->context, tp_track_reader_read(r->context, r->tracks, step, &particles));
  return particles;
}

const double *velocities_at(reading *r, size_t step) {
  tp_piv_field field;
  assert_ok(r->context, tp_piv_reader_read(r->context, r->piv, step, &field));
  return field.velocities;
}

void append(reading *r, builder *b, const char *format, ...) {
  enum { LONGEST = 512 };
  b->text = tp_arena_reserve(&r->arena, b->text, &b->capacity, b->size + LONGEST, 1);
  assert_false(r->arena.failed);
  va_list arguments;
  va_start(arguments, format);
  const int length = vsnprintf(b->text + b->size, LONGEST, format, arguments);
  va_end(arguments);
  assert_true(length >= 0 && length < LONGEST);
  b->size += (size_t)length;
}

void check_vector(const double *vector, double x, double y, double z, const char *file, int line) {
  const double expected[3] = {x, y, z};
  for (int axis = 0; axis < 3; axis++) {
    if (!isnan(expected[axis]) || !isnan(vector[axis])) {
      check_near(vector[axis], expected[axis], 1e-12 * fabs(expected[axis]), file, line);
    }
  }
}

void check_warning(const tp_context *context, const char *words, const char *file, int line) {
  const size_t count = tp_context_warning_count(context);
  if (words ? count != 1 || !has_warning(context, words) : count != 0) {
    print_error("expected the warning \"%s\", got %zu: %s %s\n", words ? words : "", count,
                tp_context_warning(context, 0), tp_context_warning(context, 1));
    _fail(file, line);
  }
}
