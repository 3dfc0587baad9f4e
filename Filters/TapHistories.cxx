#include "TapHistories.h"

#include <algorithm>
#include <cmath>

#include <vtkBoundingBox.h>
#include <vtkDataSet.h>
#include <vtkDataSetAttributes.h>
#include <vtkGenericCell.h>
#include <vtkStaticCellLocator.h>
#include <vtkTable.h>

#include "Arrays.h"
#include "Particles.h"
#include "trackpressure/compare.h"
#include "trackpressure/statistics.h"

namespace tp {
namespace {

// In cell diameters: room for rounded coordinates, at the rim of a grid.
constexpr double RimTolerance = 1e-3;
// A tap on a cell's face must not lose its value to a gap at the far corners.
constexpr double LeastWeight = 1e-9;

// The cell that holds `point`, or -1. A tap on a model is seldom exactly on its facets, so a
// surface or a plane takes one from up to a cell's diameter away.
vtkIdType FindCell(vtkStaticCellLocator *locator, const double *point, vtkGenericCell *cell,
                   std::vector<double> &weights) {
  double nearest[3], unused[3], parametric[3], squared = 0;
  vtkIdType id = -1;
  int part = 0;
  locator->FindClosestPoint(point, nearest, cell, id, part, squared);
  if (id < 0) {
    return -1;
  }
  locator->GetDataSet()->GetCell(id, cell);
  weights.resize(cell->GetNumberOfPoints());
  const double distance = std::sqrt(squared), diameter = std::sqrt(cell->GetLength2());
  const bool above =
      cell->EvaluatePosition(point, unused, part, parametric, squared, weights.data()) == 1;
  const bool lenient =
      cell->GetCellDimension() < 3 && (above || locator->GetDataSet()->IsA("vtkPolyData"));
  cell->EvaluatePosition(nearest, unused, part, parametric, squared, weights.data());
  return distance <= (lenient ? 1 : RimTolerance) * diameter ? id : -1;
}

} // namespace

TapHistories::TapHistories(std::vector<double> points)
    : Points(std::move(points)), Stencils(this->Points.size() / 3) {}

void TapHistories::Locate(const Call &call, vtkDataSet *step, int association) {
  vtkBoundingBox reach(step->GetBounds());
  reach.Inflate(reach.GetDiagonalLength());
  vtkNew<vtkStaticCellLocator> locator;
  vtkNew<vtkGenericCell> cell;
  std::vector<double> weights;
  std::vector<tp_index> matches;
  for (size_t tap = 0; tap < this->Stencils.size(); tap++) {
    const double *point = &this->Points[3 * tap];
    Stencil &stencil = this->Stencils[tap];
    if (!stencil.empty() || !std::isfinite(point[0] + point[1] + point[2]) ||
        !reach.ContainsPoint(point)) {
      continue;
    }
    if (matches.empty() && association == vtkDataObject::POINT && this->Times.empty()) {
      const Values nodes = Positions(step);
      matches.resize(this->Stencils.size());
      call.Check(tp_match_points(call, nodes.Count(), nodes, matches.size(), this->Points.data(),
                                 matches.data()));
    }
    if (!matches.empty() && matches[tap] != TP_NONE) {
      stencil = {{matches[tap], 1}};
    } else if (step->GetNumberOfCells() > 0) {
      if (!locator->GetDataSet()) {
        locator->SetDataSet(step);
        locator->BuildLocator();
      }
      const vtkIdType id = FindCell(locator, point, cell, weights);
      if (id >= 0 && association == vtkDataObject::CELL) {
        stencil = {{id, 1}};
        continue;
      }
      for (int corner = 0; id >= 0 && corner < cell->GetNumberOfPoints(); corner++) {
        if (std::abs(weights[corner]) > LeastWeight) {
          stencil.emplace_back(cell->GetPointId(corner), weights[corner]);
        }
      }
    }
  }
}

void TapHistories::Record(double time, const double *pressure, double level) {
  this->Times.push_back(time);
  for (const Stencil &stencil : this->Stencils) {
    double sum = 0, total = 0;
    for (size_t k = 0; pressure && k < stencil.size(); k++) {
      sum += stencil[k].second * pressure[stencil[k].first];
      total += stencil[k].second;
    }
    this->Pressures.push_back(total != 0 && std::isfinite(sum) ? sum / total - level : NAN);
  }
}

void TapHistories::Write(Call &call, int segmentLength, vtkTable *histories,
                         vtkTable *spectra) const {
  const size_t taps = this->Stencils.size(), steps = this->Times.size();
  if (taps == 0) {
    return;
  }
  const tp_histories series = {steps, taps, this->Times.data(), this->Pressures.data()};
  Owned<tp_spectra, tp_spectra_destroy> found;
  call.Check(tp_spectra_create(call, &series, segmentLength, found.Out()));
  const size_t frequencies = found->frequency_count;
  CopyDoubles(histories->GetRowData(), "Time", 1, steps, series.times);
  CopyDoubles(spectra->GetRowData(), "Frequency", 1, frequencies, found->frequencies);
  std::vector<size_t> silent;
  for (size_t tap = 0; tap < taps; tap++) {
    const std::string name = Text("Tap", tap);
    double *history = AddDoubles(histories->GetRowData(), name.c_str(), 1, steps);
    for (size_t step = 0; step < steps; step++) {
      history[step] = series.values[step * taps + tap];
    }
    if (std::all_of(history, history + steps, [](double value) { return std::isnan(value); })) {
      silent.push_back(tap);
    }
    if (frequencies > 0) {
      CopyDoubles(spectra->GetRowData(), name.c_str(), 1, frequencies,
                  found->densities + tap * frequencies);
    }
  }
  if (!silent.empty()) {
    call.Warn(silent.size(), " of ", taps, " taps never have a pressure, first Tap", silent[0],
              ". Place them in the measured region, in metres.");
  }
}

} // namespace tp
