// all_different at bounds consistency: an interval that holds as many variables as values (a Hall interval)
// is closed to all others. O(n log n), by López-Ortiz, Quimper, Tromp and van Beek (2003); explained as in
// Downing, Feydy and Stuckey (2012).
#pragma once

#include <vector>

#include "core/space.hpp"

namespace tauten {

// Bounds are at most 2^61 in magnitude.
void add_distinct_bounds(Space& space, const std::vector<View>& views);

}  // namespace tauten
