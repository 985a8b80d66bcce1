// cumulative by time-table edge finding (Vilím, 2011), explained as by Schutt, Feydy and Stuckey (2013): in
// each window from an earliest start to a latest end, the compulsory parts and the tasks that cannot leave
// must fit, and a task that would overfill it starts later. Quadratic in the tasks. It is redundant.
#pragma once

#include <vector>

#include "constraints/scheduling/task.hpp"
#include "core/space.hpp"

namespace tauten {

// Does nothing for many tasks, or for times or demands so large that an energy could overflow.
void add_energy_windows(Space& space, const std::vector<Task>& tasks, View capacity);

}  // namespace tauten
