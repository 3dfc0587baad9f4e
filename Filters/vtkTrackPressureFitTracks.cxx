#include "vtkTrackPressureFitTracks.h"

#include <algorithm>
#include <cmath>

#include <vtkCellArray.h>
#include <vtkCellData.h>
#include <vtkIdList.h>
#include <vtkInformation.h>
#include <vtkInformationVector.h>
#include <vtkMultiProcessController.h>
#include <vtkObjectFactory.h>
#include <vtkPointData.h>
#include <vtkPolyData.h>
#include <vtkStreamingDemandDrivenPipeline.h>

#include "Arrays.h"
#include "Merge.h"
#include "Particles.h"

using Pipeline = vtkStreamingDemandDrivenPipeline;

namespace {

// `rows` lead from the frame's rows to the points of `source`, or are null if those are the same.
void WritePoints(const tp_track_fit &fit, vtkDataSet *source, const tp_index *rows,
                 const std::vector<int64_t> &sourceIds, vtkPolyData *output) {
  vtkNew<vtkIdList> from;
  from->SetNumberOfIds(static_cast<vtkIdType>(fit.count));
  std::vector<int64_t> ids(fit.count);
  for (size_t i = 0; i < fit.count; i++) {
    const tp_index point = rows ? rows[fit.rows[i]] : fit.rows[i];
    from->SetId(static_cast<vtkIdType>(i), point);
    ids[i] = sourceIds[point];
  }
  vtkPointData *arrays = output->GetPointData();
  for (const char *replaced :
       {"TrackId", "Velocity", "Acceleration", "VelocityUncertainty", "AccelerationUncertainty"}) {
    arrays->CopyFieldOff(replaced);
  }
  arrays->CopyAllocate(source->GetPointData(), from->GetNumberOfIds());
  arrays->CopyData(source->GetPointData(), from);
  tp::SetPositions(output, fit.count, fit.positions);
  tp::AddVertices(output);
  tp::CopyTrackIds(arrays, fit.count, ids.data());
  tp::CopyDoubles(arrays, "Velocity", 3, fit.count, fit.velocities);
  tp::CopyDoubles(arrays, "Acceleration", 3, fit.count, fit.accelerations);
  tp::CopyDoubles(arrays, "VelocityUncertainty", 3, fit.count, fit.velocity_uncertainties);
  tp::CopyDoubles(arrays, "AccelerationUncertainty", 3, fit.count, fit.acceleration_uncertainties);
  arrays->SetActiveVectors("Velocity");
}

// The vectors called `name` for the `count` rows of a frame; empty if there are none.
std::vector<double> StoredVectors(vtkDataSet *source, const char *name, const tp_index *rows,
                                  size_t count) {
  vtkDataArray *array = source->GetPointData()->GetArray(name);
  if (!array || array->GetNumberOfComponents() != 3) {
    return {};
  }
  std::vector<double> vectors(3 * count);
  for (size_t i = 0; i < count; i++) {
    array->GetTuple(rows ? rows[i] : static_cast<vtkIdType>(i), &vectors[3 * i]);
  }
  return vectors;
}

} // namespace

vtkStandardNewMacro(vtkTrackPressureFitTracks);

vtkTrackPressureFitTracks::vtkTrackPressureFitTracks() {
  this->DeclarePorts({Required}, {"vtkPolyData", "vtkPolyData"});
  this->SetInputArrayToProcess(TrackIdArray, 0, 0, vtkDataObject::POINT, "TrackId");
  this->SetInputArrayToProcess(TimeArray, 0, 0, vtkDataObject::POINT, "Time");
}

void vtkTrackPressureFitTracks::GroupByTime(tp::Call &call, vtkDataSet *data) {
  const tp::Values times(this->SelectedArray(TimeArray, data, "Time"), 1);
  call.Check(tp_frame_table_create(call, times.Count(), times, this->Table.Out()));
}

