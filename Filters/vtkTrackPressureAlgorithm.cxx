#include "vtkTrackPressureAlgorithm.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <utility>

#include <vtkCellData.h>
#include <vtkInformation.h>
#include <vtkInformationVector.h>
#include <vtkMultiProcessController.h>
#include <vtkPointData.h>
#include <vtkStreamingDemandDrivenPipeline.h>
#include <vtkUnstructuredGrid.h>

#include "Merge.h"

using Pipeline = vtkStreamingDemandDrivenPipeline;

namespace {

vtkInformation *RequestedOutput(vtkInformation *request, vtkInformationVector *outputs) {
  return outputs->GetInformationObject(std::max(request->Get(Pipeline::FROM_OUTPUT_PORT()), 0));
}

// Runs a subclass's step on the first rank, and times it.
template <typename Step> void Run(tp::Update &update, Step step) {
  if (update.IsFirstRank()) {
    const auto start = std::chrono::steady_clock::now();
    update.Result.Attempt(step);
    update.Spent += std::chrono::steady_clock::now() - start;
  }
}

// Some of ParaView's filters crash on a point set without a points object, such as the output of
// a failure or of a rank other than the first.
void ProvidePoints(vtkInformationVector *outputs) {
  for (int port = 0; port < outputs->GetNumberOfInformationObjects(); port++) {
    if (vtkPointSet *output = vtkPointSet::GetData(outputs, port); output && !output->GetPoints()) {
      output->SetPoints(vtkNew<vtkPoints>());
    }
  }
}

} // namespace

vtkTrackPressureAlgorithm::vtkTrackPressureAlgorithm() = default;
vtkTrackPressureAlgorithm::~vtkTrackPressureAlgorithm() = default;

void vtkTrackPressureAlgorithm::DeclarePorts(const std::vector<int> &inputs,
                                             const std::vector<const char *> &outputs) {
  this->Inputs = inputs;
  this->Outputs = outputs;
  this->SetNumberOfInputPorts(static_cast<int>(inputs.size()));
  this->SetNumberOfOutputPorts(static_cast<int>(outputs.size()));
}

// Points are ParaView's guess before the input has run, and asking for them would make it average
// cell data to the points, unannounced. Without an association it leaves the input alone.
void vtkTrackPressureAlgorithm::SetInputArrayToProcess(int index, int port, int connection,
                                                       int association, const char *name) {
  const int asked = association == vtkDataObject::POINT ? vtkDataObject::FIELD : association;
  this->Superclass::SetInputArrayToProcess(index, port, connection, asked, name);
}

void vtkTrackPressureAlgorithm::Describe(tp::Call &, vtkInformationVector *) {}

std::vector<double> vtkTrackPressureAlgorithm::SelectTimes(tp::Update &, int) {
  return {};
}

void vtkTrackPressureAlgorithm::Visit(tp::Update &, int, double, vtkDataSet *) {}

std::vector<double> vtkTrackPressureAlgorithm::SelectLaterTimes(tp::Update &, int) {
  return {};
}

void vtkTrackPressureAlgorithm::VisitLater(tp::Update &, int, double, vtkDataSet *) {}

std::string vtkTrackPressureAlgorithm::SelectedName(int index) {
  const char *name = this->GetInputArrayInformation(index)->Get(vtkDataObject::FIELD_NAME());
  return name ? name : "";
}

// The pipeline takes the empty output of an aborted update for a result.
int vtkTrackPressureAlgorithm::ComputePipelineMTime(vtkInformation *request,
                                                    vtkInformationVector **inputs,
                                                    vtkInformationVector *outputs, int port,
                                                    vtkMTimeType *time) {
  if (std::exchange(this->Aborted, false)) {
    this->Modified();
  }
  return this->Superclass::ComputePipelineMTime(request, inputs, outputs, port, time);
}

