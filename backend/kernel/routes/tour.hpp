// One tour through every stop. Two neighbouring segments change places, which is Or-opt and suits any costs.
// Where costs are symmetric, so do chains of reversals (Lin and Kernighan, 1973). A kick then exchanges two
// short segments, and stands unless the tour ends up longer (Martin, Otto and Felten, 1991). A move is linear
// at worst.
#pragma once

#include "core/random.hpp"
#include "routes/matrix.hpp"

namespace tauten::routes {

class TourSearch {
 public:
  TourSearch(Matrix costs, uint64_t seed, const Lookout& lookout);

  void run(int64_t ticks);
  const std::vector<int32_t>& best() const { return best_; }
  const std::vector<int32_t>& latest() const { return latest_; }
  int64_t ticks() const { return effort_.ticks; }
  int64_t moves() const { return moves_; }

 private:
  int32_t size() const { return static_cast<int32_t>(order_.size()); }
  int32_t wrapped(int32_t place) const { return place >= size() ? place - size() : place; }
  int32_t next(int32_t stop) const { return order_[wrapped(place_[stop] + 1)]; }
  int32_t previous(int32_t stop) const { return order_[wrapped(place_[stop] + size() - 1)]; }
  int32_t steps(int32_t from, int32_t to) const { return wrapped(place_[to] - place_[from] + size()); }

  void build();
  void kick();
  bool exchange_segments(int32_t stop);
  void exchange(int32_t first, int32_t second, int32_t third);
  bool chain(int32_t anchor, int32_t end, Value gain, size_t depth);
  void reverse(int32_t place, int32_t count);
  void wake(int32_t stop);

  Matrix costs_;
  Effort effort_;
  Random random_;
  bool is_symmetric_ = true;
  std::vector<std::vector<int32_t>> near_;
  std::vector<int32_t> order_, place_;
  std::vector<int32_t> awake_;
  std::vector<uint8_t> is_awake_;
  Value length_ = 0;
  std::vector<int32_t> kept_, best_, latest_;
  Value kept_length_ = kLargest;
  Value best_length_ = kLargest;
  int64_t idle_kicks_ = 0;
  int64_t moves_ = 0;
};

}  // namespace tauten::routes
