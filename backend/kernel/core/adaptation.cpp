#include "core/adaptation.hpp"

namespace tauten {

void Adaptation::enter_node(bool is_left) {
  if (node_++ == 0) {
    other_ticks_ = store_.ticks;
    other_prunings_ = store_.prunings();
  }
  is_left_ = is_left;
  conflicts_ += is_left ? 0 : 1;
  wanted_singletons_.clear();
}

void Adaptation::request(Family family, Var var) {
  if (index_of(var) >= std::ssize(requests_)) requests_.resize(index_of(var) + 1);
  requests_[index_of(var)] |= 1U << static_cast<unsigned>(family);
}

bool Adaptation::is_requested(Family family, Var var) const {
  return index_of(var) < std::ssize(requests_) &&
         (requests_[index_of(var)] >> static_cast<unsigned>(family) & 1) != 0;
}

bool Adaptation::is_requested(Family family, const ConstraintGraph& graph, int32_t scope) const {
  if (requests_.empty() || scope == kNone || family == Family::Essential) return false;
  return std::ranges::count_if(graph.members(scope),
                               [&](int32_t index) { return is_requested(family, 2 * index); }) > 1;
}

bool Adaptation::allows(Family family) const {
  if (probing_) return false;
  if (policy_ != Policy::Auto) {
    return store_.level() == 0 || (policy_ != Policy::Left && policy_ != Policy::Right) ||
           is_left_ == (policy_ == Policy::Left);
  }
  const Account& own = accounts_[static_cast<size_t>(family)];
  if (own.is_named && node_ == 0) return true;
  // Tests that keep removing values would otherwise never let the search begin.
  if (family == Family::Singletons && !own.is_named &&
      (own.totals.ticks - tuning_.root_allowance) * tuning_.singleton_divisor > store_.ticks)
    return false;
  return (store_.level() == 0 ? own.root_debt - tuning_.root_allowance : own.debt) <= income();
}

int64_t Adaptation::worth_of(Family family, int64_t prunings, bool failed) const {
  if (node_ == 0 || (prunings == 0 && !failed)) return 0;
  const int64_t ticks = store_.ticks - other_ticks_;
  // A bound fails high in the tree, where a subtree is far more than one conflict.
  if (failed && family == Family::Costs) return tuning_.bound_failure_worth * ticks / node_;
  if (failed || store_.level() == 0) return ticks / (conflicts_ + 1);
  return prunings * ticks / std::max(store_.prunings() - other_prunings_, prunings);
}

void Adaptation::settle(Family family, int64_t ticks_spent, int64_t prunings, bool failed) {
  const int64_t inferences = prunings + (failed ? 1 : 0);
  ++strong_revisions;
  strong_prunings += inferences;
  other_ticks_ += ticks_spent;
  other_prunings_ += inferences;
  Account& own = account(family);
  int64_t saved = worth_of(family, prunings, failed);
  if (store_.level() == 0) {
    // The search would have had to find that too.
    if (inferences > 0) saved = std::max(saved, ticks_spent);
    own.root_debt += ticks_spent - saved;
  } else {
    // A family that paid once must not coast for long.
    own.debt = std::max(own.debt + ticks_spent - saved, -income());
  }
  ++own.runs;
  own.totals.ticks += ticks_spent;
  own.totals.prunings += inferences;
  own.totals.saved += saved;
}

// Waking is worth its cost once the family can afford a usual run of each sleeper.
int64_t Adaptation::waking_of(const Account& own) const {
  const int64_t reserve = own.sleepers * (own.totals.ticks / (own.runs + 1));
  return policy_ == Policy::Auto ? (own.debt + reserve) * tuning_.optional_income_divisor : 0;
}

bool Adaptation::takes_sleeper(Family family) {
  if (policy_ != Policy::Auto || probing_) return false;
  Account& own = account(family);
  ++own.sleepers;
  next_waking_ = std::min(next_waking_, waking_of(own));
  return true;
}

Word Adaptation::solvent_families() {
  Word found = 0;
  next_waking_ = kLargest;
  for (Account& own : accounts_) {
    if (own.sleepers == 0) continue;
    if (waking_of(own) > store_.ticks) {
      next_waking_ = std::min(next_waking_, waking_of(own));
    } else {
      found |= bit_of(&own - accounts_.data());
      own.sleepers = 0;
    }
  }
  return found;
}

Adaptation::Record& Adaptation::record(int32_t scope) {
  if (scope >= std::ssize(records_)) records_.resize(scope + 1);
  return records_[scope];
}

void Adaptation::begin_revision(const ConstraintGraph& graph, int32_t scope, bool is_weak) {
  sizes_before_.clear();
  for (const int32_t index : graph.members(scope)) sizes_before_.push_back(store_.size({2 * index}));
  Record& own = record(scope);
  if (!is_weak || own.affected.empty()) return;
  if (!is_by_variable()) {
    own.affected.clear();
    for (const int32_t index : graph.members(scope)) own.affected.push_back(2 * index);
  }
  if (std::exchange(own.wanted_at, node_) != node_) own.wanted.clear();
  for (const Var var : own.affected) {
    if (std::ranges::find(own.wanted, var) != own.wanted.end()) continue;
    own.wanted.push_back(var);
    if (policy_ != Policy::Hybrid || !own.overlaps) wanted_singletons_.push_back(var);
  }
  own.affected.clear();
}

void Adaptation::end_revision(const ConstraintGraph& graph, int32_t scope, bool consistent) {
  const bool counts_deletions = policy_ == Policy::Deletion || policy_ == Policy::DeletionOfVariable;
  const std::span<const int32_t> members = graph.members(scope);
  std::vector<Var>& affected = record(scope).affected;
  for (size_t i = 0; counts_deletions && i < members.size(); ++i) {
    if (store_.size({2 * members[i]}) != sizes_before_[i]) affected.push_back(2 * members[i]);
  }
  if (consistent || members.empty()) return;
  // A failure of the whole constraint would have emptied its smallest open domain first.
  Var wiped = positive(store_.failure().atom.var);
  if (wiped == kZero)
    wiped = 2 * std::ranges::min(members, {}, [&](int32_t i) { return store_.size({2 * i}) - 2; });
  affected.push_back(wiped);
}

bool Adaptation::wants(int32_t scope) const {
  return wants_all() || (scope < std::ssize(records_) && records_[scope].wanted_at == node_);
}

bool Adaptation::wants(int32_t scope, Var var) const {
  return wants_all() || (wants(scope) && std::ranges::count(records_[scope].wanted, var) > 0);
}

}  // namespace tauten
