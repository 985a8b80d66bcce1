// Which variables each constraint of the model is on, and how often it has failed. Variable orders use this.
#pragma once

#include <span>
#include <vector>

#include "core/types.hpp"

namespace tauten {

class ConstraintGraph {
 public:
  // Propagators added from now on belong to this constraint. `variables` are distinct indices.
  // A constraint that is redundant, or on one variable, adds nothing to a degree until it fails.
  int32_t open(std::span<const int32_t> variables, bool is_redundant) {
    const int32_t weight = is_redundant || variables.size() < 2 ? 0 : 1;
    members_.insert(members_.end(), variables.begin(), variables.end());
    starts_.push_back(static_cast<uint32_t>(members_.size()));
    weights_.push_back(weight);
    if (weight > 0) weighted_.push_back(latest());
    counted_.push_back(static_cast<uint8_t>(weight));
    for (const int32_t variable : variables) {
      grow(variable);
      degrees_[variable] += weight;
      if (weight > 0) raise(weighted_degrees_[variable]);
    }
    return latest();
  }
  int32_t latest() const { return static_cast<int32_t>(weights_.size()) - 1; }
  std::span<const int32_t> members(int32_t scope) const {
    return std::span(members_).subspan(starts_[scope], starts_[scope + 1] - starts_[scope]);
  }

  void blame(int32_t scope) {
    if (scope == kNone) return;
    if (weights_[scope] == 0) weighted_.push_back(scope);
    raise(weights_[scope]);
    for (const int32_t variable : members(scope)) raise(weighted_degrees_[variable]);
  }
  void blame_variable(Var var) {
    grow(index_of(var));
    raise(weighted_degrees_[index_of(var)]);
  }

  // The constraints that have a weight, in the order in which they got it.
  std::span<const int32_t> weighted() const { return weighted_; }
  int64_t weight(int32_t scope) const { return weights_[scope]; }
  bool is_counted(int32_t scope) const { return counted_[scope] != 0; }
  int64_t degree(Var var) const { return entry(degrees_, var); }
  int64_t weighted_degree(Var var) const { return entry(weighted_degrees_, var); }

 private:
  static void raise(int32_t& weight) { weight += weight < std::numeric_limits<int32_t>::max() ? 1 : 0; }
  static int64_t entry(const std::vector<int32_t>& table, Var var) {
    return index_of(var) < std::ssize(table) ? table[index_of(var)] : 0;
  }
  void grow(int32_t variable) {
    if (variable < std::ssize(degrees_)) return;
    degrees_.resize(variable + 1);
    weighted_degrees_.resize(variable + 1);
  }

  std::vector<int32_t> members_;
  std::vector<uint32_t> starts_{0};
  std::vector<int32_t> weights_;
  std::vector<int32_t> weighted_;
  std::vector<uint8_t> counted_;
  std::vector<int32_t> degrees_;
  std::vector<int32_t> weighted_degrees_;
};

}  // namespace tauten
