#include "vtkTrackPressureStatistics.h"

#include <cmath>
#include <optional>

#include <vtkCellData.h>
#include <vtkInformation.h>
#include <vtkInformationVector.h>
#include <vtkObjectFactory.h>
#include <vtkPointData.h>
#include <vtkStreamingDemandDrivenPipeline.h>
#include <vtkTable.h>

#include "Arrays.h"
#include "FieldArrays.h"
#include "FieldGeometry.h"
#include "SeriesMesh.h"
#include "TapHistories.h"
#include "trackpressure/tracks.h"

vtkStandardNewMacro(vtkTrackPressureStatistics);

namespace {

enum { SeriesPort, TapsPort };
constexpr const char *UsualName = "Pressure";

// Resampling marks its gaps in a mask, and leaves zeros in the array.
std::vector<double> WithGaps(const tp::Values &pressure, vtkDataSetAttributes *attributes) {
  const auto usable = tp::UsableSamples(attributes, nullptr, false);
  std::vector<double> values(pressure.Count());
  for (size_t i = 0; i < values.size(); i++) {
    values[i] = !usable || usable[i] ? pressure[i] : NAN;
  }
  return values;
}

} // namespace

struct vtkTrackPressureStatistics::Series {
  std::string Key, FirstError;
  size_t Planned = 0, Visited = 0, Missing = 0, SampleCount = 0;
  int Association = vtkDataObject::POINT;
  std::optional<tp::SeriesMesh> Mesh;
  std::optional<tp::TapHistories> Taps;
  tp::Owned<tp_statistics, tp_statistics_destroy> Sums;
};

vtkTrackPressureStatistics::vtkTrackPressureStatistics() {
  this->DeclarePorts({Required, Optional}, {"vtkDataSet", "vtkTable", "vtkTable"});
  this->SetInputArrayToProcess(0, 0, 0, vtkDataObject::POINT, UsualName);
}

vtkTrackPressureStatistics::~vtkTrackPressureStatistics() = default;

void vtkTrackPressureStatistics::AddTapPoint(double x, double y, double z) {
  this->TapPoints.insert(this->TapPoints.end(), {x, y, z});
  this->Modified();
}

void vtkTrackPressureStatistics::RemoveAllTapPoints() {
  this->TapPoints.clear();
  this->Modified();
}

tp_statistics_options vtkTrackPressureStatistics::Options() const {
  return {this->Period, this->PhaseBins, this->RemoveLevel};
}

void vtkTrackPressureStatistics::Describe(tp::Call &, vtkInformationVector *outputs) {
  for (int port = 0; port < this->GetNumberOfOutputPorts(); port++) {
    tp::SetTimeSteps(outputs->GetInformationObject(port), {});
  }
}

// The taps are needed from the first step on, and all ranks must gather them together.
int vtkTrackPressureStatistics::RequestData(vtkInformation *request, vtkInformationVector **inputs,
                                            vtkInformationVector *outputs) {
  using Pipeline = vtkStreamingDemandDrivenPipeline;
  if (!request->Get(Pipeline::CONTINUE_EXECUTING())) {
    this->ConnectedTaps.clear();
    const int asked = std::max(request->Get(Pipeline::FROM_OUTPUT_PORT()), 0);
    tp::Update early(this, outputs->GetInformationObject(asked));
    if (const auto taps =
            early.Connections(TapsPort) ? early.Gather(TapsPort, 0, false) : nullptr) {
      const tp::Values points = tp::Positions(taps);
      const double *first = points;
      this->ConnectedTaps.assign(first, first + 3 * points.Count());
    }
  }
  // The base class fails at an input's mark of failure, but one failed step is only a gap here.
  vtkDataObject *step = vtkDataObject::GetData(inputs[SeriesPort]);
  const bool failed = step && this->GetInputInformation()->Has(Pipeline::TIME_STEPS()) &&
                      step->GetNumberOfElements(vtkDataObject::POINT) == 0;
  const vtkSmartPointer<vtkAbstractArray> mark =
      failed ? step->GetFieldData()->GetAbstractArray(tp::ErrorArrayName) : nullptr;
  if (failed && mark) {
    this->StepError = mark->GetNumberOfValues() > 0 ? mark->GetVariantValue(0).ToString() : "";
    step->GetFieldData()->RemoveArray(tp::ErrorArrayName);
  }
  const int status = this->Superclass::RequestData(request, inputs, outputs);
  if (failed && mark) {
    step->GetFieldData()->AddArray(mark);
    this->StepError.clear();
  }
  return status;
}

