/* Walks the elements of a MAT 5 file (MathWorks, "MAT-File Format") without keeping any, to see
 * that every declared size agrees with the bytes that are there. */
#include <math.h>
#include <string.h>
#include <zlib.h>

#include "io/decoders.h"

enum { HEADER_BYTES = 128, CHUNK = 1 << 15, DEEPEST = 32, HIGHEST_RANK = 32 };
enum { INT32_ELEMENT = 5, UINT32_ELEMENT = 6, MATRIX_ELEMENT = 14, COMPRESSED_ELEMENT = 15 };
enum { CELL_CLASS = 1, STRUCT_CLASS = 2, CHAR_CLASS = 4, DOUBLE_CLASS = 6, UINT64_CLASS = 15 };
enum { COMPLEX_FLAG = 0x800 };

/* The library needs some hundred bytes for each array, however well it compresses. */
enum { MOST_ARRAYS = 1 << 24, FREE_ARRAYS = 1 << 16, MOST_ARRAYS_PER_BYTE = 4 };

typedef struct {
  tp_context *context;
  const tp_text *text;
  bool big_endian, compressed, ended;
  int64_t offset, end; /* in the file: the next byte to fetch, and the end of the variable */
  int64_t arrays;
  z_stream stream;
  unsigned char input[CHUNK], output[CHUNK];
  size_t used, filled; /* of the output */
} walker;

typedef struct {
  uint32_t type, bytes;
  unsigned char head[4 * HIGHEST_RANK]; /* the first of them */
} element;

static tp_status inconsistent(const walker *w) {
  return TP_FILE_FAIL(w->context, w->text->path,
                      "the MATLAB file is damaged: its contents do not agree with their declared "
                      "sizes. Export or copy it again.");
}

static tp_status fetch(walker *w, unsigned char *bytes, size_t *count) {
  *count = w->end - w->offset < CHUNK ? (size_t)(w->end - w->offset) : CHUNK;
  TP_TRY(*count > 0 ? tp_text_read_bytes(w->context, w->text, w->offset, bytes, *count)
                    : inconsistent(w));
  w->offset += (int64_t)*count;
  return TP_OK;
}

static tp_status refill(walker *w) {
  w->used = w->filled = 0;
  if (!w->compressed) {
    return fetch(w, w->output, &w->filled);
  }
  if (w->stream.avail_in == 0 && w->offset < w->end) {
    size_t count;
    TP_TRY(fetch(w, w->input, &count));
    w->stream.next_in = w->input;
    w->stream.avail_in = (uInt)count;
  }
  w->stream.next_out = w->output;
  w->stream.avail_out = CHUNK;
  const int result = w->ended ? Z_BUF_ERROR : inflate(&w->stream, Z_NO_FLUSH);
  w->ended = result == Z_STREAM_END;
  w->filled = CHUNK - w->stream.avail_out;
  return result == Z_OK || w->ended ? TP_OK : inconsistent(w);
}

/* Takes `count` of the `*left` bytes of the enclosing element, and keeps them unless `kept` is
 * NULL. */
static tp_status take(walker *w, int64_t *left, int64_t count, unsigned char *kept) {
  if (count > *left) {
    return inconsistent(w);
  }
  *left -= count;
  while (count > 0) {
    if (w->used == w->filled && !kept && !w->compressed) {
      w->offset += count;
      return TP_OK;
    }
    TP_TRY(w->used == w->filled ? refill(w) : TP_OK);
    const size_t part =
        (int64_t)(w->filled - w->used) < count ? w->filled - w->used : (size_t)count;
    if (kept) {
      memcpy(kept, w->output + w->used, part);
      kept += part;
    }
    w->used += part;
    count -= (int64_t)part;
  }
  return TP_OK;
}

static uint32_t word(const walker *w, const unsigned char *bytes) {
  return (uint32_t)tp_unpack(bytes, 4, w->big_endian);
}

/* An element that is not a matrix. Up to four bytes are packed into the tag. */
static tp_status take_element(walker *w, int64_t *left, element *e) {
  unsigned char tag[8] = {0};
  TP_TRY(take(w, left, sizeof tag, tag));
  *e = (element){.type = word(w, tag) & 0xFFFF, .bytes = word(w, tag) >> 16};
  if (e->bytes > 0) {
    memcpy(e->head, tag + 4, 4);
    return e->bytes <= 4 ? TP_OK : inconsistent(w);
  }
  e->bytes = word(w, tag + 4);
  const int64_t head = e->bytes < sizeof e->head ? e->bytes : (int64_t)sizeof e->head;
  TP_TRY(take(w, left, head, e->head));
  TP_TRY(take(w, left, e->bytes - head, NULL));
  const int64_t padding = (8 - e->bytes % 8) % 8;
  return take(w, left, padding < *left ? padding : *left, NULL);
}

