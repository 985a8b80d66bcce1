// What `Surrogate` is for a program with reals: the rows are added up in floating point, and each step allows
// for its rounding (Neumaier and Shcherbina, 2004). Linear in the rows that are used. Where a column without
// bounds spoils the sum, that is refined.
//
// The sum refutes a node only if it is broken by more than its rows' leeway. But an optimum is held against
// the best solution with the rows as written, to their last few bits, since the tolerance is not for gain.
#pragma once

#include "relaxation/mixed/bounded_sum.hpp"
#include "relaxation/program.hpp"

namespace tauten::lp {

// Nothing wakes it: it is a propagator only so that it can explain.
class MixedSurrogate final : public Propagator {
 public:
  explicit MixedSurrogate(Program& program) : program_(program) {}

  void subscribe(Space& /*space*/) override {}
  bool propagate(Space& /*space*/) override { return true; }
  void explain(uint32_t payload, const Atom& needed, Explanation& out) override;

  // Returns false on failure. Multipliers are by the position of their row.
  // Unless it `narrows_reals`, it changes only the bounds of integers.
  bool infer(std::span<const Entry> multipliers, bool uses_costs, bool is_optimum, bool narrows_reals);
  Value take_bound() { return std::exchange(bound_, -kLargest); }
  // Of a real objective: what a solution must reach to beat the best by the gap.
  void note_ceiling(double ceiling) { ceiling_ = ceiling; }

 private:
  struct Total {
    double least;
    double hoped;  // If what has cancelled were zero.
  };

  void add_up(std::span<const Entry> multipliers, bool uses_costs);
  double leeway(std::span<const Entry> multipliers, bool is_as_written) const;
  Total total();
  void add_term(BoundedSum& total, size_t index, const Interval& range) const;
  double least_term(int32_t j, const Interval& range) const;
  // Leaves out the bounds that the spare amount makes up for.
  Reason remember(double spare, bool uses_costs);
  bool tighten(int32_t j, double slack, const auto& why);

  Program& program_;
  std::vector<BoundedSum> sums_;   // The coefficient of each column, and then of each row's activity.
  std::vector<uint8_t> is_local_;  // By column: whether the total rests on this node's bounds for it.
  std::vector<std::vector<Atom>> reasons_;  // A stack, whose height backtracking restores.
  Value reason_count_ = 0;
  int64_t refining_ticks_ = 0;
  double ceiling_ = kInfinity;
  Value bound_ = -kLargest;
};

}  // namespace tauten::lp
