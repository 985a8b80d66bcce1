// Decisions from the relaxation's solution.
//
// Reliability branching (Achterberg, Koch and Martin, 2005): take the fractional column whose two branches
// have raised the bound most, and try a few pivots on each side while too little is known of it. A dive
// rounds whichever column is nearest to going up. Where none is fractional, columns are fixed at their values
// in the order of their reduced costs.
#pragma once

#include <array>
#include <optional>

#include "relaxation/program.hpp"

namespace tauten::lp {

class Branching {
 public:
  explicit Branching(Program& program) : program_(program), pseudo_costs_(program.column_count()) {}

  // The simplex must be at its optimum. Nothing if no column is fractional.
  std::optional<Atom> by_pseudo_costs(double cutoff);
  std::optional<Atom> by_rounding(Random& random);
  // Decisions that fix every column at its value, to be taken from the back: the costliest to leave is last.
  std::vector<Atom> completion() const;

  // After the first solve below a decision, or with the cutoff if that failed.
  void note_bound(double bound);
  void forget_decision() { last_.reset(); }

 private:
  struct PseudoCost {
    double total = 0;
    int32_t count = 0;
  };
  struct Branch {
    int32_t column;
    int side;  // 1 is up.
    double distance;
    double bound;
  };
  struct Candidate {
    int32_t column;
    double fraction;
    std::array<double, 2> gains;
    double score;
  };

  void list_candidates();
  double estimate(int32_t column, int side) const;
  void record(const Branch& branch, double bound);
  // Returns a side that the cutoff rules out, if there is one.
  std::optional<int> try_both_sides(Candidate& candidate, double bound, double cutoff);
  Atom decide(const Candidate& candidate, int side, double bound);

  Program& program_;
  std::vector<std::array<PseudoCost, 2>> pseudo_costs_;
  std::array<PseudoCost, 2> overall_;
  std::vector<Candidate> candidates_;
  std::optional<Branch> last_;
  int64_t trial_ticks_ = 0;
};

}  // namespace tauten::lp
