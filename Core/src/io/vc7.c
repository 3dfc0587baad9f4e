/* DaVis vector files (.vc7), planar and stereo: a header, planes of floats, then text records. The
 * layout is known from real files of versions 7.2 to 8.4, and what those do not show is refused. */
#include <math.h>
#include <string.h>
#include <zlib.h>

#include "io/decoders.h"
#include "io/number.h"

enum { HEADER_BYTES = 256, RAW = 0, ZLIB = 2, PLANAR = 3, STEREO = 5, CANDIDATES = 4 };
enum { SCALE_X = 1, SCALE_Y, SCALE_Z, SCALE_VALUE, ATTRIBUTE = 6 };
enum { LONGEST_RECORD = 200, DEFLATE_RATIO = 1032, CHUNK = 1 << 15 };

typedef struct {
  double factor, offset;
  char unit[32];
} scale;

typedef struct {
  int version, packing, format, sparse, scalars, step, has_mask;
  int32_t nx, ny, nz, frames;
  int components;
  int64_t data_bytes, packed_bytes, mask_offset;
  scale scales[SCALE_VALUE + 1], finer[SCALE_VALUE + 1];
} vc7_file;

static int short_at(const unsigned char *bytes) {
  return (int16_t)tp_unpack(bytes, 2, false);
}

static int32_t integer_at(const unsigned char *bytes) {
  return (int32_t)tp_unpack(bytes, 4, false);
}

/* There is no signature, but the first four numbers are small, and no text starts like that. */
bool tp_starts_like_vc7(const tp_text *text) {
  const unsigned char *bytes = (const unsigned char *)text->buffer;
  return text->filled >= 8 && (unsigned)short_at(bytes) < '\t' &&
         (unsigned)short_at(bytes + 2) < 32 && short_at(bytes + 4) != 0 &&
         short_at(bytes + 4) > -32 && short_at(bytes + 4) < 16 && (unsigned)short_at(bytes + 6) < 2;
}

static tp_status refuse(tp_context *context, const tp_table *table, const char *variant) {
  return TP_FILE_FAIL(context, table->text.path,
                      "this DaVis file %s, and that variant is not read. Export the vectors from "
                      "DaVis as text or in Tecplot format.",
                      variant);
}

static tp_status damaged(tp_context *context, const tp_table *table, const char *sign) {
  return TP_FILE_FAIL(context, table->text.path,
                      "the DaVis file is damaged: %s. Export or copy it again.", sign);
}

static const char *unchecked_variant(const vc7_file *v) {
  return v->format < 0 ? "is an image or a scalar field"
         : v->format != PLANAR && v->format != STEREO
             ? "has a vector format without the four candidates and their peak ratio"
         : v->version != 0                         ? "has a newer header, such as that of DaVis 10"
         : v->packing != RAW && v->packing != ZLIB ? "has a packing other than zlib"
         : v->sparse                               ? "is sparse"
         : v->nz > 1                               ? "is a volume"
         : v->frames > 1                           ? "has several frames"
         : v->scalars != 0                         ? "has scalar planes among its vectors"
                                                   : NULL;
}

static tp_status read_header(tp_context *context, tp_table *table, vc7_file *v) {
  unsigned char bytes[HEADER_BYTES + 4];
  TP_TRY(tp_text_read_bytes(context, &table->text, 0, bytes, sizeof bytes));
  *v = (vc7_file){.version = short_at(bytes),
                  .packing = short_at(bytes + 2),
                  .format = short_at(bytes + 4),
                  .sparse = short_at(bytes + 6),
                  .nx = integer_at(bytes + 8),
                  .ny = integer_at(bytes + 12),
                  .nz = integer_at(bytes + 16),
                  .frames = integer_at(bytes + 20),
                  .scalars = short_at(bytes + 24),
                  .step = short_at(bytes + 26),
                  .has_mask = short_at(bytes + 28) & 1};
  if (unchecked_variant(v)) {
    return refuse(context, table, unchecked_variant(v));
  }
  if (v->nx < 1 || v->ny < 1 || v->nz < 1 || v->frames < 1 || v->step < 1) {
    return damaged(context, table, "a size in its header is not positive");
  }
  v->components = v->format == STEREO ? 3 : 2;
  TP_TRY(tp_table_name_columns(context, table,
                               v->format == STEREO ? "x y u v w isValid Choice PeakRatio"
                                                   : "x y u v isValid Choice PeakRatio"));
  TP_TRY(tp_table_declare_decoded(context, table, (double)v->nx * v->ny));
  v->data_bytes = table->zone.rows * (2 + CANDIDATES * v->components) * (int64_t)sizeof(float);
  v->packed_bytes = v->packing == ZLIB ? integer_at(bytes + HEADER_BYTES) : v->data_bytes;
  return v->data_bytes > DEFLATE_RATIO * v->packed_bytes
             ? damaged(context, table, "its grid is larger than its packed data can be")
             : TP_OK;
}

