#include "SeriesMesh.h"

#include <algorithm>

#include <vtkCellArray.h>
#include <vtkIdList.h>
#include <vtkPolyData.h>
#include <vtkUnstructuredGrid.h>

#include "FieldGeometry.h"

namespace tp {
namespace {

vtkSmartPointer<vtkPolyData> BarePoints(vtkDataSet *data) {
  auto bare = vtkSmartPointer<vtkPolyData>::New();
  bare->SetPoints(vtkPointSet::SafeDownCast(data)->GetPoints());
  return bare;
}

bool SameIds(vtkIdList *a, vtkIdList *b) {
  return std::equal(a->begin(), a->end(), b->begin(), b->end());
}

bool SameSurface(vtkPolyData *a, vtkPolyData *b) {
  if (!a || !b || a->GetNumberOfPoints() != b->GetNumberOfPoints() ||
      a->GetNumberOfCells() != b->GetNumberOfCells() ||
      a->GetNumberOfCells() == a->GetNumberOfVerts()) {
    return false;
  }
  vtkNew<vtkIdList> first, second;
  for (vtkIdType cell = 0; cell < a->GetNumberOfCells(); cell++) {
    a->GetCellPoints(cell, first);
    b->GetCellPoints(cell, second);
    if (!SameIds(first, second)) {
      return false;
    }
  }
  return true;
}

} // namespace

SeriesMesh::SeriesMesh(vtkDataSet *first) : Data(vtk::TakeSmartPointer(first->NewInstance())) {
  auto *grid = vtkUnstructuredGrid::SafeDownCast(this->Data);
  if (grid) {
    grid->Allocate(first->GetNumberOfCells());
    this->LastCellAt.assign(first->GetNumberOfPoints(), -1);
  } else {
    this->Data->CopyStructure(first);
  }
  // A copy, since a source may write the next step's points over these.
  if (auto *set = vtkPointSet::SafeDownCast(this->Data)) {
    vtkNew<vtkPoints> points;
    points->DeepCopy(vtkPointSet::SafeDownCast(first)->GetPoints());
    set->SetPoints(points);
  }
}

bool SeriesMesh::Add(vtkDataSet *step) {
  this->Blanks |= step->GetCellGhostArray() != nullptr;
  auto *grid = vtkUnstructuredGrid::SafeDownCast(step);
  if (grid && this->Data->IsA("vtkUnstructuredGrid")) {
    if (!SameGeometry(BarePoints(this->Data), BarePoints(step))) {
      return false;
    }
    this->AddCells(grid);
  } else if (!SameGeometry(this->Data, step)) {
    this->Moves = true;
    return SameSurface(vtkPolyData::SafeDownCast(this->Data), vtkPolyData::SafeDownCast(step));
  }
  return true;
}

void SeriesMesh::AddCells(vtkUnstructuredGrid *step) {
  auto *all = vtkUnstructuredGrid::SafeDownCast(this->Data);
  vtkNew<vtkIdList> corners, known;
  for (vtkIdType cell = 0; cell < step->GetNumberOfCells(); cell++) {
    step->GetCellPoints(cell, corners);
    if (corners->GetNumberOfIds() == 0) {
      continue;
    }
    vtkIdType &last = this->LastCellAt[corners->GetId(0)];
    vtkIdType match = last;
    for (; match >= 0; match = this->EarlierCell[match]) {
      all->GetCellPoints(match, known);
      if (SameIds(corners, known)) {
        break;
      }
    }
    if (match < 0) {
      this->EarlierCell.push_back(last);
      step->GetFaceStream(cell, corners); // differs from the points only for a polyhedron
      last = all->InsertNextCell(step->GetCellType(cell), corners);
    }
  }
}

} // namespace tp
