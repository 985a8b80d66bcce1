// Chooses the next decision: from warm-start hints, the most active literal, or the stated phases.
#pragma once

#include <deque>
#include <optional>
#include <unordered_map>
#include <vector>

#include "continuous/splitting.hpp"
#include "core/analysis.hpp"
#include "search/activity.hpp"
#include "search/phase.hpp"

namespace tauten {

// A value to try. It follows so many of the phases, and of the real phases.
struct Hint {
  Atom atom;
  Value place = 0;
  size_t real_place = 0;
};

class Brancher {
 public:
  Brancher(Space& space, uint64_t seed) : space_(space), random_(seed) {}

  // Together, the phases must cover every variable of the model.
  void add_phase(Phase phase) { phases_.push_back(std::move(phase)); }
  Phase& last_phase() { return phases_.back(); }
  // At the root. It comes before the phases.
  void set_lead(std::optional<Phase> lead) { lead_ = std::move(lead); }
  // They are followed until the space's clock reaches `until`, or an enumeration has begun.
  void add_real_phase(real::RealPhase phase, int64_t until) {
    real_phases_.push_back(std::move(phase));
    real_phases_end_ = until;
  }
  bool follows_real_phases() const { return may_halve_ && space_.ticks < real_phases_end_; }
  // Add them in the order of their places. They are tried until there is a solution: each at its place, or
  // first of all where something else goes ahead of the phases.
  void add_hint(const Hint& hint) { hints_.push_back(hint); }
  // At the root. They come before any other decision.
  void replace_hints(std::span<const Atom> atoms) {
    hints_.clear();
    first_hint_ = 0;
    for (const Atom& atom : atoms) hints_.push_back({atom});
  }

  // After the hints, the first decision is a random one, which sends each seed its own way.
  void open_at_random() { opens_at_random_ = true; }

  // Nothing once every variable is fixed. With `follow_best`, values are those of the best solution.
  std::optional<Atom> choose(bool by_activity, bool follow_best);

  // Each value of an enumeration is wanted, so it gains nothing from halving.
  void stop_halving() { may_halve_ = false; }

  // Of those that it makes only to hold an activity. They stay for good.
  void limit_literals(int64_t count) { most_literals_ = count; }
  const Activity& activity() const { return activity_; }
  void learn_from(const Learnt& learnt);
  // The levels up to this one have no conflict. Until there is a solution, the longest such trail is the
  // target, whose signs activity search may follow (Biere and Fleury, 2020).
  void note_progress(int32_t level);
  // The next trail becomes the target, however short.
  void give_up_target() { target_length_ = 0; }
  void aim_at_target(bool aims) { aims_at_target_ = aims; }
  void note_solution();
  // The same, from `x = v` for some of the variables.
  void note_values(std::span<const Atom> values);
  void before_backtrack(int32_t level) {
    if (!has_learnt_) return;
    space_.for_literals_above(level, [&](Lit lit) { activity_.offer(lit); });
  }

 private:
  const Hint* next_hint();
  std::optional<Atom> split_before(size_t phase, size_t real_phase) const;
  std::optional<Atom> most_active(bool follow_best);
  std::optional<Atom> towards_best(Var var) const;
  Atom choose_value(const Phase& phase, View x, bool follow_best);
  Atom halve_if_walked(View x, const Atom& decision);

  Space& space_;
  Random random_;
  std::deque<Phase> phases_;
  Value first_phase_ = 0;
  std::optional<Phase> lead_;
  size_t target_length_ = 0;
  bool aims_at_target_ = false;
  std::vector<real::RealPhase> real_phases_;
  int64_t real_phases_end_ = 0;
  std::vector<Hint> hints_;
  Value first_hint_ = 0;
  Activity activity_;
  int64_t literals_made_ = 0;
  int64_t most_literals_ = kLargest;
  bool has_learnt_ = false;
  bool opens_at_random_ = false;
  bool may_halve_ = true;
  struct Walk {
    Value last = 0;
    int64_t steps = 0;
  };
  std::unordered_map<Var, Walk> walks_;
  Value halved_ = kNone;     // A cell. This variable is settled before any other is chosen.
  std::vector<Value> best_;  // By variable index.
};

}  // namespace tauten
