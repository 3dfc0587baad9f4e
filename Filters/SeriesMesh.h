// The one mesh that the time steps of a series share.
#ifndef TrackPressure_SeriesMesh_h
#define TrackPressure_SeriesMesh_h

#include <vector>

#include <vtkDataSet.h>
#include <vtkSmartPointer.h>

class vtkUnstructuredGrid;

namespace tp {

// It has the first step's points. A step may lack the cells where it has no pressure, so the mesh
// collects the cells of all steps.
class SeriesMesh {
public:
  explicit SeriesMesh(vtkDataSet *first);
  // False if `step` is on other points. A surface that keeps its cells may move.
  bool Add(vtkDataSet *step);

  const vtkSmartPointer<vtkDataSet> Data; // without arrays
  bool Moves = false;
  bool Blanks = false; // some step hides its cells without pressure

private:
  void AddCells(vtkUnstructuredGrid *step);

  // The cells that start at each point, as linked lists that end in -1.
  std::vector<vtkIdType> LastCellAt, EarlierCell;
};

} // namespace tp

#endif