vtkDataArray *vtkTrackPressureAlgorithm::SelectedArray(int index, vtkDataSet *data,
                                                       const char *usualName, int *association) {
  vtkInformation *selection = this->GetInputArrayInformation(index);
  const char *name = selection->Get(vtkDataObject::FIELD_NAME());
  if (!name || !*name || std::strcmp(name, "None") == 0) {
    return nullptr;
  }
  vtkDataArray *onPoints = data->GetPointData()->GetArray(name);
  vtkDataArray *onCells = data->GetCellData()->GetArray(name);
  const bool wantsCells = selection->Get(vtkDataObject::FIELD_ASSOCIATION()) == vtkDataObject::CELL;
  const bool cells = association && onCells && (wantsCells || !onPoints);
  if (association) {
    *association = cells ? vtkDataObject::CELL : vtkDataObject::POINT;
  }
  vtkDataArray *array = cells ? onCells : onPoints;
  if (!array && (onCells || std::strcmp(name, usualName) != 0)) {
    tp::Fail("The input has no numeric point array \"", name, "\". ",
             onCells ? "Apply Cell Data to Point Data first." : "Choose another array, or None.");
  }
  const vtkIdType expected = cells ? data->GetNumberOfCells() : data->GetNumberOfPoints();
  if (array && array->GetNumberOfTuples() != expected) {
    tp::Fail("The array \"", name, "\" has ", array->GetNumberOfTuples(), " values where ",
             expected, " are needed. Repair the input.");
  }
  return array;
}

int vtkTrackPressureAlgorithm::FillInputPortInformation(int port, vtkInformation *information) {
  // Any data object, or the pipeline would run the filter once per block.
  information->Set(vtkAlgorithm::INPUT_REQUIRED_DATA_TYPE(), "vtkDataObject");
  information->Set(vtkAlgorithm::INPUT_IS_OPTIONAL(), (this->Inputs[port] & Optional) != 0);
  information->Set(vtkAlgorithm::INPUT_IS_REPEATABLE(), (this->Inputs[port] & Repeatable) != 0);
  return 1;
}

int vtkTrackPressureAlgorithm::FillOutputPortInformation(int port, vtkInformation *information) {
  information->Set(vtkDataObject::DATA_TYPE_NAME(), this->Outputs[port]);
  return 1;
}

int vtkTrackPressureAlgorithm::RequestDataObject(vtkInformation *, vtkInformationVector **inputs,
                                                 vtkInformationVector *outputs) {
  for (size_t port = 0; port < this->Outputs.size(); port++) {
    if (std::strcmp(this->Outputs[port], "vtkDataSet") == 0) {
      vtkDataSet *input = this->Inputs.empty() ? nullptr : vtkDataSet::GetData(inputs[0]);
      SetOutputDataObject(input ? input->GetDataObjectType() : VTK_UNSTRUCTURED_GRID,
                          outputs->GetInformationObject(static_cast<int>(port)), true);
    }
  }
  return 1;
}

int vtkTrackPressureAlgorithm::RequestInformation(vtkInformation *, vtkInformationVector **,
                                                  vtkInformationVector *outputs) {
  for (size_t port = 0; port < this->Outputs.size(); port++) {
    if (std::strcmp(this->Outputs[port], "vtkDataSet") != 0) {
      outputs->GetInformationObject(static_cast<int>(port))->Remove(Pipeline::WHOLE_EXTENT());
    }
  }
  tp::Call call(this);
  this->Described = {};
  this->Described.Attempt([&] { this->Describe(call, outputs); });
  // A failure waits for the request for data, since a script may still be setting properties.
  this->DescribedWarnings = call.Warnings();
  return 1;
}

