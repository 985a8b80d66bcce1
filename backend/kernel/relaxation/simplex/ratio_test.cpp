#include "relaxation/simplex/ratio_test.hpp"

namespace tauten::lp {
namespace {

// A shorter step is taken if the pivot would be less than this share of one that was passed, or of 1.
constexpr double kSteadyShare = 0.01;
// Most steps end within this many breakpoints, which scans find sooner than a heap is built.
constexpr int kScansBeforeHeap = 6;

}  // namespace

void RatioTest::make_room(size_t variable_count) {
  eligible_.make_room(variable_count);
  breakpoints_.make_room(variable_count);
  flips_.make_room(variable_count);
}

int32_t RatioTest::choose(const State& state, std::span<const Entry> pivot_row, const Request& request,
                          Work& work) {
  flips_.clear();
  gather(state, pivot_row, request);
  work += 30 + std::ssize(pivot_row) + 2 * eligible_.size() + 12 * breakpoints_.size();
  const Breakpoint* const passed = pass_breakpoints(request.violation);
  if (passed == nullptr) return kAbsent;
  work += 20 * (breakpoints_.end() - passed);
  const Breakpoint& entering = *steadiest(passed, state.dual_tolerance);
  for (const Breakpoint* each = passed + 1; each != breakpoints_.end(); ++each) {
    if ((entering.ratio - each->ratio) * each->pivot > state.dual_tolerance)
      flips_.push(pivot_row[each->offset].index);
  }
  return entering.offset;
}

void RatioTest::gather(const State& state, std::span<const Entry> pivot_row, const Request& request) {
  const int8_t* const directions = state.directions.data();
  const auto [sign, violation, least_pivot] = request;
  eligible_.clear();
  for (int32_t offset = 0; const auto [variable, value] : pivot_row) {
    eligible_.push_if((sign * value * directions[variable] >= 0) & (std::abs(value) > least_pivot), offset++);
  }
  // No step goes past a breakpoint that alone would end the violation, which rules out most of the others.
  double longest = kInfinity;
  breakpoints_.clear();
  for (const int32_t offset : eligible_) {
    const auto [variable, value] = pivot_row[offset];
    const double pivot = std::abs(value);
    const double room = state.reduced_costs[variable] * std::copysign(1.0, sign * value);
    if (room > longest * pivot) continue;
    const Variable& bounds = state.variables[variable];
    const double relief = directions[variable] == 0 ? kInfinity : pivot * (bounds.upper - bounds.lower);
    const double inverse = 1 / pivot;
    const double ratio = std::max(0.0, room) * inverse;
    breakpoints_.push({ratio, pivot, relief, offset});
    if (relief >= violation) longest = std::min(longest, ratio + state.dual_tolerance * inverse);
  }
  const std::span<const Breakpoint> gathered = breakpoints_;
  breakpoints_.clear();
  for (const Breakpoint each : gathered) breakpoints_.push_if(each.ratio <= longest, each);
}

// Moves breakpoints to the back, the earliest last, and returns the one at which the violation ends.
RatioTest::Breakpoint* RatioTest::pass_breakpoints(double violation) {
  const auto is_later = [](const Breakpoint& a, const Breakpoint& b) {
    return a.ratio > b.ratio || (a.ratio == b.ratio && a.offset > b.offset);
  };
  const double enough = kPrimalTolerance + kRelativeTolerance * violation;
  Breakpoint* const first = breakpoints_.begin();
  Breakpoint* end = breakpoints_.end();
  for (int count = 0; end != first; ++count) {
    if (count < kScansBeforeHeap) {
      std::iter_swap(std::ranges::min_element(first, end, {}, &Breakpoint::ratio), end - 1);
    } else {
      if (count == kScansBeforeHeap) std::make_heap(first, end, is_later);
      std::pop_heap(first, end, is_later);
    }
    violation -= (--end)->relief;
    if (violation <= enough) return end;
  }
  return nullptr;
}

const RatioTest::Breakpoint* RatioTest::steadiest(const Breakpoint* passed, double tolerance) const {
  const std::span<const Breakpoint> ahead(breakpoints_.begin(), passed + 1);
  const std::span<const Breakpoint> behind(passed + 1, breakpoints_.end());
  double longest = passed->ratio + tolerance / passed->pivot;
  for (const Breakpoint& each : ahead) {
    if (each.ratio < longest) longest = std::min(longest, each.ratio + tolerance / each.pivot);
  }
  const Breakpoint* best = passed;
  for (const Breakpoint& each : ahead) {
    if (each.ratio > longest) continue;
    // Of equal pivots, the wider variable is the less likely to be violated once it is basic.
    if (each.pivot > best->pivot || (each.pivot == best->pivot && each.relief > best->relief)) best = &each;
  }
  double largest = 0;
  for (const Breakpoint& each : behind) {
    largest = std::max(largest, each.pivot);
    if (each.pivot > best->pivot && (passed->ratio - each.ratio) * each.pivot <= tolerance) best = &each;
  }
  const double steady = kSteadyShare * std::min(1.0, largest);
  if (best->pivot >= steady) return best;
  return &*std::ranges::find_if(behind, [&](const Breakpoint& each) { return each.pivot >= steady; });
}

}  // namespace tauten::lp
