#include "io/label.h"

#include <string.h>

typedef struct {
  const char *names;
  double size; /* 0 for pixels and frames */
} named_unit;

static const named_unit lengths[] = {
    {"m meter meters metre metres", 1},
    {"dm", 0.1},
    {"cm centimeter centimeters centimetre centimetres", 1e-2},
    {"mm millimeter millimeters millimetre millimetres", 1e-3},
    {"um micron microns micrometer micrometers micrometre micrometres", 1e-6},
    {"nm", 1e-9},
    {"km", 1e3},
    {"in inch inches", 0.0254},
    {"ft feet", 0.3048},
    {"px pix pixel pixels voxel voxels vox", 0},
    {NULL, 0}};

static const named_unit times[] = {{"s sec secs second seconds", 1},
                                   {"ms msec millisecond milliseconds", 1e-3},
                                   {"us usec microsecond microseconds", 1e-6},
                                   {"ns", 1e-9},
                                   {"min minute minutes", 60},
                                   {"h hr hour hours", 3600},
                                   {"day days", 86400},
                                   {"frame frames fr dt", 0},
                                   {NULL, 0}};

static bool look_up(const named_unit *units, tp_slice name, double *size, bool *counted) {
  for (; units->names; units++) {
    if (tp_slice_among(name, units->names) >= 0) {
      *size = units->size;
      *counted = units->size == 0;
      return true;
    }
  }
  return false;
}

/* Lower case, "u" for micro and "-" for a raised minus, without brackets and multiplication. */
static void simplify(tp_slice text, char *simple, size_t size) {
  static const char *const replacements[][2] = {
      {"\xC2\xB5", "u"}, {"\xCE\xBC", "u"}, {"\xE2\x81\xBB", "-"}, {"\xC2\xB7", ""}, {"_per_", "/"},
      {" per ", "/"},    {"_", "/"},        {NULL, NULL}};
  char utf8[64];
  tp_slice_copy(text, utf8, sizeof utf8);
  size_t used = 0;
  for (const char *at = utf8; *at && used + 1 < size;) {
    size_t r = 0;
    while (replacements[r][0] && !tp_slice_starts(tp_slice_of(at), replacements[r][0])) {
      r++;
    }
    const char next = replacements[r][0] ? replacements[r][1][0] : tp_lower(*at);
    at += replacements[r][0] ? strlen(replacements[r][0]) : 1;
    if (!strchr("[]() ^*.", next)) {
      simple[used++] = next;
    }
  }
  simple[used] = '\0';
}

/* Reads "/s", "/s2", "/s/s", "ps" or "s-1". A raised digit may be in any code page. */
static bool parse_divisor(const char *text, tp_unit *unit) {
  const bool divided = *text == '/' || *text == 'p';
  tp_slice name = {text + divided, text + divided};
  while (tp_is_letter(*name.end)) {
    name.end++;
  }
  const char *power = name.end;
  if (!divided && *power++ != '-') {
    return false;
  }
  const size_t length = (size_t)(name.end - name.begin);
  const bool repeated =
      *power == '/' && strlen(power + 1) == length && memcmp(power + 1, name.begin, length) == 0;
  const bool raised =
      (unsigned char)*power >= 0x80 || !*power || (strchr("12?", *power) && !power[1]);
  return (repeated || raised) && look_up(times, name, &unit->seconds, &unit->frames);
}

tp_unit tp_unit_parse(tp_slice text) {
  char simple[64];
  simplify(text, simple, sizeof simple);
  const tp_slice whole = tp_slice_of(simple);
  tp_unit unit = {0};
  if (tp_slice_empty(whole) || tp_slice_among(whole, "- 1 # au") >= 0 ||
      look_up(times, whole, &unit.seconds, &unit.frames)) {
    return unit;
  }
  for (const char *split = whole.end; split > simple; split--) {
    if (look_up(lengths, (tp_slice){simple, split}, &unit.metres, &unit.pixels) &&
        (!*split || parse_divisor(split, &unit))) {
      return unit;
    }
  }
  return (tp_unit){.unknown = true};
}

static tp_unit parse_root(tp_slice text) {
  char simple[64];
  simplify(text, simple, sizeof simple);
  char *power = simple;
  while (tp_is_letter(*power)) {
    power++;
  }
  const size_t length = *power == '2' ? 1 : strncmp(power, "\xC2\xB2", 2) == 0 ? 2 : 0;
  memmove(power, power + length, strlen(power + length) + 1);
  return tp_unit_parse(tp_slice_of(simple));
}

void tp_label_set_unit(tp_label *label, tp_slice unit) {
  label->unit = tp_unit_parse(unit);
  label->root = parse_root(unit);
}

/* Finds the unit of "x [mm]", "x (mm)[mm]", "X mm", "x_mm", "x/mm" or "x in mm", and returns
 * where the name ends. */
static const char *split_unit(tp_label *label) {
  const char *text = label->text, *bracket = strpbrk(text, "[(");
  if (bracket) {
    const char *square = strchr(bracket, '[');
    tp_label_set_unit(label, tp_slice_of(square ? square : bracket));
    return bracket;
  }
  for (const char *at = strpbrk(text, " _/,"); at; at = strpbrk(at + 1, " _/,")) {
    tp_slice rest = tp_slice_of(at + 1);
    rest.begin += tp_slice_starts(rest, "in ") ? 3 : 0;
    const tp_unit found = tp_unit_parse(rest), root = parse_root(rest);
    /* "t_min" is more often a minimum than minutes. */
    if ((tp_unit_understood(found) && found.seconds <= 1) ||
        (tp_unit_has_length(root) && tp_unit_has_time(root))) {
      tp_label_set_unit(label, rest);
      return at;
    }
  }
  return text + strlen(text);
}

tp_label tp_label_parse(tp_slice text) {
  tp_label label = {0};
  tp_slice_copy(tp_slice_trim(text), label.text, sizeof label.text);
  const char *end = split_unit(&label);
  size_t used = 0;
  for (const char *at = label.text; at < end && used + 1 < sizeof label.key; at++) {
    /* Bars and primes stay, or |V| and u' would pass for components. */
    if (!strchr(" _-.:#\"<>", *at)) {
      label.key[used++] = tp_lower(*at);
    }
  }
  return label;
}
