// Branch and bound on a part of a sketch, as a small program in its own right.
//
// Some columns are fixed with propagation, passing over any that would fail. What is left is presolved and
// gets its own simplex, and again whenever the root's reduced costs have fixed many columns. The search dives
// from each node to a leaf, and rounds where no row objects (Berthold, 2006).
#pragma once

#include "relaxation/heuristics/box.hpp"
#include "relaxation/open_nodes.hpp"

namespace tauten::lp {

class PartSearch {
 public:
  struct Request {
    std::span<const int64_t> fixed;  // In the order of preference.
    std::span<const double> values;
    double cutoff;
    double step;  // By which a solution must beat the last.
    double plunge_share;
    bool is_rash;  // Whether it rounds up what is nearest to that, in place of branching by pseudo-costs.
    uint64_t seed;
  };

  // The pseudo-costs must outlast it.
  PartSearch(const Sketch& whole, const Request& request, PseudoCosts& pseudo_costs, Lookout lookout);

  // Returns whether the part is exhausted.
  bool run(int64_t ticks);
  int64_t ticks() const;
  int64_t leaves() const { return leaves_; }
  int64_t pivots() const { return earlier_pivots_ + simplex_->pivots(); }
  // Of the whole sketch. Empty until there is one.
  const std::vector<double>& solution() const { return solution_; }
  double cost() const { return cost_; }

 private:
  struct Bound {
    int32_t column = 0;
    Interval range;

    bool operator==(const Bound&) const = default;
  };

  static bool fix(Box& box, const Request& request);
  void shrink(Box& box);
  void load_simplex();
  void visit(int64_t ticks);
  bool enter_next_node();
  bool descend();
  void close_leaf();
  void drop_slack_cuts();
  void try_rounding();
  int32_t fix_by_reduced_costs();
  void branch();

  PseudoCosts& pseudo_costs_;
  Lookout lookout_;
  Random random_;
  double cutoff_;
  double step_;
  double plunge_share_;
  bool is_rash_;

  Sketch part_;
  std::vector<int32_t> origins_;  // Of its columns, in the whole sketch.
  std::vector<double> fixed_values_;
  std::vector<std::array<bool, 2>> are_locked_;  // Down and up.
  std::unique_ptr<Box> box_;
  std::unique_ptr<Simplex> simplex_ = std::make_unique<Simplex>();

  OpenNodes<Bound, double> nodes_{-kInfinity};
  std::vector<std::pair<Bound, size_t>> taken_;  // With the box's mark before each.
  std::optional<Branch> last_;
  std::vector<int32_t> fractional_;
  bool is_exhausted_ = false;

  std::vector<double> solution_;
  double cost_ = kInfinity;
  int64_t leaves_ = 0;
  int64_t earlier_pivots_ = 0;
  Work work_ = 0;
};

}  // namespace tauten::lp
