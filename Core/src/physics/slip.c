#include "physics/slip.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

#include "base/vector.h"
#include "local/fit.h"

enum { N = TP_SLIP_MOST_TERMS, ROUNDS = 3 };

/* Of the speed: the flow through the wall that a growing layer, or a wall drawn a little off,
 * seems to have; and the velocity that one source makes at a spacing from it. */
static const double leak = 0.015, strength = 1;
/* No measurement is a potential flow to within less than this. */
static const double least_noise = 0.001;

static bool faces_alike(const tp_wall_station *a, const tp_wall_station *b) {
  return tp_dot(a->normal, b->normal) > -0.5;
}

static void offset_from(const tp_wall_station *station, const double *point, double *offset) {
  tp_subtract(point, station->point, offset);
  tp_scale(1 / station->spacing, offset, offset);
}

/* From a quadratic through the stations round about, which lie on the wall wherever in a facet they
 * are. */
static void smooth_normal(const tp_wall_model *model, const tp_wall_station *station,
                          double *normal) {
  enum { NEAR = 16 };
  const int along = model->cloud->frame.dimension - 1;
  tp_index near[NEAR];
  double squares[NEAR];
  tp_local_fit fit;
  tp_local_fit_start(&fit, along == 1 ? 3 : 6, false);
  for (size_t k = tp_kdtree_nearest(model->tree, station->point, NEAR, near, squares); k-- > 0;) {
    const tp_wall_station *other = model->stations + near[k];
    double offset[3], place[2], terms[TP_FIT_MOST_TERMS];
    offset_from(station, other->point, offset);
    for (int c = 0; c < along; c++) {
      place[c] = tp_dot(offset, station->tangents[c]);
    }
    tp_polynomial_terms(along, 2, place, terms);
    if (tp_dot(other->normal, station->normal) > 0.5) {
      tp_local_fit_add(&fit, terms, exp(-tp_dot(offset, offset)),
                       (double[3]){tp_dot(offset, station->normal)});
    }
  }
  tp_copy(station->normal, normal);
  if (tp_local_fit_solve(&fit, 0, 1e-3) == fit.terms) {
    for (int c = 0; c < along; c++) {
      tp_add_scaled(normal, -fit.coefficients[0][1 + c], station->tangents[c], normal);
    }
    tp_normalize(normal);
  }
}

void tp_slip_normals(const tp_wall_model *model, double *normals) {
  for (size_t i = 0; i < model->count; i++) {
    smooth_normal(model, model->stations + i, normals + 3 * i);
  }
}

/* Fills `terms` [3][N] with the velocity of each term. */
static void evaluate_terms(const tp_slip_flow *flow, const double *point, double terms[3][N]) {
  /* The stream and the strain are next to free. */
  const double wide = 10;
  double x[3];
  offset_from(flow->station, point, x);
  memset(terms, 0, 3 * sizeof *terms);
  int term = 0;
  for (; term < flow->source_count; term++) {
    double arm[3];
    tp_subtract(x, flow->sources[term], arm);
    const double square = tp_dot(arm, arm);
    for (int c = 0; c < flow->dimension; c++) {
      terms[c][term] = arm[c] / (flow->dimension == 2 ? square : square * sqrt(square));
    }
  }
  for (int a = 0; a < flow->dimension; a++) {
    terms[a][term++] = wide;
    for (int b = 0; b < a; b++, term++) {
      terms[a][term] = x[b];
      terms[b][term] = x[a];
    }
    if (a > 0) {
      terms[0][term] = x[0];
      terms[a][term++] = -x[a];
    }
  }
}

void tp_slip_velocity(const tp_slip_flow *flow, const double *point, double *velocity) {
  double terms[3][N];
  evaluate_terms(flow, point, terms);
  for (int c = 0; c < 3; c++) {
    velocity[c] = cblas_ddot(flow->term_count, terms[c], 1, flow->coefficients, 1);
  }
}

/* A spacing deep, or less where that would bring it close to another face. */
static void place_source(const tp_wall_model *model, int count, const tp_index *near, int own,
                         const double *normal, double *source) {
  const tp_wall_station *station = model->stations + near[own];
  double depth = station->spacing;
  for (int tries = 0; tries < 4; tries++, depth *= 0.7) {
    tp_add_scaled(station->point, -depth, normal, source);
    double nearest = INFINITY;
    for (int k = 0; k < count; k++) {
      nearest = tp_min(nearest, tp_distance_squared(source, model->stations[near[k]].point));
    }
    if (nearest > 0.6 * depth * depth) {
      break;
    }
  }
}

