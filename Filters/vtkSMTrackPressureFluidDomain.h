// Keeps the property Fluid in step with the density and the viscosity, as
// <TrackPressureFluidDomain> in the XML. A preset only fills in those two, so the panel, a state
// and a trace always hold the numbers that are used. A domain cannot watch its own property, so
// Fluid has one that watches the numbers, and Density one that watches Fluid.
#ifndef vtkSMTrackPressureFluidDomain_h
#define vtkSMTrackPressureFluidDomain_h

#include <vtkSMDomain.h>

#include "vtkTrackPressureFiltersModule.h"

class VTKTRACKPRESSUREFILTERS_EXPORT vtkSMTrackPressureFluidDomain : public vtkSMDomain {
public:
  static vtkSMTrackPressureFluidDomain *New();
  vtkTypeMacro(vtkSMTrackPressureFluidDomain, vtkSMDomain);

  int IsInDomain(vtkSMProperty *) override { return IN_DOMAIN; }
  void Update(vtkSMProperty *changed) override;
};

#endif
