// Value precedence (Law and Lee, 2004): one value may appear in a sequence only after another has. It works
// on the literals that say where each appears, and keeps the first two places open to the earlier value.
// Domain consistent for one pair of values; linear in the distance between those places.
#pragma once

#include <vector>

#include "core/engine.hpp"

namespace tauten {

// Each of `later` implies one of `earlier` at a lower place.
void add_precedence(Engine& engine, std::vector<Lit> earlier, std::vector<Lit> later);

}  // namespace tauten