/* Blanks, line ends and NULs all separate the parts of a scale. */
static tp_slice take_word(tp_slice *rest) {
  while (rest->begin < rest->end && (unsigned char)*rest->begin <= ' ') {
    rest->begin++;
  }
  const char *begin = rest->begin;
  while (rest->begin < rest->end && (unsigned char)*rest->begin > ' ') {
    rest->begin++;
  }
  return (tp_slice){begin, rest->begin};
}

/* "factor offset", the unit and a label, on lines of their own. The factor is 0 if it is malformed.
 */
static scale parse_scale(tp_slice text) {
  scale s = {0};
  if (!tp_slice_number(take_word(&text), &s.factor, NULL) ||
      !tp_slice_number(take_word(&text), &s.offset, NULL) || !isfinite(s.factor + s.offset)) {
    return (scale){0};
  }
  text.begin += !tp_slice_empty(text);
  tp_slice unit = {text.begin, text.begin};
  while (unit.end < text.end && (unsigned char)*unit.end >= ' ') {
    unit.end++;
  }
  tp_slice_copy(unit, s.unit, sizeof s.unit);
  return s;
}

/* "40 us" in seconds, or NaN. */
static double duration_of(tp_slice text) {
  double number;
  const bool found = tp_slice_number(take_word(&text), &number, NULL);
  const tp_unit unit = tp_unit_parse(take_word(&text));
  return found && unit.seconds > 0 && isfinite(number * unit.seconds) ? number * unit.seconds : NAN;
}

static tp_status take_attribute(tp_context *context, tp_table *table, vc7_file *v, tp_slice text) {
  const tp_slice value = tp_slice_after(text, "=");
  if (!value.begin) {
    return TP_OK;
  }
  const tp_slice name = {text.begin, value.begin - 1};
  const int axis = tp_slice_among(name, "framescalex0 framescaley0 framescalez0 framescalei0");
  if (axis >= 0) {
    v->finer[SCALE_X + axis] = parse_scale(value);
  } else if (tp_slice_is(name, "framedt0")) {
    table->pulse_separation = duration_of(value) > 0 ? duration_of(value) : 0;
  } else if (tp_slice_is(name, "acqtimeseries0")) {
    table->zone.time = duration_of(value);
  } else if (tp_slice_is(name, "_davisversion") && value.end - value.begin > 1 &&
             tp_is_digit(value.begin[0]) && tp_is_digit(value.begin[1])) {
    return refuse(context, table, "is from DaVis 10 or later");
  }
  return TP_OK;
}

static tp_status read_records(tp_context *context, tp_table *table, vc7_file *v) {
  int64_t offset = HEADER_BYTES + (v->packing == ZLIB ? 4 : 0) + v->packed_bytes;
  for (;;) {
    unsigned char head[8];
    TP_TRY(tp_text_read_bytes(context, &table->text, offset, head, sizeof head));
    const int32_t type = integer_at(head), size = integer_at(head + 4);
    offset += (int64_t)sizeof head;
    if (type == 0 && size == 0) {
      v->mask_offset = offset;
      return TP_OK;
    }
    if (type <= 0 || type > UINT8_MAX || size < 0) {
      return damaged(context, table, "its records do not start where its vectors end");
    }
    char text[LONGEST_RECORD + TP_LINE_PADDING] = {0};
    const size_t length = size < LONGEST_RECORD ? (size_t)size : LONGEST_RECORD;
    TP_TRY(tp_text_read_bytes(context, &table->text, offset, text, length));
    if (type <= SCALE_VALUE) {
      v->scales[type] = parse_scale((tp_slice){text, text + length});
    } else if (type == ATTRIBUTE) {
      TP_TRY(take_attribute(context, table, v, (tp_slice){text, text + length}));
    }
    offset += size;
  }
}

static tp_status apply_scales(tp_context *context, tp_table *table, vc7_file *v) {
  /* DaVis 7 prints a scale with six decimals, and again with six digits. */
  const double few_digits = 0.01, last_decimal = 1e-6;
  for (int type = SCALE_X; type <= SCALE_VALUE; type++) {
    scale *s = &v->scales[type];
    if (fabs(s->factor) < few_digits && fabs(v->finer[type].factor - s->factor) < last_decimal &&
        v->finer[type].factor != 0 && *s->unit) {
      s->factor = v->finer[type].factor;
    }
    if (s->factor == 0 && type != SCALE_Z) {
      return damaged(context, table, "a scale is missing or zero");
    }
  }
  if (v->scales[SCALE_X].factor < 0 || v->scales[SCALE_VALUE].offset != 0) {
    return refuse(context, table, "has a mirrored x axis or an offset in its velocities");
  }
  for (int c = 0; c < 2 + v->components; c++) {
    tp_label_set_unit(&table->labels[c],
                      tp_slice_of(v->scales[c < 2 ? SCALE_X + c : SCALE_VALUE].unit));
  }
  return TP_OK;
}

