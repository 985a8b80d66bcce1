// The search at a node where only reals are open.
#include "search/search.hpp"

namespace tauten {

void Search::complete_reals(real::Reals& reals, uint64_t seed) {
  if (!reals.is_used()) return;
  const bool is_real = objective_ && objective_->is_real();
  completion_.emplace(reals, is_real ? std::optional(objective_->view()) : std::nullopt, seed);
}

void Search::add_hint(const Hint& hint) {
  if (completion_ && space_.is_real(hint.atom.var)) {
    completion_->add_hint(hint.atom.var, real::number_of(hint.atom.value));
  } else {
    brancher_.add_hint(hint);
  }
}

bool Search::is_splitting() const { return !path_.empty() && space_.is_real(path_.back().atom.var); }

// Returns whether they have values.
bool Search::settle_reals(real::Completion& completion, int64_t tick_limit) {
  if (relaxation_ && relaxation_->is_due_at_leaf()) {
    run_relaxation(tick_limit, true);
    return false;
  }
  // Tangents alone close a convex model, so they run out before the first split. Only the first try for a
  // solution does not wait for them.
  const auto deepens = [&] { return relaxation_ && !is_splitting() && relaxation_->deepen(); };
  if (completion.has_visited() && deepens()) return false;
  const real::Point* relaxed = relaxation_ ? relaxation_->point() : nullptr;
  const bool is_local = !objective_ && brancher_.follows_real_phases();
  switch (completion.visit(relaxed, !is_splitting(), is_local)) {
    case real::Completion::Verdict::Solved:
      return true;
    case real::Completion::Verdict::Split:
      if (!deepens()) decide(completion.split());
      return false;
    case real::Completion::Verdict::Narrowed:
      return false;
    case real::Completion::Verdict::Refuted:
      break;
    default:
      if (relaxation_ && relaxation_->retry()) return false;
      if (!completion.reals().propagate_fully()) break;
      least_given_up_ =
          std::min(least_given_up_.value_or(kLargest), objective_ ? space_.min(objective_->view()) : 0);
      space_.fail([](Explanation& out) { out.add_decisions(); });
  }
  space_.note_conflict();
  has_failed_ = true;
  return false;
}

Value Search::value_of(View x) const {
  if (!completion_ || !space_.is_real(x.var)) return space_.min(x);
  return real::key_of(completion_->solution()[{x, true}]);
}

}  // namespace tauten
