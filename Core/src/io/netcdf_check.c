/* Walks the header of a classic NetCDF file (CDF-1, 2 or 5) to see that its lists and the data of
 * every variable lie within the file. */
#include <math.h>

#include "io/decoders.h"

enum { MOST_DIMENSIONS = 1024, LONGEST_NAME = 256 };

typedef struct {
  tp_context *context;
  const tp_text *text;
  int64_t offset;
  int count_bytes, offset_bytes;
  double lengths[MOST_DIMENSIONS], dimension_count; /* 0 is the length of the records' dimension */
} header;

static tp_status inconsistent(const header *h) {
  return TP_FILE_FAIL(h->context, h->text->path,
                      "the header of the NetCDF file is damaged, or has more than %d dimensions. "
                      "Export or copy it again.",
                      MOST_DIMENSIONS);
}

static tp_status take(header *h, int bytes, double *number) {
  unsigned char packed[8];
  TP_TRY(tp_text_read_bytes(h->context, h->text, h->offset, packed, (size_t)bytes));
  h->offset += bytes;
  *number = (double)tp_unpack(packed, bytes, true);
  return TP_OK;
}

static double padded(double bytes) {
  return 4 * ceil(bytes / 4);
}

/* A count, and then that many items. */
static tp_status skip_items(header *h, int bytes_each) {
  double count;
  TP_TRY(take(h, h->count_bytes, &count));
  if (count * bytes_each > (double)(h->text->size - h->offset)) {
    return tp_text_truncated(h->context, h->text);
  }
  h->offset += (int64_t)padded(count * bytes_each);
  return TP_OK;
}

/* The library copies names into buffers of a fixed size. */
static tp_status skip_name(header *h) {
  const int64_t start = h->offset;
  TP_TRY(skip_items(h, 1));
  return h->offset - start - h->count_bytes <= LONGEST_NAME ? TP_OK : inconsistent(h);
}

static tp_status take_type(header *h, int *bytes) {
  static const int sizes[] = {0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8};
  double type;
  TP_TRY(take(h, 4, &type));
  const size_t types = sizeof sizes / sizeof *sizes;
  *bytes = type < (double)types ? sizes[(int)type] : 0;
  return *bytes > 0 ? TP_OK : inconsistent(h);
}

static tp_status start_list(header *h, double *count) {
  h->offset += 4; /* its tag */
  return take(h, h->count_bytes, count);
}

static tp_status skip_attributes(header *h) {
  double count;
  TP_TRY(start_list(h, &count));
  for (int64_t a = 0; (double)a < count; a++) {
    int bytes;
    TP_TRY(skip_name(h));
    TP_TRY(take_type(h, &bytes));
    TP_TRY(skip_items(h, bytes));
  }
  return TP_OK;
}

static tp_status take_dimensions(header *h) {
  TP_TRY(start_list(h, &h->dimension_count));
  if (h->dimension_count > MOST_DIMENSIONS) {
    return inconsistent(h);
  }
  for (int d = 0; d < h->dimension_count; d++) {
    TP_TRY(skip_name(h));
    TP_TRY(take(h, h->count_bytes, &h->lengths[d]));
  }
  return TP_OK;
}

typedef struct {
  double begin, bytes; /* in one record, if it has records */
  bool recorded;
} extent;

static tp_status take_variable(header *h, extent *variable) {
  double rank, count = 1;
  *variable = (extent){0};
  TP_TRY(skip_name(h));
  TP_TRY(take(h, h->count_bytes, &rank));
  for (int64_t axis = 0; (double)axis < rank; axis++) {
    double dimension;
    TP_TRY(take(h, h->count_bytes, &dimension));
    if (dimension >= h->dimension_count) {
      return inconsistent(h);
    }
    variable->recorded |= h->lengths[(int)dimension] == 0;
    count *= fmax(h->lengths[(int)dimension], 1);
  }
  int bytes;
  TP_TRY(skip_attributes(h));
  TP_TRY(take_type(h, &bytes));
  h->offset += h->count_bytes; /* its size, which large variables overflow */
  variable->bytes = count * bytes;
  return take(h, h->offset_bytes, &variable->begin);
}

tp_status tp_check_classic_netcdf(tp_context *context, const tp_text *text) {
  const char version = text->buffer[3];
  header h = {context, text, 4, version == 5 ? 8 : 4, version == 1 ? 4 : 8, {0}, 0};
  double records, count;
  TP_TRY(take(&h, h.count_bytes, &records));
  TP_TRY(take_dimensions(&h));
  TP_TRY(skip_attributes(&h));
  TP_TRY(start_list(&h, &count));
  double fixed_end = 0, first_record_end = 0, record_bytes = 0, only_bytes = 0, recorded = 0;
  for (int64_t v = 0; (double)v < count; v++) {
    extent variable;
    TP_TRY(take_variable(&h, &variable));
    double *end = variable.recorded ? &first_record_end : &fixed_end;
    *end = fmax(*end, variable.begin + variable.bytes);
    if (variable.recorded) {
      record_bytes += padded(variable.bytes);
      only_bytes = variable.bytes;
      recorded++;
    }
  }
  record_bytes = recorded == 1 ? only_bytes : record_bytes; /* a single variable is not padded */
  const double records_end = records > 0 ? first_record_end + (records - 1) * record_bytes : 0;
  return fixed_end <= (double)text->size && records_end <= (double)text->size
             ? TP_OK
             : tp_text_truncated(context, text);
}
