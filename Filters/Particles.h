// Core's results as polygon data.
#ifndef TrackPressure_Particles_h
#define TrackPressure_Particles_h

#include <cstddef>
#include <cstdint>
#include <vector>

#include <vtkSmartPointer.h>

#include "trackpressure/base.h"

class vtkCellArray;
class vtkDataArray;
class vtkFieldData;
class vtkPolyData;

namespace tp {

// Copies `positions` [count][3] into the points of `data`.
void SetPositions(vtkPolyData *data, size_t count, const double *positions);
// Gives every point a vertex cell, so that it is drawn and survives other filters.
void AddVertices(vtkPolyData *data);

// Segments or triangles of `points` [count][corners].
vtkSmartPointer<vtkCellArray> Cells(size_t count, int corners, const tp_index *points);

// These add or replace an array with a copy of `values`, and do nothing if that is null.
void CopyDoubles(vtkFieldData *fields, const char *name, int components, size_t count,
                 const double *values);
void CopyTrackIds(vtkFieldData *fields, size_t count, const int64_t *values);

// Core's ids from the array that numbers the tracks. A null array is a Failure.
std::vector<int64_t> TrackNumbers(vtkDataArray *array);

} // namespace tp

#endif
