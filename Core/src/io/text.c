#include "io/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/platform.h"

enum { FIRST_CAPACITY = 1 << 16 };

void tp_text_set_error(tp_context *context, const tp_text *text, const char *format, ...) {
  char cause[1024];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(cause, sizeof cause, format, arguments);
  va_end(arguments);
  tp_set_error(context, "%s, line %lld: %s", text->path, (long long)text->last.line, cause);
}

tp_status tp_system_error(tp_context *context, const char *path, const char *remedy) {
  char cause[128];
  tp_describe_errno(cause, sizeof cause);
  return TP_FILE_FAIL(context, path, "%s. %s", cause, remedy);
}

tp_status tp_text_read_bytes(tp_context *context, const tp_text *text, int64_t offset, void *bytes,
                             size_t count) {
  if (offset > text->size || count > (uint64_t)(text->size - offset)) {
    return tp_text_truncated(context, text);
  }
  const int64_t found = tp_file_read(text->descriptor, offset, bytes, count);
  if (found < 0) {
    return tp_system_error(context, text->path, "Check the disk or the connection.");
  }
  return found < (int64_t)count
             ? TP_FILE_FAIL(context, text->path, "the file has changed. Reload it.")
             : TP_OK;
}

/* Loads the buffer from the start of the next line. */
static tp_status fill(tp_context *context, tp_text *text) {
  text->buffer_offset = text->next.offset;
  text->filled = text->next_feed = text->next_return = 0;
  const int64_t left = text->size - text->buffer_offset;
  const size_t wanted =
      left < (int64_t)text->capacity ? (size_t)(left > 0 ? left : 0) : text->capacity;
  if (wanted > 0) {
    TP_TRY(tp_text_read_bytes(context, text, text->buffer_offset, text->buffer, wanted));
  }
  text->filled = wanted;
  text->buffer[text->filled] = '\0';
  return TP_OK;
}

static uint32_t unit_at(const tp_text *text, size_t at) {
  const unsigned char *bytes = (const unsigned char *)text->buffer + at;
  return text->unit == 1 ? bytes[0] : bytes[text->low_byte] | bytes[1 - text->low_byte] << 8;
}

tp_status tp_text_detect_encoding(tp_context *context, tp_text *text) {
  const char *bytes = text->buffer;
  if (text->filled >= 3 && memcmp(bytes, "\xEF\xBB\xBF", 3) == 0) {
    text->next.offset = 3;
  } else if (text->filled >= 2 &&
             (!memcmp(bytes, "\xFF\xFE", 2) || !memcmp(bytes, "\xFE\xFF", 2))) {
    text->unit = 2;
    text->low_byte = bytes[0] == '\xFE';
    text->next.offset = 2;
  } else if (text->filled >= 4 && !bytes[0] != !bytes[1] && !bytes[0] == !bytes[2] &&
             !bytes[1] == !bytes[3]) {
    text->unit = 2;
    text->low_byte = !bytes[0];
  }
  for (size_t at = 0; at + (size_t)text->unit <= text->filled && at < 512; at += text->unit) {
    if (unit_at(text, at) < '\t') {
      return TP_FILE_FAIL(context, text->path,
                          "this is not a text file in UTF-8, UTF-16 or a Windows code page. "
                          "Unpack it, or export the data as text.");
    }
  }
  return TP_OK;
}

tp_status tp_text_open(tp_context *context, tp_text *text, const char *path) {
  *text = (tp_text){.path = path, .unit = 1, .next = {0, 1}, .last = {0, 1}};
  tp_file_facts facts;
  text->descriptor = tp_file_open(path, &facts);
  if (text->descriptor < 0) {
    return tp_system_error(context, path, "Check the name and the permissions.");
  }
  if (!facts.regular) {
    return TP_FILE_FAIL(context, path, "this is not a file. Choose the files themselves.");
  }
  text->size = facts.size;
  text->capacity = text->size < FIRST_CAPACITY ? (size_t)text->size + 1 : FIRST_CAPACITY;
  text->buffer = TP_NEW(&text->arena, char, text->capacity + TP_LINE_PADDING);
  if (!text->buffer) {
    return TP_OUT_OF_MEMORY(context);
  }
  return fill(context, text);
}

void tp_text_close(tp_text *text) {
  if (text->path && text->descriptor >= 0) {
    tp_file_close(text->descriptor);
  }
  tp_arena_release(&text->arena);
  *text = (tp_text){0};
}

void tp_text_seek(tp_text *text, tp_place place) {
  text->next = place;
  text->next_feed = text->next_return = 0;
  if (place.offset < text->buffer_offset ||
      place.offset > text->buffer_offset + (int64_t)text->filled) {
    text->buffer_offset = place.offset;
    text->filled = 0;
  }
}

void tp_text_unread(tp_text *text) {
  /* Searching the whole buffer again for a line end that the file does not use would be slow. */
  const size_t start = (size_t)(text->last.offset - text->buffer_offset);
  const size_t length = (size_t)(text->next.offset - text->last.offset);
  text->next_feed = memchr(text->buffer + start, '\n', length) ? 0 : text->next_feed;
  text->next_return = memchr(text->buffer + start, '\r', length) ? 0 : text->next_return;
  text->next = text->last;
}

