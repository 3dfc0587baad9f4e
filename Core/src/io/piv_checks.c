#include "io/piv_checks.h"

#include <math.h>
#include <string.h>

#include "base/arena.h"

typedef struct {
  const tp_piv_grid *grid;
  const double *velocities;
} field;

/* The node `steps` away along `axis`, or TP_NONE. */
static tp_index shifted(const field *f, tp_index node, int axis, int steps) {
  const tp_index *size = f->grid->size;
  const tp_index stride = axis == 0 ? 1 : axis == 1 ? size[0] : size[0] * size[1];
  const int64_t place = (int64_t)(node / stride % size[axis]) + steps;
  return node != TP_NONE && place >= 0 && place < size[axis] ? node + steps * stride : TP_NONE;
}

static double speed_squared(const field *f, tp_index node) {
  if (node == TP_NONE) {
    return NAN;
  }
  const double *u = f->velocities + 3 * (size_t)node;
  return u[0] * u[0] + u[1] * u[1] + u[2] * u[2];
}

/* Whether all corners of the cell that starts at `node` are zero. */
static bool starts_zero_cell(const field *f, tp_index node) {
  for (int corner = 1; corner < 8; corner++) {
    tp_index at = node;
    for (int axis = 0; axis < 3; axis++) {
      at = shifted(f, at, axis, (corner >> axis & 1) && f->grid->size[axis] > 1);
    }
    if (speed_squared(f, at) != 0) {
      return false;
    }
  }
  return true;
}

/* 1 if the two next vectors in a direction extrapolate to less than half of the nearer, which is
 * midway between a flow that stops and one that goes on; -1 if not; 0 if there are no two. */
static int tends_to_zero(const field *f, tp_index node, int axis, int direction) {
  const tp_index near = shifted(f, node, axis, direction), far = shifted(f, near, axis, direction);
  if (!(speed_squared(f, near) > 0 && speed_squared(f, far) > 0)) {
    return 0;
  }
  double ahead = 0;
  for (size_t i = 0; i < 3; i++) {
    ahead += pow(2 * f->velocities[3 * (size_t)near + i] - f->velocities[3 * (size_t)far + i], 2);
  }
  /* Towards a stagnation point on a wall the speed falls with the square of the distance. */
  const bool steeper = speed_squared(f, far) > 4 * speed_squared(f, near);
  return 4 * ahead < speed_squared(f, near) || steeper ? 1 : -1;
}

/* Collects the zeros that are connected to `members[0]`, and returns whether they are masked. */
static bool judge_patch(const field *f, bool *seen, tp_index *members, size_t *count) {
  bool thick = false;
  int64_t signs = 0, counter_signs = 0;
  for (size_t m = 0; m < *count; m++) {
    thick = thick || starts_zero_cell(f, members[m]);
    for (int side = 0; side < 6; side++) {
      const int axis = side / 2, direction = side % 2 ? 1 : -1;
      const tp_index next = shifted(f, members[m], axis, direction);
      const int sign = tends_to_zero(f, members[m], axis, direction);
      signs += sign > 0;
      counter_signs += sign < 0;
      if (speed_squared(f, next) == 0 && !seen[next]) {
        seen[next] = true;
        members[(*count)++] = next;
      }
    }
  }
  /* A real zero shows from nearly all sides, and noise passes from about one in three. */
  return thick || 5 * counter_signs > signs || (signs == 0 && *count > 1);
}

tp_status tp_find_masked_zeros(tp_context *context, const tp_piv_grid *grid,
                               const double *velocities, bool *masked) {
  const field f = {grid, velocities};
  const size_t nodes = tp_lattice_nodes(grid);
  tp_arena arena = {0};
  bool *seen = TP_NEW(&arena, bool, nodes);
  tp_index *members = TP_NEW(&arena, tp_index, nodes);
  memset(masked, 0, nodes * sizeof *masked);
  const bool failed = !seen || !members;
  for (size_t node = 0; node < nodes && !failed; node++) {
    if (!seen[node] && speed_squared(&f, (tp_index)node) == 0) {
      size_t count = 1;
      seen[node] = true;
      members[0] = (tp_index)node;
      const bool verdict = judge_patch(&f, seen, members, &count);
      for (size_t m = 0; m < count; m++) {
        masked[members[m]] = verdict;
      }
    }
  }
  tp_arena_release(&arena);
  return failed ? TP_OUT_OF_MEMORY(context) : TP_OK;
}

/* Isotropic turbulence gives -0.5 and a plane flow -1, so a wrong sign gives at least this. */
static const double least_correlation = 0.4;
/* Windows overlap, and about one difference in three is independent of the others. */
static const double independent_share = 1.0 / 3;

bool tp_v_runs_against_y(const tp_piv_grid *grid, const double *velocities, double *correlation) {
  const size_t columns = (size_t)grid->size[0], rows = (size_t)grid->size[1];
  double count = 0, sum[2] = {0}, squares[2] = {0}, products = 0;
  for (size_t node = 0; node < tp_lattice_nodes(grid); node++) {
    const size_t i = node % columns, j = node / columns % rows;
    if (i == 0 || j == 0 || i + 1 == columns || j + 1 == rows) {
      continue;
    }
    const double du = velocities[3 * (node + 1)] - velocities[3 * (node - 1)];
    const double dv = velocities[3 * (node + columns) + 1] - velocities[3 * (node - columns) + 1];
    if (isfinite(du + dv)) {
      count++;
      sum[0] += du;
      sum[1] += dv;
      squares[0] += du * du;
      squares[1] += dv * dv;
      products += du * dv;
    }
  }
  const double u_variance = squares[0] - sum[0] * sum[0] / count;
  const double v_variance = squares[1] - sum[1] * sum[1] / count;
  *correlation = (products - sum[0] * sum[1] / count) / sqrt(u_variance * v_variance);
  /* Three standard errors of Fisher's z keep noise on a small grid from passing. */
  const double beyond_chance = tanh(3 / sqrt(fmax(independent_share * count - 3, 0)));
  return u_variance > 0.01 * squares[0] && v_variance > 0.01 * squares[1] && beyond_chance < 1 &&
         *correlation > fmax(least_correlation, beyond_chance);
}
