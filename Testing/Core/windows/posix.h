/* The POSIX calls that the tests use, for Windows, with paths in UTF-8. Precedes every test. */
#ifndef TP_TEST_POSIX_H
#define TP_TEST_POSIX_H

#include <direct.h>
#include <io.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* cmocka declares that it prints without C99's %zu, which only garbles a failure's message. */
#pragma GCC diagnostic ignored "-Wformat"
#pragma GCC diagnostic ignored "-Wformat-extra-args"

/* Declared here because windows.h would take names that the tests use, such as near and far. */
__declspec(dllimport) int __stdcall MultiByteToWideChar(unsigned code_page, unsigned long flags,
                                                        const char *text, int length, wchar_t *wide,
                                                        int room);

enum { UTF8_CODE_PAGE = 65001, WIDE_ROOM = 4096 };

static inline wchar_t *widen_into(const char *text, wchar_t *wide) {
  MultiByteToWideChar(UTF8_CODE_PAGE, 0, text, -1, wide, WIDE_ROOM);
  return wide;
}

#define WIDE(text) widen_into(text, (wchar_t[WIDE_ROOM]){0})
#define fopen(path, mode) _wfopen(WIDE(path), WIDE(mode))
#define unlink(path) _wunlink(WIDE(path))
#define rmdir(path) _wrmdir(WIDE(path))
#define setenv(name, value, overwrite) _putenv_s(name, value)
#define unsetenv(name) _putenv_s(name, "")

static inline char *mkdtemp(char *path) {
  char *suffix = path + strlen(path) - 6;
  for (unsigned attempt = 0; attempt < 1000; attempt++) {
    snprintf(suffix, 7, "%06x", ((unsigned)getpid() * 1000 + attempt) & 0xffffff);
    if (_wmkdir(WIDE(path)) == 0) {
      return path;
    }
  }
  return NULL;
}

#endif
