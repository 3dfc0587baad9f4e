// A few time steps of one input round the present, kept while they are of use.
#ifndef TrackPressure_TimeWindow_h
#define TrackPressure_TimeWindow_h

#include <map>

#include "Update.h"

namespace tp {

class TimeWindow {
public:
  // Centres `size` steps on the present, which has been gathered, and returns those that it lacks.
  // Fewer than two steps leave it empty.
  std::vector<double> Plan(Update &update, int port, size_t size);
  void Store(double time, vtkDataSet *snapshot) { this->Steps[time] = Retain(snapshot); }

  std::map<double, vtkSmartPointer<vtkDataSet>> Steps;
  double Present = 0;

private:
  vtkMTimeType Version = 0;
};

} // namespace tp

#endif
