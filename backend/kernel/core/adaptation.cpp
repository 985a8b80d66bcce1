#include "core/adaptation.hpp"

namespace tauten {

Adaptation::Adaptation(const Tuning& tuning) : tuning_(tuning) {
  account(Family::Recovered).root_allowance = tuning.root_allowance_of_recovered;
  account(Family::Paths).root_allowance = tuning.root_allowance_of_paths;
  account(Family::Pairs).root_allowance = tuning.root_allowance_of_pairs;
  account(Family::Sums).root_allowance = tuning.root_allowance_of_sums;
  account(Family::Singletons).root_allowance = tuning.root_allowance_of_singletons;
  account(Family::Globals).root_allowance = tuning.root_allowance_of_globals;
  account(Family::Energy).root_allowance = tuning.root_allowance_of_energy;
  account(Family::Costs).root_allowance = tuning.root_allowance_of_costs;
}

void Adaptation::enter_node(bool is_left, int64_t ticks) {
  if (node_++ == 0) {
    root_ticks_ = ticks - optional_ticks_;
    for (Account& each : accounts_) each.earned = each.spent = 0;
  }
  is_left_ = is_left;
  ticks_per_node_ = (ticks - optional_ticks_ - root_ticks_) / node_;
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

bool Adaptation::allows(Family family, int32_t level, int64_t ticks) const {
  if (probing_) return false;
  const Account& own = accounts_[static_cast<size_t>(family)];
  if (policy_ == Policy::Auto) {
    const bool is_rationed = family == Family::Singletons && !own.is_named;
    if (is_rationed && (own.totals.ticks - tuning_.free_singleton_ticks) * tuning_.singleton_divisor > ticks)
      return false;
    if (node_ > 0) return (own.spent - own.earned) * tuning_.optional_income_divisor <= ticks;
    return own.is_named || own.spent - own.earned <= own.root_allowance;
  }
  return level == 0 || (policy_ != Policy::Left && policy_ != Policy::Right) ||
         is_left_ == (policy_ == Policy::Left);
}

void Adaptation::settle(Family family, int32_t level, int64_t ticks_spent, int64_t prunings, bool failed) {
  ++strong_revisions;
  strong_prunings += prunings + (failed ? 1 : 0);
  Account& own = account(family);
  own.spent += ticks_spent;
  optional_ticks_ += ticks_spent;
  const int64_t eighths =
      failed ? (family == Family::Costs ? 8 * tuning_.relaxed_failure_worth : tuning_.failure_worth)
             : tuning_.pruning_worth * std::min<int64_t>(prunings, 4);
  const int64_t saved =
      level == 0 ? (failed || prunings > 0 ? tuning_.root_pruning_worth : 0) : ticks_per_node_ * eighths / 8;
  own.earned = std::min(own.earned + saved, own.spent + tuning_.most_savings);
  own.totals.ticks += ticks_spent;
  own.totals.prunings += prunings + (failed ? 1 : 0);
  own.totals.saved += saved;
}

int64_t Adaptation::waking_of(const Account& own) const {
  const int64_t reserve = tuning_.waking_ticks_per_sleeper * own.sleepers;
  return policy_ == Policy::Auto ? (own.spent - own.earned + reserve) * tuning_.optional_income_divisor : 0;
}

bool Adaptation::takes_sleeper(Family family) {
  if (policy_ != Policy::Auto || probing_ || node_ == 0) return false;
  Account& own = account(family);
  ++own.sleepers;
  next_waking_ = std::min(next_waking_, waking_of(own));
  return true;
}

Word Adaptation::solvent_families(int64_t ticks) {
  Word found = 0;
  next_waking_ = kLargest;
  for (Account& own : accounts_) {
    if (own.sleepers == 0) continue;
    if (waking_of(own) > ticks) {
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

void Adaptation::begin_revision(const Store& store, const ConstraintGraph& graph, int32_t scope,
                                bool is_weak) {
  sizes_before_.clear();
  for (const int32_t index : graph.members(scope)) sizes_before_.push_back(store.size({2 * index}));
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

void Adaptation::end_revision(const Store& store, const ConstraintGraph& graph, int32_t scope,
                              bool consistent) {
  const bool counts_deletions = policy_ == Policy::Deletion || policy_ == Policy::DeletionOfVariable;
  const std::span<const int32_t> members = graph.members(scope);
  std::vector<Var>& affected = record(scope).affected;
  for (size_t i = 0; counts_deletions && i < members.size(); ++i) {
    if (store.size({2 * members[i]}) != sizes_before_[i]) affected.push_back(2 * members[i]);
  }
  if (consistent || members.empty()) return;
  // A failure of the whole constraint would have emptied its smallest open domain first.
  Var wiped = positive(store.failure().atom.var);
  if (wiped == kZero)
    wiped = 2 * std::ranges::min(members, {}, [&](int32_t i) { return store.size({2 * i}) - 2; });
  affected.push_back(wiped);
}

bool Adaptation::wants(int32_t scope) const {
  return wants_all() || (scope < std::ssize(records_) && records_[scope].wanted_at == node_);
}

bool Adaptation::wants(int32_t scope, Var var) const {
  return wants_all() || (wants(scope) && std::ranges::count(records_[scope].wanted, var) > 0);
}

}  // namespace tauten
