// What each kind of constraint means, on values. It shares no code with the propagators, and does no
// inference: each meaning is the definition, in exact arithmetic, in about linear time.
#pragma once

#include <map>
#include <string_view>
#include <tuple>
#include <vector>

#include "core/columns.hpp"

namespace tauten::check {

// One table's tuples in lexicographic order, once it has been searched often enough to be worth sorting.
struct TableIndex {
  int searches = 0;
  std::vector<uint32_t> order;
};

// Constraints of one kind. The arrays belong to the caller.
struct Block {
  size_t count = 0;
  std::vector<ModelColumn> columns;
  std::map<std::tuple<const Value*, size_t, size_t>, TableIndex> tables;
  std::span<const Value> is_real = {};  // By variable, for the kinds that have reals.
  double tolerance = 0;
};

// `count` assignments, one after another, of `width` variables.
struct Assignments {
  const Value* values;
  size_t count;
  size_t width;
};

struct Violation {
  size_t assignment;
  size_t row;
};

// Adds every violation of the block's rows.
using Meaning = void (*)(Block& block, const Assignments& assignments, std::vector<Violation>& violations);

// Throws std::invalid_argument for a kind that has none.
Meaning meaning_of(std::string_view kind);

}  // namespace tauten::check
