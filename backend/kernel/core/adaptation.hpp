// Decides when the optional, stronger propagators run.
//
// The named policies are those of Paparrizou (2013, chapter 7): a constraint is revised strongly if its last
// revision wiped out a domain, or deleted a value. `Auto` keeps accounts instead, in ticks.
//
// A family pays for its work, and earns the search that it saves, at the prices that this search has shown.
// It runs after the others have found nothing more, so its failure spares a conflict, as does a pruning at
// the root. Any other pruning is worth what the others pay for one. It also has a small share of all ticks as
// income. So it backs off where it does not pay, and returns where it does. In between, its propagators
// sleep: they watch nothing.
//
// The root has an account of its own. What cannot be afforded there waits for a later visit.
#pragma once

#include <array>
#include <vector>

#include "core/graph.hpp"
#include "core/store.hpp"
#include "core/tuning.hpp"

namespace tauten {

// Matches `Settings.adapt`.
enum class Policy : uint8_t {
  Auto,
  Always,
  Wipeout,
  Deletion,
  WipeoutOfVariable,
  DeletionOfVariable,
  Hybrid,
  Left,
  Right
};

// A propagator of any family but Essential is redundant, and may be skipped.
enum class Family : uint8_t { Essential, Recovered, Paths, Pairs, Sums, Singletons, Globals, Energy, Costs };
constexpr size_t kFamilyCount = static_cast<size_t>(Family::Costs) + 1;

class Adaptation {
 public:
  Adaptation(const Store& store, const Tuning& tuning) : store_(store), tuning_(tuning) {}

  void set_policy(Policy policy) {
    policy_ = policy;
    next_waking_ = 0;
  }
  Policy policy() const { return policy_; }
  // The user named this family's level, so it reaches its fixpoint at the root whatever that costs.
  void insist_on(Family family) { account(family).is_named = true; }
  // Building the family took so long, and it may spend as much again at the root.
  void note_setup(Family family, int64_t ticks) { account(family).root_debt -= ticks; }
  // The modeller asked for this family on a constraint over the variable. Its propagators that are on such
  // a variable alone, or on two of them, then run whatever they cost.
  void request(Family family, Var var);
  bool is_requested(Family family, Var var) const;
  bool is_requested(Family family, const ConstraintGraph& graph, int32_t scope) const;
  // Under Policy::Hybrid, singleton tests leave this constraint to the pairwise propagator.
  void note_overlapping(int32_t scope) { record(scope).overlaps = true; }

  // A left branch makes a decision, and a right one refutes it.
  void enter_node(bool is_left);
  int64_t node() const { return node_; }
  // During a singleton test, only the essential propagators run.
  void set_probing(bool probing) { probing_ = probing; }
  bool is_probing() const { return probing_; }

  // What optional work of one kind may have spent by now, without paying its way.
  int64_t income() const { return store_.ticks / tuning_.optional_income_divisor; }
  bool allows(Family family) const;
  void settle(Family family, int64_t ticks_spent, int64_t prunings, bool failed);

  // For a propagator that was not allowed to run. Returns whether it is to sleep.
  bool takes_sleeper(Family family);
  int64_t next_waking() const { return next_waking_; }
  // A bit for each one that is to sleep no longer.
  Word solvent_families();

  // What a family has cost and done in all. `saved` is the account's estimate, in ticks.
  struct Totals {
    int64_t ticks = 0;
    int64_t prunings = 0;
    int64_t saved = 0;
  };
  const Totals& totals(Family family) const { return accounts_[static_cast<size_t>(family)].totals; }

  // Under the named policies, each revision of a constraint is watched.
  bool is_monitoring() const { return policy_ >= Policy::Wipeout && policy_ <= Policy::Hybrid && !probing_; }
  template <class Revise>
  bool monitor(const ConstraintGraph& graph, int32_t scope, bool is_weak, const Revise& revise) {
    if (!is_monitoring() || scope == kNone) return revise();
    begin_revision(graph, scope, is_weak);
    const bool consistent = revise();
    end_revision(graph, scope, consistent);
    return consistent;
  }
  // Whether the constraint, or one variable in it, is to be revised strongly at this node.
  bool wants(int32_t scope) const;
  bool wants(int32_t scope, Var var) const;
  bool wants_all() const { return !is_monitoring() || node_ == 0; }
  std::span<const Var> wanted_singletons() const { return wanted_singletons_; }

  int64_t strong_revisions = 0;
  int64_t strong_prunings = 0;

 private:
  struct Account {
    int64_t debt = 0;  // What it has spent below the root, less what it has earned.
    int64_t root_debt = 0;
    int64_t runs = 0;
    bool is_named = false;
    int64_t sleepers = 0;
    Totals totals;
  };
  struct Record {
    std::vector<Var> affected;  // By the last revision.
    std::vector<Var> wanted;
    int64_t wanted_at = kNone;
    bool overlaps = false;
  };

  Account& account(Family family) { return accounts_[static_cast<size_t>(family)]; }
  int64_t worth_of(Family family, int64_t prunings, bool failed) const;
  int64_t waking_of(const Account& own) const;
  Record& record(int32_t scope);
  bool is_by_variable() const { return policy_ >= Policy::WipeoutOfVariable; }
  void begin_revision(const ConstraintGraph& graph, int32_t scope, bool is_weak);
  void end_revision(const ConstraintGraph& graph, int32_t scope, bool consistent);

  const Store& store_;
  const Tuning& tuning_;
  Policy policy_ = Policy::Auto;
  int64_t node_ = 0;
  bool is_left_ = true;
  bool probing_ = false;
  std::array<Account, kFamilyCount> accounts_;
  int64_t next_waking_ = kLargest;
  // The store's counts, less these, are what the essential propagators and the search have done since the
  // first decision.
  int64_t other_ticks_ = 0;
  int64_t other_prunings_ = 0;
  int64_t conflicts_ = 0;
  std::vector<Record> records_;
  std::vector<uint8_t> requests_;  // By variable index, a bit for each family.
  std::vector<uint64_t> sizes_before_;
  std::vector<Var> wanted_singletons_;
};

}  // namespace tauten
