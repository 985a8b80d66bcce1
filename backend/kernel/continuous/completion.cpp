#include "continuous/completion.hpp"

#include "continuous/splitting.hpp"

namespace tauten::real {

Completion::Verdict Completion::visit(const Point* relaxed, bool is_first, bool is_local) {
  const Space& space = reals_.space;
  ++visits_;
  const Point start = start_from(relaxed);
  if (!hints_.empty()) {
    Point hinted = start;
    for (const auto& [var, value] : std::exchange(hints_, {})) hinted.values[index_of(var)] = value;
    if (accepts(polish_.run(std::move(hinted), false, true, false, random_))) return Verdict::Solved;
  }
  const std::optional<Atom> split = choose_split(start);
  const bool is_promising = !split || (worst_ < kNearlySolved && static_cast<double>(polish_ticks_) <
                                                                     0.8 * static_cast<double>(space.ticks));
  if (is_first || is_promising ||
      static_cast<double>(polish_ticks_) < space.tuning.polish_share * static_cast<double>(space.ticks)) {
    const int64_t ticks_before = space.ticks;
    // Where all is linear, the relaxation has found the optimum, unless it had to make up bounds, or
    // the slack in its cuts has moved it.
    const bool is_boxed = objective_ && space.min(*objective_) == key_of(-kEndless);
    const bool may_improve = split || relaxed == nullptr || !reals_.integers.empty() || is_boxed;
    // Before any split, the relaxation's point is the optimum if the model is convex.
    const bool stays = is_promising || polishes_++ % 2 == 0 || (is_first && objective_);
    const Iterate reached = polish_.run(stays ? start : elsewhere(start), is_local, may_improve, !split,
                                        random_, stays && relaxed != nullptr && !is_boxed);
    polish_ticks_ += space.ticks - ticks_before;
    if (accepts(reached)) return Verdict::Solved;
    if (polish_.is_barred_by_strict_rows()) {
      const int32_t before = space.now();
      if (!reals_.propagate_exactly()) return Verdict::Refuted;
      if (space.now() != before) return Verdict::Narrowed;
    }
  }
  if (split) {
    split_ = *split;
    return Verdict::Split;
  }
  if (accepts(polish_.run(start, true, true, true, random_))) return Verdict::Solved;
  return Verdict::GivenUp;
}

bool Completion::accepts(const Iterate& iterate) {
  if (!iterate.is_solution()) return false;
  if (objective_ && key_of(iterate.point[{*objective_, true}]) > reals_.space.max(*objective_)) return false;
  solution_ = iterate.point;
  return true;
}

Point Completion::start_from(const Point* relaxed) const {
  const Space& space = reals_.space;
  space.ticks += reals_.width / 4 + std::ssize(reals_.integers) + 2 * std::ssize(reals_.variables);
  Point start = relaxed != nullptr ? *relaxed : reals_.origin();
  for (const Var var : reals_.integers) start.values[index_of(var)] = static_cast<double>(space.min({var}));
  for (const Reals::Variable& variable : reals_.variables) {
    double& value = start.values[index_of(variable.var)];
    value = bounds_of(space, {{variable.var}, true}).clamp(value);
  }
  return start;
}

// The relaxation's points are corners, which often lead Newton's method to the same dead end.
Point Completion::elsewhere(Point start) {
  const bool resumes = polishes_ % 8 == 0 && !solution_.values.empty();
  const bool roams = polishes_ % 4 == 2;
  const double reach = std::pow(10.0, static_cast<double>(random_.below(3)));
  for (const Reals::Variable& variable : reals_.variables) {
    const Operand x{{variable.var}, true};
    const Interval range = roams ? root_bounds_of(reals_.space, x) : bounds_of(reals_.space, x);
    const double far = reach * scale_of(range.least_size()) + range.least_size();
    const Interval near = range.greatest_size() < 1e3 * far ? range : range & Interval{-far, far};
    start.values[index_of(variable.var)] = resumes ? solution_[x] : near.low + random_.share() * near.width();
  }
  return start;
}

std::optional<Atom> Completion::choose_split(const Point& point) {
  const Space& space = reals_.space;
  const auto has_overflowed = [&](const Reals::Variable& variable) {
    return bounds_of(space, {{variable.var}, true}).least_size() > 1 / kTiny;
  };
  if (std::ranges::any_of(reals_.variables, has_overflowed)) return std::nullopt;
  // Now and then only the width counts, so that no variable is starved.
  const bool is_by_width = visits_ % 5 == 0;
  struct Candidate {
    double score = 0;
    bool is_kink = false;
  };
  std::vector<Candidate> candidates(reals_.width);
  std::vector<Residual> residuals;
  worst_ = 0;
  for (const Constraint* constraint : reals_.constraints) {
    const std::vector<Operand> arguments = constraint->arguments();
    if (arguments.empty()) continue;
    space.ticks += 50;
    residuals.clear();
    constraint->linearise(point, residuals);
    double violation = 1e-12;
    for (const Residual& residual : residuals) {
      const double size = std::abs(residual.value) / residual.scale;
      if (residual.is_equation) violation = std::max(violation, std::isfinite(size) ? size : 1);
    }
    worst_ = std::max(worst_, violation);
    for (const Operand& x : arguments) {
      const Interval range = bounds_of(space, x);
      if (!x.is_real_variable() || !(constraint->is_kinked() ? range.straddles_zero() : can_split(range)))
        continue;
      const double whole = std::min(root_bounds_of(space, x).width(), 1e3 * scale_of(range.least_size()));
      const double share = std::min(range.width() / whole, 2.0);
      Candidate& candidate = candidates[index_of(x.view.var)];
      candidate.score = is_by_width ? std::max(candidate.score, violation > 1e-9 ? share : 1e-9 * share)
                                    : candidate.score + violation * std::sqrt(share);
      candidate.score = std::max(candidate.score, kTiny);
      candidate.is_kink |= constraint->is_kinked();
    }
  }
  const auto best = std::ranges::max_element(candidates, {}, &Candidate::score);
  if (best->score == 0) return std::nullopt;
  const Operand x{{static_cast<Var>(2 * (best - candidates.begin()))}, true};
  const Interval range = bounds_of(space, x);
  // Many functions bend, or have a pole, at zero.
  const bool is_at_zero = best->is_kink || std::min(-range.low, range.high) > 1e-3 * range.width();
  const double at =
      is_at_zero ? 0 : split_point(range, 0.375 * range.low + 0.375 * range.high + 0.25 * point[x]);
  return split_at(space, x.view, at, point[x] == at ? random_.below(2) == 0 : point[x] < at);
}

}  // namespace tauten::real
