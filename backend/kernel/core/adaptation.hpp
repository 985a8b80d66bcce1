// Decides when the optional, stronger propagators run.
//
// The named policies are those of Paparrizou (2013, chapter 7): a constraint is revised strongly if its last
// revision wiped out a domain, or deleted a value. `Auto` keeps an account for each family instead. A family
// pays for its work in ticks, earns what its prunings and failures are thought to save, and has a small share
// of all ticks as income. So it backs off where it does not pay, and returns where it does. In between,
// its propagators sleep: they watch nothing.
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

class Adaptation {
 public:
  explicit Adaptation(const Tuning& tuning);

  void set_policy(Policy policy) {
    policy_ = policy;
    next_waking_ = 0;
  }
  Policy policy() const { return policy_; }
  // The user named this family's level, so it reaches its fixpoint at the root whatever that costs.
  void insist_on(Family family) { account(family).is_named = true; }
  // The modeller asked for this family on a constraint over the variable. Its propagators that are on such
  // a variable alone, or on two of them, then run whatever they cost.
  void request(Family family, Var var);
  bool is_requested(Family family, Var var) const;
  bool is_requested(Family family, const ConstraintGraph& graph, int32_t scope) const;
  // Under Policy::Hybrid, singleton tests leave this constraint to the pairwise propagator.
  void note_overlapping(int32_t scope) { record(scope).overlaps = true; }

  // A left branch makes a decision, and a right one refutes it.
  void enter_node(bool is_left, int64_t ticks);
  int64_t node() const { return node_; }
  // During a singleton test, only the essential propagators run.
  void set_probing(bool probing) { probing_ = probing; }
  bool is_probing() const { return probing_; }

  bool allows(Family family, int32_t level, int64_t ticks) const;
  void settle(Family family, int32_t level, int64_t ticks_spent, int64_t prunings, bool failed);

  // For a propagator that was not allowed to run. Returns whether it is to sleep.
  bool takes_sleeper(Family family);
  int64_t next_waking() const { return next_waking_; }
  // A bit for each one that is to sleep no longer.
  Word solvent_families(int64_t ticks);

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
  bool monitor(const Store& store, const ConstraintGraph& graph, int32_t scope, bool is_weak,
               const Revise& revise) {
    if (!is_monitoring() || scope == kNone) return revise();
    begin_revision(store, graph, scope, is_weak);
    const bool consistent = revise();
    end_revision(store, graph, scope, consistent);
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
    int64_t spent = 0;
    int64_t earned = 0;
    int64_t root_allowance = 0;  // What it may spend before the first decision.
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
  int64_t waking_of(const Account& own) const;
  Record& record(int32_t scope);
  bool is_by_variable() const { return policy_ >= Policy::WipeoutOfVariable; }
  void begin_revision(const Store& store, const ConstraintGraph& graph, int32_t scope, bool is_weak);
  void end_revision(const Store& store, const ConstraintGraph& graph, int32_t scope, bool consistent);

  const Tuning& tuning_;
  Policy policy_ = Policy::Auto;
  int64_t node_ = 0;
  bool is_left_ = true;
  bool probing_ = false;
  std::array<Account, static_cast<size_t>(Family::Costs) + 1> accounts_;
  int64_t next_waking_ = kLargest;
  int64_t optional_ticks_ = 0;
  int64_t root_ticks_ = 0;
  int64_t ticks_per_node_ = 0;
  std::vector<Record> records_;
  std::vector<uint8_t> requests_;  // By variable index, a bit for each family.
  std::vector<uint64_t> sizes_before_;
  std::vector<Var> wanted_singletons_;
};

}  // namespace tauten