void vtkTrackPressureFitTracks::Describe(tp::Call &, vtkInformationVector *outputs) {
  if (this->GetInputInformation()->Length(Pipeline::TIME_STEPS()) > 1) {
    return;
  }
  // The time steps of a single dataset are in its data, so that has to be read this early. Each
  // rank asks for the piece that it will need, or a serial source would keep a copy on every rank.
  vtkMultiProcessController *world = vtkMultiProcessController::GetGlobalController();
  world = world && world->GetNumberOfProcesses() > 1 ? world : nullptr;
  const int rank = world ? world->GetLocalProcessId() : 0;
  vtkNew<vtkInformation> piece;
  piece->Set(Pipeline::UPDATE_PIECE_NUMBER(), rank);
  piece->Set(Pipeline::UPDATE_NUMBER_OF_PIECES(), world ? world->GetNumberOfProcesses() : 1);
  piece->Set(Pipeline::UPDATE_NUMBER_OF_GHOST_LEVELS(), 0);
  int port = 0;
  vtkAlgorithm *producer = this->GetInputAlgorithm(0, 0, port);
  vtkNew<vtkInformationVector> requests;
  requests->SetInformationObject(port, piece);
  producer->Update(port, requests);

  std::vector<double> steps;
  tp::Outcome grouped; // Compute meets the same failure, and knows whether it came from upstream
  grouped.Attempt([&] {
    const auto whole = tp::Merge(this->GetInputDataObject(0, 0), false, world);
    if (rank == 0) {
      tp::Call quiet(this);
      this->GroupByTime(quiet, whole);
      steps.assign(this->Table->times, this->Table->times + this->Table->frame_count);
    }
  });
  if (world) {
    auto count = static_cast<vtkIdType>(steps.size());
    world->Broadcast(&count, 1, 0);
    steps.resize(count);
    world->Broadcast(steps.data(), count, 0);
  }
  for (int output = 0; output < this->GetNumberOfOutputPorts(); output++) {
    tp::SetTimeSteps(outputs->GetInformationObject(output), steps);
  }
}

std::string vtkTrackPressureFitTracks::CacheKey(tp::Update &update) {
  std::string key = tp::Text(this->GetInputConnection(0, 0), ' ', update.InputVersion());
  for (const int selector : {TrackIdArray, TimeArray}) {
    const char *name = this->GetInputArrayInformation(selector)->Get(vtkDataObject::FIELD_NAME());
    key += tp::Text('\n', name ? name : "");
  }
  return key;
}

void vtkTrackPressureFitTracks::Focus(tp::Update &update, const std::vector<double> &steps) {
  if (const std::string key = this->CacheKey(update);
      !this->Recording || key != this->RecordingKey || steps != this->Steps) {
    update.Check(tp_recording_create(update, steps.size(), steps.data(), this->Recording.Out()));
    this->RecordingKey = key;
    this->Steps = steps;
  }
  const tp_fit_options options = {static_cast<tp_fit_method>(this->Method), this->PolynomialOrder,
                                  this->WindowLength, this->MaximumWindowLength,
                                  this->MinimumTrackLength};
  this->Step = static_cast<tp_index>(update.StepAt(steps));
  update.Check(tp_recording_focus(update, this->Recording, &options, this->Step));
}

std::vector<double> vtkTrackPressureFitTracks::SelectTimes(tp::Update &update, int) {
  if (update.Steps().size() < 2) {
    return {};
  }
  this->Table.Out();
  this->Focus(update, update.Steps());
  std::vector<double> times;
  for (tp_index step = TP_NONE;
       (step = tp_recording_next_missing(this->Recording, step)) != TP_NONE;) {
    if (step != this->Step) {
      times.push_back(this->Steps[step]);
    }
  }
  // The focus is always read, for its other arrays; last, so that the input is left at that time.
  times.push_back(this->Steps[this->Step]);
  return times;
}

std::vector<int64_t> vtkTrackPressureFitTracks::TrackIds(vtkDataSet *data) {
  if (data->GetNumberOfPoints() == 0) {
    return {};
  }
  return tp::TrackNumbers(this->SelectedArray(TrackIdArray, data, "TrackId"));
}

