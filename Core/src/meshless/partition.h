/* A field as overlapping patches, blended by weights that sum to one. */
#ifndef TP_MESHLESS_PARTITION_H
#define TP_MESHLESS_PARTITION_H

#include "meshless/patch.h"

typedef struct tp_partition tp_partition;

/* Where a field is wanted, in local coordinates. Walls hide patches from the viewpoint. */
typedef struct {
  const double *point, *viewpoint;
  tp_index group;
} tp_query_point;

typedef struct {
  size_t size; /* the sites in the largest patches */
  size_t patch_count, mode_count;
  double leverage; /* the mean influence of an observation on its own fitted value */
} tp_partition_summary;

/* `size` 0 leaves the size of the patches to cross-validation. Borrows the walls of the sites. */
tp_status tp_partition_create(tp_context *context, const tp_observations *data, tp_field_kind kind,
                              size_t size, uint64_t seed, tp_partition **partition);
void tp_partition_destroy(tp_partition *partition);
tp_partition_summary tp_partition_summarise(const tp_partition *partition);

typedef enum {
  TP_BLEND_DERIVATIVES,  /* the mean of the patches' derivatives: the better estimate */
  TP_DIFFERENTIATE_BLEND /* the exact gradient of the value; the Laplacian is as above */
} tp_blend;

/* Returns the mean radius of the patches at `place`; without any, or for a NULL partition, 0 and
 * a jet of NaN. */
double tp_partition_evaluate(const tp_partition *partition, tp_query_point place, tp_blend blend,
                             tp_jet *jet);

static inline tp_query_point tp_site_place(const tp_sites *sites, size_t site) {
  return (tp_query_point){sites->points + 3 * site, sites->viewpoints + 3 * site,
                          sites->groups ? sites->groups[site] : TP_NONE};
}

#endif
