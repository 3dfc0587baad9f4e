#include "Probe.h"

#include <algorithm>
#include <cmath>

#include <vtkAlgorithm.h>
#include <vtkCellArray.h>
#include <vtkCellData.h>
#include <vtkIdList.h>
#include <vtkIdTypeArray.h>
#include <vtkInformation.h>
#include <vtkInformationVector.h>
#include <vtkIntArray.h>
#include <vtkMultiProcessController.h>
#include <vtkPointData.h>
#include <vtkStreamingDemandDrivenPipeline.h>
#include <vtkUnstructuredGrid.h>

#include "Arrays.h"
#include "Merge.h"
#include "Update.h"

namespace tp {
namespace {

using Pipeline = vtkStreamingDemandDrivenPipeline;

void WriteGrid(const tp_probe_grid &grid, vtkUnstructuredGrid *output) {
  double *points = nullptr;
  output->SetPoints(NewPoints(grid.count, &points));
  tp_probe_grid_points(&grid, points);
  // A flat axis has no part in the numbering, wherever it is.
  std::vector<vtkIdType> sizes;
  std::copy_if(grid.size, grid.size + 3, std::back_inserter(sizes), [](size_t n) { return n > 1; });
  const bool planar = sizes.size() < 3;
  sizes.resize(3, 1);
  const vtkIdType nx = sizes[0], ny = sizes[1], layers = planar ? 1 : sizes[2] - 1;
  const vtkIdType cornerCount = planar ? 4 : 8;
  vtkNew<vtkIdTypeArray> connectivity;
  vtkIdType *next = connectivity->WritePointer(0, cornerCount * (nx - 1) * (ny - 1) * layers);
  for (vtkIdType id = 0; id < nx * ny * layers; id++) {
    if (id % nx + 1 < nx && id / nx % ny + 1 < ny) {
      const vtkIdType up = id + nx * ny;
      const vtkIdType corners[] = {id, id + 1, id + 1 + nx, id + nx,
                                   up, up + 1, up + 1 + nx, up + nx};
      next = std::copy_n(corners, cornerCount, next);
    }
  }
  vtkNew<vtkCellArray> cells;
  cells->SetData(cornerCount, connectivity);
  output->SetCells(planar ? VTK_QUAD : VTK_HEXAHEDRON, cells);
}

// Fitting moves no particle far, and costs much more than reading.
vtkAlgorithm *RecordingBehind(vtkAlgorithm *filter, int &port) {
  vtkAlgorithm *producer = filter->GetInputAlgorithm(0, 0, port);
  // ParaView puts a filter of its own behind every output.
  while (producer->IsA("vtkPVPostFilter") || producer->IsA("vtkTrackPressureFitTracks")) {
    producer = producer->GetInputAlgorithm(0, 0, port);
  }
  return producer;
}

tp_probe_box SurveyRecording(vtkAlgorithm *filter, vtkAlgorithm *source, int port) {
  vtkMultiProcessController *world = vtkMultiProcessController::GetGlobalController();
  world = world && world->GetNumberOfProcesses() > 1 ? world : nullptr;
  vtkInformation *offered = source->GetOutputInformation(port);
  const double *first = offered->Get(Pipeline::TIME_STEPS());
  std::vector<double> steps(first, first + offered->Length(Pipeline::TIME_STEPS()));
  steps.resize(std::max<size_t>(steps.size(), 1));
  const Call call(filter);
  Owned<tp_probe_survey, tp_probe_survey_destroy> survey;
  call.Check(tp_probe_survey_create(call, survey.Out()));
  Outcome outcome; // no rank may leave early, since all gather each step together
  for (const double time : steps) {
    vtkNew<vtkInformation> request;
    request->Set(Pipeline::UPDATE_TIME_STEP(), time);
    request->Set(Pipeline::UPDATE_PIECE_NUMBER(), world ? world->GetLocalProcessId() : 0);
    request->Set(Pipeline::UPDATE_NUMBER_OF_PIECES(), world ? world->GetNumberOfProcesses() : 1);
    request->Set(Pipeline::UPDATE_NUMBER_OF_GHOST_LEVELS(), 0);
    vtkNew<vtkInformationVector> requests;
    requests->SetInformationObject(port, request);
    source->Update(port, requests);
    Outcome step;
    step.Attempt([&] {
      const Values points = Positions(Merge(source->GetOutputDataObject(port), false, world));
      call.Check(tp_probe_survey_add(call, survey, points.Count(), points));
    });
    outcome = outcome.Failed ? outcome : step;
  }
  if (outcome.Failed) {
    throw Failure{outcome.Message};
  }
  tp_probe_box box;
  call.Check(tp_probe_survey_box(call, survey, &box));
  return box;
}

tp_regional_pressure PressureOf(vtkDataSet *data) {
  vtkPointData *arrays = data->GetPointData();
  return {static_cast<size_t>(data->GetNumberOfPoints()),
          vtkDoubleArray::SafeDownCast(arrays->GetArray("Pressure"))->GetPointer(0),
          vtkIntArray::SafeDownCast(arrays->GetArray("Region"))->GetPointer(0)};
}

template <typename Value> void Assign(vtkAlgorithm *filter, Value &setting, const Value &value) {
  if (setting != value) {
    setting = value;
    filter->Modified();
  }
}

} // namespace

void ProbeGrid::SetResolution(vtkAlgorithm *filter, int resolution) {
  Assign(filter, this->Resolution, resolution);
}

void ProbeGrid::SetExtent(vtkAlgorithm *filter, int extent) {
  Assign(filter, this->Extent, extent);
}

void ProbeGrid::SetBounds(vtkAlgorithm *filter, const std::array<double, 6> &bounds) {
  Assign(filter, this->Bounds, bounds);
}

void ProbeGrid::Survey(vtkAlgorithm *filter, int probePort) {
  if (this->Extent != WholeRecording || this->Resolution == 0 ||
      filter->GetNumberOfInputConnections(probePort) > 0) {
    return;
  }
  int port = 0;
  vtkAlgorithm *source = RecordingBehind(filter, port);
  const vtkMTimeType version =
      Pipeline::SafeDownCast(source->GetExecutive())->GetPipelineMTime() + port;
  if (version != this->SurveyedVersion) {
    Outcome outcome;
    outcome.Attempt([&] { this->Surveyed = SurveyRecording(filter, source, port); });
    this->SurveyFailure = outcome.Failed ? std::optional(Failure{outcome.Message}) : std::nullopt;
    this->SurveyedVersion = version;
  }
}

bool ProbeGrid::LayOut(const Call &call, vtkDataSet *probe, const tp_cloud &cloud,
                       vtkUnstructuredGrid *output) {
  this->Fixed.reset();
  if (this->Extent < ThisFrame || this->Extent > Custom) {
    Fail("Grid Extent is ", this->Extent, ". Choose one from the list.");
  }
  tp_probe_box box = tp_probe_box_of_cloud(&cloud);
  if (this->Extent == Custom && !probe) {
    call.Check(tp_probe_box_of_bounds(call, this->Bounds.data(), &cloud, &box));
  } else if (this->Extent == WholeRecording && !probe && this->Resolution != 0) {
    if (this->SurveyFailure) {
      throw Failure{this->SurveyFailure->Message};
    }
    box = this->Surveyed;
  }
  tp_probe_grid grid;
  if (this->Resolution != 0) {
    call.Check(tp_probe_grid_over(call, &box,
                                  probe ? std::min(this->Resolution, 2) : this->Resolution, &grid));
  }
  if (probe) {
    output->ShallowCopy(Unstructured(probe));
    output->GetFieldData()->Initialize();
  } else if (this->Resolution != 0) {
    WriteGrid(grid, output);
    this->Fixed = this->Extent == ThisFrame ? std::nullopt : std::optional(grid);
  }
  return output->GetNumberOfPoints() > 0;
}

bool ProbeGrid::ZeroMean(const Call &call, const tp_reference &reference, vtkDataSet *grid,
                         vtkDataSet *particles) const {
  if (!this->Fixed || reference.mode != TP_REFERENCE_ZERO_MEAN) {
    return false;
  }
  const tp_regional_pressure nodes = PressureOf(grid), samples = PressureOf(particles);
  call.Check(tp_probe_grid_zero_mean(call, &*this->Fixed, &nodes, &samples));
  return true;
}

void DropPointsOutOfReach(Call &call, vtkUnstructuredGrid *output) {
  const Values pressure(output->GetPointData()->GetArray("Pressure"));
  const size_t missed = std::count_if(pressure + 0, pressure + pressure.Count(),
                                      [](double value) { return std::isnan(value); });
  call.Note("ProbePointsOutOfReach", static_cast<double>(missed));
  if (missed == pressure.Count()) {
    call.Warn("No point of the Probe is near a particle. Check its position and its units.");
  }
  if (missed == 0) {
    return;
  }
  const auto missing = [&](vtkIdType point) { return std::isnan(pressure[point]); };
  vtkNew<vtkUnstructuredGrid> kept;
  kept->SetPoints(output->GetPoints());
  kept->GetPointData()->ShallowCopy(output->GetPointData());
  kept->AllocateExact(output->GetNumberOfCells(),
                      output->GetCells() ? output->GetCells()->GetNumberOfConnectivityIds() : 0);
  kept->GetCellData()->CopyAllocate(output->GetCellData());
  vtkNew<vtkIdList> faces;
  for (vtkIdType cell = 0; cell < output->GetNumberOfCells(); cell++) {
    vtkIdType count = 0;
    const vtkIdType *corners = nullptr;
    output->GetCellPoints(cell, count, corners);
    if (std::any_of(corners, corners + count, missing)) {
      continue;
    }
    const int type = output->GetCellType(cell);
    if (type == VTK_POLYHEDRON) {
      output->GetFaceStream(cell, faces);
    }
    kept->GetCellData()->CopyData(output->GetCellData(), cell,
                                  type == VTK_POLYHEDRON
                                      ? kept->InsertNextCell(type, faces)
                                      : kept->InsertNextCell(type, count, corners));
  }
  output->ShallowCopy(kept);
}

} // namespace tp
