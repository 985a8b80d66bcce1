// The primal method, with Devex pricing and the two-pass ratio test (both Harris, 1973). It only removes the
// dual infeasibility that shifted costs leave behind, so it can afford to scan all variables for each pivot.
#include "relaxation/simplex/simplex.hpp"

namespace tauten::lp {
namespace {

// After this many steps of no length, ties are broken at random, which ends a cycle.
constexpr int32_t kStepsBeforeChance = 50;
constexpr double kLeastRandomShare = 0.1;     // Of the largest pivot among the ties.
constexpr double kMostReferenceWeight = 1e8;  // Beyond it the estimates say little, and start again.

}  // namespace

Status Simplex::run_primal() {
  reference_weights_.resize(variable_count(), 1);
  while (!is_hopeless()) {
    if (is_rebuild_due()) rebuild();
    const int32_t entering = most_attractive();
    if (entering == kAbsent) return Status::Optimal;
    if (must_pause()) return Status::Paused;
    if (has_drifted()) compute_values();
    Variable& known = state_.variables[entering];
    const double reduced = state_.reduced_costs[entering];
    const double direction = reduced < 0 ? 1 : -1;
    compute_pivot_column(entering);
    const Blocker blocker = first_blocker(direction, attempt_.degenerate_pivots > kStepsBeforeChance);
    const double own_bound = direction > 0 ? known.upper : known.lower;
    const double own_room = std::abs(own_bound - known.value);

    if (blocker.position == kAbsent && std::isinf(own_room)) {
      if (factors_.update_count() == 0) return Status::Unbounded;
      staleness_ = Staleness::Factors;
    } else if (own_room <= blocker.step) {
      move_basics(pivot_column_, direction * own_room);
      state_.objective -= std::abs(reduced) * own_room;
      state_.objective_travel += std::abs(reduced) * own_room;
      known.value = own_bound;
      state_.directions[entering] = direction > 0 ? -1 : 1;
      ++pivots_;
      ++attempt_.pivots;
    } else {
      pivot_in({blocker.position, entering, blocker.element, direction * blocker.element < 0});
      attempt_.degenerate_pivots = blocker.step > kPrimalTolerance ? 0 : attempt_.degenerate_pivots + 1;
    }
  }
  return Status::Failed;
}

int32_t Simplex::most_attractive() {
  int32_t best = kAbsent;
  double best_merit = 0;
  for (int32_t variable = 0, end = variable_count(); variable < end; ++variable) {
    if (state_.is_priced[variable] == 0) continue;
    const double reduced = state_.reduced_costs[variable];
    const int8_t direction = state_.directions[variable];
    const double gain = direction == 0 ? std::abs(reduced) : -direction * reduced;
    if (gain <= state_.dual_tolerance || gain * gain <= best_merit * reference_weights_[variable]) continue;
    best_merit = gain * gain / reference_weights_[variable];
    best = variable;
  }
  work_ += 2 * variable_count();
  return best;
}

Simplex::Blocker Simplex::first_blocker(double direction, bool at_random) {
  const auto room_at = [&](int32_t position, double element) {
    const Basic& basic = state_.basis[position];
    return std::max(0.0, direction * element > 0 ? basic.value - basic.lower : basic.upper - basic.value);
  };
  double longest = kInfinity;
  for (const auto [position, element] : pivot_column_) {
    if (std::abs(element) > kLeastPivot)
      longest = std::min(longest, (room_at(position, element) + kPrimalTolerance / 2) / std::abs(element));
  }
  work_ += 8 * pivot_column_.size();
  Blocker best{kAbsent, 0, kInfinity};
  if (std::isinf(longest)) return best;
  double best_merit = 0;
  for (const auto [position, element] : pivot_column_) {
    const double step = room_at(position, element) / std::abs(element);
    if (std::abs(element) <= kLeastPivot || step > longest) continue;
    const double luck = at_random ? kLeastRandomShare + (1 - kLeastRandomShare) * random_.share() : 1;
    if (luck * std::abs(element) <= best_merit) continue;
    best_merit = luck * std::abs(element);
    best = {position, element, step};
  }
  return best;
}

void Simplex::pivot_in(const Pivot& pivot) {
  compute_inverse_row(pivot.position);
  compute_pivot_row();
  const Entry* const found = std::ranges::find(pivot_row_, pivot.entering, &Entry::index);
  if (!is_trustworthy(found == pivot_row_.end() ? 0 : found->value, pivot.element)) {
    reference_weights_[pivot.entering] *= kMostReferenceWeight;  // Others get their turn first.
    return;
  }
  const double weight = reference_weights_[pivot.entering] / (pivot.element * pivot.element);
  if (weight > kMostReferenceWeight) {
    std::ranges::fill(reference_weights_, 1);
  } else {
    for (const auto [variable, value] : pivot_row_)
      reference_weights_[variable] = std::max(reference_weights_[variable], weight * value * value);
    reference_weights_[state_.basis[pivot.position].variable] = std::max(1.0, weight);
  }
  work_ += 2 * pivot_row_.size();
  exchange(pivot);
}

}  // namespace tauten::lp
