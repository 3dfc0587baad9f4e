#include "vtkTrackPressureMeshless.h"

#include <algorithm>

#include <vtkObjectFactory.h>
#include <vtkPointData.h>
#include <vtkUnstructuredGrid.h>

#include "FieldArrays.h"

namespace {
enum { TapsPort = 2, ConstraintsPort = 4 };
}

vtkStandardNewMacro(vtkTrackPressureMeshless);

// Core's data, and the arrays behind it.
struct vtkTrackPressureMeshless::Measurements {
  tp_meshless_data Data = {};
  std::vector<tp::Values> Arrays;

  const double *Keep(const tp::Values &values) { return this->Arrays.emplace_back(values); }
};

vtkTrackPressureMeshless::vtkTrackPressureMeshless() {
  this->DeclarePorts({Required, Optional, Optional, Optional, Optional},
                     {"vtkUnstructuredGrid", "vtkUnstructuredGrid"});
  this->ProbePort = 3;
}

tp_meshless_options vtkTrackPressureMeshless::Options() const {
  tp_meshless_options options = tp_meshless_options_default();
  this->FillOptions(options);
  options.source = this->Source();
  options.formulation = static_cast<tp_meshless_formulation>(this->Method);
  options.divergence_free = this->DivergenceFree;
  options.reject_outliers = this->RejectOutliers;
  options.estimate_uncertainty = this->EstimateUncertainty;
  options.seed = this->Seed;
  options.constraint_spacing = this->ConstraintSpacing;
  options.patch_points = this->PatchPoints;
  std::copy_n(this->ClusterSizes, TP_MESHLESS_MOST_LEVELS, options.dense.cluster_sizes);
  options.dense.overlap = this->Overlap;
  options.dense.largest_shape_factor = this->LargestShapeFactor;
  options.dense.divergence_penalty = this->DivergencePenalty;
  options.dense.velocity_tolerance = this->VelocityTolerance;
  options.dense.pressure_tolerance = this->PressureTolerance;
  options.polynomial_degree = this->PolynomialDegree;
  options.outline_constraints = this->OutlineConstraints;
  options.pressure_form = static_cast<tp_poisson_form>(this->PressureForm);
  return options;
}

vtkTrackPressureMeshless::Measurements
vtkTrackPressureMeshless::ReadMeasurements(tp::Update &update, const tp::Flow &flow) const {
  const tp_particle_data samples = flow.Data();
  Measurements measured;
  tp_meshless_data &data = measured.Data;
  data = tp_meshless_data_of(&samples);
  if (vtkDataSet *taps = update.Input(TapsPort)) {
    data.tap_count = taps->GetNumberOfPoints();
    data.tap_points = measured.Keep(tp::Positions(taps));
    data.tap_pressures = measured.Keep(tp::NamedPointArray(taps, this->TapPressureArray, 1));
    if (!data.tap_pressures) {
      tp::Fail("Taps has no point array \"", this->TapPressureArray,
               "\". Set Tap Pressure Array to the name of its pressures.");
    }
  }
  if (vtkDataSet *points = update.Input(ConstraintsPort)) {
    data.constraints = {static_cast<size_t>(points->GetNumberOfPoints()),
                        measured.Keep(tp::Positions(points)),
                        measured.Keep(tp::NamedPointArray(points, "Normals", 3)),
                        measured.Keep(tp::NamedPointArray(points, "Velocity", 3)),
                        measured.Keep(tp::NamedPointArray(points, "NormalDerivative", 3))};
  }
  return measured;
}

void vtkTrackPressureMeshless::Compute(tp::Update &update) {
  tp_meshless_options options = this->Options();
  update.Check(tp_meshless_options_check(update, &options));
  const tp::Flow flow = this->ReadFlow(update);
  const Measurements measured = this->ReadMeasurements(update, flow);
  vtkDataSet *input = update.Input();
  const tp_cloud *cloud =
      this->Cache.Cloud(update, input, flow.Usable(update, &options.source).get(), flow.Surface);
  const tp_network *network = this->Cache.Network(update);
  tp_network_report_masked(update, network, flow.Present().Usable.get());
  // A bad resolution is refused before the long solve.
  vtkDataSet *probe = this->LayOutProbe(update, *cloud);

  tp::CacheKey key = flow.Key().Add(this->Cache.Version()).Add(flow.KnownPressure);
  key.Add(update.Input(TapsPort) != nullptr).Add(measured.Data.constraints.count);
  for (const tp::Values &array : measured.Arrays) {
    key.Add(array);
  }
  if (this->Model && key == this->ModelKey && tp_meshless_can_adjust(this->Model, &options)) {
    update.Check(tp_meshless_adjust(update, this->Model, &options));
  } else {
    update.Check(tp_meshless_create(update, network, &measured.Data, &options, this->Model.Out()));
    this->ModelKey = key;
  }
  const bool withVelocity = measured.Data.velocities != nullptr;
  this->Write(update, this->Model, withVelocity, nullptr, this->Cache.Output(update, input));
  if (probe) {
    this->Write(update, this->Model, withVelocity, tp::Positions(probe), probe);
  }
  this->CheckAssumptions(update, flow, update.Outputs[0]->GetAttributes(vtkDataObject::POINT));
  this->FinishWithProbe(update);
}

void vtkTrackPressureMeshless::Write(tp::Update &update, const tp_meshless *model,
                                     bool withVelocity, const double *points,
                                     vtkDataSet *output) const {
  const size_t count = output->GetNumberOfPoints();
  vtkPointData *arrays = output->GetPointData();
  RemoveResults(arrays);
  tp_meshless_values values = {};
  values.pressure = tp::AddDoubles(arrays, "Pressure", 1, count);
  values.pressure_gradients = tp::AddDoubles(arrays, "PressureGradient", 3, count);
  values.regions = tp::AddIndices(arrays, "Region", count);
  if (withVelocity) {
    values.velocities = tp::AddDoubles(arrays, "FittedVelocity", 3, count);
    values.velocity_gradients = tp::AddDoubles(arrays, "VelocityGradient", 9, count);
    values.divergences = tp::AddDoubles(arrays, "Divergence", 1, count);
  }
  if (this->EstimateUncertainty) {
    values.uncertainty = tp::AddDoubles(arrays, "PressureUncertainty", 1, count);
  }
  update.Check(tp_meshless_evaluate(update, model, count, points, &values));
}
