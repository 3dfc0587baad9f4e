#include "physics/wall_model.h"

#include <stdlib.h>
#include <string.h>

#include "base/parallel.h"
#include "base/statistics.h"
#include "base/vector.h"
#include "local/fit.h"
#include "local/reach.h"

enum { NEAR_STATIONS = 16, FEWEST_SAMPLES = 10 };

/* In particle spacings: the step from a wall into the fluid, and how far the model looks. */
static const double hair = 1e-3, depth = 8;
/* Of the speed near a wall: what extrapolating to it may leave of the flow along its normal. */
static const double largest_leak = 0.25;
/* In δ: where a layer has all but reached the outer flow. */
static const double layer_edge = 3;
/* Of the wall points' spacing, in 2D and 3D: along a curve, stations are cheap. */
static const double station_spacing[] = {0.5, 0.9};

tp_status tp_wall_condition_check(tp_context *context, tp_wall_condition condition) {
  return (unsigned)condition <= TP_WALL_FREE
             ? TP_OK
             : TP_FAIL(context, TP_ERROR_ARGUMENT,
                       "Wall Condition is %d. Choose Automatic, No Slip or Free.", (int)condition);
}

typedef struct {
  double point[3], normal[3], velocity[3], spacing;
} candidate;

typedef struct {
  tp_context *context;
  tp_arena scratch;
  const tp_wall_evidence *evidence;
  tp_sites nodes;
  tp_wall_model *model;
  candidate *candidates;
  size_t candidate_count, capacity;
  double *wall_velocities; /* [node_count][3], at the foot of each node beside a wall */
  unsigned char *verdicts; /* [node_count], of the rim: 1 if predicted well, 2 if missed */
  tp_rim_survey *surveys;  /* [station count], of the rim's nodes at each */
} modelling;

/* Looks at only a few nodes, since on the dry side of a sheet every one is hidden. */
static bool is_wetted(const tp_sites *nodes, const double *point, const double *viewpoint,
                      double spacing) {
  enum { LOOKS = 20 };
  tp_index near[LOOKS];
  double squares[LOOKS];
  const size_t found = tp_walls_in_solid(nodes->walls, viewpoint)
                           ? 0
                           : tp_kdtree_nearest(nodes->tree, point, LOOKS, near, squares);
  for (size_t k = 0; k < found && squares[k] <= 16 * spacing * spacing; k++) {
    if (!tp_walls_block(nodes->walls, viewpoint, nodes->viewpoints + 3 * near[k])) {
      return true;
    }
  }
  return false;
}

static tp_status propose(void *user, const tp_facet *facet, const double *point, double spacing) {
  modelling *m = user;
  for (int side = 1; side >= -1; side -= 2) {
    candidate c = {.spacing = spacing};
    double viewpoint[3];
    tp_copy(point, c.point);
    tp_scale(side, facet->normal, c.normal);
    tp_add_scaled(point, hair * spacing, c.normal, viewpoint);
    if (!is_wetted(&m->nodes, point, viewpoint, spacing)) {
      continue;
    }
    tp_wall_velocity_at(&m->evidence->walls, facet, point, c.velocity);
    m->candidates = tp_arena_reserve(&m->scratch, m->candidates, &m->capacity,
                                     m->candidate_count + 1, sizeof c);
    TP_TRY(m->scratch.failed ? TP_OUT_OF_MEMORY(m->context) : TP_OK);
    m->candidates[m->candidate_count++] = c;
  }
  return TP_OK;
}

static void start_station(int dimension, const candidate *c, tp_wall_station *station) {
  station->spacing = c->spacing;
  tp_copy(c->point, station->point);
  tp_copy(c->normal, station->normal);
  tp_copy(c->velocity, station->velocity);
  tp_add_scaled(c->point, hair * c->spacing, c->normal, station->viewpoint);
  tp_wall_tangents(dimension, c->normal, station->tangents);
}

