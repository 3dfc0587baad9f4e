#include "Hdf5Access.h"

#include <string>
#include <utility>
#include <vector>

#include <vtk_hdf5.h>

namespace tp {
namespace {

// Owns an HDF5 identifier of any kind.
class Handle {
public:
  explicit Handle(hid_t id = H5I_INVALID_HID) : Id(id) {}
  Handle(const Handle &) = delete;
  Handle &operator=(const Handle &) = delete;
  ~Handle() { this->Reset(); }
  void Reset(hid_t id = H5I_INVALID_HID) {
    if (this->Id >= 0) {
      H5Idec_ref(this->Id);
    }
    this->Id = id;
  }
  operator hid_t() const { return this->Id; }

private:
  hid_t Id;
};

// Values that were declared but never written would all read as zeros.
bool StoresItsValues(hid_t dataset) {
  constexpr double mostValuesPerByte = 1100; // deflate expands at most 1032-fold
  const Handle space(H5Dget_space(dataset));
  const auto values = static_cast<double>(H5Sget_simple_extent_npoints(space));
  return values >= 0 &&
         values <= mostValuesPerByte * static_cast<double>(H5Dget_storage_size(dataset));
}

herr_t CheckSize(hid_t group, const char *name, const H5L_info_t *link, void *) noexcept {
  if (link->type != H5L_TYPE_HARD) {
    return 0;
  }
  const Handle object(H5Oopen(group, name, H5P_DEFAULT));
  return object >= 0 && (H5Iget_type(object) != H5I_DATASET || StoresItsValues(object)) ? 0 : -1;
}

herr_t CollectName(hid_t, const char *name, const H5L_info_t *link, void *names) noexcept {
  try {
    // Other kinds of link lead out of the file. PyTables' indexes start with "_i_".
    if (link->type == H5L_TYPE_HARD && std::string(name).rfind("_i_", 0) != 0) {
      static_cast<std::vector<std::string> *>(names)->emplace_back(name);
    }
    return 0;
  } catch (const std::bad_alloc &) {
    return -1;
  }
}

// The memory type that takes `width` numbers out of one member of a table's rows.
hid_t MemberType(hid_t dataset, const char *member, size_t width) {
  const Handle stored(H5Dget_type(dataset));
  const int index = H5Tget_class(stored) == H5T_COMPOUND ? H5Tget_member_index(stored, member) : -1;
  if (index < 0) {
    return H5I_INVALID_HID;
  }
  const hsize_t length = width;
  const Handle values(width > 1 ? H5Tarray_create2(H5T_NATIVE_DOUBLE, 1, &length)
                                : H5Tcopy(H5T_NATIVE_DOUBLE));
  const hid_t row = H5Tcreate(H5T_COMPOUND, width * sizeof(double));
  H5Tinsert(row, member, 0, values);
  return row;
}

} // namespace

struct Hdf5Access::File {
  Handle Root, Dataset;
  size_t Current = 0;
  std::vector<std::string> Names;
  // HDF5 prints its own errors unless told not to; Core reports them instead.
  H5E_auto2_t Printer = nullptr;
  void *PrinterData = nullptr;

  bool Open(const char *path, size_t *count) {
    H5Eget_auto2(H5E_DEFAULT, &this->Printer, &this->PrinterData);
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
    this->Root.Reset(H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT));
    if (this->Root < 0 || H5Literate(this->Root, H5_INDEX_NAME, H5_ITER_INC, nullptr, CollectName,
                                     &this->Names) < 0) {
      this->Close();
      return false;
    }
    *count = this->Names.size();
    return true;
  }

  void Close() {
    this->Dataset.Reset();
    this->Root.Reset();
    this->Names.clear();
    H5Eset_auto2(H5E_DEFAULT, this->Printer, this->PrinterData);
  }

  bool Select(size_t dataset) {
    if (this->Dataset < 0 || dataset != this->Current) {
      this->Dataset.Reset(H5Oopen(this->Root, this->Names[dataset].c_str(), H5P_DEFAULT));
      this->Current = dataset;
    }
    return this->Dataset >= 0;
  }

  bool Describe(size_t dataset, const char **name, size_t *rows, size_t *columns) {
    *name = this->Names[dataset].c_str();
    *rows = *columns = 0;
    if (!this->Select(dataset) || H5Iget_type(this->Dataset) != H5I_DATASET) {
      return this->Dataset >= 0;
    }
    const Handle space(H5Dget_space(this->Dataset)), type(H5Dget_type(this->Dataset));
    const int rank = H5Sget_simple_extent_ndims(space);
    hsize_t size[2] = {0, 0};
    if (rank == 1 || rank == 2) {
      H5Sget_simple_extent_dims(space, size, nullptr);
    }
    *rows = size[0];
    *columns = H5Tget_class(type) == H5T_FLOAT || H5Tget_class(type) == H5T_INTEGER ? size[1] : 0;
    return StoresItsValues(this->Dataset);
  }

  bool Read(size_t dataset, const char *member, size_t first, size_t rows, size_t width,
            double *values) {
    if (!this->Select(dataset)) {
      return false;
    }
    const Handle type(member ? MemberType(this->Dataset, member, width)
                             : H5Tcopy(H5T_NATIVE_DOUBLE));
    const Handle stored(H5Dget_space(this->Dataset));
    const int rank = H5Sget_simple_extent_ndims(stored);
    const bool vector = rank == 1 && (member || width == 1);
    hsize_t size[2] = {0, 0};
    if (type < 0 || !(vector || (rank == 2 && !member)) ||
        H5Sget_simple_extent_dims(stored, size, nullptr) < 0) {
      return false;
    }
    hsize_t start[2] = {first, 0}, count[2] = {rows, width};
    if (rank == 2 && size[0] == 1 && width == 1) {
      std::swap(start[0], start[1]);
      std::swap(count[0], count[1]);
    }
    const Handle wanted(H5Screate_simple(rank, count, nullptr));
    return rows == 0 ||
           (H5Sselect_hyperslab(stored, H5S_SELECT_SET, start, nullptr, count, nullptr) >= 0 &&
            H5Dread(this->Dataset, type, wanted, stored, H5P_DEFAULT, values) >= 0);
  }
};

Hdf5Access::Hdf5Access() : Opened(std::make_unique<File>()), Functions{} {
  this->Functions.user = this->Opened.get();
  this->Functions.open = [](void *file, const char *path, size_t *count) {
    return static_cast<File *>(file)->Open(path, count);
  };
  this->Functions.describe = [](void *file, size_t dataset, const char **name, size_t *rows,
                                size_t *columns) {
    return static_cast<File *>(file)->Describe(dataset, name, rows, columns);
  };
  this->Functions.read = [](void *file, size_t dataset, const char *member, size_t first,
                            size_t rows, size_t width, double *values) {
    return static_cast<File *>(file)->Read(dataset, member, first, rows, width, values);
  };
  this->Functions.close = [](void *file) { static_cast<File *>(file)->Close(); };
}

Hdf5Access::~Hdf5Access() = default;

bool Hdf5Access::IsWhole(const char *path) {
  File file;
  size_t count = 0;
  if (!file.Open(path, &count)) {
    return false;
  }
  const bool whole = H5Lvisit(file.Root, H5_INDEX_NAME, H5_ITER_NATIVE, CheckSize, nullptr) >= 0;
  file.Close();
  return whole;
}

} // namespace tp
