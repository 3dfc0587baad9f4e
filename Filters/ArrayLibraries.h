// Lends matio and ParaView's NetCDF library to Core, which knows the layouts.
#ifndef TrackPressure_ArrayLibraries_h
#define TrackPressure_ArrayLibraries_h

#include <exception>

#include "trackpressure/io.h"

namespace tp {

// Null if the plugin was built without matio.
const tp_array_access *MatlabAccess();
const tp_array_access *NetcdfAccess();

inline tp_array_libraries ArrayLibraries() {
  return {MatlabAccess(), NetcdfAccess()};
}

// No exception may pass through Core's frames, so running out of memory counts as a failure.
template <typename Step> auto OrNothing(Step step) noexcept -> decltype(step()) {
  try {
    return step();
  } catch (const std::exception &) {
    return {};
  }
}

// The functions for a class with Open, Describe, MemberName, Member and Read on its type Array.
template <typename File> const tp_array_access *AccessThrough() {
  using Array = typename File::Array;
  static const tp_array_access access = {
      [](const char *path) -> void * {
        return OrNothing([&] { return File::Open(path).release(); });
      },
      [](void *file, void *array) {
        return static_cast<File *>(file)->Describe(static_cast<Array *>(array));
      },
      [](void *file, void *array, size_t member) {
        return static_cast<File *>(file)->MemberName(static_cast<Array *>(array), member);
      },
      [](void *file, void *array, size_t element, size_t member) -> void * {
        return static_cast<File *>(file)->Member(static_cast<Array *>(array), element, member);
      },
      [](void *file, void *array, size_t first, size_t count, double *values) {
        return OrNothing([&] {
          return static_cast<File *>(file)->Read(static_cast<Array *>(array), first, count, values);
        });
      },
      [](void *file) { delete static_cast<File *>(file); }};
  return &access;
}

} // namespace tp

#endif
