// Pressure by constrained meshless regression.
#ifndef vtkTrackPressureMeshless_h
#define vtkTrackPressureMeshless_h

#include "NetworkCache.h"
#include "trackpressure/meshless.h"
#include "vtkTrackPressureFlowSolver.h"

class VTKTRACKPRESSUREFILTERS_EXPORT vtkTrackPressureMeshless : public vtkTrackPressureFlowSolver {
public:
  static vtkTrackPressureMeshless *New();
  vtkTypeMacro(vtkTrackPressureMeshless, vtkTrackPressureFlowSolver);

  vtkSetMacro(Method, int);
  vtkSetStdStringFromCharMacro(TapPressureArray);
  vtkSetMacro(DivergenceFree, bool);
  vtkSetMacro(RejectOutliers, bool);
  vtkSetMacro(Seed, int);
  vtkSetMacro(ConstraintSpacing, double);
  vtkSetMacro(PatchPoints, int);
  vtkSetVector4Macro(ClusterSizes, int);
  vtkSetMacro(Overlap, double);
  vtkSetMacro(LargestShapeFactor, double);
  vtkSetMacro(DivergencePenalty, double);
  vtkSetMacro(VelocityTolerance, double);
  vtkSetMacro(PressureTolerance, double);
  vtkSetMacro(PolynomialDegree, int);
  vtkSetMacro(OutlineConstraints, bool);
  vtkSetMacro(PressureForm, int);

protected:
  vtkTrackPressureMeshless();

  void Compute(tp::Update &update) override;

private:
  struct Measurements;

  tp_meshless_options Options() const;
  Measurements ReadMeasurements(tp::Update &update, const tp::Flow &flow) const;
  // Evaluates at `points`, or with null at the input's.
  void Write(tp::Update &update, const tp_meshless *model, bool withVelocity, const double *points,
             vtkDataSet *output) const;

  int Method = TP_MESHLESS_AUTOMATIC;
  std::string TapPressureArray = "Pressure";
  bool DivergenceFree = true;
  bool RejectOutliers = true;
  int Seed = 0;
  double ConstraintSpacing = 0;
  int PatchPoints = 0;
  int ClusterSizes[4] = {0, 0, 0, 0};
  double Overlap = 0;
  double LargestShapeFactor = 0;
  double DivergencePenalty = 0;
  double VelocityTolerance = 0;
  double PressureTolerance = 0;
  int PolynomialDegree = 1;
  bool OutlineConstraints = true;
  int PressureForm = TP_POISSON_AUTOMATIC;

  tp::NetworkCache Cache;
  tp::Owned<tp_meshless, tp_meshless_destroy> Model;
  tp::CacheKey ModelKey;
};

#endif
