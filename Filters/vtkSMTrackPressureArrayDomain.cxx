#include "vtkSMTrackPressureArrayDomain.h"

#include <vtkObjectFactory.h>
#include <vtkPVArrayInformation.h>
#include <vtkPVDataInformation.h>
#include <vtkPVDataSetAttributesInformation.h>
#include <vtkSMPropertyHelper.h>
#include <vtkSMStringVectorProperty.h>

#include "trackpressure/physics.h"

vtkStandardNewMacro(vtkSMTrackPressureArrayDomain);

namespace {

bool HasStandIn(vtkPVDataInformation *input) {
  for (auto *arrays : {input->GetPointDataInformation(), input->GetCellDataInformation()}) {
    for (int k = 0; k < arrays->GetNumberOfArrays(); k++) {
      const char *name = arrays->GetArrayInformation(k)->GetName();
      if (name && tp_velocity_name_rank(name) > 0) {
        return true;
      }
    }
  }
  return false;
}

} // namespace

int vtkSMTrackPressureArrayDomain::SetDefaultValues(vtkSMProperty *property, bool unchecked) {
  enum { Association = 3, Name = 4 };
  const char *usualName = vtkSMStringVectorProperty::SafeDownCast(property)->GetDefaultValue(Name);
  vtkPVDataInformation *input = this->GetInputDataInformation("Input");
  vtkSMPropertyHelper selection(property);
  selection.SetUseUnchecked(unchecked);
  unsigned int index = 0;
  const bool offered = this->IsInDomain(usualName, index);
  if (offered) {
    selection.Set(Association, std::to_string(this->GetFieldAssociation(index)).c_str());
  }
  const bool inputHasRun = input && input->GetNumberOfPoints() > 0;
  // The filter finds what stands in for the velocity, as long as that is not set to None.
  const bool replaced = inputHasRun && std::string(usualName) == "Velocity" && HasStandIn(input);
  selection.Set(Name, offered || replaced || !inputHasRun ? usualName : "None");
  return 1;
}