int vtkTrackPressureAlgorithm::RequestUpdateExtent(vtkInformation *request,
                                                   vtkInformationVector **inputs,
                                                   vtkInformationVector *outputs) {
  if (this->Pass == 0) {
    this->Plan(RequestedOutput(request, outputs));
  }
  const tp::Update &update = *this->Running;
  const auto *later = this->Pass > this->VisitingPasses
                          ? &this->LaterVisits[this->Pass - this->VisitingPasses - 1]
                          : nullptr;
  for (int port = 0; port < this->GetNumberOfInputPorts(); port++) {
    for (int connection = 0; connection < update.Connections(port); connection++) {
      vtkInformation *input = inputs[port]->GetInformationObject(connection);
      input->Set(Pipeline::UPDATE_NUMBER_OF_GHOST_LEVELS(), 0);
      if (input->Has(Pipeline::WHOLE_EXTENT())) {
        input->Set(Pipeline::UPDATE_EXTENT(), input->Get(Pipeline::WHOLE_EXTENT()), 6);
      }
      const std::vector<double> steps = update.Steps(port, connection);
      // Ports update in order, so one that shares its source with the visited one would replace
      // that one's data if it asked for another time.
      if (later && port >= later->first) {
        input->Set(Pipeline::UPDATE_TIME_STEP(), later->second);
      } else if (port == this->VisitedPort && this->Pass < this->Visits[connection].size()) {
        input->Set(Pipeline::UPDATE_TIME_STEP(), this->Visits[connection][this->Pass]);
      } else if (!std::isnan(update.Time)) {
        input->Set(Pipeline::UPDATE_TIME_STEP(), update.Time);
      } else if (!steps.empty()) {
        input->Set(Pipeline::UPDATE_TIME_STEP(), steps.front());
      }
    }
  }
  return 1;
}

void vtkTrackPressureAlgorithm::Plan(vtkInformation *requested) {
  this->AbortExecute = 0; // VTK leaves it set, which would abort every later update
  this->Running = std::make_unique<tp::Update>(this, requested);
  tp::Update &update = *this->Running;
  update.Result = this->Described;
  for (const std::string &warning : this->DescribedWarnings) {
    update.Warn(warning);
  }
  this->Visits.assign(this->Inputs.empty() ? 0 : update.Connections(this->VisitedPort), {});
  this->VisitingPasses = 0;
  for (size_t connection = 0; connection < this->Visits.size(); connection++) {
    std::vector<double> &times = this->Visits[connection];
    Run(update, [&] { times = this->SelectTimes(update, static_cast<int>(connection)); });
    times = this->Share(times);
    this->VisitingPasses = std::max(this->VisitingPasses, times.size());
  }
}

// The first rank's times, on every rank.
std::vector<double> vtkTrackPressureAlgorithm::Share(std::vector<double> times) const {
  if (vtkMultiProcessController *controller = this->Running->Controller) {
    auto count = static_cast<vtkIdType>(times.size());
    controller->Broadcast(&count, 1, 0);
    times.resize(count);
    controller->Broadcast(times.data(), count, 0);
  }
  return times;
}

void vtkTrackPressureAlgorithm::VisitEarly() {
  tp::Update &update = *this->Running;
  for (int connection = 0; connection < update.Connections(this->VisitedPort); connection++) {
    if (const auto &times = this->Visits[connection]; this->Pass < times.size()) {
      const auto snapshot =
          update.Gather(this->VisitedPort, connection, this->Inputs[this->VisitedPort] & Welded);
      Run(update, [&] { this->Visit(update, connection, times[this->Pass], snapshot); });
    }
  }
}

void vtkTrackPressureAlgorithm::GatherPresent() {
  tp::Update &update = *this->Running;
  for (int port = 0; port < this->GetNumberOfInputPorts(); port++) {
    for (int connection = 0; connection < update.Connections(port); connection++) {
      update.Inputs[port].push_back(update.Gather(port, connection, this->Inputs[port] & Welded));
    }
  }
  for (int port = 0; port < this->GetNumberOfInputPorts(); port++) {
    std::vector<double> times;
    Run(update, [&] { times = this->SelectLaterTimes(update, port); });
    for (const double time : this->Share(times)) {
      this->LaterVisits.emplace_back(port, time);
    }
  }
  if (this->LaterVisits.empty()) {
    return;
  }
  for (auto &connections : update.Inputs) {
    for (vtkSmartPointer<vtkDataSet> &input : connections) {
      input = input ? tp::Retain(input) : nullptr;
    }
  }
  vtkInformation *stamp = this->GetInputDataObject(0, 0)->GetInformation();
  if (stamp->Has(vtkDataObject::DATA_TIME_STEP())) {
    update.OutputTime = stamp->Get(vtkDataObject::DATA_TIME_STEP());
  }
}

