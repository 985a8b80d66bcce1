// The meanings of set variables and of the constraints on them.
#pragma once

#include "check/meanings.hpp"

namespace tauten::check {

void check_sets(Block& block, const Assignments& assignments, std::vector<Violation>& violations);

}  // namespace tauten::check
