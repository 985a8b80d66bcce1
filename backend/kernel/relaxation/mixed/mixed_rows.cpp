// The program's rows in doubles, and the costs that its equations define.
#include "relaxation/program.hpp"

namespace tauten::lp {

void Program::activate(MixedRow row) {
  simplex_->add_row(row.entries, row.sides.low, row.sides.high);
  active_.push_back(kNone);
  mixed_.push_back(std::make_unique<MixedRow>(std::move(row)));
  if (fit_ != Fit::Exact) refit_row(active_count() - 1);
}

void Program::state_real_rows() {
  std::vector<real::Row> rows;
  for (real::Constraint* constraint : reals_->reals().constraints) {
    constraint->state(rows);
    if (constraint->has_more_rows()) separable_.push_back(constraint);
  }
  reals_->read_bounds(*simplex_, false);
  for (const real::Row& row : rows) {
    MixedRow mixed = reals_->over_columns(row);
    mixed.is_stated = true;
    if (!mixed.entries.empty() && std::isfinite(mixed.error)) activate(std::move(mixed));
  }
}

// With its one cost on a column that only an equation defines, the dual method would start with nothing to
// guide it. Taking a multiple of that row off the costs gives the same program.
void Program::price_definitions() {
  priced_costs_.resize(width());
  priced_columns_.clear();
  priced_constant_ = 0;
  for (int32_t j = 0; j < width(); ++j) priced_costs_[j] = cost(j);
  const int32_t objective = reals_ ? reals_->objective_column() : kNone;
  if (objective == kNone || !reals_->reals().is_linear) return;
  std::vector<int32_t> uses(width());
  std::vector<std::vector<Entry>> equations_on(width());
  for (int32_t position = 0; position < active_count(); ++position) {
    MixedRow* row = mixed_[position].get();
    if (row == nullptr || !row->is_stated) continue;
    row->price = 0;
    for_entries(position, [&](int32_t j, double value) {
      ++uses[j];
      if (row->sides.width() == 0) equations_on[j].push_back({position, value});
    });
  }
  std::vector<int32_t> pending{objective};
  while (!pending.empty()) {
    const int32_t j = pending.back();
    pending.pop_back();
    std::erase_if(equations_on[j], [&](const Entry& each) { return mixed_[each.index]->price != 0; });
    if (equations_on[j].empty() || (j != objective && (j < column_count() || uses[j] != 2))) continue;
    const Entry own =
        std::ranges::max(equations_on[j], {}, [&](const Entry& each) { return length_at(each.index); });
    MixedRow& row = *mixed_[own.index];
    const double price = priced_costs_[j] / own.value;
    const auto stays_at_rest = [&](const Entry& entry) {
      const Interval range = root_interval(entry.index);
      return entry.index == j || (priced_costs_[entry.index] == 0 &&
                                  std::isfinite(price * entry.value < 0 ? range.low : range.high));
    };
    if (!std::isnormal(price) || (j != objective && !std::ranges::all_of(row.entries, stays_at_rest)))
      continue;
    row.price = price;
    priced_columns_.push_back(j);
    priced_constant_ += price * row.sides.low;
    for (const auto [k, value] : row.entries) {
      priced_costs_[k] = k == j ? 0 : priced_costs_[k] - price * value;
      if (k != j) pending.push_back(k);
    }
    reals_->free_objective();
  }
  for (int32_t j = 0; j < width(); ++j) simplex_->set_cost(j, priced_costs_[j]);
  simplex_->set_offset(priced_constant_);
  reals_->read_bounds(*simplex_, false);
}

// Taking a row out would spoil the basis, so it only loses its sides, until its slack is basic.
bool Program::read_premises() {
  const bool was_refitted = std::exchange(fit_, Fit::Exact) != Fit::Exact;
  bool has_changed = false;
  for (int32_t position = 0; position < active_count(); ++position) {
    MixedRow* row = mixed_[position].get();
    if (row == nullptr || (row->premises.empty() && !was_refitted)) continue;
    space_.ticks += 2 * std::ssize(row->premises);
    const bool is_void =
        !std::ranges::all_of(row->premises, [&](const Atom& atom) { return space_.is_true(atom); });
    if (std::exchange(row->is_void, is_void) == is_void && !was_refitted) continue;
    const Interval sides = sides_at(position);
    simplex_->set_row_bounds(position, sides.low, sides.high);
    has_changed = true;
  }
  return has_changed;
}

Interval Program::sides_at(int32_t position) const {
  if (const MixedRow* row = mixed_row(position)) return row->is_void ? Interval{} : row->sides;
  const Range& sides = active_row(position).sides;
  return {side_of(sides.lower), side_of(sides.upper)};
}

Interval Program::interval(int32_t j) const {
  if (j >= column_count()) return reals_->from_origin(j, real::bounds_of(space_, reals_->operand(j)));
  return {real::least_of(bounds_[j].lower, {}), -real::least_of(-bounds_[j].upper, {})};
}

Interval Program::root_interval(int32_t j) const {
  if (j >= column_count()) return reals_->from_origin(j, real::root_bounds_of(space_, reals_->operand(j)));
  return {real::least_of(root_bounds_[j].lower, {}), -real::least_of(-root_bounds_[j].upper, {})};
}

std::optional<Atom> Program::bound_below_root(int32_t j, bool is_lower) const {
  if (j >= column_count()) {
    const View x = is_lower ? reals_->operand(j).view : -reals_->operand(j).view;
    return space_.min(x) > space_.root_min(x) ? std::optional(tauten::at_least(x, space_.min(x)))
                                              : std::nullopt;
  }
  if (is_lower && bounds_[j].lower > root_bounds_[j].lower) return at_least(j, bounds_[j].lower);
  if (!is_lower && bounds_[j].upper < root_bounds_[j].upper) return at_most(j, bounds_[j].upper);
  return std::nullopt;
}

double Program::largest_term(const MixedRow& row) const {
  double largest = std::max(row.folded, std::min(std::abs(row.sides.low), std::abs(row.sides.high)));
  space_.ticks += 2 * std::ssize(row.entries);
  for (const auto [j, value] : row.entries)
    largest = std::max(largest, std::abs(value * interval(j).clamp(simplex_->value(j))));
  return largest;
}

void Program::refit_row(int32_t position) {
  const MixedRow* row = mixed_row(position);
  if (row == nullptr || row->is_void) return;
  const double largest = largest_term(*row);
  double room = row->leeway.at(largest) + 2 * real::kLastBits * largest + row->error;
  if (fit_ == Fit::Sharp) {
    if (row->leeway.kind != real::Leeway::Kind::Strict) return;
    room = 0;
    for (const auto [j, value] : row->entries)
      room = std::min(room,
                      -10 * kTolerance * std::abs(value) * real::unit_of(root_interval(j).greatest_size()));
  }
  simplex_->set_row_bounds(position, row->sides.low - room, row->sides.high + room);
}

bool Program::refit(Fit fit) {
  if (!reals_ || std::exchange(fit_, fit) == fit) return false;
  for (int32_t position = 0; position < active_count(); ++position) refit_row(position);
  reals_->widen_bounds(*simplex_);
  return true;
}

bool Program::box_reals() {
  return reals_ && !std::exchange(is_boxed_, true) && reals_->read_bounds(*simplex_, true);
}

Program::Separated Program::separate_reals(bool wants_envelopes, bool wants_tangents) {
  std::vector<real::Row> rows;
  for (const real::Constraint* constraint : separable_) constraint->separate(reals_->point(), rows);
  space_.ticks += 3 * std::ssize(separable_);
  std::vector<MixedRow> added;
  Separated found = Separated::Nothing;
  lacks_tangents_ = std::ranges::any_of(rows, &real::Row::is_tangent);
  for (const real::Row& row : rows) {
    if (row.is_envelope && !wants_envelopes && !(row.is_tangent && wants_tangents)) continue;
    MixedRow mixed = reals_->over_columns(row);
    if (mixed.entries.empty() || !std::isfinite(mixed.error)) continue;
    added.push_back(std::move(mixed));
    found = std::max(found, row.is_envelope ? Separated::Envelopes : Separated::Rows);
  }
  if (!added.empty()) retire_idle_rows(space_.tuning.row_patience);
  for (MixedRow& row : added) activate(std::move(row));
  return found;
}

}  // namespace tauten::lp
