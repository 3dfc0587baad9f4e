// Pressure at scattered particles, and between them.
#ifndef vtkTrackPressureFromTracks_h
#define vtkTrackPressureFromTracks_h

#include "NetworkCache.h"
#include "vtkTrackPressureParticleSolver.h"

class VTKTRACKPRESSUREFILTERS_EXPORT vtkTrackPressureFromTracks
    : public vtkTrackPressureParticleSolver {
public:
  static vtkTrackPressureFromTracks *New();
  vtkTypeMacro(vtkTrackPressureFromTracks, vtkTrackPressureParticleSolver);

  vtkSetMacro(Solver, int);
  vtkSetMacro(Relaxation, double);
  vtkSetMacro(ComputeVorticity, bool);
  vtkSetMacro(ComputeQCriterion, bool);

protected:
  vtkTrackPressureFromTracks();

  void Compute(tp::Update &update) override;

private:
  void WriteParticles(const tp_cloud &cloud, const tp_pressure_field &field,
                      vtkDataSetAttributes *arrays) const;
  void WriteProbe(tp::Update &update, vtkDataSet *output);

  int Solver = TP_SOLVER_AUTOMATIC;
  double Relaxation = 0;
  bool ComputeVorticity = false;
  bool ComputeQCriterion = false;

  tp::NetworkCache Cache;
  tp::Owned<tp_pressure, tp_pressure_destroy> Solution;
  tp::CacheKey SolutionKey; // of the network and the measurements that it was made from
};

#endif
