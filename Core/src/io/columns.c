#include "io/columns.h"

#include <stdio.h>
#include <string.h>

/* Components are matched as a family, so that a speed "V" beside "Vx" and "Vy" is not taken for
 * one. Each entry is a prefix, the three component letters and a suffix; the best come first. */
typedef struct {
  const char *prefix, *letters, *suffix;
} family;

static const family positions[] = {
    {"position", "xyz", ""},   {"", "xyz", ""},       {"world", "xyz", ""},
    {"pos", "xyz", ""},        {"", "xyz", "pos"},    {"", "xyz", "position"},
    {"coordinate", "xyz", ""}, {"", "xyz", "coord"},  {"", "xyz", "coordinate"},
    {"coord", "xyz", ""},      {"points", "012", ""}, {NULL, NULL, NULL}};

static const family velocities[] = {
    {"v", "xyz", ""},         {"u", "xyz", ""},        {"", "uvw", ""},
    {"velocity", "uvw", ""},  {"velocity", "xyz", ""}, {"velocity", "012", ""},
    {"velocityv", "xyz", ""}, {"vel", "xyz", ""},      {"", "xyz", "velocity"},
    {"", "uvw", "velocity"},  {"", "xyz", "vel"},      {"", "uvw", "mean"},
    {"mean", "uvw", ""},      {"", "uvw", "bar"},      {"", "uvw", "avg"},
    {"avgv", "xyz", ""},      {"", "uvw", "pix"},      {NULL, NULL, NULL}};

static const family accelerations[] = {
    {"a", "xyz", ""},     {"acceleration", "xyz", ""},  {"acceleration", "012", ""},
    {"accel", "xyz", ""}, {"accelerationa", "xyz", ""}, {"", "xyz", "acceleration"},
    {"acc", "xyz", ""},   {"acceleration", "uvw", ""},  {NULL, NULL, NULL}};

static const char *const scalars[TP_FIELD_COUNT] = {
    [TP_FIELD_ID] = ("trackid track tracknumber trackno trackindex trajid trajectoryid trajectory "
                     "traj particleid partid particle particlenumber tracerid tracer pid id"),
    [TP_FIELD_TIME] = "time positiont t solutiontime timestamp",
    [TP_FIELD_FRAME] = ("frame frameid framenumber frameno framenr frameindex frames timestep "
                        "snapshot step"),
    [TP_FIELD_FLAG] = "isvalid valid validity chc vectortype typevector status flags flag pivflags",
    [TP_FIELD_MASK] = "mask masked ismasked isnan isnan?"};

/* A stress is named by a prefix, its component in any spelling, and a suffix. */
static const char *const stress_affixes[][2] = {{"reynoldsstressr", ""},
                                                {"reynoldsstress", ""},
                                                {"reystress", ""},
                                                {"restress", ""},
                                                {"rey", ""},
                                                {"re", ""},
                                                {"rs", ""},
                                                {"r", ""},
                                                {"", ""},
                                                {"", "mean"},
                                                {"mean", ""},
                                                {"", "bar"},
                                                {"", "avg"}};
enum { SPELLINGS = 6 };
static const char *const stress_components[6][SPELLINGS] = {
    {"uu", "u'u'", "upup", "xx", "11", "0"}, {"vv", "v'v'", "vpvp", "yy", "22", "1"},
    {"ww", "w'w'", "wpwp", "zz", "33", "2"}, {"uv", "u'v'", "upvp", "xy", "12", "3"},
    {"vw", "v'w'", "vpwp", "yz", "23", "4"}, {"uw", "u'w'", "upwp", "xz", "13", "5"}};

/* Among columns of one name, such as an index, pixels and millimetres, the calibrated one wins.
 * Brackets that hold no unit, as in "Vx(prediction)", make it another quantity. */
static int merit(tp_unit unit) {
  return unit.metres > 0 || unit.seconds > 0 ? 2 : tp_unit_understood(unit) - unit.unknown;
}

static void find(const tp_label *labels, int count, const char *keys, int *column, int *rival) {
  int best = 0;
  *column = *rival = -1;
  for (int c = 0; c < count; c++) {
    const int place = tp_slice_among(tp_slice_of(labels[c].key), keys);
    const int score = place < 0 ? 0 : 1000 - 4 * place + merit(labels[c].unit);
    if (score > best) {
      best = score;
      *column = c;
      *rival = -1;
    } else if (score == best && place >= 0) {
      *rival = c;
    }
  }
}

