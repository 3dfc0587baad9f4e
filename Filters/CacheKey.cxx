#include "CacheKey.h"

#include <algorithm>
#include <cstring>

namespace tp {

void CacheKey::Mix(const void *data, size_t size) {
  constexpr size_t Lanes = 8, Stride = Lanes * sizeof(uint64_t);
  const auto mix = [](uint64_t state, uint64_t word) {
    state = (state ^ word) * 0x9e3779b97f4a7c15U;
    state = (state ^ state >> 32) * 0xbf58476d1ce4e5b9U;
    return state ^ state >> 29;
  };
  const auto *bytes = static_cast<const unsigned char *>(data);
  uint64_t states[Lanes] = {};
  for (size_t at = 0; at < size; at += Stride) {
    uint64_t words[Lanes] = {};
    if (size - at >= Stride) {
      std::memcpy(words, bytes + at, Stride);
    } else {
      std::memcpy(words, bytes + at, size - at);
    }
    for (size_t lane = 0; lane < Lanes; lane++) {
      states[lane] = mix(states[lane], words[lane]);
    }
  }
  this->State = mix(this->State + 1, size);
  for (const uint64_t state : states) {
    this->State = mix(this->State, state);
  }
}

CacheKey &CacheKey::Add(const Values &values) {
  return this->Add<double>(values, values.Count() * values.Components()).Add(values.Components());
}

CacheKey &CacheKey::Add(const tp_wall_mesh *mesh) {
  return !mesh ? this->Add(false)
               : this->Add(mesh->points, 3 * mesh->point_count)
                     .Add(mesh->triangles, 3 * mesh->triangle_count)
                     .Add(mesh->segments, 2 * mesh->segment_count);
}

CacheKey &CacheKey::AddMask(const bool *usable, size_t count) {
  const bool masked = usable && std::memchr(usable, false, count);
  return this->Add(masked ? usable : nullptr, count);
}

} // namespace tp