// Whether another pass follows: alike on every rank, and false after a failure or an abort.
bool vtkTrackPressureAlgorithm::Continues() {
  tp::Update &update = *this->Running;
  if (++this->Pass > this->VisitingPasses + this->LaterVisits.size()) {
    return false;
  }
  int failed = update.Result.Failed || this->GetAbortExecute();
  if (update.Controller) {
    update.Controller->Broadcast(&failed, 1, 0);
  }
  update.Result.Failed = failed;
  return !failed;
}

int vtkTrackPressureAlgorithm::RequestData(vtkInformation *request, vtkInformationVector **,
                                           vtkInformationVector *outputs) {
  vtkInformation *requested = RequestedOutput(request, outputs);
  if (!this->Running) {
    this->Plan(requested);
  }
  tp::Update &update = *this->Running;
  // Two outputs may be asked for different times at once, and the plan is for the last to ask.
  if (this->Pass == 0 && requested->Has(Pipeline::UPDATE_TIME_STEP()) &&
      std::islessgreater(requested->Get(Pipeline::UPDATE_TIME_STEP()), update.Time)) {
    this->Running.reset();
    request->Set(Pipeline::CONTINUE_EXECUTING(), 1);
    return 1;
  }
  if (this->Pass < this->VisitingPasses) {
    this->VisitEarly();
  } else if (this->Pass == this->VisitingPasses) {
    this->GatherPresent();
  } else {
    const auto &visit = this->LaterVisits[this->Pass - this->VisitingPasses - 1];
    const auto snapshot = update.Gather(visit.first, 0, this->Inputs[visit.first] & Welded);
    Run(update, [&] { this->VisitLater(update, visit.first, visit.second, snapshot); });
  }
  if (this->Continues()) {
    request->Set(Pipeline::CONTINUE_EXECUTING(), 1);
    return 1;
  }
  request->Remove(Pipeline::CONTINUE_EXECUTING());
  Run(update, [&] { this->Compute(update); });
  this->Aborted = update.Result.Failed && this->GetAbortExecute();
  if (update.IsFirstRank()) {
    this->Finish(outputs);
    this->Report(update);
  }
  ProvidePoints(outputs);
  this->Running.reset();
  this->LaterVisits.clear();
  this->Pass = 0;
  return 1;
}

void vtkTrackPressureAlgorithm::Finish(vtkInformationVector *outputs) {
  tp::Update &update = *this->Running;
  update.Note("TotalSeconds", std::chrono::duration<double>(update.Spent).count());
  for (size_t port = 0; port < update.Outputs.size(); port++) {
    vtkDataObject *output = vtkDataObject::GetData(outputs, static_cast<int>(port));
    output->Initialize();
    if (update.Result.Failed) {
      tp::SetText(output->GetFieldData(), tp::ErrorArrayName,
                  {update.Result.Message + update.UpstreamError});
      continue;
    }
    if (vtkDataObject *made = update.Outputs[port]) {
      const bool convert = output->IsA("vtkUnstructuredGrid");
      output->ShallowCopy(convert ? tp::Unstructured(vtkDataSet::SafeDownCast(made)).Get() : made);
    }
    if (port == 0) {
      update.WriteSummary(output->GetFieldData());
    }
    output->GetInformation()->Remove(vtkDataObject::DATA_TIME_STEP());
    if (!std::isnan(update.OutputTime)) {
      output->GetInformation()->Set(vtkDataObject::DATA_TIME_STEP(), update.OutputTime);
    }
  }
}

void vtkTrackPressureAlgorithm::Report(const tp::Update &update) {
  // The same message at the next time step is no news, and a filter downstream may visit many.
  const vtkMTimeType version = Pipeline::SafeDownCast(this->GetExecutive())->GetPipelineMTime();
  if (version != this->ReportedAt) {
    this->Warned.clear();
    this->LastError.clear();
    this->ReportedAt = version;
  }
  for (const std::string &warning : update.Warnings()) {
    if (this->Warned.insert(warning).second) {
      vtkWarningMacro(<< warning);
    }
  }
  if (!update.Result.Message.empty() && update.Result.Message != this->LastError) {
    vtkErrorMacro(<< update.Result.Message);
  }
  this->LastError = update.Result.Message;
}
