#include "search/brancher.hpp"

namespace tauten {

std::optional<Atom> Brancher::choose(bool by_activity, bool follow_best) {
  follow_best &= !best_.empty();
  const Hint* hint = best_.empty() ? next_hint() : nullptr;
  if (hint != nullptr && (by_activity || lead_ || (hint->place == 0 && hint->real_place == 0)))
    return hint->atom;
  if (by_activity) {
    if (const auto decision = most_active(follow_best)) return decision;
  }
  if (const View x{static_cast<Var>(halved_)}; may_halve_ && halved_ != kNone && !space_.is_fixed(x))
    return halve_if_walked(x, at_most(x, space_.min(x)));
  if (const std::optional<View> x = lead_ ? lead_->choose_variable(space_) : std::nullopt; x && lead_)
    return choose_value(*lead_, *x, follow_best);
  for (Value i = first_phase_; i < std::ssize(phases_); ++i) {
    const std::optional<View> x = phases_[i].choose_variable(space_);
    if (!x) continue;
    if (hint != nullptr && hint->place <= i) return split_before(i, hint->real_place).value_or(hint->atom);
    if (const auto decision = split_before(i, real_phases_.size())) return decision;
    if (i != first_phase_) space_.assign_cell(first_phase_, i);
    if (std::exchange(opens_at_random_, false)) return phases_[i].choose_at_random(space_, random_);
    return choose_value(phases_[i], *x, follow_best);
  }
  return split_before(phases_.size(), real_phases_.size());
}

Atom Brancher::choose_value(const Phase& phase, View x, bool follow_best) {
  if (const auto decision = follow_best ? towards_best(x.var) : std::nullopt) return *decision;
  const Atom decision = phase.choose_value(space_, x, random_);
  return halve_if_walked({decision.relation == Relation::AtLeast ? flip(decision.var) : x.var}, decision);
}

std::optional<Atom> Brancher::split_before(size_t phase, size_t real_phase) const {
  if (!follows_real_phases()) return std::nullopt;
  for (const real::RealPhase& each :
       std::span(real_phases_).first(std::min(real_phase, real_phases_.size()))) {
    if (const std::optional<Atom> decision = each.place <= phase ? each.choose(space_) : std::nullopt)
      return decision;
  }
  return std::nullopt;
}

// A wide domain whose least values have long been tried one by one is halved from then on.
Atom Brancher::halve_if_walked(View x, const Atom& decision) {
  const Value least = space_.min(x);
  const bool is_wide = Wide{space_.max(x)} - least >= space_.tuning.creeping_width;
  if (!may_halve_ || !(is_wide || x.var == halved_)) return decision;
  if (decision != at_most(x, least) && decision != equal(x, least)) return decision;
  Walk& walk = walks_[x.var];
  if (walk.steps < space_.tuning.most_walked_values) {
    if (least > walk.last)
      walk.steps = Wide{least} - walk.last < space_.tuning.creeping_width ? walk.steps + 1 : 0;
    if (least < walk.last) walk.steps = 0;
    walk.last = least;
    return decision;
  }
  if (halved_ != x.var) space_.assign_cell(halved_, x.var);
  return at_most(x, midpoint(space_, x));
}

const Hint* Brancher::next_hint() {
  Value i = first_hint_;
  const auto is_settled = [&](const Atom& hint) {
    return space_.is_true(hint) || space_.is_true(negation(hint));
  };
  while (i < std::ssize(hints_) && is_settled(hints_[i].atom)) ++i;
  if (i != first_hint_) space_.assign_cell(first_hint_, i);
  return i < std::ssize(hints_) ? &hints_[i] : nullptr;
}

std::optional<Atom> Brancher::most_active(bool follow_best) {
  for (; !activity_.empty(); activity_.pop()) {
    const Lit lit = aims_at_target_ ? activity_.top_as_target() : activity_.top();
    space_.ticks += 6;
    if (!space_.is_open(lit) || space_.is_recycled(lit)) continue;
    const Atom atom = space_.meaning(lit);
    if (space_.is_real(atom.var)) continue;
    if (!follow_best || index_of(atom.var) >= std::ssize(best_)) return atom;
    return satisfied_by(atom, best_[index_of(atom.var)]) ? atom : negation(atom);
  }
  return std::nullopt;
}

std::optional<Atom> Brancher::towards_best(Var var) const {
  if (index_of(var) >= std::ssize(best_)) return std::nullopt;
  const View x{positive(var)};
  const Value value = best_[index_of(var)];
  if (value <= space_.min(x)) return at_most(x, space_.min(x));
  if (value >= space_.max(x)) return at_least(x, space_.max(x));
  return space_.contains(x, value) ? std::optional(equal(x, value)) : std::nullopt;
}

void Brancher::learn_from(const Learnt& learnt) {
  has_learnt_ = true;
  for (const std::vector<Atom>* atoms : {&learnt.nogood, &learnt.resolved}) {
    for (const Atom& atom : *atoms) {
      Lit lit = space_.find_literal(atom);
      if (lit == kNone && literals_made_ < most_literals_ && space_.keeps_literals(atom.var)) {
        lit = space_.literal(atom);
        ++literals_made_;
      }
      if (lit != kNone && !space_.is_real(atom.var)) activity_.bump(lit);
    }
  }
  activity_.decay(space_.tuning.activity_decay);
}

void Brancher::note_progress(int32_t level) {
  if (!best_.empty()) return;
  const std::span<const Lit> literals = space_.literals_up_to(level);
  if (literals.size() <= target_length_) return;
  target_length_ = literals.size();
  space_.ticks += std::ssize(literals) / 2;
  for (const Lit lit : literals) activity_.aim_at(lit);
}

void Brancher::note_solution() {
  best_.resize(space_.variable_count());
  for (int32_t index = 0; index < space_.variable_count(); ++index) best_[index] = space_.min({2 * index});
}

void Brancher::note_values(std::span<const Atom> values) {
  if (best_.empty()) note_solution();
  for (const Atom& value : values) best_[index_of(value.var)] = value.value;
}

}  // namespace tauten
