// What a change of basis takes, in either method: a row and a column of the tableau, and from them the new
// duals, values and steepest-edge weights (Forrest and Goldfarb, 1992). Linear in the nonzeros of three
// solves and of the rows that the first one selects.
#include "relaxation/simplex/simplex.hpp"

namespace tauten::lp {
namespace {

// The pivot is computed twice, and the relative difference shows how accurate the factors are. Above the
// first limit they are renewed. Above the second, even fresh ones do not know the pivot.
constexpr double kStaleDifference = 1e-8;
constexpr double kNoiseDifference = 1e-3;
// With more variables than this, those of a pivot row have mostly left the cache.
constexpr int32_t kCachedVariables = 20000;
constexpr Work kWorkPerCacheMiss = 8;
constexpr double kLeastWeight = 1e-6;  // Cancellation in the update can leave less, even below zero.
constexpr double kMostWeight = 1e50;   // Keeps products with squared violations finite.

}  // namespace

void Simplex::load_column(int32_t variable, double multiple) {
  if (variable >= first_slack_) {
    factors_.load_row(variable - first_slack_, multiple);
    return;
  }
  const std::span<const Matrix::Element> column = matrix_.column(variable);
  for (const Matrix::Element& element : column) factors_.load_row(element.index, multiple * element.value);
  work_ += 5 + 2 * std::ssize(column);
}

// Moves of nonbasic variables are added up, so that the basic ones follow them all in one solve.
void Simplex::load_move(int32_t variable, double distance, double reduced_cost) {
  load_column(variable, distance);
  state_.objective += reduced_cost * distance;
  state_.objective_travel += std::abs(reduced_cost * distance);
  state_.value_travel += std::abs(distance);
  has_moves_ = true;
}

void Simplex::finish_moves() {
  if (!has_moves_) return;
  has_moves_ = false;
  work_ += factors_.solve(solution_);
  move_basics(solution_, 1);
}

void Simplex::move_basics(std::span<const Entry> column, double step) {
  double largest = 0;
  for (const auto [position, value] : column) {
    state_.basis[position].value -= step * value;
    largest = std::max(largest, std::abs(value));
    suspect(position);
  }
  state_.value_travel += largest * std::abs(step);
  work_ += 4 * std::ssize(column);
}

// Also makes the position's weight exact.
void Simplex::compute_inverse_row(int32_t position) {
  factors_.load_position(position, 1);
  work_ += factors_.solve_transposed(inverse_row_);
  double weight = 0;
  for (const Entry& entry : inverse_row_) weight += entry.value * entry.value;
  state_.basis[position].weight = weight < kMostWeight ? std::max(weight, kLeastWeight) : kMostWeight;
}

void Simplex::compute_pivot_row() {
  work_ += matrix_.sum_priced(inverse_row_, pivot_row_);
  for (const auto [row, value] : inverse_row_)
    pivot_row_.push_if(state_.is_priced[slack_of(row)] != 0, {slack_of(row), value});
  work_ += 2 * inverse_row_.size();
  if (variable_count() > kCachedVariables) work_ += kWorkPerCacheMiss * pivot_row_.size();
}

void Simplex::compute_pivot_column(int32_t variable) {
  load_column(variable, 1);
  work_ += factors_.solve(pivot_column_, true);
}

bool Simplex::is_trustworthy(double from_row, double from_column) {
  const double difference = std::abs(from_row - from_column);
  const double size = std::min(std::abs(from_row), std::abs(from_column));
  if (difference < kStaleDifference * size) return true;
  const bool is_fresh = factors_.update_count() == 0;
  const bool is_usable = is_fresh && difference < kNoiseDifference * size;
  if (is_usable || !is_fresh) staleness_ = Staleness::Factors;
  if (!is_usable) ++attempt_.troubles;
  return is_usable;
}

void Simplex::exchange(const Pivot& pivot) {
  Basic& basic = state_.basis[pivot.position];
  const int32_t leaving = basic.variable;
  const double bound = pivot.leaves_at_upper ? basic.upper : basic.lower;
  const double step = (basic.value - bound) / pivot.element;
  const double gain = state_.reduced_costs[pivot.entering] * step;
  state_.objective += gain;
  state_.objective_travel += std::abs(gain);
  state_.value_travel += std::abs(step);
  update_duals(pivot);
  update_weights(pivot);
  move_basics(pivot_column_, step);
  work_ += 100 + factors_.update(pivot.position, pivot.element);

  state_.variables[leaving].position = kAbsent;
  state_.variables[leaving].value = bound;
  state_.directions[leaving] = pivot.leaves_at_upper ? -1 : 1;
  set_priced(leaving, basic.lower < basic.upper);

  Variable& entering = state_.variables[pivot.entering];
  entering.position = pivot.position;
  basic = {entering.value + step, entering.lower, entering.upper,
           basic.weight,          pivot.entering, basic.is_listed};
  set_priced(pivot.entering, false);
  suspect(pivot.position);
  ++pivots_;
  ++attempt_.pivots;
}

void Simplex::update_duals(const Pivot& pivot) {
  double* const reduced_costs = state_.reduced_costs.data();
  const double step = reduced_costs[pivot.entering] / pivot.element;
  const int32_t leaving = state_.basis[pivot.position].variable;
  reduced_costs[leaving] = -step;
  if (step != 0) {
    // An entry too small to be a pivot can still give its reduced cost the wrong sign.
    const double least_allowed = -2 * state_.dual_tolerance;
    const int8_t* const directions = state_.directions.data();
    bool is_wrong = false;
    for (const auto [variable, value] : pivot_row_) {
      const double reduced = reduced_costs[variable] -= step * value;
      is_wrong |= reduced * directions[variable] < least_allowed;
    }
    if (is_wrong) state_.is_dual_feasible = false;
    for (const auto [row, value] : inverse_row_) state_.duals[row] += step * value;
    work_ += pivot_row_.size() + inverse_row_.size();
  }
  // Rounding must not leave a multiplier on a row that is slack.
  if (pivot.entering >= first_slack_)
    state_.duals[pivot.entering - first_slack_] = state_.variables[pivot.entering].shift;
}

void Simplex::update_weights(const Pivot& pivot) {
  const double inverse = 1 / pivot.element;
  const double weight = state_.basis[pivot.position].weight;
  if (pivot_column_.size() > 1) {
    for (const auto [row, value] : inverse_row_) factors_.load_row(row, value);
    work_ += factors_.solve_at(pivot_column_, solution_);
    const Entry* overlap = solution_.begin();
    for (const auto [position, value] : pivot_column_) {
      const double ratio = value * inverse;
      double& other = state_.basis[position].weight;
      other = std::min(kMostWeight,
                       std::max(kLeastWeight, other + ratio * (ratio * weight - 2 * (overlap++)->value)));
    }
    work_ += 2 * (inverse_row_.size() + pivot_column_.size());
  }
  state_.basis[pivot.position].weight = std::clamp(weight * inverse * inverse, kLeastWeight, kMostWeight);
}

}  // namespace tauten::lp
