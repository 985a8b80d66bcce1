#include "search/search.hpp"

namespace tauten {

void Search::set_strategy(const Strategy& strategy) {
  leave_any_solution();
  restart();
  strategy_ = strategy;
  if (engine_.learning() != strategy.learning) retrace_path();
  run_ = 1;
  failures_left_ = strategy_.restarts.failures_allowed(run_);
}

Outcome Search::run(int64_t tick_limit) {
  leave_any_solution();
  while (!engine_.refuted()) {
    if (is_cube_exhausted_ && assumptions_.empty()) return Outcome::CubeExhausted;
    const Propagation state =
        std::exchange(has_failed_, false) ? Propagation::Conflict : singletons_.propagate(tick_limit);
    if (state == Propagation::Conflict) {
      resolve_conflict();
    } else if (state == Propagation::Paused || engine_.ticks > tick_limit) {
      return Outcome::Paused;
    } else if (failures_left_ <= 0) {
      ++statistics_.restarts;
      failures_left_ = strategy_.restarts.failures_allowed(++run_);
      probe_step_ = 0;
      restart();
    } else if (engine_.clauses().is_crowded()) {
      engine_.clauses().reduce(engine_);
    } else if (engine_.level() == 0 && serve_root()) {
      continue;
    } else if (engine_.learning() && floor_ == 0 && exchange_.is_overdue()) {
      restart();
    } else if (has_open_assumption()) {
      const auto place = static_cast<int32_t>(next_assumption_);
      if (engine_.is_true(negation(assumptions_[place]))) {
        find_core();
        return Outcome::AssumptionsRefuted;
      }
      decide(assumptions_[place]);
      path_.back().assumption = place;
    } else if (const std::optional<Atom> decision = choose()) {
      decide(*decision);
    } else if (is_new_solution()) {
      is_at_solution_ = true;
      return Outcome::Solution;
    } else {
      ++repeats_;
      leave_solution();
    }
  }
  return Outcome::Exhausted;
}

// Returns whether there was anything to do.
bool Search::serve_root() {
  if (exchange_.deliver() || vivifier_.step()) return true;
  if (!cube_ || !assumptions_.empty()) return false;
  open_cube();
  return true;
}

void Search::set_assumptions(std::vector<Atom> assumptions, bool soft) {
  leave_any_solution();
  restart();
  assumptions_ = std::move(assumptions);
  next_assumption_ = 0;
  assumptions_held_ = soft ? 0 : std::ssize(assumptions_);
}

bool Search::has_open_assumption() {
  const Value count = std::ssize(assumptions_);
  Value next = next_assumption_;
  for (; next < count; ++next) {
    Atom& assumption = assumptions_[next];
    if (assumptions_held_ < count && engine_.is_true(negation(assumption))) assumption = holds(kTrue);
    if (!engine_.is_true(assumption)) break;
  }
  engine_.ticks += next - next_assumption_;
  if (next != next_assumption_) engine_.assign_cell(next_assumption_, next);
  assumptions_held_ = std::max(assumptions_held_, next);
  return next < count;
}

void Search::find_core() {
  core_.assign(1, static_cast<int32_t>(next_assumption_));
  for (const int32_t level : analysis_.levels_behind(negation(assumptions_[next_assumption_]))) {
    core_.push_back(std::ranges::lower_bound(path_, level, {}, &Step::level)->assumption);
  }
}

Propagation Search::assume(const std::optional<Atom>& atom, int64_t tick_limit) {
  if (atom) decide(*atom);
  return std::exchange(has_failed_, false) ? Propagation::Conflict : singletons_.propagate(tick_limit);
}

std::optional<Atom> Search::choose() {
  // Decisions on hidden variables keep leading to the same solutions, so the outputs now go first.
  constexpr int64_t kMostRepeats = 200;
  const std::optional<Atom> decision =
      repeats_ > kMostRepeats && are_outputs_open() ? std::nullopt : choose_freely();
  const bool may_stand = decision && (!is_by_outputs_ || is_output(decision->var));
  if (may_stand || !are_outputs_open()) return decision;
  const View output = outputs_[first_open_output_];
  return at_most(output, engine_.min(output));
}

std::optional<Atom> Search::choose_freely() {
  const View refuted{std::exchange(refuted_variable_, kZero)};
  if (strategy_.d_way && !engine_.is_fixed(refuted)) return equal(refuted, engine_.min(refuted));
  if (std::exchange(should_probe_, false) && assumptions_.empty() && objective_ &&
      !engine_.is_fixed(*objective_)) {
    const Wide room = Wide{engine_.max(*objective_)} - engine_.min(*objective_);
    const Wide step = std::min(probe_step_, room / 2);
    if (step > 0) return at_most(*objective_, static_cast<Value>(engine_.max(*objective_) - step));
  }
  const bool by_activity = !assumptions_.empty() || strategy_.guide == Guide::Activity ||
                           (strategy_.guide == Guide::Alternate && run_ % 2 == 0);
  return brancher_.choose(by_activity, by_activity && strategy_.follow_best);
}

void Search::take_step(Step step) {
  step.can_repeat =
      (step.outputs_were_open && !is_output(step.atom.var)) || (!path_.empty() && path_.back().can_repeat);
  // An enumeration that walks along a domain would otherwise keep a step for each value.
  const auto is_outdone = [&](const Step& last) {
    return last.is_flipped && last.level == step.level && last.atom.var == step.atom.var &&
           last.atom.relation == Relation::AtLeast && step.atom.relation == Relation::AtLeast;
  };
  if (!path_.empty() && is_outdone(path_.back())) path_.pop_back();
  path_.push_back(step);
}

void Search::decide(const Atom& atom) {
  const bool outputs_open = !objective_ && are_outputs_open();
  engine_.adaptation().enter_node(true, engine_.ticks);
  engine_.push_level();
  take_step({atom, engine_.level(), false, outputs_open});
  ++statistics_.nodes;
  statistics_.peak_depth = std::max<int64_t>(statistics_.peak_depth, engine_.level());
  engine_.ticks += 10;
  impose(atom, {Reason::kDecision});
}

void Search::backtrack(int32_t level) {
  brancher_.before_backtrack(level);
  engine_.backtrack(level);
  while (!path_.empty() && path_.back().level > level) path_.pop_back();
  if (level == 0) cube_level_ = 0;
}

void Search::impose(const Atom& atom, Reason reason) {
  if (has_failed_ || engine_.apply(atom, reason)) return;
  has_failed_ = true;
  engine_.require(engine_.level() > 0);
}

// The subtree under this level's decision is finished.
void Search::flip_decision(int32_t level) {
  engine_.require(level > 0);
  if (level == 0) return;
  if (level <= cube_level_) {
    close_cube();
    return;
  }
  while (path_.back().level > level || path_.back().is_flipped) path_.pop_back();
  const Step step = path_.back();
  backtrack(level - 1);
  engine_.adaptation().enter_node(false, engine_.ticks);
  refuted_variable_ = positive(step.atom.var);
  if (is_enumerating_) floor_ = level - 1;
  take_step({negation(step.atom), level - 1, true, step.outputs_were_open});
  ++statistics_.nodes;
  impose(negation(step.atom), {Reason::kDecision});
  impose_objective_bound();
}

void Search::resolve_conflict() {
  ++statistics_.failures;
  --failures_left_;
  if (!engine_.explaining()) {
    flip_decision(engine_.level());
    return;
  }
  const int32_t floor = std::max(floor_, cube_level_);
  const int64_t ticks_before = engine_.ticks;
  const Lesson& lesson = analysis_.learn(floor);
  statistics_.analysis_ticks += engine_.ticks - ticks_before;
  if (lesson.conflict_level <= floor) {
    flip_decision(lesson.conflict_level);
    return;
  }
  const int32_t level = lesson.backjump_level == 0 ? floor_ : std::max(lesson.backjump_level, floor);
  if (level < engine_.level() - 1) ++statistics_.backjumps;
  add_lesson(lesson, level);
}

void Search::add_lesson(const Lesson& lesson, int32_t level) {
  ++statistics_.nogoods;
  // The literals are made before the backjump, which then saves their phases like any other's.
  clause_.clear();
  for (const Atom& atom : lesson.nogood) clause_.push_back(flip(engine_.literal(atom)));
  statistics_.learnt_atoms += std::ssize(lesson.nogood);
  brancher_.learn_from(lesson);
  exchange_.offer(lesson);
  if (strategy_.d_way && level >= cube_level_) {
    refuted_variable_ = positive(std::ranges::find(path_, level + 1, &Step::level)->atom.var);
  }
  backtrack(level);
  engine_.adaptation().enter_node(false, engine_.ticks);
  engine_.clauses().decay();
  engine_.set_true(clause_[0], clause_.size() == 1 ? kGiven : engine_.clauses().attach(clause_, lesson.lbd));
}

void Search::restart() {
  if (engine_.level() > floor_) has_failed_ = false;
  if (engine_.learning() || is_enumerating_) {
    backtrack(floor_);
    return;
  }
  const std::vector<Step> path = path_;
  backtrack(0);
  std::vector<Lit> decisions;
  for (const Step& step : path) {
    if (step.level == 0 || engine_.refuted()) continue;
    const Lit lit = engine_.literal(step.atom);
    decisions.push_back(step.is_flipped ? lit : flip(lit));
    if (!step.is_flipped) continue;
    engine_.add_clause(decisions);
    decisions.pop_back();
    ++statistics_.nogoods;
  }
  impose_objective_bound();
}

}  // namespace tauten
