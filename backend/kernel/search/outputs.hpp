// The variables that tell one solution of an enumeration from another.
#pragma once

#include <set>
#include <vector>

#include "core/space.hpp"

namespace tauten {

class Outputs {
 public:
  explicit Outputs(Space& space) : space_(space) {}

  void set(std::vector<Var> vars) {
    vars_ = std::move(vars);
    is_output_.assign(space_.variable_count(), 0);
    for (const Var var : vars_) is_output_[index_of(var)] = 1;
  }
  int64_t count() const { return std::ssize(vars_); }
  bool contains(Var var) const {
    return index_of(var) < std::ssize(is_output_) && is_output_[index_of(var)] != 0;
  }

  bool are_open() { return first_open() < count(); }
  // There must be one.
  Atom least_of_first_open() {
    const View x{vars_[first_open()]};
    return at_most(x, space_.min(x));
  }

  // At a solution. One that was reached by deciding only on outputs cannot be reached again, so it need not
  // be remembered.
  bool are_new(bool can_repeat) {
    if (!can_repeat && repeatable_.empty()) return true;
    std::vector<Value> values;
    values.reserve(vars_.size());
    for (const Var var : vars_) values.push_back(space_.min({var}));
    const bool is_new =
        can_repeat ? repeatable_.insert(std::move(values)).second : !repeatable_.contains(values);
    repeats_ += is_new ? 0 : 1;
    return is_new;
  }
  // Whether decisions on hidden variables keep leading to the same solutions.
  bool keep_repeating() const { return repeats_ > space_.tuning.most_repeats; }

 private:
  Value first_open() {
    Value first = cursor_;
    while (first < count() && space_.is_fixed({vars_[first]})) ++first;
    space_.advance_cursor(cursor_, first);
    return first;
  }

  Space& space_;
  std::vector<Var> vars_;
  std::vector<uint8_t> is_output_;
  Value cursor_ = 0;  // All before it are fixed.
  std::set<std::vector<Value>> repeatable_;
  int64_t repeats_ = 0;
};

}  // namespace tauten
