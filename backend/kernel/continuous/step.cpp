#include "continuous/step.hpp"

#include "relaxation/simplex/simplex.hpp"

namespace tauten::real {
namespace {

// In units of the step. A farther limit is as good as none.
constexpr double kFarthest = 1e9;

double violation_of(const Residual& residual) {
  return (residual.is_equation ? std::abs(residual.value) : std::max(residual.value, 0.0)) / residual.scale;
}

// Each variable has a column for moving up and one for moving down, so that at rest none moves.
class StepProgram {
 public:
  StepProgram(const Reals& reals, const Iterate& from, const Region& region, double unit)
      : reals_(reals),
        from_(from),
        region_(region),
        unit_(unit),
        sizes_(reals.width),
        columns_(reals.width, kNone) {
    for (const Reals::Variable& variable : reals.variables) {
      const int32_t i = index_of(variable.var);
      sizes_[i] = std::max(std::abs(from.point.values[i]), std::min(1.0, region.box[i].width()));
    }
  }

  // A variable in which all is linear may have a long way to go.
  void enlarge_for_violations() {
    for (const Residual& residual : from_.residuals) {
      for (const auto& [operand, slope] : residual.slopes) {
        const int32_t i = index_of(operand.view.var);
        if (!operand.is_real_variable() || region_.radii[i] < kEndless || slope == 0) continue;
        const double needed = violation_of(residual) * residual.scale / std::abs(slope);
        sizes_[i] = std::max(sizes_[i], std::min(needed, region_.box[i].width()));
      }
    }
  }

  double size_of(int32_t index) const { return sizes_[index]; }

  // `cost_of` takes a variable with a sign, for a move in that direction.
  template <class Cost>
  void add_moves(const Cost& cost_of) {
    for (const Reals::Variable& variable : reals_.variables) {
      const int32_t i = index_of(variable.var);
      if (region_.box[i].width() <= 0) continue;
      columns_[i] = simplex_.column_count();
      const double value = from_.point.values[i];
      for (const auto& [direction, room] : {std::pair{variable.var, region_.box[i].high - value},
                                            {flip(variable.var), value - region_.box[i].low}}) {
        const double most = std::min(room / sizes_[i], region_.radii[i]) / unit_;
        const double cost = cost_of(direction);
        simplex_.add_column(0, cost < 0 ? std::min(most, 1e6) : most > kFarthest ? kEndless : most, cost);
      }
    }
  }

  // With a price, a violated row may stay so, at that cost. Without, no row gets worse.
  void add_rows(std::optional<double> price) {
    std::vector<int32_t> excuses;
    for (const Residual& residual : from_.residuals) {
      // A lenient row may also take over what is wrong with another.
      const double room = residual.price < 1 && !residual.is_equation ? residual.allowed / residual.scale : 0;
      const double violation = std::max(violation_of(residual), std::min(room, from_.total)) / unit_;
      excuses.push_back(price && violation > 0 ? simplex_.add_column(0, violation, *price * residual.price)
                                               : kNone);
    }
    std::vector<double> sums(reals_.width);
    std::vector<lp::Entry> entries;
    for (size_t row = 0; row < excuses.size(); ++row) {
      const Residual& residual = from_.residuals[row];
      const double side =
          price || violation_of(residual) == 0 ? -residual.value / (residual.scale * unit_) : 0;
      if (side > kFarthest) continue;
      entries.clear();
      for (const auto& [operand, slope] : residual.slopes)
        sums[index_of(operand.view.var)] += is_negated(operand.view.var) ? -slope : slope;
      for (const Term& term : residual.slopes) {
        const int32_t i = index_of(term.operand.view.var);
        const double value = std::clamp(std::exchange(sums[i], 0) / residual.scale * sizes_[i], -1e15, 1e15);
        if (columns_[i] != kNone && std::abs(value) > 1e-14)
          entries.insert(entries.end(), {{columns_[i], value}, {columns_[i] + 1, -value}});
      }
      if (entries.empty()) continue;
      if (excuses[row] != kNone)
        entries.push_back({excuses[row], residual.value > 0 || !residual.is_equation ? -1.0 : 1.0});
      simplex_.add_row(entries, residual.is_equation ? side : -kEndless, side);
    }
  }

