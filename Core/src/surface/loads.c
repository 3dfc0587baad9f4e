/* The forces and moments of the pressure and of the friction at the sites. */
#include "base/vector.h"
#include "particles/state.h"
#include "physics/friction.h"
#include "surface/state.h"

/* What a laminar profile's fit misses of the friction everywhere alike. */
static const double friction_bias = 0.03;
/* Of the area that has a pressure: the friction on less than this says nothing of the body's. */
static const double least_friction_coverage = 0.1;
/* Of the total force: missing friction that is worth a warning. */
static const double noticeable_friction = 0.02;

typedef struct {
  double parts[6]; /* the force and then the moment, in world axes */
} wrench;

/* Of a local `force` at a site. */
static wrench wrench_of(const tp_surface_run *run, const tp_site *site, const double *force) {
  const tp_frame *frame = &run->surface->cloud->frame;
  wrench w;
  double arm[3];
  tp_frame_vector_to_world(frame, force, w.parts);
  tp_frame_point_to_world(frame, site->point, arm);
  tp_subtract(arm, run->options->moment_center, arm);
  tp_cross(arm, w.parts, w.parts + 3);
  return w;
}

static void add_wrench(double factor, wrench w, bool squared, wrench *sum) {
  for (int k = 0; k < 6; k++) {
    sum->parts[k] += factor * (squared ? w.parts[k] * w.parts[k] : w.parts[k]);
  }
}

typedef struct {
  wrench sum, variance;
  double covered;
  double size; /* of friction: the sum of the sites' forces, whatever their directions */
} tally;

/* How many sites like this one share an error that is alike over `extent`. */
static double sharers(const tp_surface_run *run, const tp_site *site, double extent) {
  return tp_max(pow(extent, run->surface->support.dimension - 1) / site->area, 1);
}

/* The nodes' errors of a gas are those of its potential. */
static double stretch_at(const tp_surface_run *run, size_t site) {
  return tp_gas_stretch(&run->gas_scale, run->at_sites.pressure[site]);
}

/* The loads of each of the pressure's plausible errors, and of what the way to the wall adds. */
static tp_status vary_pressure(tp_context *context, const tp_surface_run *run, tally *t) {
  const tp_surface *surface = run->surface;
  tp_arena *arena = &run->surface->results;
  tp_index *nodes = TP_NEW(arena, tp_index, run->sites.count);
  double *errors = TP_NEW(arena, double, surface->cloud->node_count);
  TP_TRY(arena->failed ? TP_OUT_OF_MEMORY(context) : TP_OK);
  for (size_t i = 0; i < run->sites.count; i++) {
    const tp_site *site = run->sites.items + i;
    if (!(site->area > 0 && isfinite(run->at_sites.pressure[i] + run->at_sites.uncertainty[i]) &&
          tp_visible_nodes(surface->cloud, site->point, site->viewpoint, 1, nodes + i) &&
          isfinite(surface->pressure->uncertainty[nodes[i]]))) {
      nodes[i] = TP_NONE;
      continue;
    }
    const double at_node = surface->pressure->uncertainty[nodes[i]] * stretch_at(run, i);
    const double own = pow(run->at_sites.uncertainty[i], 2) - at_node * at_node;
    add_wrench(tp_max(own, 0) * sharers(run, site, 2 * surface->support.spacing),
               wrench_of(run, site, site->area_vector), true, &t->variance);
  }
  const tp_pressure *p = surface->pressure;
  for (size_t draw = 0; tp_error_fields_at(&p->integral.errors, draw, p->scale, p->level, errors);
       draw++) {
    wrench sum = {0};
    for (size_t i = 0; i < run->sites.count; i++) {
      const tp_site *site = run->sites.items + i;
      if (nodes[i] != TP_NONE) {
        add_wrench(errors[nodes[i]] * stretch_at(run, i), wrench_of(run, site, site->area_vector),
                   false, &sum);
      }
    }
    add_wrench(1, sum, true, &t->variance);
  }
  return TP_OK;
}

static tally sum_pressure(const tp_surface_run *run) {
  tally t = {0};
  for (size_t i = 0; i < run->sites.count; i++) {
    const tp_site *site = run->sites.items + i;
    const double pressure = run->at_sites.pressure[i] - run->options->ambient_pressure;
    if (isfinite(pressure)) {
      add_wrench(-pressure, wrench_of(run, site, site->area_vector), false, &t.sum);
      t.covered += site->area;
    }
  }
  return t;
}

