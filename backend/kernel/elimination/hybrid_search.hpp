// VarElimSearch(S, k): at each node, eliminate every variable with at most k neighbours, propagate, and
// branch on one of the others (Larrosa, "Boosting Search with Variable Elimination"). With costs it is branch
// and bound. Space O(n d^k); with a static order, d^z(o, k) nodes at most.
#pragma once

#include "elimination/soft_consistency.hpp"

namespace tauten::elimination {

// These follow the choices of the options with the same names, with `auto` first.
enum class VariableOrder : uint8_t { LastConflict, Lex, Deg, Dom, DomDeg, DomDdeg, DomWdeg };
enum class Branching : uint8_t { Automatic, TwoWay, DWay, Split };
enum class SingletonTests : uint8_t { Automatic, Off, Root, Search };

struct HybridPolicy {
  int most_neighbours;
  double most_work;     // A variable whose elimination would visit more tuples is left to the search.
  size_t most_unsplit;  // With costs, a domain of more values is split.
  double most_bytes;
  Level level;
  VariableOrder order;
  Branching branching;
  SingletonTests singletons;
};

class HybridSearch final : public Method {
 public:
  HybridSearch(Network given, const HybridPolicy& policy);

  Step step(int64_t tick_limit) override;
  void demand_less_than(Weight cost) { problem_.upper = std::min(problem_.upper, cost); }
  // No solution that is still to come costs less.
  Weight lower_bound() const { return root_lower_; }

 private:
  // The left branch keeps the values from `first` to `last`, and the right branch the others.
  struct Choice {
    Subproblem::Mark mark;
    size_t eliminated;
    int variable;
    int first;
    int last;
  };

  bool simplify();
  bool reduce_loosened();
  bool test_singletons();
  void restrict(const Choice& choice, bool is_left);
  int choose_variable() const;
  double rating(int variable) const;
  void branch(int variable);
  void take_right_branch();
  void list_best(int variable, std::vector<int>& best) override;

  HybridPolicy policy_;
  Subproblem problem_;
  SoftConsistency consistency_;
  std::vector<Choice> path_;
  Scope eliminated_;
  std::vector<std::vector<const Function*>> buckets_;
  std::vector<uint8_t> was_eliminated_;
  std::vector<double> weights_;
  std::vector<int> degrees_;
  int insisted_ = -1;  // The variable to branch on next, while it is in the future.
  Weight root_lower_ = 0;
  bool is_at_solution_ = false;
  bool is_exhausted_ = false;
};

}  // namespace tauten::elimination