  std::optional<Point> solve() {
    simplex_.set_lookout(reals_.space.lookout);
    reals_.space.look();
    const Tuning& tuning = reals_.space.tuning;
    const lp::Status status = simplex_.solve(
        region_.is_hurried ? tuning.root_allowance : tuning.most_step_ticks, kLargest, kEndless);
    reals_.space.ticks += 300 + simplex_.ticks() + 2 * reals_.width;
    if (status != lp::Status::Optimal) return std::nullopt;
    Point moved = from_.point;
    for (const Reals::Variable& variable : reals_.variables) {
      const int32_t i = index_of(variable.var);
      if (columns_[i] == kNone) continue;
      const double move = (simplex_.value(columns_[i]) - simplex_.value(columns_[i] + 1)) * unit_ * sizes_[i];
      moved.values[i] = region_.box[i].clamp(moved.values[i] + move);
    }
    return moved.values == from_.point.values ? std::nullopt : std::optional(std::move(moved));
  }

 private:
  const Reals& reals_;
  const Iterate& from_;
  const Region& region_;
  double unit_;
  std::vector<double> sizes_;
  std::vector<int32_t> columns_;
  lp::Simplex simplex_;
};

}  // namespace

void Iterate::evaluate(const Reals& reals) {
  residuals.clear();
  for (const Constraint* constraint : reals.constraints) constraint->linearise(point, residuals);
  if (ignores_strict_rows)
    std::erase_if(residuals, [](const Residual& residual) { return residual.is_strict; });
  reals.space.ticks += std::ssize(reals.constraints);
  worst = total = 0;
  is_exact = passes = true;
  for (size_t i = 0; i < residuals.size(); ++i) {
    Residual& residual = residuals[i];
    reals.space.ticks += 15 + 2 * std::ssize(residual.slopes);
    const auto is_finite = [](const Term& term) { return std::isfinite(term.coefficient); };
    if (!std::isfinite(residual.value) || !std::isfinite(residual.scale) ||
        !std::ranges::all_of(residual.slopes, is_finite)) {
      worst = total = kEndless;
      is_exact = passes = false;
      return;
    }
    if (residual.allowed == 0) {
      residual.exact = kRoundingAllowance * residual.scale;
      residual.allowed = (reals.tolerance + residual.exact) / 2;
    }
    passes &= violation_of(residual) * residual.scale <= residual.allowed;
    residual.value -= excuses.empty() ? 0 : excuses[i];
    const double violation = violation_of(residual);
    is_exact &= violation * residual.scale <= residual.exact;
    worst = std::max(worst, violation);
    total += violation * residual.price;
  }
}

bool Iterate::excuse(const Reals& reals, bool is_last_resort) {
  const auto is_excusable = [](const Residual& residual) {
    return violation_of(residual) * residual.scale <= residual.exact + residual.excusable;
  };
  if (!passes || !(is_last_resort || std::ranges::all_of(residuals, is_excusable))) return false;
  excuses.clear();
  for (const Residual& residual : residuals)
    excuses.push_back(violation_of(residual) > 0 ? residual.value : 0);
  evaluate(reals);
  return true;
}

std::optional<Point> step_to_feasibility(const Reals& reals, const Iterate& from, const Region& region) {
  // A move in which all is linear has just the effect that was foreseen.
  constexpr double kLinearCost = 1e-3;
  constexpr double kPriceOfViolation = 1e5;
  StepProgram program(reals, from, region, std::min(from.worst, 1.0));
  program.enlarge_for_violations();
  // Beside a sum of far larger terms, a small variable must still be cheaper to move than that sum is to
  // break.
  std::vector<double> largest(reals.width, 1);
  for (const Residual& residual : from.residuals) {
    for (const auto& [operand, slope] :
         std::span(residual.slopes).first(residual.excusable > 0 ? residual.slopes.size() : 0)) {
      double& own = largest[index_of(operand.view.var)];
      own = std::max(own, residual.scale / slope);
    }
  }
  const double largest_of_all = std::ranges::max(largest);
  program.add_moves([&](Var direction) {
    const int32_t i = index_of(direction);
    const double size = program.size_of(i);
    if (region.radii[i] == kEndless) return std::min(kLinearCost, size / largest_of_all);
    return std::min(1.0, std::max(size, 1.0) / (kLinearCost * largest[i]));
  });
  program.add_rows(kPriceOfViolation);
  return program.solve();
}

std::optional<Point> step_to_optimality(const Reals& reals, const Iterate& from, const Region& region,
                                        View objective, double unit) {
  StepProgram program(reals, from, region, unit);
  program.add_moves([&](Var direction) {
    return direction == objective.var ? 1.0 : direction == flip(objective.var) ? -1.0 : 0.0;
  });
  program.add_rows(std::nullopt);
  return program.solve();
}

}  // namespace tauten::real
