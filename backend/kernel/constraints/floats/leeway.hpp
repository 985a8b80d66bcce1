// How far a float row may be broken before that proves anything.
//
// Solutions rest on the rows as they are written, where they can. But the last bits of the data must not
// refute a model, and a comparison must have a truth value even where it is within its allowance.
#pragma once

#include <algorithm>

#include "constraints/floats/decimal.hpp"
#include "core/reals.hpp"

namespace tauten::real {

// Relative to a row's largest term. `_model/allowance.py` has it too.
constexpr double kRoundingAllowance = 1e-12;

// Of numbers up to this size. It is `units_of` in `_model/allowance.py`.
inline double unit_of(double size) { return size > 1e-14 && size < 1e-3 ? size : 1; }

// Relative to a row's largest term: what reading decimals as doubles can do to it.
constexpr double kLastBits = 0x1p-50;

struct Leeway {
  enum class Kind : uint8_t { Data, Lenient, Strict };

  Kind kind = Kind::Data;
  double tolerance = 0;  // Times the row's unit.
  double unit = 0;
  // What its data may be off by, if they were computed: an amount, and a share of the largest term.
  double doubt = 0;
  double doubtful_share = 0;
  bool is_rounding = false;  // A row of a floor or the like, whose allowance must stay far below 1.

  // Each of these takes the size of the largest term.
  double for_rounding(double largest) const {
    return std::min(kRoundingAllowance * largest, is_rounding ? std::max(0.01, kNoise * largest) : kEndless);
  }
  double allowance(double largest) const { return tolerance + for_rounding(largest); }
  // A strict row and its negation each keep this far from the allowance, so that they exclude each other.
  double edge(double largest) const { return for_rounding(std::max(unit, largest)) / 5; }
  double most_doubt(double largest) const { return tolerance / 2 + 0.75 * for_rounding(largest); }
  double of_data(double largest) const {
    return std::min(most_doubt(largest), doubt + doubtful_share * largest);
  }
  double at(double largest) const {
    if (kind == Kind::Data) return of_data(largest);
    return kind == Kind::Lenient ? allowance(largest) : edge(largest);
  }
};

// Relative. A number that was computed may have lost a third of its digits to cancellation.
constexpr double kDoubtfulShare = 1e-9;

// People write no more digits than this, but for a sum of money.
inline bool looks_computed(double number) {
  constexpr int kMostWrittenDigits = 13;
  if (!std::isfinite(number) || number == std::trunc(number)) return false;
  const Decimal decimal = decimal_of(number);
  return decimal.length > kMostWrittenDigits + (decimal.exponent >= -2 ? 2 : 0);
}

// A difference of large numbers also ends in zero bits, and is uncertain in the last that is not.
inline double doubt_of(double number) {
  if (!looks_computed(number)) return 0;
  const int zeros = std::countr_zero(std::bit_cast<uint64_t>(number) | uint64_t{1} << 52);
  return kDoubtfulShare * std::abs(number) + std::ldexp(2.0, std::ilogb(number) - 52 + zeros);
}

}  // namespace tauten::real
