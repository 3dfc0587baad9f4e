#include "base/control_group.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/platform.h"

enum { LONGEST_SETTING = 1024 };

/* The limit that the group in `folder` sets by itself. */
typedef double (*limit_reader)(const char *folder);

/* Empty if the file is missing. */
static char *read_setting(const char *folder, const char *name, char text[LONGEST_SETTING]) {
  char path[3 * TP_LONGEST_PATH];
  snprintf(path, sizeof path, "%s/%s", folder, name);
  FILE *file = fopen(path, "r");
  if (!file || !fgets(text, LONGEST_SETTING, file)) {
    text[0] = '\0';
  }
  if (file) {
    fclose(file);
  }
  return text;
}

/* Nothing, "max" and -1 all mean no limit. */
static double limit_in(const char *text) {
  const long long limit = strtoll(text, NULL, 10);
  return limit > 0 ? (double)limit : INFINITY;
}

static double memory_of(const char *folder) {
  char text[LONGEST_SETTING];
  const double version_2 = limit_in(read_setting(folder, "memory.max", text));
  return fmin(version_2, limit_in(read_setting(folder, "memory.limit_in_bytes", text)));
}

static double quota_of(const char *folder) {
  char text[LONGEST_SETTING];
  const char *space = strchr(read_setting(folder, "cpu.max", text), ' ');
  const double quota = limit_in(space ? text : read_setting(folder, "cpu.cfs_quota_us", text));
  const double period = limit_in(space ? space : read_setting(folder, "cpu.cfs_period_us", text));
  return isfinite(period) ? quota / period : INFINITY;
}

/* Counts a list such as "0-3,8". */
static double cpuset_of(const char *folder) {
  char text[LONGEST_SETTING];
  char *next = read_setting(folder, "cpuset.cpus", text);
  long count = 0;
  for (; *next >= '0' && *next <= '9'; next += *next == ',') {
    const long first = strtol(next, &next, 10);
    count += 1 + (*next == '-' ? strtol(next + 1, &next, 10) - first : 0);
  }
  return count > 0 ? (double)count : INFINITY;
}

static bool lists(const char *controllers, const char *controller) {
  for (const char *name = controllers; *name; name += *name == ',') {
    const size_t length = strcspn(name, ",");
    if (length == strlen(controller) && strncmp(name, controller, length) == 0) {
      return true;
    }
    name += length;
  }
  return false;
}

/* A line is "number:controllers:group". Version 2 names no controller and has one tree. */
static double lowest_limit(tp_control_groups groups, const char *controller, limit_reader reader) {
  FILE *file = fopen(groups.membership, "r");
  if (!file) {
    return INFINITY;
  }
  double lowest = INFINITY;
  for (char line[TP_LONGEST_PATH]; fgets(line, sizeof line, file);) {
    char *controllers = strchr(line, ':');
    char *group = controllers ? strchr(++controllers, ':') : NULL;
    if (!group) {
      continue;
    }
    *group++ = '\0';
    if (*controllers && !lists(controllers, controller)) {
      continue;
    }
    for (char *end = group + strcspn(group, "\n"); end; end = strrchr(group, '/')) {
      char folder[2 * TP_LONGEST_PATH];
      *end = '\0';
      snprintf(folder, sizeof folder, "%s/%s%s", groups.mount, *controllers ? controller : "",
               group);
      lowest = fmin(lowest, reader(folder));
    }
  }
  fclose(file);
  return lowest;
}

double tp_control_group_bytes(tp_control_groups groups) {
  return lowest_limit(groups, "memory", memory_of);
}

double tp_control_group_cores(tp_control_groups groups) {
  return fmin(lowest_limit(groups, "cpu", quota_of), lowest_limit(groups, "cpuset", cpuset_of));
}
