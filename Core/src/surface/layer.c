/* Carries the pressure across the band beside the wall that has no trustworthy velocity.
 *
 * The Gaussian process would extrapolate the gradients' noise there, and cannot follow a wall that
 * bends within a few spacings. So each station fits the pressure of the nodes round it: by
 * Bernoulli's equation if the flow is a potential one, and by a polynomial otherwise. */
#include "base/parallel.h"
#include "base/vector.h"
#include "local/fit.h"
#include "particles/state.h"
#include "physics/slip.h"
#include "surface/state.h"

enum { NEAR_STATIONS = 8 };

/* Of the speed: a flow that a potential leaves more of has vorticity. */
static const double largest_misfit = 0.06;
/* In squared spacings: the window of a polynomial. */
static const double window = 6;

typedef struct {
  bool found, slips;
  tp_slip_flow flow;
  int degree;
  double coefficients[TP_FIT_MOST_TERMS]; /* of the pressure, or if it slips the total pressure */
  double scatter;                         /* the RMS of what they leave of it at the nodes */
} station_fit;

typedef struct {
  const tp_surface_run *run;
  const tp_forcing *momentum;
  const tp_cloud *cloud;
  const double *velocities;
  double *normals;
  station_fit *fits;
} crossing;

typedef struct {
  int count, trusted_count;        /* the trusted come first */
  tp_index nodes[TP_MOST_VISIBLE]; /* the rest are what the wall model leaves out */
  bool has_gap;                    /* the nearest is one of those */
} surroundings;

static void gather_nodes(const crossing *c, const tp_wall_station *station, surroundings *s) {
  const tp_wall_model *walls = &c->momentum->walls;
  const int wanted = c->cloud->frame.dimension == 2 ? 32 : 80;
  const tp_index *regions = c->run->field->volume.regions;
  tp_index near[TP_MOST_VISIBLE];
  double viewpoint[3];
  tp_wall_station_outlook(walls, station, viewpoint);
  int found = tp_visible_nodes(c->cloud, station->point, viewpoint, 2 * wanted, near);
  s->count = 0;
  s->has_gap = found > 0 && walls->left_out[near[0]];
  for (int k = 0; k < found; k++) {
    const tp_index node = near[k];
    if (!c->momentum->missing[node] && regions[node] != TP_NONE &&
        regions[node] == regions[near[0]] && tp_is_finite(c->velocities + 3 * node)) {
      s->nodes[s->count++] = node;
      found = s->count < wanted ? found : k;
    }
  }
  s->trusted_count = s->count;
  for (int k = 0; k < found; k++) {
    if (walls->left_out[near[k]] && tp_is_finite(c->velocities + 3 * near[k])) {
      s->nodes[s->count++] = near[k];
    }
  }
}

/* Where the wall bends, sound vectors defy a polynomial too. They count if this flow fits them. */
static bool fit_flow(const crossing *c, const tp_wall_station *station, const surroundings *s,
                     tp_slip_flow *flow) {
  const tp_wall_model *walls = &c->momentum->walls;
  tp_slip_flow closer;
  if (!tp_slip_fit(walls, c->normals, station, c->velocities, s->trusted_count, s->nodes, flow)) {
    return false;
  }
  if (s->count > s->trusted_count &&
      tp_slip_fit(walls, c->normals, station, c->velocities, s->count, s->nodes, &closer) &&
      closer.misfit < 1.2 * flow->misfit) {
    *flow = closer;
  }
  return flow->misfit < largest_misfit;
}

static double dynamic_pressure(const crossing *c, const station_fit *fit, const double *point) {
  if (!fit->slips) {
    return 0;
  }
  double velocity[3];
  tp_slip_velocity(&fit->flow, point, velocity);
  tp_subtract(velocity, c->momentum->terms.frame_velocity, velocity);
  tp_gas_bernoulli_velocity(&c->momentum->gas, velocity, velocity);
  return c->run->options->fluid.density * tp_dot(velocity, velocity) / 2;
}

static double terms_at(const crossing *c, const tp_wall_station *station, int degree,
                       const double *point, double *terms) {
  double offset[3];
  tp_subtract(point, station->point, offset);
  tp_scale(1 / station->spacing, offset, offset);
  tp_polynomial_terms(c->cloud->frame.dimension, degree, offset, terms);
  return tp_dot(offset, offset);
}

