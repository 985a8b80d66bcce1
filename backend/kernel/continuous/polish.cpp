#include "continuous/polish.hpp"

namespace tauten::real {
namespace {

// What rounding leaves of an exact solution.
constexpr double kRounding = 4e-16;
// Any exact point is at least this near.
constexpr double kAccepted = kRoundingAllowance;
constexpr double kFinite = std::numeric_limits<double>::max();

// The short decimal within the radius, if there is one. It has at least this many digits to spare.
double shortened(double number, double radius, int spare_digits) {
  if (std::abs(number) <= radius) return 0;
  const double exponent = std::ceil(std::log10(radius)) + spare_digits;
  if (std::abs(exponent) > 22) return number;
  const double power = std::pow(10.0, std::abs(exponent));
  const double rounded =
      exponent < 0 ? std::round(number * power) / power : std::round(number / power) * power;
  return std::abs(rounded - number) <= radius ? rounded : number;
}

}  // namespace

Polish::Polish(const Reals& reals, std::optional<View> objective)
    : reals_(reals),
      objective_(objective),
      region_{std::vector<Interval>(reals.width), std::vector<double>(reals.width, kEndless)} {
  for (const Constraint* constraint : reals.constraints) {
    for (const Operand& x : constraint->arguments()) {
      if (x.is_real_variable() && std::exchange(region_.radii[index_of(x.view.var)], 1) == kEndless)
        arguments_.push_back(index_of(x.view.var));
    }
  }
}

// Inferred bounds are moved well out, so that a point comes to rest on a row, and not on its rounded image.
void Polish::set_box(bool is_local) {
  constexpr double kLeeway = 1e-9;
  for (const auto& [var, declared] : reals_.variables) {
    const Interval known =
        is_local ? bounds_of(reals_.space, {{var}, true}) : root_bounds_of(reals_.space, {{var}, true});
    const Interval wider{known.low - kLeeway * std::abs(known.low),
                         known.high + kLeeway * std::abs(known.high)};
    region_.box[index_of(var)] = wider & declared & Interval{-kFinite, kFinite};
  }
}

void Polish::set_radii(double radius) {
  for (const int32_t i : arguments_) region_.radii[i] = radius;
}

Iterate Polish::run(Point start, bool is_local, bool may_improve, bool is_last_resort, Random& random,
                    bool is_relaxed_optimum) {
  is_barred_ = region_.is_hurried = false;
  set_box(is_local);
  for (const Reals::Variable& variable : reals_.variables) {
    double& value = start.values[index_of(variable.var)];
    value = region_.box[index_of(variable.var)].clamp(value);
  }
  const double least = is_relaxed_optimum && objective_ ? cost_of(start) : -kEndless;
  Iterate iterate{std::move(start)};
  if (!arguments_.empty()) substitution_ = Substitution(reals_, iterate.point, objective_);
  if (!make_defined(iterate, random)) return iterate;
  // Newton's method stalls just short of the end of a function's domain, which is a short decimal.
  if (!restore(iterate, kAccepted) && iterate.worst < kNearlySolved) tidy(iterate);
  if (!iterate.is_solution() && !settle_for_less(iterate, is_last_resort)) return iterate;
  region_.is_hurried = reals_.is_linear && objective_ &&
                       cost_of(iterate.point) - least < reals_.tolerance / 10 * std::abs(least);
  if (objective_ && may_improve) improve(iterate);
  region_.is_hurried = reals_.is_linear;
  tidy(iterate);
  if (objective_ && !arguments_.empty()) shorten_arguments(iterate);
  return iterate;
}

// Inferred bounds may rest on the objective's, so only what cannot be mended without them is excused.
bool Polish::settle_for_less(Iterate& iterate, bool is_last_resort) {
  Iterate excused = iterate;
  if (!excused.excuse(reals_, is_last_resort)) return false;
  for (const auto& [var, declared] : reals_.variables) {
    Interval& range = region_.box[index_of(var)];
    const double reach = 1e3 * reals_.tolerance * scale_of(range.least_size());
    range = Interval{range.low - reach, range.high + reach} & declared & Interval{-kFinite, kFinite};
  }
  if (restore(iterate, kAccepted)) return true;
  if (reals_.has_strict_rows) {
    Iterate lax = iterate.moved_to(iterate.point);
    lax.ignores_strict_rows = true;
    lax.evaluate(reals_);
    is_barred_ = lax.residuals.size() < iterate.residuals.size() && restore(lax, kAccepted);
  }
  if (!is_barred_) iterate = std::move(excused);
  return !is_barred_;
}

// Moves off a pole, or into a function's domain.
bool Polish::make_defined(Iterate& iterate, Random& random) const {
  iterate.evaluate(reals_);
  for (const double reach : {1e-6, 1e-3, 0.1, 1.0, 1.0}) {
    if (iterate.worst < kEndless) break;
    for (const Reals::Variable& variable : reals_.variables) {
      double& value = iterate.point.values[index_of(variable.var)];
      const Interval near =
          region_.box[index_of(variable.var)] & Interval{value - scale_of(value), value + scale_of(value)};
      value += reach * (near.low + random.share() * near.width() - value);
    }
    iterate.evaluate(reals_);
  }
  return iterate.worst < kEndless;
}

// A step may make things worse for a while, since nested functions settle one level at a time.
bool Polish::restore(Iterate& iterate, double wanted) {
  const Tuning& tuning = reals_.space.tuning;
  if (iterate.worst > wanted) substitution_.mend(reals_, region_, iterate);
  Iterate current = iterate;
  double radius = 10;
  int64_t idle_steps = 0;
  for (int64_t step = 0;
       step < tuning.most_newton_steps && (iterate.worst > wanted || !iterate.is_solution()); ++step) {
    set_radii(radius);
    std::optional<Point> next = step_to_feasibility(reals_, current, region_);
    if (!next) break;
    current.point = std::move(*next);
    current.evaluate(reals_);
    if (current.worst > wanted) substitution_.mend(reals_, region_, current);
    idle_steps = current.total < 0.8 * iterate.total ? 0 : idle_steps + 1;
    if (current.total < iterate.total && (current.is_solution() || !iterate.is_solution())) iterate = current;
    if (idle_steps > (iterate.is_solution() ? 0 : tuning.newton_patience)) break;
    if (current.worst == kEndless) current = iterate;
    if (idle_steps > 1) radius = std::min(radius, 1.0) / 3;
  }
  return iterate.is_solution();
}

void Polish::improve(Iterate& iterate) {
  const Space& space = reals_.space;
  const int64_t tick_limit = space.ticks + std::max(space.tuning.most_optional_ticks, space.ticks / 4);
  std::vector<double> factors(reals_.width, 1);
  std::vector<double> last_moves(reals_.width);
  double radius = arguments_.empty() ? 1 : 0.1;
  for (int64_t step = 0; step < space.tuning.most_improving_steps && radius > 1e-11; ++step) {
    const double cost = cost_of(iterate.point);
    if (cost < kUnboundedCost || space.ticks > tick_limit) return;
    for (const int32_t i : arguments_) region_.radii[i] = radius * factors[i];
    std::optional<Point> next =
        step_to_optimality(reals_, iterate, region_, objective_.value_or(View{}), std::min(radius, 1.0));
    const double foreseen = next ? cost - cost_of(*next) : 0;
    if (!next || foreseen < 1e-15 * scale_of(cost)) return;
    Iterate trial = iterate.moved_to(std::move(*next));
    trial.evaluate(reals_);
    if (trial.worst == kEndless || !restore(trial, 10 * kRounding) || cost_of(trial.point) >= cost) {
      radius /= 4;
      if (arguments_.empty()) return;
      continue;
    }
    for (const int32_t i : arguments_) {
      const double move = trial.point.values[i] - iterate.point.values[i];
      factors[i] = move * std::exchange(last_moves[i], move) < 0 ? std::max(factors[i] / 2, 1e-3)
                                                                 : std::min(1.3 * factors[i], 1.0);
    }
    const double achieved = (cost - cost_of(trial.point)) / foreseen;
    radius = achieved > 0.6 ? std::min(2 * radius, 1e3) : achieved < 0.2 ? radius / 2 : radius;
    iterate = std::move(trial);
  }
}

// Where the objective is flat at its optimum, it settles the arguments only to half the digits.
void Polish::shorten_arguments(Iterate& iterate) {
  Iterate trial = iterate.moved_to(iterate.point);
  const std::vector<Interval> box = region_.box;
  for (const int32_t i : arguments_) {
    double& value = trial.point.values[i];
    const double short_value = box[i].clamp(shortened(value, 2e-6 * scale_of(value), 2));
    if (std::exchange(value, short_value) != short_value) region_.box[i] = {value, value};
  }
  if (region_.box != box) {
    const double cost = cost_of(iterate.point);
    trial.evaluate(reals_);
    if (trial.worst < kEndless && restore(trial, kRounding) &&
        cost_of(trial.point) <= cost + kAccepted * scale_of(cost)) {
      tidy(trial);
      iterate = std::move(trial);
    }
  }
  region_.box = box;
}

void Polish::tidy(Iterate& iterate) {
  for (const double radius : {3e-11, 10 * kRounding}) {
    Iterate trial = iterate.moved_to(iterate.point);
    for (const Reals::Variable& variable : reals_.variables) {
      double& value = trial.point.values[index_of(variable.var)];
      const double short_value = std::abs(value) < 1e-13 ? 0 : shortened(value, radius * std::abs(value), 3);
      value = region_.box[index_of(variable.var)].clamp(short_value);
    }
    trial.evaluate(reals_);
    if (trial.worst == kEndless) continue;
    if (radius > 10 * kRounding) restore(trial, kRounding);
    const double cost = objective_ ? cost_of(iterate.point) : 0;
    const bool is_as_good =
        !objective_ || trial.worst < iterate.worst || cost_of(trial.point) <= cost + 1e-10 * scale_of(cost);
    if (trial.worst <= std::max(iterate.worst, 20 * kRounding) &&
        (trial.is_solution() || !iterate.is_solution()) && is_as_good)
      iterate = std::move(trial);
  }
}

}  // namespace tauten::real
