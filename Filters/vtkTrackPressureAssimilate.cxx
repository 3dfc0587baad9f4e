#include "vtkTrackPressureAssimilate.h"

#include <algorithm>
#include <cmath>

#include <vtkCellArray.h>
#include <vtkIdList.h>
#include <vtkInformation.h>
#include <vtkObjectFactory.h>
#include <vtkPointData.h>
#include <vtkUnstructuredGrid.h>

#include "FieldArrays.h"
#include "NetworkCache.h"
#include "Particles.h"
#include "WallMesh.h"

namespace {
enum { TracksPort, WallsPort };
}

vtkStandardNewMacro(vtkTrackPressureAssimilate);

vtkTrackPressureAssimilate::vtkTrackPressureAssimilate() {
  this->DeclarePorts({Required, Optional, Optional},
                     {"vtkUnstructuredGrid", "vtkUnstructuredGrid"});
  this->ProbePort = 2;
  this->SetInputArrayToProcess(TrackIdArray, 0, 0, vtkDataObject::POINT, "TrackId");
}

tp_assimilation_options vtkTrackPressureAssimilate::Options() const {
  tp_assimilation_options options = tp_assimilation_options_default();
  options.fluid = this->Fluid();
  options.reference = this->Level();
  options.effort = this->Effort;
  return options;
}

std::vector<double> vtkTrackPressureAssimilate::SelectTimes(tp::Update &update, int) {
  const tp_assimilation_options options = this->Options();
  update.Check(tp_assimilation_options_check(update, &options));
  const std::vector<double> steps = update.Steps();
  if (steps.size() < 3) {
    return {}; // Compute refuses, unless the cause lies upstream
  }
  const char *ids = this->GetInputArrayInformation(TrackIdArray)->Get(vtkDataObject::FIELD_NAME());
  const std::string key =
      tp::Text(this->GetInputConnection(0, 0), ' ', update.InputVersion(), ' ', ids ? ids : "");
  if (!this->Assimilation || key != this->RecordingKey || steps != this->Steps) {
    update.Check(
        tp_assimilation_create(update, steps.size(), steps.data(), this->Assimilation.Out()));
    this->RecordingKey = key;
    this->Steps = steps;
  }
  this->Step = static_cast<tp_index>(update.StepAt(steps));
  update.Check(tp_assimilation_focus(update, this->Assimilation, this->Step));
  std::vector<double> times;
  for (tp_index step = TP_NONE;
       (step = tp_assimilation_next_missing(this->Assimilation, step)) != TP_NONE;) {
    times.push_back(steps[step]);
  }
  return times;
}

void vtkTrackPressureAssimilate::Visit(tp::Update &update, int, double time, vtkDataSet *snapshot) {
  const auto step = static_cast<tp_index>(
      std::lower_bound(this->Steps.begin(), this->Steps.end(), time) - this->Steps.begin());
  const std::vector<int64_t> ids =
      snapshot->GetNumberOfPoints() == 0
          ? std::vector<int64_t>()
          : tp::TrackNumbers(this->SelectedArray(TrackIdArray, snapshot, "TrackId"));
  update.Check(tp_assimilation_load(update, this->Assimilation, step, ids.size(), ids.data(),
                                    tp::Positions(snapshot)));
}

void vtkTrackPressureAssimilate::WriteValues(tp::Update &update, const double *points,
                                             vtkDataSet *output) {
  const size_t count = output->GetNumberOfPoints();
  vtkPointData *arrays = output->GetPointData();
  RemoveResults(arrays);
  arrays->RemoveArray("VelocityUncertainty");
  arrays->RemoveArray("AccelerationUncertainty");
  const tp_assimilated_values values = {tp::AddDoubles(arrays, "Pressure", 1, count),
                                        tp::AddDoubles(arrays, "QCriterion", 1, count),
                                        tp::AddDoubles(arrays, "Velocity", 3, count),
                                        tp::AddDoubles(arrays, "Acceleration", 3, count),
                                        tp::AddDoubles(arrays, "Vorticity", 3, count),
                                        tp::AddIndices(arrays, "Region", count)};
  update.Check(tp_assimilation_evaluate(update, this->Assimilation, count, points, &values));
  arrays->SetActiveVectors("Velocity");
}

void vtkTrackPressureAssimilate::WriteParticles(tp::Update &update,
                                                const tp_assimilated_particles &particles) {
  auto *output = update.Output<vtkUnstructuredGrid>(0);
  double *positions = nullptr;
  output->SetPoints(tp::NewPoints(particles.count, &positions));
  std::copy_n(particles.positions, 3 * particles.count, positions);
  const tp_network *network = particles.network;
  const int corners = network->cloud->frame.dimension + 1;
  output->SetCells(
      corners == 4 ? VTK_TETRA : VTK_TRIANGLE,
      tp::SampleCells(update, network->cloud, network->simplex_count, corners, network->simplices));
  vtkNew<vtkIdList> rows;
  rows->SetNumberOfIds(static_cast<vtkIdType>(particles.count));
  std::copy_n(particles.rows, particles.count, rows->begin());
  vtkPointData *source = update.Input()->GetPointData();
  output->GetPointData()->CopyAllocate(source, rows->GetNumberOfIds());
  output->GetPointData()->CopyData(source, rows);
  tp::CopyTrackIds(output->GetPointData(), particles.count, particles.track_ids);
  this->WriteValues(update, nullptr, output);
}

void vtkTrackPressureAssimilate::Compute(tp::Update &update) {
  if (update.Steps().size() < 3) {
    tp::Fail("Assimilation takes at least 3 time steps, and the input has ", update.Steps().size(),
             ". Open the whole series of files, or apply Fit Tracks to a single dataset with a "
             "Time Array.");
  }
  vtkDataSet *solid = update.Input(WallsPort);
  const auto surface = solid ? tp::SurfaceOf(solid) : nullptr;
  const tp::WallMesh walls(surface);
  const tp::Values wallVelocities =
      walls ? tp::NamedPointArray(surface, "Velocity", 3) : tp::Values();
  tp_assimilation_options options = this->Options();
  options.wall_velocities = wallVelocities;
  const tp::Values known = this->SharedArray(KnownPressureArray, update.Input());
  tp_assimilated_particles particles;
  update.Check(tp_assimilation_solve(update, this->Assimilation, walls, known, known.Count(),
                                     &options, &particles));
  this->WriteParticles(update, particles);
  if (vtkDataSet *probe = this->LayOutProbe(update, *particles.network->cloud)) {
    this->WriteValues(update, tp::Positions(probe), probe);
  }
  this->FinishWithProbe(update);
  update.OutputTime = this->Steps[this->Step];
}
