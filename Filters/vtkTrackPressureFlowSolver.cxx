#include "vtkTrackPressureFlowSolver.h"

#include <cmath>

#include <vtkInformation.h>
#include <vtkPointData.h>

#include "FieldArrays.h"

namespace {

constexpr const char *UsualNames[] = {"Velocity", "Acceleration",           "PressureGradient",
                                      "",         "ReynoldsStress",         "MeanVelocity",
                                      "",         "AccelerationUncertainty"};

bool IsStructured(vtkDataSet *data) {
  return !data->IsA("vtkPointSet") || data->IsA("vtkStructuredGrid");
}

} // namespace

vtkTrackPressureFlowSolver::vtkTrackPressureFlowSolver() {
  for (int index = FirstOwnArray; index <= UncertaintyArray; index++) {
    vtkTrackPressureAlgorithm::SetInputArrayToProcess(index, 0, 0, vtkDataObject::POINT,
                                                      UsualNames[index]);
  }
}

void vtkTrackPressureFlowSolver::SetUncertaintyArray(int, int port, int connection, int association,
                                                     const char *name) {
  this->SetInputArrayToProcess(UncertaintyArray, port, connection, association, name);
}

size_t vtkTrackPressureFlowSolver::FrameCount() const {
  return this->NoiseFilter == TP_NOISE_FILTER_OFF ? 3 : TP_MOST_FRAMES;
}

bool vtkTrackPressureFlowSolver::NeedsWallSteps(vtkDataSet *walls) const {
  return std::count(this->WallVelocity, this->WallVelocity + 3, 0.0) == 3 &&
         this->WallCondition != TP_WALL_FREE &&
         !walls->GetPointData()->HasArray(this->WallVelocityArray.c_str());
}

// Points or cells: wherever the array behind the gradient is.
int vtkTrackPressureFlowSolver::SampleAssociation(vtkDataSet *data) {
  const int source = this->GradientFrom;
  const int first = source == TP_GRADIENT_GIVEN          ? GradientArray
                    : source <= TP_GRADIENT_ACCELERATION ? AccelerationArray
                                                         : VelocityArray;
  int association = vtkDataObject::POINT;
  if (this->UsesCells() && !this->SelectedArray(first, data, UsualNames[first], &association) &&
      !this->SelectedArray(VelocityArray, data, UsualNames[VelocityArray], &association) &&
      !this->VelocityOf(data, vtkDataObject::POINT) &&
      this->VelocityOf(data, vtkDataObject::CELL)) {
    association = vtkDataObject::CELL;
  }
  return association;
}

vtkDataArray *vtkTrackPressureFlowSolver::SampleArray(int index, vtkDataSet *data,
                                                      int association) {
  int own = association;
  vtkDataArray *array =
      this->SelectedArray(index, data, UsualNames[index], this->UsesCells() ? &own : nullptr);
  if (!array || own == association) {
    return array;
  }
  vtkDataArray *namesake = data->GetAttributes(association)->GetArray(array->GetName());
  if (!namesake || namesake->GetNumberOfTuples() != data->GetNumberOfElements(association)) {
    tp::Fail("The array \"", array->GetName(), "\" is on the ",
             own == vtkDataObject::CELL ? "cells" : "points",
             " and the other data are not. Convert it, or choose None in its place.");
  }
  return namesake;
}

vtkSmartPointer<vtkDataArray> vtkTrackPressureFlowSolver::VelocityOf(vtkDataSet *data,
                                                                     int association) {
  vtkDataArray *chosen = this->SampleArray(VelocityArray, data, association);
  if (this->SelectedName(VelocityArray) != UsualNames[VelocityArray]) {
    return chosen;
  }
  // Beside their mean, stresses do not belong to a single snapshot's velocity.
  const bool mean = this->GradientFrom == TP_GRADIENT_MEAN_VELOCITY ||
                    (this->GradientFrom == TP_GRADIENT_AUTOMATIC &&
                     !this->SampleArray(AccelerationArray, data, association));
  if (mean && this->SampleArray(ReynoldsStressArray, data, association)) {
    vtkDataArray *means = this->SampleArray(MeanVelocityArray, data, association);
    chosen = means ? means : chosen;
  }
  return chosen ? vtkSmartPointer(chosen) : tp::StandInVelocity(data, association);
}

tp::Flow::Frame vtkTrackPressureFlowSolver::ReadFrame(vtkDataSet *data, int association,
                                                      double time) {
  if (data->GetNumberOfPoints() == 0) {
    return {data, time, {}, nullptr, {}};
  }
  const bool needed = this->GradientFrom != TP_GRADIENT_GIVEN ||
                      this->Reference == TP_REFERENCE_BERNOULLI || !this->UsesCells();
  return {data, time, tp::Values(needed ? this->VelocityOf(data, association) : nullptr, 3),
          tp::UsableSamples(data->GetAttributes(association),
                            this->SampleArray(MaskArray, data, association), this->InvertMask),
          this->UsesCells() ? tp::Values() : tp::Positions(data)};
}

