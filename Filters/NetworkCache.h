// A filter's cloud and network, kept from one update to the next.
#ifndef TrackPressure_NetworkCache_h
#define TrackPressure_NetworkCache_h

#include <memory>

#include "CacheKey.h"
#include "Update.h"
#include "trackpressure/network.h"

class vtkCellArray;
class vtkUnstructuredGrid;

namespace tp {

class NetworkCache {
public:
  // Call first in each update. Keeps what it holds if the positions, `usable` and `walls` (both may
  // be null) are as before. If a Particle Network upstream has these positions, its engine applies,
  // as do its walls unless others are given, and its network is shared where possible.
  const tp_cloud *Cloud(Update &update, vtkDataSet *input, const bool *usable, vtkDataSet *walls,
                        tp_engine engine = TP_ENGINE_AUTOMATIC);
  // The network of that cloud, built on first use. It does not call tp_network_report.
  const tp_network *Network(Update &update);
  // Changes whenever Cloud gives another cloud, and so ends the life of the earlier one and its
  // network: a key for whatever is derived from them.
  uint64_t Version() const;

  // Creates an output with the points and point arrays of `input`, in order, and the network's
  // Delaunay cells. Every output shares these cells, so replace them and never edit them.
  vtkUnstructuredGrid *Output(Update &update, vtkDataSet *input, int port = 0);

private:
  struct Entry;
  static std::shared_ptr<Entry> Upstream(Update &update, const CacheKey &positions);

  std::shared_ptr<Entry> Held;
};

// Cells of `nodes` [count][corners], as numbers of the input's points.
vtkSmartPointer<vtkCellArray> SampleCells(Call &call, const tp_cloud *cloud, size_t count,
                                          int corners, const tp_index *nodes);

} // namespace tp

#endif