/* Every line of every header is searched, and most families fail already here. */
static bool family_occurs(const tp_label *labels, int count, const family *f) {
  const size_t place = strlen(f->prefix);
  for (int c = 0; c < count; c++) {
    const char *key = labels[c].key;
    if ((place == 0 || *key == *f->prefix) && strncmp(key, f->prefix, place) == 0 && key[place] &&
        key[place + 1] == *f->suffix) {
      return true;
    }
  }
  return false;
}

static void find_vector(const tp_label *labels, int count, const family *families, tp_field first,
                        tp_columns *columns) {
  int best = 0;
  for (; families->prefix; families++) {
    if (!family_occurs(labels, count, families)) {
      continue;
    }
    int column[3], rival[3], found = 0, calibrated = 0;
    for (int axis = 0; axis < 3; axis++) {
      char key[32];
      snprintf(key, sizeof key, "%s%c%s", families->prefix, families->letters[axis],
               families->suffix);
      find(labels, count, key, &column[axis], &rival[axis]);
      found += column[axis] >= 0;
      calibrated += column[axis] >= 0 ? merit(labels[column[axis]].unit) : 0;
    }
    if (found >= 2 && 10 * found + calibrated > best) {
      best = 10 * found + calibrated;
      memcpy(columns->of + first, column, sizeof column);
      memcpy(columns->rival + first, rival, sizeof rival);
    }
  }
}

/* The last spelling is ParaView's numbering, and only "uu" and its like stand without a prefix. */
static bool spelling_suits(const char *prefix, int spelling) {
  return spelling < 3 ||
         (spelling < SPELLINGS - 1 ? *prefix == 'r' : !strcmp(prefix, "reynoldsstress"));
}

/* Spares most tables the search: a set of stresses has xx or yy. */
static bool spelling_occurs(const tp_label *labels, int count, int spelling) {
  for (int c = 0; c < count; c++) {
    if (strstr(labels[c].key, stress_components[0][spelling]) ||
        strstr(labels[c].key, stress_components[1][spelling])) {
      return true;
    }
  }
  return false;
}

static void find_stresses(const tp_label *labels, int count, tp_columns *columns) {
  int best = 1;
  for (int spelling = 0; spelling < SPELLINGS; spelling++) {
    const bool occurs = spelling_occurs(labels, count, spelling);
    for (size_t a = 0; occurs && a < sizeof stress_affixes / sizeof *stress_affixes; a++) {
      int column[6], rival[6], found = 0;
      for (int i = 0; i < 6 && spelling_suits(stress_affixes[a][0], spelling); i++) {
        char key[32];
        snprintf(key, sizeof key, "%s%s%s", stress_affixes[a][0], stress_components[i][spelling],
                 stress_affixes[a][1]);
        find(labels, count, key, &column[i], &rival[i]);
        found += column[i] >= 0;
      }
      if (found > best) {
        best = found;
        memcpy(columns->of + TP_FIELD_XX, column, sizeof column);
      }
    }
  }
}

tp_columns tp_columns_with_stresses(const tp_label *labels, int count) {
  tp_columns columns = tp_columns_by_name(labels, count);
  find_stresses(labels, count, &columns);
  return columns;
}

tp_columns tp_columns_by_name(const tp_label *labels, int count) {
  tp_columns columns;
  for (int field = 0; field < TP_FIELD_COUNT; field++) {
    find(labels, count, scalars[field] ? scalars[field] : "", &columns.of[field],
         &columns.rival[field]);
  }
  /* pandas repeats the frame as the index. */
  columns.rival[TP_FIELD_FRAME] = -1;
  find_vector(labels, count, positions, TP_FIELD_X, &columns);
  find_vector(labels, count, velocities, TP_FIELD_U, &columns);
  find_vector(labels, count, accelerations, TP_FIELD_AX, &columns);
  return columns;
}

int tp_columns_found(const tp_columns *columns, tp_field first, int count) {
  int found = 0;
  for (int i = 0; i < count; i++) {
    found += columns->of[first + i] >= 0;
  }
  return found;
}