static tp_status place_stations(modelling *m) {
  tp_wall_model *model = m->model;
  TP_TRY(tp_wall_points_visit(&m->nodes, 0, propose, m));
  const size_t count = m->candidate_count;
  double *points = TP_NEW(&m->scratch, double, 3 * count);
  double *normals = TP_NEW(&m->scratch, double, 3 * count);
  double *radii = TP_NEW(&m->scratch, double, count);
  bool *kept = TP_NEW(&m->scratch, bool, count);
  TP_TRY(m->scratch.failed ? TP_OUT_OF_MEMORY(m->context) : TP_OK);
  for (size_t i = 0; i < count; i++) {
    tp_copy(m->candidates[i].point, points + 3 * i);
    tp_copy(m->candidates[i].normal, normals + 3 * i);
    radii[i] =
        station_spacing[m->nodes.dimension - 2] * tp_wall_point_spacing * m->candidates[i].spacing;
    kept[i] = true;
  }
  TP_TRY(tp_thin_facing_points(m->context, count, points, normals, radii, kept));
  size_t total = 0;
  for (size_t i = 0; i < count; i++) {
    total += kept[i];
  }
  model->stations = TP_NEW(&model->arena, tp_wall_station, total);
  TP_TRY(model->stations ? TP_OK : TP_OUT_OF_MEMORY(m->context));
  for (size_t i = 0; i < count; i++) {
    if (kept[i]) {
      tp_copy(m->candidates[i].point, points + 3 * model->count);
      start_station(m->nodes.dimension, m->candidates + i, model->stations + model->count++);
    }
  }
  return total > 0 ? tp_kdtree_create(m->context, total, points, &model->tree) : TP_OK;
}

const tp_wall_station *tp_wall_station_at(const tp_wall_model *model, const double *point,
                                          const double *normal) {
  tp_index near[NEAR_STATIONS];
  double squares[NEAR_STATIONS];
  const size_t found =
      model->tree ? tp_kdtree_nearest(model->tree, point, NEAR_STATIONS, near, squares) : 0;
  for (size_t k = 0; k < found; k++) {
    const tp_wall_station *station = model->stations + near[k];
    if (squares[k] < pow(3 * station->spacing, 2) &&
        (!normal || tp_dot(normal, station->normal) > 0)) {
      return station;
    }
  }
  return NULL;
}

void tp_wall_station_outlook(const tp_wall_model *model, const tp_wall_station *station,
                             double *viewpoint) {
  tp_add_scaled(station->point, station->spacing, station->normal, viewpoint);
  if (tp_walls_block(model->cloud->walls, station->viewpoint, viewpoint)) {
    tp_copy(station->viewpoint, viewpoint);
  }
}

static double facet_size(int dimension, const tp_facet *facet) {
  double squares = 0;
  for (int i = 0; i < dimension; i++) {
    squares += tp_distance_squared(facet->corners[i], facet->corners[(i + 1) % dimension]);
  }
  return sqrt(squares / dimension);
}

static bool find_feet(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const modelling *m = shared;
  const tp_wall_model *model = m->model;
  for (size_t node = first; node < end; node++) {
    tp_wall_neighbour *own = model->neighbours + node;
    const double *viewpoint = m->nodes.viewpoints + 3 * node;
    tp_index nearest;
    double square;
    tp_wall_point foot;
    own->station = TP_NONE;
    tp_kdtree_nearest(model->tree, viewpoint, 1, &nearest, &square);
    if (square > pow(depth * model->stations[nearest].spacing, 2) ||
        !tp_walls_nearest(m->nodes.walls, viewpoint, 1.01 * sqrt(square), &foot)) {
      continue;
    }
    tp_subtract(viewpoint, foot.point, own->normal);
    own->height = tp_normalize(own->normal);
    own->facet_size = facet_size(m->nodes.dimension, foot.facet);
    tp_wall_velocity_at(&m->evidence->walls, foot.facet, foot.point, m->wall_velocities + 3 * node);
    const tp_wall_station *station = tp_wall_station_at(model, foot.point, own->normal);
    own->station = station ? (tp_index)(station - model->stations) : TP_NONE;
  }
  return true;
}

static bool is_measured(const modelling *m, tp_index node) {
  const tp_wall_evidence *e = m->evidence;
  return tp_is_finite(e->velocities + 3 * node) && !(e->ignored && e->ignored[node]);
}

