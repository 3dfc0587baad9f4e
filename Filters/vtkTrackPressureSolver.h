// The properties that all pressure filters share. Their XML is in Plugin/Shared.
#ifndef vtkTrackPressureSolver_h
#define vtkTrackPressureSolver_h

#include "Arrays.h"
#include "Probe.h"
#include "trackpressure/solve.h"
#include "vtkTrackPressureAlgorithm.h"

class vtkDataSetAttributes;

class VTKTRACKPRESSUREFILTERS_EXPORT vtkTrackPressureSolver : public vtkTrackPressureAlgorithm {
public:
  vtkAbstractTypeMacro(vtkTrackPressureSolver, vtkTrackPressureAlgorithm);

  vtkSetMacro(Density, double);
  vtkSetMacro(KinematicViscosity, double);
  vtkSetMacro(GradientFrom, int);
  vtkSetMacro(Reference, int);
  vtkSetVector3Macro(ReferencePoint, double);
  vtkSetMacro(ReferencePressure, double);
  vtkSetMacro(ReferenceSpeed, double);
  vtkSetMacro(EstimateUncertainty, bool);
  vtkSetMacro(Tolerance, double);
  vtkSetMacro(MaximumIterations, int);
  void SetGridResolution(int resolution);
  void SetGridExtent(int extent);
  void SetGridBounds(double x0, double x1, double y0, double y1, double z0, double z1);

protected:
  vtkTrackPressureSolver();

  // Indices for SetInputArrayToProcess; a subclass's own start at FirstOwnArray.
  enum { VelocityArray, AccelerationArray, GradientArray, KnownPressureArray, FirstOwnArray };
  // One of the four shared arrays, with the right number of components; null if None or absent.
  // KnownPressureArray is null unless the Reference is Known Pressure. Passing `association`
  // admits cell arrays too.
  tp::Values SharedArray(int index, vtkDataSet *data, int *association = nullptr);

  tp_fluid Fluid() const;
  // The density in the coefficients.
  virtual double ReferenceDensity() const { return this->Density; }
  tp_reference Level() const;
  tp_solver_options SolverOptions() const;

  // Removes the results of an earlier pressure filter from passed-through arrays, so that none
  // is taken for this filter's.
  static void RemoveResults(vtkDataSetAttributes *attributes);
  // Makes the array Pressure the active scalars, and adds PressureCoefficient if there is a speed.
  void FinishPressure(vtkDataSetAttributes *attributes) const;

  // For a filter whose second output is a probe or a grid, which `ProbePort` marks.
  void Describe(tp::Call &call, vtkInformationVector *outputs) override;
  // Null if neither is asked for.
  vtkUnstructuredGrid *LayOutProbe(tp::Update &update, const tp_cloud &cloud);
  // Gives both outputs one level, and finishes the pressure of each.
  void FinishWithProbe(tp::Update &update) const;
  int ProbePort = -1;
  tp::ProbeGrid ProbeGrid;

  double Density = tp_fluid_default().density;
  double KinematicViscosity = tp_fluid_default().kinematic_viscosity;
  int GradientFrom = TP_GRADIENT_AUTOMATIC;
  int Reference = TP_REFERENCE_ZERO_MEAN;
  double ReferencePoint[3] = {0, 0, 0};
  double ReferencePressure = 0;
  double ReferenceSpeed = 0;
  bool EstimateUncertainty = false;
  double Tolerance = tp_solver_options_default().tolerance;
  int MaximumIterations = 0;
};

#endif
