// Once a variable is fixed, its value leaves the variables that must differ from it. Linear in their number.
// This serves binary disequalities, all_different at value consistency and, with the value true, at-most-one.
#pragma once

#include <vector>

#include "core/space.hpp"

namespace tauten {

struct Disequality {
  View x;
  View y;
  int32_t scope;
};

void add_at_most_one(Space& space, const std::vector<Lit>& literals);

// Offsets and bounds are at most 2^61 in magnitude.
void add_disequalities(Space& space, const std::vector<Disequality>& disequalities);
// The least memory, and quadratic time.
void add_few_distinct_values(Space& space, std::span<const View> views);
// Values in the `exempt` ranges (first, last, first, last...) may repeat.
void add_distinct_values(Space& space, const std::vector<View>& views, std::span<const Value> exempt = {});

}  // namespace tauten
