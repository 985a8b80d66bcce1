// One sequence is lexicographically at most, or less than, another (Frisch, Hnich, Kiziltan, Miguel and
// Walsh, 2002). At the first place that may differ, x <= y, and x < y if the rest would decide the wrong way.
// Domain consistent if no variable is repeated; linear in the length.
#pragma once

#include <vector>

#include "core/engine.hpp"

namespace tauten {

// The sequences have the same length.
void add_lex(Engine& engine, const std::vector<View>& lesser, const std::vector<View>& greater,
             bool is_strict);

}  // namespace tauten
