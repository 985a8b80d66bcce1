// Overload checking and edge finding for tasks that cannot overlap: a task that does not fit in a window with
// those that must lie in it comes after them all. O(n * n), by Nuijten (1994). It is the costly, optional
// filter; the cheap one is a literal for the order of each pair.
#pragma once

#include <vector>

#include "constraints/scheduling/task.hpp"
#include "core/space.hpp"

namespace tauten {

void add_edge_finding(Space& space, const std::vector<Task>& tasks);

}  // namespace tauten
