#include "TimeWindow.h"

#include <cmath>

#include "trackpressure/physics.h"

namespace tp {

std::vector<double> TimeWindow::Plan(Update &update, int port, size_t size) {
  const std::vector<double> steps = update.Steps(port);
  decltype(this->Steps) earlier;
  earlier.swap(this->Steps);
  if (size < 2 || steps.size() < 2) {
    return {};
  }
  if (this->Version != update.InputVersion(port)) {
    this->Version = update.InputVersion(port);
    earlier.clear();
  }
  const size_t current = update.StepAt(steps), first = tp_time_window(steps.size(), current, &size);
  this->Present = steps[current];
  // Between two steps an input may give either of them, or a blend.
  if (update.Time == this->Present || std::isnan(update.Time)) {
    earlier[this->Present] = Retain(update.Input(port));
  }
  std::vector<double> missing;
  for (size_t step = first; step < first + size; step++) {
    if (!this->Steps.insert(earlier.extract(steps[step])).inserted) {
      missing.push_back(steps[step]);
    }
  }
  return missing;
}

} // namespace tp
