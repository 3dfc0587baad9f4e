#include "NetworkCache.h"

#include <algorithm>

#include <limits>

#include <vtkCellArray.h>
#include <vtkIntArray.h>
#include <vtkPointData.h>
#include <vtkTimeStamp.h>
#include <vtkUnsignedCharArray.h>
#include <vtkUnstructuredGrid.h>
#include <vtkVersionMacros.h>

#include "WallMesh.h"
#include "vtkTrackPressureParticleNetwork.h"

namespace tp {

struct NetworkCache::Entry {
  CacheKey Positions, Limits;
  tp_engine Engine = TP_ENGINE_AUTOMATIC;
  vtkTimeStamp Made;
  std::shared_ptr<WallMesh> Walls;
  Owned<tp_cloud, tp_cloud_destroy> Cloud;
  Owned<tp_network, tp_network_destroy> Network;
  vtkSmartPointer<vtkCellArray> Cells;
  vtkSmartPointer<vtkUnsignedCharArray> CellTypes;
};

std::shared_ptr<NetworkCache::Entry> NetworkCache::Upstream(Update &update,
                                                            const CacheKey &positions) {
  for (vtkAlgorithm *at = update.Algorithm;
       at && at->GetNumberOfInputPorts() > 0 && at->GetNumberOfInputConnections(0) > 0;) {
    at = at->GetInputAlgorithm(0, 0);
    if (auto *filter = vtkTrackPressureParticleNetwork::SafeDownCast(at)) {
      const std::shared_ptr<Entry> &entry = filter->Cache.Held;
      return entry && entry->Positions == positions ? entry : nullptr;
    }
  }
  return nullptr;
}

const tp_cloud *NetworkCache::Cloud(Update &update, vtkDataSet *input, const bool *usable,
                                    vtkDataSet *walls, tp_engine engine) {
  const Values positions = Positions(input);
  auto wanted = std::make_shared<Entry>();
  wanted->Positions = CacheKey::Of(positions);
  const std::shared_ptr<Entry> upstream = Upstream(update, wanted->Positions);
  wanted->Engine = upstream && engine == TP_ENGINE_AUTOMATIC ? upstream->Engine : engine;
  wanted->Walls = upstream && !walls ? upstream->Walls : std::make_shared<WallMesh>(walls);
  const tp_cloud_input samples = {positions.Count(), positions, usable, *wanted->Walls};
  wanted->Limits = CacheKey::Of(samples.walls).AddMask(usable, samples.count);
  for (const std::shared_ptr<Entry> &entry : {upstream, this->Held}) {
    if (entry && entry->Positions == wanted->Positions && entry->Limits == wanted->Limits &&
        entry->Engine == wanted->Engine) {
      this->Held = entry;
      update.Note("NetworkReused", 1);
      return entry->Cloud;
    }
  }
  this->Held.reset();
  update.Check(tp_cloud_create(update, &samples, wanted->Cloud.Out()));
  update.Note("NetworkReused", 0);
  wanted->Made.Modified();
  this->Held = wanted;
  return wanted->Cloud;
}

const tp_network *NetworkCache::Network(Update &update) {
  Entry &entry = *this->Held;
  if (!entry.Network) {
    update.Check(tp_network_create(update, entry.Cloud, entry.Engine, entry.Network.Out()));
  }
  return entry.Network;
}

uint64_t NetworkCache::Version() const {
  return this->Held ? this->Held->Made.GetMTime() : 0;
}

vtkUnstructuredGrid *NetworkCache::Output(Update &update, vtkDataSet *input, int port) {
  const tp_network *network = this->Network(update);
  Entry &entry = *this->Held;
  if (!entry.Cells) {
    const int corners = entry.Cloud->frame.dimension + 1;
    const size_t count = network->simplex_count;
    vtkNew<vtkFieldData> arrays;
    std::fill_n(AddFlags(arrays, "Types", count), count, corners == 4 ? VTK_TETRA : VTK_TRIANGLE);
    entry.CellTypes = vtkUnsignedCharArray::SafeDownCast(arrays->GetArray("Types"));
    entry.Cells = SampleCells(update, entry.Cloud, count, corners, network->simplices);
  }
  auto *output = update.Output<vtkUnstructuredGrid>(port);
  output->SetPoints(PointsOf(input));
  output->GetPointData()->PassData(input->GetPointData());

#if VTK_VERSION_NUMBER >= VTK_VERSION_CHECK(9, 4, 0)
  output->SetPolyhedralCells(entry.CellTypes, entry.Cells, nullptr, nullptr);
#else
  output->SetCells(entry.CellTypes, entry.Cells, nullptr, nullptr);
#endif
  return output;
}

vtkSmartPointer<vtkCellArray> SampleCells(Call &call, const tp_cloud *cloud, size_t count,
                                          int corners, const tp_index *nodes) {
  if (count > static_cast<size_t>(std::numeric_limits<tp_index>::max() / corners)) {
    Fail("The network has too many cells for one output. Use fewer points.");
  }
  vtkNew<vtkFieldData> arrays;
  tp_index *offsets = AddIndices(arrays, "Offsets", count + 1);
  for (size_t cell = 0; cell <= count; cell++) {
    offsets[cell] = static_cast<tp_index>(corners * cell);
  }
  tp_cloud_samples_of(call, cloud, corners * count, nodes,
                      AddIndices(arrays, "Connectivity", corners * count));
  auto cells = vtkSmartPointer<vtkCellArray>::New();
  cells->SetData(vtkIntArray::SafeDownCast(arrays->GetArray("Offsets")),
                 vtkIntArray::SafeDownCast(arrays->GetArray("Connectivity")));
  return cells;
}

} // namespace tp
