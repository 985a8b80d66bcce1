// With the integers fixed, turns a guess at the reals into a solution, good to the last digits.
//
// Substitution and Newton's steps make it feasible. Successive linear programming, with move limits that
// shrink where a variable oscillates (Griffith and Stewart, 1961), then improves the objective, and each step
// is made feasible again. Last, values that lie next to short decimals are moved onto them. Each step costs a
// linear program.
#pragma once

#include "continuous/substitution.hpp"
#include "core/random.hpp"

namespace tauten::real {

constexpr double kNearlySolved = 1e-6;
// An objective that has been improved this far is taken to have no bound. `_model/reals.py` has it too.
constexpr double kUnboundedCost = -1e100;

class Polish {
 public:
  Polish(const Reals& reals, std::optional<View> objective);

  // Returns the best that it reached. A local run stays within the node's bounds, and any other within the
  // root's. As the last resort it may use the tolerance.
  Iterate run(Point start, bool is_local, bool may_improve, bool is_last_resort, Random& random,
              bool is_relaxed_optimum = false);
  // Whether the last run failed only for the strict rows, which no other row may be broken for.
  bool is_barred_by_strict_rows() const { return is_barred_; }

 private:
  void set_box(bool is_local);
  bool settle_for_less(Iterate& iterate, bool is_last_resort);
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
  Substitution substitution_;
  bool is_barred_ = false;
};

}  // namespace tauten::real
