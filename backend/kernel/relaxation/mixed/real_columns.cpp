#include "relaxation/mixed/real_columns.hpp"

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
  for (int32_t k = 0; k < count(); ++k)
    link_of_[index_of(reals.variables[k].var)] = {reals.variables[k].var, first_ + k, 1};
}

double RealColumns::cost(int32_t column) const {
  if (!objective_ || positive(objective_->var) != operand(column).view.var) return 0;
  return is_negated(objective_->var) ? -1 : 1;
}

void RealColumns::add_to(Simplex& simplex) {
  given_.assign(count(), {});
  for (int32_t k = 0; k < count(); ++k) simplex.add_column(-kInfinity, kInfinity, cost(first_ + k));
  read_bounds(simplex, false);
}

bool RealColumns::read_bounds(Simplex& simplex, bool is_boxed) {
  // A larger bound would swamp the simplex's other numbers.
  constexpr double kFar = 1e12;
  constexpr double kBox = 1e6;
  const Engine& engine = reals_.engine;
  engine.ticks += 3 * count();
  bool has_changed = false;
  for (int32_t k = 0; k < count(); ++k) {
    const View x{reals_.variables[k].var};
    Interval range{real::number_of(engine.min(x)), real::number_of(engine.max(x))};
    const double near = real::scale_of(range.least_size());
    // The cutoff stands in for the objective's worse bound, which would leave the duals without meaning.
    if (range.low < -kFar * near || cost(first_ + k) < 0) range.low = -kInfinity;
    if (range.high > kFar * near || cost(first_ + k) > 0) range.high = kInfinity;
    if (is_boxed && range.low == -kInfinity) range.low = -std::min(kBox * near, 1e300);
    if (is_boxed && range.high == kInfinity) range.high = std::min(kBox * near, 1e300);
    if (std::exchange(given_[k], range) == range) continue;
    simplex.set_bounds(first_ + k, range.low, range.high);
    has_changed = true;
  }
  return has_changed;
}

void RealColumns::read_solution(const Simplex& simplex, std::span<const double> integer_values) {
  reals_.engine.ticks += count() + std::ssize(integers_);
  for (const Link& link : integers_)
    point_.values[index_of(link.var)] =
        link.offset + (link.sign == 0 ? 0 : link.sign * integer_values[link.column]);
  for (int32_t k = 0; k < count(); ++k)
    point_.values[index_of(reals_.variables[k].var)] = simplex.value(first_ + k);
}

MixedRow RealColumns::over_columns(const real::Row& row) const {
  std::vector<Entry> entries;
  double shift = 0;
  double size = 0;
  for (const auto& [operand, coefficient] : row.terms) {
    const Link& link = link_of_[index_of(operand.view.var)];
    const double sign = is_negated(operand.view.var) ? -1 : 1;
    const double offset =
        operand.is_real ? real::number_of(operand.view.offset) : static_cast<double>(operand.view.offset);
    shift += coefficient * (sign * link.offset + offset);
    size += std::abs(coefficient * (sign * link.offset + offset));
    if (link.sign != 0) entries.push_back({link.column, coefficient * sign * link.sign});
  }
  reals_.engine.ticks += 20 + 8 * std::ssize(entries);
  // An equation stays one. The proof allows for noise in its side.
  const double slack = row.sides.width() == 0 ? 0 : real::kNoise * size;
  MixedRow mixed{{}, {row.sides.low - shift - slack, row.sides.high - shift + slack}, row.premises};
  std::ranges::sort(entries, {}, &Entry::index);
  for (const Entry& entry : entries) {
    if (mixed.entries.empty() || mixed.entries.back().index != entry.index)
      mixed.entries.push_back({entry.index, 0});
    mixed.entries.back().value += entry.value;
  }
  std::erase_if(mixed.entries, [](const Entry& entry) { return entry.value == 0; });
  return mixed;
}

}  // namespace tauten::lp
