// result = max(x[i]), at bounds consistency, in linear time. Negated views give the minimum, and
// max(x, -x) the absolute value.
#pragma once

#include <vector>

#include "core/engine.hpp"

namespace tauten {

void add_maximum(Engine& engine, View result, std::vector<View> operands);

}  // namespace tauten
