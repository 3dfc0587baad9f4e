/* NOLINTBEGIN(bugprone-reserved-identifier): madvise, lgamma_r and the page count are not POSIX */
#define _DEFAULT_SOURCE
#define _DARWIN_C_SOURCE
#define _FILE_OFFSET_BITS 64
#if defined(__APPLE__) && !defined(_REENTRANT)
#define _REENTRANT
#endif
/* NOLINTEND(bugprone-reserved-identifier) */
#include "base/platform.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#ifdef _WIN32
#define WIN32_LEAN_AND_MEAN
#include <io.h>
#include <windows.h>

static const char separators[] = "/\\";

/* A path that is not UTF-8 is taken to be in the code page, as main's arguments are. */
static bool widen(const char *path, wchar_t wide[TP_LONGEST_PATH]) {
  if (MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, path, -1, wide, TP_LONGEST_PATH) ||
      MultiByteToWideChar(CP_ACP, 0, path, -1, wide, TP_LONGEST_PATH)) {
    return true;
  }
  errno = ENAMETOOLONG;
  return false;
}

bool tp_path_inspect(const char *path, tp_file_facts *facts) {
  wchar_t wide[TP_LONGEST_PATH];
  struct _stat64 status;
  if (!widen(path, wide) || _wstat64(wide, &status) != 0) {
    return false;
  }
  *facts = (tp_file_facts){status.st_size, S_ISREG(status.st_mode)};
  return true;
}

int tp_file_open(const char *path, tp_file_facts *facts) {
  wchar_t wide[TP_LONGEST_PATH];
  if (!tp_path_inspect(path, facts) || !widen(path, wide)) {
    return -1;
  }
  /* Windows cannot open a folder; the null device stands in, so that the caller sees `facts`. */
  return _wopen(facts->regular ? wide : L"NUL", _O_RDONLY | _O_BINARY | _O_NOINHERIT);
}

void tp_temporary_folder(char folder[TP_LONGEST_PATH]) {
  wchar_t wide[TP_LONGEST_PATH] = L"";
  if (!GetEnvironmentVariableW(L"TMPDIR", wide, TP_LONGEST_PATH)) {
    GetTempPathW(TP_LONGEST_PATH, wide);
  }
  if (!WideCharToMultiByte(CP_UTF8, 0, wide, -1, folder, TP_LONGEST_PATH, NULL, NULL)) {
    folder[0] = '\0';
  }
}

int tp_file_create_temporary(void) {
  char folder[TP_LONGEST_PATH];
  wchar_t wide[TP_LONGEST_PATH], path[MAX_PATH];
  tp_temporary_folder(folder);
  if (!widen(folder, wide) || !GetTempFileNameW(wide, L"tp", 0, path)) {
    errno = GetLastError() == ERROR_ACCESS_DENIED ? EACCES : ENOENT;
    return -1;
  }
  return _wopen(path, _O_RDWR | _O_BINARY | _O_NOINHERIT | _O_TEMPORARY);
}

/* One system call, which may move fewer bytes than asked. */
static int64_t transfer(int descriptor, int64_t offset, void *data, size_t bytes, bool writing) {
  const HANDLE file = (HANDLE)_get_osfhandle(descriptor);
  OVERLAPPED place = {.Offset = (DWORD)offset, .OffsetHigh = (DWORD)(offset >> 32)};
  const DWORD wanted = bytes < INT32_MAX ? (DWORD)bytes : INT32_MAX;
  DWORD count = 0;
  if ((writing ? WriteFile(file, data, wanted, &count, &place)
               : ReadFile(file, data, wanted, &count, &place)) ||
      GetLastError() == ERROR_HANDLE_EOF) {
    return count;
  }
  errno = GetLastError() == ERROR_DISK_FULL ? ENOSPC : EIO;
  return -1;
}

void tp_file_close(int descriptor) {
  _close(descriptor);
}

FILE *tp_discarding_stream(void) {
  return fopen("NUL", "w");
}

void tp_describe_errno(char *text, size_t size) {
  strerror_s(text, size, errno);
}

double tp_physical_memory(void) {
  MEMORYSTATUSEX status = {.dwLength = sizeof status};
  return GlobalMemoryStatusEx(&status) ? (double)status.ullTotalPhys : INFINITY;
}

int tp_online_cores(void) {
  return (int)GetActiveProcessorCount(ALL_PROCESSOR_GROUPS);
}

typedef void (*any_function)(void);

static any_function find_function(const char *name) {
  static const char *const libraries[] = {"libopenblas.dll", "openblas.dll", "libomp.dll"};
  FARPROC found = NULL;
  for (size_t i = 0; !found && i < sizeof libraries / sizeof *libraries; i++) {
    const HMODULE library = GetModuleHandleA(libraries[i]);
    found = library ? GetProcAddress(library, name) : NULL;
  }
  return (any_function)found;
}

/* GCC's OpenMP does not spin on Windows. */
void tp_run_and_sleep(void (*work)(void)) {
  (void)work;
}

/* MinGW's lgamma writes signgam. The recurrence, then Stirling's series, is good to 1e-14. */
double tp_log_gamma(double x) {
  double product = 1;
  for (; x < 16; x++) {
    product *= x;
  }
  const double s = 1 / (x * x), half_log_two_pi = 0.91893853320467274;
  const double series = 1. / 12 - s * (1. / 360 - s * (1. / 1260 - s * (1. / 1680 - s / 1188)));
  return (x - 0.5) * log(x) - x + half_log_two_pi + series / x - log(product);
}

#else
#include <dlfcn.h>
#include <pthread.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

static const char separators[] = "/";

bool tp_path_inspect(const char *path, tp_file_facts *facts) {
  struct stat status;
  if (stat(path, &status) != 0) {
    return false;
  }
  *facts = (tp_file_facts){status.st_size, S_ISREG(status.st_mode)};
  return true;
}

