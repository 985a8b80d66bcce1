// The local search. A move starts from a violated constraint, from the objective or from any decision, and
// goes on repairing what it breaks, as an ejection chain (Glover, 1996), until Metropolis's rule accepts it
// or it gives up. Constraints that stay violated gain weight (Morris, 1993), and the others lose it.
//
// Once there is a solution it anneals (Kirkpatrick, Gelatt and Vecchi, 1983), in rounds of growing length.
// Some rounds instead forbid the best cost and only repair, which suits an objective such as a maximum.
#pragma once

#include "local_search/moves.hpp"
#include "local_search/settings.hpp"

namespace tauten::local {

class Annealing {
 public:
  Annealing(std::vector<Node> nodes, std::vector<Moves::Group> groups, std::optional<Operand> cost,
            uint64_t seed, Settings tuning, Lookout lookout);
  Annealing(const Annealing&) = delete;
  Annealing& operator=(const Annealing&) = delete;

  // Without an objective, it stops at a solution.
  void run(int64_t ticks);
  // A solution from elsewhere, for the next round to start from.
  void offer(std::span<const Value> values, Value cost);

  // Of all the nodes. The cheapest solution, or else what violated the fewest constraints.
  const std::vector<Value>& best() const { return best_; }
  // How many that violates.
  size_t fewest_violated() const { return fewest_violated_; }
  int64_t moves() const { return moves_made_; }
  int64_t ticks() const { return network_.ticks; }

 private:
  Value cost() const { return cost_ ? network_.value(*cost_) : 0; }
  bool is_annealing() const { return is_solved() && !is_demanding_; }
  bool is_solved() const { return fewest_violated_ == 0; }
  std::optional<Jump> first_jump();
  std::optional<Jump> repair(int32_t node) { return jumps_.towards({node, network_[node].value}); }
  std::optional<Jump> next_jump();
  void attempt();
  void note_record();
  void keep_record();
  void reweigh();
  void start_round();
  bool demand_improvement();

  Settings tuning_;
  Random random_;
  Network network_;
  Jumps jumps_;
  Moves moves_;
  std::optional<Operand> cost_;
  std::pair<Value, Value> cost_range_;  // Of its node.
  bool is_demanding_ = false;
  bool was_annealing_ = false;  // When the last round began.

  double pressure_ = 1;      // The unit of the weights, of the temperature and of a usual change of cost.
  double usual_change_ = 1;  // Of the cost, in a move that changes it.
  int64_t changes_ = 0;
  double temperature_ = 0;
  double cooling_ = 1;
  double chain_share_ = 0;  // The chance that a rejected move goes on.
  double forgetting_ = 1;
  int64_t round_length_ = 0;
  int64_t moves_left_ = 0;
  int64_t idle_moves_ = 0;
  int64_t moves_made_ = 0;

  std::vector<Value> best_;
  size_t fewest_violated_ = kLargest;
  Value best_cost_ = kLargest;
  bool is_at_record_ = false;  // And `best_` does not have it yet.
  std::vector<Value> offered_;
  Value offered_cost_ = kLargest;
};

}  // namespace tauten::local
