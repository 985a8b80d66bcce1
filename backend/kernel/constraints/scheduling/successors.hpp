// What comes after several tasks of one resource must wait for all their work: for any set of them, it is at
// least their earliest start plus their energy over the capacity (Laborie, 2003). The same holds backwards.
// One sort of those tasks for each run.
#pragma once

#include <vector>

#include "constraints/linear/differences.hpp"
#include "constraints/scheduling/task.hpp"

namespace tauten {

struct Resource {
  std::vector<Task> tasks;
  View capacity;
  int32_t scope;
};

// For each variable that the unconditional differences put after, or before, two or more of its tasks.
void add_successors(Space& space, std::span<const Resource> resources,
                    std::span<const Difference> differences);

}  // namespace tauten