/* A window is two spacings wide, as at the usual overlap of a half. */
static bool straddles(const modelling *m, tp_index node) {
  const tp_wall_neighbour *own = m->model->neighbours + node;
  return own->station != TP_NONE && own->height < m->model->stations[own->station].spacing;
}

static void add_to_prediction(const tp_wall_model *model, size_t node, const double *point,
                              const double *velocity, tp_rim_prediction *prediction) {
  double offset[3];
  tp_subtract(point, model->cloud->points + 3 * node, offset);
  tp_scale(1 / model->stations[model->neighbours[node].station].spacing, offset, offset);
  tp_rim_prediction_add(prediction, offset, velocity);
}

/* From the nodes that are not left out. */
static void start_prediction(const tp_wall_model *model, const double *velocities, size_t node,
                             tp_rim_prediction *prediction) {
  const tp_cloud *cloud = model->cloud;
  tp_index near[TP_MOST_VISIBLE];
  tp_rim_prediction_start(prediction, cloud->frame.dimension);
  const int found = tp_visible_nodes(cloud, cloud->points + 3 * node, cloud->viewpoints + 3 * node,
                                     5 * prediction->fit.terms, near);
  for (int k = 0; k < found; k++) {
    if (!model->left_out[near[k]] && tp_is_finite(velocities + 3 * near[k])) {
      add_to_prediction(model, node, cloud->points + 3 * near[k], velocities + 3 * near[k],
                        prediction);
    }
  }
}

bool tp_wall_model_predict(const tp_wall_model *model, const double *velocities, size_t node,
                           double *velocity) {
  const tp_wall_neighbour *own = model->neighbours + node;
  if (own->station == TP_NONE || !model->stations[own->station].no_slip) {
    return false;
  }
  tp_rim_prediction prediction;
  tp_index near[NEAR_STATIONS];
  double squares[NEAR_STATIONS], change;
  start_prediction(model, velocities, node, &prediction);
  const double *point = model->cloud->points + 3 * node;
  for (size_t k = tp_kdtree_nearest(model->tree, point, NEAR_STATIONS, near, squares); k-- > 0;) {
    const tp_wall_station *station = model->stations + near[k];
    if (station->no_slip && tp_dot(station->normal, own->normal) > 0) {
      add_to_prediction(model, node, station->point, station->velocity, &prediction);
    }
  }
  return tp_rim_prediction_finish(&prediction, velocity, &change);
}

static bool predict_rim(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const modelling *m = shared;
  for (size_t node = first; node < end; node++) {
    if (m->model->left_out[node] && is_measured(m, (tp_index)node)) {
      tp_rim_prediction prediction;
      tp_rim_survey survey = {0};
      start_prediction(m->model, m->evidence->velocities, node, &prediction);
      tp_rim_survey_add(&survey, &prediction, m->evidence->velocities + 3 * node);
      m->verdicts[node] = (unsigned char)(survey.count + survey.missed);
    }
  }
  return true;
}

static bool is_biased_near(const modelling *m, const tp_wall_station *station) {
  enum { STRETCH = 32 };
  tp_index near[STRETCH];
  double squares[STRETCH];
  tp_rim_survey sum = {0};
  for (size_t k = tp_kdtree_nearest(m->model->tree, station->point, STRETCH, near, squares);
       k-- > 0;) {
    sum.count += m->surveys[near[k]].count;
    sum.missed += m->surveys[near[k]].missed;
  }
  return tp_rim_is_biased(&sum);
}

static tp_status leave_out_straddling(modelling *m) {
  tp_wall_model *model = m->model;
  m->surveys = TP_NEW(&m->scratch, tp_rim_survey, model->count);
  m->verdicts = TP_NEW(&m->scratch, unsigned char, m->nodes.count);
  TP_TRY(m->scratch.failed ? TP_OUT_OF_MEMORY(m->context) : TP_OK);
  for (size_t node = 0; node < m->nodes.count; node++) {
    model->left_out[node] = straddles(m, (tp_index)node);
  }
  TP_TRY(tp_parallel_for(m->context, m->nodes.count, 256, predict_rim, m));
  tp_rim_survey whole = {0};
  for (size_t node = 0; node < m->nodes.count; node++) {
    if (m->verdicts[node] > 0) {
      m->surveys[model->neighbours[node].station].count++;
      m->surveys[model->neighbours[node].station].missed += m->verdicts[node] > 1;
      whole.count++;
      whole.missed += m->verdicts[node] > 1;
    }
  }
  for (size_t node = 0; !tp_rim_is_biased(&whole) && node < m->nodes.count; node++) {
    model->left_out[node] = model->left_out[node] &&
                            is_biased_near(m, model->stations + model->neighbours[node].station);
  }
  return TP_OK;
}

