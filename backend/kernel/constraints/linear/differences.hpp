// condition -> target >= source + gap, at bounds consistency, in constant time for each change of a bound.
//
// Such constraints come by the hundred thousand, so all those that one bound or one condition sets off share
// a propagator.
#pragma once

#include <vector>

#include "core/space.hpp"

namespace tauten {

struct Difference {
  Var source;
  Var target;
  Value gap;  // With both variables' bounds, at most 2^61 in magnitude.
  Lit condition;
  int32_t scope;
};

void add_differences(Space& space, const std::vector<Difference>& differences);

}  // namespace tauten
