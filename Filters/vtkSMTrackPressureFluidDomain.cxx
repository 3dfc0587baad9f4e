#include "vtkSMTrackPressureFluidDomain.h"

#include <map>
#include <string>

#include <vtkObjectFactory.h>
#include <vtkSMProperty.h>
#include <vtkSMPropertyHelper.h>
#include <vtkSMProxy.h>

#include "trackpressure/base.h"

vtkStandardNewMacro(vtkSMTrackPressureFluidDomain);

namespace {

constexpr const char *NoPreset = "Custom";

std::map<std::string, tp_fluid> Presets() {
  return {{"Water", tp_fluid_default()}, {"Air", {1.204, 1.516e-5}}};
}

// A `pending` value is the one in the panel before Apply.
struct Value : vtkSMPropertyHelper {
  Value(vtkSMProxy *proxy, const char *name, bool pending) : vtkSMPropertyHelper(proxy, name) {
    this->SetUseUnchecked(pending);
  }
};

std::string PresetOf(vtkSMProxy *proxy, bool pending) {
  const Value preset(proxy, "Fluid", pending);
  const char *name = preset.GetAsString();
  return name ? name : NoPreset;
}

void NamePreset(vtkSMProxy *proxy, bool pending) {
  const double density = Value(proxy, "Density", pending).GetAsDouble();
  const double viscosity = Value(proxy, "KinematicViscosity", pending).GetAsDouble();
  std::string name = NoPreset;
  for (const auto &[preset, fluid] : Presets()) {
    name = fluid.density == density && fluid.kinematic_viscosity == viscosity ? preset : name;
  }
  Value(proxy, "Fluid", pending).Set(name.c_str());
}

void FillIn(vtkSMProxy *proxy, bool pending) {
  const std::string name = PresetOf(proxy, pending);
  const auto presets = Presets();
  if (const auto found = presets.find(name); found != presets.end()) {
    Value(proxy, "Density", pending).Set(found->second.density);
    Value(proxy, "KinematicViscosity", pending).Set(found->second.kinematic_viscosity);
  } else if (name != NoPreset && !pending) {
    vtkErrorWithObjectMacro(proxy, "Fluid cannot be \"" << name << "\". Choose Water or Air, or "
                                                        << "set Density and Kinematic Viscosity.");
    NamePreset(proxy, false);
  }
}

} // namespace

void vtkSMTrackPressureFluidDomain::Update(vtkSMProperty *changed) {
  thread_local bool updating = false; // each of the two domains sets off the other
  vtkSMProxy *proxy = changed ? changed->GetParent() : nullptr;
  if (updating || !proxy || !proxy->GetProperty("KinematicViscosity") ||
      !proxy->GetProperty("Density") || !proxy->GetProperty("Fluid")) {
    return;
  }
  updating = true;
  if (changed != this->GetRequiredProperty("Preset")) {
    NamePreset(proxy, false);
    NamePreset(proxy, true);
  } else {
    if (PresetOf(proxy, false) == PresetOf(proxy, true)) {
      FillIn(proxy, false);
    }
    FillIn(proxy, true);
  }
  updating = false;
}
