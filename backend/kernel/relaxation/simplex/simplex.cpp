// The course of a solve. Bound flips and cost shifts make the basis dual feasible, and the dual method makes
// it primal feasible. If costs were shifted, the primal method then finishes with the true ones. That also
// stands in for a first phase (Koberstein and Suhl, 2007). Without shifts, nothing here is linear in the
// problem.
#include "relaxation/simplex/simplex.hpp"

#include <stdexcept>

namespace tauten::lp {
namespace {

// Beyond these, a solve is going round in circles. Ordinary ones take two or three pivots for each row.
constexpr int64_t kPivotAllowance = 2000;
constexpr int64_t kPivotsPerVariable = 30;
constexpr int32_t kMostTroubles = 50;
constexpr int32_t kMostCleanUps = 12;

}  // namespace

Status Simplex::solve(int64_t most_ticks, int64_t most_pivots, double cutoff) {
  limits_ = {ticks(), pivots_, most_ticks, most_pivots};
  cutoff -= offset_;
  ray_.clear();
  work_ += 50;
  if (state_.crossed_count > 0) return Status::Infeasible;
  prepare();
  Status status = optimise(cutoff * state_.cost_scale);
  if (!std::isfinite(state_.objective + state_.value_travel + state_.objective_travel +
                     state_.dual_tolerance))
    status = Status::Failed;
  if (status == Status::Failed) {
    ray_.clear();
    reset_basis();
    remove_shifts();
    state_.is_in_primal = false;
    rebuild();
  }
  bound_ = (are_duals_exact() ? state_.objective : true_bound()) / state_.cost_scale;
  if (status != Status::Paused) attempt_ = {};
  return status == Status::Optimal && bound_ > cutoff ? Status::CutOff : status;
}

void Simplex::prepare() {
  // Waiting for the matrix to double keeps the cost of scaling, and the loss of the weights, rare.
  if (matrix_.element_count() > 2 * elements_when_scaled_) rescale();
  if (are_costs_new_ || !changed_.empty()) {
    attempt_ = {};
    if (are_costs_new_) rescale_costs();
    if (state_.is_in_primal) staleness_ = std::max(staleness_, Staleness::Solution);
    state_.is_in_primal = false;
  }
  if (staleness_ == Staleness::None) {
    apply_changes();
    return;
  }
  for (const int32_t variable : changed_) state_.variables[variable].is_changed = false;
  changed_.clear();
  if (staleness_ == Staleness::Factors) {
    rebuild();
    return;
  }
  compute_duals();
  place_all();
  compute_values();
  staleness_ = Staleness::None;
}

void Simplex::apply_changes() {
  for (const int32_t variable : changed_) {
    Variable& known = state_.variables[variable];
    known.is_changed = false;
    if (known.position != kAbsent) {
      state_.basis[known.position].lower = known.lower;
      state_.basis[known.position].upper = known.upper;
      suspect(known.position);
      continue;
    }
    if (state_.is_priced[variable] == 0) state_.reduced_costs[variable] = fresh_reduced_cost(variable);
    const double before = known.value;
    const double shift_before = known.shift;
    place(variable);
    state_.objective += (known.shift - shift_before) * before;
    if (known.value != before) load_move(variable, known.value - before, state_.reduced_costs[variable]);
  }
  work_ += 20 * std::ssize(changed_);
  changed_.clear();
  finish_moves();
}

Status Simplex::optimise(double cutoff) {
  while (true) {
    if (!state_.is_in_primal) {
      const Status status = run_dual(cutoff);
      if (status != Status::Optimal) return status;
      if (recall_far_variables()) continue;
      if (are_duals_exact()) return status;
      if (++attempt_.clean_ups > kMostCleanUps) return Status::Failed;
      remove_shifts();
      compute_duals();
      compute_values();
      state_.is_in_primal = true;
      state_.is_dual_feasible = false;
      reference_weights_.assign(variable_count(), 1);
    }
    const Status status = run_primal();
    if (status == Status::Paused || status == Status::Failed) return status;
    if (has_drifted()) compute_values();
    const bool is_feasible = most_violated() == kAbsent;
    if (status == Status::Unbounded && is_feasible) return status;
    state_.is_in_primal = false;
    state_.is_dual_feasible = true;
    if (status == Status::Optimal) continue;  // The dual method has the last word, mostly without a pivot.
    place_all();
    compute_values();
  }
}

bool Simplex::must_pause() const {
  if (lookout_ != nullptr) lookout_->after(variable_count());
  const int64_t made = pivots_ - limits_.first_pivot;
  return made >= limits_.most_pivots || (made > 0 && ticks() - limits_.first_tick >= limits_.most_ticks);
}

bool Simplex::is_hopeless() const {
  return attempt_.troubles > kMostTroubles + attempt_.pivots / kMostTroubles ||
         attempt_.pivots > kPivotAllowance + kPivotsPerVariable * variable_count() ||
         !std::isfinite(state_.objective);
}

double Simplex::usable_dual(int32_t row) const {
  const double dual = state_.duals[row];
  const Variable& slack = state_.variables[slack_of(row)];
  return std::isinf(dual > 0 ? slack.upper : slack.lower) ? 0 : dual;
}

double Simplex::true_reduced_cost(int32_t column) const {
  double reduced = state_.variables[column].cost;
  for (const Matrix::Element& element : matrix_.column(column))
    reduced -= usable_dual(element.index) * element.value;
  return reduced;
}

double Simplex::reduced_cost(int32_t column) const {
  double reduced = 0;
  if (state_.is_priced[column] != 0 && are_duals_exact()) {
    reduced = state_.reduced_costs[column];
  } else if (!is_basic(column) || !are_duals_exact()) {
    reduced = true_reduced_cost(column);
  }
  return reduced / (scales_.columns[column] * state_.cost_scale);
}

// The Lagrangian bound of the duals under the true costs. Reduced costs within the tolerance count as zero,
// in that their variables stay where they are.
double Simplex::true_bound() {
  double bound = 0;
  const auto add = [&](int32_t variable, double reduced) {
    const Variable& known = state_.variables[variable];
    if (std::abs(reduced) > state_.dual_tolerance) {
      bound += reduced * (reduced > 0 ? known.lower : known.upper);
    } else {
      bound += reduced * std::min(std::max(value_of(variable), known.lower), known.upper);
    }
  };
  for (int32_t column = 0; column < column_count(); ++column) add(column, true_reduced_cost(column));
  for (int32_t row = 0; row < row_count(); ++row) add(slack_of(row), -usable_dual(row));
  work_ += 6 * variable_count() + 2 * matrix_.element_count();
  return std::isnan(bound) ? -kInfinity : bound;
}

std::span<const Entry> Simplex::multipliers_for(std::span<const Entry> wanted) {
  multipliers_.clear();
  if (staleness_ == Staleness::Factors) prepare();
  double largest = 0;
  for (const auto [column, value] : wanted) {
    if (is_basic(column)) largest = std::max(largest, std::abs(value) * scales_.columns[column]);
  }
  if (largest == 0) return multipliers_;
  for (const auto [column, value] : wanted) {
    if (is_basic(column))
      factors_.load_position(state_.variables[column].position, value * scales_.columns[column] / largest);
  }
  work_ += factors_.solve_transposed(solution_);
  for (const auto [row, value] : solution_) {
    if (!is_slack_basic(row)) multipliers_.push_back({row, value * scales_.rows[row] * largest});
  }
  return multipliers_;
}

void Simplex::save() {
  prepare();
  // Otherwise each trial might pay for the same factorisation.
  if (factors_.update_count() > 0 && (2 * factors_.waste() > rebuild_work_ || factors_.is_half_full()))
    rebuild();
  saved_state_ = state_;
  saved_bound_ = bound_;
  has_saved_ = true;
  work_ += saved_factors_.copy_from(factors_) + 2 * (variable_count() + row_count());
}

void Simplex::restore() {
  if (!has_saved_) throw std::logic_error("the simplex has no saved state of its present shape");
  state_ = saved_state_;
  bound_ = saved_bound_;
  const std::span<const uint8_t> is_priced = matrix_.priced();
  for (int32_t column = 0; column < column_count(); ++column) {
    if (is_priced[column] != state_.is_priced[column])
      work_ += matrix_.set_priced(column, state_.is_priced[column] != 0);
  }
  changed_.clear();
  ray_.clear();
  are_costs_new_ = false;
  staleness_ = Staleness::None;
  attempt_ = {};
  work_ += factors_.copy_from(saved_factors_) + 2 * (variable_count() + row_count());
}

}  // namespace tauten::lp
