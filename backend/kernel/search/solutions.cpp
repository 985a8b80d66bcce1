// Going on from a solution: to a better one, or to the next that differs in its outputs.
#include "search/search.hpp"

namespace tauten {

void Search::set_outputs(std::vector<View> outputs) {
  outputs_ = std::move(outputs);
  is_output_.assign(engine_.variable_count(), 0);
  for (const View output : outputs_) {
    is_output_[index_of(output.var)] = 1;
  }
}

bool Search::are_outputs_open() {
  Value first = first_open_output_;
  while (first < std::ssize(outputs_) && engine_.is_fixed(outputs_[first])) ++first;
  if (first != first_open_output_) engine_.assign_cell(first_open_output_, first);
  return first < std::ssize(outputs_);
}

// A solution reached by deciding only on outputs cannot be reached again, so it need not be remembered.
bool Search::is_new_solution() {
  if (objective_) return true;
  const bool can_repeat = !path_.empty() && path_.back().can_repeat;
  if (!can_repeat && repeatable_.empty()) return true;
  std::vector<Value> values;
  values.reserve(outputs_.size());
  for (const View output : outputs_) values.push_back(engine_.min(output));
  return can_repeat ? repeatable_.insert(std::move(values)).second : !repeatable_.contains(values);
}

void Search::leave_solution() {
  is_at_solution_ = false;
  if (!objective_) {
    if (!is_enumerating_) brancher_.note_solution();
    is_enumerating_ = true;
    const auto last = std::ranges::find_if(path_.rbegin(), path_.rend(), [](const Step& step) {
      return !step.is_flipped && step.outputs_were_open;
    });
    flip_decision(last == path_.rend() ? cube_level_ : last->level);
    return;
  }
  const View objective = *objective_;
  brancher_.note_solution();
  engine_.ticks += engine_.variable_count();
  const Value found = engine_.min(objective);
  if (strategy_.probe_objective && best_) {
    probe_step_ = 2 * std::min(probe_step_ + 1, Wide{*best_} - found);
    should_probe_ = engine_.learning();
  }
  best_ = found;
  engine_.require(found > engine_.root_min(objective));
  if (engine_.refuted()) return;
  if (engine_.learning()) {
    backtrack(0);
    impose_objective_bound();
  } else {
    flip_decision(engine_.level());
  }
}

void Search::demand_less_than(Value objective) {
  leave_any_solution();
  if (!objective_ || engine_.refuted() || (best_ && *best_ <= objective)) return;
  engine_.require(objective > engine_.root_min(*objective_));
  best_ = objective;
  if (engine_.learning()) restart();
  impose_objective_bound();
}

void Search::impose_objective_bound() {
  if (objective_ && best_ && !engine_.refuted()) impose(at_most(*objective_, *best_ - 1), kGiven);
}

// Learning can be switched only at the root, so an enumeration goes there and takes its steps again.
void Search::retrace_path() {
  const std::vector<Step> steps(std::ranges::lower_bound(path_, 1, {}, &Step::level), path_.end());
  const int32_t cube_level = cube_level_;
  if (engine_.level() > 0) has_failed_ = false;
  backtrack(0);
  engine_.set_learning(strategy_.learning);
  // They would cost more than all the rest of a plain enumeration.
  if (is_enumerating_ && !strategy_.learning) engine_.clauses().forget(engine_);
  cube_level_ = cube_level;
  for (const Step& step : steps) {
    // The level of an empty cube has no step.
    while (step.level > engine_.level()) {
      if (engine_.propagate() == Propagation::Conflict) {
        flip_decision(engine_.level());
        return;
      }
      engine_.push_level();
    }
    path_.push_back(step);
    if (engine_.is_true(negation(step.atom))) {
      flip_decision(step.level);
      return;
    }
    impose(step.atom, {Reason::kDecision});
  }
}

}  // namespace tauten
