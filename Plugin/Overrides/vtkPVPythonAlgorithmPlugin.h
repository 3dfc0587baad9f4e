// Stands in for ParaView's header in the plugin's generated source. ParaView 6 runs each embedded
// Python module on loading, in search of filters. Ours define none, and cannot run before their
// package can be imported.
#ifndef TP_PYTHON_ALGORITHM_PLUGIN_H
#define TP_PYTHON_ALGORITHM_PLUGIN_H

#include <string>
#include <vector>

namespace {
struct vtkPVPythonAlgorithmPlugin {
  static void InitializeFromStringAndGetXMLs(const char *, const char *,
                                             std::vector<std::string> &) {}
};
} // namespace

#endif
