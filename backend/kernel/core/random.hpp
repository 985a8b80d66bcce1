// SplitMix64 (Steele, Lea and Flood, 2014). Unlike <random>'s distributions, it is the same everywhere.
#pragma once

#include <cstdint>

namespace tauten {

class Random {
 public:
  explicit Random(uint64_t seed = 0) : state_(seed) {}

  uint64_t next() {
    uint64_t mixed = state_ += 0x9e3779b97f4a7c15;
    mixed = (mixed ^ (mixed >> 30)) * 0xbf58476d1ce4e5b9;
    mixed = (mixed ^ (mixed >> 27)) * 0x94d049bb133111eb;
    return mixed ^ (mixed >> 31);
  }
  uint64_t below(uint64_t limit) { return (static_cast<unsigned __int128>(next()) * limit) >> 64; }
  // Uniform between 0 and 1.
  double share() { return static_cast<double>(next() >> 11) * 0x1p-53; }

 private:
  uint64_t state_;
};

}  // namespace tauten
