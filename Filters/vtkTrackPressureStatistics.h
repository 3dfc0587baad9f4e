// The mean, RMS and phase averages of a pressure series, and histories and spectra at taps.
#ifndef vtkTrackPressureStatistics_h
#define vtkTrackPressureStatistics_h

#include <memory>

#include "trackpressure/statistics.h"
#include "vtkTrackPressureAlgorithm.h"

class VTKTRACKPRESSUREFILTERS_EXPORT vtkTrackPressureStatistics : public vtkTrackPressureAlgorithm {
public:
  static vtkTrackPressureStatistics *New();
  vtkTypeMacro(vtkTrackPressureStatistics, vtkTrackPressureAlgorithm);

  vtkSetVector2Macro(TimeRange, double);
  vtkSetMacro(Period, double);
  vtkSetMacro(PhaseBins, int);
  vtkSetMacro(RemoveLevel, bool);
  vtkSetMacro(SegmentLength, int);
  void AddTapPoint(double x, double y, double z);
  void RemoveAllTapPoints();

protected:
  vtkTrackPressureStatistics();
  ~vtkTrackPressureStatistics() override;

  void Describe(tp::Call &call, vtkInformationVector *outputs) override;
  std::vector<double> SelectTimes(tp::Update &update, int connection) override;
  void Visit(tp::Update &update, int connection, double time, vtkDataSet *snapshot) override;
  void Compute(tp::Update &update) override;
  int RequestData(vtkInformation *request, vtkInformationVector **inputs,
                  vtkInformationVector *outputs) override;

private:
  struct Series;
  tp_statistics_options Options() const;
  std::string SeriesKey(tp::Update &update);
  std::vector<double> TimesInRange(tp::Update &update) const;
  void WriteAverages(tp::Update &update) const;

  double TimeRange[2] = {0, 0};
  double Period = 0;
  int PhaseBins = 12;
  bool RemoveLevel = false;
  int SegmentLength = 0;
  std::vector<double> TapPoints;

  std::vector<double> ConnectedTaps;
  std::string StepError;        // why the step at hand failed upstream, if it did
  std::unique_ptr<Series> Seen; // kept, so that a new Segment Length needs no second pass
};

#endif
