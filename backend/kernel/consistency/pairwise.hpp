// Consistencies that compare overlapping tables (Paparrizou, 2013, chapters 5 and 6), on top of
// Compact-Table.
//
// A tuple is pairwise supported if every table that overlaps its own has a tuple that agrees with it there.
// A value needs such a tuple. A revision is linear in the table's tuples times its overlaps. A removal is
// explained by the missing values that killed the agreeing tuples, followed back through the tables.
#pragma once

#include "constraints/tables/compact_table.hpp"

namespace tauten {

// Matches `_engines/kernel/levels.py`. Under the first three, a support need only be valid; under the last
// two, a tuple that has been deleted supports nothing.
enum class PairMethod : uint8_t {
  Bounding,  // GAC+: rules a tuple out only if its agreeing tuples all come before the first valid one.
  Residual,  // maxRPWC+r: seeks one good tuple for each value, and remembers only that.
  Trailed,   // maxRPWC+, maxRPWC: the same, but does not try a bad tuple again until it backtracks.
  Sweeping,  // HOSTR: seeks supports for every tuple.
  Counting,  // eSTR: each overlap keeps the keys that all its tables still have.
};

// With `full`, a change to a table wakes its neighbours; otherwise only a table's own variables wake it.
void add_pairwise_consistency(Space& space, const std::vector<CompactTable*>& tables, PairMethod method,
                              bool full, int64_t bytes);

}  // namespace tauten
