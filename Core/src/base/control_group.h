/* The limits that Linux's control groups set for a container or a batch job. */
#ifndef TP_BASE_CONTROL_GROUP_H
#define TP_BASE_CONTROL_GROUP_H

/* Where the groups are described. */
typedef struct {
  const char *membership; /* in the layout of /proc/self/cgroup */
  const char *mount;      /* the root of the groups */
} tp_control_groups;

static const tp_control_groups tp_own_control_groups = {"/proc/self/cgroup", "/sys/fs/cgroup"};

/* Each is the lowest limit of the groups and of their parents, or INFINITY if there is none. */
double tp_control_group_bytes(tp_control_groups groups);
/* A quota of time counts as that many cores, so the result may be a fraction. */
double tp_control_group_cores(tp_control_groups groups);

#endif
