/* All that Core asks of the operating system beyond standard C, for POSIX and for Windows.
 * Paths are in UTF-8. A call that fails leaves the cause in errno. */
#ifndef TP_BASE_PLATFORM_H
#define TP_BASE_PLATFORM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

enum { TP_LONGEST_PATH = 4096 };

typedef struct {
  int64_t size;
  bool regular; /* no folder, pipe or device */
} tp_file_facts;

bool tp_path_inspect(const char *path, tp_file_facts *facts);
/* The part of `path` after its last separator. */
const char *tp_base_name(const char *path);

/* A descriptor for reading bytes, or -1. Does not wait for the writer of a pipe. */
int tp_file_open(const char *path, tp_file_facts *facts);
/* TMPDIR, or the system's choice. */
void tp_temporary_folder(char folder[TP_LONGEST_PATH]);
/* A descriptor of a new file in that folder, which goes when closed, or -1. */
int tp_file_create_temporary(void);
/* The number of bytes read, fewer than asked only at the end of the file, or -1. */
int64_t tp_file_read(int descriptor, int64_t offset, void *data, size_t bytes);
bool tp_file_write(int descriptor, int64_t offset, const void *data, size_t bytes);
void tp_file_close(int descriptor);

/* Takes what a library insists on printing. Close it with fclose. NULL on failure. */
FILE *tp_discarding_stream(void);

/* The system's words for errno. */
void tp_describe_errno(char *text, size_t size);

/* In bytes, or INFINITY if the system does not say. */
double tp_physical_memory(void);
/* A hint for a large array that is not yet touched. */
void tp_prefer_huge_pages(void *memory, size_t bytes);

/* Of the whole machine, whichever of them this process may use. */
int tp_online_cores(void);

/* Functions of libraries that the program may have loaded; NULL for those that it has not. */
typedef struct {
  void (*openblas_set_num_threads)(int count);
  int (*openblas_get_num_threads)(void);
  int (*openblas_get_parallel)(void);
  void (*kmp_set_blocktime)(int milliseconds); /* LLVM's and Intel's OpenMP */
} tp_thread_controls;

tp_thread_controls tp_find_thread_controls(void);

/* Calls `work` on a new thread that takes no signal and then sleeps until the process ends. Does
 * nothing where address space is rationed, since stacks count against it. Call it at most once. */
void tp_run_and_sleep(void (*work)(void));

/* log Γ(x) for x > 0. Unlike lgamma, it writes no global variable. */
double tp_log_gamma(double x);

#endif
