#include "Flow.h"

#include <vtkFieldData.h>

namespace tp {

tp_particle_data Flow::Data() const {
  tp_particle_data data = {};
  data.velocities = this->Present().Velocities;
  data.accelerations = this->Accelerations;
  data.acceleration_uncertainties = this->Uncertainties;
  data.uncertainty_components = this->Uncertainties.Components();
  data.gradients = this->Gradients;
  data.known_pressure = this->KnownPressure;
  data.reynolds_stresses = this->Stresses;
  data.walls = *this->Walls;
  data.wall_velocities = data.walls ? static_cast<const double *>(this->WallVelocities) : nullptr;
  tp_snapshot *next = data.snapshots;
  for (const Frame &frame : this->Frames) {
    if (&frame != &this->Present() && frame.Velocities) {
      *next++ = {frame.Velocities.Count(), frame.Positions, frame.Velocities,
                 frame.Time - this->Present().Time, frame.Usable.get()};
    }
  }
  return data;
}

std::unique_ptr<bool[]> Flow::Usable(Call &call, tp_gradient_source *source) const {
  const tp_particle_data data = this->Data();
  auto usable = std::make_unique<bool[]>(this->Count);
  call.Check(tp_particle_source(call, this->Count, &data, source, usable.get()));
  for (size_t i = 0; this->Present().Usable && i < this->Count; i++) {
    usable[i] = usable[i] && this->Present().Usable[i];
  }
  return usable;
}

tp_track_summary Flow::Tracking() const {
  const auto noted = [&](const char *name) {
    vtkDataArray *entry = this->Present().Data->GetFieldData()->GetArray(name);
    return entry && entry->GetNumberOfValues() == 1 ? entry->GetTuple1(0) : 0;
  };
  return {noted("TracksFitted"), noted("TracksTooShort") + noted("RowsUntracked"),
          noted("TracksShort"), noted("FramesToEnd")};
}

CacheKey Flow::Key() const {
  CacheKey key = CacheKey::Of(this->Accelerations, this->Uncertainties, this->Gradients,
                              this->Stresses, this->WallVelocities);
  for (const Frame &frame : this->Frames) {
    key.Add(frame.Velocities).Add(frame.Time - this->Present().Time);
    if (&frame != &this->Present()) {
      key.Add(frame.Positions).AddMask(frame.Usable.get(), frame.Positions.Count());
    }
  }
  return key;
}

} // namespace tp
