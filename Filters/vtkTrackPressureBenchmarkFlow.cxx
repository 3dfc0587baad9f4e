#include "vtkTrackPressureBenchmarkFlow.h"

#include <algorithm>

#include <vtkCellArray.h>
#include <vtkImageData.h>
#include <vtkInformation.h>
#include <vtkInformationVector.h>
#include <vtkObjectFactory.h>
#include <vtkPointData.h>
#include <vtkPolyData.h>
#include <vtkStreamingDemandDrivenPipeline.h>

#include "Particles.h"

namespace {

using Samples = tp::Owned<tp_flow_samples, tp_flow_samples_destroy>;

void AddArrays(const tp_flow_samples &samples, vtkDataSet *data) {
  vtkPointData *arrays = data->GetPointData();
  const size_t count = samples.count;
  tp::CopyTrackIds(arrays, count, samples.track_ids);
  tp::CopyDoubles(arrays, "Velocity", 3, count, samples.velocities);
  tp::CopyDoubles(arrays, "Acceleration", 3, count, samples.accelerations);
  tp::CopyDoubles(arrays, "ExactVelocity", 3, count, samples.exact_velocities);
  tp::CopyDoubles(arrays, "ExactAcceleration", 3, count, samples.exact_accelerations);
  tp::CopyDoubles(arrays, "ExactPressure", 1, count, samples.exact_pressures);
  tp::CopyDoubles(arrays, "ExactPressureGradient", 3, count, samples.exact_pressure_gradients);
  arrays->SetActiveScalars("ExactPressure");
  arrays->SetActiveVectors("Velocity");
}

void FillPolygons(const tp_flow_samples &samples, vtkPolyData *data) {
  tp::SetPositions(data, samples.count, samples.positions);
  AddArrays(samples, data);
  if (samples.triangle_count > 0) {
    data->SetPolys(tp::Cells(samples.triangle_count, 3, samples.triangles));
  } else if (samples.segment_count > 0) {
    data->SetLines(tp::Cells(samples.segment_count, 2, samples.segments));
  } else {
    tp::AddVertices(data);
  }
}

void ShapeGrid(const tp_flow &flow, const tp_sampling &sampling, vtkImageData *grid) {
  size_t shape[3];
  double spacing[3], low[3], high[3];
  tp_flow_grid(&flow, sampling.count, shape, spacing);
  tp_flow_box(&flow, low, high);
  grid->SetDimensions(static_cast<int>(shape[0]), static_cast<int>(shape[1]),
                      static_cast<int>(shape[2]));
  grid->SetOrigin(low);
  grid->SetSpacing(spacing);
}

} // namespace

vtkStandardNewMacro(vtkTrackPressureBenchmarkFlow);

vtkTrackPressureBenchmarkFlow::vtkTrackPressureBenchmarkFlow() {
  this->DeclarePorts({}, {"vtkDataSet", "vtkPolyData", "vtkPolyData"});
}

tp_flow vtkTrackPressureBenchmarkFlow::ChosenFlow() const {
  return {static_cast<tp_flow_kind>(this->Flow),
          {this->Density, this->KinematicViscosity},
          this->Size,
          this->Speed,
          this->HillHeight,
          this->Amplitude};
}

tp_sampling vtkTrackPressureBenchmarkFlow::ChosenSampling() const {
  return {static_cast<tp_sampling_kind>(this->Sampling),
          static_cast<size_t>(std::max(this->NumberOfParticles, 0)),
          this->Noise,
          static_cast<tp_noise_model>(this->NoiseModel),
          static_cast<uint64_t>(this->Seed),
          this->StartTime,
          this->FrameInterval,
          this->NumberOfFrames,
          this->TrackLength};
}

int vtkTrackPressureBenchmarkFlow::RequestDataObject(vtkInformation *, vtkInformationVector **,
                                                     vtkInformationVector *outputs) {
  const int type = this->Sampling == TP_SAMPLING_GRID ? VTK_IMAGE_DATA : VTK_POLY_DATA;
  return SetOutputDataObject(type, outputs->GetInformationObject(0), true);
}

void vtkTrackPressureBenchmarkFlow::Describe(tp::Call &call, vtkInformationVector *outputs) {
  const tp_flow flow = this->ChosenFlow();
  tp_sampling sampling = this->ChosenSampling();
  vtkInformation *fluid = outputs->GetInformationObject(0);
  fluid->Remove(vtkStreamingDemandDrivenPipeline::WHOLE_EXTENT());
  call.Check(tp_sampling_resolve(call, &flow, &sampling));
  this->Times.resize(sampling.frame_count > 1 ? sampling.frame_count : 0);
  for (size_t frame = 0; frame < this->Times.size(); frame++) {
    this->Times[frame] = sampling.start_time + static_cast<double>(frame) * sampling.frame_interval;
  }
  for (int port = 0; port < this->GetNumberOfOutputPorts(); port++) {
    tp::SetTimeSteps(outputs->GetInformationObject(port), this->Times);
  }
  if (sampling.kind == TP_SAMPLING_GRID) {
    vtkNew<vtkImageData> grid;
    ShapeGrid(flow, sampling, grid);
    fluid->Set(vtkStreamingDemandDrivenPipeline::WHOLE_EXTENT(), grid->GetExtent(), 6);
    fluid->Set(vtkDataObject::ORIGIN(), grid->GetOrigin(), 3);
    fluid->Set(vtkDataObject::SPACING(), grid->GetSpacing(), 3);
  }
}

void vtkTrackPressureBenchmarkFlow::Compute(tp::Update &update) {
  const tp_flow flow = this->ChosenFlow();
  const tp_sampling sampling = this->ChosenSampling();
  const int frame = static_cast<int>(update.StepAt(this->Times));
  Samples fluid, wall, markers;
  update.Check(tp_flow_sample(update, &flow, &sampling, frame, fluid.Out()));
  update.Check(tp_flow_wall(update, &flow, fluid->time, this->WallResolution, wall.Out()));
  update.Check(
      tp_flow_markers(update, &flow, &sampling, frame, this->MarkerResolution, markers.Out()));
  if (sampling.kind == TP_SAMPLING_GRID) {
    auto *grid = update.Output<vtkImageData>(0);
    ShapeGrid(flow, sampling, grid);
    AddArrays(*fluid, grid);
  } else {
    FillPolygons(*fluid, update.Output<vtkPolyData>(0));
  }
  FillPolygons(*wall, update.Output<vtkPolyData>(1));
  FillPolygons(*markers, update.Output<vtkPolyData>(2));
  if (!this->Times.empty()) {
    update.OutputTime = fluid->time;
  }
}
