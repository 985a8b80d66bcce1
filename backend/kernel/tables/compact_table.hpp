// Compact-Table (Demeulenaere et al., 2016): generalised arc consistency on a positive table. A bit set holds
// the live tuples, and a value stays while its mask meets them. O(arity * values * tuples / 64) a run.
//
// A removal is explained lazily, by the earliest removals that between them killed all its tuples.
#pragma once

#include "tables/relation.hpp"

namespace tauten {

void add_compact_table(Engine& engine, const TupleTable& table);

}  // namespace tauten
