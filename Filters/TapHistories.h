// The pressure at a few places of a mesh, time step by time step.
#ifndef TrackPressure_TapHistories_h
#define TrackPressure_TapHistories_h

#include <vector>

#include <vtkType.h>

#include "Call.h"

class vtkDataSet;
class vtkTable;

namespace tp {

class TapHistories {
public:
  // `points` is [count][3].
  explicit TapHistories(std::vector<double> points);

  // Seeks the taps that no earlier step held, among the points or the cells of `step`.
  void Locate(const Call &call, vtkDataSet *step, int association);
  // Appends `pressure` less `level` at each tap; null for a step without a result.
  void Record(double time, const double *pressure, double level);
  void Write(Call &call, int segmentLength, vtkTable *histories, vtkTable *spectra) const;

private:
  // The samples round a tap and their weights; empty until it is found.
  using Stencil = std::vector<std::pair<vtkIdType, double>>;

  std::vector<double> Points, Times, Pressures;
  std::vector<Stencil> Stencils;
};

} // namespace tp

#endif
