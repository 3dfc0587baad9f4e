#include "grid/domain.h"

#include <float.h>

#include "base/parallel.h"
#include "base/vector.h"
#include "network/walls.h"

typedef struct {
  const tp_domain *domain;
  const tp_lattice *lattice;
  tp_frame frame;
  tp_walls *walls;
  double longest;    /* of the links */
  double touch;      /* a point this near a wall is on it */
  uint8_t *verdicts; /* [count]: the links to cut, IN_SOLID and BESIDE_WALL */
} job;

enum { IN_SOLID = 8, BESIDE_WALL = 16 };

static void local_position(const job *work, size_t point, double *position) {
  tp_lattice_position(work->lattice, point, position);
  tp_frame_point_to_local(&work->frame, position, position);
}

/* The point itself, or for one on a wall a place just inside the fluid. */
static void find_viewpoint(const job *work, size_t point, double *viewpoint) {
  double position[3], witnesses[6][3];
  tp_wall_point nearest;
  local_position(work, point, position);
  tp_copy(position, viewpoint);
  if (tp_walls_nearest(work->walls, position, work->touch, &nearest)) {
    tp_index room[6];
    size_t count = 0, used = 0;
    const tp_index *links = tp_domain_links(work->domain, point, room, &count);
    for (size_t k = 0; k < count; k++) {
      local_position(work, (size_t)links[k], witnesses[used]);
      used += work->domain->usable[links[k]];
    }
    tp_walls_viewpoint(work->walls, position, 2 * work->touch, used, witnesses[0], viewpoint);
  }
}

static bool judge_rows(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const job *work = shared;
  const tp_lattice *lattice = work->lattice;
  bool solid = false, crossed = true;
  for (size_t point = first * lattice->size[0]; point < end * lattice->size[0]; point++) {
    double here[3], there[3];
    tp_wall_point nearest;
    local_position(work, point, here);
    const bool near = tp_walls_nearest(work->walls, here, 1.01 * work->longest, &nearest);
    if (near) {
      find_viewpoint(work, point, here);
    }
    if (near || crossed) {
      solid = tp_walls_in_solid(work->walls, here);
    }
    crossed = near || !(lattice->flags[point] & TP_LINK_NEXT);
    const bool beside = near && nearest.distance < 0.99 * work->longest;
    work->verdicts[point] = (solid ? IN_SOLID : 0) | (beside ? BESIDE_WALL : 0);
    for (int axis = 0; near && !solid && axis < 3; axis++) {
      if (lattice->flags[point] & TP_LINK_NEXT << axis) {
        find_viewpoint(work, point + lattice->stride[axis], there);
        work->verdicts[point] |= tp_walls_block(work->walls, here, there) << axis;
      }
    }
  }
  return true;
}

static void measure(const tp_lattice *lattice, job *work) {
  work->frame = (tp_frame){.dimension = lattice->dimension};
  tp_lattice_position(lattice, 0, work->frame.origin);
  double shortest = INFINITY, far_corner[3];
  for (int axis = 0; axis < 3; axis++) {
    work->frame.axes[axis][axis] = 1;
    for (size_t i = 1; i < lattice->size[axis]; i++) {
      const double length = lattice->coordinates[axis][i] - lattice->coordinates[axis][i - 1];
      work->longest = fmax(work->longest, length);
      shortest = fmin(shortest, length);
    }
  }
  /* Walls usually come in single precision. */
  tp_lattice_position(lattice, lattice->count - 1, far_corner);
  const double rounding = FLT_EPSILON * (tp_norm(work->frame.origin) + tp_norm(far_corner));
  work->touch = fmax(1e-4 * shortest, fmin(rounding, 1e-2 * shortest));
  if (lattice->dimension == 2) {
    tp_copy(lattice->axes[0], work->frame.axes[0]);
    tp_copy(lattice->axes[2], work->frame.axes[1]);
    tp_cross(lattice->axes[0], lattice->axes[2], work->frame.axes[2]);
  }
}

static tp_status apply(tp_context *context, tp_arena *arena, const tp_wall_mesh *mesh, job *work,
                       tp_domain *domain) {
  tp_lattice *lattice = &domain->lattice;
  const size_t step = tp_domain_sampling_step(domain);
  double *samples = TP_NEW(arena, double, 3 * (domain->count / step + 1));
  work->verdicts = TP_NEW(arena, uint8_t, domain->count);
  domain->beside_wall = TP_NEW(&domain->arena, bool, domain->count);
  if (arena->failed || !domain->beside_wall) {
    return TP_OUT_OF_MEMORY(context);
  }
  measure(lattice, work);
  size_t sample_count = 0;
  for (size_t point = 0; point < domain->count; point += step) {
    if (domain->usable[point]) {
      local_position(work, point, samples + 3 * sample_count++);
    }
  }
  TP_TRY(tp_walls_create(context, mesh, &work->frame, sample_count, samples, &work->walls));
  TP_TRY(tp_parallel_for(context, lattice->row_count, 16, judge_rows, work));
  for (size_t point = 0; point < domain->count; point++) {
    for (int axis = 0; axis < 3; axis++) {
      if (work->verdicts[point] >> axis & 1) {
        tp_lattice_cut(lattice, point, axis);
      }
    }
    domain->beside_wall[point] = work->verdicts[point] & BESIDE_WALL;
    if (work->verdicts[point] & IN_SOLID) {
      domain->usable[point] = false;
      domain->in_solid_count++;
    }
  }
  return TP_OK;
}

tp_status tp_domain_apply_walls(tp_context *context, const tp_wall_mesh *mesh, tp_domain *domain) {
  tp_arena arena = {0};
  job work = {.domain = domain, .lattice = &domain->lattice};
  const tp_status status = apply(context, &arena, mesh, &work, domain);
  tp_walls_destroy(work.walls);
  tp_arena_release(&arena);
  return status;
}
