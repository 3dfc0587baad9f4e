#include "Update.h"

#include <algorithm>
#include <cmath>

#include <vtkAlgorithm.h>
#include <vtkFieldData.h>
#include <vtkInformation.h>
#include <vtkMultiProcessController.h>
#include <vtkStreamingDemandDrivenPipeline.h>
#include <vtkStringArray.h>

#include "CacheKey.h"
#include "Merge.h"

namespace tp {

using Pipeline = vtkStreamingDemandDrivenPipeline;

namespace {

// The message on the empty output of a failed filter; empty for any other data.
std::string FailureOf(vtkDataObject *data) {
  if (!data || data->GetNumberOfElements(vtkDataObject::POINT) > 0) {
    return {};
  }
  auto *error =
      vtkStringArray::SafeDownCast(data->GetFieldData()->GetAbstractArray(ErrorArrayName));
  return error && error->GetNumberOfValues() > 0 ? error->GetValue(0) : std::string();
}

} // namespace

Update::Update(vtkAlgorithm *algorithm, vtkInformation *requested)
    : Call(algorithm), Time(NAN), OutputTime(NAN), Algorithm(algorithm),
      Inputs(algorithm->GetNumberOfInputPorts()), Outputs(algorithm->GetNumberOfOutputPorts()) {
  if (requested->Has(Pipeline::UPDATE_TIME_STEP())) {
    this->Time = requested->Get(Pipeline::UPDATE_TIME_STEP());
  }
  // A rank that asks for the whole, as in batch processing, works alone.
  vtkMultiProcessController *world = vtkMultiProcessController::GetGlobalController();
  const int pieces = requested->Get(Pipeline::UPDATE_NUMBER_OF_PIECES());
  if (pieces > 1) {
    this->Piece = requested->Get(Pipeline::UPDATE_PIECE_NUMBER());
    const bool shared = world && world->GetNumberOfProcesses() == pieces;
    this->Controller = shared && !this->Inputs.empty() ? world : nullptr;
  }
}

vtkDataSet *Update::Input(int port, int connection) const {
  const auto &connections = this->Inputs[port];
  return static_cast<size_t>(connection) < connections.size() ? connections[connection].Get()
                                                              : nullptr;
}

int Update::Connections(int port) const {
  return this->Algorithm->GetNumberOfInputConnections(port);
}

std::vector<double> Update::Steps(int port, int connection) const {
  if (connection >= this->Connections(port)) {
    return {};
  }
  vtkInformation *input = this->Algorithm->GetInputInformation(port, connection);
  const double *steps = input->Get(Pipeline::TIME_STEPS());
  return {steps, steps + input->Length(Pipeline::TIME_STEPS())};
}

vtkMTimeType Update::InputVersion(int port, int connection) const {
  if (connection >= this->Connections(port)) {
    return 0;
  }
  // Two branches of one source share their newest time of change, but not their own.
  int output = 0;
  vtkAlgorithm *producer = this->Algorithm->GetInputAlgorithm(port, connection, output);
  return CacheKey::Of(Pipeline::SafeDownCast(producer->GetExecutive())->GetPipelineMTime(),
                      producer->GetMTime(), output)
      .Number();
}

vtkSmartPointer<vtkDataSet> Retain(vtkDataSet *data) {
  auto copy = vtk::TakeSmartPointer(data->NewInstance());
  copy->ShallowCopy(data);
  return copy;
}

size_t Update::StepAt(const std::vector<double> &steps) const {
  if (steps.size() < 2 || std::isnan(this->Time)) {
    return 0;
  }
  const size_t next = std::upper_bound(steps.begin() + 1, steps.end(), this->Time) - steps.begin();
  // A time typed or saved with fewer digits still means the step that it rounds.
  const bool rounded =
      next < steps.size() && steps[next] - this->Time < 1e-3 * (steps[next] - steps[next - 1]);
  return rounded ? next : next - 1;
}

vtkDataSet *Update::OutputLike(vtkDataSet *source, int port) {
  const vtkSmartPointer<vtkDataSet> output = Retain(source);
  this->Outputs[port] = output;
  return output;
}

vtkSmartPointer<vtkDataSet> Update::Gather(int port, int connection, bool weld) {
  vtkDataObject *data = this->Algorithm->GetInputDataObject(port, connection);
  vtkSmartPointer<vtkDataSet> whole;
  Outcome merged; // apart from Result, or a rank that has failed would leave the others waiting
  std::set<std::string> leftOut;
  merged.Attempt([&] { whole = Merge(data, weld, this->Controller, &leftOut); });
  // Losing a measurement may change how the gradient is found; walls and probes are only shapes.
  for (const std::string &name : port == 0 ? leftOut : std::set<std::string>()) {
    this->Warn("The array \"", name,
               "\" was left out: some blocks lack it or hold it in another form.");
  }
  // An input's failure has been reported, and may be the cause of this filter's.
  if (const std::string error = FailureOf(whole ? whole.Get() : data); !error.empty()) {
    this->UpstreamError = error;
    this->Result = {true, ""};
  } else if (!this->Result.Failed) {
    this->Result = merged;
  }
  return whole;
}

void SetTimeSteps(vtkInformation *output, const std::vector<double> &steps) {
  output->Remove(Pipeline::TIME_STEPS());
  output->Remove(Pipeline::TIME_RANGE());
  if (!steps.empty()) {
    const double range[2] = {steps.front(), steps.back()};
    output->Set(Pipeline::TIME_STEPS(), steps.data(), static_cast<int>(steps.size()));
    output->Set(Pipeline::TIME_RANGE(), range, 2);
  }
}

} // namespace tp
