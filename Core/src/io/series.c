#include "io/series.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "io/number.h"
#include "io/text.h"

/* The next run of digits, empty at the end of the text. */
static tp_slice next_digits(const char *text) {
  text += strcspn(text, "0123456789");
  return (tp_slice){text, text + strspn(text, "0123456789")};
}

static double value_of(tp_slice digits) {
  return tp_long_number(digits, 0);
}

static int by_name(const void *left, const void *right) {
  const char *const path_a = ((const tp_series_file *)left)->path;
  const char *const path_b = ((const tp_series_file *)right)->path;
  for (const char *a = path_a, *b = path_b; *a || *b;) {
    if (tp_is_digit(*a) && tp_is_digit(*b)) {
      const tp_slice digits_a = next_digits(a), digits_b = next_digits(b);
      const double difference = value_of(digits_a) - value_of(digits_b);
      if (difference < 0 || difference > 0) {
        return difference < 0 ? -1 : 1;
      }
      a = digits_a.end;
      b = digits_b.end;
    } else if (tp_lower(*a++) != tp_lower(*b++)) {
      return (unsigned char)tp_lower(a[-1]) - (unsigned char)tp_lower(b[-1]);
    }
  }
  return strcmp(path_a, path_b);
}

static int by_number(const void *left, const void *right) {
  const double a = ((const tp_series_file *)left)->number;
  const double b = ((const tp_series_file *)right)->number;
  return a != b ? (a > b) - (a < b) : by_name(left, right);
}

static tp_slice nth_digits(const char *path, int place) {
  tp_slice digits = next_digits(tp_base_name(path));
  for (; place > 0; place--) {
    digits = next_digits(digits.end);
  }
  return digits;
}

/* In "t0.05, t0.1, t0.15" the digits after the point are a fraction: as frame numbers they would
 * be padded to one width, or not padded at all. */
static bool is_fraction(const tp_series_file *files, size_t count, int place) {
  ptrdiff_t narrowest = PTRDIFF_MAX, widest_padded = 0;
  for (size_t f = 0; f < count; f++) {
    const tp_slice whole = nth_digits(files[f].path, place - 1);
    const tp_slice digits = next_digits(whole.end);
    if (*whole.end != '.' || digits.begin != whole.end + 1) {
      return false;
    }
    const ptrdiff_t width = digits.end - digits.begin;
    narrowest = width < narrowest ? width : narrowest;
    widest_padded = *digits.begin == '0' && width > widest_padded ? width : widest_padded;
  }
  return widest_padded > narrowest;
}

static void order_by_fraction(tp_series_file *files, size_t count, int place) {
  for (size_t f = 0; f < count; f++) {
    tp_parse_number(nth_digits(files[f].path, place - 1).begin, '.', false, &files[f].number);
  }
  qsort(files, count, sizeof *files, by_number);
}

static void assign_numbers(tp_series_file *files, size_t count) {
  int varying = -1, varying_count = 0, place = 0;
  for (; !tp_slice_empty(nth_digits(files[0].path, place)); place++) {
    const double first = value_of(nth_digits(files[0].path, place));
    for (size_t f = 1; f < count; f++) {
      if (value_of(nth_digits(files[f].path, place)) != first) {
        varying = place;
        varying_count++;
        break;
      }
    }
  }
  if (count == 1 && place > 0) {
    varying = place - 1;
    varying_count = 1;
  } else if (varying > 0 && is_fraction(files, count, varying)) {
    order_by_fraction(files, count, varying);
    varying_count = 0;
  }
  bool usable = varying_count == 1;
  for (size_t f = 0; f < count && usable; f++) {
    const tp_slice digits = nth_digits(files[f].path, varying);
    files[f].number = value_of(digits);
    usable = !tp_slice_empty(digits) && files[f].number < 1e15 &&
             (f == 0 || files[f].number > files[f - 1].number);
  }
  for (size_t f = 0; f < count && !usable; f++) {
    files[f].number = (double)f;
  }
}

tp_status tp_series_create(tp_context *context, tp_arena *arena, const char *const *paths,
                           size_t count, tp_series_file **files) {
  *files = TP_NEW(arena, tp_series_file, count);
  for (size_t f = 0; f < count || f == 0; f++) {
    if (count == 0 || !paths[f] || !*paths[f]) {
      return TP_FAIL(context, TP_ERROR_ARGUMENT, "No file is given. Set File Name.");
    }
    tp_file_facts facts;
    if (!tp_path_inspect(paths[f], &facts)) {
      return tp_system_error(context, paths[f], "Check the name and the permissions.");
    }
    const size_t size = strlen(paths[f]) + 1;
    char *path = TP_NEW(arena, char, size);
    if (!path || !*files) {
      return TP_OUT_OF_MEMORY(context);
    }
    (*files)[f] = (tp_series_file){memcpy(path, paths[f], size), facts.size, 0};
  }
  qsort(*files, count, sizeof **files, by_name);
  for (size_t f = 1; f < count; f++) {
    if (strcmp((*files)[f].path, (*files)[f - 1].path) == 0) {
      return TP_FILE_FAIL(context, (*files)[f].path, "the file is listed twice. List it once.");
    }
  }
  assign_numbers(*files, count);
  return TP_OK;
}
