// VarElimSearch(S, k): at each node, eliminate every variable with at most k neighbours, propagate, and
// branch on one of the others (Larrosa, "Boosting Search with Variable Elimination"). With costs it is branch
// and bound. Space O(n d^k); with a static order, d^z(o, k) nodes at most.
#pragma once

#include <optional>

#include "elimination/frontier.hpp"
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
  bool is_best_first;  // With costs: keeps a frontier, removes dead ends, and ignores the last conflict.
};

class HybridSearch final : public Method {
 public:
  HybridSearch(Network given, const HybridPolicy& policy);

  Step step(int64_t tick_limit) override;
  void demand_less_than(Weight cost) { problem_.upper = std::min(problem_.upper, cost); }
  // No solution that is still to come costs less.
  Weight lower_bound() const {
    return frontier_.has_below(probe_lower_) ? frontier_.best().lower : probe_lower_;
  }

 private:
  struct Choice {
    Subproblem::Mark mark;
    size_t eliminated;
    Decision left;
    Frontier::Node node;  // Where it was made.
  };

  bool simplify();
  bool reduce_loosened();
  bool test_singletons();
  bool remove_all_dead_ends();
  void restrict(const Decision& decision);
  int choose_variable() const;
  double rating(int variable) const;
  void branch(int variable);
  void take_right_branch();
  void begin_probe();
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
  Frontier frontier_;
  std::optional<Choice> root_;
  int last_link_ = Frontier::kRoot;
  Weight probe_lower_ = 0;
  int64_t probe_failures_ = 1;  // Adapted so that returning to open nodes takes 5 to 10% of the ticks.
  int64_t probe_end_ = 1;
  int64_t return_ticks_ = 0;
  bool is_returning_ = false;
  bool is_at_solution_ = false;
  bool is_exhausted_ = false;
};

}  // namespace tauten::elimination
