// Any dataset's surface as Core's wall mesh.
#ifndef TrackPressure_WallMesh_h
#define TrackPressure_WallMesh_h

#include <vector>

#include <vtkPolyData.h>

#include "Arrays.h"
#include "trackpressure/network.h"

namespace tp {

// Polygon data as it is; the outer faces, or the lines, of anything else.
vtkSmartPointer<vtkPolyData> SurfaceOf(vtkDataSet *data);

// Whether it has more cells than vertices; without any its points are markers.
bool IsMesh(vtkDataSet *data);

// Its points are those of SurfaceOf(data), in order.
class WallMesh {
public:
  explicit WallMesh(vtkDataSet *data);
  WallMesh(const WallMesh &) = delete;
  WallMesh &operator=(const WallMesh &) = delete;
  // Null if `data` is null or has no points.
  operator const tp_wall_mesh *() const { return this->Mesh.point_count ? &this->Mesh : nullptr; }

private:
  Values Points;
  std::vector<tp_index> Triangles, Segments;
  tp_wall_mesh Mesh = {};
};

} // namespace tp

#endif
