// What a subclass of vtkTrackPressureAlgorithm works with during one update.
#ifndef TrackPressure_Update_h
#define TrackPressure_Update_h

#include <chrono>
#include <new>
#include <stdexcept>

#include <vtkDataSet.h>
#include <vtkSmartPointer.h>

#include "Call.h"

class vtkInformation;
class vtkMultiProcessController;

namespace tp {

inline constexpr const char *OutOfMemory =
    "Out of memory. Use fewer points or a machine with more memory.";

// Remembers the first failure of the steps that it runs, and skips the later ones.
struct Outcome {
  bool Failed = false;
  std::string Message;

  template <typename Step> void Attempt(Step step) {
    try {
      if (!this->Failed) {
        step();
      }
    } catch (const Failure &failure) {
      *this = {true, failure.Message};
    } catch (const std::bad_alloc &) {
      *this = {true, OutOfMemory};
    } catch (const std::length_error &) {
      *this = {true, OutOfMemory};
    }
  }
};

// The field array that marks the empty output of a failed filter, and holds the message.
inline constexpr const char *ErrorArrayName = "Error";

class Update : public Call {
public:
  Update(vtkAlgorithm *algorithm, vtkInformation *requested);

  // The whole input at the requested time, during Compute; null if the port is not connected.
  vtkDataSet *Input(int port = 0, int connection = 0) const;
  int Connections(int port = 0) const;
  // An input's time steps; none if it is steady.
  std::vector<double> Steps(int port = 0, int connection = 0) const;
  // Changes when an input is another, or anything upstream of it changes, but not with time.
  vtkMTimeType InputVersion(int port = 0, int connection = 0) const;
  // The index of the step that a request for `Time` means: the last one not after it.
  size_t StepAt(const std::vector<double> &steps) const;

  // Creates the output of a port, for the subclass to fill. An output not created is empty.
  template <typename Type> Type *Output(int port = 0) {
    auto output = vtkSmartPointer<Type>::New();
    this->Outputs[port] = output;
    return output;
  }
  // The same, starting from a shallow copy of `source`.
  vtkDataSet *OutputLike(vtkDataSet *source, int port = 0);

  double Time; // as requested; NaN if no time was
  // The time that the outputs stand for, if that is not the first input's. Sources set it.
  double OutputTime;

  // The rest is for the base class.

  // Merges one connection. Every rank must call, and a failure is kept in `Result`.
  vtkSmartPointer<vtkDataSet> Gather(int port, int connection, bool weld);
  bool IsFirstRank() const { return this->Piece == 0; }

  vtkAlgorithm *Algorithm;
  int Piece = 0;
  vtkMultiProcessController *Controller = nullptr; // null unless the input is distributed
  std::vector<std::vector<vtkSmartPointer<vtkDataSet>>> Inputs;
  std::vector<vtkSmartPointer<vtkDataObject>> Outputs;
  Outcome Result;
  std::string UpstreamError;
  std::chrono::steady_clock::duration Spent{};
};

// A shallow copy, which the next update of its producer leaves alone.
vtkSmartPointer<vtkDataSet> Retain(vtkDataSet *data);

// Sets an output's time steps and range; none makes it steady.
void SetTimeSteps(vtkInformation *output, const std::vector<double> &steps);

} // namespace tp

#endif
