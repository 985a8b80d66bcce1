// An odd number of the literals are true. Linear in their number; infers the last open one.
#pragma once

#include <vector>

#include "core/engine.hpp"

namespace tauten {

void add_odd_parity(Engine& engine, std::vector<Lit> literals);

}  // namespace tauten
