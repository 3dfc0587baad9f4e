#include "base/threads.h"

#include <limits.h>
#include <math.h>
#include <omp.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "base/platform.h"

enum { OPENBLAS_SERIAL = 0, OPENBLAS_ON_OPENMP = 2 }; /* from openblas_get_parallel */

static _Thread_local struct {
  int blas_limit;   /* 0: none */
  int openmp_count; /* the host's, while there is a limit */
  bool sleeps;
} caller;

static struct {
  int serial_limits, wider_limits; /* how many threads hold each kind */
  int narrowest;                   /* of the wider ones */
  int host_count;
} openblas;

static bool is_set(const char *variable) {
  const char *value = getenv(variable);
  return value && *value;
}

static double count_in(const char *variable, double otherwise) {
  const char *value = getenv(variable);
  const long count = value ? strtol(value, NULL, 10) : 0;
  return count > 0 ? (double)count : otherwise;
}

int tp_granted_cores(tp_control_groups groups) {
  if (is_set("OMP_NUM_THREADS")) {
    return INT_MAX;
  }
  /* What SLURM, Grid Engine, LSF and Torque grant a job, for where they do not enforce it. */
  static const char *const grants[] = {"SLURM_CPUS_ON_NODE", "NSLOTS", "LSB_DJOB_NUMPROC",
                                       "PBS_NUM_PPN"};
  double job = fmin(tp_online_cores(), ceil(tp_control_group_cores(groups)));
  for (size_t i = 0; i < sizeof grants / sizeof *grants; i++) {
    job = fmin(job, count_in(grants[i], INFINITY));
  }
  const double share = job / count_in("TRACKPRESSURE_PROCESSES", 1);
  return (int)fmax(1, fmin(share, count_in("SLURM_CPUS_PER_TASK", INT_MAX)));
}

int tp_openmp_threads(void) {
  return caller.blas_limit ? caller.openmp_count : omp_get_max_threads();
}

bool tp_blas_is_reentrant(void) {
  const tp_thread_controls controls = tp_find_thread_controls();
  return !controls.openblas_get_parallel || controls.openblas_get_parallel() != OPENBLAS_SERIAL;
}

static void replace_openblas_limit(const tp_thread_controls *controls, int previous, int count) {
  if (openblas.serial_limits + openblas.wider_limits == 0) {
    openblas.host_count = controls->openblas_get_num_threads();
  }
  openblas.serial_limits += (count == 1) - (previous == 1);
  openblas.wider_limits += (count > 1) - (previous > 1);
  if (count > 1 && (openblas.wider_limits == 1 || count < openblas.narrowest)) {
    openblas.narrowest = count;
  }
  const int limit = openblas.serial_limits  ? 1
                    : openblas.wider_limits ? openblas.narrowest
                                            : INT_MAX;
  const int wanted = limit < openblas.host_count ? limit : openblas.host_count;
  if (wanted != controls->openblas_get_num_threads()) {
    controls->openblas_set_num_threads(wanted);
  }
}

int tp_blas_set_threads(int count) {
  const int previous = caller.blas_limit;
  if (count == previous) {
    return previous;
  }
  caller.openmp_count = tp_openmp_threads();
  caller.blas_limit = count;
  const tp_thread_controls controls = tp_find_thread_controls();
  const bool on_openmp =
      controls.openblas_get_parallel && controls.openblas_get_parallel() == OPENBLAS_ON_OPENMP;
  if (controls.openblas_set_num_threads && controls.openblas_get_num_threads && !on_openmp) {
#pragma omp critical(tp_openblas)
    replace_openblas_limit(&controls, previous, count);
  }
  /* Any BLAS that is built on OpenMP follows the calling thread's count. */
  omp_set_num_threads(count ? count : caller.openmp_count);
  return previous;
}

/* A team outlasts its region for as long as the thread that started it. */
static void gather_idle_team(void) {
  atomic_int members = 0;
#pragma omp parallel num_threads(omp_get_num_procs())
  members++;
}

void tp_stop_spinning(void) {
  if (caller.sleeps) {
    return;
  }
  caller.sleeps = true;
  if (is_set("OMP_WAIT_POLICY") || is_set("GOMP_SPINCOUNT") || is_set("KMP_BLOCKTIME")) {
    return;
  }
  const tp_thread_controls controls = tp_find_thread_controls();
  static atomic_flag gathered = ATOMIC_FLAG_INIT;
  if (controls.kmp_set_blocktime) {
    controls.kmp_set_blocktime(0);
  } else if (!atomic_flag_test_and_set(&gathered)) {
    /* GCC's runtime reads its environment before any of our code runs, and has no call for this.
     * But it spins 100 times in place of 300,000 once it has more threads than cores (its manual,
     * under GOMP_SPINCOUNT), and sleeping threads count. */
    tp_run_and_sleep(gather_idle_team);
  }
}
