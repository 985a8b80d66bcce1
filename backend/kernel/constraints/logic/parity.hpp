// That an odd number of literals are true.
#pragma once

#include "core/space.hpp"

namespace tauten {

void add_odd_parity(Space& space, std::vector<Lit> literals);

}  // namespace tauten
