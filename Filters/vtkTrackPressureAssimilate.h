// Velocity and pressure from a solution of the Navier-Stokes equations, fitted to whole tracks.
#ifndef vtkTrackPressureAssimilate_h
#define vtkTrackPressureAssimilate_h

#include "trackpressure/assimilation.h"
#include "vtkTrackPressureSolver.h"

class VTKTRACKPRESSUREFILTERS_EXPORT vtkTrackPressureAssimilate : public vtkTrackPressureSolver {
public:
  static vtkTrackPressureAssimilate *New();
  vtkTypeMacro(vtkTrackPressureAssimilate, vtkTrackPressureSolver);

  vtkSetMacro(Effort, double);

protected:
  vtkTrackPressureAssimilate();

  std::vector<double> SelectTimes(tp::Update &update, int connection) override;
  void Visit(tp::Update &update, int connection, double time, vtkDataSet *snapshot) override;
  void Compute(tp::Update &update) override;

private:
  enum { TrackIdArray = FirstOwnArray };

  tp_assimilation_options Options() const;
  void WriteParticles(tp::Update &update, const tp_assimilated_particles &particles);
  void WriteValues(tp::Update &update, const double *points, vtkDataSet *output);

  double Effort = tp_assimilation_options_default().effort;

  // The frames and windows near the last step. They outlast a change of time or of reference.
  tp::Owned<tp_assimilation, tp_assimilation_destroy> Assimilation;
  std::string RecordingKey;
  std::vector<double> Steps;
  tp_index Step = 0;
};

#endif
