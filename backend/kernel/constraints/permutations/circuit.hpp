// circuit and subcircuit, beyond all_different (Francis and Stuckey, 2014). Successors count from zero, and a
// node left out of a subcircuit is its own successor.
//
// The cheap filter, O(n), stops a chain of fixed successors from closing too early. The costly, optional one,
// linear in the arcs, requires every node that is on the tour to reach, and be reached from, the others.
#pragma once

#include <vector>

#include "core/space.hpp"

namespace tauten {

// Every value of the successors must be removable.
void add_tour(Space& space, const std::vector<View>& successors);

}  // namespace tauten
