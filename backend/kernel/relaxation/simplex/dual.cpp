// The dual method (Lemke, 1954): a violated variable leaves the basis, and the ratio test says which enters.
// Costs are perturbed only once pivots stall (Koberstein, 2005), so that a short solve has nothing to clean
// up.
#include "relaxation/simplex/simplex.hpp"

namespace tauten::lp {
namespace {

// A row whose weight proves this many times greater than was thought is judged again.
constexpr double kWeightSurprise = 4;
constexpr int64_t kMostSecondLooks = 8;     // For one pivot, since each costs a solve.
constexpr double kLastResortPivot = 1e-11;  // Tried when the row shows no conflict without such entries.
constexpr double kShiftNoise = 1e-12;       // A wrong sign this small is not worth a clean-up.
// A violation that neither a pivot nor a ray can settle is put down to rounding, if it is this small
// against the terms that cancel in it.
constexpr double kCancellationNoise = 1e-12;
constexpr int32_t kStallingPivots = 30;  // With fewer, the clean-up costs more than the stalling.
constexpr double kPerturbation = 5e-7;   // Far above the dual tolerance, and far below most real differences.
// Perturbing a variable weakens the bound at a pause in proportion to its range. So slacks and columns wider
// than this are spared the first time.
constexpr double kWidestPerturbedFirst = 1e4;

}  // namespace

Status Simplex::run_dual(double cutoff) {
  double margin = 0;
  int64_t second_looks = 0;
  while (!is_hopeless()) {
    if (is_rebuild_due()) rebuild();
    const int32_t position = most_violated();
    const bool may_end = position == kAbsent || state_.objective > cutoff + margin || must_pause();
    // Steps from a far bound can also leave errors that pass for violations.
    const bool may_be_noise =
        !may_end && state_.basis[position].violation() < kRelativeTolerance * state_.value_travel;
    if ((may_end || may_be_noise) && has_drifted()) {
      compute_values();
      continue;
    }
    if (position == kAbsent) return Status::Optimal;
    if (has_passed(cutoff, margin)) return Status::CutOff;
    if (must_pause()) return Status::Paused;
    if (attempt_.degenerate_pivots > kStallingPivots) perturb();

    const double expected_weight = state_.basis[position].weight;
    compute_inverse_row(position);
    const bool is_surprise = state_.basis[position].weight > kWeightSurprise * expected_weight;
    if (is_surprise && state_.suspects.size() > 1 && ++second_looks <= kMostSecondLooks) continue;
    second_looks = 0;
    if (const std::optional<Status> status = pivot_out(position)) return *status;
  }
  return Status::Failed;
}

void Simplex::sharpen() {
  constexpr double kLastBitsOff = 1e-14;
  const auto excess = [](const Basic& basic) {
    return basic.violation() / std::max(1.0, std::abs(basic.value));
  };
  refine_values();
  if (row_count() == 0 || excess(std::ranges::max(state_.basis, {}, excess)) <= kLastBitsOff) return;
  save();
  bool is_sound = true;
  for (int32_t round = 0; round < kStallingPivots + row_count() / 16 && is_sound; ++round) {
    if (is_rebuild_due()) rebuild();
    refine_values();
    const auto worst = std::ranges::max_element(state_.basis, {}, excess);
    if (excess(*worst) <= kLastBitsOff) return;
    const auto position = static_cast<int32_t>(worst - state_.basis.begin());
    const int64_t pivots_before = pivots_;
    compute_inverse_row(position);
    is_sound = !pivot_out(position) && pivots_ > pivots_before;
  }
  restore();
  refine_values();
}

// With shifts the true bound lags behind, and is dear to compute. `margin` says when to look again.
bool Simplex::has_passed(double cutoff, double& margin) {
  if (state_.objective <= cutoff + margin) return false;
  if (are_duals_exact()) return true;
  const double bound = true_bound();
  margin = 2 * (state_.objective - bound);
  return bound > cutoff;
}

// Makes one pivot, or asks for a rebuild, or ends the solve.
std::optional<Status> Simplex::pivot_out(int32_t position) {
  Basic& basic = state_.basis[position];
  const bool is_above = basic.value > basic.upper;
  RatioTest::Request request{is_above ? 1.0 : -1.0, basic.violation(), kLeastPivot};
  compute_pivot_row();
  while (staleness_ == Staleness::None && !is_hopeless()) {
    const int32_t offset = ratio_test_.choose(state_, pivot_row_, request, work_);
    if (offset != kAbsent) {
      Entry& entering = pivot_row_[offset];
      compute_pivot_column(entering.index);
      const Entry* const found = std::ranges::find(pivot_column_, position, &Entry::index);
      const double element = found == pivot_column_.end() ? 0 : found->value;
      if (is_trustworthy(entering.value, element)) {
        take_dual_step({position, entering.index, element, is_above});
        break;
      }
      entering.value = 0;
      continue;
    }
    const Shortfall shortfall = judge_inverse_row(request.sign);
    if (shortfall.excess > kPrimalTolerance / 2 + kCancellationNoise * shortfall.magnitude) {
      record_ray(request.sign);
      return Status::Infeasible;
    }
    if (factors_.update_count() > 0 || state_.value_travel > 0) {
      staleness_ = Staleness::Factors;
      ++attempt_.troubles;
    } else if (request.least_pivot > kLastResortPivot) {
      request.least_pivot = kLastResortPivot;
    } else if (std::abs(shortfall.excess) <= kPrimalTolerance + kCancellationNoise * shortfall.magnitude) {
      basic.value = is_above ? basic.upper : basic.lower;
      break;
    } else {
      return Status::Failed;
    }
  }
  return std::nullopt;
}

void Simplex::take_dual_step(const Pivot& pivot) {
  for (const int32_t variable : ratio_test_.flips()) {
    Variable& known = state_.variables[variable];
    int8_t& direction = state_.directions[variable];
    load_move(variable, direction * (known.upper - known.lower), state_.reduced_costs[variable]);
    known.value = direction > 0 ? known.upper : known.lower;
    direction = static_cast<int8_t>(-direction);
  }
  finish_moves();

  // Harris's tolerance lets in reduced costs of the wrong sign, which would make the step go backwards.
  double& reduced = state_.reduced_costs[pivot.entering];
  const double room = (pivot.element > 0) == pivot.leaves_at_upper ? reduced : -reduced;
  if (room < -kShiftNoise) {
    state_.objective -= reduced * state_.variables[pivot.entering].value;
    shift_cost(pivot.entering, -reduced);
  }
  if (room <= kShiftNoise) reduced = 0;
  if (room <= state_.dual_tolerance) ++attempt_.degenerate_pivots;
  exchange(pivot);
}

// Checks the row against the matrix and the bounds alone, since the values may have drifted.
Simplex::Shortfall Simplex::judge_inverse_row(double sign) {
  Shortfall shortfall;
  const auto add = [&](int32_t variable, double coefficient) {
    const Variable& known = state_.variables[variable];
    const double best = coefficient > 0 ? known.upper : known.lower;
    const bool is_noise = std::abs(coefficient) <= kLastResortPivot;
    const double term = coefficient * (is_noise ? value_of(variable) : best);
    shortfall.excess -= term;
    if (std::isfinite(term)) shortfall.magnitude += std::abs(term);
  };
  whole_row_.make_room(column_count());
  work_ += matrix_.sum_whole(inverse_row_, whole_row_);
  for (const auto [column, value] : whole_row_) add(column, sign * value);
  for (const auto [row, value] : inverse_row_) add(slack_of(row), sign * value);
  work_ += 3 * (whole_row_.size() + inverse_row_.size());
  return shortfall;
}

void Simplex::record_ray(double sign) {
  for (const auto [row, value] : inverse_row_) {
    const Variable& slack = state_.variables[slack_of(row)];
    if (std::isfinite(sign * value > 0 ? slack.upper : slack.lower))
      ray_.push_back({row, sign * value * scales_.rows[row]});
  }
}

// Moves the reduced costs away from zero, each by a different amount, and leaves the duals as they are.
void Simplex::perturb() {
  const bool is_first = attempt_.perturbations++ == 0;
  attempt_.degenerate_pivots = 0;
  const double size = kPerturbation * state_.dual_tolerance / kDualTolerance;
  for (int32_t variable = 0; variable < (is_first ? column_count() : variable_count()); ++variable) {
    const Variable& known = state_.variables[variable];
    if (state_.is_priced[variable] == 0 || (is_first && known.upper - known.lower > kWidestPerturbedFirst))
      continue;
    const double shade = 1 + random_.share();
    const double amount = state_.directions[variable] * shade * (size + kPerturbation * std::abs(known.cost));
    shift_cost(variable, amount);
    state_.objective += amount * known.value;
  }
  work_ += 5 * variable_count();
}

}  // namespace tauten::lp
