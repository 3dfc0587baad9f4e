// The mean velocity and the Reynolds stresses of a series on one grid.
#ifndef TrackPressure_SeriesMean_h
#define TrackPressure_SeriesMean_h

#include "CacheKey.h"
#include "Update.h"
#include "trackpressure/grid.h"

namespace tp {

class SeriesMean {
public:
  // The steps to add: none if the mean for this `key` is at hand.
  std::vector<double> Plan(Update &update, const CacheKey &key);
  void Add(Update &update, vtkDataSet *snapshot, int association, const tp_field_frame &frame,
           const tp_field_cleaning &cleaning);
  // The arrays ValidFrames, MeanVelocity and ReynoldsStress, once every step has been added.
  vtkFieldData *Finish(Update &update, vtkDataSet *present);
  bool IsPlanned() const { return this->Key != CacheKey(); }

private:
  tp_field_average Sums() const;

  CacheKey Key;
  vtkSmartPointer<vtkDataSet> Geometry; // with the running sums as its field data
  bool Finished = false;
  std::vector<std::string> Warnings;
};

// Fails unless two time steps have their samples at the same places.
void RequireSameGeometry(vtkDataSet *a, vtkDataSet *b);

} // namespace tp

#endif
