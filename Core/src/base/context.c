#include "base/context.h"

#include <math.h>
#include <omp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/threads.h"

enum { MESSAGE_SIZE = 2048, NAME_SIZE = 64, MOST_WARNINGS = 64, MOST_NOTES = 256 };

typedef struct {
  char name[NAME_SIZE];
  char *text;
  double number;
} stored_note;

struct tp_context {
  int threads, granted_cores;
  tp_progress_callback callback;
  void *user;
  const char *stage;
  double stage_start;
  char error[MESSAGE_SIZE];
  size_t warning_count, note_count;
  char *warnings[MOST_WARNINGS];
  stored_note notes[MOST_NOTES];
};

tp_context *tp_context_create(void) {
  tp_context *context = calloc(1, sizeof(tp_context));
  if (context) {
    context->granted_cores = tp_granted_cores(tp_own_control_groups);
  }
  return context;
}

void tp_context_destroy(tp_context *context) {
  if (context) {
    tp_context_clear(context);
    free(context);
  }
}

void tp_context_clear(tp_context *context) {
  for (size_t i = 0; i < context->warning_count; i++) {
    free(context->warnings[i]);
  }
  for (size_t i = 0; i < context->note_count; i++) {
    free(context->notes[i].text);
  }
  context->warning_count = context->note_count = 0;
  context->error[0] = '\0';
  context->stage = NULL;
}

void tp_context_set_threads(tp_context *context, int count) {
  context->threads = count;
}

int tp_context_threads(const tp_context *context) {
  const int wanted = tp_openmp_threads();
  const int automatic = wanted < context->granted_cores ? wanted : context->granted_cores;
  return context->threads > 0 ? context->threads : automatic;
}

void tp_context_set_progress(tp_context *context, tp_progress_callback callback, void *user) {
  context->callback = callback;
  context->user = user;
}

const char *tp_context_error(const tp_context *context) {
  return context->error;
}

size_t tp_context_warning_count(const tp_context *context) {
  return context->warning_count;
}

const char *tp_context_warning(const tp_context *context, size_t index) {
  return index < context->warning_count ? context->warnings[index] : "";
}

size_t tp_context_note_count(const tp_context *context) {
  return context->note_count;
}

tp_note tp_context_note(const tp_context *context, size_t index) {
  if (index >= context->note_count) {
    return (tp_note){"", NULL, NAN};
  }
  const stored_note *note = &context->notes[index];
  return (tp_note){note->name, note->text, note->number};
}

static size_t find_note(const tp_context *context, const char *name) {
  size_t index = 0;
  while (index < context->note_count && strcmp(context->notes[index].name, name) != 0) {
    index++;
  }
  return index;
}

double tp_context_number(const tp_context *context, const char *name) {
  return tp_context_note(context, find_note(context, name)).number;
}

void tp_set_error(tp_context *context, const char *format, ...) {
  /* Through a copy, so that a caller may quote the previous error. */
  char message[MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(message, sizeof message, format, arguments);
  va_end(arguments);
  memcpy(context->error, message, strlen(message) + 1);
}

void tp_warn(tp_context *context, const char *format, ...) {
  char message[MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(message, sizeof message, format, arguments);
  va_end(arguments);
  for (size_t i = 0; i < context->warning_count; i++) {
    if (strcmp(context->warnings[i], message) == 0) {
      return;
    }
  }
  if (context->warning_count < MOST_WARNINGS) {
    const bool last = context->warning_count == MOST_WARNINGS - 1;
    char *copy = strdup(last ? "Further warnings are not shown." : message);
    if (copy) {
      context->warnings[context->warning_count++] = copy;
    }
  }
}

static void store_note(tp_context *context, const char *name, const char *text, double number) {
  const size_t index = find_note(context, name);
  if (index == MOST_NOTES) {
    return;
  }
  stored_note *note = &context->notes[index];
  char *copy = text ? strdup(text) : NULL;
  if (index == context->note_count) {
    context->note_count++;
    snprintf(note->name, sizeof note->name, "%s", name);
  } else {
    free(note->text);
  }
  note->text = copy;
  note->number = number;
}

void tp_note_number(tp_context *context, const char *name, double number) {
  store_note(context, name, NULL, number);
}

void tp_note_text(tp_context *context, const char *name, const char *text) {
  store_note(context, name, text, NAN);
}

void tp_context_repeat(tp_context *context, const tp_context *from, size_t warning, size_t note) {
  for (; warning < from->warning_count; warning++) {
    tp_warn(context, "%s", from->warnings[warning]);
  }
  for (const stored_note *n = from->notes + note; n < from->notes + from->note_count; n++) {
    if (!strstr(n->name, "Seconds")) {
      store_note(context, n->name, n->text, n->number);
    }
  }
}

tp_status tp_stage(tp_context *context, const char *name) {
  const double now = tp_seconds();
  if (context->stage) {
    char key[NAME_SIZE];
    snprintf(key, sizeof key, "%sSeconds", context->stage);
    const double earlier = tp_context_number(context, key);
    tp_note_number(context, key, now - context->stage_start + (isnan(earlier) ? 0 : earlier));
  }
  context->stage = name;
  context->stage_start = now;
  return name ? tp_progress(context, 0) : TP_OK;
}

tp_status tp_progress(tp_context *context, double fraction) {
  const char *stage = context->stage ? context->stage : "";
  if (context->callback && !context->callback(context->user, stage, fraction)) {
    return TP_FAIL(context, TP_CANCELLED, "Cancelled.");
  }
  return TP_OK;
}

int tp_threads(const tp_context *context) {
  const int count = tp_blas_is_reentrant() ? tp_context_threads(context) : 1;
  if (count > 1) {
    tp_stop_spinning();
  }
  return count;
}

double tp_seconds(void) {
  return omp_get_wtime();
}
