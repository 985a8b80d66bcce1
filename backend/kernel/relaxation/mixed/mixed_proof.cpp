#include "relaxation/mixed/mixed_proof.hpp"

namespace tauten::lp {

MixedProof::Sum MixedProof::add_up(std::span<const Entry> multipliers, bool uses_costs) {
  // Smaller ones were left by cancellation, and would be all that there is of some columns.
  constexpr double kLeastShare = 1e-13;
  std::ranges::fill(sums_, Sum{});
  for (int32_t j = 0; j < program_.width() && uses_costs; ++j) sums_[j].add(program_.cost(j));
  const auto weight_of = [&](const Entry& multiplier) {
    double largest = 0;
    program_.for_entries(multiplier.index,
                         [&](int32_t /*j*/, double value) { largest = std::max(largest, std::abs(value)); });
    return largest * std::abs(multiplier.value);
  };
  double heaviest = 0;
  for (const Entry& multiplier : multipliers) heaviest = std::max(heaviest, weight_of(multiplier));
  Sum constant;
  row_premises_.clear();
  for (const Entry& multiplier : multipliers) {
    const Interval sides = program_.sides_at(multiplier.index);
    const double side = multiplier.value > 0 ? sides.low : sides.high;
    if (std::isinf(side) || weight_of(multiplier) <= kLeastShare * heaviest) continue;
    constant.add(multiplier.value * side);
    program_.for_entries(multiplier.index,
                         [&](int32_t j, double value) { sums_[j].add(-multiplier.value * value); });
    if (const MixedRow* row = program_.mixed_row(multiplier.index))
      row_premises_.insert(row_premises_.end(), row->premises.begin(), row->premises.end());
  }
  return constant;
}

double MixedProof::least_term(int32_t j, const Interval& range) const {
  constexpr double kReach = 16;
  const Sum& sum = sums_[j];
  if (sum.is_cancelled()) {
    const double reach = kReach * real::scale_of(program_.simplex().value(j));
    return -(std::abs(sum.value) + sum.error()) * std::min(reach, program_.root_interval(j).greatest_size());
  }
  const double bound = sum.value > 0 ? range.low : range.high;
  return std::isinf(bound) ? -kInfinity : sum.value * bound - sum.error() * std::abs(bound);
}

// cost >= the sum of sums_[j] * column j, plus a constant. Without costs, the left side is zero.
bool MixedProof::infer(std::span<const Entry> multipliers, bool uses_costs) {
  Engine& engine = program_.engine();
  Sum total = add_up(multipliers, uses_costs);
  engine.ticks += 6 * program_.width();
  for (int32_t j = 0; j < program_.width(); ++j) {
    if (sums_[j].size != 0) total.add(least_term(j, program_.interval(j)));
  }
  const double least = total.value - total.error();
  if (!std::isfinite(least)) return true;
  const double slack = (uses_costs ? real::above(program_.limit()) : 0) - least;
  if (slack < 0) return engine.fail(remember(-slack / 2 - total.error(), uses_costs));
  if (!uses_costs) return true;
  const Reason why = remember(0, true);
  for (int32_t j = 0; j < program_.width() && slack < kInfinity; ++j) {
    if (!sums_[j].is_cancelled() && !tighten(j, slack, why)) return false;
  }
  if (const std::optional<View>& objective = program_.real_columns()->objective())
    return program_.real_columns()->reals().raise({*objective, true}, least, why);
  const Goal& goal = program_.goal();
  const auto bound = static_cast<Wide>(std::ceil(std::clamp(least, -0x1p63, 0x1p63)));
  return engine.level() > 0 ||
         engine.set_wide_min(goal.objective, bound * goal.scale + goal.constant, kGiven);
}

bool MixedProof::tighten(int32_t j, double slack, const auto& why) {
  const Sum& sum = sums_[j];
  const bool is_lower = sum.value > 0;
  const Interval range = is_lower ? program_.interval(j) : -program_.interval(j);
  const double steps = real::above(slack / (std::abs(sum.value) - sum.error()));
  if (!(steps < range.width())) return true;
  if (j >= program_.column_count()) {
    const real::Operand x = program_.real_columns()->operand(j);
    const double most = range.low + steps + real::kNoise * (std::abs(range.low) + steps);
    return program_.real_columns()->reals().raise(is_lower ? -x : x, -most, why);
  }
  if (program_.column(j).kind == ColumnKind::Auxiliary || steps > 0x1p52) return true;
  const Range& whole = program_.bounds(j);
  const auto reach = static_cast<Value>(steps);
  if (reach >= whole.width()) return true;
  return program_.engine().apply(
      is_lower ? program_.at_most(j, whole.lower + reach) : program_.at_least(j, whole.upper - reach), why);
}

Reason MixedProof::remember(double spare, bool uses_costs) {
  Engine& engine = program_.engine();
  if (!engine.explaining()) return kGiven;
  std::vector<std::pair<double, int32_t>> gains;
  for (int32_t j = 0; j < program_.width(); ++j) {
    if (sums_[j].is_cancelled()) continue;
    const Interval now = program_.interval(j);
    const Interval root = program_.root_interval(j);
    if (sums_[j].value > 0 ? now.low > root.low : now.high < root.high)
      gains.emplace_back(std::max(least_term(j, now) - least_term(j, root), real::kTiny), j);
  }
  if (spare > 0) std::ranges::sort(gains);
  engine.ticks += 2 * program_.width() + 8 * std::ssize(gains);
  reasons_.resize(reason_count_);
  std::vector<Atom>& atoms = reasons_.emplace_back(row_premises_);
  for (const auto& [gain, j] : gains) {
    spare -= gain;
    if (spare > 0) continue;
    const bool is_lower = sums_[j].value > 0;
    if (j < program_.column_count()) {
      const Range& range = program_.bounds(j);
      atoms.push_back(is_lower ? program_.at_least(j, range.lower) : program_.at_most(j, range.upper));
    } else {
      const View x = program_.real_columns()->operand(j).view;
      atoms.push_back(is_lower ? at_least(x, engine.min(x)) : at_most(x, engine.max(x)));
    }
  }
  const View objective = program_.real_columns()->objective().value_or(program_.goal().objective);
  if (uses_costs) atoms.push_back(at_most(objective, engine.max(objective)));
  engine.assign_cell(reason_count_, std::ssize(reasons_));
  return because(reason_count_ - 1);
}

void MixedProof::explain(uint32_t payload, const Atom& /*needed*/, Explanation& out) {
  for (const Atom& atom : reasons_[payload]) out.add(atom);
}

}  // namespace tauten::lp
