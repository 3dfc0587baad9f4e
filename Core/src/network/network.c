/* Runs the stages from triangulation to links, and packs their results. */
#include "network/links.h"

#include "base/memory.h"
#include "base/parallel.h"

#include <string.h>

enum { SLICE = 1 << 16 };

/* At the peak, with room for what the caller then does with the network. */
static const double bytes_per_node = 800, qhull_bytes_per_node = 2400;

typedef struct {
  tp_network network;
  tp_arena arena;
} owned_network;

typedef struct {
  tp_context *context;
  tp_arena scratch;
  owned_network *made;
  tp_seeded_space domain;
  tp_tessellation tessellation;
  size_t *starts; /* of the links of each block */
  tp_index *links;
  double *areas, *lengths;
  bool *linked;
} assembly;

static bool holds(const assembly *a, const tp_link_draft *draft) {
  return draft->condition == TP_HOLDS_ALWAYS ||
         (draft->condition == TP_HOLDS_IF_BOUNDED) == a->tessellation.bounded[draft->node];
}

static bool count_links(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const assembly *a = shared;
  for (size_t block = first; block < end; block++) {
    const tp_block_links *links = &a->tessellation.links[block];
    size_t count = links->count;
    for (size_t d = 0; links->conditional && d < links->count; d++) {
      count -= !holds(a, &links->drafts[d]);
    }
    a->starts[block + 1] = count;
  }
  return true;
}

static bool copy_links(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const assembly *a = shared;
  const double *points = a->domain.cloud->points;
  for (size_t block = first; block < end; block++) {
    const tp_block_links *links = &a->tessellation.links[block];
    const tp_index first_node = tp_blocks_at(&a->domain.blocks, block).first_node;
    size_t link = a->starts[block];
    for (const tp_link_draft *draft = links->drafts; draft < links->drafts + links->count;
         draft++) {
      if (holds(a, draft)) {
        const tp_index ends[2] = {first_node + draft->place, draft->node};
        for (int k = 0; k < 2; k++) {
          a->links[2 * link + k] = ends[k];
#pragma omp atomic write
          a->linked[ends[k]] = true;
        }
        a->areas[link] = draft->area;
        a->lengths[link++] = sqrt(tp_distance_squared(points + 3 * ends[0], points + 3 * ends[1]));
      }
    }
  }
  return true;
}

static tp_status pack_links(assembly *a) {
  tp_network *network = &a->made->network;
  const size_t block_count = a->domain.blocks.count;
  TP_TRY(tp_parallel_for(a->context, block_count, 64, count_links, a));
  for (size_t block = 0; block < block_count; block++) {
    a->starts[block + 1] += a->starts[block];
    network->gap_link_count += a->tessellation.links[block].gap_count;
  }
  network->link_count = a->starts[block_count];
  network->links = a->links = TP_NEW(&a->made->arena, tp_index, 2 * network->link_count);
  network->face_areas = a->areas = TP_NEW(&a->made->arena, double, network->link_count);
  network->lengths = a->lengths = TP_NEW(&a->made->arena, double, network->link_count);
  if (a->made->arena.failed) {
    return TP_OUT_OF_MEMORY(a->context);
  }
  TP_TRY(tp_parallel_for(a->context, block_count, 32, copy_links, a));
  for (size_t node = 0; node < network->cloud->node_count; node++) {
    network->isolated_count += !a->linked[node];
  }
  return TP_OK;
}

static bool drop_around_isolated(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const assembly *a = shared;
  const size_t corners = a->domain.cloud->frame.dimension + 1;
  for (size_t t = first; t < end; t++) {
    for (size_t k = 0; k < corners; k++) {
      a->domain.dropped[t] |= !a->linked[a->domain.triangulation.simplices[corners * t + k]];
    }
  }
  return true;
}

/* Few simplices are dropped, so the last ones take their places. */
static tp_status pack_simplices(assembly *a) {
  tp_network *network = &a->made->network;
  const size_t corners = network->cloud->frame.dimension + 1;
  size_t count = a->domain.triangulation.count;
  if (network->isolated_count > 0) {
    TP_TRY(tp_parallel_for(a->context, count, SLICE, drop_around_isolated, a));
  }
  tp_index *simplices = a->domain.triangulation.simplices;
  bool *dropped = a->domain.dropped;
  for (bool *hole = dropped; (hole = memchr(hole, true, dropped + count - hole));) {
    count--;
    *hole = dropped[count];
    memmove(simplices + corners * (hole - dropped), simplices + corners * count,
            corners * sizeof *simplices);
  }
  network->simplex_count = count;
  network->simplices = simplices;
  return TP_OK;
}

