// Computing a basis's factors, duals and values afresh, in time linear in the matrix, and choosing the bound
// at which each nonbasic variable rests. A singular basis gets slacks for its dependent columns (Maros,
// 2003).
#include <utility>

#include "relaxation/simplex/simplex.hpp"

namespace tauten::lp {
namespace {

// The usual compromise between sparse and stable factors, and the choice once a solve has met trouble.
constexpr double kSparseThreshold = 0.1;
constexpr double kStableThreshold = 0.6;
constexpr int kMostRepairs = 3;  // One is enough, unless rounding decides the rank.
constexpr double kRounding = std::numeric_limits<double>::epsilon();
constexpr double kObjectiveAccuracy = 1e-11;  // Relative, and well within what the duals promise.
// A variable that rests this far out spoils the other values, so it goes there only if its cost says so.
constexpr double kFarBound = 1e7;
constexpr int32_t kMostRecalls = 4;  // In one solve, since the way back may send another variable out.
// A reduced cost within this many tolerances may be noise. It is shifted, since flips on noise can cycle.
constexpr double kDoubtfulTolerances = 100;

// Where a variable rests when its reduced cost does not care: where it is, if possible.
int8_t neutral_direction(const Variable& variable, int8_t before) {
  const bool is_lower_near = std::abs(variable.lower) < kFarBound;
  const bool is_upper_near = std::abs(variable.upper) < kFarBound;
  if (variable.value == variable.lower && (is_lower_near || before > 0)) return 1;
  if (variable.value == variable.upper && (is_upper_near || before < 0)) return -1;
  if (is_lower_near && is_upper_near && before != 0) return before;
  if (!is_lower_near && !is_upper_near && variable.lower < 0 && variable.upper > 0) return 0;
  return std::abs(variable.lower) <= std::abs(variable.upper) ? 1 : -1;
}

}  // namespace

void Simplex::rebuild() {
  const Work before = work_;
  for (Buffer<Entry>* buffer : {&inverse_row_, &pivot_column_, &solution_}) buffer->make_room(row_count());
  pivot_row_.make_room(variable_count());
  ratio_test_.make_room(variable_count());

  factorise();
  compute_duals();
  if (!state_.is_in_primal) place_all();
  compute_values();
  staleness_ = Staleness::None;
  rebuild_work_ = work_ - before;
}

// The average cost of a pivot is least when the updates have wasted what a rebuild costs.
bool Simplex::is_rebuild_due() const {
  return staleness_ != Staleness::None || factors_.is_full() || factors_.waste() > rebuild_work_;
}

void Simplex::factorise() {
  for (int repairs = 0;; ++repairs) {
    const auto size = static_cast<int32_t>(state_.basis.size());
    elimination_.start(row_count());
    for (int32_t position = 0; position < size; ++position) {
      const int32_t variable = state_.basis[position].variable;
      if (variable >= first_slack_) elimination_.add_unit_column(position, variable - first_slack_);
    }
    for (int32_t position = 0; position < size; ++position) {
      const int32_t variable = state_.basis[position].variable;
      if (variable < first_slack_) elimination_.add_column(position, matrix_.column(variable));
    }
    work_ += elimination_.eliminate(attempt_.troubles > 1 ? kStableThreshold : kSparseThreshold, lookout_);
    if (size == row_count() && std::ssize(elimination_.pivots()) == size) break;
    ++attempt_.troubles;
    if (repairs < kMostRepairs) {
      repair_basis();
    } else {
      reset_basis();
    }
  }
  work_ += factors_.assemble(elimination_);
}

void Simplex::repair_basis() {
  std::vector<Basic> repaired;
  for (const Markowitz::Cell& pivot : elimination_.pivots()) repaired.push_back(state_.basis[pivot.position]);
  for (int32_t row = 0; row < row_count(); ++row) {
    if (!elimination_.has_pivot(row)) repaired.push_back({0, 0, 0, 1, slack_of(row), false});
  }
  for (const Basic& basic : state_.basis) state_.variables[basic.variable].position = kAbsent;
  std::swap(state_.basis, repaired);
  renumber_basis();
  for (const Basic& basic : repaired) {
    if (is_basic(basic.variable)) continue;
    state_.reduced_costs[basic.variable] = 0;
    place(basic.variable);
  }
}

void Simplex::reset_basis() {
  for (Variable& variable : state_.variables) variable.position = kAbsent;
  state_.basis.clear();
  for (int32_t row = 0; row < row_count(); ++row) state_.basis.push_back({0, 0, 0, 1, slack_of(row), false});
  renumber_basis();
  for (int32_t column = 0; column < column_count(); ++column) {
    state_.reduced_costs[column] = 0;
    place(column);
  }
}

void Simplex::renumber_basis() {
  for (int32_t position = 0; const Basic& basic : state_.basis) {
    state_.variables[basic.variable].position = position++;
    set_priced(basic.variable, false);
  }
}

double Simplex::fresh_reduced_cost(int32_t variable) const {
  double reduced = state_.variables[variable].cost + state_.variables[variable].shift;
  if (variable >= first_slack_) return reduced - state_.duals[variable - first_slack_];
  for (const Matrix::Element& element : matrix_.column(variable))
    reduced -= state_.duals[element.index] * element.value;
  return reduced;
}

void Simplex::compute_duals() {
  for (int32_t position = 0; position < row_count(); ++position) {
    const Variable& variable = state_.variables[state_.basis[position].variable];
    if (variable.cost + variable.shift != 0) factors_.load_position(position, variable.cost + variable.shift);
  }
  work_ += factors_.solve_transposed(solution_);
  std::ranges::fill(state_.duals, 0);
  double largest = 0;
  for (const auto [row, value] : solution_) {
    state_.duals[row] = value;
    largest = std::max(largest, std::abs(value));
  }
  state_.dual_tolerance = std::max(kDualTolerance, 8 * kRounding * largest);
  for (int32_t variable = 0; variable < variable_count(); ++variable) {
    const Variable& known = state_.variables[variable];
    if (known.position != kAbsent) continue;
    set_priced(variable, known.lower < known.upper);
    state_.reduced_costs[variable] = known.cost + known.shift;
  }
  work_ += matrix_.sum_priced(solution_, pivot_row_) + 3 * variable_count() + 2 * row_count();
  for (const auto [column, value] : pivot_row_) state_.reduced_costs[column] -= value;
  for (const auto [row, value] : solution_) state_.reduced_costs[slack_of(row)] -= value;
}

void Simplex::compute_values() {
  double objective = 0;
  double farthest = 0;
  for (int32_t variable = 0; variable < variable_count(); ++variable) {
    const Variable& known = state_.variables[variable];
    if (known.value == 0 || known.position != kAbsent) continue;
    load_column(variable, -known.value);
    farthest = std::max(farthest, std::abs(known.value));
    objective += (known.cost + known.shift) * known.value;
  }
  work_ += factors_.solve(solution_) + 2 * variable_count() + 4 * row_count();
  for (Basic& basic : state_.basis) {
    const Variable& known = state_.variables[basic.variable];
    basic = {0, known.lower, known.upper, basic.weight, basic.variable, false};
  }
  for (const auto [position, value] : solution_) {
    state_.basis[position].value = value;
    const Variable& known = state_.variables[state_.basis[position].variable];
    objective += (known.cost + known.shift) * value;
  }
  state_.suspects.clear();
  state_.least_merit = 0;
  for (int32_t position = 0; position < row_count(); ++position) suspect(position);
  state_.objective = objective;
  state_.rests_far = farthest >= kFarBound;
  state_.value_travel = 0;
  state_.objective_travel = 0;
}

// Iterative refinement (Wilkinson, 1963).
void Simplex::refine_values() {
  std::vector<long double> residuals(row_count());
  for (int round = 0; round < 2 && staleness_ == Staleness::None; ++round) {
    for (int32_t row = 0; row < row_count(); ++row) residuals[row] = value_of(slack_of(row));
    for (int32_t column = 0; column < column_count(); ++column) {
      const long double value = value_of(column);
      for (const Matrix::Element& element : matrix_.column(column))
        residuals[element.index] += value * element.value;
    }
    double largest = 0;
    for (const long double residual : residuals)
      largest = std::max(largest, std::abs(static_cast<double>(residual)));
    if (!std::isnormal(largest)) return;
    for (int32_t row = 0; row < row_count(); ++row)
      factors_.load_row(row, static_cast<double>(residuals[row] / largest));
    work_ += factors_.solve(solution_) + 3 * (matrix_.element_count() + variable_count());
    move_basics(solution_, largest);
  }
}

// Whether steps to and from large values may have left errors that matter.
bool Simplex::has_drifted() const {
  return kRounding * state_.value_travel > kPrimalTolerance / 4 ||
         kRounding * state_.objective_travel > kObjectiveAccuracy * std::max(1.0, std::abs(state_.objective));
}

void Simplex::set_priced(int32_t variable, bool is_priced) {
  if ((state_.is_priced[variable] != 0) == is_priced) return;
  state_.is_priced[variable] = is_priced ? 1 : 0;
  if (variable < first_slack_) work_ += matrix_.set_priced(variable, is_priced);
}

// Makes a nonbasic variable dual feasible, by its bound if possible and otherwise by its cost.
void Simplex::place(int32_t variable) {
  Variable& known = state_.variables[variable];
  int8_t& direction = state_.directions[variable];
  set_priced(variable, known.lower < known.upper);
  if (known.lower >= known.upper) {
    known.value = known.lower;
    return;
  }
  const double reduced = state_.reduced_costs[variable];
  const int8_t wanted = reduced > 0 ? 1 : -1;
  const bool is_possible = std::isfinite(reduced > 0 ? known.lower : known.upper);
  if (is_possible && std::abs(reduced) > kDoubtfulTolerances * state_.dual_tolerance) {
    direction = wanted;
  } else {
    direction = neutral_direction(known, direction);
    if (direction != wanted && std::abs(reduced) > state_.dual_tolerance) shift_cost(variable, -reduced);
  }
  known.value = direction == 0 ? 0 : (direction > 0 ? known.lower : known.upper);
}

void Simplex::place_all() {
  for (int32_t variable = 0; variable < variable_count(); ++variable) {
    if (!is_basic(variable)) place(variable);
  }
  state_.is_dual_feasible = true;
  work_ += 4 * variable_count();
}

// Brings back the variables that rest far out although their reduced costs no longer ask for it. Otherwise
// the objective of such an optimum would be lost to cancellation. Says whether any moved.
bool Simplex::recall_far_variables() {
  if (!state_.rests_far || attempt_.recalls >= kMostRecalls) return false;
  ++attempt_.recalls;
  bool has_moved = false;
  for (int32_t variable = 0; variable < variable_count(); ++variable) {
    Variable& known = state_.variables[variable];
    if (state_.is_priced[variable] == 0 || std::abs(known.value) < kFarBound ||
        std::abs(state_.reduced_costs[variable]) > state_.dual_tolerance)
      continue;
    const double before = std::exchange(known.value, 0);
    place(variable);
    has_moved = has_moved || known.value != before;
  }
  work_ += 2 * variable_count();
  if (has_moved) compute_values();
  return has_moved;
}

void Simplex::shift_cost(int32_t variable, double amount) {
  state_.variables[variable].shift += amount;
  state_.reduced_costs[variable] += amount;
  state_.is_shifted = true;
}

void Simplex::remove_shifts() {
  if (!state_.is_shifted) return;
  for (Variable& variable : state_.variables) variable.shift = 0;
  state_.is_shifted = false;
  work_ += variable_count();
}

}  // namespace tauten::lp
