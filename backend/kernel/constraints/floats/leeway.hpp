// How far a float row may be broken before that proves anything.
//
// Solutions rest on the rows as they are written, where they can. But the last bits of the data must not
// refute a model, and a comparison must have a truth value even where it is within its allowance.
#pragma once

#include <algorithm>

#include "core/reals.hpp"

namespace tauten::real {

// Relative to a row's largest term. `_model/allowance.py` has it too.
constexpr double kRoundingAllowance = 1e-12;

// Of numbers up to this size. It is `units_of` in `_model/allowance.py`.
inline double unit_of(double size) { return size > 1e-14 && size < 1e-3 ? size : 1; }

struct Leeway {
  enum class Kind : uint8_t { Data, Lenient, Strict };

  Kind kind = Kind::Data;
  double tolerance = 0;  // Times the row's unit.
  double unit = 0;
  double lost = 0;  // What cancellation seems to have cost its constants.

  // Each of these takes the size of the largest term.
  double allowance(double largest) const { return tolerance + kRoundingAllowance * largest; }
  // A strict row and its negation each keep this far from the allowance, so that they exclude each other.
  double edge(double largest) const { return kRoundingAllowance / 5 * std::max(unit, largest); }
  double of_data(double largest) const {
    constexpr double kDoubtfulShare = 1e-9;
    return std::min(tolerance / 2, lost + kDoubtfulShare * largest);
  }
  double at(double largest) const {
    if (kind == Kind::Data) return of_data(largest);
    return kind == Kind::Lenient ? allowance(largest) : edge(largest);
  }
};

// A difference of large numbers ends in zero bits, and is uncertain in the last that is not.
inline double lost_bits_of(double number) {
  constexpr double kCoarsest = 0x1p-14;
  if (number == 0 || std::isinf(number)) return 0;
  const double last_bit = std::ldexp(
      1.0, std::ilogb(number) - 52 + std::countr_zero(std::bit_cast<uint64_t>(number) | uint64_t{1} << 52));
  return last_bit <= kCoarsest ? 2 * last_bit : 0;
}

}  // namespace tauten::real
