/* The lines of a file in UTF-8, UTF-16 or a single-byte code page, with any line ends. */
#ifndef TP_IO_TEXT_H
#define TP_IO_TEXT_H

#include <string.h>

#include "base/arena.h"
#include "base/context.h"
#include "io/slice.h"

/* In bytes: the limit of a line, and what can be read past its end. */
enum { TP_LONGEST_LINE = 1 << 20, TP_LINE_PADDING = 16 };

/* Where a line starts. */
typedef struct {
  int64_t offset, line;
} tp_place;

typedef struct {
  const char *path; /* borrowed; NULL while closed */
  int64_t size;
  tp_place last, next; /* of the line last returned, and of the one to come */
  bool terminated;     /* the last line had a line end */
  int group;           /* if not 0, lines also end after this many commas */

  tp_arena arena;
  int descriptor;
  int unit, low_byte; /* bytes per code unit, and which of them is the low one */
  char *buffer, *decoded;
  size_t capacity, decoded_capacity, filled;
  int64_t buffer_offset;
  size_t next_feed, next_return; /* the buffer has no LF, or no CR, from `next` up to here */
} tp_text;

/* Leaves the first bytes in the buffer. Close `text` whether or not this succeeds. */
tp_status tp_text_open(tp_context *context, tp_text *text, const char *path);
void tp_text_close(tp_text *text);
/* Comes before the first line is read, and refuses what is not text. */
tp_status tp_text_detect_encoding(tp_context *context, tp_text *text);
/* For binary files. */
tp_status tp_text_read_bytes(tp_context *context, const tp_text *text, int64_t offset, void *bytes,
                             size_t count);

tp_status tp_text_any_line(tp_context *context, tp_text *text, tp_slice *line);

/* `line->begin` is NULL at the end of the file. The line lasts until the next call. The usual
 * line, in bytes and within the buffer, is found here. */
static inline tp_status tp_text_line(tp_context *context, tp_text *text, tp_slice *line) {
  const size_t start = (size_t)(text->next.offset - text->buffer_offset);
  const char *begin = text->buffer + start;
  if (text->unit != 1 || text->group != 0 || text->next_feed > start) {
    return tp_text_any_line(context, text, line);
  }
  const char *feed = memchr(begin, '\n', text->filled - start);
  const char *end = NULL;
  if (feed && text->next_return > (size_t)(feed - text->buffer)) {
    end = feed;
  } else if (feed && feed > begin && memchr(begin, '\r', (size_t)(feed - begin)) == feed - 1) {
    end = feed - 1;
  } else {
    return tp_text_any_line(context, text, line);
  }
  *line = (tp_slice){begin, end};
  text->terminated = true;
  text->last = text->next;
  text->next = (tp_place){text->last.offset + (feed + 1 - begin), text->last.line + 1};
  return TP_OK;
}

void tp_text_seek(tp_text *text, tp_place place);
/* Steps back before the line last returned. */
void tp_text_unread(tp_text *text);

/* Whether a file that was just opened is one long line of numbers between commas. */
bool tp_text_is_number_list(const tp_text *text);
bool tp_is_hdf5(const char *path);

/* An error about the line last returned, or about the file as a whole. */
void tp_text_set_error(tp_context *context, const tp_text *text, const char *format, ...)
    TP_PRINTF(3);
#define TP_LINE_FAIL(context, text, ...)                                                           \
  (tp_text_set_error(context, text, __VA_ARGS__), TP_ERROR_FILE)
#define TP_FILE_FAIL(context, path, ...)                                                           \
  (tp_set_error(context, __VA_ARGS__),                                                             \
   TP_FAIL(context, TP_ERROR_FILE, "%s: %s", path, tp_context_error(context)))

static inline tp_status tp_text_truncated(tp_context *context, const tp_text *text) {
  return TP_FILE_FAIL(context, text->path,
                      "the file declares more data than its %lld bytes hold. It is truncated or "
                      "damaged: export or copy it again.",
                      (long long)text->size);
}

/* An error with the system's words for errno. */
tp_status tp_system_error(tp_context *context, const char *path, const char *remedy);

#endif
