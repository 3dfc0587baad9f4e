#include "assimilation/report.h"

#include "trackpressure/physics.h"

/* No figures, so that the same cause in the next window is not news. */
static const char *cause(const tp_assimilated_window *window) {
  switch (window->verdict) {
  case TP_WINDOW_TOO_FEW:
    return "there are too few tracks to check it on";
  case TP_WINDOW_UNIFORM:
    return "the particles all move alike";
  case TP_WINDOW_TOO_LONG:
    return "the frames are too far apart for this flow";
  default:
    return window->survey.frame.dimension == 2
               ? "it predicts held-out tracks no better. The plane may be a slice of a 3D flow, "
                 "the "
                 "frames too far apart, the Kinematic Viscosity wrong, or the flow resolved already"
               : "it predicts held-out tracks no better. The frames may be too far apart, the "
                 "Kinematic Viscosity wrong, or the flow resolved already";
  }
}

/* One instant leaves the model nothing to add, and the user nothing to correct. The velocity alone
 * does not show that: in a smooth slice of a 3D flow only the acceleration is missed. */
static bool is_resolved_already(const tp_assimilated_window *window) {
  const tp_survey *survey = &window->survey;
  const double *misses = window->scores.instant;
  return window->verdict == TP_WINDOW_NO_BETTER && misses[TP_CHECK_VELOCITY] > 0 &&
         misses[TP_CHECK_VELOCITY] < 0.01 * survey->speed &&
         misses[TP_CHECK_ACCELERATION] * survey->turnover * survey->length <
             0.1 * survey->speed * survey->speed;
}

static void warn_of_fallback(tp_context *context, const char *reason) {
  tp_warn(context, "The single-instant result is used in place of the assimilation, because %s.",
          reason);
}

void tp_windows_report(tp_context *context, const tp_window_choice *choice,
                       tp_assimilated_window *const *windows) {
  double share = 0;
  for (int i = 0; i < choice->count; i++) {
    if (windows[i]->verdict == TP_WINDOW_ASSIMILATED) {
      share += choice->weights[i];
    } else if (is_resolved_already(windows[i])) {
      tp_note_text(context, "Fallback", "One instant resolves the flow");
    } else {
      warn_of_fallback(context, cause(windows[i]));
    }
  }
  tp_note_number(context, "AssimilatedShare", share);

  const tp_assimilated_window *main = windows[choice->count == 2 && choice->weights[1] > 0.5];
  const tp_scores *scores = &main->scores;
  tp_note_number(context, "WindowFirstFrame", main->span.first);
  tp_note_number(context, "WindowFrames", main->span.frame_count);
  tp_note_number(context, "HeldOutTracks", (double)main->held_count);
  tp_note_number(context, "HeldOutError", scores->model[TP_CHECK_VELOCITY]);
  tp_note_number(context, "HeldOutErrorSingleInstant", scores->instant[TP_CHECK_VELOCITY]);
  tp_note_number(context, "HeldOutAccelerationError", scores->model[TP_CHECK_ACCELERATION]);
  tp_note_number(context, "HeldOutAccelerationErrorSingleInstant",
                 scores->instant[TP_CHECK_ACCELERATION]);
  if (main->verdict == TP_WINDOW_ASSIMILATED) {
    const tp_fourier *box = &main->flow.box;
    tp_note_number(context, "ModelSpacing", main->survey.length * box->lengths[0] / box->size[0]);
    tp_note_number(context, "ModelSteps", main->flow.step_count);
    tp_note_number(context, "ModelError", main->survey.speed * main->errors.deviation);
  }
}

void tp_moving_walls_report(tp_context *context) {
  warn_of_fallback(context, "the walls move");
  tp_note_number(context, "AssimilatedShare", 0);
}

void tp_doubts_report(tp_context *context, const tp_instant *instant, const tp_fluid *fluid) {
  const tp_track_fit *fit = instant->fit;
  tp_compressibility_report(
      context, fluid,
      &(tp_flow_record){.velocity_count = fit->count, .velocities = fit->velocities});
  const tp_track_summary tracking = {
      (double)fit->count,
      tp_context_number(context, "TracksTooShort") + tp_context_number(context, "RowsUntracked"),
      tp_context_number(context, "TracksShort"), tp_context_number(context, "FramesToEnd")};
  tp_trust_report(context, &tracking);
}
