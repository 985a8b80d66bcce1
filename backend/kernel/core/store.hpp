// Domains, and the trail that undoes and explains their changes.
//
// A domain is two bounds and, once a value is removed from between them, a bit set. A domain too large for
// one keeps its gaps from the root, and other holes only where a literal says so.
//
// A literal on an integer is *tied* to an atom: its truth
// is a cache of the domain, made when a clause first needs it, and no clause channels between the two.
// store.cpp changes domains, members.cpp reads them, ties.cpp keeps the literals, and history.cpp answers
// questions about the past.
#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "core/agenda.hpp"
#include "core/bits.hpp"
#include "core/types.hpp"

namespace tauten {

class Explanation;

// The room left in a linear inequality. The store keeps it current as lower bounds rise and fall back.
struct Slack {
  Value amount = 0;
  Value wake_below = 0;
  int32_t propagator = kNone;
};

// `atom`, implied by `reason`, contradicts the true `clash`.
struct Failure {
  Atom atom;
  Reason reason;
  Atom clash;
};

class Store {
 public:
  static constexpr Value kWidestDense = 4096;

  Store();

  Var add_variable(Value low, Value high);
  int32_t variable_count() const { return static_cast<int32_t>(traits_.size()); }
  bool is_boolean(Var var) const { return (traits_[index_of(var)] & kBoolean) != 0; }

  Value min(View x) const { return lower_[x.var] + x.offset; }
  Value max(View x) const { return x.offset - lower_[flip(x.var)]; }
  Value root_min(View x) const { return root_lower_[x.var] + x.offset; }
  Value root_max(View x) const { return -root_min(-x); }
  bool is_fixed(View x) const { return lower_[x.var] == -lower_[flip(x.var)]; }
  bool contains(View x, Value value) const {
    if (value < min(x) || value > max(x)) return false;
    return !has_holes(x.var) || !is_hole(x.var, value - x.offset);
  }
  // False only if the domain is an interval.
  bool has_holes(Var var) const { return has(var, kDenseHoles | kSparseHoles); }
  uint64_t size(View x) const;
  // The least member that is at least `value`, which must lie within the bounds.
  Value next_member(View x, Value value) const {
    return has_holes(x.var) ? skip_holes(x.var, value - x.offset) + x.offset : value;
  }
  // In ascending order. It may visit a value that an earlier visit has just removed.
  template <class Visit>
  bool all_members(View x, const Visit& visit) const {
    if (has(x.var, kDenseHoles) && !is_negated(x.var)) {
      for (int32_t index = 0; index < word_count(x.var); ++index) {
        for (const int32_t bit : BitsOf(word(x.var, index), index)) {
          if (!visit(origin(x.var) + bit + x.offset)) return false;
        }
      }
      return true;
    }
    for (Value value = min(x); visit(value); value = next_member(x, std::max(value + 1, min(x)))) {
      if (value >= max(x)) return true;
    }
    return false;
  }
  std::vector<std::array<Value, 2>> ranges(View x) const;
  bool is_true(Lit lit) const { return truth_[lit] > 0; }
  bool is_false(Lit lit) const { return truth_[lit] < 0; }
  bool is_open(Lit lit) const { return truth_[lit] == 0; }
  bool is_true(const Atom& atom) const;

  // Word-wide access, for variables (not negations) on which `make_dense` succeeded. Bit 0 is `origin`.
  bool make_dense(Var var, Value widest = kWidestDense);
  Value origin(Var var) const { return interiors_[index_of(var)].origin; }
  int32_t word_count(Var var) const { return interiors_[index_of(var)].word_count; }
  Word word(Var var, int32_t index) const {
    const Interior& interior = interiors_[index_of(var)];
    const Value low = lower_[var] - interior.origin;
    const Value high = -lower_[flip(var)] - interior.origin;
    if (interior.word_count == 1) return interior.bits[0] & bits_from(low) & bits_up_to(high);
    if (index < low >> 6 || index > high >> 6) return 0;
    return interior.bits[index] & (index == low >> 6 ? bits_from(low) : kAllBits) &
           (index == high >> 6 ? bits_up_to(high) : kAllBits);
  }

