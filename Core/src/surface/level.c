/* The level of the pressure at the sites, from the taps. */
#include "base/context.h"
#include "base/vector.h"
#include "solve/regions.h"
#include "surface/state.h"

static void shift(const tp_surface_values *values, const tp_region_mean *excesses,
                  const tp_region_mean *variances) {
  for (size_t i = 0; i < values->count; i++) {
    const tp_index region = values->regions[i];
    if (region == TP_NONE || excesses[region].count == 0) {
      continue;
    }
    values->pressure[i] -= excesses[region].mean;
    /* One anchor was the solve's own reference; the mean of several has an error of its own. */
    if (values->uncertainty && variances[region].count > 0) {
      values->uncertainty[i] = sqrt(values->uncertainty[i] * values->uncertainty[i] +
                                    variances[region].mean / (double)variances[region].count);
    }
  }
}

static tp_status report_taps(tp_context *context, const tp_surface_run *run) {
  const size_t count = run->anchors.count, first = run->sites.count - count;
  size_t used = 0;
  double square_sum = 0;
  for (size_t k = 0; k < count; k++) {
    const double miss = tp_gas_pressure(&run->gas_scale, run->at_sites.pressure[first + k]) -
                        tp_gas_pressure(&run->gas_scale, run->anchors.pressures[k]);
    used += isfinite(miss) != 0;
    square_sum += isfinite(miss) ? miss * miss : 0;
  }
  if (used == 0) {
    return TP_FAIL(
        context, TP_ERROR_INPUT,
        "None of the %zu Taps has a finite pressure and particles beside it. Check their "
        "positions and units, or disconnect them.",
        count);
  }
  if (used < count) {
    tp_warn(context,
            "%zu of the %zu Taps have no finite pressure or no particles beside them, and "
            "were left out.",
            count - used, count);
  }
  tp_note_number(context, "TapsUsed", (double)used);
  tp_note_number(context, "TapResidual", sqrt(square_sum / (double)used));
  return TP_OK;
}

static void report_regions(tp_context *context, const tp_surface_run *run,
                           const tp_region_mean *excesses) {
  size_t untapped = 0;
  for (size_t region = 0; region < run->region_count; region++) {
    untapped += excesses[region].count == 0;
  }

  if (untapped > 0) {
    tp_warn(context,
            "No tap lies in %zu of the %zu disconnected regions. Those have zero mean, so compare "
            "their pressures only within one value of Region.",
            untapped, run->region_count);
  }
}

tp_status tp_surface_level(tp_context *context, tp_surface_run *run) {
  const size_t count = run->anchors.count, first = run->sites.count - count;
  tp_arena *arena = &run->surface->results;
  double *values = TP_NEW(arena, double, count);
  tp_region_mean *excesses = TP_NEW(arena, tp_region_mean, run->region_count);
  tp_region_mean *variances = TP_NEW(arena, tp_region_mean, run->region_count);
  if (arena->failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  const tp_regions regions = {run->region_count, run->at_sites.regions + first};
  for (size_t k = 0; k < count; k++) {
    values[k] = run->at_sites.pressure[first + k] - run->anchors.pressures[k];
  }
  tp_regions_average(regions, count, values, excesses);
  if (run->at_sites.uncertainty && count > 1) {
    for (size_t k = 0; k < count; k++) {
      values[k] = isfinite(values[k]) ? pow(run->at_sites.uncertainty[first + k], 2) : NAN;
    }
    tp_regions_average(regions, count, values, variances);
  }
  shift(&run->at_sites, excesses, variances);
  shift(&run->field->volume, excesses, variances);
  for (size_t i = 0; i < first; i++) {
    const tp_index region = run->at_sites.regions[i];
    if (region != TP_NONE && run->sites.items[i].area > 0) {
      run->levels_unrelated |= run->wall_region != TP_NONE && region != run->wall_region &&
                               run->reference.mode != TP_REFERENCE_KNOWN_PRESSURE &&
                               !(excesses[region].count && excesses[run->wall_region].count);
      run->wall_region = region;
    }
  }
  if (run->options->taps.count == 0) {
    return TP_OK;
  }
  report_regions(context, run, excesses);
  return report_taps(context, run);
}
