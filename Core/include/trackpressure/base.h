/* What every Core call shares: the status, the context and the description of the fluid.
 *
 * Conventions of the whole library. Values are SI doubles. Points and vectors have three
 * components, interleaved, also in 2D. NaN marks a missing value. Arrays passed in are borrowed
 * for the call unless a comment says otherwise. Every destroy function accepts NULL. */
#ifndef TRACKPRESSURE_BASE_H
#define TRACKPRESSURE_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Of the library in use, such as "0.1.0". */
const char *tp_version(void);

/* The number of a point, link or cell; TP_NONE where there is none. */
typedef int32_t tp_index;
enum { TP_NONE = -1 };

typedef enum {
  TP_OK = 0,
  TP_ERROR_ARGUMENT, /* a setting is out of range */
  TP_ERROR_INPUT,    /* the data cannot give a result */
  TP_ERROR_FILE,     /* a file is missing, unreadable or malformed */
  TP_ERROR_MEMORY,
  TP_ERROR_NUMERIC, /* a factorisation or a tessellation broke down */
  TP_CANCELLED
} tp_status;

/* Carries settings into calls, and messages and a summary out of them. Use one per thread. */
typedef struct tp_context tp_context;

/* Called on the caller's thread with the fraction of `stage` done. Return false to cancel. */
typedef bool (*tp_progress_callback)(void *user, const char *stage, double fraction);

/* One entry of the summary: a count, a chosen setting, a residual or a stage's time. */
typedef struct {
  const char *name;
  const char *text; /* NULL when the entry is a number */
  double number;
} tp_note;

/* NULL when memory runs out. */
tp_context *tp_context_create(void);
void tp_context_destroy(tp_context *context);
/* Forgets the error, the warnings and the notes; keeps the settings. */
void tp_context_clear(tp_context *context);

/* 0, the default, follows OpenMP. Results do not depend on the count beyond solver tolerance. */
void tp_context_set_threads(tp_context *context, int count);
/* The number of threads that calls will use. */
int tp_context_threads(const tp_context *context);
void tp_context_set_progress(tp_context *context, tp_progress_callback callback, void *user);

/* The strings below belong to the context and last until it is next used in a call. */

/* The cause and remedy of the last failure, or "". */
const char *tp_context_error(const tp_context *context);
size_t tp_context_warning_count(const tp_context *context);
const char *tp_context_warning(const tp_context *context, size_t index);
size_t tp_context_note_count(const tp_context *context);
tp_note tp_context_note(const tp_context *context, size_t index);
/* The number noted under `name`, or NaN. */
double tp_context_number(const tp_context *context, const char *name);

typedef struct {
  double density;             /* kg/m³ */
  double kinematic_viscosity; /* m²/s; 0 drops the viscous term */
} tp_fluid;

/* Water at 20 °C. */
tp_fluid tp_fluid_default(void);
tp_status tp_fluid_check(tp_context *context, const tp_fluid *fluid);

/* The measurements from which the momentum equation gives the pressure gradient. */
typedef enum {
  TP_GRADIENT_AUTOMATIC = 0, /* acceleration, mean flow with stresses, series, or else steady */
  TP_GRADIENT_ACCELERATION,
  TP_GRADIENT_TIME_RESOLVED_VELOCITY,
  TP_GRADIENT_STEADY_VELOCITY,
  TP_GRADIENT_MEAN_VELOCITY,
  TP_GRADIENT_FROZEN_TURBULENCE,
  TP_GRADIENT_GIVEN
} tp_gradient_source;

/* The label users see, such as "Steady Velocity". */
const char *tp_gradient_source_name(tp_gradient_source source);

#ifdef __cplusplus
}
#endif

#endif
