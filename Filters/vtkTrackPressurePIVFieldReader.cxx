#include "vtkTrackPressurePIVFieldReader.h"

#include <vtkImageData.h>
#include <vtkInformation.h>
#include <vtkInformationVector.h>
#include <vtkObjectFactory.h>
#include <vtkPointData.h>
#include <vtkStreamingDemandDrivenPipeline.h>
#include <vtksys/Directory.hxx>
#include <vtksys/SystemTools.hxx>

#include "ArrayLibraries.h"
#include "Arrays.h"
#include "Particles.h"

namespace {

// The files of the TSI run that `path` belongs to, itself among them; none for any other name.
std::vector<std::string> FilesOfRun(const char *path) {
  std::vector<std::string> files;
  vtksys::Directory listing;
  const std::string folder =
      vtksys::SystemTools::GetFilenamePath(vtksys::SystemTools::CollapseFullPath(path));
  if (tp_piv_same_run(path, path) && listing.Load(folder)) {
    for (unsigned long i = 0; i < listing.GetNumberOfFiles(); i++) {
      if (tp_piv_same_run(path, listing.GetFile(i))) {
        files.push_back(folder + '/' + listing.GetFile(i));
      }
    }
  }
  return files;
}

} // namespace

vtkStandardNewMacro(vtkTrackPressurePIVFieldReader);

vtkTrackPressurePIVFieldReader::vtkTrackPressurePIVFieldReader() {
  this->DeclarePorts({}, {"vtkImageData"});
}

int vtkTrackPressurePIVFieldReader::CanReadFile(const char *name) {
  tp_piv_reader_options options = tp_piv_reader_options_default();
  options.libraries = tp::ArrayLibraries();
  return name && tp_piv_reader_recognises_with(name, &options);
}

void vtkTrackPressurePIVFieldReader::Describe(tp::Call &call, vtkInformationVector *outputs) {
  vtkInformation *output = outputs->GetInformationObject(0);
  int extent[6] = {0, -1, 0, -1, 0, -1};
  output->Set(vtkStreamingDemandDrivenPipeline::WHOLE_EXTENT(), extent, 6);
  this->Superclass::Describe(call, outputs);
  const tp_piv_grid grid = tp_piv_reader_grid(this->Reader);
  for (int axis = 0; axis < 3; axis++) {
    extent[2 * axis + 1] = grid.size[axis] - 1;
  }
  output->Set(vtkStreamingDemandDrivenPipeline::WHOLE_EXTENT(), extent, 6);
  output->Set(vtkDataObject::ORIGIN(), grid.origin, 3);
  output->Set(vtkDataObject::SPACING(), grid.spacing, 3);
}

tp_contents vtkTrackPressurePIVFieldReader::Open(tp::Call &call,
                                                 const std::vector<const char *> &paths,
                                                 const tp_read_options &options) {
  tp_piv_reader_options all = tp_piv_reader_options_default();
  all.read = options;
  all.pulse_separation = this->PulseSeparation;
  all.image_axes = this->ImageAxes;
  all.reverse_v = this->ReverseV;
  all.keep_replaced = this->KeepReplacedVectors;
  all.flag_column = this->FlagColumn.c_str();
  all.flags = static_cast<tp_flag_meaning>(this->Flags);
  all.zeros = static_cast<tp_zero_meaning>(this->ZeroVectors);
  all.acceleration_columns = this->AccelerationColumns.c_str();
  all.stress_columns = this->ReynoldsStressColumns.c_str();
  all.libraries = tp::ArrayLibraries();
  const auto run = paths.size() == 1 ? FilesOfRun(paths[0]) : std::vector<std::string>();
  std::vector<const char *> files = paths;
  if (run.size() > 1 && this->ReadWholeRun) {
    files.clear();
    for (const std::string &file : run) {
      files.push_back(file.c_str());
    }
  } else if (run.size() > 1) {
    call.Warn(paths[0], ": this is one of ", run.size(),
              " files of a run. Turn on Read Whole Run to open them all as time steps.");
  }
  call.Check(tp_piv_reader_open(call, files.data(), files.size(), &all, this->Reader.Out()));
  return tp_piv_reader_contents(this->Reader);
}

vtkDataSet *vtkTrackPressurePIVFieldReader::Read(tp::Update &update, size_t step,
                                                 const double **others) {
  tp_piv_field field;
  update.Check(tp_piv_reader_read(update, this->Reader, step, &field));
  const tp_piv_grid grid = tp_piv_reader_grid(this->Reader);
  auto *output = update.Output<vtkImageData>();
  output->SetDimensions(grid.size);
  output->SetOrigin(grid.origin);
  output->SetSpacing(grid.spacing);
  const size_t count = output->GetNumberOfPoints();
  tp::CopyDoubles(output->GetPointData(), "Velocity", 3, count, field.velocities);
  tp::CopyDoubles(output->GetPointData(), "Acceleration", 3, count, field.accelerations);
  tp::CopyDoubles(output->GetPointData(), "ReynoldsStress", 6, count, field.reynolds_stresses);
  output->GetPointData()->SetActiveVectors("Velocity");
  *others = field.others;
  return output;
}
