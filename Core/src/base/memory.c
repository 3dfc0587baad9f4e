#include "base/memory.h"

#include <math.h>

#include "base/control_group.h"
#include "base/platform.h"

double tp_memory_limit(void) {
  return fmin(tp_physical_memory(), tp_control_group_bytes(tp_own_control_groups));
}
