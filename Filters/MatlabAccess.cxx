#include "ArrayLibraries.h"

#ifdef TRACKPRESSURE_HAS_MATIO

#include <algorithm>
#include <memory>
#include <vector>

#include <matio.h>

#include "Hdf5Access.h"

namespace tp {
namespace {

size_t CountOf(const matvar_t *array) {
  double count = 1;
  for (int axis = 0; axis < array->rank; axis++) {
    count *= static_cast<double>(array->dims[axis]);
  }
  return count < 0x1p53 ? static_cast<size_t>(count) : SIZE_MAX;
}

template <typename Number>
bool Convert(const matvar_t *array, size_t first, size_t count, double *values) {
  if (array->nbytes / sizeof(Number) < first + count) {
    return false;
  }
  std::copy_n(static_cast<const Number *>(array->data) + first, count, values);
  return true;
}

// Holds the description of every variable, and the values of those arrays that were read.
class MatlabFile {
public:
  using Array = matvar_t;

  static std::unique_ptr<MatlabFile> Open(const char *path) {
    // matio prints its errors unless it has somewhere else to send them; Core reports them instead.
    Mat_LogInitFunc("TrackPressure", [](int, auto *) {}); // const char in newer matio
    auto file = std::make_unique<MatlabFile>();
    file->File.reset(Mat_Open(path, MAT_ACC_RDONLY));
    const bool hdf5 = file->File && Mat_GetVersion(file->File.get()) == MAT_FT_MAT73;
    if (!file->File || (hdf5 && !Hdf5Access::IsWhole(path))) {
      return nullptr;
    }
    // In version 7.3 an object that matio does not know looks like the end of the file.
    const int mostFailures = hdf5 ? 16 : 1;
    for (int failures = 0; failures < mostFailures;) {
      Variable variable(Mat_VarReadNextInfo(file->File.get()), Mat_VarFree);
      failures = variable ? 0 : failures + 1;
      if (variable && variable->name) {
        file->Variables.push_back(std::move(variable));
      }
    }
    return file;
  }

  tp_array_shape Describe(matvar_t *array) const {
    tp_array_shape shape{};
    if (!array) {
      shape.kind = TP_ARRAY_RECORDS;
      shape.member_count = this->Variables.size();
      return shape;
    }
    if (array->rank < 1 || array->rank > TP_MOST_AXES || !array->dims || array->isComplex) {
      return shape;
    }
    shape.rank = array->rank;
    std::reverse_copy(array->dims, array->dims + array->rank, shape.sizes);
    if (array->class_type == MAT_C_CELL) {
      shape.kind = TP_ARRAY_CELLS;
      shape.member_count = 1;
    } else if (array->class_type == MAT_C_STRUCT) {
      shape.kind = TP_ARRAY_RECORDS;
      shape.member_count = Mat_VarGetNumberOfFields(array);
    } else if (array->class_type == MAT_C_CHAR) {
      shape.kind = TP_ARRAY_TEXT;
    } else if (array->class_type >= MAT_C_DOUBLE && array->class_type <= MAT_C_UINT64) {
      shape.kind = TP_ARRAY_NUMBERS;
    }
    return shape;
  }

  const char *MemberName(matvar_t *array, size_t member) const {
    if (!array) {
      return this->Variables[member]->name;
    }
    char *const *names =
        array->class_type == MAT_C_STRUCT ? Mat_VarGetStructFieldnames(array) : nullptr;
    return names ? names[member] : nullptr;
  }

  matvar_t *Member(matvar_t *array, size_t element, size_t member) const {
    if (!array) {
      return this->Variables[member].get();
    }
    const size_t place = element * this->Describe(array).member_count + member;
    return array->data && place < array->nbytes / sizeof(matvar_t *)
               ? static_cast<matvar_t **>(array->data)[place]
               : nullptr;
  }

  bool Read(matvar_t *array, size_t first, size_t count, double *values) const {
    // A compressed array can be read only once, so its values stay with it.
    if (!array->data && (Mat_VarReadDataAll(this->File.get(), array) != 0 || !array->data)) {
      return false;
    }
    const size_t each = CountOf(array) / std::max<size_t>(array->dims[array->rank - 1], 1);
    first *= each;
    count *= each;
    switch (array->data_type) {
    case MAT_T_DOUBLE:
      return Convert<double>(array, first, count, values);
    case MAT_T_SINGLE:
      return Convert<float>(array, first, count, values);
    case MAT_T_INT8:
      return Convert<int8_t>(array, first, count, values);
    case MAT_T_UINT8:
    case MAT_T_UTF8:
      return Convert<uint8_t>(array, first, count, values);
    case MAT_T_INT16:
      return Convert<int16_t>(array, first, count, values);
    case MAT_T_UINT16:
    case MAT_T_UTF16:
      return Convert<uint16_t>(array, first, count, values);
    case MAT_T_INT32:
      return Convert<int32_t>(array, first, count, values);
    case MAT_T_UINT32:
      return Convert<uint32_t>(array, first, count, values);
    case MAT_T_INT64:
      return Convert<int64_t>(array, first, count, values);
    case MAT_T_UINT64:
      return Convert<uint64_t>(array, first, count, values);
    default:
      return false;
    }
  }

private:
  using Variable = std::unique_ptr<matvar_t, void (*)(matvar_t *)>;
  std::unique_ptr<mat_t, int (*)(mat_t *)> File{nullptr, Mat_Close};
  std::vector<Variable> Variables;
};

} // namespace

const tp_array_access *MatlabAccess() {
  return AccessThrough<MatlabFile>();
}

} // namespace tp

#else

const tp_array_access *tp::MatlabAccess() {
  return nullptr;
}

#endif
