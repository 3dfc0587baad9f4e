#include "vtkTrackPressureFromTracks.h"

#include <algorithm>

#include <vtkObjectFactory.h>
#include <vtkPointData.h>
#include <vtkUnstructuredGrid.h>

namespace {

void AddNodeValues(vtkFieldData *arrays, const tp_cloud &cloud, const char *name, int components,
                   const double *values) {
  if (values) {
    tp_cloud_scatter(&cloud, components, values,
                     tp::AddDoubles(arrays, name, components, cloud.sample_count));
  }
}

} // namespace

vtkStandardNewMacro(vtkTrackPressureFromTracks);

vtkTrackPressureFromTracks::vtkTrackPressureFromTracks() {
  this->DeclarePorts({Required, Optional, Optional},
                     {"vtkUnstructuredGrid", "vtkUnstructuredGrid"});
  this->ProbePort = 2;
}

void vtkTrackPressureFromTracks::Compute(tp::Update &update) {
  tp_pressure_options options = this->Options();
  options.solver.solver = static_cast<tp_solver>(this->Solver);
  options.solver.relaxation = this->Relaxation;
  options.velocity_derivatives = this->ComputeVorticity || this->ComputeQCriterion;
  update.Check(tp_pressure_options_check(update, &options));

  const tp::Flow flow = this->ReadFlow(update);
  vtkDataSet *input = update.Input();
  const tp_particle_data data = flow.Data();
  const tp_cloud *cloud =
      this->Cache.Cloud(update, input, flow.Usable(update, &options.source).get(), flow.Surface);
  const tp_network *network = this->Cache.Network(update);
  tp_network_report_masked(update, network, flow.Present().Usable.get());

  const tp::CacheKey key = flow.Key().Add(this->Cache.Version());
  if (!this->Solution || key != this->SolutionKey) {
    update.Check(tp_pressure_create(update, network, &data, this->Solution.Out()));
    this->SolutionKey = key;
  }
  update.Check(tp_pressure_set_known(update, this->Solution, flow.KnownPressure));
  tp_pressure_field field;
  update.Check(tp_pressure_solve(update, this->Solution, &options, &field));
  this->WriteParticles(*cloud, field, this->Cache.Output(update, input)->GetPointData());
  if (vtkDataSet *probe = this->LayOutProbe(update, *cloud)) {
    this->WriteProbe(update, probe);
  }
  this->CheckAssumptions(update, flow, update.Outputs[0]->GetAttributes(vtkDataObject::POINT));
  this->FinishWithProbe(update);
}

void vtkTrackPressureFromTracks::WriteParticles(const tp_cloud &cloud,
                                                const tp_pressure_field &field,
                                                vtkDataSetAttributes *arrays) const {
  RemoveResults(arrays);
  AddNodeValues(arrays, cloud, "Pressure", 1, field.pressure);
  AddNodeValues(arrays, cloud, "PressureGradient", 3, field.gradients);
  AddNodeValues(arrays, cloud, "PressureUncertainty", 1, field.uncertainty);
  AddNodeValues(arrays, cloud, "Vorticity", 3, this->ComputeVorticity ? field.vorticity : nullptr);
  AddNodeValues(arrays, cloud, "QCriterion", 1,
                this->ComputeQCriterion ? field.q_criterion : nullptr);
  tp_index *regions = tp::AddIndices(arrays, "Region", cloud.sample_count);
  unsigned char *outliers =
      this->RejectOutliers ? tp::AddFlags(arrays, "Outlier", cloud.sample_count) : nullptr;
  for (size_t sample = 0; sample < cloud.sample_count; sample++) {
    const tp_index node = cloud.node_of_sample[sample];
    regions[sample] = node == TP_NONE ? node : field.regions.of_node[node];
    if (outliers) {
      outliers[sample] = node != TP_NONE && field.outliers[node];
    }
  }
}

void vtkTrackPressureFromTracks::WriteProbe(tp::Update &update, vtkDataSet *output) {
  const tp::Values points = tp::Positions(output);
  vtkPointData *arrays = output->GetPointData();
  RemoveResults(arrays);
  tp_pressure_probe probe = {};
  probe.count = points.Count();
  probe.points = points;
  probe.pressure = tp::AddDoubles(arrays, "Pressure", 1, probe.count);
  probe.gradients = tp::AddDoubles(arrays, "PressureGradient", 3, probe.count);
  probe.regions = tp::AddIndices(arrays, "Region", probe.count);
  if (this->EstimateUncertainty) {
    probe.uncertainty = tp::AddDoubles(arrays, "PressureUncertainty", 1, probe.count);
  }
  update.Check(tp_pressure_evaluate(update, this->Solution, &probe));
}
