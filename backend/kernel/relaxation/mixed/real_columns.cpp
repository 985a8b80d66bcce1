#include "relaxation/mixed/real_columns.hpp"

#include "relaxation/mixed/bounded_sum.hpp"

namespace tauten::lp {

RealColumns::RealColumns(real::Reals& reals, std::vector<Link> links, int32_t first_column,
                         std::optional<View> objective)
    : reals_(reals),
      integers_(std::move(links)),
      link_of_(reals.width),
      first_(first_column),
      objective_(objective),
      point_(reals.origin()) {
  for (const Link& link : integers_) link_of_[index_of(link.var)] = link;
  constexpr double kFarFromZero = 1e5;
  for (int32_t k = 0; k < count(); ++k) {
    const Interval range = real::root_bounds_of(reals.space, operand(first_ + k));
    const bool is_far =
        range.least_size() > kFarFromZero && range.least_size() < 0x1p53 && cost(first_ + k) == 0;
    const Var var = reals.variables[k].var;
    link_of_[index_of(var)] = {var, first_ + k, 1, is_far ? std::trunc(range.clamp(0)) : 0};
  }
}

// The origin is a whole number between zero and the range, so only past 2^53 is anything rounded.
Interval RealColumns::from_origin(int32_t column, const Interval& range) const {
  const double offset = origin(column);
  return {range.low - offset, range.high - offset};
}

double RealColumns::cost(int32_t column) const {
  if (!objective_ || positive(objective_->var) != operand(column).view.var) return 0;
  return is_negated(objective_->var) ? -1 : 1;
}

void RealColumns::add_to(Simplex& simplex) {
  given_.assign(count(), {});
  for (int32_t k = 0; k < count(); ++k) {
    simplex.add_column(-kInfinity, kInfinity, cost(first_ + k),
                       real::unit_of(reals_.variables[k].declared.greatest_size()));
  }
  read_bounds(simplex, false);
}

bool RealColumns::read_bounds(Simplex& simplex, bool is_boxed) {
  // A larger bound would swamp the simplex's other numbers.
  constexpr double kFar = 1e12;
  constexpr double kBox = 1e6;
  constexpr double kMargin = 1e-5;
  const Space& space = reals_.space;
  space.ticks += 3 * count();
  is_widened_ = false;
  bool is_outdated = false;
  for (int32_t k = 0; k < count(); ++k) {
    const View x{reals_.variables[k].var};
    Interval range{real::number_of(space.min(x)), real::number_of(space.max(x))};
    const double near = real::scale_of(range.least_size());
    // A point should come to rest on a row, and not on the rounded bound that was inferred from it.
    if (reals_.is_linear && range.width() > kMargin * near) {
      range = Interval{range.low - kMargin * real::scale_of(range.low),
                       range.high + kMargin * real::scale_of(range.high)} &
              reals_.variables[k].declared;
    }
    range = from_origin(first_ + k, range);
    // The cutoff stands in for the objective's worse bound, which would leave the duals without meaning.
    const double own_cost = cost(first_ + k);
    if (own_cost != 0 && is_objective_free_ && !is_boxed) range = {};
    if (range.low < -kFar * near || own_cost < 0) range.low = -kInfinity;
    if (range.high > kFar * near || own_cost > 0) range.high = kInfinity;
    if (is_boxed && range.low == -kInfinity) range.low = -std::min(kBox * near, 1e300);
    if (is_boxed && range.high == kInfinity) range.high = std::min(kBox * near, 1e300);
    const Interval before = std::exchange(given_[k], range);
    if (before == range) continue;
    const double value = simplex.value(first_ + k);
    is_outdated |=
        is_boxed || (before & range) != range || std::abs(range.clamp(value) - value) > 1e-9 * near;
    simplex.set_bounds(first_ + k, range.low, range.high);
  }
  return is_outdated;
}

bool RealColumns::bind_objective(Simplex& simplex, bool is_unbounded) {
  const int32_t j = objective_column();
  if (!is_objective_free_ || given_[j - first_] != Interval{}) return false;
  Interval range =
      is_widened_ ? reals_.variables[j - first_].declared : real::bounds_of(reals_.space, operand(j));
  (cost(j) > 0 ? range.high : range.low) = cost(j) * kInfinity;
  const double value = simplex.value(j);
  const bool is_outside = std::abs(range.clamp(value) - value) > 1e-9 * real::scale_of(value);
  if (range == Interval{} || !(is_unbounded || is_outside)) return false;
  given_[j - first_] = range;
  simplex.set_bounds(j, range.low, range.high);
  return true;
}

void RealColumns::widen_bounds(Simplex& simplex) {
  is_widened_ = true;
  for (int32_t k = 0; k < count(); ++k) {
    const Interval declared = reals_.variables[k].declared;
    const double size = std::abs(origin(first_ + k) + given_[k].clamp(simplex.value(first_ + k)));
    const double room = std::max(1.0, 1e-6 * size);
    given_[k] = given_[k] |
                (Interval{given_[k].low - room, given_[k].high + room} & from_origin(first_ + k, declared));
    simplex.set_bounds(first_ + k, given_[k].low, given_[k].high);
  }
}

void RealColumns::read_solution(const Simplex& simplex, std::span<const double> integer_values) {
  reals_.space.ticks += count() + std::ssize(integers_);
  for (const Link& link : integers_)
    point_.values[index_of(link.var)] =
        link.offset + (link.sign == 0 ? 0 : link.sign * integer_values[link.column]);
  for (int32_t k = 0; k < count(); ++k)
    point_.values[index_of(reals_.variables[k].var)] = origin(first_ + k) + simplex.value(first_ + k);
}

MixedRow RealColumns::over_columns(const real::Row& row) const {
  struct Part {
    int32_t column;
    double value;
    real::Operand operand;
  };
  std::vector<Part> parts;
  BoundedSum shift;
  MixedRow mixed{{}, {}, row.premises, row.leeway};
  for (const auto& [operand, coefficient] : row.terms) {
    const Link& link = link_of_[index_of(operand.view.var)];
    const double sign = is_negated(operand.view.var) ? -1 : 1;
    const double offset =
        operand.is_real ? real::number_of(operand.view.offset) : static_cast<double>(operand.view.offset);
    for (const double constant : {sign * link.offset, offset}) {
      shift.add_product(constant, coefficient, reading_error(coefficient));
      shift.error += std::abs(coefficient) * conversion_error(constant);
      mixed.folded = std::max(mixed.folded, std::abs(coefficient * constant));
    }
    if (link.sign != 0) parts.push_back({link.column, coefficient * sign * link.sign, operand});
  }
  reals_.space.ticks += 20 + 8 * std::ssize(parts);
  // An equation stays one, and the error is kept beside it.
  mixed.sides = {static_cast<double>(row.sides.low - shift.value),
                 static_cast<double>(row.sides.high - shift.value)};
  for (const double side : {mixed.sides.low, mixed.sides.high}) {
    if (shift.size > 0 && std::isfinite(side))
      mixed.error = std::max(mixed.error, shift.error + 0x1p-52 * std::abs(side));
  }
  std::ranges::stable_sort(parts, {}, &Part::column);
  for (const auto& [column, value, operand] : parts) {
    if (mixed.entries.empty() || mixed.entries.back().index != column) {
      mixed.entries.push_back({column, value});
      continue;
    }
    double& total = mixed.entries.back().value;
    const double error = total == -value ? 0 : reading_error(total) + reading_error(value);
    if (error > 0)
      mixed.error +=
          2 * error *
          (real::root_bounds_of(reals_.space, operand).greatest_size() + mixed.folded / std::abs(value));
    total += value;
  }
  std::erase_if(mixed.entries, [](const Entry& entry) { return entry.value == 0; });
  return mixed;
}

}  // namespace tauten::lp
