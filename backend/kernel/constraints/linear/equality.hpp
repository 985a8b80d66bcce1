// if_equal -> x = y, and if_different -> x != y. Domain consistent while the domains are small, in time
// linear in their size, and bounds consistent otherwise.
#pragma once

#include "core/engine.hpp"

namespace tauten {

// Narrows x and y to what they share. `premise` adds why they are equal.
template <class Premise>
bool make_equal(Engine& engine, View x, View y, const Premise& premise) {
  constexpr uint64_t kLargestScan = 256;
  const auto copy_min = [&](View from, View to) {
    return engine.set_min(to, engine.min(from), [&](Explanation& out) {
      premise(out);
      out.add_min(from);
    });
  };
  const auto copy_domain = [&](View from, View to) {
    if (engine.is_fixed(from)) {
      return engine.fix(to, engine.min(from), [&](Explanation& out) {
        premise(out);
        out.add_value(from);
      });
    }
    if (!copy_min(from, to) || !copy_min(-from, -to)) return false;
    if (!engine.has_holes(from.var)) return true;
    const auto copy_absence = [&](Value value) {
      ++engine.ticks;
      return engine.contains(from, value) || engine.remove(to, value, [&](Explanation& out) {
        premise(out);
        out.add(differs(from, value));
      });
    };
    if (!engine.has_bits(from.var))
      return engine.size(to) > kLargestScan || engine.all_members(to, copy_absence);
    for (Value first = engine.min(from); first < engine.max(from); first += 64) {
      ++engine.ticks;
      for (const int32_t bit : BitsOf(engine.holes_from(from, first) & ~engine.holes_from(to, first))) {
        if (!copy_absence(first + bit)) return false;
      }
    }
    return true;
  };
  if (engine.is_fixed(y)) std::swap(x, y);
  return copy_domain(x, y) && copy_domain(y, x);
}

// Whether the bounds, or one fixed value, show that x and y cannot be equal.
inline bool are_apart(const Engine& engine, View x, View y) {
  if (engine.is_fixed(x)) return !engine.contains(y, engine.min(x));
  if (engine.is_fixed(y)) return !engine.contains(x, engine.min(y));
  return engine.max(x) < engine.min(y) || engine.max(y) < engine.min(x);
}

// Tells `Creep` which bounds `make_equal` is about to copy. The payload names the bound, for `copy_behind`.
bool note_copies(Engine& engine, View x, View y, const Propagator* by);
Push copy_behind(View x, View y, uint32_t payload);

void explain_apart(View x, View y, Explanation& out);

void add_equality(Engine& engine, View x, View y, Lit if_equal, Lit if_different);

}  // namespace tauten
