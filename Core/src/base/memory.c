#include "base/memory.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/platform.h"

/* A missing file and the word "max" both mean no limit. */
static double limit_in(const char *path) {
  char text[32];
  FILE *file = fopen(path, "r");
  if (!file) {
    return INFINITY;
  }
  const unsigned long long bytes = fgets(text, sizeof text, file) ? strtoull(text, NULL, 10) : 0;
  fclose(file);
  return bytes > 0 ? (double)bytes : INFINITY;
}

/* Shortens `group` to each of its parents in turn. */
static double lowest_limit(const char *mount, const char *controller, char *group,
                           const char *name) {
  double lowest = INFINITY;
  for (char *end = group + strlen(group); end; end = strrchr(group, '/')) {
    char path[2 * TP_LONGEST_PATH];
    *end = '\0';
    snprintf(path, sizeof path, "%s%s%s/%s", mount, controller, group, name);
    lowest = fmin(lowest, limit_in(path));
  }
  return lowest;
}

double tp_control_group_limit(const char *membership, const char *mount) {
  FILE *file = fopen(membership, "r");
  if (!file) {
    return INFINITY;
  }
  double lowest = INFINITY;
  for (char line[TP_LONGEST_PATH]; fgets(line, sizeof line, file);) {
    line[strcspn(line, "\n")] = '\0';
    char *version_1 = strstr(line, ":memory:");
    if (strncmp(line, "0::", 3) == 0) {
      lowest = fmin(lowest, lowest_limit(mount, "", line + 3, "memory.max"));
    } else if (version_1) {
      char *group = version_1 + strlen(":memory:");
      lowest = fmin(lowest, lowest_limit(mount, "/memory", group, "memory.limit_in_bytes"));
    }
  }
  fclose(file);
  return lowest;
}

double tp_memory_limit(void) {
  return fmin(tp_physical_memory(), tp_control_group_limit("/proc/self/cgroup", "/sys/fs/cgroup"));
}
