// A table's rows, listed by each value of each column. It knows nothing of variables, so all the constraints
// that have these rows share it: every position of an automaton, for one.
#pragma once

#include <span>
#include <vector>

#include "core/types.hpp"

namespace tauten {

class IndexedRows {
 public:
  // A value's *slot* is its column's first slot plus its number. First slots are multiples of 64.
  struct Column {
    int32_t first_slot = 0;
    bool is_contiguous = false;  // Numbers then count from the least value, and some may have no rows.
    std::vector<Value> values;
  };

  IndexedRows(std::span<const Value> rows, size_t arity);

  int32_t arity() const { return static_cast<int32_t>(columns_.size()); }
  int32_t slot_count() const { return static_cast<int32_t>(starts_.size()) - 1; }
  int32_t value_count() const { return value_count_; }
  const Column& column(int32_t k) const { return columns_[k]; }
  std::span<const int32_t> slots_of(int32_t row) const {
    return std::span(slots_).subspan(row * columns_.size(), columns_.size());
  }
  std::span<const int32_t> rows_with(int32_t slot) const { return rows_with(slot, slot + 1); }
  std::span<const int32_t> rows_with(int32_t first_slot, int32_t end_slot) const {
    return std::span(rows_).subspan(starts_[first_slot], starts_[end_slot] - starts_[first_slot]);
  }

 private:
  std::vector<Column> columns_;
  std::vector<int32_t> slots_;
  std::vector<size_t> starts_;
  std::vector<int32_t> rows_;
  int32_t value_count_ = 0;
};

}  // namespace tauten
