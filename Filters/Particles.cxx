#include "Particles.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <vtkCellArray.h>
#include <vtkFieldData.h>
#include <vtkIdTypeArray.h>
#include <vtkPolyData.h>

#include "Arrays.h"
#include "Call.h"

namespace tp {

void SetPositions(vtkPolyData *data, size_t count, const double *positions) {
  double *coordinates = nullptr;
  data->SetPoints(NewPoints(count, &coordinates));
  std::copy_n(positions, 3 * count, coordinates);
}

void AddVertices(vtkPolyData *data) {
  const vtkIdType count = data->GetNumberOfPoints();
  const auto offsets = NewIds(nullptr, count + 1), points = NewIds(nullptr, count);
  std::iota(offsets->GetPointer(0), offsets->GetPointer(0) + count + 1, 0);
  std::copy_n(offsets->GetPointer(0), count, points->GetPointer(0));
  vtkNew<vtkCellArray> vertices;
  vertices->SetData(offsets, points);
  data->SetVerts(vertices);
}

vtkSmartPointer<vtkCellArray> Cells(size_t count, int corners, const tp_index *points) {
  auto cells = vtkSmartPointer<vtkCellArray>::New();
  for (size_t cell = 0; cell < count; cell++) {
    vtkIdType ids[3];
    std::copy_n(points + corners * cell, corners, ids);
    cells->InsertNextCell(corners, ids);
  }
  return cells;
}

void CopyDoubles(vtkFieldData *fields, const char *name, int components, size_t count,
                 const double *values) {
  if (values) {
    std::copy_n(values, components * count, AddDoubles(fields, name, components, count));
  }
}

void CopyTrackIds(vtkFieldData *fields, size_t count, const int64_t *values) {
  if (values) {
    const auto ids = NewIds("TrackId", count);
    std::copy_n(values, count, ids->GetPointer(0));
    fields->AddArray(ids);
  }
}

std::vector<int64_t> TrackNumbers(vtkDataArray *array) {
  if (!array) {
    Fail("The input has no point array \"TrackId\". Choose the array that numbers the tracks as "
         "Track Id Array. A Benchmark Flow needs Sampling set to Tracks.");
  }
  std::vector<int64_t> numbers(array->GetNumberOfTuples());
  const bool wide =
      array->GetDataTypeSize() == sizeof(int64_t) && array->GetDataType() != VTK_DOUBLE;
  if (wide && array->GetNumberOfComponents() == 1) {
    // Doubles would merge ids above 2^53.
    std::copy_n(static_cast<const int64_t *>(array->GetVoidPointer(0)), numbers.size(),
                numbers.begin());
    return numbers;
  }
  const Values values(array, 1);
  std::transform(
      values + 0, values + numbers.size(), numbers.begin(), [&](double value) -> int64_t {
        if (std::isfinite(value) && (value != std::floor(value) || std::abs(value) > 0x1p62)) {
          Fail("The array \"", array->GetName(), "\" holds ", value,
               ", which is no track number. Choose another Track Id Array.");
        }
        return std::isfinite(value) ? static_cast<int64_t>(value) : int64_t{TP_NONE};
      });
  return numbers;
}

} // namespace tp
