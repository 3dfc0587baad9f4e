/* The samples of a grid or a mesh and the links between them, behind one interface. A rectilinear
 * grid has only a lattice, an unstructured mesh only a graph, and a curvilinear grid both: a
 * lattice of indices for derivatives, and a graph to integrate on. */
#ifndef TP_GRID_DOMAIN_H
#define TP_GRID_DOMAIN_H

#include "grid/lattice.h"
#include "grid/mesh.h"

typedef struct {
  tp_arena arena;
  size_t count;
  int dimension;
  double axes[3][3]; /* derivatives are taken along these; in 2D the middle one is the normal */
  bool *usable;      /* [count] */
  bool has_lattice, has_graph;
  tp_lattice lattice;
  tp_mesh_graph graph;
  size_t in_solid_count;
  bool *beside_wall; /* [count] on a rectilinear grid with walls: within a spacing of one */
} tp_domain;

/* Release `domain`, which starts as zeros, also after a failure. */
tp_status tp_domain_create(tp_context *context, const tp_field_geometry *geometry,
                           const bool *usable, tp_domain *domain);
void tp_domain_release(tp_domain *domain);

/* Removes the samples of a rectilinear grid that lie in a solid, and cuts the links through walls.
 */
tp_status tp_domain_apply_walls(tp_context *context, const tp_wall_mesh *mesh, tp_domain *domain);

/* Removes the samples at which `field` [count][components] is not finite. */
void tp_domain_require(const tp_context *context, tp_domain *domain, const double *field,
                       int components);
/* The same on a copy, which borrows from `domain` and is not released. */
tp_status tp_domain_narrow(tp_context *context, tp_arena *arena, const tp_domain *domain,
                           const double *field, int components, tp_domain *narrowed);
/* Such a copy with only the samples that are `usable` [count], which it borrows. */
tp_status tp_domain_restrict(tp_context *context, tp_arena *arena, const tp_domain *domain,
                             bool *usable, tp_domain *narrowed);
size_t tp_domain_usable_count(const tp_domain *domain);

static inline bool tp_domain_spans(const tp_domain *domain, int axis) {
  return axis != 1 || domain->dimension == 3;
}

void tp_domain_position(const tp_domain *domain, size_t sample, double *position);

/* From one sample of a lattice to another in `steps` [dimension], by their indices. */
void tp_domain_steps(const tp_domain *domain, size_t from, size_t to, double *steps);

/* The samples linked to `sample`, some of which may be unusable. `room` may hold the result. */
const tp_index *tp_domain_links(const tp_domain *domain, size_t sample, tp_index room[6],
                                size_t *count);

/* Statistics visit every so many samples: a step that shares no factor with a grid's sizes. */
size_t tp_domain_sampling_step(const tp_domain *domain);

enum { TP_MOST_NEIGHBOURS = 400 };

typedef struct {
  size_t count;
  tp_index samples[TP_MOST_NEIGHBOURS];
} tp_neighbourhood;

/* Adds whole rings of linked samples to those already there until it holds `wanted`. It takes and
 * passes only usable samples at which `vectors` [count][3], unless NULL, are finite. */
void tp_neighbourhood_grow(const tp_domain *domain, const double *vectors, size_t wanted,
                           tp_neighbourhood *neighbourhood);
/* The same, starting from one sample, which comes first. */
void tp_neighbourhood_around(const tp_domain *domain, const double *vectors, size_t sample,
                             size_t wanted, tp_neighbourhood *neighbourhood);

#endif
