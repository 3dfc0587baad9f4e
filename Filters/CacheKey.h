// What a cached result was made from. Data are known by their contents, since they are a new object
// after every merge, and at every time step of a recording whose points stay put.
#ifndef TrackPressure_CacheKey_h
#define TrackPressure_CacheKey_h

#include <string>
#include <type_traits>

#include "Arrays.h"
#include "trackpressure/network.h"

namespace tp {

class CacheKey {
public:
  CacheKey() = default;
  template <typename... Parts> static CacheKey Of(const Parts &...parts) {
    CacheKey key;
    (key.Add(parts), ...);
    return key;
  }

  // A null array differs from an empty one.
  template <typename T> CacheKey &Add(const T *items, size_t count) {
    this->Mix(items, items ? count * sizeof(T) : 0);
    return this->Add(items != nullptr);
  }
  template <typename T, typename = std::enable_if_t<std::is_arithmetic_v<T> || std::is_enum_v<T>>>
  CacheKey &Add(T number) {
    this->Mix(&number, sizeof number);
    return *this;
  }
  CacheKey &Add(const CacheKey &other) { return this->Add(other.State); }
  CacheKey &Add(const std::string &text) { return this->Add(text.data(), text.size()); }
  CacheKey &Add(const Values &values);
  CacheKey &Add(const tp_wall_mesh *mesh);
  // The same for no mask as for one that leaves nothing out.
  CacheKey &AddMask(const bool *usable, size_t count);

  bool operator==(const CacheKey &other) const { return this->State == other.State; }
  bool operator!=(const CacheKey &other) const { return this->State != other.State; }
  uint64_t Number() const { return this->State; }

private:
  void Mix(const void *data, size_t size);

  uint64_t State = 0;
};

} // namespace tp

#endif
