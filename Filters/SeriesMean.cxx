#include "SeriesMean.h"

#include <algorithm>

#include <vtkFieldData.h>
#include <vtkIntArray.h>

#include "FieldGeometry.h"

namespace tp {

void RequireSameGeometry(vtkDataSet *a, vtkDataSet *b) {
  if (!SameGeometry(a, b)) {
    Fail("The grid changes between time steps. Resample the series to one grid, or set Gradient "
         "From to Steady Velocity.");
  }
}

std::vector<double> SeriesMean::Plan(Update &update, const CacheKey &key) {
  if (key == this->Key && this->Finished) {
    return {};
  }
  *this = {};
  this->Key = key;
  return update.Steps();
}

tp_field_average SeriesMean::Sums() const {
  vtkFieldData *sums = this->Geometry->GetFieldData();
  return {vtkIntArray::SafeDownCast(sums->GetArray("ValidFrames"))->GetPointer(0),
          vtkDoubleArray::SafeDownCast(sums->GetArray("MeanVelocity"))->GetPointer(0),
          vtkDoubleArray::SafeDownCast(sums->GetArray("ReynoldsStress"))->GetPointer(0)};
}

void SeriesMean::Add(Update &update, vtkDataSet *snapshot, int association,
                     const tp_field_frame &frame, const tp_field_cleaning &cleaning) {
  const size_t count = snapshot->GetNumberOfElements(association);
  if (count == 0) {
    Fail("The time step at ", frame.time, " s is empty. Remove it from the series.");
  }
  if (!this->Geometry) {
    this->Geometry = vtk::TakeSmartPointer(snapshot->NewInstance());
    this->Geometry->CopyStructure(snapshot);
    vtkFieldData *sums = this->Geometry->GetFieldData();
    std::fill_n(AddIndices(sums, "ValidFrames", count), count, 0);
    std::fill_n(AddDoubles(sums, "MeanVelocity", 3, count), 3 * count, 0.0);
    std::fill_n(AddDoubles(sums, "ReynoldsStress", 6, count), 6 * count, 0.0);
  }
  RequireSameGeometry(this->Geometry, snapshot);
  if (static_cast<size_t>(this->Geometry->GetFieldData()->GetNumberOfTuples()) != count) {
    Fail("The velocity moves between points and cells during the series. Convert it.");
  }
  const tp_field_average sums = this->Sums();
  const FieldGeometry geometry(snapshot, association == vtkDataObject::CELL, nullptr);
  update.Check(tp_field_average_add(update, geometry, &frame, &cleaning, &sums));
}

vtkFieldData *SeriesMean::Finish(Update &update, vtkDataSet *present) {
  RequireSameGeometry(this->Geometry, present);
  vtkFieldData *arrays = this->Geometry->GetFieldData();
  if (!this->Finished) {
    const tp_field_average sums = this->Sums();
    const Call call(update.Algorithm);
    call.Check(tp_field_average_finish(call, arrays->GetNumberOfTuples(), &sums));
    this->Warnings = call.Warnings();
    this->Finished = true;
  }
  for (const std::string &warning : this->Warnings) {
    update.Warn(warning);
  }
  update.Note("FramesAveraged", static_cast<double>(update.Steps().size()));
  return arrays;
}

} // namespace tp