std::string vtkTrackPressureStatistics::SeriesKey(tp::Update &update) {
  vtkInformation *selection = this->GetInputArrayInformation(0);
  const char *name = selection->Get(vtkDataObject::FIELD_NAME());
  std::string key = tp::Text(
      std::hexfloat, update.InputVersion(SeriesPort), ' ', update.InputVersion(TapsPort), ' ',
      this->TimeRange[0], this->TimeRange[1], this->Period, ' ', this->PhaseBins, ' ',
      this->RemoveLevel, selection->Get(vtkDataObject::FIELD_ASSOCIATION()), name ? name : "");
  for (const double coordinate : this->TapPoints) {
    key += tp::Text('\n', std::hexfloat, coordinate);
  }
  return key;
}

std::vector<double> vtkTrackPressureStatistics::TimesInRange(tp::Update &update) const {
  const std::vector<double> steps = update.Steps();
  tp_pool_options range = tp_pool_options_default();
  range.mode =
      this->TimeRange[0] == 0 && this->TimeRange[1] == 0 ? TP_POOL_ALL : TP_POOL_TIME_RANGE;
  std::copy_n(this->TimeRange, 2, range.time_range);
  std::vector<double> lags(steps.size()), times;
  update.Check(tp_pool_select(update, &range, 0, steps.size(), steps.data(), lags.data()));
  for (size_t step = 0; step < steps.size(); step++) {
    if (!std::isnan(lags[step])) {
      times.push_back(steps[step]);
    }
  }
  if (times.empty() && !steps.empty()) {
    tp::Fail("Time Range holds none of the steps, which run from ", steps.front(), " to ",
             steps.back(), " s. Widen it, or set 0 and 0 for all.");
  }
  return times;
}

std::vector<double> vtkTrackPressureStatistics::SelectTimes(tp::Update &update, int) {
  const tp_statistics_options options = this->Options();
  update.Check(tp_statistics_options_check(update, &options));
  update.Check(tp_segment_length_check(update, this->SegmentLength));
  const std::string key = this->SeriesKey(update);
  if (this->Seen && this->Seen->Key == key && this->Seen->Visited == this->Seen->Planned) {
    return {};
  }
  std::vector<double> times = this->TimesInRange(update);
  this->Seen = std::make_unique<Series>();
  this->Seen->Key = key;
  this->Seen->Planned = times.size();
  return times;
}

