// Pressure from velocities, accelerations or gradients on a grid or a mesh.
#ifndef vtkTrackPressureFromGrid_h
#define vtkTrackPressureFromGrid_h

#include "trackpressure/grid.h"
#include "vtkTrackPressureFlowSolver.h"

class VTKTRACKPRESSUREFILTERS_EXPORT vtkTrackPressureFromGrid : public vtkTrackPressureFlowSolver {
public:
  static vtkTrackPressureFromGrid *New();
  vtkTypeMacro(vtkTrackPressureFromGrid, vtkTrackPressureFlowSolver);

  vtkSetMacro(Method, int);
  vtkSetMacro(TimeDerivative, int);
  vtkSetMacro(TimeWindow, int);

  vtkSetMacro(MedianTest, bool);
  vtkSetMacro(MedianThreshold, double);
  vtkSetMacro(MedianNoise, double);
  vtkSetMacro(FillGaps, bool);
  vtkSetMacro(LargestGap, int);
  vtkSetMacro(Smoothing, double);
  vtkSetMacro(NoiseLevel, double);
  vtkSetMacro(WindowOverlap, double);

protected:
  vtkTrackPressureFromGrid();

  std::vector<double> SelectTimes(tp::Update &update, int connection) override;

  void Compute(tp::Update &update) override;

  bool UsesCells() const override { return true; }
  size_t FrameCount() const override;
  tp_field_cleaning Cleaning() const override;

private:
  tp_field_options Options() const;

  int Method = TP_GRID_OMNIDIRECTIONAL;
  int TimeDerivative = TP_TIME_EULERIAN;
  int TimeWindow = 3;

  bool MedianTest = false;
  double MedianThreshold = tp_field_options_default().cleaning.median_threshold;
  double MedianNoise = 0;
  bool FillGaps = false;
  int LargestGap = 9;
  double Smoothing = 0;
  double NoiseLevel = 0;
  double WindowOverlap = 0;
};

#endif
