// Changes to the problem. Each is noted at once, in scaled units, and takes effect in the next solve.
#include "relaxation/simplex/simplex.hpp"

namespace tauten::lp {
namespace {

// Costs are scaled so that their geometric mean is 1, unless rounding in the largest would then be far above
// the dual tolerance.
constexpr double kLargestScaledCost = 0x1p30;

double reach_of(double lower, double upper) { return std::max(std::abs(lower), std::abs(upper)); }

void scale_variable(Variable& variable, double factor) {
  variable.lower *= factor;
  variable.upper *= factor;
  variable.value *= factor;
  variable.cost /= factor;
}

}  // namespace

void Simplex::insert_variables(int32_t before, int32_t count) {
  state_.variables.insert(state_.variables.begin() + before, count, {});
  state_.is_priced.insert(state_.is_priced.begin() + before, count, 0);
  state_.reduced_costs.insert(state_.reduced_costs.begin() + before, count, 0);
  state_.directions.insert(state_.directions.begin() + before, count, 0);
}

void Simplex::note_new_shape() {
  ray_.clear();
  staleness_ = Staleness::Factors;
  state_.is_in_primal = false;
  has_saved_ = false;
  attempt_ = {};
}

int32_t Simplex::add_column(double lower, double upper, double cost, double unit) {
  const int32_t column = column_count();
  if (row_count() == 0 && column == first_slack_) {
    insert_variables(first_slack_++, 1);
  } else if (column == first_slack_) {
    const int32_t added =
        1 + variable_count() / 16;  // Enough to make the renumbering constant for each column.
    insert_variables(first_slack_, added);
    for (Basic& basic : state_.basis) basic.variable += basic.variable >= first_slack_ ? added : 0;
    for (int32_t& variable : changed_) variable += variable >= first_slack_ ? added : 0;
    first_slack_ += added;
  }
  matrix_.add_column();
  scales_.columns.push_back(1);
  reach_.push_back(0);
  units_.push_back(unit);
  set_bounds(column, lower, upper);
  set_cost(column, cost);
  note_new_shape();
  work_ += 60;
  return column;
}

int32_t Simplex::add_row(std::span<const Entry> entries, double lower, double upper) {
  const int32_t row = row_count();
  solution_.make_room(entries.size());
  solution_.clear();
  double least = kInfinity;
  double largest = 0;
  for (const auto [column, value] : entries) {
    const double scaled = value * scales_.columns[column];
    if (scaled == 0) continue;
    solution_.push({column, scaled});
    least = std::min(least, std::abs(scaled));
    largest = std::max(largest, std::abs(scaled));
  }
  scales_.rows.push_back(row_factor(least, largest));
  double total = 0;
  for (Entry& entry : solution_) {
    entry.value *= scales_.rows[row];
    total += entry.value * value_of(entry.index);
  }
  matrix_.add_row(solution_);
  insert_variables(slack_of(row), 1);
  state_.variables.back().position = static_cast<int32_t>(state_.basis.size());
  // The true weight is at least 1, and is found when the row is first chosen. The others do not change.
  state_.basis.push_back({-total, 0, 0, 1, slack_of(row), false});
  state_.duals.push_back(0);
  set_row_bounds(row, lower, upper);
  note_new_shape();
  work_ += 80 + 20 * std::ssize(entries);
  return row;
}

void Simplex::remove_rows(std::span<const uint8_t> is_removed) {
  if (std::ranges::none_of(is_removed, [](uint8_t flag) { return flag != 0; })) return;
  for (const int32_t variable : changed_) state_.variables[variable].is_changed = false;
  changed_.clear();
  int32_t kept = 0;
  for (int32_t row = 0; row < row_count(); ++row) {
    const Variable slack = state_.variables[slack_of(row)];
    const bool stays = is_removed[row] == 0;
    if (slack.position != kAbsent) state_.basis[slack.position].variable = stays ? slack_of(kept) : kAbsent;
    if (!stays) {
      state_.crossed_count -= slack.lower > slack.upper ? 1 : 0;
      continue;
    }
    state_.variables[slack_of(kept)] = slack;
    state_.is_priced[slack_of(kept)] = state_.is_priced[slack_of(row)];
    state_.directions[slack_of(kept)] = state_.directions[slack_of(row)];
    state_.duals[kept] = state_.duals[row];
    scales_.rows[kept++] = scales_.rows[row];
  }
  matrix_.remove_rows(is_removed);
  state_.variables.resize(variable_count());
  state_.is_priced.resize(variable_count());
  state_.reduced_costs.resize(variable_count());
  state_.directions.resize(variable_count());
  state_.duals.resize(kept);
  scales_.rows.resize(kept);
  // If a slack was not basic, this leaves too many columns, and the factorisation drops some.
  std::erase_if(state_.basis, [](const Basic& basic) { return basic.variable == kAbsent; });
  renumber_basis();
  note_new_shape();
  work_ += 2 * column_count() + 20 * std::ssize(is_removed) + 6 * matrix_.element_count();
}

void Simplex::change_bounds(int32_t variable, double lower, double upper) {
  Variable& known = state_.variables[variable];
  work_ += 5;
  if (known.lower == lower && known.upper == upper) return;
  state_.crossed_count += (lower > upper ? 1 : 0) - (known.lower > known.upper ? 1 : 0);
  known.lower = lower;
  known.upper = upper;
  if (!known.is_changed) changed_.push_back(variable);
  known.is_changed = true;
}

void Simplex::set_bounds(int32_t column, double lower, double upper) {
  reach_[column] = std::max(reach_[column], reach_of(lower, upper));
  change_bounds(column, lower / scales_.columns[column], upper / scales_.columns[column]);
}

void Simplex::set_row_bounds(int32_t row, double lower, double upper) {
  change_bounds(slack_of(row), -upper * scales_.rows[row], -lower * scales_.rows[row]);
}

void Simplex::set_cost(int32_t column, double cost) {
  const double scaled = cost * scales_.columns[column] * state_.cost_scale;
  if (scaled == state_.variables[column].cost) return;
  state_.variables[column].cost = scaled;
  are_costs_new_ = true;
}

void Simplex::rescale() {
  elements_when_scaled_ = matrix_.element_count();
  work_ += 15 * matrix_.element_count() + 40 * variable_count();
  Scales chosen = choose_scales(matrix_, scales_, reach_, units_);
  if (chosen.rows == scales_.rows && chosen.columns == scales_.columns) return;
  Scales change = chosen;
  for (int32_t row = 0; row < row_count(); ++row) {
    change.rows[row] /= scales_.rows[row];
    scale_variable(state_.variables[slack_of(row)], change.rows[row]);
  }
  for (int32_t column = 0; column < column_count(); ++column) {
    change.columns[column] /= scales_.columns[column];
    scale_variable(state_.variables[column], 1 / change.columns[column]);
  }
  matrix_.scale(change.rows, change.columns);
  scales_ = std::move(chosen);
  for (Basic& basic : state_.basis) basic.weight = 1;
  are_costs_new_ = true;
}

void Simplex::rescale_costs() {
  int64_t exponents = 0;
  int64_t count = 0;
  double largest = 0;
  for (const Variable& variable : state_.variables) {
    if (variable.cost == 0) continue;
    exponents += std::ilogb(variable.cost);
    ++count;
    largest = std::max(largest, std::abs(variable.cost));
  }
  double factor = 1 / state_.cost_scale;
  if (count > 0) {
    const double mean = std::ldexp(1.0, static_cast<int>(exponents / count));
    factor = normaliser(std::max(mean, largest / kLargestScaledCost));
  }
  for (Variable& variable : state_.variables) variable.cost *= factor;
  state_.cost_scale *= factor;
  remove_shifts();
  are_costs_new_ = false;
  staleness_ = std::max(staleness_, Staleness::Solution);
  work_ += 4 * variable_count();
}

}  // namespace tauten::lp