int tp_file_open(const char *path, tp_file_facts *facts) {
  const int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  struct stat status;
  if (descriptor < 0) {
    return -1;
  }
  if (fstat(descriptor, &status) != 0) {
    close(descriptor);
    return -1;
  }
  *facts = (tp_file_facts){status.st_size, S_ISREG(status.st_mode)};
  return descriptor;
}

void tp_temporary_folder(char folder[TP_LONGEST_PATH]) {
  const char *chosen = getenv("TMPDIR");
  snprintf(folder, TP_LONGEST_PATH, "%s", chosen && *chosen ? chosen : "/tmp");
}

int tp_file_create_temporary(void) {
  static const char name[] = "/trackpressure-XXXXXX";
  char path[TP_LONGEST_PATH + sizeof name];
  tp_temporary_folder(path);
  memcpy(path + strlen(path), name, sizeof name);
  const int descriptor = mkstemp(path);
  if (descriptor >= 0) {
    unlink(path);
    fcntl(descriptor, F_SETFD, FD_CLOEXEC);
  }
  return descriptor;
}

/* One system call, which may move fewer bytes than asked. */
static int64_t transfer(int descriptor, int64_t offset, void *data, size_t bytes, bool writing) {
  return writing ? pwrite(descriptor, data, bytes, offset) : pread(descriptor, data, bytes, offset);
}

void tp_file_close(int descriptor) {
  close(descriptor);
}

FILE *tp_discarding_stream(void) {
  return fopen("/dev/null", "w");
}

void tp_describe_errno(char *text, size_t size) {
  const int code = errno;
  if (strerror_r(code, text, size) != 0) {
    snprintf(text, size, "Error %d", code);
  }
}

double tp_physical_memory(void) {
  const double pages = (double)sysconf(_SC_PHYS_PAGES);
  return pages > 0 ? pages * (double)sysconf(_SC_PAGESIZE) : INFINITY;
}

int tp_online_cores(void) {
  return (int)sysconf(_SC_NPROCESSORS_ONLN);
}

#ifndef __ELF__
typedef void (*any_function)(void);

static any_function find_function(const char *name) {
  return __extension__(any_function) dlsym(RTLD_DEFAULT, name);
}
#endif

static void *work_then_sleep(void *work) {
  (*(void (**)(void))work)();
  while (pause() != 0) {
  }
  return NULL;
}

void tp_run_and_sleep(void (*work)(void)) {
  struct rlimit space;
  if (getrlimit(RLIMIT_AS, &space) != 0 || space.rlim_cur != RLIM_INFINITY) {
    return;
  }
  static void (*pending)(void);
  pending = work;
  sigset_t all, previous;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &previous);
  pthread_t thread;
  if (pthread_create(&thread, NULL, work_then_sleep, (void *)&pending) == 0) {
    pthread_detach(thread);
  }
  pthread_sigmask(SIG_SETMASK, &previous, NULL);
}

double tp_log_gamma(double x) {
  int sign = 0;
  return lgamma_r(x, &sign);
}
#endif

#ifdef __ELF__
/* Weak symbols also work in a program that is linked statically. */
extern void openblas_set_num_threads(int count) __attribute__((weak));
extern int openblas_get_num_threads(void) __attribute__((weak));
extern int openblas_get_parallel(void) __attribute__((weak));
extern void kmp_set_blocktime(int milliseconds) __attribute__((weak));

tp_thread_controls tp_find_thread_controls(void) {
  return (tp_thread_controls){openblas_set_num_threads, openblas_get_num_threads,
                              openblas_get_parallel, kmp_set_blocktime};
}
#else
tp_thread_controls tp_find_thread_controls(void) {
  /* Looking for a library that is not loaded searches the disk. */
  static _Thread_local bool searched;
  static _Thread_local tp_thread_controls found;
  if (!searched) {
    searched = true;
    found = (tp_thread_controls){(void (*)(int))find_function("openblas_set_num_threads"),
                                 (int (*)(void))find_function("openblas_get_num_threads"),
                                 (int (*)(void))find_function("openblas_get_parallel"),
                                 (void (*)(int))find_function("kmp_set_blocktime")};
  }
  return found;
}
#endif

/* Page faults cost as much as the arithmetic on large arrays; huge pages remove most of them. */
void tp_prefer_huge_pages(void *memory, size_t bytes) {
#ifdef MADV_HUGEPAGE
  const size_t page = 2 << 20, skipped = page - (uintptr_t)memory % page;
  if (bytes >= 2 * page) {
    madvise((char *)memory + skipped, (bytes - skipped) / page * page, MADV_HUGEPAGE);
  }
#else
  (void)memory;
  (void)bytes;
#endif
}

const char *tp_base_name(const char *path) {
  for (const char *separator; (separator = strpbrk(path, separators));) {
    path = separator + 1;
  }
  return path;
}

static int64_t transfer_all(int descriptor, int64_t offset, char *data, size_t bytes,
                            bool writing) {
  size_t done = 0;
  for (int64_t count = -1; done < bytes && count != 0;) {
    count = transfer(descriptor, offset + (int64_t)done, data + done, bytes - done, writing);
    if (count < 0 && errno != EINTR) {
      return -1;
    }
    done += count > 0 ? (size_t)count : 0;
  }
  return (int64_t)done;
}

int64_t tp_file_read(int descriptor, int64_t offset, void *data, size_t bytes) {
  return transfer_all(descriptor, offset, data, bytes, false);
}

bool tp_file_write(int descriptor, int64_t offset, const void *data, size_t bytes) {
  return transfer_all(descriptor, offset, (char *)data, bytes, true) == (int64_t)bytes;
}
