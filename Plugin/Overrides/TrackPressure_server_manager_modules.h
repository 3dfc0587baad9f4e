// Stands in for the generated header that adds the XML of modules, of which ours has none. The
// plugin calls it last, so it can adjust the proxies that a server sends to its clients.
#ifndef TP_SERVER_MANAGER_MODULES_H
#define TP_SERVER_MANAGER_MODULES_H

#include <sstream>
#include <string>
#include <vector>

#include <vtkIndent.h>
#include <vtkNew.h>
#include <vtkPVXMLElement.h>
#include <vtkPVXMLParser.h>
#include <vtkProcessModule.h>

namespace tp {

constexpr const char *FluidDomain = "TrackPressureFluidDomain";

inline vtkPVXMLElement *NestedElement(vtkPVXMLElement *parent, const char *name) {
  if (!parent->FindNestedElementByName(name)) {
    vtkNew<vtkPVXMLElement> added;
    added->SetName(name);
    parent->AddNestedElement(added);
  }
  return parent->FindNestedElementByName(name);
}

// A client without the plugin cannot create our domains.
inline void UseStockDomains(vtkPVXMLElement *element) {
  // ParaView's own would choose None before the input has run, and else the active scalars; so
  // each selector keeps its usual name.
  if (vtkPVXMLElement *domain = element->FindNestedElementByName("TrackPressureArrayDomain")) {
    domain->SetName("ArrayListDomain");
    domain->AddAttribute("attribute_type", "EdgeFlag"); // for Restore Defaults: no measurement
    NestedElement(NestedElement(element, "Hints"), "NoDefault");
  }
  for (unsigned int i = element->GetNumberOfNestedElements(); i-- > 0;) {
    vtkPVXMLElement *nested = element->GetNestedElement(i);
    // Without its domain, the choice of a fluid would silently do nothing.
    const bool isPreset =
        nested->FindNestedElementByName(FluidDomain) && !nested->GetAttribute("command");
    if (isPreset || std::string(nested->GetName()) == FluidDomain) {
      element->RemoveNestedElement(nested);
    } else {
      UseStockDomains(nested);
    }
  }
}

} // namespace tp

inline void TrackPressure_server_manager_modules_initialize(std::vector<std::string> &xmls) {
  const auto process = vtkProcessModule::GetProcessType();
  if (process != vtkProcessModule::PROCESS_SERVER &&
      process != vtkProcessModule::PROCESS_DATA_SERVER) {
    return;
  }
  for (std::string &xml : xmls) {
    const auto root = vtkPVXMLParser::ParseXML(xml.c_str());
    tp::UseStockDomains(root);
    std::ostringstream text;
    root->PrintXML(text, vtkIndent());
    xml = text.str();
  }
}

#endif
