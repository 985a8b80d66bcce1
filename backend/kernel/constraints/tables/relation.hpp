// A table as the propagators want it: over distinct open variables, with only tuples that are possible.
#pragma once

#include <span>
#include <vector>

#include "core/space.hpp"

namespace tauten {

// One variable of a table. Its values are numbered: by their bit if it is dense, and by rank otherwise.
struct Column {
  Var var;
  int32_t word_count;
  std::vector<Value> sparse_values;

  bool is_dense() const { return sparse_values.empty(); }
  Value value(const Store& store, int32_t number) const {
    return is_dense() ? store.origin(var) + number : sparse_values[number];
  }
  Word members(const Store& store, int32_t word) const {
    if (is_dense()) return store.word(var, word);
    Word found = 0;
    const int32_t end = std::min(64 * word + 64, static_cast<int32_t>(sparse_values.size()));
    for (int32_t number = 64 * word; number < end; ++number) {
      if (store.contains({var}, sparse_values[number])) found |= bit_of(number);
    }
    return found;
  }
  // The reason's payload is increased by each value's number.
  bool remove(Store& store, int32_t word, Word doomed, Reason reason) const {
    if (is_dense()) return store.remove_bits(var, word, doomed, reason);
    for (const int32_t number : BitsOf(doomed, word)) {
      if (!store.remove({var}, sparse_values[number], Reason{reason.source, reason.payload + number}))
        return false;
    }
    return true;
  }
};

struct TupleTable {
  std::vector<Column> columns;
  std::vector<int32_t> numbers;  // Row by row.
  int32_t count = 0;
  int32_t scope = kNone;

  int32_t arity() const { return static_cast<int32_t>(columns.size()); }
  const int32_t* tuple(int32_t index) const { return &numbers[static_cast<size_t>(index) * columns.size()]; }
};

// The `count` rows that fit the domains and agree with themselves on repeated variables, as values of the
// distinct open `variables`.
std::vector<Value> possible_rows(const Space& space, std::span<const View> views, std::span<const Value> rows,
                                 std::vector<Var>& variables, int32_t& count);

// At the root. Narrows each domain to its column's values, and refutes the space if no row is possible.
TupleTable prepare_table(Space& space, std::span<const View> views, std::span<const Value> rows);

}  // namespace tauten
