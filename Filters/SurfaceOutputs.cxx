#include "SurfaceOutputs.h"

#include <algorithm>
#include <cmath>

#include <vtkCellArray.h>
#include <vtkCellData.h>
#include <vtkPointData.h>
#include <vtkPolyData.h>
#include <vtkTable.h>
#include <vtkUnstructuredGrid.h>

#include "Arrays.h"
#include "NetworkCache.h"
#include "Particles.h"

namespace tp {
namespace {

void AddValues(const tp_surface_values &values, vtkPointData *arrays) {
  CopyDoubles(arrays, "Pressure", 1, values.count, values.pressure);
  CopyDoubles(arrays, "PressureGradient", 3, values.count, values.gradients);
  CopyDoubles(arrays, "PressureUncertainty", 1, values.count, values.uncertainty);
  std::copy_n(values.regions, values.count, AddIndices(arrays, "Region", values.count));
}

void AddNodeValues(const tp_surface_values &values, const tp_cloud *cloud, vtkPointData *arrays) {
  const size_t count = cloud->sample_count;
  tp_cloud_scatter(cloud, 1, values.pressure, AddDoubles(arrays, "Pressure", 1, count));
  tp_cloud_scatter(cloud, 3, values.gradients, AddDoubles(arrays, "PressureGradient", 3, count));
  if (values.uncertainty) {
    tp_cloud_scatter(cloud, 1, values.uncertainty,
                     AddDoubles(arrays, "PressureUncertainty", 1, count));
  }
  std::transform(cloud->node_of_sample, cloud->node_of_sample + count,
                 AddIndices(arrays, "Region", count),
                 [&](tp_index node) { return node == TP_NONE ? node : values.regions[node]; });
}

// `state` is at the nodes of `cloud`, or without one at `count` points.
void AddGas(const tp_gas_state &state, size_t count, const tp_cloud *cloud, vtkPointData *arrays) {
  if (!state.densities) {
    return;
  }
  const tp_gas_state added = AddGasState(arrays, cloud ? cloud->sample_count : count);
  for (const auto part :
       {&tp_gas_state::densities, &tp_gas_state::temperatures, &tp_gas_state::mach_numbers}) {
    if (cloud) {
      tp_cloud_scatter(cloud, 1, state.*part, added.*part);
    } else {
      std::copy_n(state.*part, count, added.*part);
    }
  }
}

void AddGridCells(const tp_surface_field &field, vtkUnstructuredGrid *volume) {
  const auto across = static_cast<vtkIdType>(field.grid_size[0]);
  const auto rows = static_cast<vtkIdType>(field.grid_size[1]);
  const vtkIdType layer = across * rows;
  const int corners = field.grid_size[2] > 1 ? 8 : 4;
  const vtkIdType end = corners == 8 ? static_cast<vtkIdType>(field.volume.count) - layer : layer;
  const tp_index *regions = field.volume.regions;
  vtkNew<vtkCellArray> cells;
  for (vtkIdType first = 0; first < end; first++) {
    vtkIdType ids[8] = {first, first + 1, first + across + 1, first + across};
    std::transform(ids, ids + 4, ids + 4, [&](vtkIdType id) { return id + layer; });
    const auto joined = [&](vtkIdType id) { return regions[id] == regions[first]; };
    if (first % across + 1 < across && first / across % rows + 1 < rows &&
        regions[first] != TP_NONE && std::all_of(ids, ids + corners, joined)) {
      cells->InsertNextCell(corners, ids);
    }
  }
  volume->SetCells(corners == 8 ? VTK_HEXAHEDRON : VTK_QUAD, cells);
}

} // namespace

void WriteWall(const tp_surface_field &field, vtkPolyData *wall) {
  vtkPointData *arrays = wall->GetPointData();
  const size_t count = field.front.count;
  AddValues(field.front, arrays);
  AddGas(field.front_gas, count, nullptr, arrays);
  CopyDoubles(arrays, "WallShearStress", 3, count, field.front.shear);
  CopyDoubles(arrays, "WallNormal", 3, count, field.normals);
  for (const char *name :
       {"BackPressure", "BackPressureUncertainty", "PressureDifference", "BackWallShearStress"}) {
    arrays->RemoveArray(name);
  }
  if (field.back.count > 0) {
    CopyDoubles(arrays, "BackPressure", 1, count, field.back.pressure);
    CopyDoubles(arrays, "BackWallShearStress", 3, count, field.back.shear);
    CopyDoubles(arrays, "BackPressureUncertainty", 1, count, field.back.uncertainty);
    std::transform(field.front.pressure, field.front.pressure + count, field.back.pressure,
                   AddDoubles(arrays, "PressureDifference", 1, count), std::minus<>());
  }
  if (const tp_wall_mesh &fitted = field.fitted_wall; fitted.point_count > 0) {
    CopyDoubles(arrays, "FittedPosition", 3, count, fitted.points);
    wall->GetCellData()->Initialize();
    wall->DeleteCells();
    wall->SetVerts(nullptr);
    wall->SetLines(Cells(fitted.segment_count, 2, fitted.segments));
    wall->SetPolys(Cells(fitted.triangle_count, 3, fitted.triangles));
  }
}

void WriteVolume(Call &call, const tp_surface_field &field, vtkDataSet *particles,
                 vtkUnstructuredGrid *volume) {
  if (const tp_network *network = field.network) {
    const int corners = network->cloud->frame.dimension + 1;
    volume->SetPoints(PointsOf(particles));
    volume->SetCells(
        corners == 4 ? VTK_TETRA : VTK_TRIANGLE,
        SampleCells(call, network->cloud, network->simplex_count, corners, network->simplices));
    AddNodeValues(field.volume, network->cloud, volume->GetPointData());
    AddGas(field.volume_gas, field.volume.count, network->cloud, volume->GetPointData());
    return;
  }
  double *coordinates = nullptr;
  volume->SetPoints(NewPoints(field.volume.count, &coordinates));
  std::copy_n(field.grid_points, 3 * field.volume.count, coordinates);
  AddGridCells(field, volume);
  AddValues(field.volume, volume->GetPointData());
  AddGas(field.volume_gas, field.volume.count, nullptr, volume->GetPointData());
  std::copy_n(field.grid_size, 3, AddIndices(volume->GetFieldData(), "GridSize", 3));
}

void WriteLoads(const tp_surface_field &field, vtkTable *table) {
  const auto add = [&](const std::string &name, double value) {
    *AddDoubles(table->GetRowData(), name.c_str(), 1, 1) = value;
  };
  const auto addPair = [&](const std::string &prefix, const double *force, const double *moment,
                           const char *suffix = "") {
    for (int k = 0; k < 6; k++) {
      add(Text(prefix, "FM"[k / 3], "xyz"[k % 3], suffix), k < 3 ? force[k] : moment[k - 3]);
    }
  };
  const auto addLoads = [&](const std::string &prefix, const tp_loads &loads) {
    addPair(prefix, loads.force, loads.moment);
    if (!std::isnan(field.loads.force_coefficient[0])) {
      addPair(prefix + "C", loads.force_coefficient, loads.moment_coefficient);
    }
    if (field.front.uncertainty) {
      addPair(prefix, loads.force_deviation, loads.moment_deviation, "Uncertainty");
    }
  };
  addLoads("", field.loads);
  add("Coverage", field.loads.coverage);
  add("Area", field.loads.area);
  addLoads("Friction", field.friction);
  addLoads("Total", field.total);
  add("FrictionCoverage", field.friction.coverage);
}

} // namespace tp
