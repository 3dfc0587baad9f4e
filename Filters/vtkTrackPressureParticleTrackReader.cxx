#include "vtkTrackPressureParticleTrackReader.h"

#include <vtkObjectFactory.h>
#include <vtkPointData.h>
#include <vtkPolyData.h>

#include "ArrayLibraries.h"
#include "Hdf5Access.h"
#include "Particles.h"

vtkStandardNewMacro(vtkTrackPressureParticleTrackReader);

vtkTrackPressureParticleTrackReader::vtkTrackPressureParticleTrackReader() {
  this->DeclarePorts({}, {"vtkPolyData"});
}

int vtkTrackPressureParticleTrackReader::CanReadFile(const char *name) {
  const tp::Hdf5Access hdf5;
  tp_track_reader_options options = tp_track_reader_options_default();
  options.hdf5 = hdf5;
  options.libraries = tp::ArrayLibraries();
  return name && tp_track_reader_recognises_with(name, &options);
}

tp_contents vtkTrackPressureParticleTrackReader::Open(tp::Call &call,
                                                      const std::vector<const char *> &paths,
                                                      const tp_read_options &options) {
  if (this->OnlyIntervalChanged() && this->Reader &&
      tp_track_reader_can_retime(this->Reader, options.frame_interval)) {
    call.Check(tp_track_reader_retime(call, this->Reader, options.frame_interval));
    return tp_track_reader_contents(this->Reader);
  }
  const tp::Hdf5Access hdf5;
  tp_track_reader_options all = tp_track_reader_options_default();
  all.read = options;
  all.track_id_column = this->TrackIdColumn.c_str();
  all.acceleration_columns = this->AccelerationColumns.c_str();
  all.hdf5 = hdf5;
  all.libraries = tp::ArrayLibraries();
  call.Check(tp_track_reader_open(call, paths.data(), paths.size(), &all, this->Reader.Out()));
  return tp_track_reader_contents(this->Reader);
}

vtkDataSet *vtkTrackPressureParticleTrackReader::Read(tp::Update &update, size_t step,
                                                      const double **others) {
  tp_particles particles;
  update.Check(tp_track_reader_read(update, this->Reader, step, &particles));
  const size_t count = particles.count;
  auto *output = update.Output<vtkPolyData>();
  tp::SetPositions(output, count, particles.positions);
  tp::AddVertices(output);
  vtkPointData *arrays = output->GetPointData();
  tp::CopyTrackIds(arrays, count, particles.track_ids);
  tp::CopyDoubles(arrays, "Velocity", 3, count, particles.velocities);
  tp::CopyDoubles(arrays, "Acceleration", 3, count, particles.accelerations);
  arrays->SetActiveVectors("Velocity");
  *others = particles.others;
  return output;
}
