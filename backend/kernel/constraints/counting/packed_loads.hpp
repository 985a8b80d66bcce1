// Bin packing without a literal for each item in each bin, where those would be millions. A load is at least
// what has been packed, and an item leaves the bins that it would overfill (Shaw, 2004). With the sum of all
// loads, that decides the constraint. A run is linear in the open items and the bins, and again for each bin
// that has become too full for the heaviest item.
#pragma once

#include <span>
#include <vector>

#include "core/space.hpp"

namespace tauten {

// Bins count from zero, and each value of theirs can be removed. The weights are not negative, and their sum
// and the loads are moderate.
void add_packed_loads(Space& space, std::span<const View> bins, std::span<const Value> weights,
                      std::vector<View> loads);

}  // namespace tauten