static tp_status check_numbers(walker *w, int64_t *left, double count, bool is_text) {
  static const int sizes[] = {0, 1, 1, 2, 2, 4, 4, 4, 0, 8, 0, 0, 8, 8, 0, 0, 1, 2, 4};
  element data;
  if (count == 0) {
    return TP_OK;
  }
  TP_TRY(take_element(w, left, &data));
  const int size = data.type < sizeof sizes / sizeof *sizes ? sizes[data.type] : 0;
  /* A character of UTF-8 takes up to four bytes. */
  const double least = count * size, most = is_text ? 4 * count : least;
  return size > 0 && data.bytes >= least && data.bytes <= most ? TP_OK : inconsistent(w);
}

static tp_status check_matrix(walker *w, int64_t *outer, int depth);

static tp_status check_members(walker *w, int64_t *left, double count, bool is_struct, int depth) {
  if (is_struct) {
    element length, names;
    TP_TRY(take_element(w, left, &length));
    TP_TRY(take_element(w, left, &names));
    const uint32_t each = word(w, length.head);
    if (length.bytes != 4 || (names.bytes > 0 && (each == 0 || names.bytes % each != 0))) {
      return inconsistent(w);
    }
    count *= names.bytes > 0 ? names.bytes / each : 0;
  }
  for (int64_t member = 0; (double)member < count; member++) {
    TP_TRY(check_matrix(w, left, depth + 1));
  }
  return TP_OK;
}

static tp_status check_contents(walker *w, int64_t *left, int depth) {
  element flags, sizes, name;
  TP_TRY(take_element(w, left, &flags));
  const uint32_t class = word(w, flags.head) & 0xFF;
  const bool nested = class == CELL_CLASS || class == STRUCT_CLASS;
  if (flags.type != UINT32_ELEMENT || flags.bytes != 8) {
    return inconsistent(w);
  }
  if (!nested && class != CHAR_CLASS && (class < DOUBLE_CLASS || class > UINT64_CLASS)) {
    return TP_OK; /* objects, functions and sparse arrays are never read */
  }
  TP_TRY(take_element(w, left, &sizes));
  TP_TRY(take_element(w, left, &name));
  if (sizes.type != INT32_ELEMENT || sizes.bytes < 4 || sizes.bytes > sizeof sizes.head) {
    return inconsistent(w);
  }
  double count = 1;
  for (uint32_t at = 0; at + 4 <= sizes.bytes; at += 4) {
    count *= word(w, sizes.head + at);
  }
  if (nested) {
    return check_members(w, left, count, class == STRUCT_CLASS, depth);
  }
  TP_TRY(check_numbers(w, left, count, class == CHAR_CLASS));
  return word(w, flags.head) & COMPLEX_FLAG ? check_numbers(w, left, count, false) : TP_OK;
}

static tp_status check_matrix(walker *w, int64_t *outer, int depth) {
  const double most_arrays =
      fmin(MOST_ARRAYS, FREE_ARRAYS + MOST_ARRAYS_PER_BYTE * (double)w->text->size);
  if (depth > DEEPEST || (double)++w->arrays > most_arrays) {
    return TP_FILE_FAIL(w->context, w->text->path,
                        "the MATLAB file exceeds the limit of %.0f arrays for its size, or of %d "
                        "levels. Save only the variables that are needed.",
                        most_arrays, DEEPEST);
  }
  unsigned char tag[8] = {0};
  TP_TRY(take(w, outer, sizeof tag, tag));
  int64_t left = word(w, tag + 4);
  if (word(w, tag) != MATRIX_ELEMENT || left > *outer) {
    return inconsistent(w);
  }
  *outer -= left;
  TP_TRY(left > 0 ? check_contents(w, &left, depth) : TP_OK);
  return take(w, &left, left, NULL);
}

static tp_status check_variables(walker *w) {
  for (int64_t start = HEADER_BYTES; start < w->text->size; start = w->end) {
    unsigned char tag[8];
    TP_TRY(tp_text_read_bytes(w->context, w->text, start, tag, sizeof tag));
    w->compressed = word(w, tag) == COMPRESSED_ELEMENT;
    w->offset = w->compressed ? start + (int64_t)sizeof tag : start;
    w->end = start + (int64_t)sizeof tag + word(w, tag + 4);
    if (w->end > w->text->size) {
      return tp_text_truncated(w->context, w->text);
    }
    w->used = w->filled = w->stream.avail_in = 0;
    w->ended = false;
    inflateReset(&w->stream);
    int64_t left = w->compressed ? INT64_MAX : w->end - start;
    TP_TRY(check_matrix(w, &left, 0));
    while (w->compressed && !w->ended) { /* up to its checksum */
      TP_TRY(refill(w));
    }
  }
  return TP_OK;
}

tp_status tp_check_mat5(tp_context *context, const tp_text *text) {
  if (text->size <= HEADER_BYTES) {
    return tp_text_truncated(context, text);
  }
  tp_arena arena = {0};
  walker *w = TP_NEW(&arena, walker, 1);
  tp_status status = TP_OK;
  if (w && inflateInit(&w->stream) == Z_OK) {
    w->context = context;
    w->text = text;
    w->big_endian = text->buffer[HEADER_BYTES - 2] == 'M';
    status = check_variables(w);
    inflateEnd(&w->stream);
  } else {
    status = TP_OUT_OF_MEMORY(context);
  }
  tp_arena_release(&arena);
  return status;
}
