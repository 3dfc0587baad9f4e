/* How Core's own code reports through a context. Call these outside parallel regions. */
#ifndef TP_BASE_CONTEXT_H
#define TP_BASE_CONTEXT_H

#include "trackpressure/base.h"

#if defined(__MINGW32__) && !defined(__clang__) /* where "printf" means Microsoft's, without %zu   \
                                                 */
#define TP_PRINTF(format_at) __attribute__((format(gnu_printf, format_at, (format_at) + 1)))
#else
#define TP_PRINTF(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))
#endif

/* Returns early on failure. Memory is then safe only if an arena of the caller holds it. */
#define TP_TRY(call)                                                                               \
  do {                                                                                             \
    const tp_status tp_try_status = (call);                                                        \
    if (tp_try_status != TP_OK) {                                                                  \
      return tp_try_status;                                                                        \
    }                                                                                              \
  } while (0)

void tp_set_error(tp_context *context, const char *format, ...) TP_PRINTF(2);
/* Stores the message and yields `status`; a macro, so that static analysis sees the value. */
#define TP_FAIL(context, status, ...) (tp_set_error(context, __VA_ARGS__), (status))
#define TP_OUT_OF_MEMORY(context)                                                                  \
  TP_FAIL(context, TP_ERROR_MEMORY,                                                                \
          "Out of memory. Use fewer points or a machine with more memory.")

/* A repeated warning is stored once. */
void tp_warn(tp_context *context, const char *format, ...) TP_PRINTF(2);

/* So few points do not change the answer, and their count in the summary is warning enough. */
static inline bool tp_is_minor(size_t count, size_t total) {
  return 200 * count <= total;
}

/* Summary entries; `name` is in CamelCase and a later entry replaces an earlier one. */
void tp_note_number(tp_context *context, const char *name, double number);
void tp_note_text(tp_context *context, const char *name, const char *text);

/* Repeats the warnings and the notes of `from`, each from that index on, except for the times. */
void tp_context_repeat(tp_context *context, const tp_context *from, size_t warning, size_t note);

/* Ends the running stage and starts `name`, a string literal in CamelCase such as "Solve". Its
 * duration adds to the note "<name>Seconds". NULL only ends the running stage. */
tp_status tp_stage(tp_context *context, const char *name);
/* Reports the fraction of the stage done; TP_CANCELLED if the user asked to stop. */
tp_status tp_progress(tp_context *context, double fraction);

/* For every `num_threads` clause. */
int tp_threads(const tp_context *context);

/* A monotonic clock. */
double tp_seconds(void);

#endif
