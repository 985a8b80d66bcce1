// A bound for nvalue (Bessiere, Hebrard, Hnich, Kiziltan and Walsh, 2006): variables whose domains do not
// meet take different values, and if they use up the count, the others must take values from those domains.
// The set is chosen greedily, smallest domain first, in time linear in the domains. It is redundant.
#pragma once

#include <vector>

#include "core/space.hpp"

namespace tauten {

// The variables' values lie from 0 to `width` - 1.
void add_disjoint_domains(Space& space, std::vector<View> views, Value width, View count);

}  // namespace tauten
