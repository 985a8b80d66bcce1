// Ruin and recreate for routes (Christiaens and Vanden Berghe, 2020). Strings of stops are taken out of
// routes that lie near each other, and each stop goes back to its cheapest place, overlooking a few at
// random. Annealing decides whether that stands, in rounds that double in length.
//
// Each stop keeps the least and the most that each quantity may be there, so a place is judged in constant
// time (Savelsbergh, 1985). A stop that fits nowhere stays out, and weighs more the more often it has.
#pragma once

#include <optional>

#include "core/random.hpp"
#include "core/tuning.hpp"
#include "routes/fleet.hpp"

namespace tauten::routes {

class StringSearch {
 public:
  using Routes = std::vector<std::vector<int32_t>>;

  StringSearch(Fleet fleet, uint64_t seed, const Tuning& tuning, const Lookout& lookout);

  // It stops early at its first plan that violates nothing.
  void run(int64_t ticks);
  // Nothing until then.
  const std::optional<Routes>& best() const { return best_; }
  const Routes& latest() const { return routes_; }
  int64_t ticks() const { return effort_.ticks; }
  int64_t moves() const { return moves_; }

 private:
  struct Tally {
    Value cost = 0;
    int64_t faults = 0;
  };
  struct Place {
    Value cost;
    int32_t route = kNone;
    int32_t position = 0;
  };
  struct Range {
    Value least = 0;
    Value most = 0;
  };

  void step();
  void begin_round();
  void ruin(int32_t seed);
  void take_out(int32_t stop);
  void recreate();
  void insert(int32_t stop, Value most, bool is_alone);
  void try_place(int32_t stop, int32_t route, int32_t position, Place& best);
  bool admits(int32_t stop, int32_t route, int32_t position) const;
  void touch(int32_t route);
  void refresh(int32_t route);
  void set_route_of(int32_t stop, int32_t route);
  void undo();

  Fleet fleet_;
  Effort effort_;
  Random random_;
  double mean_removals_;
  double hottest_;
  double cooling_;
  std::vector<std::vector<int32_t>> near_;
  Routes routes_;
  std::vector<Tally> tallies_;
  std::vector<int32_t> route_of_, position_;
  std::vector<Range> ranges_;  // By stop, then quantity.
  Tally total_;
  std::vector<int32_t> missing_;  // Those that may not be skipped.
  std::vector<int64_t> absences_;
  std::vector<int32_t> loose_;
  std::vector<std::pair<int32_t, std::vector<int32_t>>> saved_;
  size_t saved_count_ = 0;
  std::vector<int64_t> touched_at_, kind_tried_at_;
  int64_t insertions_ = 0;
  std::optional<Routes> best_;
  Value best_cost_ = kLargest;
  double temperature_ = 0;
  double decay_ = 1;
  int64_t round_length_;
  int64_t round_end_ = 0;
  int64_t moves_ = 0;
};

}  // namespace tauten::routes
