#include "assimilation/schedule.h"

#include "base/vector.h"

/* Errors grow about as exp(t / turnover), so a longer window adds little and converges slowly. */
static const double TURNOVERS = 3.2;
enum { SHORTEST_WINDOW = 7, USUAL_WINDOW = 21 };
/* As shares of a window: where its flow is best, a little after the middle because the first
 * guess is soon forgotten; and the distance from one window to the next. */
static const double BEST_PLACE = 0.55, STRIDE = 0.4;
/* The share of a stride over which two windows are blended. */
static const double FADE = 0.5;

int tp_schedule_length(tp_index frame_count, double turnover) {
  const double wanted = turnover > 0 ? round(TURNOVERS * turnover) + 1 : USUAL_WINDOW;
  const double length = tp_min(tp_max(wanted, SHORTEST_WINDOW), TP_MOST_WINDOW_FRAMES);
  /* One window serves a recording that is hardly longer. */
  const bool whole = frame_count <= tp_min(length * (1 + STRIDE / 2), TP_MOST_WINDOW_FRAMES);
  return whole ? frame_count : (int)length;
}

/* Windows are laid out from the recording's middle, and pushed back where they would overhang. */
static tp_window_span span_round(tp_index frame_count, int length, double centre) {
  const double before = round(BEST_PLACE * (length - 1));
  const double first = tp_min(tp_max(centre - before, 0), frame_count - length);
  return (tp_window_span){(tp_index)first, (tp_index)(first + before), length};
}

tp_window_choice tp_schedule_choose(tp_index frame_count, int length, tp_index frame) {
  const tp_index middle = frame_count / 2;
  const double stride = tp_max(round(STRIDE * (length - 1)), 1);
  const double earlier = middle + stride * floor((frame - middle) / stride);
  const tp_window_span a = span_round(frame_count, length, earlier);
  const tp_window_span b = span_round(frame_count, length, earlier + stride);
  const double share = ((frame - earlier) / stride - 0.5) / FADE + 0.5;
  if (a.first == b.first || share <= 0 || share >= 1) {
    return (tp_window_choice){1, {share < 1 ? a : b}, {1}};
  }
  return (tp_window_choice){2, {a, b}, {1 - share, share}};
}
