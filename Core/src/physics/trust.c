#include "physics/trust.h"

#include <string.h>

#include "base/vector.h"

static const double doubtful = 0.35;

enum { NOISE, SEEDING, WALL, STEADINESS, CAUSE_COUNT };

static const struct {
  const char *name, *advice;
} causes[CAUSE_COUNT] = {
    {"Noise", "The pressure is doubtful, mainly because of noise, or of detail that is finer than "
              "the samples. Smooth the measurements more, or average the pressure over time."},
    {"Sparse seeding",
     "The pressure is doubtful, mainly because the seeding is too sparse for this "
     "flow. Seed more densely, or use more frames: pool snapshots, or assimilate "
     "longer tracks."},
    {"Unresolved wall",
     "The pressure is doubtful, mainly because of a boundary layer that the data "
     "do not resolve. Check the Walls, or measure closer to them."},
    {"Noise or unsteadiness",
     "The pressure is doubtful, because of noise or because the flow is not what Gradient From "
     "assumes. Check that setting and the viscosity, or smooth the velocities more."}};

double tp_trust_variance(size_t count, size_t step, const double *pressure,
                         const double *velocities, double density) {
  double used = 0, mean = 0, spread = 0, energy = 0;
  for (size_t i = 0; i < count; i += step) {
    if (isfinite(pressure[i])) {
      const double change = pressure[i] - mean;
      mean += change / ++used;
      spread += change * (pressure[i] - mean);
      energy = velocities ? fmax(energy, tp_dot(velocities + 3 * i, velocities + 3 * i)) : 0;
    }
  }
  return tp_max(spread / tp_max(used, 1), pow(1e-6 * density * energy, 2));
}

tp_status tp_trust_assess(tp_context *context, const tp_defect_field *field, const bool *in_layers,
                          tp_trust *trust) {
  TP_TRY(tp_defects_assess(context, field, &trust->parts));
  tp_defect_field outer = *field;
  tp_error_parts parts = trust->parts;
  outer.ignored = in_layers;
  TP_TRY(in_layers ? tp_defects_assess(context, &outer, &parts) : TP_OK);
  trust->near_walls = tp_max(trust->parts.from_defects - parts.from_defects, 0);
  return TP_OK;
}

void tp_trust_note(tp_context *context, const tp_trust *trust) {
  const bool assumed = trust->source == TP_GRADIENT_STEADY_VELOCITY ||
                       trust->source == TP_GRADIENT_FROZEN_TURBULENCE;
  double shares[CAUSE_COUNT] = {[SEEDING] = trust->parts.from_scatter + trust->parts.from_bending,
                                [WALL] = trust->near_walls};
  shares[assumed ? STEADINESS : NOISE] = trust->parts.from_defects - trust->near_walls;
  int largest = 0;
  double total = 0;
  for (int cause = 0; cause < CAUSE_COUNT; cause++) {
    largest = shares[cause] > shares[largest] ? cause : largest;
    total += shares[cause];
  }
  tp_note_number(context, "RelativeUncertainty",
                 trust->variance > 0 ? sqrt(total / trust->variance) : 0);
  tp_note_text(context, "UncertaintyCause", causes[largest].name);
}

static int noted_cause(const tp_context *context) {
  for (size_t i = 0; i < tp_context_note_count(context); i++) {
    const tp_note note = tp_context_note(context, i);
    for (int cause = 0; cause < CAUSE_COUNT && strcmp(note.name, "UncertaintyCause") == 0;
         cause++) {
      if (strcmp(note.text, causes[cause].name) == 0) {
        return cause;
      }
    }
  }
  return NOISE;
}

/* The texts hold no numbers, so that a recording's frames can be grouped by them. */
static const char *doubt_of(const tp_context *context, const tp_track_summary *tracking) {
  if (tracking->fitted_count < tracking->lost_count / 2) {
    return "Most particles of this frame are on no track long enough to fit, so the pressure rests "
           "on few. Check the tracking here, or lower Minimum Track Length in Fit Tracks.";
  }
  if (!(tp_context_number(context, "RelativeUncertainty") > doubtful)) {
    return NULL;
  }
  const int cause = noted_cause(context);
  if (cause == NOISE && tracking->fitted_count > 0 && tracking->frames_to_end < 3) {
    return "The pressure is doubtful, mainly because the recording ends here, where accelerations "
           "are extrapolated. Choose a time step further inside.";
  }
  if (cause == NOISE && tracking->short_count > tracking->fitted_count / 2) {
    return "The pressure is doubtful, mainly because the tracks are too short to average out their "
           "noise. Track for longer, or raise Minimum Track Length in Fit Tracks.";
  }
  return causes[cause].advice;
}

void tp_trust_report(tp_context *context, const tp_track_summary *tracking) {
  const char *doubt = doubt_of(context, tracking ? tracking : &(tp_track_summary){0});
  if (doubt) {
    tp_note_text(context, "Doubt", doubt);
    tp_warn(context, "%s", doubt);
  }
}