/* A layer that spoils the windows elsewhere does not spoil those of a stretch without one. */
static void restore_sound_rim(const modelling *m) {
  tp_wall_model *model = m->model;
  for (size_t node = 0; node < m->nodes.count; node++) {
    if (model->left_out[node]) {
      const tp_wall_station *station = model->stations + model->neighbours[node].station;
      model->left_out[node] =
          station->no_slip || station->thickness > 0 || is_biased_near(m, station);
      model->straddling_count += model->left_out[node];
    }
  }
}

typedef struct {
  double distance;
  tp_index node;
} ranked_node;

static int by_distance(const void *a, const void *b) {
  const double first = ((const ranked_node *)a)->distance,
               second = ((const ranked_node *)b)->distance;
  return (first > second) - (first < second);
}

/* The nodes over the same face of the wall, in a flat half ellipsoid. Returns how many. */
static int choose_samples(const modelling *m, const tp_wall_station *station, ranked_node *ranked) {
  const int most = m->nodes.dimension == 2 ? 32 : TP_PROFILE_MOST_SAMPLES;
  tp_index near[TP_MOST_VISIBLE];
  double viewpoint[3];
  tp_wall_station_outlook(m->model, station, viewpoint);
  const int found = tp_visible_nodes(m->model->cloud, station->point, viewpoint, 2 * most, near);
  int count = 0;
  for (int k = 0; k < found; k++) {
    const tp_wall_neighbour *own = m->model->neighbours + near[k];
    if (own->station != TP_NONE && tp_dot(own->normal, station->normal) > 0.3 &&
        is_measured(m, near[k]) && !m->model->left_out[near[k]] &&
        tp_is_finite(m->wall_velocities + 3 * near[k])) {
      double foot[3];
      tp_add_scaled(m->nodes.points + 3 * near[k], -own->height, own->normal, foot);
      /* The rank in the search decides the ties of a lattice. */
      const double distance =
          tp_distance_squared(foot, station->point) + 4 * own->height * own->height;
      ranked[count++] = (ranked_node){distance * (1 + 1e-7 * k), near[k]};
    }
  }
  qsort(ranked, (size_t)count, sizeof *ranked, by_distance);
  return count < most ? count : most;
}

/* How far a round wall stands above its facets, on average. That is a share of the lowest samples'
 * height, and so of the friction. Facets that meet at a wide angle are the wall itself. */
static double bulge_at(const modelling *m, const tp_wall_station *station, int count,
                       const ranked_node *ranked) {
  const double widest_angle = 0.4;
  double turns = 0, squares = 0, sizes = 0;
  for (int i = 0; i < count; i++) {
    const tp_wall_neighbour *own = m->model->neighbours + ranked[i].node;
    double foot[3], turn[3];
    tp_add_scaled(m->nodes.viewpoints + 3 * ranked[i].node, -own->height, own->normal, foot);
    tp_subtract(foot, station->point, foot);
    tp_subtract(own->normal, station->normal, turn);
    turns += tp_dot(turn, foot);
    squares += tp_dot(foot, foot);
    sizes += own->facet_size * own->facet_size / count;
  }
  const double curvature = turns / squares;
  return fabs(curvature) * sqrt(sizes) < widest_angle
             ? curvature * sizes / (m->nodes.dimension == 2 ? 12 : 8)
             : 0;
}

/* Whether the flow along the normal, in the first component of `rising`, fails to end on the wall
 * by more than its scatter explains. */
static bool leaks(tp_local_fit *rising, double speed) {
  tp_local_fit_solve(rising, 0, 1e-6);
  const tp_local_value on_wall = tp_local_fit_centre(rising);
  return fabs(on_wall.value[0]) > tp_max(largest_leak * speed, 3 * sqrt(3 * on_wall.variance));
}

