// The bridge between one update of an algorithm and Core's context.
#ifndef TrackPressure_Call_h
#define TrackPressure_Call_h

#include <chrono>
#include <memory>
#include <sstream>
#include <string>
#include <vector>

#include <vtkNew.h>

#include "trackpressure/base.h"

class vtkAlgorithm;
class vtkFieldData;

namespace tp {

// Owns a Core object: `tp::Owned<tp_cloud, tp_cloud_destroy> cloud; tp_cloud_create(..,
// cloud.Out())`.
template <typename T, void (*Destroy)(T *)> class Owned {
public:
  Owned() = default;
  Owned(const Owned &) = delete;
  Owned &operator=(const Owned &) = delete;
  ~Owned() { Destroy(this->Object); }
  // Destroys what is held, and gives the place for its successor.
  T **Out() {
    Destroy(this->Object);
    this->Object = nullptr;
    return &this->Object;
  }
  operator T *() const { return this->Object; }
  T *operator->() const { return this->Object; }

private:
  T *Object = nullptr;
};

// Ends the update with one error; the base class catches it. Only C++ frames may lie between.
struct Failure {
  std::string Message; // empty when the cause has been reported already
};

template <typename... Parts> std::string Text(const Parts &...parts) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  (text << ... << parts);
  return text.str();
}

// Throws a Failure. Name the cause and the remedy.
template <typename... Parts> [[noreturn]] void Fail(const Parts &...parts) {
  throw Failure{Text(parts...)};
}

// Passes as Core's context, with the algorithm's progress, abort flag and thread count.
class Call {
public:
  explicit Call(vtkAlgorithm *algorithm);
  ~Call();
  operator tp_context *() const { return this->Context; }

  // Throws Core's error unless `status` is TP_OK.
  void Check(tp_status status) const;
  template <typename... Parts> void Warn(const Parts &...parts) {
    this->OwnWarnings.push_back(Text(parts...));
  }
  // Entries for the field data, beside Core's.
  void Note(const char *name, double number);
  void Note(const char *name, const std::string &text);

  std::vector<std::string> Warnings() const;
  void WriteSummary(vtkFieldData *fields) const;

private:
  static bool ReportProgress(void *call, const char *stage, double fraction);

  vtkAlgorithm *Algorithm;
  std::chrono::steady_clock::time_point NextProgress;
  Owned<tp_context, tp_context_destroy> Context;
  std::vector<std::string> OwnWarnings;
  vtkNew<vtkFieldData> OwnNotes;
};

// Adds or replaces a string array.
void SetText(vtkFieldData *fields, const char *name, const std::vector<std::string> &values);

} // namespace tp

#endif
