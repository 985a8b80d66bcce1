// Closed intervals of reals, rounded outward (Moore, 1966). An end may be infinite.
#pragma once

#include <algorithm>

#include "core/reals.hpp"

namespace tauten::real {

struct Interval {
  double low = -kEndless;
  double high = kEndless;

  bool is_empty() const { return low > high; }
  bool is_finite() const { return low > -kEndless && high < kEndless; }
  bool contains(double number) const { return low <= number && number <= high; }
  bool straddles_zero() const { return low < 0 && high > 0; }
  double width() const { return high - low; }
  double greatest_size() const { return std::max(-low, high); }
  double least_size() const { return std::max({low, -high, 0.0}); }
  double clamp(double number) const { return std::min(std::max(number, low), high); }

  Interval operator-() const { return {-high, -low}; }
  // Intersection and hull.
  Interval operator&(const Interval& other) const {
    return {std::max(low, other.low), std::min(high, other.high)};
  }
  Interval operator|(const Interval& other) const {
    if (is_empty() || other.is_empty()) return is_empty() ? other : *this;
    return {std::min(low, other.low), std::max(high, other.high)};
  }
  bool operator==(const Interval&) const = default;
};

constexpr Interval kNothing{kEndless, -kEndless};
constexpr Interval kNonNegative{0, kEndless};
// Stands in for a result that has underflowed, as a bound away from zero.
constexpr double kTiny = 1e-300;

inline Interval around(double first, double second) {
  return {below(std::min(first, second)), above(std::max(first, second))};
}

inline Interval operator*(const Interval& x, const Interval& y) {
  Interval product = kNothing;
  for (const double a : {x.low, x.high}) {
    for (const double b : {y.low, y.high}) {
      const bool is_zero = a == 0 || b == 0;
      const double corner = is_zero ? 0 : a * b;
      product = product | (is_zero || std::abs(corner) > kTiny ? around(corner, corner)
                                                               : around(0, std::copysign(kTiny, corner)));
    }
  }
  return product;
}

// The quotients that lie within `wanted`, for every divisor but zero.
inline Interval quotients(const Interval& dividend, const Interval& divisor, const Interval& wanted) {
  const auto by_positive = [&](const Interval& top, const Interval& bottom) {
    if (bottom.high <= 0) return kNothing;
    return (top * around(1 / bottom.high, bottom.low > 0 ? 1 / bottom.low : kEndless)) & wanted;
  };
  return by_positive(dividend, divisor) | by_positive(-dividend, -divisor);
}

}  // namespace tauten::real
