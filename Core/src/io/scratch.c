#include "io/scratch.h"

#include <string.h>

#include "base/platform.h"
#include "io/text.h"

enum { MOST_IN_MEMORY = 2 << 20 };

static tp_status no_room(tp_context *context) {
  char folder[TP_LONGEST_PATH];
  tp_temporary_folder(folder);
  return tp_system_error(context, folder,
                         "The reader keeps a temporary file there: free some space, or set TMPDIR "
                         "to another folder.");
}

static tp_status create_file(tp_context *context, tp_scratch *scratch) {
  scratch->descriptor = tp_file_create_temporary();
  if (scratch->descriptor < 0) {
    return no_room(context);
  }
  scratch->has_file = true;
  return TP_OK;
}

tp_status tp_scratch_append(tp_context *context, tp_scratch *scratch, const void *data,
                            size_t bytes) {
  if (bytes == 0) {
    return TP_OK;
  }
  if (!scratch->has_file && scratch->held + bytes <= MOST_IN_MEMORY) {
    scratch->memory = tp_arena_reserve(&scratch->arena, scratch->memory, &scratch->capacity,
                                       scratch->held + bytes, 1);
    if (scratch->arena.failed) {
      return TP_OUT_OF_MEMORY(context);
    }
    memcpy(scratch->memory + scratch->held, data, bytes);
    scratch->held += bytes;
    scratch->size += (int64_t)bytes;
    return TP_OK;
  }
  if (!scratch->has_file) {
    TP_TRY(create_file(context, scratch));
  }
  const int64_t offset = scratch->size - (int64_t)scratch->held;
  if (!tp_file_write(scratch->descriptor, offset, data, bytes)) {
    return no_room(context);
  }
  scratch->size += (int64_t)bytes;
  return TP_OK;
}

tp_status tp_scratch_read(tp_context *context, const tp_scratch *scratch, int64_t offset,
                          void *data, size_t bytes) {
  if (offset < (int64_t)scratch->held) {
    if (bytes > 0) {
      memcpy(data, scratch->memory + offset, bytes);
    }
    return TP_OK;
  }
  offset -= (int64_t)scratch->held;
  if (tp_file_read(scratch->descriptor, offset, data, bytes) != (int64_t)bytes) {
    return no_room(context);
  }
  return TP_OK;
}

void tp_scratch_release(tp_scratch *scratch) {
  if (scratch->has_file) {
    tp_file_close(scratch->descriptor);
  }
  tp_arena_release(&scratch->arena);
  *scratch = (tp_scratch){0};
}
