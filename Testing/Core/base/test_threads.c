#include "support.h"

#include <limits.h>
#include <omp.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#include <cblas.h>

#include "base/parallel.h"
#include "base/platform.h"

#define MOUNT TP_TEST_SOURCE_DIR "/base/cgroup"

enum { HOST_COUNT = 3, CALLERS = 4, ITEMS = 64 };

static void forget_grants(void) {
  const char *const names[] = {
      "OMP_NUM_THREADS",  "SLURM_CPUS_ON_NODE", "SLURM_CPUS_PER_TASK",    "NSLOTS",
      "LSB_DJOB_NUMPROC", "PBS_NUM_PPN",        "TRACKPRESSURE_PROCESSES"};
  for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
    unsetenv(names[i]);
  }
}

static int granted_with(const char *name, const char *value) {
  forget_grants();
  setenv(name, value, 1);
  return tp_granted_cores((tp_control_groups){MOUNT "/unlimited", MOUNT});
}

static void a_scheduler_or_a_container_limits_the_threads(void **state) {
  (void)state;
  const int cores = tp_online_cores();
  assert_int_equal(granted_with("NSLOTS", "many"), cores);
  assert_int_equal(granted_with("NSLOTS", "100000"), cores);
  assert_int_equal(granted_with("NSLOTS", "1"), 1);
  assert_int_equal(granted_with("SLURM_CPUS_ON_NODE", "1"), 1);
  assert_int_equal(granted_with("TRACKPRESSURE_PROCESSES", "2"), cores > 1 ? cores / 2 : 1);
  assert_int_equal(granted_with("TRACKPRESSURE_PROCESSES", "100000"), 1);
  assert_int_equal(granted_with("OMP_NUM_THREADS", "7"), INT_MAX);
  forget_grants();
  assert_int_equal(tp_granted_cores((tp_control_groups){MOUNT "/version-1", MOUNT}), 1);

  omp_set_num_threads(HOST_COUNT);
  setenv("SLURM_CPUS_PER_TASK", "1", 1);
  tp_context *context = tp_context_create();
  assert_int_equal(tp_context_threads(context), 1);
  tp_context_set_threads(context, 5);
  assert_int_equal(tp_context_threads(context), 5);
  tp_context_destroy(context);
}

/* What a BLAS call from this thread would use: OpenBLAS's own count, or else OpenMP's. */
static int blas_threads(void) {
  const tp_thread_controls controls = tp_find_thread_controls();
  const bool own_pool = controls.openblas_get_parallel && controls.openblas_get_parallel() == 1;
  return own_pool ? controls.openblas_get_num_threads() : omp_get_max_threads();
}

static void set_host_count(void) {
  const tp_thread_controls controls = tp_find_thread_controls();
  if (controls.openblas_set_num_threads) {
    controls.openblas_set_num_threads(HOST_COUNT);
  }
  omp_set_num_threads(HOST_COUNT);
  setenv("OMP_NUM_THREADS", "3", 1);
}

typedef struct {
  atomic_int team, faults;
} observations;

static bool observe(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  observations *seen = shared;
  const double one = 1;
  seen->faults += blas_threads() != 1 || cblas_ddot(1, &one, 1, &one, 1) != (double)(end - first);
  seen->team = omp_get_num_threads();
  return true;
}

static void limiting_blas_leaves_the_loops_their_threads(void **state) {
  (void)state;
  set_host_count();
  tp_context *context = tp_context_create();
  observations seen = {0};
  const int none = tp_blas_set_threads(2);
  assert_int_equal(blas_threads(), 2);
  assert_ok(context, tp_parallel_for(context, ITEMS, 1, observe, &seen));
  assert_int_equal(seen.team, tp_blas_is_reentrant() ? HOST_COUNT : 1);
  assert_int_equal(seen.faults, 0);
  assert_int_equal(blas_threads(), 2);
  tp_blas_set_threads(none);
  assert_int_equal(blas_threads(), HOST_COUNT);
  assert_int_equal(omp_get_max_threads(), HOST_COUNT);
  tp_context_destroy(context);
}

static void *call_repeatedly(void *shared) {
  observations *seen = shared;
  tp_context *context = tp_context_create();
  tp_context_set_threads(context, 2);
  for (int call = 0; call < 200; call++) {
    const int none = tp_blas_set_threads(1 + call % 2);
    seen->faults += tp_parallel_for(context, ITEMS, 1, observe, seen) != TP_OK;
    tp_blas_set_threads(none);
  }
  tp_context_destroy(context);
  return NULL;
}

static void overlapping_callers_give_the_host_its_blas_back(void **state) {
  (void)state;
  set_host_count();
  observations seen = {0};
  pthread_t callers[CALLERS];
  for (int i = 0; i < CALLERS; i++) {
    assert_int_equal(pthread_create(callers + i, NULL, call_repeatedly, &seen), 0);
  }
  for (int i = 0; i < CALLERS; i++) {
    pthread_join(callers[i], NULL);
  }
  assert_int_equal(seen.faults, 0);
  assert_int_equal(blas_threads(), HOST_COUNT);
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(a_scheduler_or_a_container_limits_the_threads),
                                     TEST(limiting_blas_leaves_the_loops_their_threads),
                                     TEST(overlapping_callers_give_the_host_its_blas_back)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
