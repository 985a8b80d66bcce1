// Chooses the next decision: from warm-start hints, the most active literal, or the stated phases.
#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "core/analysis.hpp"
#include "search/activity.hpp"
#include "search/phase.hpp"

namespace tauten {

class Brancher {
 public:
  Brancher(Engine& engine, uint64_t seed) : engine_(engine), random_(seed) {}

  // Together, the phases must cover every variable of the model.
  void add_phase(Phase phase) { phases_.push_back(std::move(phase)); }
  // Hints are tried first, in order, until there is a solution.
  void add_hint(const Atom& hint) { hints_.push_back(hint); }

  // Nothing once every variable is fixed. With `follow_best`, values are those of the best solution.
  std::optional<Atom> choose(bool by_activity, bool follow_best);

  void learn_from(const Lesson& lesson);
  void note_solution();
  // By variable index. Another kernel that was loaded in the same way can adopt it.
  const std::vector<Value>& best() const { return best_; }
  void adopt(std::span<const Value> best) { best_.assign(best.begin(), best.end()); }
  // There must be a solution, and x must be older than it.
  Value best_value(View x) const { return (is_negated(x.var) ? -1 : 1) * best_[index_of(x.var)] + x.offset; }
  void before_backtrack(int32_t level) {
    if (!has_learnt_) return;
    engine_.for_literals_above(level, [&](Lit lit) { activity_.offer(lit); });
  }

 private:
  std::optional<Atom> next_hint();
  std::optional<Atom> most_active(bool follow_best);
  std::optional<Atom> towards_best(Var var) const;

  Engine& engine_;
  Random random_;
  std::deque<Phase> phases_;
  Value first_phase_ = 0;
  std::vector<Atom> hints_;
  Value first_hint_ = 0;
  Activity activity_;
  bool has_learnt_ = false;
  std::vector<Value> best_;  // By variable index.
};

}  // namespace tauten
