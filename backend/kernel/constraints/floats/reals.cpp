#include "constraints/floats/reals.hpp"

namespace tauten::real {

void Reals::declare(Var var) {
  space.mark_real(var);
  variables.push_back({var, {number_of(space.min({var})), number_of(space.max({var}))}});
  steps_.resize(std::max<size_t>(steps_.size(), var + 2));
  doubts_.resize(steps_.size());
  for (const Var side : {var, flip(var)})
    doubts_[side] = {space.min({side}), doubt_of(number_of(space.min({side})))};
}

void Reals::declare_at_most(const Operand& x, double bound) {
  const auto found = std::ranges::lower_bound(variables, positive(x.view.var), {}, &Variable::var);
  if (found == variables.end() || found->var != positive(x.view.var) || x.view.offset != 0) return;
  const Interval range{-kEndless, bound};
  const Interval both = found->declared & (is_negated(x.view.var) ? -range : range);
  if (!both.is_empty()) found->declared = both;
}

bool Reals::propagate_exactly() {
  is_exacting = true;
  bool is_consistent = true;
  for (int32_t before = kNone; is_consistent && std::exchange(before, space.now()) != space.now();)
    is_consistent =
        std::ranges::all_of(constraints, [&](Constraint* each) { return each->propagate(space); });
  is_exacting = false;
  return is_consistent;
}

bool Reals::propagate_fully() {
  if (!std::exchange(is_relaxed, false)) return true;
  const bool is_consistent =
      std::ranges::all_of(constraints, [&](Constraint* each) { return each->propagate(space); });
  is_relaxed = true;
  return is_consistent;
}

// Intervals can shrink by ever smaller steps without end.
std::optional<Value> Reals::worthwhile_bound(View x, double least, bool is_exact) {
  const Interval now{number_of(space.min(x)), number_of(space.max(x))};
  if (!(least > now.low)) return std::nullopt;
  least = std::min(least, std::numeric_limits<double>::max());
  if (below(least) > now.high) return key_of(least);
  least = std::min(least, now.high);
  if (is_exact || positive(x.var) == kZero || now.low == -kEndless) return key_of(least);
  Steps& steps = steps_[x.var];
  const std::pair node{space.backtracks(), space.level()};
  if (steps.node != node) steps = {node, 0};
  const double gain = least - now.low;
  const double size = std::max(std::abs(now.low), std::abs(least));
  const bool is_early = !(is_relaxed && space.level() > 0) && steps.count++ < space.tuning.free_real_steps &&
                        gain > 1e-9 * std::min(now.width(), size);
  const bool is_large = gain >= space.tuning.least_real_step * now.width() && gain > 1e-30;
  return (is_early || is_large) && gain > kNoise * size ? std::optional(key_of(least)) : std::nullopt;
}

Interval Constraint::bounds(const Operand& x) const { return bounds_of(reals_.space, x); }

bool Constraint::narrow(const Operand& x, const Interval& wanted, Operands causes) const {
  const auto why = [&](Explanation& out) {
    for (const Operand& cause : causes) out.add_bounds(cause.view);
  };
  reals_.space.ticks += 15;
  if (wanted.is_empty()) {
    return reals_.space.fail([&](Explanation& out) {
      why(out);
      out.add_bounds(x.view);
    });
  }
  return reals_.raise(x, wanted.low, why) && reals_.raise(-x, -wanted.high, why);
}

bool is_violated(std::span<const Term> terms, const Interval& sides, const Point& point) {
  long double sum = 0;
  double size = 0;
  Interval sizes = kNothing;
  for (const auto& [operand, coefficient] : terms) {
    sum += static_cast<long double>(coefficient) * point[operand];
    size += std::abs(coefficient * point[operand]);
    if (coefficient != 0 && positive(operand.view.var) != kZero)
      sizes = sizes | Interval{std::abs(coefficient), std::abs(coefficient)};
  }
  const double overlooked =
      2e-8 * std::max(std::sqrt(sizes.low * sizes.high), std::min(sizes.high, 1.0)) + 0x1p-50 * size;
  return std::max(sides.low - sum, sum - sides.high) > overlooked;
}

bool Constraint::offer(const Point& point, std::vector<Term> terms, const Interval& sides, Operands causes,
                       std::vector<Row>& rows) const {
  // The simplex would make nothing of a steeper row.
  constexpr double kSteepest = 1e10;
  const Space& space = reals_.space;
  space.ticks += 20;
  const auto is_moderate = [](const Term& term) { return std::abs(term.coefficient) < kSteepest; };
  if (!std::ranges::all_of(terms, is_moderate) || !is_violated(terms, sides, point)) return false;
  Row& row = rows.emplace_back(Row{std::move(terms), sides, {}, true});
  for (const Operand& cause : causes) {
    for (const View side : {cause.view, -cause.view}) {
      if (space.min(side) > space.root_min(side)) row.premises.push_back(at_least(side, space.min(side)));
    }
  }
  return true;
}

}  // namespace tauten::real
