#include "constraints/tables/indexed_rows.hpp"

#include <algorithm>
#include <numeric>

#include "core/bits.hpp"

namespace tauten {

IndexedRows::IndexedRows(std::span<const Value> rows, size_t arity) : columns_(arity), slots_(rows.size()) {
  int32_t slot_count = 0;
  for (size_t k = 0; k < arity; ++k) {
    Column& column = columns_[k];
    std::vector<Value>& values = column.values;
    for (size_t i = k; i < rows.size(); i += arity) values.push_back(rows[i]);
    const auto [least, most] = std::ranges::minmax(values);
    column.first_slot = slot_count;
    column.is_contiguous = Wide{most} - least < std::min<Wide>(std::ssize(values), 1 << 16);
    if (column.is_contiguous) {
      values.resize(most - least + 1);
      std::iota(values.begin(), values.end(), least);
    } else {
      std::ranges::sort(values);
      values.erase(std::unique(values.begin(), values.end()), values.end());
    }
    values.shrink_to_fit();
    for (size_t i = k; i < rows.size(); i += arity) {
      const Value number =
          column.is_contiguous ? rows[i] - least : std::ranges::lower_bound(values, rows[i]) - values.begin();
      slots_[i] = slot_count + static_cast<int32_t>(number);
    }
    slot_count += static_cast<int32_t>(64 * words_for(std::ssize(values)));
  }
  starts_.resize(slot_count + 2);
  for (const int32_t slot : slots_) value_count_ += starts_[slot + 2]++ == 0 ? 1 : 0;
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  rows_.resize(slots_.size());
  for (size_t i = 0; i < slots_.size(); ++i)
    rows_[starts_[slots_[i] + 1]++] = static_cast<int32_t>(i / arity);
  starts_.pop_back();
}

}  // namespace tauten
