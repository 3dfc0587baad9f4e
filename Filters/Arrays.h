// VTK's arrays as the plain doubles that Core takes, and back.
#ifndef TrackPressure_Arrays_h
#define TrackPressure_Arrays_h

#include <vtkDoubleArray.h>
#include <vtkIdTypeArray.h>
#include <vtkSmartPointer.h>

#include "trackpressure/physics.h"

class vtkDataSet;
class vtkFieldData;
class vtkPoints;

namespace tp {

// Interleaved doubles: borrowed if the array holds them already, else converted. Null if absent.
class Values {
public:
  Values() = default;
  // `components` 0 keeps the array's count. Two components are padded to three; any other
  // mismatch is a Failure.
  explicit Values(vtkDataArray *array, int components = 0);
  operator const double *() const;
  size_t Count() const { return this->Array ? this->Array->GetNumberOfTuples() : 0; }
  int Components() const { return this->Array ? this->Array->GetNumberOfComponents() : 0; }

private:
  vtkSmartPointer<vtkAOSDataArrayTemplate<double>> Array;
};

// The points of any dataset, [count][3].
Values Positions(vtkDataSet *data);
// The dataset's own points, or new ones if it stores none.
vtkSmartPointer<vtkPoints> PointsOf(vtkDataSet *data);
// New double-precision points; `*coordinates` is set to their storage for the caller to fill.
vtkSmartPointer<vtkPoints> NewPoints(size_t count, double **coordinates);

// A new array for the caller to fill.
vtkSmartPointer<vtkIdTypeArray> NewIds(const char *name, size_t count);

// These add or replace an array and return its storage, which the caller fills.
double *AddDoubles(vtkFieldData *fields, const char *name, int components, size_t count);
tp_index *AddIndices(vtkFieldData *fields, const char *name, size_t count);
unsigned char *AddFlags(vtkFieldData *fields, const char *name, size_t count);
tp_gas_state AddGasState(vtkFieldData *fields, size_t count);

} // namespace tp

#endif
