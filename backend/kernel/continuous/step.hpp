// One step of Newton's method under inequalities and bounds: a linear program over the residuals' slopes,
// whose unknowns are moves, scaled so that the simplex's tolerance is relative to what is still wrong.
#pragma once

#include "constraints/floats/reals.hpp"

namespace tauten::real {

// Each of these vectors is by variable index.
struct Region {
  std::vector<Interval> box;
  std::vector<double> radii;  // The most that it may move, relative to its size. Endless where all is linear.
  bool is_hurried = false;    // The step would only change the last digits, so a dear one is not taken.
};

// A point, and what is wrong with it.
struct Iterate {
  Point point;
  std::vector<Residual> residuals = {};
  // Of the violations, each relative to its scale. Endless if something is undefined.
  double worst = kEndless;
  double total = kEndless;
  bool is_exact = false;  // But for rounding: the tolerance is not for gain.
  bool passes = false;    // The test of a solution.
  bool ignores_strict_rows = false;
  std::vector<double> excuses = {};  // By residual, if any are excused: the value that counts as zero.

  bool is_solution() const { return is_exact && passes; }
  void evaluate(const Reals& reals);
  // Excuses what is wrong, if the point passes. Unless it is the last resort, only the leeway may be used.
  bool excuse(const Reals& reals, bool is_last_resort);
  Iterate moved_to(Point other) const {
    return {std::move(other), {}, kEndless, kEndless, false, false, false, excuses};
  }
};

// The shortest move that makes the residuals vanish, as far as the region allows.
std::optional<Point> step_to_feasibility(const Reals& reals, const Iterate& from, const Region& region);
// The move that lowers the objective most, and keeps the residuals as they are. `unit` is its likely length.
std::optional<Point> step_to_optimality(const Reals& reals, const Iterate& from, const Region& region,
                                        View objective, double unit);

}  // namespace tauten::real
