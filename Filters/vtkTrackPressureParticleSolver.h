// The properties of the filters that solve for pressure on a particle network.
#ifndef vtkTrackPressureParticleSolver_h
#define vtkTrackPressureParticleSolver_h

#include "trackpressure/pressure.h"
#include "vtkTrackPressureFlowSolver.h"

class VTKTRACKPRESSUREFILTERS_EXPORT vtkTrackPressureParticleSolver
    : public vtkTrackPressureFlowSolver {
public:
  vtkAbstractTypeMacro(vtkTrackPressureParticleSolver, vtkTrackPressureFlowSolver);

  vtkSetMacro(Method, int);
  vtkSetMacro(RejectOutliers, bool);

protected:
  tp_pressure_options Options() const;

  int Method = TP_PRESSURE_GAUSSIAN_PROCESS;
  bool RejectOutliers = true;
};

#endif
