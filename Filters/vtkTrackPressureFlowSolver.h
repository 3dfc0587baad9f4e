// The pressure filters that start from velocities, accelerations or gradients: their arrays, masks,
// time steps and walls. The first input is the flow, and the second the walls.
#ifndef vtkTrackPressureFlowSolver_h
#define vtkTrackPressureFlowSolver_h

#include <algorithm>

#include "Flow.h"
#include "SeriesMean.h"
#include "TimeWindow.h"
#include "vtkTrackPressureSolver.h"

class VTKTRACKPRESSUREFILTERS_EXPORT vtkTrackPressureFlowSolver : public vtkTrackPressureSolver {
public:
  vtkAbstractTypeMacro(vtkTrackPressureFlowSolver, vtkTrackPressureSolver);

  vtkSetVector3Macro(ConvectionVelocity, double);
  vtkSetMacro(InvertMask, bool);
  vtkSetMacro(NoiseFilter, int);
  vtkSetMacro(WallCondition, int);
  vtkSetVector3Macro(WallVelocity, double);
  vtkSetStdStringFromCharMacro(WallVelocityArray);
  vtkSetMacro(TotalTemperature, double);
  vtkSetMacro(GasConstant, double);
  vtkSetMacro(HeatCapacityRatio, double);
  vtkSetMacro(TracerDiameter, double);
  vtkSetMacro(TracerDensity, double);
  vtkSetMacro(FlowLength, double);
  // Saved states give this array the index that the Reynolds stresses have, so that is not read.
  void SetUncertaintyArray(int index, int port, int connection, int association, const char *name);

protected:
  vtkTrackPressureFlowSolver();

  enum { FlowPort, WallsPort };
  enum { ReynoldsStressArray = FirstOwnArray, MeanVelocityArray, MaskArray, UncertaintyArray };

  std::vector<double> SelectLaterTimes(tp::Update &update, int port) override;
  void VisitLater(tp::Update &update, int port, double time, vtkDataSet *snapshot) override;

  // For Compute.
  tp::Flow ReadFlow(tp::Update &update, bool withKnownPressure = true);
  // The array chosen for `index`, on the points or the cells as `association` says; or null.
  vtkDataArray *SampleArray(int index, vtkDataSet *data, int association);
  // The first or second derivative of the walls' points from their time steps; null if they have
  // none, or are no mesh that keeps its points.
  tp::Values WallDerivative(tp::Update &update, int order) const;

  // Sets the members that all of Core's options have.
  template <typename Options> void FillOptions(Options &options) const {
    options.fluid = this->Fluid();
    options.reference = this->Level();
    options.solver = this->SolverOptions();
    options.wall_condition = static_cast<tp_wall_condition>(this->WallCondition);
    options.noise_filter = static_cast<tp_noise_filter>(this->NoiseFilter);
    std::copy_n(this->ConvectionVelocity, 3, options.convection_velocity);
  }
  tp_gradient_source Source() const { return static_cast<tp_gradient_source>(this->GradientFrom); }

  tp_gas Gas() const {
    return {this->TotalTemperature, this->GasConstant, this->HeatCapacityRatio};
  }
  double ReferenceDensity() const override;
  // Reports whether the fluid is incompressible and the tracers follow it. `results` hold the
  // PressureGradient.
  void CheckAssumptions(tp::Update &update, const tp::Flow &flow, vtkFieldData *results) const;

  // Whether the filter works on a grid or a mesh, and not on bare points.
  virtual bool UsesCells() const { return false; }
  virtual size_t FrameCount() const;
  virtual tp_field_cleaning Cleaning() const { return {}; }
  virtual bool NeedsWallSteps(vtkDataSet *walls) const;

  double ConvectionVelocity[3] = {0, 0, 0};
  bool InvertMask = false;
  int NoiseFilter = TP_NOISE_FILTER_AUTOMATIC;
  int WallCondition = TP_WALL_AUTOMATIC;
  double WallVelocity[3] = {0, 0, 0};
  std::string WallVelocityArray = "Velocity";
  double TotalTemperature = 0, GasConstant = 0, HeatCapacityRatio = 0;
  double TracerDiameter = 0, TracerDensity = 0, FlowLength = 0;

private:
  tp_tracers Tracers() const;
  int SampleAssociation(vtkDataSet *data);
  vtkSmartPointer<vtkDataArray> VelocityOf(vtkDataSet *data, int association);
  tp::Flow::Frame ReadFrame(vtkDataSet *data, int association, double time);
  void ReadFrames(tp::Update &update, tp::Flow &flow);
  void ReadWalls(tp::Update &update, tp::Flow &flow) const;
  tp::CacheKey MeanKey(tp::Update &update);

  tp::TimeWindow Windows[2]; // by port
  tp::SeriesMean Mean;
};

#endif
