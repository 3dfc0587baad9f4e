#include "physics/friction.h"

enum { NEAR_STATIONS = 16 };

/* The most that one station's slope may be uncertain by, beside its size round about. The blend of
 * several errs by about a quarter of that. */
static const double largest_deviation = 0.5;
/* In δ: samples that reach down this far lie on the profile's straight foot. */
static const double highest_foot = 1;
/* Height times speed over viscosity at the lowest samples. Above 10 wall units a turbulent
 * profile has left its linear foot, however smooth it looks. */
static const double largest_reynolds_number = 100;

static void slope_at(const tp_wall_station *station, const double *point, const double *normal,
                     double *slope) {
  double foot[3], parts[2];
  tp_subtract(point, station->point, foot);
  tp_scale(1 / station->spacing, foot, foot);
  tp_profile_slope(&station->profile, foot, parts);
  tp_copy(station->turning, slope);
  for (int c = 0; c < station->profile.components; c++) {
    tp_add_scaled(slope, parts[c] / station->spacing, station->tangents[c], slope);
  }
  tp_carry_along_wall(station->normal, normal, slope);
}

tp_friction tp_friction_at(const tp_wall_model *model, double viscosity, const double *point,
                           const double *normal) {
  tp_friction friction = {{NAN, NAN, NAN}, NAN, NAN};
  if (viscosity == 0) {
    return (tp_friction){.extent = 1};
  }
  const tp_wall_station *nearest = tp_wall_station_at(model, point, normal);
  if (!nearest || !nearest->no_slip) {
    return friction;
  }
  tp_index near[NEAR_STATIONS];
  double squares[NEAR_STATIONS], sum[3] = {0}, total = 0, variance = 0, balance = 0;
  const size_t found = tp_kdtree_nearest(model->tree, point, NEAR_STATIONS, near, squares);
  double sizes = 0, deviations = 0;
  for (size_t k = 0; k < found; k++) {
    const tp_wall_station *station = model->stations + near[k];
    if (tp_dot(station->normal, normal) < 0.3 || !(station->thickness > 0)) {
      continue;
    }
    double slope[3];
    slope_at(station, point, normal, slope);
    const double deviation = station->profile.deviation / station->spacing;
    const double weight = exp(-squares[k] / pow(station->spacing, 2)) / (deviation + 1e-300);
    tp_add_scaled(sum, weight, slope, sum);
    variance += weight * deviation * deviation;
    total += weight;
    slope_at(station, station->point, station->normal, slope);
    sizes += tp_norm(slope);
    deviations += deviation;
    const double reynolds_number = pow(station->lowest, 2) * tp_norm(slope) / viscosity;
    balance += station->lowest < highest_foot * station->thickness &&
                       reynolds_number < largest_reynolds_number
                   ? 1
                   : -1;
  }
  const bool resolved = balance > 0 && deviations <= largest_deviation * sizes;
  if (total > 0 && (resolved || model->condition == TP_WALL_NO_SLIP)) {
    tp_scale(viscosity / total, sum, friction.stress);
    friction.deviation = viscosity * sqrt(variance / total);
    friction.extent = 3 * nearest->spacing;
  }
  return friction;
}