/* Fills `near` with the stations that have one. */
static void place_sources(const tp_wall_model *model, const double *normals, tp_slip_flow *flow,
                          tp_index *near) {
  const int wanted = flow->dimension == 2 ? 20 : TP_SLIP_MOST_SOURCES;
  double squares[2 * TP_SLIP_MOST_SOURCES];
  const size_t found =
      tp_kdtree_nearest(model->tree, flow->station->point, 2 * (size_t)wanted, near, squares);
  for (size_t k = 0; k < found && flow->source_count < wanted; k++) {
    const tp_wall_station *other = model->stations + near[k];
    if (faces_alike(flow->station, other) && tp_is_finite(other->velocity)) {
      near[flow->source_count++] = near[k];
    }
  }
  for (int k = 0; k < flow->source_count; k++) {
    place_source(model, flow->source_count, near, k, normals + 3 * near[k], flow->sources[k]);
    offset_from(flow->station, flow->sources[k], flow->sources[k]);
  }
  flow->term_count = flow->source_count + (flow->dimension == 2 ? 4 : 8);
}

/* Normal equations; the lower triangle, by columns. */
typedef struct {
  double matrix[N][N], right[N], squares;
} equations;

static void add_row(equations *e, int count, const double *row, double value) {
  cblas_dsyr(CblasColMajor, CblasLower, count, 1, row, 1, e->matrix[0], N);
  cblas_daxpy(count, value, row, 1, e->right, 1);
  e->squares += value * value;
}

/* Returns the sum of the squared residuals of the measurements, or NaN. */
static double solve(const equations *measured, const equations *wall, double noise,
                    tp_slip_flow *flow) {
  const int n = flow->term_count;
  const double weight = pow(noise / leak, 2);
  double matrix[N][N], *x = flow->coefficients, product[N];
  for (int j = 0; j < n; j++) {
    for (int i = j; i < n; i++) {
      matrix[j][i] = measured->matrix[j][i] + weight * wall->matrix[j][i];
    }
    matrix[j][j] += pow(noise / strength, 2);
    x[j] = measured->right[j] + weight * wall->right[j];
  }
  if (LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'L', n, 1, matrix[0], N, x, n) != 0) {
    return NAN;
  }
  cblas_dsymv(CblasColMajor, CblasLower, n, 1, measured->matrix[0], N, x, 1, 0, product, 1);
  return fabs(measured->squares + cblas_ddot(n, x, 1, product, 1) -
              2 * cblas_ddot(n, x, 1, measured->right, 1));
}

bool tp_slip_fit(const tp_wall_model *model, const double *normals, const tp_wall_station *station,
                 const double *velocities, int count, const tp_index *nodes, tp_slip_flow *flow) {
  const int dimension = model->cloud->frame.dimension;
  *flow = (tp_slip_flow){.station = station, .dimension = dimension};
  tp_index near[2 * TP_SLIP_MOST_SOURCES];
  place_sources(model, normals, flow, near);
  const int freedom = dimension * count - flow->term_count;
  if (freedom < flow->term_count) {
    return false;
  }
  equations measured = {0}, wall = {0};
  double terms[3][N], speeds = 0;
  for (int k = 0; k < count; k++) {
    evaluate_terms(flow, model->cloud->points + 3 * nodes[k], terms);
    speeds += tp_distance_squared(velocities + 3 * nodes[k], station->velocity) / count;
    for (int c = 0; c < dimension; c++) {
      add_row(&measured, flow->term_count, terms[c], velocities[3 * nodes[k] + c]);
    }
  }
  for (int k = 0; k < flow->source_count; k++) {
    const double *normal = normals + 3 * near[k];
    evaluate_terms(flow, model->stations[near[k]].point, terms);
    for (int term = 0; term < flow->term_count; term++) {
      terms[0][term] = tp_dot(normal, (double[]){terms[0][term], terms[1][term], terms[2][term]});
    }
    add_row(&wall, flow->term_count, terms[0], tp_dot(normal, model->stations[near[k]].velocity));
  }
  /* The cleaner the velocities turn out, the more they count against the wall. */
  double noise = 0.01;
  for (int round = 0; round < ROUNDS; round++) {
    flow->misfit = sqrt(solve(&measured, &wall, noise, flow) / (freedom * speeds));
    if (!isfinite(flow->misfit)) {
      return false;
    }
    noise = tp_max(flow->misfit, least_noise);
  }
  return true;
}