/* Also fills the shear at the sites. */
static tally sum_friction(const tp_surface_run *run) {
  const tp_fluid *fluid = &run->options->fluid;
  tally t = {0};
  for (size_t i = 0; i < run->sites.count; i++) {
    const tp_site *site = run->sites.items + i;
    double *shear = run->at_sites.shear + 3 * i, tangents[2][3];
    tp_friction friction = {{NAN, NAN, NAN}, NAN, NAN};
    if (isfinite(run->at_sites.pressure[i])) {
      friction =
          tp_friction_at(&run->flow->walls, fluid->kinematic_viscosity, site->point, site->normal);
    }
    tp_scale(fluid->density, friction.stress, shear);
    if (tp_is_finite(shear) && site->area > 0) {
      add_wrench(site->area, wrench_of(run, site, shear), false, &t.sum);
      t.covered += site->area;
      t.size += site->area * tp_norm(shear);
      const int count = run->surface->support.dimension - 1;
      tp_wall_tangents(count + 1, site->normal, tangents);
      for (int k = 0; k < count; k++) {
        add_wrench(pow(site->area * fluid->density * friction.deviation, 2) / count *
                       sharers(run, site, friction.extent),
                   wrench_of(run, site, tangents[k]), true, &t.variance);
      }
    }
    tp_frame_vector_to_world(&run->surface->cloud->frame, shear, shear);
  }
  add_wrench(friction_bias * friction_bias, t.sum, true, &t.variance);
  return t;
}

static tp_loads loads_of(const tp_surface_run *run, const tally *t, double least_area) {
  const tp_surface_options *options = run->options;
  const double speed = options->reference.speed, area = run->sites.wetted_area;
  const double unit =
      speed > 0 ? options->fluid.density * speed * speed / 2 * options->reference_area : NAN;
  const double known = t->covered > least_area ? 1 : NAN,
               varied = options->estimate_uncertainty ? 1 : NAN;
  tp_loads loads = {.area = area,
                    .coverage = t->covered > (1 - 1e-9) * area ? 1 : t->covered / area};
  for (int k = 0; k < 3; k++) {
    loads.force[k] = known * t->sum.parts[k];
    loads.moment[k] = known * t->sum.parts[3 + k];
    loads.force_coefficient[k] = loads.force[k] / unit;
    loads.moment_coefficient[k] = loads.moment[k] / (unit * options->reference_length);
    loads.force_deviation[k] = known * varied * sqrt(t->variance.parts[k]);
    loads.moment_deviation[k] = known * varied * sqrt(t->variance.parts[3 + k]);
  }
  return loads;
}

static void report_loads(tp_context *context, const tp_surface_run *run, double missing_friction) {
  const double coverage = run->field->loads.coverage, resolved = run->field->friction.coverage;
  tp_note_number(context, "Coverage", coverage);
  tp_note_number(context, "FrictionCoverage", resolved);
  if (coverage < 1) {
    tp_warn(
        context,
        "%.3g %% of the surface has no particles nearby and holds NaN. The loads cover only the "
        "rest, so they depend on the pressure's level: see Reference and Ambient Pressure.",
        100 * (1 - coverage));
  }
  if (missing_friction > noticeable_friction * tp_norm(run->field->total.force)) {
    tp_warn(context,
            "The boundary layer is resolved on %.3g %% of the surface only. The friction and the "
            "total loads lack the friction of the rest; measure closer to the wall to cover it.",
            100 * resolved);
  }
  if (run->levels_unrelated) {
    tp_warn(context,
            "The surface touches regions whose pressure levels are unrelated, so its loads "
            "are not meaningful. Give each region a tap or a known pressure.");
  }
}

tp_status tp_surface_sum_loads(tp_context *context, tp_surface_run *run) {
  run->at_sites.shear = TP_NEW(&run->surface->results, double, 3 * run->sites.count);
  TP_TRY(run->at_sites.shear ? tp_stage(context, "Loads") : TP_OUT_OF_MEMORY(context));
  tally pressure = sum_pressure(run);
  TP_TRY(run->options->estimate_uncertainty ? vary_pressure(context, run, &pressure) : TP_OK);
  const tally friction = sum_friction(run);
  tally total = friction;
  add_wrench(1, pressure.sum, false, &total.sum);
  add_wrench(1, pressure.variance, false, &total.variance);
  const double least_area = least_friction_coverage * pressure.covered;
  run->field->loads = loads_of(run, &pressure, 0);
  run->field->friction = loads_of(run, &friction, least_area);
  run->field->total = loads_of(run, &total, least_area);
  const double missing = pressure.covered / friction.covered - 1;
  report_loads(context, run, missing > 0.01 ? missing * friction.size : 0);
  return TP_OK;
}
