/* How many threads Core and BLAS use, and how they wait. BLAS and OpenMP keep their settings per
 * process or per thread, so this file holds Core's only state outside a context. */
#ifndef TP_BASE_THREADS_H
#define TP_BASE_THREADS_H

#include <stdbool.h>

#include "base/control_group.h"

/* The cores that a container or a scheduler grants this process. INT_MAX if OMP_NUM_THREADS is
 * set, which is the user's own choice. */
int tp_granted_cores(tp_control_groups groups);

/* OpenMP's thread count as the calling program set it. */
int tp_openmp_threads(void);

/* Serial OpenBLAS shares its buffers without a lock: calls that overlap give wrong numbers. */
bool tp_blas_is_reentrant(void);

/* Lets BLAS use at most `count` threads for the calling thread, or lifts the limit for 0. Returns
 * the previous limit, which the caller restores. Where BLAS has one count for the whole process,
 * it gets the host's own back once no thread limits it. */
int tp_blas_set_threads(int count);

/* Makes OpenMP's idle threads sleep instead of spinning, unless the environment says how they
 * wait. On a busy machine a spinning thread takes the core from the one that it waits for. */
void tp_stop_spinning(void);

#endif
