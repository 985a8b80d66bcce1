// all_different at domain consistency (Régin, 1994), and the same where a value may be taken several times
// (Régin, 1996): a value stays if it is in some maximum matching, which
// the strongly connected components of one such matching show. Linear in the domains once the matching is
// repaired. A removal is explained lazily, by the Hall set that owns the value.
#pragma once

#include <functional>
#include <vector>

#include "core/space.hpp"

namespace tauten {

// Does nothing if the values lie too far apart. The variables' bounds are at most 2^59 in magnitude.
// `capacity` says how often a value may be taken; without it, once.
void add_matching(Space& space, const std::vector<View>& views, Family family,
                  const std::function<View(Value)>& capacity = {});

}  // namespace tauten
