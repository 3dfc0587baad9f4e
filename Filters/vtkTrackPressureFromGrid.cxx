#include "vtkTrackPressureFromGrid.h"

#include <vtkDataSetAttributes.h>
#include <vtkObjectFactory.h>

#include "FieldArrays.h"
#include "FieldGeometry.h"

vtkStandardNewMacro(vtkTrackPressureFromGrid);

namespace {

// Borrows the arrays of `flow`.
tp_field_data FieldData(const tp::Flow &flow) {
  const tp_particle_data samples = flow.Data();
  tp_field_data data = {};
  for (const tp::Flow::Frame &frame : flow.Frames) {
    tp::RequireSameGeometry(flow.Present().Data, frame.Data);
    data.frames[data.frame_count++] = {frame.Time, frame.Velocities, frame.Usable.get()};
  }
  data.current = static_cast<int>(flow.Current);
  data.accelerations = samples.accelerations;
  data.acceleration_uncertainties = samples.acceleration_uncertainties;
  data.uncertainty_components = samples.uncertainty_components;
  data.reynolds_stresses = samples.reynolds_stresses;
  data.known_pressure = samples.known_pressure;
  data.wall_velocities = samples.wall_velocities;
  return data;
}

} // namespace

vtkTrackPressureFromGrid::vtkTrackPressureFromGrid() {
  this->DeclarePorts({Required | Welded, Optional}, {"vtkDataSet"});
}

tp_field_cleaning vtkTrackPressureFromGrid::Cleaning() const {
  return {this->MedianTest, this->MedianThreshold, this->MedianNoise,
          this->FillGaps ? this->LargestGap : 0, this->Smoothing};
}

size_t vtkTrackPressureFromGrid::FrameCount() const {
  return std::max<size_t>(this->TimeWindow, this->Superclass::FrameCount());
}

tp_field_options vtkTrackPressureFromGrid::Options() const {
  tp_field_options options = tp_field_options_default();
  this->FillOptions(options);
  options.method = static_cast<tp_grid_method>(this->Method);
  options.source = this->Source();
  options.time_scheme = static_cast<tp_time_scheme>(this->TimeDerivative);
  options.cleaning = this->Cleaning();
  options.noise = this->NoiseLevel;
  options.window_overlap = this->WindowOverlap;
  options.choose_frames = this->TimeWindow == 3;
  options.gas = this->Gas();
  return options;
}

// A bad setting is refused before a whole series is read.
std::vector<double> vtkTrackPressureFromGrid::SelectTimes(tp::Update &update, int) {
  const tp_field_options options = this->Options();
  update.Check(tp_field_options_check(update, &options));
  if (this->TimeWindow != 3 && this->TimeWindow != TP_MOST_FRAMES) {
    tp::Fail("Time Window is ", this->TimeWindow, ". Set 3 or 5 frames.");
  }
  return {};
}

void vtkTrackPressureFromGrid::Compute(tp::Update &update) {
  const tp::Flow flow = this->ReadFlow(update);
  vtkDataSet *input = update.Input();
  const bool onCells = flow.Association == vtkDataObject::CELL;
  const auto arrayFor = [&](int source, int index) {
    return this->GradientFrom == source ? this->SampleArray(index, input, flow.Association)
                                        : nullptr;
  };
  const tp::Values means(arrayFor(TP_GRADIENT_FROZEN_TURBULENCE, MeanVelocityArray), 3);
  tp_field_data data = FieldData(flow);
  data.mean_velocities = means;

  vtkDataSet *output = update.OutputLike(input);
  vtkDataSetAttributes *results = output->GetAttributes(flow.Association);
  RemoveResults(results);
  const tp_field_result result = {
      tp::AddDoubles(results, "Pressure", 1, flow.Count),
      tp::AddDoubles(results, "PressureGradient", 3, flow.Count),
      tp::AddIndices(results, "Region", flow.Count),
      this->EstimateUncertainty ? tp::AddDoubles(results, "PressureUncertainty", 1, flow.Count)
                                : nullptr,
      this->TotalTemperature != 0 ? tp::AddGasState(results, flow.Count) : tp_gas_state{}};
  data.gradients = tp::VectorsOrCopy(arrayFor(TP_GRADIENT_GIVEN, GradientArray), result.gradients);
  tp_field_options options = this->Options();
  options.cleaning.median_test &= !flow.Means; // each frame has had it
  const tp::FieldGeometry geometry(input, onCells, *flow.Walls);
  update.Check(tp_field_pressure(update, geometry, &data, &options, &result));
  for (int k = 0; flow.Means && k < flow.Means->GetNumberOfArrays(); k++) {
    results->AddArray(flow.Means->GetArray(k));
  }
  this->CheckAssumptions(update, flow, results);
  this->FinishPressure(results);
  if (tp_context_number(update, "PointsUsed") < static_cast<double>(flow.Count)) {
    tp::HideCellsWithoutPressure(output, onCells, result.pressure);
  }
}
