// if_equal -> x = y, and if_different -> x != y. Domain consistent while the domains are small, in time
// linear in their size, and bounds consistent otherwise.
#pragma once

#include "core/space.hpp"

namespace tauten {

// Narrows x and y to what they share. `premise` adds why they are equal.
template <class Premise>
bool make_equal(Space& space, View x, View y, const Premise& premise) {
  constexpr uint64_t kLargestScan = 256;
  const auto copy_min = [&](View from, View to) {
    return space.set_min(to, space.min(from), [&](Explanation& out) {
      premise(out);
      out.add_min(from);
    });
  };
  const auto copy_domain = [&](View from, View to) {
    if (space.is_fixed(from)) {
      return space.fix(to, space.min(from), [&](Explanation& out) {
        premise(out);
        out.add_value(from);
      });
    }
    if (!copy_min(from, to) || !copy_min(-from, -to)) return false;
    if (!space.has_holes(from.var)) return true;
    const auto copy_absence = [&](Value value) {
      ++space.ticks;
      return space.contains(from, value) || space.remove(to, value, [&](Explanation& out) {
        premise(out);
        out.add(differs(from, value));
      });
    };
    if (!space.has_bits(from.var))
      return space.size(to) > kLargestScan || space.all_members(to, copy_absence);
    for (Value first = space.min(from); first < space.max(from); first += 64) {
      ++space.ticks;
      for (const int32_t bit : BitsOf(space.holes_from(from, first) & ~space.holes_from(to, first))) {
        if (!copy_absence(first + bit)) return false;
      }
    }
    return true;
  };
  if (space.is_fixed(y)) std::swap(x, y);
  return copy_domain(x, y) && copy_domain(y, x);
}

// Whether the bounds, or one fixed value, show that x and y cannot be equal.
inline bool are_apart(const Space& space, View x, View y) {
  if (space.is_fixed(x)) return !space.contains(y, space.min(x));
  if (space.is_fixed(y)) return !space.contains(x, space.min(y));
  return space.max(x) < space.min(y) || space.max(y) < space.min(x);
}

// Tells `Creep` which bounds `make_equal` is about to copy. The payload names the bound, for `copy_behind`.
bool note_copies(Space& space, View x, View y, const Propagator* by);
Push copy_behind(View x, View y, uint32_t payload);

void explain_apart(View x, View y, Explanation& out);

void add_equality(Space& space, View x, View y, Lit if_equal, Lit if_different);

}  // namespace tauten
