// Decisions from the relaxation's solution.
//
// Reliability branching (Achterberg, Koch and Martin, 2005): take the fractional column whose two branches
// have raised the bound most, and try a few pivots on each side while too little is known of it. Where none
// is fractional, columns are fixed at their values in the order of their reduced costs.
#pragma once

#include <array>
#include <optional>

#include "relaxation/program.hpp"
#include "relaxation/pseudo_costs.hpp"

namespace tauten::lp {

class Branching {
 public:
  explicit Branching(Program& program) : program_(program), pseudo_costs_(program.column_count()) {}

  // Nothing if no column is fractional. Branches are tried only if the simplex is at its optimum.
  std::optional<Atom> choose(double cutoff, bool is_optimal);
  // Decisions that fix every column at its value, to be taken from the back: the costliest to leave is last.
  std::vector<Atom> completion() const;

  // After the first solve below a decision, or with the cutoff if that failed.
  void note_bound(double bound);
  void forget_decision() { last_.reset(); }

 private:
  struct Candidate {
    int32_t column;
    double fraction;
    std::array<double, 2> gains;
    double score;
  };

  void list_candidates();
  // Returns a side that the cutoff rules out, if there is one.
  std::optional<int> try_both_sides(Candidate& candidate, double bound, double cutoff);
  Atom decide(const Candidate& candidate, int side, double bound);

  Program& program_;
  PseudoCosts pseudo_costs_;
  std::vector<Candidate> candidates_;
  std::optional<Branch> last_;
  int64_t trial_ticks_ = 0;
};

}  // namespace tauten::lp
