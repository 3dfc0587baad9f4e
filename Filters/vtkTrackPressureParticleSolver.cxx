#include "vtkTrackPressureParticleSolver.h"

tp_pressure_options vtkTrackPressureParticleSolver::Options() const {
  tp_pressure_options options = tp_pressure_options_default();
  this->FillOptions(options);
  options.method = static_cast<tp_pressure_method>(this->Method);
  options.source = this->Source();
  options.reject_outliers = this->RejectOutliers;
  options.estimate_uncertainty = this->EstimateUncertainty;
  return options;
}
