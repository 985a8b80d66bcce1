// Leaping to a solution, and going on from one: to a better one, or to the next that differs in its outputs.
#include "search/search.hpp"

namespace tauten {

void Search::leave_solution() {
  is_at_solution_ = false;
  if (!objective_) {
    if (!is_enumerating_) brancher_.note_solution();
    is_enumerating_ = true;
    brancher_.stop_halving();
    if constexpr (kChecked) space_.audit().note_enumeration();
    const auto last = std::ranges::find_if(path_.rbegin(), path_.rend(), [](const Step& step) {
      return !step.is_flipped && step.outputs_were_open;
    });
    flip_decision(last == path_.rend() ? floors_.top(Floor::Cube) : last->level);
    return;
  }
  brancher_.note_solution();
  space_.ticks += space_.variable_count();
  objective_->note_solution(value_of(objective_->view()),
                            space_.learning() ? strategy_.probes_from : kLargest);
  if (space_.refuted()) return;
  if (space_.learning()) {
    backtrack(floors_.has(Floor::Frame) && bounds_only_frames_ ? 1 : 0);
    impose_objective_bound();
  } else if (objective_->is_real()) {
    // The same integers may have better reals.
    impose_objective_bound();
  } else {
    flip_decision(space_.level());
  }
}

void Search::adopt(std::span<const Atom> values, Value cost) {
  leave_any_solution();
  if (!objective_ || !objective_->is_improved_by(cost)) return;
  Objective& objective = *objective_;
  brancher_.note_values(values);
  if (space_.learning() && !space_.refuted()) {
    restart();
    replay(values);
  }
  objective.note_solution(cost, kLargest);
  impose_objective_bound();
}

// Imposes the relaxation's integral point at one level, and fixes what is left without turning back. A
// decision for each column would run the global propagators as many times. Returns whether that is a
// solution. If not, the search takes those decisions after all, to learn why.
bool Search::leap_to(std::span<const Atom> point) {
  // The level has no reasons and no step, so the search must be one that leaves a solution by restarting.
  if (point.empty() || !objective_ || !space_.learning() || completion_) return false;
  const int32_t level = space_.level();
  const int64_t tick_limit = space_.ticks + space_.tuning.most_optional_ticks;
  space_.set_learning(false);
  space_.adaptation().set_probing(true);
  space_.push_level();
  space_.ticks += std::ssize(point);
  const auto fits = [&](const Atom& atom) { return space_.apply(atom, {Reason::kDecision}); };
  bool holds = std::ranges::all_of(point, fits);
  while (holds) {
    holds = space_.propagate(tick_limit) == Propagation::Fixpoint;
    const std::optional<Atom> next = holds ? brancher_.choose(false, strategy_.follow_best) : std::nullopt;
    if (!next) break;
    holds = fits(*next) && ++space_.ticks < tick_limit;
  }
  space_.adaptation().set_probing(false);
  space_.set_learning(true);
  if (holds) return true;
  space_.backtrack(level);
  relaxation_->follow({point.begin(), point.end()});
  return false;
}

// At the root. Propagating a solution's values finds those of the variables that only this kernel has.
void Search::replay(std::span<const Atom> values) {
  const int64_t tick_limit = space_.ticks + space_.tuning.most_optional_ticks;
  if (space_.propagate(tick_limit) == Propagation::Fixpoint)
    space_.probe(values, tick_limit, [&] { brancher_.note_solution(); });
}

void Search::impose_objective_bound() {
  if (bounds_only_frames_ && !floors_.has(Floor::Frame)) return;
  const std::optional<Atom> bound = objective_ && !space_.refuted() ? objective_->bound() : std::nullopt;
  if (bound)
    impose(*bound,
           space_.audit().is_planted(Fault::CeilingsAsDerived) ? Ground::Derivation : Ground::Ceiling);
}

// Learning can be switched only at the root, so an enumeration goes there and takes its steps again.
void Search::retrace_path() {
  const std::vector<Step> steps(std::ranges::lower_bound(path_, 1, {}, &Step::level), path_.end());
  const int32_t cube_level = floors_.top(Floor::Cube);
  if (space_.level() > 0) has_failed_ = false;
  backtrack(0);
  space_.set_learning(strategy_.learning);
  // They would cost more than all the rest of a plain enumeration.
  if (is_enumerating_ && !strategy_.learning) space_.reduce_clauses(true);
  floors_.set(Floor::Cube, cube_level);
  for (const Step& step : steps) {
    // The level of an empty cube has no step.
    while (step.level > space_.level()) {
      if (space_.propagate() == Propagation::Conflict) {
        flip_decision(space_.level());
        return;
      }
      space_.push_level();
    }
    path_.push_back(step);
    if (space_.is_true(negation(step.atom))) {
      flip_decision(step.level);
      return;
    }
    impose(step.atom);
  }
}

}  // namespace tauten
