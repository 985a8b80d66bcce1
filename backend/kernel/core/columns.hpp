// The model as Python holds it.
#pragma once

#include <span>

#include "core/types.hpp"

namespace tauten {

// One argument of every constraint of a kind. Without `starts`, each constraint has one value.
struct ModelColumn {
  std::span<const Value> values;
  std::span<const Value> starts;
  std::span<const Value> lengths;
  bool holds_variables = false;

  std::span<const Value> at(size_t row) const {
    return starts.empty() ? values.subspan(row, 1) : values.subspan(starts[row], lengths[row]);
  }
};

}  // namespace tauten