  bool has_bits(Var var) const { return interiors_[index_of(var)].bits != nullptr; }
  // Bit i tells whether `first + i` is a hole in the bit set of x. Outside the bounds it may say either.
  Word holes_from(View x, Value first) const;

  // Each change returns false on failure. `why` is a Reason, or a function that fills an Explanation,
  // which is called only if the change is news and must be explained.
  template <class Why>
  bool set_min(View x, Value value, const Why& why) {
    return value <= min(x) || raise(x.var, x.inner(value), reason_from(why));
  }
  template <class Why>
  bool set_max(View x, Value value, const Why& why) {
    return set_min(-x, -value, why);
  }
  template <class Why>
  bool set_wide_min(View x, Wide value, const Why& why) {
    if (value <= max(x)) return set_min(x, saturate(value), why);
    return refute(holds(kFalse), reason_from(why), at_most(x, saturate(value - 1)));
  }
  template <class Why>
  bool set_wide_max(View x, Wide value, const Why& why) {
    return set_wide_min(-x, -value, why);
  }
  // May leave an inner value of a large domain in place, so the caller must check again once x is fixed.
  template <class Why>
  bool remove(View x, Value value, const Why& why) {
    return !contains(x, value) || remove_member(differs(x, value), reason_from(why), kNone);
  }
  template <class Why>
  bool fix(View x, Value value, const Why& why) {
    return (is_fixed(x) && min(x) == value) || assign(equal(x, value), reason_from(why), kNone);
  }
  template <class Why>
  bool set_true(Lit lit, const Why& why) {
    return is_true(lit) || assert_literal(lit, reason_from(why));
  }
  template <class Why>
  bool fail(const Why& why) {
    return refute(holds(kFalse), reason_from(why), holds(kTrue));
  }
  bool apply(const Atom& atom, Reason reason);
  // At the root: removes a range that lies strictly between the bounds.
  void remove_inner_range(View x, Value low, Value high);
  // Removes members of one word of a dense domain. The reason's payload is increased by each one's bit.
  bool remove_bits(Var var, int32_t index, Word members, Reason reason);

  // The literal that stands for an atom, made on demand. A pinned one is never recycled.
  Lit literal(const Atom& atom);
  Lit pinned_literal(const Atom& atom);
  Lit find_literal(const Atom& atom) const;
  // At the root: makes a model's Boolean stand for the atom, unless either is already spoken for.
  bool tie(Lit lit, const Atom& atom);
  bool is_tied(Lit lit) const { return (traits_[index_of(lit)] & kTied) != 0; }
  bool is_recycled(Var var) const { return (traits_[index_of(var)] & kRecycled) != 0; }
  Atom meaning(Lit lit) const {
    if (!is_tied(lit)) return holds(lit);
    return meanings_[lit];
  }
  // The literals of a small domain are few, so they are made freely and stay, with their activity.
  bool keeps_literals(Var var) const { return Wide{root_max({var})} - root_min({var}) < 64; }
  void recycle_literals(const std::vector<uint8_t>& in_use);

  void watch_min(View x, int32_t propagator);
  void watch_bounds(View x, int32_t propagator);
  void watch_fix(View x, int32_t propagator);
  void watch_domain(View x, int32_t propagator);
  void watch_slack(Var var, Value coefficient, Slack* slack);
  Agenda& agenda() { return agenda_; }
  // The propagator is not woken again until the search backtracks.
  void retire(int32_t propagator) {
    agenda_.retire(propagator);
    if (level() > 0) retired_.push_back(propagator);
  }

