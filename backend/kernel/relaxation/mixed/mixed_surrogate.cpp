#include "relaxation/mixed/mixed_surrogate.hpp"

#include "relaxation/mixed/refinement.hpp"

namespace tauten::lp {

void MixedSurrogate::add_up(std::span<const Entry> multipliers, bool uses_costs) {
  // Smaller ones were left by cancellation, and would be all that there is of some columns.
  constexpr double kLeastShare = 1e-13;
  const int32_t width = program_.width();
  sums_.assign(width + program_.active_count(), {});
  for (int32_t j = 0; j < width && uses_costs; ++j) {
    if (const double cost = program_.cost(j); cost != 0) sums_[j].add_product(1, cost, reading_error(cost));
  }
  double heaviest = 0;
  for (const auto [position, multiplier] : multipliers) {
    double& weight = sums_[width + position].size;
    program_.for_entries(position,
                         [&](int32_t /*j*/, double value) { weight = std::max(weight, std::abs(value)); });
    weight *= std::abs(multiplier);
    heaviest = std::max(heaviest, weight);
  }
  for (const auto [position, multiplier] : multipliers) {
    const Interval sides = program_.sides_at(position);
    BoundedSum& own = sums_[width + position];
    const bool is_used =
        std::isfinite(multiplier > 0 ? sides.low : sides.high) && own.size > kLeastShare * heaviest;
    own = is_used ? BoundedSum{multiplier, std::abs(multiplier), 0} : BoundedSum{};
    if (!is_used) continue;
    const double factor = -multiplier;
    program_.for_entries(position, [&](int32_t j, double value) {
      sums_[j].add_product(factor, value, reading_error(value));
    });
  }
}

// Where the margin of a strict row takes part, the conflict is one of logic, and the data are not to blame.
double MixedSurrogate::leeway(std::span<const Entry> multipliers, bool is_as_written) const {
  double of_all = 0;
  double of_strict = 0;
  double of_noise = 0;
  for (const Entry& multiplier : multipliers) {
    const MixedRow* row = program_.mixed_row(multiplier.index);
    const double weight = sums_[program_.width() + multiplier.index].size;
    if (row == nullptr || weight == 0) continue;
    const double largest = program_.largest_term(*row);
    of_all += weight * row->leeway.at(largest);
    of_noise += weight * real::kLastBits * largest;
    if (row->leeway.kind == real::Leeway::Kind::Strict) of_strict += weight * row->leeway.at(largest);
  }
  if (is_as_written) {
    // A solution's own values are rounded, so a smaller gap could never be closed.
    constexpr double kMostTolerances = 100;
    return -std::min(4 * of_noise, kMostTolerances * program_.real_columns()->reals().tolerance);
  }
  return of_noise + (of_strict > 0 ? of_strict : of_all);
}

// Adds the least that the coefficient, with its error, times the range can be.
void MixedSurrogate::add_term(BoundedSum& total, size_t index, const Interval& range) const {
  const BoundedSum& sum = sums_[index];
  if (sum.value == 0 && sum.error == 0) return;
  const double bound = sum.value > 0 ? range.low : range.high;
  const double reach = sum.has_sign() ? std::abs(bound) : range.greatest_size();
  if (std::isinf(reach)) {
    total.error = kInfinity;
    return;
  }
  total.add_product(sum.value, bound, conversion_error(bound));
  total.error += sum.error * reach;
}

double MixedSurrogate::least_term(int32_t j, const Interval& range) const {
  BoundedSum term;
  add_term(term, j, range);
  return term.rounded() - term.error;
}

MixedSurrogate::Total MixedSurrogate::total() {
  const int32_t width = program_.width();
  program_.space().ticks += 6 * width + program_.active_count();
  BoundedSum total;
  for (int32_t position = 0; position < program_.active_count(); ++position) {
    if (const BoundedSum& sum = sums_[width + position]; sum.size > 0 || sum.error > 0) {
      add_term(total, width + position, program_.sides_at(position));
      if (const MixedRow* row = program_.mixed_row(position)) total.error += sum.size * row->error;
    }
  }
  is_local_.assign(width, 0);
  const double trifle = 1e-15 * total.size;
  BoundedSum::Number hoped = total.value;
  for (int32_t j = 0; j < width; ++j) {
    const BoundedSum& sum = sums_[j];
    if (sum.size == 0 && sum.error == 0) continue;
    const Interval root = program_.root_interval(j);
    const Interval now = program_.interval(j);
    const bool is_cancelled = sum.is_cancelled();
    is_local_[j] = is_cancelled && (std::abs(sum.value) + sum.error) * root.greatest_size() <= trifle ? 0 : 1;
    add_term(total, j, is_local_[j] != 0 ? now : root);
    hoped += sum.value * (is_cancelled ? program_.simplex().value(j) : sum.value > 0 ? now.low : now.high);
  }
  // The last term is for what refinement has left out.
  const double least = total.lowest() - 1e-60;
  return {std::isnan(least) ? -kInfinity : least, static_cast<double>(hoped)};
}

// cost >= the sum of sums_[j] * column j, plus the rows' part. Without costs, the left side is zero.
bool MixedSurrogate::infer(std::span<const Entry> multipliers, bool uses_costs, bool is_optimum,
                           bool narrows_reals) {
  Space& space = program_.space();
  add_up(multipliers, uses_costs);
  const double limit = uses_costs ? program_.limit() + conversion_error(program_.limit()) : 0;
  double doubt = leeway(multipliers, false);
  // The rows as written may rule out a gain on the best solution, but not a limit that was inferred below it.
  if (is_optimum && ceiling_ < kInfinity && program_.has_real_objective())
    doubt = std::min(doubt, leeway(multipliers, true) + std::max(ceiling_ - program_.limit(), 0.0));
  auto [least, hoped] = total();
  const bool may_fail = hoped - doubt > limit && least - doubt <= limit;
  // The root's bound is worth a little of the time.
  const bool may_rise = space.level() == 0 && is_optimum && hoped - least > 1e-7 * real::scale_of(hoped) &&
                        refining_ticks_ <= space.adaptation().income();
  if (may_fail || may_rise) {
    const int64_t start = space.ticks;
    if (!refine(program_, uses_costs, sums_) || total().least < least) add_up(multipliers, uses_costs);
    least = total().least;
    refining_ticks_ += space.ticks - start;
  }
  if (!std::isfinite(least)) return true;
  if (const double excess = least - doubt - limit; excess > 0)
    return space.fail(remember(excess / 2 - real::kNoise * std::abs(least), uses_costs));
  if (!uses_costs) return true;
  least -= std::max(doubt, 0.0);
  const double slack = real::above(limit - least);
  std::optional<Reason> reason;
  // It reads the bounds, so it is made before the first of them changes.
  const auto why = [&] { return reason ? *reason : reason.emplace(remember(0, true)); };
  const int32_t narrowed = narrows_reals ? program_.width() : program_.column_count();
  for (int32_t j = 0; j < narrowed && slack < kInfinity; ++j) {
    if (sums_[j].has_sign() && !sums_[j].is_cancelled() && !tighten(j, slack, why)) return false;
  }
  if (const std::optional<View>& objective = program_.real_columns()->objective()) {
    bound_ = real::key_of(least);
    real::Reals& reals = program_.real_columns()->reals();
    return !narrows_reals ||
           reals.raise({*objective, true}, least, why(), reals.is_linear && space.level() > 0);
  }
  const Goal& goal = program_.goal();
  const Wide bound =
      static_cast<Wide>(std::ceil(std::clamp(least, -0x1p63, 0x1p63))) * goal.scale + goal.constant;
  bound_ = saturate(bound);
  return space.level() > 0 || space.set_wide_min(goal.objective, bound, kDerived);
}

bool MixedSurrogate::tighten(int32_t j, double slack, const auto& why) {
  const BoundedSum& sum = sums_[j];
  const bool is_lower = sum.value > 0;
  const Interval range = is_lower ? program_.interval(j) : -program_.interval(j);
  const double steps = real::above(slack / static_cast<double>(std::abs(sum.value) - sum.error));
  if (!(steps < range.width())) return true;
  if (j >= program_.column_count()) {
    const real::Operand x = program_.real_columns()->operand(j);
    const double origin = program_.real_columns()->origin(j);
    const double low = range.low + (is_lower ? origin : -origin);
    const double most = low + steps + real::kNoise * (std::abs(low) + steps);
    return program_.real_columns()->reals().raise(is_lower ? -x : x, -most, why());
  }
  if (program_.column(j).kind == ColumnKind::Auxiliary || steps > 0x1p52) return true;
  const Range& whole = program_.bounds(j);
  const auto reach = static_cast<Value>(steps);
  if (reach >= whole.width()) return true;
  return program_.space().apply(
      is_lower ? program_.at_most(j, whole.lower + reach) : program_.at_least(j, whole.upper - reach), why());
}

Reason MixedSurrogate::remember(double spare, bool uses_costs) {
  Space& space = program_.space();
  if (!space.explaining()) return kUnexplained;
  std::vector<std::pair<double, int32_t>> gains;
  for (int32_t j = 0; j < program_.width(); ++j) {
    if (is_local_[j] == 0) continue;
    const Interval now = program_.interval(j);
    const Interval root = program_.root_interval(j);
    if (!sums_[j].has_sign() ? now == root : sums_[j].value > 0 ? now.low == root.low : now.high == root.high)
      continue;
    const double term = least_term(j, now);
    gains.emplace_back(real::above(term - least_term(j, root)) + 0x1p-51 * std::abs(term), j);
  }
  if (spare > 0) std::ranges::sort(gains);
  space.ticks += 2 * program_.width() + 8 * std::ssize(gains);
  reasons_.resize(reason_count_);
  std::vector<Atom>& atoms = reasons_.emplace_back();
  for (int32_t position = 0; position < program_.active_count(); ++position) {
    const MixedRow* row = program_.mixed_row(position);
    const BoundedSum& sum = sums_[program_.width() + position];
    if (row != nullptr && (sum.size > 0 || sum.error > 0))
      atoms.insert(atoms.end(), row->premises.begin(), row->premises.end());
  }
  for (const auto& [gain, j] : gains) {
    spare -= gain;
    if (spare > 0) continue;
    for (const bool is_lower : {true, false}) {
      const bool is_used = !sums_[j].has_sign() || (sums_[j].value > 0) == is_lower;
      if (const std::optional<Atom> atom = is_used ? program_.bound_below_root(j, is_lower) : std::nullopt)
        atoms.push_back(*atom);
    }
  }
  const View objective = program_.real_columns()->objective().value_or(program_.goal().objective);
  if (uses_costs) atoms.push_back(at_most(objective, space.max(objective)));
  if (space.audit().is_planted(Fault::ShortSurrogates) && !atoms.empty()) atoms.erase(atoms.begin());
  space.assign_cell(reason_count_, std::ssize(reasons_));
  return because(reason_count_ - 1);
}

void MixedSurrogate::explain(uint32_t payload, const Atom& /*needed*/, Explanation& out) {
  for (const Atom& atom : reasons_[payload]) out.add(atom);
}

}  // namespace tauten::lp
