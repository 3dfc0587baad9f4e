// Lends ParaView's HDF5 library to Core, which knows the layouts.
#ifndef TrackPressure_Hdf5Access_h
#define TrackPressure_Hdf5Access_h

#include <memory>

#include "trackpressure/io.h"

namespace tp {

class Hdf5Access {
public:
  Hdf5Access();
  ~Hdf5Access();
  // Whether the file opens, and no dataset declares far more values than it stores.
  static bool IsWhole(const char *path);
  operator const tp_hdf5_access *() const { return &this->Functions; }

private:
  struct File;
  std::unique_ptr<File> Opened;
  tp_hdf5_access Functions;
};

} // namespace tp

#endif