/* The fit's degree, and whether it slips, are set. */
static void fit_pressure(const crossing *c, const tp_wall_station *station, int count,
                         const tp_index *nodes, station_fit *fit) {
  const double *pressure = c->run->field->volume.pressure, level = pressure[nodes[0]];
  tp_local_fit sums;
  tp_local_fit_start(&sums, tp_polynomial_size(c->cloud->frame.dimension, fit->degree), false);
  for (int k = 0; k < count; k++) {
    const double *point = c->cloud->points + 3 * nodes[k];
    double terms[TP_FIT_MOST_TERMS];
    const double square = terms_at(c, station, fit->degree, point, terms);
    tp_local_fit_add(&sums, terms, fit->slips ? 1 : exp(-square / window),
                     (double[3]){pressure[nodes[k]] - level + dynamic_pressure(c, fit, point)});
  }
  fit->found = count > 2 * sums.terms && tp_local_fit_solve(&sums, 0, 1e-6) == sums.terms;
  fit->scatter = sqrt(fabs(tp_local_fit_misfit(&sums)) / sums.weight);
  for (int k = 0; k < sums.terms; k++) {
    fit->coefficients[k] = sums.coefficients[0][k] + (k == 0 ? level : 0);
  }
}

static void fit_station(const crossing *c, const tp_wall_station *station, station_fit *fit) {
  const tp_forcing *momentum = c->momentum;
  surroundings s;
  gather_nodes(c, station, &s);
  const int count = s.trusted_count;
  if (count == 0) {
    return;
  }
  station_fit plain = {.degree = 2};
  fit_pressure(c, station, count, s.nodes, &plain);
  plain.found = plain.found && s.has_gap;
  /* Only a flow that changes in time has a total pressure that changes in space. */
  fit->degree = momentum->options.source == TP_GRADIENT_TIME_RESOLVED_VELOCITY ? 2 : 0;
  fit->slips = !station->no_slip && fit_flow(c, station, &s, &fit->flow);
  if (fit->slips) {
    fit_pressure(c, station, count, s.nodes, fit);
  }
  if (!(fit->found && fit->scatter < 2 * plain.scatter)) {
    *fit = plain;
  }
}

static bool fit_stations(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const crossing *c = shared;
  for (size_t i = first; i < end; i++) {
    fit_station(c, c->momentum->walls.stations + i, c->fits + i);
  }
  return true;
}

/* A station without a fit of its own votes for the value that the site has. */
static void cross_at(const crossing *c, size_t index) {
  const tp_wall_model *walls = &c->momentum->walls;
  const tp_site *site = c->run->sites.items + index;
  const tp_surface_values *values = &c->run->at_sites;
  tp_index near[NEAR_STATIONS];
  double squares[NEAR_STATIONS], terms[TP_FIT_MOST_TERMS], change = 0, total = 1e-4;
  for (size_t k = tp_kdtree_nearest(walls->tree, site->point, NEAR_STATIONS, near, squares);
       k-- > 0;) {
    const tp_wall_station *station = walls->stations + near[k];
    const station_fit *fit = c->fits + near[k];
    if (tp_dot(station->normal, site->normal) > 0) {
      const double weight = exp(-2 * terms_at(c, station, fit->degree, site->point, terms));
      double pressure = -dynamic_pressure(c, fit, site->point);
      for (int term = tp_polynomial_size(c->cloud->frame.dimension, fit->degree); term-- > 0;) {
        pressure += fit->coefficients[term] * terms[term];
      }
      /* A polynomial overrules only a value that its own misfit cannot excuse. */
      const double miss = pressure - values->pressure[index];
      const double excuse = fit->slips ? 0 : 3 * fit->scatter;
      change += fit->found && miss != 0 ? weight * miss / (1 + pow(excuse / miss, 2)) : 0;
      total += weight;
    }
  }
  values->pressure[index] += change / total;
}

static bool cross_at_sites(void *shared, int thread, size_t first, size_t end) {
  (void)thread;
  const crossing *c = shared;
  for (size_t i = first; i < end; i++) {
    if (isfinite(c->run->at_sites.pressure[i])) {
      cross_at(c, i);
    }
  }
  return true;
}

tp_status tp_surface_cross_layer(tp_context *context, const tp_surface_run *run) {
  const tp_forcing *momentum = &run->surface->pressure->momentum;
  const size_t count = momentum->walls.count;
  /* Accelerations are measured right up to the wall, and pooled velocities are not the mean's. */
  if (count == 0 || !momentum->terms.convective || momentum->pooled) {
    return TP_OK;
  }
  tp_arena arena = {0};
  crossing c = {run,
                momentum,
                run->surface->cloud,
                run->surface->pressure->input.nodes.velocities,
                TP_NEW(&arena, double, 3 * count),
                TP_NEW(&arena, station_fit, count)};
  tp_status status = arena.failed ? TP_OUT_OF_MEMORY(context) : tp_stage(context, "WallPressure");
  if (status == TP_OK) {
    tp_slip_normals(&momentum->walls, c.normals);
    status = tp_parallel_for(context, count, 8, fit_stations, &c);
  }
  if (status == TP_OK) {
    status = tp_parallel_for(context, run->sites.count, 256, cross_at_sites, &c);
  }
  tp_arena_release(&arena);
  return status;
}
