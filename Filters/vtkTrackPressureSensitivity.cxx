#include "vtkTrackPressureSensitivity.h"

#include <algorithm>

#include <vtkDataSetAttributes.h>
#include <vtkObjectFactory.h>
#include <vtkTable.h>

vtkStandardNewMacro(vtkTrackPressureSensitivity);

vtkTrackPressureSensitivity::vtkTrackPressureSensitivity() {
  this->DeclarePorts({Required, Optional}, {"vtkTable"});
}

void vtkTrackPressureSensitivity::Compute(tp::Update &update) {
  const tp::Flow flow = this->ReadFlow(update);
  const tp_particle_data data = flow.Data();
  const tp_cloud_input input = {flow.Count, flow.Present().Positions, flow.Present().Usable.get(),
                                data.walls};
  const tp_pressure_options options = this->Options();
  std::vector<tp_sensitivity_step> steps(TP_MOST_SENSITIVITY_STEPS);
  tp_power_law law;
  update.Check(tp_pressure_sensitivity(update, &input, &data, &options, this->Seed, this->Steps,
                                       steps.data(), &law));
  steps.resize(this->Steps);

  vtkDataSetAttributes *columns = update.Output<vtkTable>()->GetRowData();
  const auto add = [&](const char *name, auto member) {
    std::transform(steps.begin(), steps.end(), tp::AddDoubles(columns, name, 1, steps.size()),
                   [member](const auto &step) { return static_cast<double>(step.*member); });
  };
  add("Particles", &tp_sensitivity_step::count);
  add("AddedParticles", &tp_sensitivity_step::added);
  add("ParticleDensity", &tp_sensitivity_step::concentration);
  add("PressureChange", &tp_sensitivity_step::change);
  add("RelativeChange", &tp_sensitivity_step::relative_change);
  add("Sensitivity", &tp_sensitivity_step::sensitivity);
  add("FittedSensitivity", &tp_sensitivity_step::fitted);
  update.Note("PowerLawCoefficient", law.coefficient);
  update.Note("PowerLawExponent", law.exponent);
  update.Note("PowerLawExponentError", law.exponent_error);
  update.Note("SensitivityUnit", this->ReferenceSpeed > 0 ? "Cp per particle" : "Pa per particle");
}
