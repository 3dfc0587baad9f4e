#include "grid/temporal.h"

#include "base/vector.h"

#include "grid/interpolation.h"

/* How the current velocity relates to the links of one sample. */
static tp_flow_rates rates_around(const tp_domain *domain, const double *velocities,
                                  size_t sample) {
  tp_index room[6];
  size_t count = 0;
  const tp_index *links = tp_domain_links(domain, sample, room, &count);
  const double *own = velocities + 3 * sample;
  double here[3];
  tp_domain_position(domain, sample, here);
  tp_flow_rates rates = {0};
  for (size_t k = 0; k < count; k++) {
    if (domain->usable[links[k]]) {
      double link[3];
      tp_domain_position(domain, (size_t)links[k], link);
      tp_subtract(link, here, link);
      const double squared = tp_dot(link, link);
      const double change = tp_distance_squared(own, velocities + 3 * (size_t)links[k]);
      rates.crossing = fmax(rates.crossing, fabs(tp_dot(own, link)) / squared);
      rates.strain = fmax(rates.strain, sqrt(change / squared));
    }
  }
  return rates;
}

/* One step of the trapezoid rule, solved by iteration. Moves `position` and `*near` with it. */
static bool advance(const tp_domain *domain, const double *field, double interval,
                    const double *velocity, double *position, size_t *near, double *arrival) {
  enum { MOST_ROUNDS = 6 };
  double halfway[3], previous[3];
  tp_add_scaled(position, interval / 2, velocity, halfway);
  tp_copy(velocity, arrival);
  for (int round = 0; round < MOST_ROUNDS; round++) {
    tp_copy(arrival, previous);
    tp_add_scaled(halfway, interval / 2, arrival, position);
    if (!tp_interpolate(domain, field, position, near, arrival)) {
      return false;
    }
    if (tp_distance_squared(arrival, previous) <= 1e-4 * tp_distance_squared(arrival, velocity)) {
      break;
    }
  }
  return true;
}

bool tp_tracked_acceleration(const tp_domain *domain, const tp_measurements *measured,
                             size_t sample, double *acceleration) {
  const tp_frames *frames = &measured->frames;
  const int current = frames->current;
  double found[TP_FIELD_MOST_FRAMES][3];
  const double *velocities[TP_FIELD_MOST_FRAMES] = {0};
  velocities[current] = measured->fields[current] + 3 * sample;
  for (int step = -1; step <= 1; step += 2) {
    double position[3];
    size_t near = sample;
    tp_domain_position(domain, sample, position);
    for (int frame = current + step; frame >= 0 && frame < frames->count; frame += step) {
      if (!advance(domain, measured->fields[frame],
                   frames->offsets[frame] - frames->offsets[frame - step], velocities[frame - step],
                   position, &near, found[frame])) {
        break;
      }
      velocities[frame] = found[frame];
    }
  }
  const int count = tp_frames_combine(frames, velocities, 1, acceleration);
  if (count != 2 || frames->count == 2) {
    return count > 1;
  }
  /* Half a path is of first order, which only beats the Eulerian form in fast convection. */
  const double interval = frames->offsets[1] - frames->offsets[0];
  return rates_around(domain, measured->fields[current], sample).crossing * interval > 1;
}

/* The first shares half its window, and so its noise. Gives `sample` if there is none. */
static size_t second_neighbour(const tp_domain *domain, size_t sample) {
  size_t reached = sample;
  for (int step = 0; step < 2; step++) {
    tp_index room[6];
    size_t count = 0;
    const tp_index *links = tp_domain_links(domain, reached, room, &count);
    reached = count > 0 ? (size_t)links[0] : sample;
  }
  return reached;
}

void tp_check_frame_spacing(tp_context *context, const tp_domain *domain,
                            const tp_measurements *measured, tp_time_scheme scheme) {
  const tp_frames *frames = &measured->frames;
  tp_frame_survey survey = {0};
  const size_t step = tp_domain_sampling_step(domain);
  for (size_t sample = 0; sample < domain->count; sample += step) {
    const size_t other = second_neighbour(domain, sample);
    if (domain->usable[sample] && other != sample && domain->usable[other]) {
      tp_frame_survey_add(&survey, frames, sample, other,
                          rates_around(domain, frames->velocities[frames->current], sample));
    }
  }
  tp_frames_report_filter(context, frames);
  tp_frame_survey_report(context, &survey, frames,
                         scheme == TP_TIME_EULERIAN ? TP_TRACKING_AVAILABLE : TP_TRACKING_USED);
}