tp::CacheKey vtkTrackPressureFlowSolver::MeanKey(tp::Update &update) {
  const tp_field_cleaning cleaning = this->Cleaning();
  return tp::CacheKey::Of(update.InputVersion(), this->SampleAssociation(update.Input()),
                          this->SelectedName(VelocityArray), this->SelectedName(MaskArray),
                          this->InvertMask, cleaning.median_test, cleaning.median_threshold,
                          cleaning.median_noise);
}

std::vector<double> vtkTrackPressureFlowSolver::SelectLaterTimes(tp::Update &update, int port) {
  vtkDataSet *input = update.Input(port);
  const bool series = input && input->GetNumberOfPoints() > 0 && update.Steps(port).size() > 1;
  if (port != FlowPort) {
    return port != WallsPort
               ? std::vector<double>()
               : this->Windows[port].Plan(
                     update, port,
                     series && tp::IsMesh(input) && this->NeedsWallSteps(input) ? 3 : 0);
  }
  bool resolved = false, averaged = false;
  if (series && this->GradientFrom != TP_GRADIENT_GIVEN) {
    const int association = this->SampleAssociation(input);
    const auto present = [&](bool has) { return has ? this->ConvectionVelocity : nullptr; };
    const tp::Values accelerations(this->GradientFrom == TP_GRADIENT_AUTOMATIC
                                       ? this->SampleArray(AccelerationArray, input, association)
                                       : nullptr,
                                   3);
    tp_particle_data data = {};
    data.accelerations = accelerations;
    // Of these two only the presence counts, so they need no conversion.
    data.velocities = present(this->VelocityOf(input, association));
    data.reynolds_stresses = present(this->SampleArray(ReynoldsStressArray, input, association));
    resolved = tp_source_uses_frames(accelerations.Count(), &data, this->Source());
    averaged = this->GradientFrom == TP_GRADIENT_MEAN_VELOCITY && !data.reynolds_stresses &&
               (this->UsesCells() || IsStructured(input));
  }
  const std::vector<double> frames =
      this->Windows[port].Plan(update, port, resolved ? this->FrameCount() : 0);
  if (!averaged) {
    this->Mean = {};
  }
  return averaged ? this->Mean.Plan(update, this->MeanKey(update)) : frames;
}

void vtkTrackPressureFlowSolver::VisitLater(tp::Update &update, int port, double time,
                                            vtkDataSet *snapshot) {
  if (port != FlowPort || !this->Mean.IsPlanned()) {
    this->Windows[port].Store(time, snapshot);
    return;
  }
  const int association = this->SampleAssociation(snapshot);
  const tp::Flow::Frame frame = this->ReadFrame(snapshot, association, time);
  this->Mean.Add(update, snapshot, association, {time, frame.Velocities, frame.Usable.get()},
                 this->Cleaning());
}

void vtkTrackPressureFlowSolver::ReadFrames(tp::Update &update, tp::Flow &flow) {
  const tp::TimeWindow &window = this->Windows[FlowPort];
  for (const auto &[time, snapshot] : window.Steps) {
    flow.Current = time == window.Present ? flow.Frames.size() : flow.Current;
    flow.Frames.push_back(this->ReadFrame(snapshot, flow.Association, time));
  }
  if (flow.Frames.empty()) {
    flow.Frames.push_back(this->ReadFrame(update.Input(), flow.Association, 0));
  }
  if (this->Mean.IsPlanned()) {
    flow.Means = this->Mean.Finish(update, update.Input());
    flow.Frames[0].Velocities = tp::Values(flow.Means->GetArray("MeanVelocity"));
    flow.Frames[0].Usable.reset();
    flow.Stresses = tp::Values(flow.Means->GetArray("ReynoldsStress"));
  } else if (flow.Present().Velocities) {
    const std::string name = this->VelocityOf(update.Input(), flow.Association)->GetName();
    update.Note("VelocityFrom", name);
  }
}

tp::Values vtkTrackPressureFlowSolver::WallDerivative(tp::Update &update, int order) const {
  const tp::TimeWindow &window = this->Windows[WallsPort];
  if (window.Steps.size() != 3) {
    return {};
  }
  const size_t count = tp::SurfaceOf(update.Input(WallsPort))->GetNumberOfPoints();
  std::vector<tp::Values> held;
  std::vector<const double *> positions;
  std::vector<double> times;
  for (const auto &[time, snapshot] : window.Steps) {
    positions.push_back(held.emplace_back(tp::Positions(tp::SurfaceOf(snapshot))));
    times.push_back(time);
    if (held.back().Count() != count) {
      return {};
    }
  }
  vtkNew<vtkFieldData> arrays;
  tp_path_derivatives(count, positions.data(), times.data(), window.Present, order,
                      tp::AddDoubles(arrays, "Derivative", 3, count));
  return tp::Values(arrays->GetArray(0));
}

