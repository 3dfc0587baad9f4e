#include "io/array_file.h"

#include <string.h>

static tp_array described(const tp_array_file *file, void *handle) {
  tp_array array = {handle, file->access->describe(file->file, handle), 1};
  for (int axis = 0; axis < array.shape.rank; axis++) {
    array.count *= (double)array.shape.sizes[axis];
  }
  return array;
}

static void close_file(void *state) {
  const tp_array_file *file = state;
  file->access->close(file->file);
}

tp_status tp_array_file_damaged(tp_context *context, const tp_array_file *file) {
  return TP_FILE_FAIL(context, file->text->path,
                      "the file is truncated, damaged or in use. Export or copy it again.");
}

tp_status tp_array_file_open(tp_context *context, tp_table *table, const tp_array_access *access,
                             size_t bytes, tp_array *root) {
  tp_array_file *file = tp_arena_allocate(&table->text.arena, 1, bytes);
  if (!file) {
    return TP_OUT_OF_MEMORY(context);
  }
  *file = (tp_array_file){access, access->open(table->text.path), &table->text, NULL, 0};
  if (!file->file) {
    return tp_array_file_damaged(context, file);
  }
  table->decoder = (tp_decoder){.state = file, .close = close_file};
  table->named = true;
  *root = described(file, NULL);
  return TP_OK;
}

tp_array tp_array_member(const tp_array_file *file, const tp_array *parent, size_t element,
                         size_t member) {
  /* Attributes belong to an array even if it is empty. */
  const bool exists = member < parent->shape.member_count &&
                      ((double)element < parent->count || parent->shape.kind == TP_ARRAY_NUMBERS);
  void *handle = exists ? file->access->member(file->file, parent->handle, element, member) : NULL;
  return handle ? described(file, handle) : (tp_array){0};
}

const char *tp_array_member_name(const tp_array_file *file, const tp_array *parent, size_t member) {
  const char *name = file->access->member_name(file->file, parent->handle, member);
  return name ? name : "";
}

tp_array tp_array_find(const tp_array_file *file, const tp_array *parent, const char *name) {
  for (size_t member = 0; member < parent->shape.member_count; member++) {
    if (strcmp(tp_array_member_name(file, parent, member), name) == 0) {
      return tp_array_member(file, parent, 0, member);
    }
  }
  return (tp_array){0};
}

static size_t first_size(const tp_array *array) {
  return array->shape.rank > 0 ? array->shape.sizes[0] : 1;
}

tp_status tp_array_read_part(tp_context *context, tp_array_file *file, const tp_array *array,
                             size_t first, size_t count, const double **values) {
  const double total =
      array->count > 0 ? array->count / (double)first_size(array) * (double)count : 0;
  if (array->count > (double)TP_MOST_VALUES_PER_BYTE * (double)file->text->size) {
    return tp_text_truncated(context, file->text);
  }
  if (total > TP_MOST_VALUES) {
    return TP_FILE_FAIL(context, file->text->path,
                        "an array has %.0f values, more than the limit of %d. Split the file.",
                        total, TP_MOST_VALUES);
  }
  file->buffer = tp_arena_reserve(&file->text->arena, file->buffer, &file->capacity,
                                  (size_t)total + 1, sizeof(double));
  if (file->text->arena.failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  *values = file->buffer;
  return total == 0 || (array->shape.kind == TP_ARRAY_NUMBERS &&
                        file->access->read(file->file, array->handle, first, count, file->buffer))
             ? TP_OK
             : tp_array_file_damaged(context, file);
}

tp_status tp_array_read(tp_context *context, tp_array_file *file, const tp_array *array,
                        const double **values) {
  return tp_array_read_part(context, file, array, 0, first_size(array), values);
}

/* Returns the number of values, or 0 if the member is of another kind or not small. */
static size_t read_small(const tp_array_file *file, const tp_array *parent, const char *name,
                         tp_array_kind kind, double values[TP_LONGEST_ATTRIBUTE]) {
  const tp_array array = tp_array_find(file, parent, name);
  const bool read = array.shape.kind == kind && array.count > 0 &&
                    array.count <= TP_LONGEST_ATTRIBUTE &&
                    file->access->read(file->file, array.handle, 0, first_size(&array), values);
  return read ? (size_t)array.count : 0;
}

double tp_array_number(const tp_array_file *file, const tp_array *parent, const char *name,
                       size_t index, double fallback) {
  double values[TP_LONGEST_ATTRIBUTE];
  return index < read_small(file, parent, name, TP_ARRAY_NUMBERS, values) ? values[index]
                                                                          : fallback;
}

tp_slice tp_array_text(const tp_array_file *file, const tp_array *parent, const char *name,
                       char text[TP_LONGEST_ATTRIBUTE + 1]) {
  double codes[TP_LONGEST_ATTRIBUTE];
  const size_t length = read_small(file, parent, name, TP_ARRAY_TEXT, codes);
  for (size_t i = 0; i < length; i++) {
    text[i] = codes[i] >= 0 && codes[i] <= UINT8_MAX ? (char)(unsigned char)codes[i] : '?';
  }
  text[length] = '\0';
  return tp_slice_of(text);
}
