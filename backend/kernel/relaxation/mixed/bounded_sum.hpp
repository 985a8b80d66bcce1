// A sum in floating point, with a bound on its error.
#pragma once

#include "constraints/floats/interval.hpp"
#include "constraints/floats/leeway.hpp"

namespace tauten::lp {

// A coefficient stands for a decimal or a simple fraction, and may have been divided once since.
inline double reading_error(double coefficient) {
  const double size = std::abs(coefficient);
  return size < 0x1p53 && static_cast<double>(static_cast<int64_t>(size)) == size
             ? 0
             : size * 1.25 * real::kLastBits;
}
// Of a bound or a side, which may have been a 64-bit integer.
inline double conversion_error(double number) {
  return std::abs(number) < 0x1p53 ? 0 : std::abs(number) * 0x1p-52;
}

struct BoundedSum {
  // Where it is wider than a double, times near 1e9 still leave a small objective its digits.
  using Number = long double;

  Number value = 0;
  double size = 0;  // Of its terms.
  double error = 0;

  // The second factor may be off by the given amount.
  void add_product(Number a, double b, double error_of_b) {
    constexpr auto kEpsilon = static_cast<double>(std::numeric_limits<Number>::epsilon());
    const Number term = a * b;
    const auto weight = static_cast<double>(std::abs(term));
    const bool is_exact = error_of_b == 0 && (std::abs(a) == 1 || weight == 0) &&
                          value + term - term == value && value + term - value == term;
    value += term;
    size += weight;
    if (!is_exact) error += static_cast<double>(std::abs(a)) * error_of_b + 2 * kEpsilon * size;
  }
  double rounded() const { return static_cast<double>(value); }
  double lowest() const {
    const auto number = static_cast<double>(value - error);
    return number == value && error == 0 ? number : std::nextafter(number, -real::kEndless);
  }
  bool has_sign() const { return std::abs(value) > error; }
  // Whether it looks like zero to the simplex.
  bool is_cancelled() const { return std::abs(value) <= 1e-9 * size + error; }
};

}  // namespace tauten::lp