/* Remembering where the next one is spares a search per line for the kind a file does not use. */
static size_t find_byte(const tp_text *text, size_t start, char byte, size_t *known) {
  if (*known <= start) {
    const char *found = memchr(text->buffer + start, byte, text->filled - start);
    *known = found ? (size_t)(found - text->buffer) : text->filled;
  }
  return *known;
}

/* Where the line at `start` ends, or `filled`. */
static size_t find_end(tp_text *text, size_t start) {
  if (text->unit == 1 && text->group == 0) {
    const size_t feed = find_byte(text, start, '\n', &text->next_feed);
    const size_t carriage = find_byte(text, start, '\r', &text->next_return);
    return feed < carriage ? feed : carriage;
  }
  int commas = 0;
  for (size_t at = start; at + (size_t)text->unit <= text->filled; at += text->unit) {
    const uint32_t code = unit_at(text, at);
    if (code == '\n' || code == '\r' || (code == ',' && ++commas == text->group)) {
      return at;
    }
  }
  return text->filled;
}

static tp_status decode(tp_context *context, tp_text *text, size_t start, size_t end,
                        tp_slice *line) {
  if ((end - start) % 2 != 0) {
    return TP_LINE_FAIL(context, text, "the file ends inside a character. Copy it again.");
  }
  text->decoded = tp_arena_reserve(&text->arena, text->decoded, &text->decoded_capacity,
                                   (end - start) / 2 * 3 + TP_LINE_PADDING, 1);
  if (text->arena.failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  size_t used = 0;
  for (size_t at = start; at < end; at += 2) {
    used += tp_encode_utf8(unit_at(text, at), text->decoded + used);
  }
  text->decoded[used] = '\0';
  *line = (tp_slice){text->decoded, text->decoded + used};
  return TP_OK;
}

static tp_status make_room(tp_context *context, tp_text *text, size_t start) {
  if (start == 0 && text->filled == text->capacity) {
    if (text->capacity >= TP_LONGEST_LINE) {
      return TP_LINE_FAIL(context, text,
                          "the line is longer than the limit of %d bytes. Export one row per line.",
                          TP_LONGEST_LINE);
    }
    char *grown =
        tp_arena_resize(&text->arena, text->buffer, 2 * text->capacity + TP_LINE_PADDING, 1);
    if (!grown) {
      return TP_OUT_OF_MEMORY(context);
    }
    text->buffer = grown;
    text->capacity *= 2;
  }
  return fill(context, text);
}

tp_status tp_text_any_line(tp_context *context, tp_text *text, tp_slice *line) {
  *line = (tp_slice){NULL, NULL};
  if (text->next.offset >= text->size) {
    return TP_OK;
  }
  text->last = text->next;
  const size_t unit = (size_t)text->unit;
  size_t start = (size_t)(text->next.offset - text->buffer_offset);
  size_t end = find_end(text, start);
  /* The unit after the line end must be in view too: it may be the LF of a CR LF. */
  while (end + 2 * unit > text->filled &&
         text->buffer_offset + (int64_t)text->filled < text->size) {
    TP_TRY(make_room(context, text, start));
    start = 0;
    end = find_end(text, start);
  }
  text->terminated = end < text->filled;
  const uint32_t ending = text->terminated ? unit_at(text, end) : 0;
  size_t after = text->terminated ? end + unit : end;
  if (ending == '\r' && after + unit <= text->filled && unit_at(text, after) == '\n') {
    after += unit;
  }
  text->next.offset = text->buffer_offset + (int64_t)after;
  text->next.line += ending != ',';
  if (unit == 2) {
    return decode(context, text, start, end, line);
  }
  *line = (tp_slice){text->buffer + start, text->buffer + end};
  return TP_OK;
}

bool tp_text_is_number_list(const tp_text *text) {
  int commas = 0;
  uint32_t last = 0;
  bool ended = false;
  for (size_t at = (size_t)text->next.offset; at + text->unit <= text->filled; at += text->unit) {
    const uint32_t code = unit_at(text, at);
    if (code == '\n' || code == '\r') {
      ended = true;
    } else if (code != ' ') {
      if (ended || code == 0 || code > 'e' || !strchr("0123456789,.+-eE", (int)code)) {
        return false;
      }
      commas += code == ',';
      last = code;
    }
  }
  return commas >= 20 || (commas >= 5 && last == ',');
}

bool tp_is_hdf5(const char *path) {
  tp_file_facts facts;
  const int descriptor = tp_file_open(path, &facts);
  if (descriptor < 0) {
    return false;
  }
  char signature[8];
  const bool found = tp_file_read(descriptor, 0, signature, sizeof signature) == sizeof signature &&
                     memcmp(signature, "\x89HDF\r\n\x1A\n", sizeof signature) == 0;
  tp_file_close(descriptor);
  return found;
}
