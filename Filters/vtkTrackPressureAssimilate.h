// Velocity and pressure from a solution of the Navier-Stokes equations, fitted to whole tracks.
#ifndef vtkTrackPressureAssimilate_h
#define vtkTrackPressureAssimilate_h

#include "Probe.h"
#include "trackpressure/assimilation.h"
#include "vtkTrackPressureSolver.h"

class VTKTRACKPRESSUREFILTERS_EXPORT vtkTrackPressureAssimilate : public vtkTrackPressureSolver {
public:
  static vtkTrackPressureAssimilate *New();
  vtkTypeMacro(vtkTrackPressureAssimilate, vtkTrackPressureSolver);

  vtkSetMacro(Effort, double);
  void SetGridResolution(int resolution);
  void SetGridExtent(int extent);
  void SetGridBounds(double x0, double x1, double y0, double y1, double z0, double z1);

protected:
  vtkTrackPressureAssimilate();

  void Describe(tp::Call &call, vtkInformationVector *outputs) override;
  std::vector<double> SelectTimes(tp::Update &update, int connection) override;
  void Visit(tp::Update &update, int connection, double time, vtkDataSet *snapshot) override;
  void Compute(tp::Update &update) override;

private:
  enum { TrackIdArray = FirstOwnArray };

  tp_assimilation_options Options() const;
  void WriteParticles(tp::Update &update, const tp_assimilated_particles &particles);
  void WriteValues(tp::Update &update, const double *points, vtkDataSet *output);

  double Effort = tp_assimilation_options_default().effort;
  tp::ProbeGrid Grid;

  // The frames and windows near the last step. They outlast a change of time or of reference.
  tp::Owned<tp_assimilation, tp_assimilation_destroy> Assimilation;
  std::string RecordingKey;
  std::vector<double> Steps;
  tp_index Step = 0;
};

#endif