static void fit_station(const modelling *m, tp_wall_station *station) {
  tp_profile *profile = &station->profile;
  ranked_node ranked[TP_MOST_VISIBLE];
  double heights[TP_PROFILE_MOST_SAMPLES];
  profile->count = choose_samples(m, station, ranked);
  const int along = profile->components = m->nodes.dimension - 1;
  if (profile->count < FEWEST_SAMPLES) {
    return;
  }
  /* Along the normal: the wall's own velocity, which shows it turning, and the flow's past it. */
  tp_local_fit turning, rising;
  tp_local_fit_start(&turning, 1 + along, false);
  tp_local_fit_start(&rising, 3 + along, true);
  const double bulge = bulge_at(m, station, profile->count, ranked);
  double squares = 0;
  for (int i = 0; i < profile->count; i++) {
    const tp_index node = ranked[i].node;
    const tp_wall_neighbour *own = m->model->neighbours + node;
    const double *wall_velocity = m->wall_velocities + 3 * node;
    heights[i] = tp_max(own->height - bulge, 0);
    const double height = profile->heights[i] = heights[i] / station->spacing;
    double *foot = profile->feet[i], relative[3];
    double flat[3] = {1}, raised[5] = {1, height, height * height};
    tp_add_scaled(m->nodes.viewpoints + 3 * node, -own->height, own->normal, foot);
    tp_subtract(foot, station->point, foot);
    tp_scale(1 / station->spacing, foot, foot);
    tp_subtract(m->evidence->velocities + 3 * node, wall_velocity, relative);
    const double rise = tp_dot(relative, own->normal);
    squares += tp_dot(relative, relative) / profile->count;
    tp_carry_along_wall(own->normal, station->normal, relative);
    for (int c = 0; c < along; c++) {
      profile->values[c][i] = tp_dot(relative, station->tangents[c]);
      flat[1 + c] = tp_dot(foot, station->tangents[c]);
      raised[3 + c] = height * flat[1 + c];
    }
    tp_local_fit_add(&turning, flat, 1, (double[3]){tp_dot(wall_velocity, station->normal)});
    tp_local_fit_add(&rising, raised, 1, (double[3]){rise});
  }
  tp_local_fit_solve(&turning, 0, 1e-6);
  for (int c = 0; c < along; c++) {
    tp_add_scaled(station->turning, turning.coefficients[0][1 + c] / station->spacing,
                  station->tangents[c], station->turning);
  }
  station->speed = sqrt(squares);
  station->leaks = leaks(&rising, station->speed);
  tp_profile_fit(profile, m->evidence->condition == TP_WALL_NO_SLIP);
  station->thickness = profile->thickness * station->spacing;
  station->lowest = tp_quantile(heights, (size_t)profile->count, 0.1);
}

static bool fit_stations(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const modelling *m = shared;
  for (size_t i = first; i < end; i++) {
    fit_station(m, m->model->stations + i);
  }
  return true;
}

/* At δ the velocity has fallen to two thirds. A layer whose edge is well over a spacing up needs
 * only to show, at 2δ, since the fits can follow it down to the wall. */
static bool reaches_into_layer(const tp_wall_station *station) {
  const bool thick = layer_edge * station->thickness > 1.45 * station->spacing;
  return station->lowest < (thick ? 2 : 1) * station->thickness;
}

/* A layer changes slowly along a wall, so a station goes by the majority round it. That also
 * carries a verdict across a line of separation, where the flow is too slow to show anything. */
static bool is_resolved(const tp_wall_model *model, const tp_wall_station *station) {
  tp_index near[NEAR_STATIONS];
  double squares[NEAR_STATIONS], balance = 0;
  const size_t wanted = model->cloud->frame.dimension == 2 ? 13 : NEAR_STATIONS;
  for (size_t k = tp_kdtree_nearest(model->tree, station->point, wanted, near, squares); k-- > 0;) {
    const tp_wall_station *other = model->stations + near[k];
    if (tp_dot(other->normal, station->normal) > 0 && other->profile.count >= FEWEST_SAMPLES) {
      balance += !other->leaks && reaches_into_layer(other) ? 1 : -1;
    }
  }
  return balance > 0;
}

