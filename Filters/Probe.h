// The places at which a particle filter evaluates its pressure: a Probe input or a regular grid.
#ifndef TrackPressure_Probe_h
#define TrackPressure_Probe_h

#include <array>
#include <optional>

#include <vtkType.h>

#include "Call.h"
#include "trackpressure/probe.h"
#include "trackpressure/solve.h"

class vtkDataSet;
class vtkUnstructuredGrid;

namespace tp {

// The properties of Plugin/Shared/Probe.xml, and the grid that they ask for.
class ProbeGrid {
public:
  enum { ThisFrame, WholeRecording, Custom };

  // These mark `filter` as modified.
  void SetResolution(vtkAlgorithm *filter, int resolution);
  void SetExtent(vtkAlgorithm *filter, int extent);
  void SetBounds(vtkAlgorithm *filter, const std::array<double, 6> &bounds);

  // For Describe, on every rank: reads the recording behind the filter's first input, if the
  // extent needs it and has not seen it. A connected `probePort` makes that needless.
  void Survey(vtkAlgorithm *filter, int probePort);
  // Gives `output` the points, cells and arrays of `probe`; or, if that is null, square cells over
  // the chosen extent. False if neither is asked for.
  bool LayOut(const Call &call, vtkDataSet *probe, const tp_cloud &cloud,
              vtkUnstructuredGrid *output);
  // Takes the reference Zero Mean over the grid, if that is the same at all steps, and shifts the
  // Pressure of both datasets by their Region. False if it does not apply.
  bool ZeroMean(const Call &call, const tp_reference &reference, vtkDataSet *grid,
                vtkDataSet *particles) const;

private:
  int Resolution = 0;
  int Extent = ThisFrame;
  std::array<double, 6> Bounds = {};

  vtkMTimeType SurveyedVersion = 0;
  tp_probe_box Surveyed = {};
  std::optional<Failure> SurveyFailure;
  std::optional<tp_probe_grid> Fixed;
};

// Counts the points without a Pressure, and removes their cells so that contours stay clean.
void DropPointsOutOfReach(Call &call, vtkUnstructuredGrid *output);

} // namespace tp

#endif
