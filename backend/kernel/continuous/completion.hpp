// What the search does about the reals once every integer is fixed: polish a point into a solution, or else
// split the argument of a constraint that the relaxation's point violates (spatial branch and bound; Smith
// and Pantelides, 1999).
//
// A box that can be neither refuted, nor solved, nor split is given up. The search remembers that, so that no
// proof is claimed over it.
#pragma once

#include "continuous/polish.hpp"

namespace tauten::real {

class Completion {
 public:
  enum class Verdict : uint8_t { Solved, Split, Narrowed, Refuted, GivenUp };

  Completion(Reals& reals, std::optional<View> objective, uint64_t seed)
      : reals_(reals), objective_(objective), polish_(reals, objective), random_(seed) {}

  // Where the first polish starts.
  void add_hint(Var var, double value) { hints_.emplace_back(var, value); }

  // `relaxed` is the relaxation's optimum at this node, if there is one. `is_first` if no real has been split
  // under these integers. With `is_local`, a solution lies within the node's bounds.
  Verdict visit(const Point* relaxed, bool is_first, bool is_local);
  Reals& reals() const { return reals_; }
  bool has_visited() const { return visits_ > 0; }
  const Point& solution() const { return solution_; }
  const Atom& split() const { return split_; }

 private:
  Point start_from(const Point* relaxed) const;
  Point elsewhere(Point start);
  std::optional<Atom> choose_split(const Point& point);
  bool accepts(const Iterate& iterate);

  Reals& reals_;
  std::optional<View> objective_;
  Polish polish_;
  Random random_;
  std::vector<std::pair<Var, double>> hints_;
  Point solution_;
  Atom split_;
  double worst_ = 0;  // Of the violations at the point that was last split on.
  int64_t visits_ = 0;
  int64_t polishes_ = 0;
  int64_t polish_ticks_ = 0;
};

}  // namespace tauten::real
