/* glob for Windows, with wildcards in the file's name only. */
#ifndef TP_TEST_GLOB_H
#define TP_TEST_GLOB_H

#include "posix.h"

typedef struct {
  size_t gl_pathc;
  char **gl_pathv;
} glob_t;

static inline int glob(const char *pattern, int flags, void *on_error, glob_t *found) {
  (void)flags;
  (void)on_error;
  *found = (glob_t){0};
  const int folder_length = (int)(strrchr(pattern, '/') - pattern);
  struct _finddata_t entry;
  const intptr_t search = _findfirst(pattern, &entry);
  for (int end = search == -1; !end; end = _findnext(search, &entry)) {
    if (entry.name[0] != '.') {
      const size_t size = strlen(pattern) + sizeof entry.name;
      char *path = malloc(size);
      snprintf(path, size, "%.*s/%s", folder_length, pattern, entry.name);
      found->gl_pathv = realloc(found->gl_pathv, (found->gl_pathc + 1) * sizeof path);
      found->gl_pathv[found->gl_pathc++] = path;
    }
  }
  _findclose(search);
  return found->gl_pathc == 0;
}

static inline void globfree(glob_t *found) {
  for (size_t i = 0; i < found->gl_pathc; i++) {
    free(found->gl_pathv[i]);
  }
  free(found->gl_pathv);
}

#endif
