// result = array[index], with the index counted from 1 (Van Hentenryck and Carillon, 1988).
//
// Over constants it is domain consistent, or bounds consistent on a large result; a run is linear in the
// distinct values left. Over variables it is bounds consistent on the result, and linear in the indices left.
#pragma once

#include <memory>
#include <vector>

#include "core/space.hpp"

namespace tauten {

// An array of constants, grouped by value. Constraints on the same array share one.
struct ConstantArray {
  explicit ConstantArray(std::vector<Value> entries);
  std::span<const int32_t> indices_of(Value group) const {
    return std::span(indices).subspan(group_starts[group], group_starts[group + 1] - group_starts[group]);
  }

  std::vector<Value> entries;
  std::vector<Value> values;  // Distinct and ascending.
  std::vector<int32_t> group_starts;
  std::vector<int32_t> indices;
};

}  // namespace tauten