static void decide(const modelling *m) {
  tp_wall_model *model = m->model;
  for (tp_wall_station *s = model->stations; s < model->stations + model->count; s++) {
    s->no_slip =
        tp_is_finite(s->velocity) && (model->condition == TP_WALL_NO_SLIP || is_resolved(model, s));
    model->no_slip_count += s->no_slip;
  }
}

static void leave_out_unresolved(const modelling *m) {
  tp_wall_model *model = m->model;
  for (size_t node = 0; node < m->nodes.count; node++) {
    const tp_wall_neighbour *own = model->neighbours + node;
    const tp_wall_station *station =
        own->station == TP_NONE ? NULL : model->stations + own->station;
    if (station && !station->no_slip && station->thickness < station->spacing &&
        own->height < tp_min(layer_edge * station->thickness, station->spacing)) {
      model->left_out[node] = true;
    }
    model->left_out_count += model->left_out[node];
  }
}

static tp_status fit(modelling *m) {
  tp_wall_model *model = m->model;
  TP_TRY(tp_stage(m->context, "Walls"));
  TP_TRY(tp_wall_velocities_check(m->context, &m->evidence->walls));
  TP_TRY(place_stations(m));
  if (model->count == 0) {
    return TP_OK;
  }
  model->neighbours = TP_NEW(&model->arena, tp_wall_neighbour, m->nodes.count);
  model->left_out = TP_NEW(&model->arena, bool, m->nodes.count);
  m->wall_velocities = TP_NEW(&m->scratch, double, 3 * m->nodes.count);
  if (model->arena.failed || m->scratch.failed) {
    return TP_OUT_OF_MEMORY(m->context);
  }
  TP_TRY(tp_parallel_for(m->context, m->nodes.count, 1024, find_feet, m));
  if (m->evidence->on_lattice) {
    TP_TRY(leave_out_straddling(m));
  }
  if (model->condition != TP_WALL_FREE) {
    TP_TRY(tp_parallel_for(m->context, model->count, 4, fit_stations, m));
    decide(m);
  }
  restore_sound_rim(m);
  leave_out_unresolved(m);
  return TP_OK;
}

tp_status tp_wall_model_fit(tp_context *context, const tp_wall_evidence *evidence,
                            tp_wall_model *model) {
  *model = (tp_wall_model){.cloud = evidence->cloud, .condition = evidence->condition};
  modelling m = {.context = context,
                 .evidence = evidence,
                 .nodes = tp_cloud_sites(evidence->cloud),
                 .model = model};
  const tp_status status = evidence->cloud->walls && evidence->velocities ? fit(&m) : TP_OK;
  tp_arena_release(&m.scratch);
  return status;
}

double tp_wall_model_doubt(const tp_wall_model *model, size_t node, double viscosity) {
  const tp_wall_neighbour *own = model->neighbours + node;
  const tp_wall_station *station = own->station == TP_NONE ? NULL : model->stations + own->station;
  if (!station || !station->no_slip || !(station->thickness > 0)) {
    return 0;
  }
  const double viscous_term = viscosity * station->speed / pow(station->thickness, 2);
  const double coarseness = tp_min(2 * station->spacing / station->thickness, 1);
  /* A fit's curvature is poorest at the rim of its data: there it may even have the wrong sign. */
  return 5 * coarseness * viscous_term * exp(-2 * own->height / station->spacing);
}

void tp_wall_model_release(tp_wall_model *model) {
  tp_kdtree_destroy(model->tree);
  tp_arena_release(&model->arena);
  *model = (tp_wall_model){0};
}

void tp_wall_model_report(tp_context *context, const tp_wall_model *model) {
  if (model->count == 0) {
    return;
  }
  tp_note_number(context, "WallPoints", (double)model->count);
  tp_note_number(context, "NoSlipPoints", (double)model->no_slip_count);
  tp_note_number(context, "PointsStraddling", (double)model->straddling_count);
  tp_note_number(context, "PointsInUnresolvedLayer",
                 (double)(model->left_out_count - model->straddling_count));
  tp_note_text(context, "WallCondition",
               model->no_slip_count == model->count ? "No Slip"
               : model->no_slip_count == 0          ? "Free"
                                                    : "Mixed");
}