void vtkTrackPressureFlowSolver::ReadWalls(tp::Update &update, tp::Flow &flow) const {
  if (!std::isfinite(this->WallVelocity[0] + this->WallVelocity[1] + this->WallVelocity[2])) {
    tp::Fail("Wall Velocity is not finite. Give it in m/s.");
  }
  vtkDataSet *walls = update.Input(WallsPort);
  flow.Surface = walls ? tp::SurfaceOf(walls) : nullptr;
  flow.Walls = std::make_unique<tp::WallMesh>(flow.Surface);
  if (!walls) {
    return;
  }
  if (std::count(this->WallVelocity, this->WallVelocity + 3, 0.0) < 3) {
    flow.WallVelocities = tp::Repeated(this->WallVelocity, flow.Surface->GetNumberOfPoints());
    return;
  }
  flow.WallVelocities = tp::NamedPointArray(flow.Surface, this->WallVelocityArray, 3);
  if (!flow.WallVelocities && !this->WallVelocityArray.empty() &&
      this->WallVelocityArray != "Velocity") {
    tp::Fail("The walls have no point array \"", this->WallVelocityArray,
             "\". Set Wall Velocity Array to the name of their velocities, or leave it empty.");
  }
  if (!flow.WallVelocities) {
    flow.WallVelocities = this->WallDerivative(update, 1);
  }
}

tp::Flow vtkTrackPressureFlowSolver::ReadFlow(tp::Update &update, bool withKnownPressure) {
  if (const tp::TimeWindow &window = this->Windows[FlowPort]; !window.Steps.empty()) {
    update.Inputs[FlowPort][0] = window.Steps.at(window.Present);
    update.OutputTime = window.Present;
  }
  vtkDataSet *input = update.Input();
  if (!input || input->GetNumberOfPoints() == 0) {
    tp::Fail("The input has no points. Choose a time step that has some; after Fit Tracks, a lower "
             "Minimum Track Length keeps more.");
  }
  const tp_tracers tracers = this->Tracers();
  const tp_fluid fluid = this->Fluid();
  update.Check(tp_tracers_check(update, &tracers, &fluid));
  tp::Flow flow;
  flow.Association = this->SampleAssociation(input);
  flow.Count = input->GetNumberOfElements(flow.Association);
  const auto arrayIf = [&](bool needed, int index) {
    return needed ? this->SampleArray(index, input, flow.Association) : nullptr;
  };
  const int source = this->GradientFrom;
  flow.Accelerations =
      tp::Values(arrayIf(source <= TP_GRADIENT_ACCELERATION, AccelerationArray), 3);
  vtkDataArray *uncertainty = arrayIf(flow.Accelerations, UncertaintyArray);
  flow.Uncertainties =
      tp::Values(uncertainty, uncertainty && uncertainty->GetNumberOfComponents() == 2 ? 3 : 0);
  flow.Gradients =
      tp::Values(arrayIf(source == TP_GRADIENT_GIVEN && !this->UsesCells(), GradientArray), 3);
  flow.Stresses = tp::SymmetricTensors(arrayIf(
      source == TP_GRADIENT_MEAN_VELOCITY || source == TP_GRADIENT_AUTOMATIC, ReynoldsStressArray));
  flow.KnownPressure =
      tp::Values(arrayIf(withKnownPressure && this->Reference == TP_REFERENCE_KNOWN_PRESSURE,
                         KnownPressureArray),
                 1);
  this->ReadFrames(update, flow);
  this->ReadWalls(update, flow);
  return flow;
}

tp_tracers vtkTrackPressureFlowSolver::Tracers() const {
  return {this->TracerDiameter, this->TracerDensity, this->FlowLength, this->ReferenceSpeed};
}

double vtkTrackPressureFlowSolver::ReferenceDensity() const {
  const tp_gas gas = this->Gas();
  const tp_reference reference = this->Level();
  return gas.total_temperature == 0 ? this->Density : tp_gas_reference_density(&gas, &reference);
}

void vtkTrackPressureFlowSolver::CheckAssumptions(tp::Update &update, const tp::Flow &flow,
                                                  vtkFieldData *results) const {
  const tp::Flow::Frame &present = flow.Present();
  const tp::Values gradients(results->GetArray("PressureGradient"), 3);
  const tp_flow_record record = {present.Velocities.Count(), gradients.Count(), present.Velocities,
                                 present.Usable.get(), gradients};
  const tp_tracers tracers = this->Tracers();
  tp_fluid fluid = this->Fluid();
  if (this->TotalTemperature == 0) {
    tp_compressibility_report(update, &fluid, &record);
  } else {
    fluid.density = tp_context_number(update, "ReferenceDensity");
  }
  update.Check(tp_tracers_report(update, &tracers, &fluid, &record));
  const tp_track_summary tracking = flow.Tracking();
  tp_trust_report(update, &tracking);
}