  // Changes a cell that backtracking must restore. Its address must be stable.
  void assign_cell(Word& cell, Word value) {
    if (level() > 0) {
      reserve_cells(1);
      cells_[cell_count_++] = {&cell, cell};
    }
    cell = value;
  }
  // The same for each of `indices`, whose new word is `next(index)`. It has no branch for a processor to
  // mispredict. Moves the words that are not zero to the front, and returns how many there are.
  template <class Next>
  size_t assign_words(Word* words, std::span<int32_t> indices, bool& changed, const Next& next) {
    reserve_cells(indices.size());
    SavedCell* const first = cells_.data() + cell_count_;
    SavedCell* saved = first;
    size_t kept = 0;
    for (int32_t& place : indices) {
      const int32_t index = place;
      const Word before = words[index];
      const Word after = words[index] = next(index);
      *saved = {&words[index], before};
      saved += after != before ? 1 : 0;
      place = std::exchange(indices[kept], index);
      kept += after != 0 ? 1 : 0;
    }
    changed = saved != first;
    if (level() > 0) cell_count_ += saved - first;
    return kept;
  }
  void assign_cell(Value& cell, Value value) { assign_cell(reinterpret_cast<Word&>(cell), value); }
  // Keeps values for a lazy explanation until the search backtracks, and returns where they are.
  uint32_t stash(std::initializer_list<Value> values);
  const Value* stashed(uint32_t position) const { return &stash_[position]; }

  int32_t level() const { return level_; }
  void push_level();
  void backtrack(int32_t level);
  // Visits the literals that backtracking to `level` would unassign.
  template <class Visit>
  void for_literals_above(int32_t level, const Visit& visit) const {
    if (level >= level_) return;
    for (const Lit lit : std::span(literals_).subspan(levels_[level].literals)) visit(lit);
    for (int32_t above = level; above < level_; ++above) {
      for (const Lit lit : levels_[above].late_literals) visit(lit);
    }
  }
  // The next true literal that the clauses have not yet seen, or kNone.
  Lit next_literal() { return literal_head_ < literals_.size() ? literals_[literal_head_++] : kNone; }
  bool has_new_literals() const { return literal_head_ < literals_.size(); }
  // The value that the variable had when it was last fixed.
  Value last_value(Var var) const { return interiors_[index_of(var)].last_value; }

  // Counts that only grow: of inferences made, and of backtracks.
  int64_t prunings() const { return prunings_; }
  int64_t backtracks() const { return backtracks_; }

  void set_learning(bool on) { learning_ = on; }
  bool learning() const { return learning_; }
  bool explaining() const { return explaining_; }
  const Failure& failure() const { return failure_; }
  std::vector<Event>& events() { return events_; }
  const std::vector<Event>& events() const { return events_; }
  int32_t now() const { return static_cast<int32_t>(events_.size()); }
  // The event that made a true literal or atom true, or kNone if it holds at the root.
  int32_t cause(Lit lit) const { return latest_[lit]; }
  int32_t cause(const Atom& atom) const;
  Value min_before(View x, int32_t event) const;
  // Adds the absence of each value from `low` to `high` that the root has and that could have become a hole.
  void explain_holes(Var var, Value low, Value high, Explanation& out) const;
  std::span<const Atom> stored_atoms(uint32_t position) const {
    return std::span(stored_).subspan(position + 1, stored_[position].value);
  }

  // Effort, in units of a few nanoseconds. Everything that is rationed is rationed by it, not by the clock.
  mutable int64_t ticks = 0;

 private:
  enum Trait : uint8_t {
    kBoolean = 1,
    kTied = 2,
    kDenseHoles = 4,
    kSparseHoles = 8,
    kRecyclable = 16,
    kRecycled = 32,
    kHasTies = 64,
    kWatched = 128
  };

  struct Tie {
    Value value;
    Lit at_least = kNone;
    Lit equal = kNone;
  };
  struct Gap {
    Value low;
    Value high;
  };
  struct Interior {
    std::unique_ptr<Word[]> bits;  // The members, ignoring the bounds; then the same at the root.
    Value origin = 0;
    int32_t word_count = 0;
    int32_t fix_event = kNone;
    Value last_value = 0;
    std::unique_ptr<int32_t[]> hole_events;
    std::vector<Tie> ties;  // By value.
    std::vector<Gap> gaps;  // Ascending and disjoint.
  };
  struct SlackWatch {
    Slack* slack;
    Value coefficient;
  };
  struct Watchers {
    struct Side {
      std::vector<int32_t> propagators;
      std::vector<SlackWatch> slacks;
    };
    std::array<Side, 2> on_min;
    std::vector<int32_t> on_domain;
    std::vector<int32_t> on_fix;
  };
  struct BoundChange {
    Value before;
    Var var;
    int32_t previous;
    int32_t event;
    // A bound can creep through thousands of changes, so searches of them leap by `landmark`.
    int32_t depth;
    int32_t landmark;
  };
  struct SavedCell {
    Word* cell;
    Word before;
  };
  struct Level {
    size_t bounds, literals, cells, retired, events, stored, stash;
    // Literals made while already true, so missing from their place in the trail.
    std::vector<Lit> late_literals;
  };

