#include "base/parallel.h"

#include <omp.h>
#include <stdatomic.h>

tp_status tp_parallel_for(tp_context *context, size_t count, size_t chunk, tp_range_work work,
                          void *shared) {
  const double report_interval = 0.1;
  atomic_size_t next = 0;
  atomic_int status = TP_OK;
#pragma omp parallel num_threads(tp_threads(context)) if (count > chunk)
  {
    const int blas_threads = tp_blas_set_threads(1);
    const int thread = omp_get_thread_num();
    double reported = tp_seconds();
    for (size_t first; status == TP_OK && (first = atomic_fetch_add(&next, chunk)) < count;) {
      const size_t end = count - first > chunk ? first + chunk : count;
      if (!work(shared, thread, first, end)) {
        status = TP_ERROR_MEMORY;
      } else if (thread == 0 && tp_seconds() - reported > report_interval) {
        reported = tp_seconds();
        if (tp_progress(context, (double)end / (double)count) != TP_OK) {
          status = TP_CANCELLED;
        }
      }
    }
    tp_blas_set_threads(blas_threads);
  }
  return status == TP_ERROR_MEMORY ? TP_OUT_OF_MEMORY(context) : (tp_status)status;
}
