#include "grid/classical.h"

#include "base/vector.h"

/* Equation 18 ties a boundary point to its inner neighbour alone, so links along the boundary have
 * no say. This trace of their weight gives corners and thin strips a value all the same. */
static const double along_boundary = 1e-6;

static bool is_on_boundary(const tp_lattice *lattice, size_t point) {
  for (int axis = 0; axis < 3; axis++) {
    const int both = (TP_LINK_NEXT | TP_LINK_PREVIOUS) << axis;
    if (lattice->size[axis] > 1 && (lattice->flags[point] & both) != both) {
      return true;
    }
  }
  return false;
}

static double cell_width(const tp_lattice *lattice, size_t point, int axis) {
  const double *x = lattice->coordinates[axis];
  const size_t index = tp_lattice_index(lattice, point, axis);
  const size_t low = index - (index > 0), high = index + (index + 1 < lattice->size[axis]);
  return high > low ? (x[high] - x[low]) / (double)(high - low) : 1;
}

static double link_weight(const tp_lattice *lattice, size_t point, int axis) {
  const double *x = lattice->coordinates[axis] + tp_lattice_index(lattice, point, axis);
  const double area =
      cell_width(lattice, point, (axis + 1) % 3) * cell_width(lattice, point, (axis + 2) % 3);
  const bool tangential =
      is_on_boundary(lattice, point) && is_on_boundary(lattice, point + lattice->stride[axis]);
  return (tangential ? along_boundary : 1) * area / (x[1] - x[0]);
}

tp_status tp_classical_graph_create(tp_context *context, tp_arena *arena, const tp_lattice *lattice,
                                    const tp_lattice *flagged, tp_classical_graph *classical) {
  const size_t most = lattice->dimension * lattice->count;
  tp_index *links = TP_NEW(arena, tp_index, 2 * most);
  double *weights = TP_NEW(arena, double, most), *increments = TP_NEW(arena, double, most);
  if (arena->failed || lattice->count > INT32_MAX) {
    return TP_OUT_OF_MEMORY(context);
  }
  size_t count = 0;
  for (size_t point = 0; point < lattice->count; point++) {
    for (int axis = 0; axis < 3; axis++) {
      if (flagged->flags[point] & TP_LINK_NEXT << axis) {
        links[2 * count] = (tp_index)point;
        links[2 * count + 1] = (tp_index)(point + lattice->stride[axis]);
        weights[count++] = link_weight(flagged, point, axis);
      }
    }
  }
  *classical = (tp_classical_graph){lattice, {lattice->count, count, links, weights}, increments};
  return TP_OK;
}

void tp_classical_graph_integrate(const tp_classical_graph *classical, const double *gradients) {
  for (size_t link = 0; link < classical->graph.link_count; link++) {
    const size_t a = classical->graph.links[2 * link], b = classical->graph.links[2 * link + 1];
    double start[3], step[3];
    tp_lattice_position(classical->lattice, a, start);
    tp_lattice_position(classical->lattice, b, step);
    tp_subtract(step, start, step);
    classical->increments[link] =
        (tp_dot(gradients + 3 * a, step) + tp_dot(gradients + 3 * b, step)) / 2;
  }
}
