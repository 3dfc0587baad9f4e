// The base of every source and filter here. It merges composite and distributed input into whole
// datasets on one rank, visits the time steps that a subclass asks for, and turns a tp::Failure
// into one error and an empty output. Subclasses run on that rank only.
#ifndef vtkTrackPressureAlgorithm_h
#define vtkTrackPressureAlgorithm_h

#include <set>
#include <string>
#include <vector>

#include <vtkDataObjectAlgorithm.h>

#include "Update.h"
#include "vtkTrackPressureFiltersModule.h"

class VTKTRACKPRESSUREFILTERS_EXPORT vtkTrackPressureAlgorithm : public vtkDataObjectAlgorithm {
public:
  vtkAbstractTypeMacro(vtkTrackPressureAlgorithm, vtkDataObjectAlgorithm);

  using Superclass::SetInputArrayToProcess;
  void SetInputArrayToProcess(int index, int port, int connection, int association,
                              const char *name) override;

protected:
  vtkTrackPressureAlgorithm();
  ~vtkTrackPressureAlgorithm() override;

  enum InputFlags { Required = 0, Optional = 1, Repeatable = 2, Welded = 4 };
  // For the constructor. Each output is a class name; "vtkDataSet" follows the first input's
  // type, and is an unstructured grid if that input is composite.
  void DeclarePorts(const std::vector<int> &inputs, const std::vector<const char *> &outputs);

  // Before any data: announce or remove time steps and extents. It runs on every rank.
  virtual void Describe(tp::Call &call, vtkInformationVector *outputs);
  // The times at which Visit should see a connection of VisitedPort, before Compute sees the
  // present. It is called first in each update, and may leave out the steps that the subclass has
  // cached.
  virtual std::vector<double> SelectTimes(tp::Update &update, int connection);
  virtual void Visit(tp::Update &update, int connection, double time, vtkDataSet *snapshot);
  // The same for the first connection of any port, but chosen with the present inputs at hand.
  virtual std::vector<double> SelectLaterTimes(tp::Update &update, int port);
  virtual void VisitLater(tp::Update &update, int port, double time, vtkDataSet *snapshot);
  virtual void Compute(tp::Update &update) = 0;
  int VisitedPort = 0;

  // The array chosen with SetInputArrayToProcess(index, ...), or null for None. A chosen array
  // that `data` lacks is a Failure, unless it is `usualName`. Passing `association` admits cell
  // arrays too.
  vtkDataArray *SelectedArray(int index, vtkDataSet *data, const char *usualName = "",
                              int *association = nullptr);

  std::string SelectedName(int index);

  int ComputePipelineMTime(vtkInformation *request, vtkInformationVector **inputs,
                           vtkInformationVector *outputs, int port, vtkMTimeType *time) override;
  int FillInputPortInformation(int port, vtkInformation *information) override;
  int FillOutputPortInformation(int port, vtkInformation *information) override;
  int RequestDataObject(vtkInformation *, vtkInformationVector **inputs,
                        vtkInformationVector *outputs) override;
  int RequestInformation(vtkInformation *, vtkInformationVector **inputs,
                         vtkInformationVector *outputs) override;
  int RequestUpdateExtent(vtkInformation *, vtkInformationVector **inputs,
                          vtkInformationVector *outputs) override;
  int RequestData(vtkInformation *request, vtkInformationVector **inputs,
                  vtkInformationVector *outputs) override;

private:
  void Plan(vtkInformation *requested);
  std::vector<double> Share(std::vector<double> times) const;
  void VisitEarly();
  void GatherPresent();
  bool Continues();
  void Finish(vtkInformationVector *outputs);
  void Report(const tp::Update &update);

  std::vector<int> Inputs;
  std::vector<const char *> Outputs;
  tp::Outcome Described;
  std::vector<std::string> DescribedWarnings;
  std::unique_ptr<tp::Update> Running;
  std::vector<std::vector<double>> Visits;         // per connection of VisitedPort
  std::vector<std::pair<int, double>> LaterVisits; // ports and times
  size_t Pass = 0, VisitingPasses = 0;
  bool Aborted = false;
  std::set<std::string> Warned;
  std::string LastError;
  vtkMTimeType ReportedAt = 0;
};

#endif
