#include "FieldArrays.h"

#include <algorithm>
#include <cmath>

#include <vtkDataSet.h>
#include <vtkPointData.h>

#include "Call.h"
#include "trackpressure/physics.h"

namespace tp {

std::unique_ptr<bool[]> UsableSamples(vtkDataSetAttributes *attributes, vtkDataArray *mask,
                                      bool inverted) {
  std::unique_ptr<bool[]> usable;
  vtkIdType count = 0;
  const auto keep = [&](vtkDataArray *array, auto test) {
    if (array && !usable) {
      count = array->GetNumberOfTuples();
      usable = std::make_unique<bool[]>(count);
      std::fill_n(usable.get(), count, true);
    }
    for (vtkIdType id = 0; array && id < std::min(count, array->GetNumberOfTuples()); id++) {
      usable[id] = usable[id] && test(array->GetComponent(id, 0));
    }
  };
  if (mask && mask->GetNumberOfComponents() != 1) {
    Fail("The Mask Array has ", mask->GetNumberOfComponents(), " components. Choose a scalar.");
  }
  vtkDataArray *resampled = attributes->GetArray("vtkValidPointMask");
  const int hidden = attributes->IsA("vtkCellData") ? int{vtkDataSetAttributes::HIDDENCELL}
                                                    : int{vtkDataSetAttributes::HIDDENPOINT};
  keep(mask == resampled ? nullptr : mask,
       [&](double value) { return !std::isnan(value) && (value != 0) == inverted; });
  keep(resampled, [](double value) { return value != 0; });
  keep(attributes->GetArray(vtkDataSetAttributes::GhostArrayName()),
       [&](double flags) { return !(static_cast<int>(flags) & hidden); });
  return usable;
}

vtkSmartPointer<vtkDataArray> StandInVelocity(vtkDataSet *data, int association) {
  vtkDataSetAttributes *arrays = data->GetAttributes(association);
  const vtkIdType count = data->GetNumberOfElements(association);
  vtkDataArray *best = nullptr, *scalars[3] = {};
  for (int k = 0, bestRank = 0; k < arrays->GetNumberOfArrays(); k++) {
    vtkDataArray *array = arrays->GetArray(k);
    if (!array || !array->GetName() || array->GetNumberOfTuples() != count) {
      continue;
    }
    const int components = array->GetNumberOfComponents();
    if (const int axis = tp_velocity_name_axis(array->GetName()); axis >= 0 && components == 1) {
      scalars[axis] = array;
    }
    if (const int rank = tp_velocity_name_rank(array->GetName());
        rank > bestRank && (components == 2 || components == 3)) {
      best = array;
      bestRank = rank;
    }
  }
  // Without w, the flow through a volume would be taken as planar.
  const double *bounds = scalars[0] && !scalars[2] ? data->GetBounds() : nullptr;
  if (best || !scalars[0] || !scalars[1] || (bounds && bounds[5] > bounds[4])) {
    return best;
  }
  vtkNew<vtkDoubleArray> joined;
  std::string name;
  joined->SetNumberOfComponents(3);
  joined->SetNumberOfTuples(count);
  joined->Fill(0);
  for (int axis = 0; axis < 3 && scalars[axis]; axis++) {
    joined->CopyComponent(axis, scalars[axis], 0);
    name += Text(axis > 0 ? ", " : "", scalars[axis]->GetName());
  }
  joined->SetName(name.c_str());
  return joined.Get();
}

Values NamedPointArray(vtkDataSet *data, const std::string &name, int components) {
  Values values(data->GetPointData()->GetArray(name.c_str()), components);
  if (values && values.Count() != static_cast<size_t>(data->GetNumberOfPoints())) {
    Fail("The array \"", name, "\" does not have a value for each point. Repair the input.");
  }
  return values;
}

Values Repeated(const double *vector, size_t count) {
  vtkNew<vtkFieldData> arrays;
  double *copies = AddDoubles(arrays, "Copies", 3, count);
  for (size_t i = 0; i < count; i++) {
    std::copy_n(vector, 3, copies + 3 * i);
  }
  return Values(arrays->GetArray(0));
}

Values SymmetricTensors(vtkDataArray *array) {
  const int held = array ? array->GetNumberOfComponents() : 6;
  if (held != 3 && held != 9) {
    return Values(array, 6);
  }
  constexpr int fromFull[6] = {0, 4, 8, 1, 5, 2}, fromPlanar[6] = {0, 1, -1, 2, -1, -1};
  vtkNew<vtkDoubleArray> tensors;
  tensors->SetNumberOfComponents(6);
  tensors->SetNumberOfTuples(array->GetNumberOfTuples());
  tensors->Fill(0);
  for (int k = 0; k < 6; k++) {
    if (const int source = held == 9 ? fromFull[k] : fromPlanar[k]; source >= 0) {
      tensors->CopyComponent(k, array, source);
    }
  }
  return Values(tensors, 6);
}

const double *VectorsOrCopy(vtkDataArray *array, double *room) {
  if (!array) {
    return nullptr;
  }
  const bool spatial = array->GetNumberOfComponents() == 3;
  if (auto *doubles = vtkAOSDataArrayTemplate<double>::FastDownCast(array); doubles && spatial) {
    return doubles->GetPointer(0);
  }
  if (auto *floats = vtkAOSDataArrayTemplate<float>::FastDownCast(array); floats && spatial) {
    std::copy_n(floats->GetPointer(0), array->GetNumberOfValues(), room);
  } else {
    const Values vectors(array, 3);
    std::copy_n(static_cast<const double *>(vectors), 3 * vectors.Count(), room);
  }
  return room;
}

} // namespace tp
