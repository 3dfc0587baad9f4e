#include "vtkTrackPressureSurface.h"

#include <algorithm>
#include <cmath>

#include <vtkObjectFactory.h>
#include <vtkPointData.h>
#include <vtkPolyData.h>
#include <vtkTable.h>
#include <vtkUnstructuredGrid.h>

#include "FieldArrays.h"
#include "SurfaceOutputs.h"

vtkStandardNewMacro(vtkTrackPressureSurface);

namespace {
enum { TapsPort = 2 };
}

vtkTrackPressureSurface::vtkTrackPressureSurface() {
  this->DeclarePorts({Required, Optional, Optional},
                     {"vtkPolyData", "vtkUnstructuredGrid", "vtkTable"});
  this->Method = TP_SURFACE_AUTOMATIC;
}

bool vtkTrackPressureSurface::NeedsWallSteps(vtkDataSet *walls) const {
  return this->Superclass::NeedsWallSteps(walls) ||
         (this->UseWallAcceleration && !walls->GetPointData()->HasArray("Acceleration"));
}

tp::Values vtkTrackPressureSurface::WallAccelerations(tp::Update &update, vtkPolyData *wall) const {
  if (!this->UseWallAcceleration) {
    return {};
  }
  const tp::Values given = tp::NamedPointArray(wall, "Acceleration", 3);
  tp::Values accelerations = given ? given : this->WallDerivative(update, 2);
  if (accelerations) {
    update.Note("WallAccelerationFrom", given ? "Acceleration array" : "Neighbouring time steps");
  }
  return accelerations;
}

bool vtkTrackPressureSurface::KnownPressureIsOnSurface(vtkDataSet *particles, vtkDataSet *wall) {
  const std::string name = this->SelectedName(KnownPressureArray);
  return this->Reference == TP_REFERENCE_KNOWN_PRESSURE &&
         !particles->GetPointData()->HasArray(name.c_str()) &&
         wall->GetPointData()->HasArray(name.c_str());
}

vtkTrackPressureSurface::TapList vtkTrackPressureSurface::ReadTaps(tp::Update &update,
                                                                   vtkPolyData *wall) {
  vtkDataSet *source = update.Input(TapsPort);
  tp::Values pressures;
  if (source) {
    pressures = tp::Values(source->GetPointData()->GetArray(this->TapPressureArray.c_str()), 1);
    if (!pressures) {
      tp::Fail("Taps has no point array \"", this->TapPressureArray,
               "\". Set Tap Pressure Array to the name of its pressures.");
    }
  } else if (this->KnownPressureIsOnSurface(update.Input(), wall)) {
    source = wall;
    pressures = this->SharedArray(KnownPressureArray, wall);
  } else {
    return {};
  }
  const tp::Values positions = tp::Positions(source);
  TapList taps;
  for (size_t i = 0; i < std::min(pressures.Count(), positions.Count()); i++) {
    // On the surface NaN means no tap; among the taps it means a failed one, which Core reports.
    if (source != wall || std::isfinite(pressures[i])) {
      taps.Points.insert(taps.Points.end(), &positions[3 * i], &positions[3 * i] + 3);
      taps.Pressures.push_back(pressures[i]);
    }
  }
  if (taps.Pressures.empty()) {
    tp::Fail("No tap has a pressure. Give at least one, or choose another Reference.");
  }
  return taps;
}

// A new method, reference or load setting reuses the oriented wall, the network and its fits.
void vtkTrackPressureSurface::Prepare(tp::Update &update, const tp::Flow &flow) {
  const tp::Values accelerations = this->WallAccelerations(update, flow.Surface);
  const tp::Flow::Frame &present = flow.Present();
  const tp_particle_data data = flow.Data();
  const tp::CacheKey key =
      tp::CacheKey::Of(flow.Key(), present.Positions, flow.KnownPressure, data.walls, accelerations,
                       this->GradientFrom, this->WettedSides)
          .AddMask(present.Usable.get(), flow.Count);
  if (this->Surface && key == this->SurfaceKey) {
    return;
  }
  const tp_surface_input input = {flow.Count,
                                  present.Positions,
                                  data,
                                  this->Source(),
                                  data.walls ? *data.walls : tp_wall_mesh{},
                                  accelerations,
                                  static_cast<tp_wetted_sides>(this->WettedSides),
                                  present.Usable.get()};
  this->SurfaceKey = key;
  update.Check(tp_surface_create(update, &input, this->Surface.Out()));
}

tp_surface_options vtkTrackPressureSurface::SurfaceOptions() const {
  tp_surface_options options = tp_surface_options_default();
  options.method = static_cast<tp_surface_method>(this->Method);
  this->FillOptions(options);
  options.reject_outliers = this->RejectOutliers;
  options.estimate_uncertainty = this->EstimateUncertainty;
  options.maximum_distance = this->MaximumDistance;
  options.grid_spacing = this->GridSpacing;
  options.bin_size = this->BinSize;
  options.bin_fit = static_cast<tp_bin_fit>(this->BinFit);
  options.wall_clustering = this->WallClustering;
  std::copy_n(this->MomentCenter, 3, options.moment_center);
  options.ambient_pressure = this->AmbientPressure;
  options.reference_area = this->ReferenceArea;
  options.reference_length = this->ReferenceLength;
  options.gas = this->Gas();
  return options;
}

void vtkTrackPressureSurface::Compute(tp::Update &update) {
  tp_surface_options options = this->SurfaceOptions();
  update.Check(tp_surface_options_check(update, &options));
  vtkDataSet *walls = update.Input(WallsPort);
  if (!walls) {
    tp::Fail("Surface Pressure has no Surface. Choose the body's mesh with Change Input.");
  }
  const tp::Flow flow =
      this->ReadFlow(update, !this->KnownPressureIsOnSurface(update.Input(), walls));
  vtkPolyData *wall = flow.Surface;
  const TapList taps = this->ReadTaps(update, wall);
  options.taps = {taps.Pressures.size(), taps.Points.data(), taps.Pressures.data()};
  this->Prepare(update, flow);
  tp_surface_field field;
  update.Check(tp_surface_solve(update, this->Surface, &options, &field));

  auto *surface = update.Output<vtkPolyData>(0);
  auto *volume = update.Output<vtkUnstructuredGrid>(1);
  surface->ShallowCopy(wall);
  surface->SetFieldData(vtkNew<vtkFieldData>());
  if (field.network) {
    volume->GetPointData()->ShallowCopy(update.Input()->GetPointData());
  }
  RemoveResults(surface->GetPointData());
  RemoveResults(volume->GetPointData());
  tp::WriteWall(field, surface);
  tp::WriteVolume(update, field, update.Input(), volume);
  tp::WriteLoads(field, update.Output<vtkTable>(2));
  this->CheckAssumptions(update, flow, volume->GetPointData());
  this->FinishPressure(surface->GetPointData());
  this->FinishPressure(volume->GetPointData());
}
