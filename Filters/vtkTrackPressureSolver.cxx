#include "vtkTrackPressureSolver.h"

#include <vtkPointData.h>
#include <vtkUnstructuredGrid.h>

namespace {
constexpr const char *UsualNames[] = {"Velocity", "Acceleration", "PressureGradient", ""};
}

vtkTrackPressureSolver::vtkTrackPressureSolver() {
  for (int index = 0; index < FirstOwnArray; index++) {
    this->vtkTrackPressureAlgorithm::SetInputArrayToProcess(index, 0, 0, vtkDataObject::POINT,
                                                            UsualNames[index]);
  }
}

void vtkTrackPressureSolver::SetGridResolution(int resolution) {
  this->ProbeGrid.SetResolution(this, resolution);
}

void vtkTrackPressureSolver::SetGridExtent(int extent) {
  this->ProbeGrid.SetExtent(this, extent);
}

void vtkTrackPressureSolver::SetGridBounds(double x0, double x1, double y0, double y1, double z0,
                                           double z1) {
  this->ProbeGrid.SetBounds(this, {x0, x1, y0, y1, z0, z1});
}

void vtkTrackPressureSolver::Describe(tp::Call &, vtkInformationVector *) {
  if (this->ProbePort >= 0) {
    this->ProbeGrid.Survey(this, this->ProbePort);
  }
}

tp::Values vtkTrackPressureSolver::SharedArray(int index, vtkDataSet *data, int *association) {
  const bool known = index == KnownPressureArray;
  if (known && this->Reference != TP_REFERENCE_KNOWN_PRESSURE) {
    return {};
  }
  return tp::Values(this->SelectedArray(index, data, UsualNames[index], association),
                    known ? 1 : 3);
}

tp_fluid vtkTrackPressureSolver::Fluid() const {
  return {this->Density, this->KinematicViscosity};
}

tp_reference vtkTrackPressureSolver::Level() const {
  const double *point = this->ReferencePoint;
  return {static_cast<tp_reference_mode>(this->Reference),
          {point[0], point[1], point[2]},
          this->ReferencePressure,
          this->ReferenceSpeed,
          false};
}

tp_solver_options vtkTrackPressureSolver::SolverOptions() const {
  tp_solver_options options = tp_solver_options_default();
  options.tolerance = this->Tolerance;
  options.maximum_iterations = this->MaximumIterations;
  return options;
}

void vtkTrackPressureSolver::RemoveResults(vtkDataSetAttributes *attributes) {
  for (const char *name : {"Pressure", "PressureCoefficient", "PressureUncertainty", "Outlier"}) {
    attributes->RemoveArray(name);
  }
}

void vtkTrackPressureSolver::FinishPressure(vtkDataSetAttributes *attributes) const {
  attributes->SetActiveScalars("Pressure");
  if (this->ReferenceSpeed > 0) {
    const tp::Values pressure(attributes->GetArray("Pressure"), 1);
    const tp_reference reference = this->Level();
    tp_pressure_coefficient(&reference, this->ReferenceDensity(), pressure.Count(), pressure,
                            tp::AddDoubles(attributes, "PressureCoefficient", 1, pressure.Count()));
  }
}

vtkUnstructuredGrid *vtkTrackPressureSolver::LayOutProbe(tp::Update &update,
                                                         const tp_cloud &cloud) {
  auto *probe = update.Output<vtkUnstructuredGrid>(1);
  return this->ProbeGrid.LayOut(update, update.Input(this->ProbePort), cloud, probe) ? probe
                                                                                     : nullptr;
}

void vtkTrackPressureSolver::FinishWithProbe(tp::Update &update) const {
  auto *particles = vtkDataSet::SafeDownCast(update.Outputs[0]);
  auto *probe = vtkUnstructuredGrid::SafeDownCast(update.Outputs[1]);
  if (probe->GetNumberOfPoints() > 0) {
    this->ProbeGrid.ZeroMean(update, this->Level(), probe, particles);
    this->FinishPressure(probe->GetPointData());
    tp::DropPointsOutOfReach(update, probe);
  }
  this->FinishPressure(particles->GetPointData());
}
