#include "WallMesh.h"

#include <algorithm>
#include <cmath>

#include <vtkCellArray.h>
#include <vtkGeometryFilter.h>
#include <vtkIdList.h>
#include <vtkTriangleFilter.h>

#include "Call.h"

namespace tp {
namespace {

void AppendCells(vtkCellArray *cells, vtkIdType corners, std::vector<tp_index> &indices) {
  vtkNew<vtkIdList> cell;
  for (vtkIdType i = 0; i < cells->GetNumberOfCells(); i++) {
    cells->GetCellAtId(i, cell);
    if (cell->GetNumberOfIds() == corners) {
      indices.insert(indices.end(), cell->begin(), cell->end());
    }
  }
}

// VTK leaves out a polygon that it cannot split, which would open a hole in the wall.
void RequireFinitePolygons(vtkCellArray *polygons, const double *positions) {
  vtkNew<vtkIdList> cell;
  const auto isFinite = [&](vtkIdType point) {
    return std::isfinite(positions[3 * point] + positions[3 * point + 1] +
                         positions[3 * point + 2]);
  };
  for (vtkIdType i = 0; i < polygons->GetNumberOfCells(); i++) {
    polygons->GetCellAtId(i, cell);
    if (cell->GetNumberOfIds() > 3 && !std::all_of(cell->begin(), cell->end(), isFinite)) {
      Fail("Polygon ", i, " of the wall has a point that is not finite. Repair the mesh.");
    }
  }
}

} // namespace

vtkSmartPointer<vtkPolyData> SurfaceOf(vtkDataSet *data) {
  if (auto *polygons = vtkPolyData::SafeDownCast(data)) {
    return polygons;
  }
  if (data->GetNumberOfCells() == 0) {
    auto points = vtkSmartPointer<vtkPolyData>::New();
    points->SetPoints(PointsOf(data));
    points->CopyAttributes(data);
    return points;
  }
  vtkNew<vtkGeometryFilter> geometry;
  geometry->MergingOff();
  geometry->SetInputData(data);
  geometry->Update();
  return geometry->GetOutput();
}

bool IsMesh(vtkDataSet *data) {
  auto *polygons = vtkPolyData::SafeDownCast(data);
  return data->GetNumberOfCells() > (polygons ? polygons->GetNumberOfVerts() : 0);
}

WallMesh::WallMesh(vtkDataSet *data) {
  if (!data || data->GetNumberOfPoints() == 0) {
    return;
  }
  const vtkSmartPointer<vtkPolyData> surface = SurfaceOf(data);
  this->Points = Positions(surface);
  RequireFinitePolygons(surface->GetPolys(), this->Points);
  vtkNew<vtkPolyData> shape;
  shape->CopyStructure(surface);
  vtkNew<vtkTriangleFilter> split;
  split->PassVertsOff();
  split->SetInputData(shape);
  split->Update();
  AppendCells(split->GetOutput()->GetPolys(), 3, this->Triangles);
  AppendCells(split->GetOutput()->GetLines(), 2, this->Segments);
  this->Mesh = {this->Points.Count(),       this->Points,
                this->Triangles.size() / 3, this->Triangles.data(),
                this->Segments.size() / 2,  this->Segments.data()};
}

} // namespace tp
