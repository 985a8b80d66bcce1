#include "relaxation/branching.hpp"

#include <cmath>

namespace tauten::lp {

// Columns with two values come first: the others are often sums that they settle.
void Branching::list_candidates() {
  candidates_.clear();
  bool has_binary = false;
  for (const int32_t j : program_.live_columns()) {
    const Range& range = program_.bounds(j);
    if (range.is_fixed() || program_.column(j).kind == ColumnKind::Auxiliary) continue;
    const double value = program_.value(j);
    const double fraction = value - std::floor(value);
    if (fraction < kTolerance || fraction > 1 - kTolerance) continue;
    if (value < static_cast<double>(range.lower) || value > static_cast<double>(range.upper)) continue;
    const bool is_binary = program_.root_bounds(j).width() == 1;
    if (is_binary && !std::exchange(has_binary, true)) candidates_.clear();
    if (is_binary == has_binary) candidates_.push_back({j, fraction, {}, 0});
  }
  program_.space().ticks += std::ssize(program_.live_columns()) / 2 + 10 * std::ssize(candidates_);
}

void Branching::note_bound(double bound) {
  if (const std::optional<Branch> branch = std::exchange(last_, std::nullopt))
    pseudo_costs_.record(*branch, bound);
}

std::optional<int> Branching::try_both_sides(Candidate& candidate, double bound, double cutoff) {
  const int32_t j = candidate.column;
  const Range& range = program_.bounds(j);
  const double below = std::floor(program_.value(j));
  Simplex& simplex = program_.simplex();
  for (const int side : {0, 1}) {
    simplex.set_bounds(j, side == 0 ? static_cast<double>(range.lower) : below + 1,
                       side == 0 ? below : static_cast<double>(range.upper));
    const Status status = program_.solve(kLargest, program_.space().tuning.trial_pivots, cutoff);
    const double reached = simplex.objective();
    simplex.restore();
    if (status == Status::Infeasible || status == Status::CutOff) return side;
    if (status == Status::Failed) continue;
    candidate.gains[side] = std::max(0.0, reached - bound);
    pseudo_costs_.record({j, side, side == 0 ? candidate.fraction : 1 - candidate.fraction, bound}, reached);
  }
  candidate.score = PseudoCosts::score(candidate.gains, candidate.fraction);
  return std::nullopt;
}

Atom Branching::decide(const Candidate& candidate, int side, double bound) {
  last_ = {candidate.column, side, side == 0 ? candidate.fraction : 1 - candidate.fraction, bound};
  const Atom down =
      program_.at_most(candidate.column, static_cast<Value>(std::floor(program_.value(candidate.column))));
  return side == 0 ? down : negation(down);
}

std::optional<Atom> Branching::choose(double cutoff, bool is_optimal) {
  list_candidates();
  if (candidates_.empty()) return std::nullopt;
  Space& space = program_.space();
  const double bound = program_.simplex().objective();
  for (Candidate& each : candidates_) {
    each.gains = pseudo_costs_.gains(each.column, each.fraction);
    each.score = PseudoCosts::score(each.gains, each.fraction);
  }
  std::ranges::sort(candidates_, {},
                    [](const Candidate& each) { return std::pair{-each.score, each.column}; });
  const int64_t ticks_before = space.ticks;
  const bool may_try = is_optimal && static_cast<double>(trial_ticks_) <
                                         space.tuning.optional_lp_share * static_cast<double>(space.ticks);
  const Candidate* best = nullptr;
  std::optional<int> refuted;
  bool is_saved = false;
  int64_t patience = space.tuning.trial_lookahead;
  for (auto each = candidates_.begin(); each != candidates_.end() && patience-- > 0 && !refuted; ++each) {
    if (may_try && pseudo_costs_.records(each->column) < space.tuning.reliable_count) {
      if (!std::exchange(is_saved, true)) program_.simplex().save();
      refuted = try_both_sides(*each, bound, cutoff);
    }
    if (best != nullptr && each->score <= best->score && !refuted) continue;
    best = &*each;
    patience = space.tuning.trial_lookahead;
  }
  trial_ticks_ += space.ticks - ticks_before;
  // A refuted side is taken so that it fails at once, and the reason is learnt.
  return decide(*best, refuted.value_or(best->gains[1] <= best->gains[0] ? 1 : 0), bound);
}

std::vector<Atom> Branching::completion() const {
  std::vector<std::pair<double, Atom>> ranked;
  for (const int32_t j : program_.live_columns()) {
    const Range& range = program_.bounds(j);
    if (range.is_fixed() || program_.column(j).kind == ColumnKind::Auxiliary) continue;
    const Value value =
        std::clamp(saturate(static_cast<Wide>(std::round(program_.value(j)))), range.lower, range.upper);
    const double cost = std::abs(program_.simplex().reduced_cost(j));
    // An atom that is true settles more than one that is false.
    const bool is_true = program_.column(j).kind == ColumnKind::Equal && value == 1;
    if (value > range.lower) ranked.emplace_back(is_true ? kInfinity : cost, program_.at_least(j, value));
    if (value < range.upper) ranked.emplace_back(cost, program_.at_most(j, value));
  }
  std::ranges::stable_sort(ranked, std::less{}, &std::pair<double, Atom>::first);
  program_.space().ticks += 10 * std::ssize(ranked);
  std::vector<Atom> atoms;
  atoms.reserve(ranked.size());
  for (const auto& [cost, atom] : ranked) atoms.push_back(atom);
  return atoms;
}

}  // namespace tauten::lp
