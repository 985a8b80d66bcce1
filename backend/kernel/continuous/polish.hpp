// With the integers fixed, turns a guess at the reals into a solution, good to the last digits.
//
// Newton's steps make it feasible. Successive linear programming, with move limits that shrink where a
// variable oscillates (Griffith and Stewart, 1961), then improves the objective, and each step is made
// feasible again. Last, values that lie next to short decimals are moved onto them. Each step costs a linear
// program.
#pragma once

#include "continuous/step.hpp"
#include "core/random.hpp"

namespace tauten::real {

// A point that violates nothing by more is a solution: the tolerance is for rounding, not for gain.
constexpr double kAccepted = 1e-12;
constexpr double kNearlySolved = 1e-6;
// An objective that has been improved this far is taken to have no bound. `_model/reals.py` has it too.
constexpr double kUnboundedCost = -1e100;

class Polish {
 public:
  Polish(const Reals& reals, std::optional<View> objective);

  // Returns the best that it reached. A local run stays within the node's bounds, and any other within the
  // root's.
  Iterate run(Point start, bool is_local, bool may_improve, Random& random);

 private:
  void set_box(bool is_local);
  void set_radii(double radius);
  bool make_defined(Iterate& iterate, Random& random) const;
  // Returns whether it is a solution.
  bool restore(Iterate& iterate, double wanted);
  void improve(Iterate& iterate);
  void shorten_arguments(Iterate& iterate);
  void tidy(Iterate& iterate);
  double cost_of(const Point& point) const { return point[{objective_.value_or(View{}), true}]; }

  const Reals& reals_;
  std::optional<View> objective_;
  std::vector<int32_t> arguments_;  // The indices of the variables in which something is not linear.
  Region region_;
};

}  // namespace tauten::real
