// Where to split the interval of a real variable, and in what order a `float_search` annotation does so.
#pragma once

#include "constraints/floats/reals.hpp"

namespace tauten::real {

// Whether it is wider than the precision, and than rounding.
bool can_split(const Interval& range, double precision = 0);
// A wide interval is split at zero, or in its exponents. Any other at `wanted`, which lies well inside it.
double split_point(const Interval& range, double wanted);
// x is at most the point, or the opposite. A part without a bound never comes first.
Atom split_at(const Space& space, View x, double point, bool is_lower_first);

// Matches `RealPhase` in `_model/annotations.py`.
struct RealPhase {
  enum class Choice : uint8_t { InputOrder, Narrowest, Widest, Smallest, Largest };

  size_t place;  // It comes after this many of the integers' phases.
  std::vector<View> views;
  double precision;
  Choice choice;
  bool is_lower_first;

  std::optional<Atom> choose(const Space& space) const;
};

}  // namespace tauten::real
