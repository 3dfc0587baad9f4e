/* Threaded loops that report progress and can fail or be cancelled. */
#ifndef TP_BASE_PARALLEL_H
#define TP_BASE_PARALLEL_H

#include "base/context.h"
#include "base/threads.h"

/* Works on items [first, end). `thread` is below tp_threads() and picks per-thread scratch space.
 * Returns false if memory ran out. */
typedef bool (*tp_range_work)(void *shared, int thread, size_t first, size_t end);

/* Hands out `count` items in ranges of `chunk`, whatever the number of threads. BLAS and LAPACK
 * run single-threaded meanwhile. */
tp_status tp_parallel_for(tp_context *context, size_t count, size_t chunk, tp_range_work work,
                          void *shared);

#endif
