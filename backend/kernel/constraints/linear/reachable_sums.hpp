// A linear equation at domain consistency, by dynamic programming (Trick, 2003): a value stays if it leads
// from a sum that the terms before it can reach to one that the terms after it can complete. The sums are bit
// sets, so a run costs the domains' sizes times the range of the total, over 64. It is redundant.
#pragma once

#include <vector>

#include "constraints/linear/linear.hpp"

namespace tauten {

// Does nothing if a run would cost too much. In an optional family, it only trims the domains' ends.
void add_reachable_sums(Space& space, const std::vector<Term>& terms, Wide total, Family family);

}  // namespace tauten