static tp_status triangulate(assembly *a) {
  tp_seeded_space *domain = &a->domain;
  if (a->made->network.engine == TP_ENGINE_AUTOMATIC) {
    const tp_status status =
        tp_triangulate(a->context, &a->made->arena, domain->cloud, &domain->triangulation);
    if (status != TP_ERROR_NUMERIC) {
      return status;
    }
    a->made->network.engine = TP_ENGINE_QHULL;
  }
  return tp_triangulate_with_qhull(a->context, &a->made->arena, domain->cloud,
                                   &domain->triangulation);
}

static tp_status find_domain(assembly *a) {
  tp_seeded_space *domain = &a->domain;
  TP_TRY(tp_stage(a->context, "Triangulation"));
  TP_TRY(triangulate(a));
  TP_TRY(tp_stage(a->context, "Domain"));
  TP_TRY(tp_blocks_create(a->context, &a->scratch, domain->cloud, &domain->triangulation,
                          &domain->blocks));
  TP_TRY(tp_find_limits(a->context, &a->scratch, domain));
  TP_TRY(tp_find_hulls(a->context, &a->scratch, domain));
  tp_arena_free(&a->scratch, domain->longest);
  return TP_OK;
}

static tp_status find_links(assembly *a) {
  tp_network *network = &a->made->network;
  tp_tessellation *t = &a->tessellation;
  const size_t node_count = network->cloud->node_count;
  TP_TRY(tp_stage(a->context, "Voronoi"));
  t->domain = &a->domain;
  t->clip_all = network->engine == TP_ENGINE_QHULL || t->visit;
  t->arenas = TP_NEW(&a->scratch, tp_arena, tp_threads(a->context));
  t->links = TP_NEW(&a->scratch, tp_block_links, a->domain.blocks.count);
  network->cell_volumes = t->volumes = TP_NEW(&a->made->arena, double, node_count);
  network->bounded = t->bounded = TP_NEW(&a->made->arena, bool, node_count);
  a->linked = TP_NEW(&a->scratch, bool, node_count);
  a->starts = TP_NEW(&a->scratch, size_t, a->domain.blocks.count + 1);
  if (a->scratch.failed || a->made->arena.failed) {
    return TP_OUT_OF_MEMORY(a->context);
  }
  tp_status status = tp_tessellate(a->context, t);
  tp_arena_free(&a->scratch, a->domain.blocks.members);
  if (status == TP_OK) {
    status = pack_links(a);
  }
  for (int thread = 0; thread < tp_threads(a->context); thread++) {
    tp_arena_release(&t->arenas[thread]);
  }
  return status;
}

static tp_status assemble(assembly *a) {
  const tp_network *network = &a->made->network;
  const double bytes = (double)network->cloud->node_count *
                       (network->engine == TP_ENGINE_QHULL ? qhull_bytes_per_node : bytes_per_node);
  if (bytes > tp_memory_limit()) {
    return TP_FAIL(a->context, TP_ERROR_MEMORY,
                   "A network of %zu points needs about %.0f GB, more than this machine has. Use "
                   "fewer points or a larger machine.",
                   network->cloud->node_count, 1e-9 * bytes);
  }
  TP_TRY(find_domain(a));
  TP_TRY(find_links(a));
  if (network->link_count == 0) {
    return TP_FAIL(a->context, TP_ERROR_INPUT,
                   "Walls or gaps separate every point from every other. Check the walls, or "
                   "supply more points.");
  }
  TP_TRY(pack_simplices(a));
  return tp_stage(a->context, NULL);
}

tp_status tp_network_build(tp_context *context, const tp_cloud *cloud, tp_engine engine,
                           tp_cell_visitor visit, void *user, tp_network **network) {
  *network = NULL;
  tp_arena arena = {0};
  owned_network *made = TP_NEW(&arena, owned_network, 1);
  if (!made) {
    return TP_OUT_OF_MEMORY(context);
  }
  *made = (owned_network){{.cloud = cloud, .engine = engine}, arena};
  assembly a = {.context = context,
                .made = made,
                .domain.cloud = cloud,
                .tessellation = {.visit = visit, .user = user}};
  const tp_status status = assemble(&a);
  tp_arena_release(&a.scratch);
  if (status == TP_OK) {
    *network = &made->network;
  } else {
    tp_network_destroy(&made->network);
  }
  return status;
}

tp_status tp_network_create(tp_context *context, const tp_cloud *cloud, tp_engine engine,
                            tp_network **network) {
  *network = NULL;
  if (engine != TP_ENGINE_AUTOMATIC && engine != TP_ENGINE_QHULL) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "There is no engine number %d. Choose Automatic or Qhull.", (int)engine);
  }
  return tp_network_build(context, cloud, engine, NULL, NULL, network);
}

void tp_network_destroy(tp_network *network) {
  if (network) {
    tp_arena_release(&((owned_network *)network)->arena);
  }
}
