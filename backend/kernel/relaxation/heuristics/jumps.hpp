// Local search on a sketch whose columns are all whole: it moves one column at a time by one step, and
// makes a violated row heavier wherever no move helps (Luteberget and Sartor, 2023; Chu, Cai and Luo, 2023).
// The costs are one more term, whose weight grows while they are no better than the best.
//
// Every move's gain is kept up to date, so a move costs the lengths of the rows that it leaves or makes
// tight.
#pragma once

#include "relaxation/heuristics/sketch.hpp"

namespace tauten::lp {

class JumpSearch {
 public:
  // The sketch must outlast it. Each solution beats the last by the step.
  JumpSearch(const Sketch& sketch, double step, uint64_t seed, Lookout lookout);

  // Goes on from this point, for solutions that cost at most the cutoff.
  void start_from(std::span<const double> point, double cutoff);
  void run(int64_t ticks);
  int64_t ticks() const { return work_ / kWorkPerTick; }
  // Empty until there is one.
  const std::vector<double>& solution() const { return solution_; }
  double cost() const { return best_cost_; }

 private:
  // Twice a column, and one more for up.
  using Move = int32_t;

  // A set that can be sampled.
  class Bag {
   public:
    explicit Bag(size_t range) : places_(range, kNone) {}
    void put(int32_t item, bool is_in);
    std::vector<int32_t> items;

   private:
    std::vector<int32_t> places_;
  };
  struct RowState {
    double activity = 0;
    double weight = 1;
    double unit = 0;     // Its mean coefficient.
    double largest = 0;  // Of its coefficients.
  };

  static double direction(Move move) { return move % 2 == 1 ? 1 : -1; }
  double violation(int32_t i, double activity) const;
  bool is_possible(Move move) const;
  double score(Move move) const;
  void reconsider(Move move);
  void add_gains(int32_t i, double activity, double weight);
  void make(Move move);
  void choose_among(Move move, Move& best) const;
  Move good_move();
  Move saving_move();
  Move mending_move();
  void add_weights();

  const Sketch& sketch_;
  double step_;
  Random random_;
  Lookout lookout_;

  std::vector<double> point_;
  std::vector<RowState> rows_;
  std::vector<double> gains_;     // By move, in the weighted violation.
  std::vector<int64_t> made_at_;  // By move.
  Bag violated_;
  Bag mending_;  // The possible moves that gain.
  Bag saving_;   // Those that lower the cost.
  double cost_ = 0;
  double cost_weight_ = 0;
  double cost_unit_ = 0;
  double cutoff_ = kInfinity;
  int64_t moves_ = 0;

  std::vector<double> solution_;
  double best_cost_ = kInfinity;
  Work work_ = 0;
};

}  // namespace tauten::lp
