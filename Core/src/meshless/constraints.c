

#include "base/vector.h"
#include "meshless/problem.h"

/* Candidates are thinned at the end, in order of listing. */
typedef struct {
  tp_context *context;
  const tp_meshless_data *data;
  tp_problem *problem;
  tp_arena scratch;
  size_t count, capacity, radius_capacity, most;
  tp_constraint *list;
  double *radii;
} placer;

static tp_constraint unconstrained(const double *point) {
  tp_constraint constraint = {.value = {NAN, NAN, NAN}, .derivative = {NAN, NAN, NAN}};
  tp_copy(point, constraint.point);
  return constraint;
}

static tp_status propose(placer *p, tp_constraint constraint, double radius) {
  if (p->count >= p->most) {
    return TP_FAIL(p->context, TP_ERROR_ARGUMENT,
                   "Constraint Spacing %g m gives far more constraints than there are points. "
                   "Raise it, or set 0 for automatic.",
                   p->problem->options.constraint_spacing);
  }
  p->list = tp_arena_reserve(&p->scratch, p->list, &p->capacity, p->count + 1, sizeof constraint);
  p->radii =
      tp_arena_reserve(&p->scratch, p->radii, &p->radius_capacity, p->count + 1, sizeof radius);
  if (p->scratch.failed) {
    return TP_OUT_OF_MEMORY(p->context);
  }
  if (p->problem->nodes.dimension == 2) {
    constraint.value[2] = constraint.derivative[2] = constraint.normal[2] = 0;
  }
  p->list[p->count] = constraint;
  p->radii[p->count++] = radius;
  return TP_OK;
}

static double spacing_between(const placer *p, double particle_spacing) {
  const double given = p->problem->options.constraint_spacing;
  return given > 0 ? given : tp_wall_point_spacing * particle_spacing;
}

static tp_status propose_given(placer *p) {
  const tp_meshless_constraints *given = &p->data->constraints;
  const tp_frame *frame = &p->problem->network->cloud->frame;
  for (size_t i = 0; i < given->count; i++) {
    tp_constraint c = unconstrained(given->points + 3 * i);
    c.weight = INFINITY;
    tp_frame_point_to_local(frame, c.point, c.point);
    if (given->normals && tp_is_finite(given->normals + 3 * i)) {
      tp_frame_vector_to_local(frame, given->normals + 3 * i, c.normal);
      tp_normalize(c.normal);
    }
    if (given->velocities) {
      tp_frame_vector_to_local(frame, given->velocities + 3 * i, c.value);
    }
    if (given->normal_derivatives) {
      tp_frame_vector_to_local(frame, given->normal_derivatives + 3 * i, c.derivative);
    }
    if (!tp_is_finite(c.point) || (tp_is_finite(c.derivative) && tp_norm(c.normal) == 0)) {
      return TP_FAIL(p->context, TP_ERROR_INPUT,
                     "Point %zu of the Constraints has no finite position, or a normal derivative "
                     "without a normal. Give it both.",
                     i);
    }
    TP_TRY(propose(p, c, 0));
  }
  return TP_OK;
}

static tp_status propose_on_wall(void *user, const tp_facet *facet, const double *point,
                                 double particle_spacing) {
  placer *p = user;
  tp_constraint c = unconstrained(point);
  c.on_wall = true;
  tp_copy(facet->normal, c.normal);
  if (p->problem->options.wall_condition != TP_WALL_FREE) {
    tp_wall_velocity_at(&p->problem->wall_velocities, facet, point, c.value);
    c.weight = INFINITY;
  }
  return propose(p, c, 0.9 * spacing_between(p, particle_spacing));
}

/* The outline is where the network clips cells and no wall does. The normal points away from the
 * neighbours; its errors do no harm, as the momentum equation holds in every direction. */
static tp_status propose_on_outline(placer *p) {
  enum { NEIGHBOURS = 32 };
  const tp_sites *nodes = &p->problem->nodes;
  for (size_t node = 0; node < nodes->count; node++) {
    if (p->problem->network->bounded[node]) {
      continue;
    }
    tp_constraint c = unconstrained(nodes->points + 3 * node);
    const double spacing = tp_local_spacing(nodes, (tp_index)node);
    tp_wall_point wall;
    if (tp_walls_nearest(nodes->walls, c.point, 2 * spacing, &wall)) {
      continue;
    }
    tp_index nearest[NEIGHBOURS];
    double squares[NEIGHBOURS];
    const size_t found = tp_kdtree_nearest(nodes->tree, c.point, NEIGHBOURS, nearest, squares);
    for (size_t i = 0; i < found; i++) {
      tp_add_scaled(c.normal, 1, c.point, c.normal);
      tp_add_scaled(c.normal, -1, nodes->points + 3 * nearest[i], c.normal);
    }
    tp_normalize(c.normal);
    TP_TRY(propose(p, c, 0.9 * spacing_between(p, spacing)));
  }
  return TP_OK;
}

static tp_status keep_spaced(placer *p) {
  tp_constraints *constraints = &p->problem->constraints;
  double *points = TP_NEW(&p->scratch, double, 3 * p->count);
  bool *kept = TP_NEW(&p->scratch, bool, p->count);
  constraints->list = TP_NEW(&p->problem->arena, tp_constraint, p->count);
  if (p->scratch.failed || !constraints->list) {
    return TP_OUT_OF_MEMORY(p->context);
  }
  for (size_t i = 0; i < p->count; i++) {
    tp_copy(p->list[i].point, points + 3 * i);
    kept[i] = true;
  }
  TP_TRY(tp_thin_points(p->context, p->count, points, p->radii, kept));
  for (size_t i = 0; i < p->count; i++) {
    if (kept[i]) {
      tp_copy(p->list[i].point, points + 3 * constraints->count);
      constraints->list[constraints->count++] = p->list[i];
    }
  }
  return constraints->count > 0
             ? tp_kdtree_create(p->context, constraints->count, points, &constraints->tree)
             : TP_OK;
}

static tp_status place(placer *p) {
  const tp_problem *problem = p->problem;
  size_t facet_count = 0;
  if (problem->nodes.walls) {
    tp_walls_facets(problem->nodes.walls, &facet_count);
  }
  p->most = p->data->constraints.count + 4 * facet_count + 100 * problem->nodes.count + 100000;
  TP_TRY(propose_given(p));
  TP_TRY(tp_wall_points_visit(&problem->nodes, problem->options.constraint_spacing, propose_on_wall,
                              p));
  if (problem->options.formulation == TP_MESHLESS_DENSE && problem->options.outline_constraints) {
    TP_TRY(propose_on_outline(p));
  }
  return keep_spaced(p);
}

tp_status tp_place_constraints(tp_context *context, const tp_meshless_data *data,
                               tp_problem *problem) {
  placer p = {.context = context, .data = data, .problem = problem};
  const tp_status status = place(&p);
  tp_arena_release(&p.scratch);
  return status;
}
