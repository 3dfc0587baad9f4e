/* The domain of a caller's grid or mesh. */
#include <string.h>

#include "base/vector.h"
#include "grid/domain.h"
#include "network/walls.h"

static size_t samples_along(size_t points, bool on_cells) {
  return on_cells && points > 1 ? points - 1 : points;
}

size_t tp_field_sample_count(const tp_field_geometry *geometry) {
  const tp_mesh *mesh = geometry->mesh;
  if (!geometry->grid && !(mesh && tp_mesh_is_structured(mesh))) {
    return !mesh ? 0 : geometry->on_cells ? mesh->cell_count : mesh->point_count;
  }
  const size_t *size = geometry->grid ? geometry->grid->size : mesh->size;
  return samples_along(size[0], geometry->on_cells) * samples_along(size[1], geometry->on_cells) *
         samples_along(size[2], geometry->on_cells);
}

static tp_status on_grid(tp_context *context, const tp_grid *grid, bool on_cells,
                         tp_domain *domain) {
  TP_TRY(on_cells ? tp_lattice_of_cells(context, &domain->arena, grid, &domain->lattice)
                  : tp_lattice_create(context, &domain->arena, grid, &domain->lattice));
  domain->has_lattice = true;
  domain->dimension = domain->lattice.dimension;
  memcpy(domain->axes, domain->lattice.axes, sizeof domain->axes);
  return TP_OK;
}

static tp_status add_index_lattice(tp_context *context, const tp_field_geometry *geometry,
                                   tp_domain *domain) {
  tp_grid indices = {.spacing = {1, 1, 1}};
  int dimension = 0;
  for (int axis = 0; axis < 3; axis++) {
    indices.size[axis] = samples_along(geometry->mesh->size[axis], geometry->on_cells);
    dimension += indices.size[axis] > 1;
  }
  if (dimension != domain->dimension) {
    return TP_OK;
  }
  tp_lattice *lattice = &domain->lattice;
  TP_TRY(tp_lattice_create(context, &domain->arena, &indices, lattice));
  domain->has_lattice = true;
  const tp_cloud *cloud = domain->graph.cloud;
  for (size_t sample = 0; cloud->walls && sample < lattice->count; sample++) {
    const tp_index node = cloud->node_of_sample[sample];
    for (int axis = 0; axis < 3 && node != TP_NONE; axis++) {
      const tp_index next = lattice->flags[sample] & TP_LINK_NEXT << axis
                                ? cloud->node_of_sample[sample + lattice->stride[axis]]
                                : TP_NONE;
      if (next != TP_NONE && tp_walls_block(cloud->walls, cloud->viewpoints + 3 * (size_t)node,
                                            cloud->viewpoints + 3 * (size_t)next)) {
        tp_lattice_cut(lattice, sample, axis);
      }
    }
  }
  return TP_OK;
}

static tp_status on_mesh(tp_context *context, const tp_field_geometry *geometry,
                         tp_domain *domain) {
  const bool structured = tp_mesh_is_structured(geometry->mesh);
  if (structured) {
    tp_grid grid;
    bool rectilinear = false;
    TP_TRY(tp_mesh_as_grid(context, &domain->arena, geometry->mesh, &grid, &rectilinear));
    if (rectilinear) {
      return on_grid(context, &grid, geometry->on_cells, domain);
    }
  }
  TP_TRY(tp_mesh_graph_create(context, &domain->arena, geometry, &domain->graph));
  const tp_frame *frame = &domain->graph.cloud->frame;
  domain->has_graph = true;
  domain->dimension = frame->dimension;
  domain->in_solid_count = domain->graph.cloud->in_solid_count;
  tp_copy(frame->axes[0], domain->axes[0]);
  tp_copy(frame->axes[2], domain->axes[1]);
  tp_copy(frame->axes[1], domain->axes[2]);
  return structured ? add_index_lattice(context, geometry, domain) : TP_OK;
}

tp_status tp_domain_create(tp_context *context, const tp_field_geometry *geometry,
                           const bool *usable, tp_domain *domain) {
  if (!geometry->grid == !geometry->mesh) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT, "Give either a grid or a mesh.");
  }
  TP_TRY(geometry->grid ? on_grid(context, geometry->grid, geometry->on_cells, domain)
                        : on_mesh(context, geometry, domain));
  domain->count = tp_field_sample_count(geometry);
  domain->usable = TP_NEW(&domain->arena, bool, domain->count);
  if (!domain->usable) {
    return TP_OUT_OF_MEMORY(context);
  }
  if (usable) {
    memcpy(domain->usable, usable, domain->count);
  } else {
    memset(domain->usable, true, domain->count);
  }
  for (size_t sample = 0; domain->has_graph && sample < domain->count; sample++) {
    domain->usable[sample] &= domain->graph.cloud->node_of_sample[sample] != TP_NONE;
  }
  if (geometry->walls && !domain->has_graph) {
    TP_TRY(tp_domain_apply_walls(context, geometry->walls, domain));
  }
  if (domain->has_lattice) {
    tp_lattice_restrict(&domain->lattice, domain->usable);
  }
  return TP_OK;
}

void tp_domain_release(tp_domain *domain) {
  tp_cloud_destroy(domain->graph.cloud);
  tp_arena_release(&domain->arena);
}