  void reserve_cells(size_t count) {
    if (cell_count_ + count > cells_.size()) cells_.resize(2 * (cell_count_ + count));
  }
  bool has(Var var, uint8_t traits) const { return (traits_[index_of(var)] & traits) != 0; }
  bool is_hole(Var var, Value value) const {
    if (is_negated(var)) value = -value;
    const Interior& interior = interiors_[index_of(var)];
    if (has(var, kDenseHoles)) return !has_bit(interior.bits.get(), value - interior.origin);
    return find_gap(var, value) != nullptr || is_literal_hole(var, value);
  }
  bool is_literal_hole(Var var, Value value) const;
  const Gap* find_gap(Var var, Value value) const;
  Value skip_holes(Var var, Value value) const;
  Value skip_sparse_holes(Var var, Value value) const;

  template <class Why>
  Reason reason_from(const Why& why);
  int32_t record(const Atom& atom, Reason reason, Lit via = kNone) {
    if (!explaining_) return kNone;
    events_.emplace_back() = {{atom.var, atom.relation, atom.value}, reason, level_, via};
    return now() - 1;
  }
  bool refute(const Atom& atom, Reason reason, const Atom& clash) {
    failure_ = {atom, reason, clash};
    return false;
  }
  bool raise(Var var, Value value, Reason reason);
  bool assert_literal(Lit lit, Reason reason);
  bool remove_member(const Atom& atom, Reason reason, Lit via);
  bool assign(const Atom& atom, Reason reason, Lit via);
  void tighten(Var var, Value value, int32_t event);
  void move_bound(Var var, Value value, int32_t event);
  void mark_fixed(Var var, Value value, int32_t event);
  void mark_true(Lit lit, int32_t event);
  void clear_bits(Var var, int32_t index, Word members);
  void announce_min(Var var, Value before);
  void announce_domain(Var var);
  void restore_slacks(Var var, Value before);
  void unassign(Lit lit);
  Watchers& watchers_of(Var var);

  static size_t first_tie_from(const std::vector<Tie>& ties, Value value);
  const Tie* find_tie(Var var, Value value) const;
  // The earliest change of a bound that passes the test, which all later ones also pass; or kNone.
  template <class Test>
  int32_t earliest_change(Var var, const Test& test) const;
  void settle_ties(Var var, Value before, int32_t event);
  void attach(Lit lit, const Atom& atom);

  std::vector<Value> lower_;
  std::vector<Value> root_lower_;
  std::vector<int8_t> truth_;
  std::vector<int32_t> latest_;  // An integer's latest BoundChange, or a literal's event.
  std::vector<uint8_t> traits_;
  std::vector<Interior> interiors_;
  std::vector<Atom> meanings_;
  std::vector<std::unique_ptr<Watchers>> watchers_;
  std::vector<Var> recycled_;
  Agenda agenda_;

  int64_t prunings_ = 0;
  int64_t backtracks_ = 0;
  int32_t level_ = 0;
  std::vector<Level> levels_;
  std::vector<BoundChange> bounds_;
  std::vector<Lit> literals_;
  size_t literal_head_ = 0;
  std::vector<SavedCell> cells_;
  size_t cell_count_ = 0;
  std::vector<int32_t> retired_;

  bool learning_ = false;
  bool explaining_ = false;
  std::vector<Event> events_;
  std::vector<Atom> stored_;  // Each explanation follows an atom that holds its length.
  std::vector<Value> stash_;
  Failure failure_;
};

constexpr Reason kGiven{Reason::kGiven};

}  // namespace tauten
