// The first place of the greatest of some variables (Gange and Stuckey, 2020). A place goes once another
// surely beats it, and no variable may beat what the open places can reach. Linear in the variables.
#pragma once

#include <vector>

#include "core/engine.hpp"

namespace tauten {

// `place` counts from zero and lies within the array. Bounds are at most 2^59 in magnitude.
void add_arg_max(Engine& engine, std::vector<View> views, View place);

}  // namespace tauten