static tp_status inflate_planes(tp_context *context, tp_table *table, const vc7_file *v,
                                z_stream *stream, unsigned char chunk[CHUNK]) {
  int result = Z_OK;
  for (int64_t done = 0; done < v->packed_bytes && result == Z_OK; done += CHUNK) {
    stream->next_in = chunk;
    stream->avail_in = v->packed_bytes - done < CHUNK ? (uInt)(v->packed_bytes - done) : CHUNK;
    TP_TRY(tp_text_read_bytes(context, &table->text, HEADER_BYTES + 4 + done, chunk,
                              stream->avail_in));
    result = inflate(stream, Z_NO_FLUSH);
    result = result == Z_OK && stream->avail_in > 0 ? Z_BUF_ERROR : result;
  }
  return result == Z_STREAM_END && stream->avail_out == 0
             ? TP_OK
             : damaged(context, table, "its packed vectors are corrupt or do not fit its grid");
}

/* Fills `bytes` with the planes, and then with the mask, which is 0 where it hides a vector. */
static tp_status read_planes(tp_context *context, tp_table *table, const vc7_file *v,
                             unsigned char *bytes) {
  const size_t nodes = (size_t)table->zone.rows;
  memset(bytes + v->data_bytes, 1, nodes);
  if (v->packing == RAW) {
    TP_TRY(tp_text_read_bytes(context, &table->text, HEADER_BYTES, bytes, (size_t)v->data_bytes));
    return v->has_mask ? tp_text_read_bytes(context, &table->text, v->mask_offset,
                                            bytes + v->data_bytes, nodes)
                       : TP_OK;
  }
  unsigned char chunk[CHUNK];
  z_stream stream = {.next_out = bytes, .avail_out = (uInt)v->data_bytes};
  if (inflateInit(&stream) != Z_OK) {
    return TP_OUT_OF_MEMORY(context);
  }
  const tp_status status = inflate_planes(context, table, v, &stream, chunk);
  inflateEnd(&stream);
  return status;
}

static double float_at(const unsigned char *bytes, size_t index) {
  const uint32_t bits = (uint32_t)tp_unpack(bytes + index * sizeof(float), sizeof(float), false);
  float value;
  memcpy(&value, &bits, sizeof value);
  return value;
}

/* The first plane chooses a candidate: 0 none, 1 to 4, or 5 for the fourth after post-processing.
 */
static tp_status choose_vectors(tp_context *context, const tp_table *table, const vc7_file *v,
                                const unsigned char *bytes, double *values) {
  const size_t nodes = (size_t)table->zone.rows, components = (size_t)v->components;
  for (size_t node = 0; node < nodes; node++) {
    const double choice = float_at(bytes, node);
    if (!(choice >= 0 && choice <= CANDIDATES + 1) || choice != floor(choice)) {
      return damaged(context, table, "a node chooses a vector that does not exist");
    }
    const size_t place[2] = {node % (size_t)v->nx, node / (size_t)v->nx};
    for (int axis = 0; axis < 2; axis++) {
      const scale *s = &v->scales[SCALE_X + axis];
      values[axis * nodes + node] = ((double)place[axis] + 0.5) * v->step * s->factor + s->offset;
    }
    const size_t candidate = (size_t)fmin(fmax(choice, 1), CANDIDATES) - 1;
    for (size_t i = 0; i < components; i++) {
      const double sign = i == 1 && v->scales[SCALE_Y].factor < 0 ? -1 : 1;
      values[(2 + i) * nodes + node] =
          sign * v->scales[SCALE_VALUE].factor *
          float_at(bytes, (1 + candidate * components + i) * nodes + node);
    }
    double *marks = values + (2 + components) * nodes + node;
    marks[0] = choice > 0 && bytes[(size_t)v->data_bytes + node];
    marks[nodes] = choice;
    marks[2 * nodes] = float_at(bytes, (1 + CANDIDATES * components) * nodes + node);
  }
  return TP_OK;
}

static tp_status load(tp_context *context, tp_table *table, double *values) {
  const vc7_file *v = table->decoder.state;
  tp_arena arena = {0};
  unsigned char *bytes = TP_NEW(&arena, unsigned char, (size_t)(v->data_bytes + table->zone.rows));
  tp_status status = bytes ? read_planes(context, table, v, bytes) : TP_OUT_OF_MEMORY(context);
  if (status == TP_OK) {
    status = choose_vectors(context, table, v, bytes, values);
  }
  tp_arena_release(&arena);
  return status;
}

tp_status tp_open_vc7(tp_context *context, tp_table *table) {
  table->syntax = TP_SYNTAX_VC7;
  table->writer = TP_WRITER_DAVIS;
  table->zone.gridded = true;
  vc7_file *v = TP_NEW(&table->text.arena, vc7_file, 1);
  if (!v) {
    return TP_OUT_OF_MEMORY(context);
  }
  table->decoder = (tp_decoder){.state = v, .load = load};
  TP_TRY(read_header(context, table, v));
  TP_TRY(read_records(context, table, v));
  return apply_scales(context, table, v);
}
