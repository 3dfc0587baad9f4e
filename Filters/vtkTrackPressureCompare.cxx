#include "vtkTrackPressureCompare.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <vtkDataSetAttributes.h>
#include <vtkInformation.h>
#include <vtkObjectFactory.h>
#include <vtkStringArray.h>
#include <vtkTable.h>

#include "Transfer.h"
#include "trackpressure/compare.h"

vtkStandardNewMacro(vtkTrackPressureCompare);

namespace {

constexpr const char *UsualReference = "ExactPressure";

struct Field {
  tp::Sites Sites;
  tp::Values Values;
};

int AssociationOf(vtkDataSet *data, const std::string &name) {
  for (const int association : {vtkDataObject::POINT, vtkDataObject::CELL}) {
    if (data->GetAttributes(association)->GetArray(name.c_str())) {
      return association;
    }
  }
  return -1;
}

Field Find(vtkDataSet *data, const std::string &name, const std::string &owner) {
  const int association = AssociationOf(data, name);
  if (association < 0) {
    tp::Fail(owner, " has no array \"", name, "\". ",
             name == "Pressure" ? "Apply a pressure filter to it first."
                                : "Choose another Reference Array, or None.");
  }
  const tp::Sites sites(data, association);
  return {sites, tp::Values(sites.Attributes()->GetArray(name.c_str()), 1)};
}

struct Row {
  tp_error_norms Norms;
  std::vector<double> Difference; // on the reference's sites
};

Row CompareTransferred(const tp::Call &call, const Field &result, const Field &reference,
                       const double *referenceRegions, bool align) {
  const tp::Values gradients(result.Sites.Attributes()->GetArray("PressureGradient"), 3);
  const tp::Transferred moved =
      tp::Transfer(call, result.Sites, result.Values, gradients, reference.Sites);
  Row row{{}, std::vector<double>(moved.Values.size())};
  const tp_comparison comparison = {moved.Values.size(),  moved.Values.data(), reference.Values,
                                    moved.Regions.data(), referenceRegions,    align};
  call.Check(tp_compare(call, &comparison, row.Difference.data(), &row.Norms));
  return row;
}

std::string MethodOf(vtkDataSet *data) {
  vtkAbstractArray *method = data->GetFieldData()->GetAbstractArray("Method");
  return method && method->GetNumberOfValues() > 0 ? method->GetVariantValue(0).ToString() : "";
}

double SecondsOf(vtkDataSet *data) {
  const tp::Values seconds(data->GetFieldData()->GetArray("TotalSeconds"));
  return seconds.Count() > 0 ? seconds[0] : NAN;
}

void WriteTable(const tp::Update &update, const std::vector<tp_error_norms> &norms,
                vtkFieldData *columns) {
  const std::pair<const char *, double tp_error_norms::*> measures[] = {
      {"RMS", &tp_error_norms::rms},
      {"RelativeRMS", &tp_error_norms::relative_rms},
      {"MeanAbsolute", &tp_error_norms::mean_absolute},
      {"Maximum", &tp_error_norms::maximum},
      {"Correlation", &tp_error_norms::correlation},
      {"Coverage", &tp_error_norms::coverage}};
  const int count = update.Connections();
  std::vector<std::string> methods(count);
  for (int i = 0; i < count; i++) {
    methods[i] = MethodOf(update.Input(0, i));
  }
  tp::SetText(columns, "Method", methods);
  tp_index *inputs = tp::AddIndices(columns, "Input", count);
  std::iota(inputs, inputs + count, 0);
  for (const auto &[name, measure] : measures) {
    double *column = tp::AddDoubles(columns, name, 1, count);
    for (int i = 0; i < count; i++) {
      column[i] = norms[i].*measure;
    }
  }
  double *seconds = tp::AddDoubles(columns, "ComputeTime", 1, count);
  for (int i = 0; i < count; i++) {
    seconds[i] = SecondsOf(update.Input(0, i));
  }
}

// The spreadsheet sorts its columns by name, so every heading here comes after Method.
void WriteReport(vtkAlgorithm *filter, vtkFieldData *norms, vtkFieldData *report) {
  const std::tuple<const char *, const char *, double> columns[] = {
      {"Peak difference (Pa)", "Maximum", 1},
      {"RMS difference (%)", "RelativeRMS", 100},
      {"RMS difference (Pa)", "RMS", 1},
      {"Share compared (%)", "Coverage", 100},
      {"Time taken (s)", "ComputeTime", 1}};
  std::vector<std::string> methods(filter->GetNumberOfInputConnections(0));
  for (int row = 0; row < static_cast<int>(methods.size()); row++) {
    vtkAlgorithm *producer = filter->GetInputAlgorithm(0, row);
    producer = producer->IsA("vtkPVPostFilter") ? producer->GetInputAlgorithm() : producer;
    // The Method of Meshless Pressure is only its solver.
    methods[row] = tp::Text(producer->IsA("vtkTrackPressureMeshless") ? "Meshless, " : "",
                            norms->GetAbstractArray("Method")->GetVariantValue(row).ToString());
  }
  tp::SetText(report, "Method", methods);
  for (const auto &[heading, name, factor] : columns) {
    const tp::Values values(norms->GetArray(name));
    double *column = tp::AddDoubles(report, heading, 1, values.Count());
    for (size_t row = 0; row < values.Count(); row++) {
      column[row] = factor * values[row];
    }
  }
}

} // namespace

