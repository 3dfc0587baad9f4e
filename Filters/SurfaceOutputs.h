// Core's surface field as the three outputs of Surface Pressure.
#ifndef TrackPressure_SurfaceOutputs_h
#define TrackPressure_SurfaceOutputs_h

#include "Call.h"
#include "trackpressure/surface.h"

class vtkDataSet;
class vtkPolyData;
class vtkTable;
class vtkUnstructuredGrid;

namespace tp {

// `wall` already holds the surface; markers gain the cells of the fitted wall.
void WriteWall(const tp_surface_field &field, vtkPolyData *wall);
// The points of `particles` with the network's cells, or the grid's cells that have a pressure.
void WriteVolume(Call &call, const tp_surface_field &field, vtkDataSet *particles,
                 vtkUnstructuredGrid *volume);
void WriteLoads(const tp_surface_field &field, vtkTable *table);

} // namespace tp

#endif
