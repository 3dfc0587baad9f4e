#include "Arrays.h"

#include <algorithm>
#include <sys/mman.h>

#include <vtkFieldData.h>
#include <vtkIntArray.h>
#include <vtkPointSet.h>
#include <vtkPoints.h>
#include <vtkUnsignedCharArray.h>

#include "Call.h"

namespace tp {
namespace {

// Page faults on a large new array cost more than filling it; huge pages remove most of them.
void PreferHugePages([[maybe_unused]] void *memory, [[maybe_unused]] size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr size_t page = 2 << 20;
  if (bytes >= 2 * page && std::align(page, page, memory, bytes)) {
    madvise(memory, bytes / page * page, MADV_HUGEPAGE);
  }
#endif
}

template <typename Array>
vtkSmartPointer<Array> NewArray(const char *name, int components, size_t count) {
  auto array = vtkSmartPointer<Array>::New();
  array->SetName(name);
  array->SetNumberOfComponents(components);
  array->SetNumberOfTuples(static_cast<vtkIdType>(count));
  PreferHugePages(array->GetPointer(0), count * components * sizeof(typename Array::ValueType));
  return array;
}

template <typename Array>
auto *Add(vtkFieldData *fields, const char *name, int components, size_t count) {
  const auto array = NewArray<Array>(name, components, count);
  fields->AddArray(array);
  return array->GetPointer(0);
}

} // namespace

Values::Values(vtkDataArray *array, int components) {
  if (!array) {
    return;
  }
  const int held = array->GetNumberOfComponents();
  if (components == 0 || components == held) {
    this->Array = vtkAOSDataArrayTemplate<double>::FastDownCast(array);
    if (auto *floats = vtkAOSDataArrayTemplate<float>::FastDownCast(array)) {
      this->Array = NewArray<vtkDoubleArray>(nullptr, held, array->GetNumberOfTuples());
      std::copy_n(floats->GetPointer(0), array->GetNumberOfValues(), this->Array->GetPointer(0));
    } else if (!this->Array) {
      this->Array = vtkSmartPointer<vtkDoubleArray>::New();
      this->Array->DeepCopy(array);
    }
  } else if (components == 3 && held == 2) {
    this->Array = NewArray<vtkDoubleArray>(nullptr, 3, array->GetNumberOfTuples());
    this->Array->CopyComponent(0, array, 0);
    this->Array->CopyComponent(1, array, 1);
    this->Array->FillComponent(2, 0);
  } else {
    Fail("The array \"", array->GetName() ? array->GetName() : "", "\" has ", held,
         " components where ", components, " are needed. Choose another array.");
  }
}

Values::operator const double *() const {
  // An array without tuples has no storage, but is not absent.
  static const double nothing = 0;
  return !this->Array ? nullptr : this->Count() > 0 ? this->Array->GetPointer(0) : &nothing;
}

vtkSmartPointer<vtkPoints> NewPoints(size_t count, double **coordinates) {
  const auto array = NewArray<vtkDoubleArray>("Points", 3, count);
  auto points = vtkSmartPointer<vtkPoints>::New();
  points->SetData(array);
  *coordinates = array->GetPointer(0);
  return points;
}

vtkSmartPointer<vtkPoints> PointsOf(vtkDataSet *data) {
  if (auto *stored = vtkPointSet::SafeDownCast(data); stored && stored->GetPoints()) {
    return stored->GetPoints();
  }
  const vtkIdType count = data->GetNumberOfPoints();
  double *coordinates = nullptr;
  vtkSmartPointer<vtkPoints> points = NewPoints(count, &coordinates);
  for (vtkIdType i = 0; i < count; i++) {
    data->GetPoint(i, coordinates + 3 * i);
  }
  return points;
}

Values Positions(vtkDataSet *data) {
  return Values(PointsOf(data)->GetData(), 3);
}

double *AddDoubles(vtkFieldData *fields, const char *name, int components, size_t count) {
  return Add<vtkDoubleArray>(fields, name, components, count);
}

tp_index *AddIndices(vtkFieldData *fields, const char *name, size_t count) {
  return Add<vtkIntArray>(fields, name, 1, count);
}

vtkSmartPointer<vtkIdTypeArray> NewIds(const char *name, size_t count) {
  return NewArray<vtkIdTypeArray>(name, 1, count);
}

tp_gas_state AddGasState(vtkFieldData *fields, size_t count) {
  return {AddDoubles(fields, "Density", 1, count), AddDoubles(fields, "Temperature", 1, count),
          AddDoubles(fields, "MachNumber", 1, count)};
}

unsigned char *AddFlags(vtkFieldData *fields, const char *name, size_t count) {
  return Add<vtkUnsignedCharArray>(fields, name, 1, count);
}

} // namespace tp
