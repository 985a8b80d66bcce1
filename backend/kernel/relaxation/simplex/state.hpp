// What the simplex knows about its variables, in scaled units. Row i reads a'x + s = 0, where the slack s has
// the row's bounds, negated. Columns are numbered first, then slacks.
#pragma once

#include "relaxation/simplex/sparse.hpp"

namespace tauten::lp {

// Both are tighter than is usual, since the caller turns what they let through into a weaker exact bound.
constexpr double kPrimalTolerance = 1e-8;
constexpr double kDualTolerance = 1e-9;
constexpr double kRelativeTolerance = 1e-13;  // What rounding does to a large value in a few hundred steps.
constexpr double kLeastPivot = 1e-9;          // Smaller entries are mostly noise.

struct Variable {
  double lower = 0;
  double upper = 0;
  double value = 0;  // While it is nonbasic.
  double cost = 0;
  double shift = 0;            // Added to the cost for now, against stalling or for dual feasibility.
  int32_t position = kAbsent;  // In the basis.
  bool is_changed = false;     // Its bounds are new since the last solve.
};

// A position in the basis. The bounds are copies, which keeps pricing within one cache line.
struct Basic {
  double value;
  double lower;
  double upper;
  double weight;  // The squared norm of its row of the inverse.
  int32_t variable;
  bool is_listed;

  double violation() const { return std::max(lower - value, value - upper); }
  double merit() const { return violation() * violation() / weight; }
  bool is_violated() const { return violation() > kPrimalTolerance + kRelativeTolerance * std::abs(value); }
};

struct State {
  std::vector<Variable> variables;
  // Set for the nonbasic variables that are not fixed. Only their reduced costs are kept up to date.
  std::vector<uint8_t> is_priced;
  std::vector<double> reduced_costs;
  // The way in which a priced variable can move: 1 at its lower bound, -1 at its upper, 0 between them.
  std::vector<int8_t> directions;
  std::vector<Basic> basis;
  std::vector<double> duals;
  // Every violated position whose merit is above `least_merit` is among the suspects.
  std::vector<int32_t> suspects;
  double least_merit = 0;

  double objective = 0;  // With the shifts.
  double cost_scale = 1;
  double dual_tolerance = kDualTolerance;
  // The sums of the steps' magnitudes since the values were last computed afresh.
  double value_travel = 0;
  double objective_travel = 0;
  int32_t crossed_count = 0;  // Of variables whose lower bound is above the upper.
  bool rests_far = false;     // Some nonbasic value was very large when the values were last computed.
  bool is_shifted = false;
  bool is_dual_feasible = true;  // With the shifts.
  bool is_in_primal = false;     // The primal method was under way when the last solve ended.
};

}  // namespace tauten::lp
