#include "Call.h"

#include <algorithm>
#include <cctype>
#include <cstring>

#include <vtkAlgorithm.h>
#include <vtkDoubleArray.h>
#include <vtkFieldData.h>
#include <vtkSMPTools.h>
#include <vtkStringArray.h>

namespace tp {
namespace {

// The client repaints on each event.
constexpr std::chrono::milliseconds ProgressInterval(250);

std::string Words(const char *stage) {
  std::string words;
  for (const char *letter = stage; *letter; letter++) {
    if (letter > stage && std::isupper(static_cast<unsigned char>(*letter))) {
      words += ' ';
    }
    words += *letter;
  }
  return words;
}

void SetNumber(vtkFieldData *fields, const char *name, double number) {
  vtkNew<vtkDoubleArray> array;
  array->SetName(name);
  array->InsertNextValue(number);
  fields->AddArray(array);
}

} // namespace

void SetText(vtkFieldData *fields, const char *name, const std::vector<std::string> &values) {
  vtkNew<vtkStringArray> array;
  array->SetName(name);
  for (const std::string &value : values) {
    array->InsertNextValue(value);
  }
  fields->AddArray(array);
}

bool Call::ReportProgress(void *call, const char *stage, double fraction) {
  auto *self = static_cast<Call *>(call);
  if (const auto now = std::chrono::steady_clock::now(); now >= self->NextProgress) {
    self->NextProgress = now + ProgressInterval;
    self->Algorithm->SetProgressText(Words(stage).c_str());
    self->Algorithm->UpdateProgress(fraction);
  }
  return !self->Algorithm->GetAbortExecute();
}

Call::Call(vtkAlgorithm *algorithm) : Algorithm(algorithm) {
  *this->Context.Out() = tp_context_create();
  if (!this->Context) {
    throw std::bad_alloc();
  }
  tp_context_set_progress(this->Context, ReportProgress, this);
  // A ParaView built without threads always says 1, which is not the user's choice.
  const bool threaded = std::strcmp(vtkSMPTools::GetBackend(), "Sequential") != 0;
  const char *limit = std::getenv("VTK_SMP_MAX_THREADS");
  const long allowed = threaded ? vtkSMPTools::GetEstimatedNumberOfThreads()
                                : std::strtol(limit ? limit : "0", nullptr, 10);
  if (allowed > 0 && allowed < tp_context_threads(this->Context)) {
    tp_context_set_threads(this->Context, static_cast<int>(allowed));
  }
}

Call::~Call() = default;

void Call::Check(tp_status status) const {
  if (status != TP_OK) {
    throw Failure{status == TP_CANCELLED ? "" : tp_context_error(this->Context)};
  }
}

void Call::Note(const char *name, double number) {
  SetNumber(this->OwnNotes, name, number);
}

void Call::Note(const char *name, const std::string &text) {
  SetText(this->OwnNotes, name, {text});
}

std::vector<std::string> Call::Warnings() const {
  std::vector<std::string> warnings;
  for (const std::string &warning : this->OwnWarnings) {
    if (std::find(warnings.begin(), warnings.end(), warning) == warnings.end()) {
      warnings.push_back(warning);
    }
  }
  for (size_t i = 0; i < tp_context_warning_count(this->Context); i++) {
    warnings.emplace_back(tp_context_warning(this->Context, i));
  }
  return warnings;
}

void Call::WriteSummary(vtkFieldData *fields) const {
  for (size_t i = 0; i < tp_context_note_count(this->Context); i++) {
    const tp_note note = tp_context_note(this->Context, i);
    if (note.text) {
      SetText(fields, note.name, {note.text});
    } else {
      SetNumber(fields, note.name, note.number);
    }
  }
  for (int i = 0; i < this->OwnNotes->GetNumberOfArrays(); i++) {
    fields->AddArray(this->OwnNotes->GetAbstractArray(i));
  }
  fields->RemoveArray("Warnings");
  if (const std::vector<std::string> warnings = this->Warnings(); !warnings.empty()) {
    SetText(fields, "Warnings", warnings);
  }
}

} // namespace tp
