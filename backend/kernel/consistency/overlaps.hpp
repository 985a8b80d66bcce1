// Where tables overlap: the sets of two or more variables that some pair shares. Each combination of values
// of such a set is numbered, and every table on the set knows its tuples by those numbers.
#pragma once

#include <deque>
#include <vector>

#include "constraints/tables/compact_table.hpp"

namespace tauten {

struct Overlap;

// One table's side of an overlap.
struct Member {
  int32_t table;
  Overlap* overlap;
  std::vector<int32_t> key_of;  // By tuple.
  std::vector<int32_t> starts;  // By key, into `tuples`.
  std::vector<int32_t> tuples;

  std::span<const int32_t> tuples_with(int32_t key) const {
    return std::span(tuples).subspan(starts[key], starts[key + 1] - starts[key]);
  }
};

struct Overlap {
  std::vector<Var> variables;
  int32_t key_count = 0;
  std::deque<Member> members;
};

// The largest overlaps come first, and the rest are left out once `bytes` are used. With `drop_redundant`,
// tables that larger overlaps already connect are not linked again (Janssen et al., 1989), which is exact
// for full pairwise consistency.
std::deque<Overlap> find_overlaps(const std::vector<CompactTable*>& tables, bool drop_redundant,
                                  int64_t bytes, const Lookout& lookout);

}  // namespace tauten
