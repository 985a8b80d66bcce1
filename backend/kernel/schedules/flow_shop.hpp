// The permutation flow shop: all the machines take the jobs in one order, and the last end is minimised.
#pragma once

#include "core/random.hpp"
#include "core/tuning.hpp"
#include "schedules/serial.hpp"

namespace tauten::schedules {

struct FlowShop {
  size_t jobs;
  size_t machines;
  std::vector<Value> lengths;  // By job, then machine. None is negative.

  const Value* of(int32_t job) const { return &lengths[job * machines]; }
  // From when the machines are free, to when they are after the job.
  void append(int32_t job, const Value* before, Value* after) const {
    Value time = 0;
    for (size_t k = 0; k < machines; ++k) after[k] = time = std::max(time, before[k]) + of(job)[k];
  }
  // The same, with time running backwards.
  void prepend(int32_t job, const Value* before, Value* after) const {
    Value time = 0;
    for (size_t k = machines; k-- > 0;) after[k] = time = std::max(time, before[k]) + of(job)[k];
  }
};

// Iterated greedy (Ruiz and Stützle, 2007): take a few jobs out, put each back at its best place, and then
// move single jobs while that gains. All the places of one job are judged in O(jobs * machines) (Taillard,
// 1990).
class IteratedGreedy {
 public:
  IteratedGreedy(FlowShop shop, uint64_t seed, const Tuning& tuning, const Lookout& lookout);

  void run(int64_t ticks);
  // Empty until the first is built.
  const std::vector<int32_t>& best() const { return best_; }
  const std::vector<int32_t>& latest() const { return accepted_; }
  int64_t ticks() const { return effort_.ticks; }
  int64_t moves() const { return moves_; }

 private:
  void begin_round();
  void remove(size_t place);
  void insert(int32_t job);

  FlowShop shop_;
  Effort effort_;
  Random random_;
  size_t removals_;
  double temperature_;
  std::vector<int32_t> order_;
  std::vector<int32_t> missing_;  // From it.
  Value length_ = kLargest;
  size_t idle_moves_ = 0;
  size_t next_job_ = 0;
  std::vector<int32_t> turns_;  // The order in which jobs are moved.
  std::vector<Value> heads_;    // By the number of jobs before, then machine.
  std::vector<Value> tails_;    // By the number of jobs after.
  size_t known_heads_ = 0;
  size_t known_tails_ = 0;
  std::vector<int32_t> accepted_;
  Value accepted_length_ = kLargest;
  std::vector<int32_t> best_;
  Value best_length_ = kLargest;
  int64_t moves_ = 0;
};

// Branch and bound for an order that meets a target. It fixes jobs at whichever end leaves less to search.
// The bound is each machine's head, remaining load and tail, O(machines) for a branch (Gmys, Mezmaz, Melab
// and Tuyttens, 2020).
class FlowShopTree {
 public:
  FlowShopTree(FlowShop shop, const Lookout& lookout);

  void aim_at(Value target);
  // Returns whether no order meets the target. Each order that it finds lowers that.
  bool run(int64_t ticks);
  Value target() const { return target_; }
  const std::vector<int32_t>& best() const { return best_; }
  int64_t ticks() const { return effort_.ticks; }
  int64_t dead_ends() const { return dead_ends_; }

 private:
  struct Level {
    std::vector<Value> heads, tails, loads;
    std::vector<int32_t> jobs;                        // That are not fixed.
    std::vector<std::pair<Value, int32_t>> branches;  // With their bounds. The last is the next.
    bool is_at_front = true;
    int32_t taken = 0;
  };

  void branch(Level& level);
  void record();

  FlowShop shop_;
  Effort effort_;
  std::vector<Level> levels_;
  size_t depth_ = 0;  // How many levels are open.
  Value target_ = 0;
  std::vector<int32_t> best_;
  std::vector<Value> heads_, tails_, moved_;
  std::vector<std::pair<Value, int32_t>> other_branches_;
  int64_t dead_ends_ = 0;
};

}  // namespace tauten::schedules
