// Tabu search on one longest path. Within each of its blocks on a machine, a task goes to either end, or an
// end goes inside (Nowicki and Smutnicki, 1996; Zhang, Li, Guan and Rao, 2007). A task also goes to the best
// place on another of its machines (Mastrolilli and Gambardella, 2000). Moves are judged by the longest path
// through what they change, from the present heads and tails (Balas and Vazacopoulos, 1998). A move is tabu
// if it restores an order or a mode that a recent one gave up. Each step is linear in the nodes.
#pragma once

#include "core/random.hpp"
#include "schedules/orders.hpp"

namespace tauten::schedules {

class Tabu {
 public:
  Tabu(Orders& orders, const Instance& instance, Effort& effort, Random& random, int64_t tenure);

  // After the orders have been loaded.
  void forget();
  // A tabu move is allowed if it promises less than `record`. Returns false if there is no move.
  bool step(Value record);

 private:
  struct Move {
    int32_t node = kNone;
    const Orders::Mode* mode = nullptr;
    int32_t place = 0;
  };

  void find_path();
  void try_block(std::span<const int32_t> sequence, int32_t first, int32_t last);
  void try_shift(std::span<const int32_t> sequence, int32_t from, int32_t to);
  void try_mode(int32_t node, const Orders::Mode& mode);
  bool may_follow(int32_t node, int32_t other) const;
  bool may_precede(int32_t node, int32_t other) const;
  void consider(const Move& move, Value estimate, Value tie, bool is_tabu);
  bool make(const Move& move);
  int64_t& order_tabu(int32_t first, int32_t second);

  Orders& orders_;
  const Instance& instance_;
  Effort& effort_;
  Random& random_;
  int64_t tenure_;
  int64_t now_ = 0;
  std::vector<int64_t> order_tabus_;  // Until when, by a hash of the pair.
  std::vector<int64_t> option_tabus_;
  std::vector<int32_t> path_;
  std::vector<std::pair<const Orders::Task*, Value>> segment_;
  Value record_ = 0;
  Move best_;
  std::pair<Value, Value> best_merit_;
  uint64_t ties_ = 0;
  Move any_;
  uint64_t seen_ = 0;
};

}  // namespace tauten::schedules
