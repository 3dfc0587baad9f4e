#include "physics/source.h"

#include <string.h>

#include "base/context.h"
#include "base/vector.h"

/* A planar measurement may lack one component. */
static bool has_values(size_t count, const double *vectors) {
  for (size_t i = 0; vectors && i < count; i++) {
    const double *vector = vectors + 3 * i;
    if ((isfinite(vector[0]) != 0) + (isfinite(vector[1]) != 0) + (isfinite(vector[2]) != 0) > 1) {
      return true;
    }
  }
  return false;
}

static tp_gradient_source automatic_source(const tp_holdings *h) {
  if (has_values(h->count, h->accelerations)) {
    return TP_GRADIENT_ACCELERATION;
  }
  if (h->velocities && h->stresses) {
    return TP_GRADIENT_MEAN_VELOCITY;
  }
  if (h->velocities && h->frame_count > 1) {
    return TP_GRADIENT_TIME_RESOLVED_VELOCITY;
  }
  /* Accelerations that are all missing must not turn an unsteady flow into a steady one. */
  return h->accelerations ? TP_GRADIENT_ACCELERATION : TP_GRADIENT_STEADY_VELOCITY;
}

const double *tp_source_array(const tp_holdings *holdings, tp_gradient_source source) {
  return source == TP_GRADIENT_ACCELERATION ? holdings->accelerations
         : source == TP_GRADIENT_GIVEN      ? holdings->gradients
                                            : holdings->velocities;
}

static tp_status check_array(tp_context *context, const tp_holdings *holdings,
                             tp_gradient_source source) {
  const double *array = tp_source_array(holdings, source);
  const char *name = source == TP_GRADIENT_ACCELERATION ? "Acceleration"
                     : source == TP_GRADIENT_GIVEN      ? "Gradient"
                                                        : "Velocity";
  if (!array) {
    return TP_FAIL(context, TP_ERROR_INPUT,
                   "Gradient From is %s, but there is no %s Array. Choose one%s, or another "
                   "Gradient From.",
                   tp_gradient_source_name(source), name,
                   source == TP_GRADIENT_GIVEN ? "" : ", apply Fit Tracks first");
  }
  if (holdings->count > 0 && !has_values(holdings->count, array)) {
    return TP_FAIL(context, TP_ERROR_INPUT,
                   "Gradient From is %s, but the %s Array has no finite value. Choose another "
                   "array, another time step or another Gradient From.",
                   tp_gradient_source_name(source), name);
  }
  return TP_OK;
}

tp_status tp_source_choose(tp_context *context, const tp_holdings *holdings,
                           tp_gradient_source *source) {
  if ((unsigned)*source > TP_GRADIENT_GIVEN) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT, "Gradient From is %d. Choose one from the list.",
                   (int)*source);
  }
  const bool automatic = *source == TP_GRADIENT_AUTOMATIC;
  if (automatic && !holdings->accelerations && !holdings->velocities) {
    return TP_FAIL(context, TP_ERROR_INPUT,
                   "The input has no acceleration and no velocity: apply Fit Tracks first, choose "
                   "the Acceleration Array or the Velocity Array, or set Gradient From to Pressure "
                   "Gradient.");
  }
  *source = automatic ? automatic_source(holdings) : *source;
  TP_TRY(check_array(context, holdings, *source));
  if (*source == TP_GRADIENT_TIME_RESOLVED_VELOCITY && holdings->frame_count < 2) {
    return TP_FAIL(context, TP_ERROR_INPUT,
                   "Gradient From is Time-Resolved Velocity, which needs velocities at two time "
                   "steps or more. Open a series, or choose Steady Velocity.");
  }
  if (*source == TP_GRADIENT_TIME_RESOLVED_VELOCITY && holdings->frame_count == 2) {
    tp_warn(context, "Two time steps give a time derivative of first order only. Load a third.");
  }
  if (automatic && *source == TP_GRADIENT_STEADY_VELOCITY) {
    tp_warn(context, "The input has velocities at one time only, so the flow is taken as steady. "
                     "If it is, set Gradient From to Steady Velocity; if not, open a series, or "
                     "choose Frozen Turbulence.");
  }
  return TP_OK;
}

void tp_warn_of_missing_stresses(tp_context *context) {
  tp_warn(context, "Without Reynolds stresses the mean flow is taken as laminar. Choose a "
                   "Reynolds Stress Array, or load a series on a grid to average.");
}

void tp_warn_of_missing_velocities(tp_context *context) {
  tp_warn(context, "The viscous term is left out, as there are no velocities. Choose a Velocity "
                   "Array, or set Kinematic Viscosity to 0.");
}

static tp_holdings holdings_of(size_t count, const tp_particle_data *data) {
  tp_holdings holdings = {count,           data->velocities,        data->accelerations,
                          data->gradients, data->reynolds_stresses, 1};
  for (int k = 0; k < TP_MOST_FRAMES - 1; k++) {
    holdings.frame_count += data->snapshots[k].count > 0;
  }
  return holdings;
}

tp_status tp_particle_source(tp_context *context, size_t count, const tp_particle_data *data,
                             tp_gradient_source *source, bool *usable) {
  const tp_holdings holdings = holdings_of(count, data);
  TP_TRY(tp_source_choose(context, &holdings, source));
  const double *vectors = tp_source_array(&holdings, *source);
  for (size_t i = 0; usable && i < count; i++) {
    usable[i] = tp_is_finite(vectors + 3 * i);
  }
  return TP_OK;
}

bool tp_source_uses_frames(size_t count, const tp_particle_data *data, tp_gradient_source source) {
  tp_holdings holdings = holdings_of(count, data);
  holdings.frame_count = TP_MOST_FRAMES;
  source = source == TP_GRADIENT_AUTOMATIC ? automatic_source(&holdings) : source;
  return source == TP_GRADIENT_TIME_RESOLVED_VELOCITY;
}

int tp_velocity_name_rank(const char *name) {
  /* A name with a unit in it is not among them: the unit may be any. */
  static const char *const names[] = {
      "meanvelocity",    "vel",        "uv",      "uvw", "u", "velocityfield", "velocityvector",
      "velocityvectors", "velocities", "velocity"};
  char plain[32];
  size_t length = 0;
  for (; *name && length + 1 < sizeof plain; name++) {
    if (!strchr(" _-", *name)) {
      plain[length++] = (char)(*name >= 'A' && *name <= 'Z' ? *name - 'A' + 'a' : *name);
    }
  }
  plain[length] = '\0';
  int rank = (int)(sizeof names / sizeof *names);
  while (rank > 0 && strcmp(plain, names[rank - 1]) != 0) {
    rank--;
  }
  return rank;
}

int tp_velocity_name_axis(const char *name) {
  static const char letters[] = "uvwUVW";
  const char *found = name[0] && !name[1] ? strchr(letters, name[0]) : NULL;
  return found ? (int)(found - letters) % 3 : -1;
}