void vtkTrackPressureStatistics::Visit(tp::Update &update, int, double time, vtkDataSet *snapshot) {
  Series &seen = *this->Seen;
  if (!seen.Taps) {
    std::vector<double> points = this->ConnectedTaps;
    points.insert(points.end(), this->TapPoints.begin(), this->TapPoints.end());
    seen.Taps.emplace(std::move(points));
  }
  if (snapshot->GetNumberOfPoints() == 0) {
    seen.FirstError = seen.FirstError.empty() ? this->StepError : seen.FirstError;
    seen.Taps->Record(time, nullptr, 0);
    seen.Missing++;
    seen.Visited++;
    return;
  }
  int association = vtkDataObject::POINT;
  const tp::Values pressure(this->SelectedArray(0, snapshot, UsualName, &association), 1);
  if (!pressure) {
    tp::Fail(
        "The input has no pressure. Apply a pressure filter first, or choose a Pressure Array.");
  }
  if (!seen.Mesh) {
    const tp_statistics_options options = this->Options();
    update.Check(tp_statistics_create(update, pressure.Count(), &options, seen.Sums.Out()));
    seen.Mesh.emplace(snapshot);
    seen.SampleCount = pressure.Count();
    seen.Association = association;
  }
  if (!seen.Mesh->Add(snapshot) || association != seen.Association ||
      pressure.Count() != seen.SampleCount ||
      (association == vtkDataObject::CELL &&
       seen.Mesh->Data->GetNumberOfCells() != snapshot->GetNumberOfCells())) {
    tp::Fail("The points change between time steps, first at ", time,
             " s. For particles, set the pressure filter's Grid Resolution, set its Grid Extent to "
             "Whole Recording, and connect its second output.");
  }
  // A moving surface carries its taps along from where they were at first.
  if (!seen.Mesh->Moves) {
    seen.Taps->Locate(update, snapshot, association);
  }
  const std::vector<double> values = WithGaps(pressure, snapshot->GetAttributes(association));
  seen.Taps->Record(time, values.data(), tp_statistics_add(seen.Sums, time, values.data()));
  this->SetProgressText("Pressure Statistics");
  this->UpdateProgress(static_cast<double>(++seen.Visited) / static_cast<double>(seen.Planned));
}

void vtkTrackPressureStatistics::WriteAverages(tp::Update &update) const {
  const Series &seen = *this->Seen;
  const size_t count = seen.SampleCount;
  vtkDataSet *output = update.OutputLike(seen.Mesh->Data);
  output->GetPointData()->Initialize();
  output->GetCellData()->Initialize();
  vtkDataSetAttributes *arrays = output->GetAttributes(seen.Association);
  const tp_statistics_values overall = {tp::AddDoubles(arrays, "MeanPressure", 1, count),
                                        tp::AddDoubles(arrays, "PressureRMS", 1, count),
                                        tp::AddIndices(arrays, "ValidFrames", count)};
  tp_statistics_overall(seen.Sums, &overall);
  arrays->SetActiveScalars("MeanPressure");
  if (seen.Mesh->Blanks) {
    tp::HideCellsWithoutPressure(output, seen.Association == vtkDataObject::CELL, overall.mean);
  }
  if (this->Period == 0) {
    return;
  }
  const int bins = this->PhaseBins;
  const char *names[] = {"PhaseMeanPressure", "PhasePressureRMS", "PhaseValidFrames"};
  const tp_statistics_values phases = {tp::AddDoubles(arrays, names[0], bins, count),
                                       tp::AddDoubles(arrays, names[1], bins, count),
                                       tp::AddIndices(arrays, names[2], count * bins)};
  tp_statistics_by_phase(seen.Sums, &phases);
  for (const char *name : names) {
    vtkDataArray *array = arrays->GetArray(name);
    array->SetNumberOfComponents(bins);
    for (int bin = 0; bin < bins; bin++) {
      array->SetComponentName(bin, tp::Text(360.0 * bin / bins, " deg").c_str());
    }
  }
}

void vtkTrackPressureStatistics::Compute(tp::Update &update) {
  const Series &seen = *this->Seen;
  if (!seen.Mesh && !seen.FirstError.empty()) {
    update.UpstreamError = seen.FirstError;
    tp::Fail("");
  }
  if (!seen.Mesh) {
    tp::Fail(seen.Planned == 0 ? "The input has no time steps. Connect a series of pressures."
                               : "Every time step is empty. For a grid, set the pressure filter's "
                                 "Grid Resolution, and its Grid Extent to Whole Recording.");
  }
  if (seen.Missing > 0) {
    update.Warn(seen.Missing, " of ", seen.Planned,
                " time steps have no result, and count as missing values.");
  }
  this->WriteAverages(update);
  seen.Taps->Write(update, this->SegmentLength, update.Output<vtkTable>(1),
                   update.Output<vtkTable>(2));
  update.Note("FramesAveraged", static_cast<double>(seen.Planned - seen.Missing));
  update.Note("Points", seen.Mesh->Moves ? "Moving with the surface" : "Fixed");
  update.OutputTime = NAN;
}
