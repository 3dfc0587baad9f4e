// The masks, vectors and tensors of a dataset, in the forms that Core takes.
#ifndef TrackPressure_FieldArrays_h
#define TrackPressure_FieldArrays_h

#include <memory>
#include <string>

#include "Arrays.h"

class vtkDataSetAttributes;

namespace tp {

// Leaves out the samples that `mask`, which may be null, marks with a value other than zero (or,
// if `inverted`, with zero), and those that VTK has blanked or resampled from nothing. Null if
// none of these applies.
std::unique_ptr<bool[]> UsableSamples(vtkDataSetAttributes *attributes, vtkDataArray *mask,
                                      bool inverted);

// For data without an array named Velocity: one whose name plainly means that, or one joined from
// scalars named u, v and w. Null if there is none.
vtkSmartPointer<vtkDataArray> StandInVelocity(vtkDataSet *data, int association);

// Null if `data` has no such point array.
Values NamedPointArray(vtkDataSet *data, const std::string &name, int components);
// One vector, `count` times.
Values Repeated(const double *vector, size_t count);

// The six components of a symmetric tensor, from six, nine, or three in the xy plane.
Values SymmetricTensors(vtkDataArray *array);

// The array's own doubles if it has them; else `room` [count][3], filled from it, which spares a
// large grid a second copy. Null for a null array.
const double *VectorsOrCopy(vtkDataArray *array, double *room);

} // namespace tp

#endif
