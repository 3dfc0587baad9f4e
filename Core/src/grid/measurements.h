/* The measurements that one source of the gradient needs, checked, cleaned and ready for use. */
#ifndef TP_GRID_MEASUREMENTS_H
#define TP_GRID_MEASUREMENTS_H

#include "grid/denoise.h"
#include "grid/rim.h"
#include "physics/frames.h"

/* The frames' velocities come first, in order. */
enum {
  TP_MEASURED_ACCELERATION = TP_FIELD_MOST_FRAMES,
  TP_MEASURED_GRADIENT,
  TP_MEASURED_MEAN_VELOCITY,
  TP_MEASURED_STRESS,
  TP_MEASURED_COUNT
};

typedef struct {
  tp_gradient_source source; /* never Automatic */
  tp_frames frames;          /* their velocities are the first of the fields */

  const double *fields[TP_MEASURED_COUNT]; /* NULL unless the source uses it */
  const double *present; /* the velocity that is differentiated, after every filter; or NULL */
  tp_rim rim;
  tp_denoiser denoiser;
  double overlap;                      /* of the windows, as given or as the noise shows */
  double convection_velocity[3];       /* world */
  size_t rejected_count, filled_count; /* in the primary field */
  bool enclosed;                       /* by known pressures, which frees a steady flow's frame */
  bool wants_noises;
  double noises[TP_MEASURED_COUNT][6]; /* per component, before smoothing; only if asked for */
} tp_measurements;

static inline int tp_measured_components(int field) {
  return field == TP_MEASURED_STRESS ? 6 : 3;
}

/* The field that the source is named after. */
static inline int tp_primary_field(const tp_measurements *measured) {
  return measured->source == TP_GRADIENT_GIVEN          ? TP_MEASURED_GRADIENT
         : measured->source == TP_GRADIENT_ACCELERATION ? TP_MEASURED_ACCELERATION
                                                        : measured->frames.current;
}

/* Whether the cleaning options apply to `field`. */
static inline bool tp_is_cleaned(int field) {
  return field < TP_MEASURED_MEAN_VELOCITY;
}

/* Resolves the source and picks its fields. */
tp_status tp_measurements_choose(tp_context *context, size_t count, const tp_field_data *data,
                                 const tp_field_options *options, tp_measurements *measured);
/* Cleans the fields, into the domain's arena, and removes the samples that lack one. */
tp_status tp_measurements_clean(tp_context *context, tp_domain *domain, const tp_field_data *data,
                                const tp_field_options *options, tp_measurements *measured);

/* Sets a field, and if it is a frame's also that frame's velocities. */
void tp_measurements_set(tp_measurements *measured, int field, const double *values);

/* Copies `vectors` [count][3], making those that are masked or partly missing wholly NaN. A planar
 * measurement may lack the component normal to its plane, which becomes zero. */
void tp_copy_valid_vectors(const tp_domain *domain, const double *vectors, const bool *usable,
                           double *copy);

#endif
