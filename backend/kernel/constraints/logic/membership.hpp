// Membership of a constant set. It needs no propagator: it is holes in the domain, or clauses.
#pragma once

#include <span>

#include "core/space.hpp"

namespace tauten {

// `ends` holds the first and last value of each range, in ascending order.
// if_inside -> x is in the ranges, and if_outside -> it is not.
void add_membership(Space& space, View x, std::span<const Value> ends, Lit if_inside, Lit if_outside);

inline bool is_in_ranges(std::span<const Value> ends, Value value) {
  const auto place = std::ranges::lower_bound(ends, value);
  return place != ends.end() && (*place == value || (place - ends.begin()) % 2 == 1);
}

// `values` is ascending.
void restrict_to_values(Space& space, View x, std::span<const Value> values);

// Ensures that `remove` always takes effect on x, whose domain is no larger than some array in the model.
void make_every_value_removable(Space& space, View x);

}  // namespace tauten
