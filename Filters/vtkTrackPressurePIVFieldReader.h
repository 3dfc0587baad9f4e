// Reads PIV vector fields as image data per time step.
#ifndef vtkTrackPressurePIVFieldReader_h
#define vtkTrackPressurePIVFieldReader_h

#include "vtkTrackPressureReader.h"

class VTKTRACKPRESSUREFILTERS_EXPORT vtkTrackPressurePIVFieldReader
    : public vtkTrackPressureReader {
public:
  static vtkTrackPressurePIVFieldReader *New();
  vtkTypeMacro(vtkTrackPressurePIVFieldReader, vtkTrackPressureReader);

  // For File > Open: true only for files that evidently hold vectors on a grid.
  int CanReadFile(const char *name);

  vtkSetMacro(PulseSeparation, double);
  vtkSetMacro(ImageAxes, bool);
  vtkSetMacro(ReverseV, bool);
  vtkSetMacro(KeepReplacedVectors, bool);
  vtkSetMacro(Flags, int);
  vtkSetMacro(ZeroVectors, int);
  vtkSetMacro(ReadWholeRun, bool);
  vtkSetStdStringFromCharMacro(FlagColumn);
  vtkSetStdStringFromCharMacro(AccelerationColumns);
  vtkSetStdStringFromCharMacro(ReynoldsStressColumns);

protected:
  vtkTrackPressurePIVFieldReader();

  void Describe(tp::Call &call, vtkInformationVector *outputs) override;
  tp_contents Open(tp::Call &call, const std::vector<const char *> &paths,
                   const tp_read_options &options) override;
  vtkDataSet *Read(tp::Update &update, size_t step, const double **others) override;

private:
  double PulseSeparation = 0;
  bool ImageAxes = false, ReverseV = false, KeepReplacedVectors = false, ReadWholeRun = false;
  int Flags = 0, ZeroVectors = 0;
  std::string FlagColumn, AccelerationColumns, ReynoldsStressColumns;
  tp::Owned<tp_piv_reader, tp_piv_reader_destroy> Reader;
};

#endif
