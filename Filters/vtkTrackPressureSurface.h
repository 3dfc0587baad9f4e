// Surface Pressure: particles and a wall in; the wall's pressure, the volume and the loads out.
#ifndef vtkTrackPressureSurface_h
#define vtkTrackPressureSurface_h

#include "trackpressure/surface.h"
#include "vtkTrackPressureParticleSolver.h"

class vtkPolyData;

class VTKTRACKPRESSUREFILTERS_EXPORT vtkTrackPressureSurface
    : public vtkTrackPressureParticleSolver {
public:
  static vtkTrackPressureSurface *New();
  vtkTypeMacro(vtkTrackPressureSurface, vtkTrackPressureParticleSolver);

  vtkSetMacro(WettedSides, int);
  vtkSetMacro(UseWallAcceleration, bool);
  vtkSetMacro(MaximumDistance, double);
  vtkSetMacro(GridSpacing, double);
  vtkSetMacro(BinSize, double);
  vtkSetMacro(BinFit, int);
  vtkSetMacro(WallClustering, double);
  vtkSetStdStringFromCharMacro(TapPressureArray);
  vtkSetVector3Macro(MomentCenter, double);
  vtkSetMacro(AmbientPressure, double);
  vtkSetMacro(ReferenceArea, double);
  vtkSetMacro(ReferenceLength, double);

protected:
  vtkTrackPressureSurface();

  bool NeedsWallSteps(vtkDataSet *walls) const override;
  void Compute(tp::Update &update) override;

private:
  struct TapList {
    std::vector<double> Points, Pressures;
  };

  bool KnownPressureIsOnSurface(vtkDataSet *particles, vtkDataSet *wall);
  TapList ReadTaps(tp::Update &update, vtkPolyData *wall);
  tp::Values WallAccelerations(tp::Update &update, vtkPolyData *wall) const;
  void Prepare(tp::Update &update, const tp::Flow &flow);
  tp_surface_options SurfaceOptions() const;

  int WettedSides = TP_SIDES_AUTOMATIC;
  bool UseWallAcceleration = true;
  double MaximumDistance = 0, GridSpacing = 0, BinSize = 0;
  int BinFit = TP_BIN_LINEAR;
  double WallClustering = tp_surface_options_default().wall_clustering;
  std::string TapPressureArray = "Pressure";
  double MomentCenter[3] = {0, 0, 0};
  double AmbientPressure = 0, ReferenceArea = 1, ReferenceLength = 1;

  tp::Owned<tp_surface, tp_surface_destroy> Surface;
  tp::CacheKey SurfaceKey; // what it was made from
};

#endif
