#include "support.h"

#include "base/control_group.h"
#include "base/memory.h"

#define MOUNT TP_TEST_SOURCE_DIR "/base/cgroup"
#define GROUPS(membership) ((tp_control_groups){MOUNT "/" membership, MOUNT})

static void a_job_is_held_to_the_lowest_limit_above_it(void **state) {
  (void)state;
  assert_near(tp_control_group_bytes(GROUPS("version-2")), 3e6, 0);
  assert_near(tp_control_group_bytes(GROUPS("version-1")), 5e6, 0);
}

static void without_a_limit_the_machine_is_the_limit(void **state) {
  (void)state;
  assert_true(isinf(tp_control_group_bytes(GROUPS("unlimited"))));
  assert_true(isinf(tp_control_group_bytes(GROUPS("missing"))));
  assert_between(tp_memory_limit(), 1e8, 1e15);
}

static void quotas_and_sets_of_cores_count_as_cores(void **state) {
  (void)state;
  assert_near(tp_control_group_cores(GROUPS("version-2")), 1.5, 0);
  assert_near(tp_control_group_cores(GROUPS("version-1")), 0.5, 0);
  assert_near(tp_control_group_cores(GROUPS("cpuset-only")), 6, 0);
  assert_true(isinf(tp_control_group_cores(GROUPS("unlimited"))));
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(a_job_is_held_to_the_lowest_limit_above_it),
                                     TEST(without_a_limit_the_machine_is_the_limit),
                                     TEST(quotas_and_sets_of_cores_count_as_cores)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
