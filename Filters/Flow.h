// The measurements and the walls of one update, in the forms that Core takes.
#ifndef TrackPressure_Flow_h
#define TrackPressure_Flow_h

#include <memory>

#include "CacheKey.h"
#include "Call.h"
#include "WallMesh.h"
#include "trackpressure/physics.h"

namespace tp {

struct Flow {
  struct Frame {
    vtkDataSet *Data = nullptr;
    double Time = 0;
    Values Velocities;
    std::unique_ptr<bool[]> Usable; // null if nothing is masked
    Values Positions;               // only for filters that work on points
  };

  int Association = vtkDataObject::POINT;
  size_t Count = 0;
  std::vector<Frame> Frames; // in order of time
  size_t Current = 0;
  Values Accelerations, Uncertainties, Gradients, Stresses, KnownPressure;
  vtkFieldData *Means = nullptr; // the arrays of a series that was averaged

  vtkSmartPointer<vtkPolyData> Surface; // of the walls, or null
  std::unique_ptr<WallMesh> Walls;
  Values WallVelocities;

  const Frame &Present() const { return this->Frames[this->Current]; }
  // Borrows the arrays above.
  tp_particle_data Data() const;
  // Resolves `*source`, and gives the samples that have its array and are not masked.
  std::unique_ptr<bool[]> Usable(Call &call, tp_gradient_source *source) const;
  // From the summary of Fit Tracks; zeros for other data.
  tp_track_summary Tracking() const;
  // Of all but the present's positions, its mask and the known pressure.
  CacheKey Key() const;
};

} // namespace tp

#endif
