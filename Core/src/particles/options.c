#include "base/context.h"
#include "physics/frames.h"
#include "physics/momentum.h"
#include "physics/wall_model.h"
#include "trackpressure/pressure.h"

tp_pressure_options tp_pressure_options_default(void) {
  return (tp_pressure_options){
      .fluid = tp_fluid_default(), .solver = tp_solver_options_default(), .reject_outliers = true};
}

tp_status tp_pressure_options_check(tp_context *context, const tp_pressure_options *options) {
  if ((unsigned)options->method > TP_PRESSURE_OMNIDIRECTIONAL) {
    return TP_FAIL(context, TP_ERROR_ARGUMENT,
                   "There is no method %d. Choose Gaussian Process, Voronoi Poisson or "
                   "Omnidirectional.",
                   (int)options->method);
  }
  TP_TRY(tp_fluid_check(context, &options->fluid));
  TP_TRY(tp_reference_check(context, &options->reference));
  TP_TRY(tp_wall_condition_check(context, options->wall_condition));
  TP_TRY(tp_convection_check(context, options->convection_velocity));
  TP_TRY(tp_noise_filter_check(context, options->noise_filter));
  return tp_solver_options_check(context, &options->solver);
}
