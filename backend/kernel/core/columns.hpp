// The model as Python holds it.
#pragma once

#include <span>

#include "core/types.hpp"

namespace tauten {

// One argument of every constraint of a kind. Without `starts`, each constraint has one value. Such a value,
// a start or a length that all the constraints share may be given once.
struct ModelColumn {
  std::span<const Value> values;
  std::span<const Value> starts;
  std::span<const Value> lengths;
  bool holds_variables = false;

  std::span<const Value> at(size_t row) const {
    const auto own = [row](std::span<const Value> all) { return all.subspan(all.size() == 1 ? 0 : row, 1); };
    return starts.empty() ? own(values) : values.subspan(own(starts)[0], own(lengths)[0]);
  }
};

}  // namespace tauten
