// Singleton consistency (Debruyne and Bessière, 1997): a value goes if assuming it makes propagation fail.
// Variables are tried in turn until a whole round removes nothing, so one round costs a propagation for each
// value. A large domain is tested only at its bounds. The reason for a removal is the conflict, resolved back
// to the levels above the assumption.
#pragma once

#include <optional>
#include <vector>

#include "core/analysis.hpp"

namespace tauten {

// Matches `Settings.singleton`. Auto tests at the root, whenever the family's account allows.
enum class SingletonMode : uint8_t { Auto, Off, Root, Search };

class Singletons {
 public:
  Singletons(Space& space, Analysis& analysis) : space_(space), analysis_(analysis) {}

  void configure(SingletonMode mode, std::vector<Var> variables);

  // Propagates, with singleton tests where they are due.
  Propagation propagate(int64_t tick_limit);
  int64_t root_removals() const { return root_removals_; }

 private:
  // The variables to test at this node.
  std::span<const Var> due_variables();
  std::optional<Value> next_value(Var var) const;
  // Returns whether the value survives. If not, `premises` says why.
  bool test(Var var, Value value, std::vector<Atom>& premises);

  Space& space_;
  Analysis& analysis_;
  SingletonMode mode_ = SingletonMode::Off;
  std::vector<Var> variables_;
  std::vector<Var> requested_;

  int64_t node_ = kNone;
  bool only_requested_ = false;
  int64_t root_removals_ = 0;
  size_t cursor_ = 0;
  std::optional<Value> tested_up_to_;
  int64_t quiet_variables_ = 0;  // Tested in full since the last removal.
};

}  // namespace tauten
