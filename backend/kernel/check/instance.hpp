// One constraint under one assignment, as its meaning sees it. Arguments count as in `_model/kinds.py`.
#pragma once

#include <array>
#include <vector>

#include "check/meanings.hpp"

namespace tauten::check {

using Values = std::vector<Value>;

class Instance {
 public:
  Instance(Block& block, size_t row) : block_(block) {
    for (size_t i = 0; i < block.columns.size(); ++i) arguments_.at(i) = block.columns[i].at(row);
  }
  void assign(const Value* assignment) { assignment_ = assignment; }

  Value constant(size_t argument) const { return arguments_[argument][0]; }
  std::span<const Value> constants(size_t argument) const { return arguments_[argument]; }
  Value value_of(Value variable) const { return assignment_[variable]; }
  Value value(size_t argument) const { return value_of(constant(argument)); }
  bool is_real(Value variable) const { return block_.is_real[variable] != 0; }
  double tolerance() const { return block_.tolerance; }
  Values values(size_t argument) const {
    const std::span<const Value> variables = constants(argument);
    Values found(variables.size());
    for (size_t i = 0; i < found.size(); ++i) found[i] = value_of(variables[i]);
    return found;
  }
  // Whether a constraint with this truth agrees with its control, which is followed by its mode.
  bool obeys(size_t control, bool truth) const {
    return value(control) == 1 ? truth : constant(control + 1) == 0 || !truth;
  }
  TableIndex& index_of(std::span<const Value> rows, size_t arity) const {
    return block_.tables[{rows.data(), rows.size(), arity}];
  }

 private:
  Block& block_;
  std::array<std::span<const Value>, 8> arguments_;
  const Value* assignment_ = nullptr;
};

}  // namespace tauten::check
