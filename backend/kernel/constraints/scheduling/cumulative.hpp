// cumulative by time-tabling: the parts that tasks must occupy make a profile, and no task may start where it
// would overflow that. O(n log n) for the profile and O(n) for each task. Each inference is explained at a
// single point of time (Schutt, Feydy, Stuckey and Wallace, 2011).
#pragma once

#include <vector>

#include "constraints/scheduling/task.hpp"
#include "core/space.hpp"

namespace tauten {

void add_time_table(Space& space, std::vector<Task> tasks, View capacity);

}  // namespace tauten
