// A real variable is an integer variable whose values are *keys*, which sort as the doubles do. So the store,
// the clauses and conflict analysis need nothing new. The key of -x is minus that of x.
#pragma once

#include <bit>
#include <cmath>

#include "core/types.hpp"

namespace tauten::real {

constexpr double kEndless = std::numeric_limits<double>::infinity();

inline Value key_of(double number) {
  const auto size = std::bit_cast<Value>(std::abs(number));
  return number < 0 ? -size : size;
}
inline double number_of(Value key) {
  return key < 0 ? -std::bit_cast<double>(-key) : std::bit_cast<double>(key);
}

// Relative. Every computed bound is moved outward by this, which covers rounding, the errors of the C
// library, and decimal data that a double cannot hold.
constexpr double kNoise = 0x1p-46;

inline double below(double number) {
  return number > 0 ? std::min(number, std::numeric_limits<double>::max()) * (1 - kNoise)
                    : number * (1 + kNoise);
}
inline double above(double number) { return -below(-number); }

// What the tolerance is relative to.
inline double scale_of(double number) { return std::max(1.0, std::abs(number)); }

}  // namespace tauten::real