void vtkTrackPressureFitTracks::Visit(tp::Update &update, int, double time, vtkDataSet *snapshot) {
  const auto step = static_cast<tp_index>(
      std::lower_bound(this->Steps.begin(), this->Steps.end(), time) - this->Steps.begin());
  std::vector<int64_t> ids = this->TrackIds(snapshot);
  if (tp_recording_next_missing(this->Recording, step - 1) == step) {
    update.Check(tp_recording_load(update, this->Recording, step, ids.size(), ids.data(),
                                   tp::Positions(snapshot)));
  }
  if (step == this->Step) {
    this->Present.TakeReference(snapshot->NewInstance());
    this->Present->ShallowCopy(snapshot);
    this->PresentIds = std::move(ids);
  }
}

void vtkTrackPressureFitTracks::LoadFromTable(tp::Update &update) {
  this->Present = update.Input();
  this->PresentIds = this->TrackIds(this->Present);
  this->GroupByTime(update, this->Present);
  const tp_frame_table &table = *this->Table;
  this->Focus(update, {table.times, table.times + table.frame_count});
  for (tp_index step = TP_NONE;
       (step = tp_recording_next_missing(this->Recording, step)) != TP_NONE;) {
    const tp_index *rows = table.rows + table.first_row[step];
    std::vector<int64_t> ids(table.first_row[step + 1] - table.first_row[step]);
    std::vector<double> positions(3 * ids.size());
    for (size_t i = 0; i < ids.size(); i++) {
      ids[i] = this->PresentIds[rows[i]];
      this->Present->GetPoint(rows[i], &positions[3 * i]);
    }
    update.Check(
        tp_recording_load(update, this->Recording, step, ids.size(), ids.data(), positions.data()));
  }
}

void vtkTrackPressureFitTracks::WriteTrails(tp::Update &update, const tp_track_fit *fit) {
  if (this->MaximumNumberOfTrails < 0) {
    tp::Fail("Maximum Number Of Trails is ", this->MaximumNumberOfTrails, ". Set 0 or more.");
  }
  tp::Owned<tp_trails, tp_trails_destroy> trails;
  update.Check(tp_trails_create(update, this->Recording, fit, this->TrailLength,
                                this->MaximumNumberOfTrails, trails.Out()));
  vtkNew<vtkCellArray> lines;
  for (size_t trail = 0; trail < trails->trail_count; trail++) {
    const size_t first = trails->first_point[trail], end = trails->first_point[trail + 1];
    lines->InsertNextCell(static_cast<int>(end - first));
    for (size_t point = first; point < end; point++) {
      lines->InsertCellPoint(static_cast<vtkIdType>(point));
    }
  }
  auto *output = update.Output<vtkPolyData>(1);
  tp::SetPositions(output, trails->point_count, trails->positions);
  output->SetLines(lines);
  tp::CopyTrackIds(output->GetCellData(), trails->trail_count, trails->track_ids);
  tp::CopyDoubles(output->GetPointData(), "Time", 1, trails->point_count, trails->times);
  tp::CopyDoubles(output->GetPointData(), "Speed", 1, trails->point_count, trails->speeds);
  output->GetPointData()->SetActiveScalars("Speed");
  update.Note("Trails", static_cast<double>(trails->trail_count));
}

void vtkTrackPressureFitTracks::Compute(tp::Update &update) {
  const bool single = update.Steps().size() < 2;
  if (single) {
    this->LoadFromTable(update);
  }
  tp::Owned<tp_track_fit, tp_track_fit_destroy> fit;
  update.Check(tp_track_fit_create(update, this->Recording, fit.Out()));
  const tp_index *rows = single ? this->Table->rows + this->Table->first_row[this->Step] : nullptr;
  const size_t count =
      single ? this->Table->first_row[this->Step + 1] - this->Table->first_row[this->Step]
             : this->PresentIds.size();
  const auto velocities = StoredVectors(this->Present, "Velocity", rows, count);
  const auto accelerations = StoredVectors(this->Present, "Acceleration", rows, count);
  update.Check(tp_track_fit_offer_stored(
      update, this->Recording, velocities.empty() ? nullptr : velocities.data(),
      accelerations.empty() ? nullptr : accelerations.data(), fit));
  WritePoints(*fit, this->Present, rows, this->PresentIds, update.Output<vtkPolyData>(0));
  this->WriteTrails(update, fit);
  this->Present = nullptr;
  update.OutputTime = this->Steps[this->Step];
}