vtkTrackPressureCompare::vtkTrackPressureCompare() {
  this->DeclarePorts({Repeatable, Optional}, {"vtkUnstructuredGrid", "vtkTable", "vtkTable"});
  this->vtkTrackPressureAlgorithm::SetInputArrayToProcess(0, 0, 0, vtkDataObject::POINT,
                                                          UsualReference);
}

void vtkTrackPressureCompare::Compute(tp::Update &update) {
  const bool separate = update.Input(1) != nullptr;
  vtkDataSet *base = separate ? update.Input(1) : update.Input(0);
  const char *chosen = this->GetInputArrayInformation(0)->Get(vtkDataObject::FIELD_NAME());
  std::string name = chosen ? chosen : "";
  if (name.empty() || name == "None" || name == UsualReference) {
    // The selector lists the first result's arrays, so it cannot know what a Reference Input has.
    const bool wanted = name == UsualReference || AssociationOf(base, "Pressure") < 0;
    name = wanted && AssociationOf(base, UsualReference) >= 0 ? UsualReference : "Pressure";
  }
  if (!separate && name == "Pressure" && update.Connections() < 2) {
    tp::Fail("There is nothing to compare with. Select several results, connect a Reference "
             "Input, or choose a Reference Array.");
  }
  const Field reference = Find(base, name, separate ? "The Reference Input" : "Input 0");
  // Only a solved pressure has a level per region; an exact one has a single level.
  const tp::Values regions(
      name == "Pressure" ? reference.Sites.Attributes()->GetArray("Region") : nullptr, 1);
  vtkDataSetAttributes *arrays =
      update.OutputLike(base)->GetAttributes(reference.Sites.Association);
  update.Outputs[0]->GetFieldData()->Initialize();
  std::vector<tp_error_norms> norms;
  for (int i = 0; i < update.Connections(); i++) {
    vtkDataSet *data = update.Input(0, i);
    const Field result = Find(data, "Pressure", tp::Text("Input ", i));
    Row row;
    if (!separate && name != "Pressure" && AssociationOf(data, name) >= 0) {
      // A result that carries the reference along is judged on its own points.
      const Field own = Find(data, name, "");
      row = CompareTransferred(update, result, own, nullptr, this->AlignOffsets);
      row.Difference =
          tp::Transfer(update, own.Sites, row.Difference.data(), nullptr, reference.Sites).Values;
    } else {
      row = CompareTransferred(update, result, reference, regions, this->AlignOffsets);
    }
    if (row.Norms.coverage == 0) {
      update.Warn("Input ", i,
                  " has no pressure at any of the reference's points. Check that both "
                  "cover the same place, in metres.");
    }
    const std::string label = tp::Text("Difference", i);
    std::copy(row.Difference.begin(), row.Difference.end(),
              tp::AddDoubles(arrays, label.c_str(), 1, row.Difference.size()));
    arrays->SetActiveScalars(label.c_str());
    norms.push_back(row.Norms);
  }
  update.Note("ComparedWith", tp::Text(name, separate ? " of the Reference Input" : " of Input 0"));
  vtkFieldData *table = update.Output<vtkTable>(1)->GetRowData();
  WriteTable(update, norms, table);
  WriteReport(this, table, update.Output<vtkTable>(2)->GetRowData());
}
