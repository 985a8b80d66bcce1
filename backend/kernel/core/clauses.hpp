// Clauses with two watched literals (Moskewicz et al., 2001). Learnt ones fall into three tiers (Oh, 2015) by
// their number of decision levels, or LBD (Audemard and Simon, 2009): the lowest stay, the middle ones stay
// while they are used, and the rest compete on activity. Once they fill their budget of bytes, all compete.
#pragma once

#include <array>
#include <bit>
#include <optional>
#include <span>
#include <vector>

#include "core/audit.hpp"
#include "core/explanation.hpp"
#include "core/tuning.hpp"

namespace tauten {

class Clauses {
 public:
  using Ref = uint32_t;
  static constexpr int64_t kLiteralBytes = 200;  // In all the tables of the store and the search.

  explicit Clauses(const Tuning& tuning) : tuning_(tuning), removable_limit_(tuning.clause_limit_step) {}

  // Watches the first two literals. Returns the reason for the first being implied by the rest.
  // An `lbd` of zero keeps the clause for good.
  Reason attach(std::span<const Lit> literals, int32_t lbd);

  // Runs unit propagation on the store's new literals, and returns false on a conflict.
  bool propagate(Store& store, int64_t& ticks);

  // An implied literal comes first.
  std::span<const Lit> literals(Ref clause) const {
    return {&arena_[clause + kHeader], static_cast<size_t>(arena_[clause + kSize])};
  }
  int32_t lbd(Ref clause) const { return arena_[clause + kLbd]; }
  void note_use(Ref clause);
  // A clause that has been seen to span fewer levels moves to a better tier.
  void promote(Ref clause, int32_t lbd);
  void decay() { bump_ *= static_cast<float>(tuning_.clause_activity_growth); }

  // Each learnt clause of the two lower tiers is offered once, oldest first.
  std::optional<Ref> next_to_vivify();
  // It goes at the next reduction.
  void discard(Ref clause) { arena_[clause + kLbd] = kDeleted; }

  // The learnt clauses, with their watches and the literals that were made for them.
  int64_t learnt_bytes(const Store& store) const {
    return long_bytes_ + binary_bytes_ + kLiteralBytes * store.passing_literals();
  }
  void set_budget(int64_t bytes) { budget_ = bytes_limit_ = bytes; }
  bool is_crowded(const Store& store) const {
    return removable_count_ > removable_limit_ || learnt_bytes(store) > bytes_limit_;
  }
  // Drops the less useful half of the learnt clauses, and the on-demand literals that only they used.
  void reduce(Store& store, const Audit& audit);
  void discard_learnt();

  // The clauses attached between these two go at the second, when none is a reason. No reduction may come
  // between. They still count towards the next, which recycles their literals.
  void open_scratch() { scratch_ = static_cast<Ref>(arena_.size()); }
  void drop_scratch();

  // Visits each learnt clause once, with its LBD.
  template <class Visit>
  void for_learnt(const Visit& visit) const {
    for (Lit lit = 0; lit < std::ssize(watches_); ++lit) {
      for (const Watch& watch : watches_[lit]) {
        const std::array pair{flip(lit), watch.blocker};
        if (watch.clause == kLearntBinary && pair[0] < pair[1]) visit(pair, 1);
      }
    }
    for (Ref clause = 0; clause < arena_.size(); clause = after(clause)) {
      if (lbd(clause) > 0) visit(literals(clause), lbd(clause));
    }
  }

  // For the audit: each clause, once for each of its watches.
  struct Listed {
    std::vector<Lit> literals;  // Sorted.
    bool is_permanent;
  };
  std::vector<Listed> listed() const;
  bool is_at(Ref clause, std::span<const Lit> expected) const {
    return clause + kHeader + expected.size() <= arena_.size() &&
           std::ranges::equal(literals(clause), expected);
  }

 private:
  enum Field : uint8_t { kSize, kLbd, kActivity, kResume, kHeader };
  static constexpr Ref kBinary = ~Ref{0};
  static constexpr Ref kLearntBinary = kBinary - 1;
  static constexpr int32_t kDeleted = -1;

  struct Watch {
    Lit blocker;
    Ref clause;

    bool is_binary() const { return clause >= kLearntBinary; }
  };

  static int64_t bytes_for(size_t length) {
    return static_cast<int64_t>(2 * sizeof(Watch) + (length == 2 ? 0 : sizeof(Lit) * (kHeader + length)));
  }

  float activity(Ref clause) const { return std::bit_cast<float>(arena_[clause + kActivity]); }
  void set_activity(Ref clause, float value) { arena_[clause + kActivity] = std::bit_cast<int32_t>(value); }
  Ref after(Ref clause) const { return clause + kHeader + arena_[clause + kSize]; }
  void watch(Ref clause);
  void mark_deletions(const Store& store, std::span<const Ref> reasons, bool is_full);
  void compact(Store& store, std::span<const Ref> reasons, const Audit& audit);
  void watch_again(Store& store, bool keeps_learnt_binaries, const Audit& audit);

  const Tuning& tuning_;
  std::vector<int32_t> arena_;
  Paged<Slim<Watch>> watches_;  // By the literal whose truth may make the clause unit.
  std::optional<Ref> scratch_;
  std::vector<Lit> scratch_binaries_;  // Whose last watches they are.
  float bump_ = 1;
  float bump_at_reduction_ = 0;
  Ref first_unvivified_ = 0;
  int64_t removable_count_ = 0;
  int64_t removable_limit_;
  int64_t long_bytes_ = 0;
  int64_t binary_bytes_ = 0;
  int64_t budget_ = kLargest;
  int64_t bytes_limit_ = kLargest;  // Past the budget while the reasons alone fill that.
};

}  // namespace tauten
