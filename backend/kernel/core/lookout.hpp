// Lets work that cannot pause ask, now and then, whether it is still wanted. If not, the question throws, and
// whatever was at work is fit only to give its statistics and be freed. Looking never changes the work.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <utility>

namespace tauten {

class Lookout {
 public:
  Lookout() = default;
  // It asks no more often than every so many seconds.
  Lookout(std::function<void()> ask, double seconds) : ask_(std::move(ask)), interval_(seconds) {}

  // For work that counts its ticks: those so far.
  void at(int64_t ticks) const {
    if (ticks < next_ticks_) [[likely]]
      return;
    next_ticks_ = ticks + kTicksPerReading;
    read_clock();
  }
  // For work that does not: roughly, those since the last call.
  void after(int64_t ticks) const {
    ticks_left_ -= ticks;
    if (ticks_left_ > 0) [[likely]]
      return;
    ticks_left_ = kTicksPerReading;
    read_clock();
  }
  // For work that waits.
  void now() const { read_clock(); }
  // For when the caller has just looked for itself.
  void postpone() const { asked_ = Clock::now(); }

 private:
  using Clock = std::chrono::steady_clock;
  // Enough to make the clock's cost vanish, and few enough for ticks that take a hundred times too long.
  static constexpr int64_t kTicksPerReading = 1 << 14;

  [[gnu::noinline]] void read_clock() const {
    if (!ask_ || Clock::now() - asked_ < interval_) return;
    ask_();
    postpone();
  }

  mutable int64_t next_ticks_ = kTicksPerReading;
  mutable int64_t ticks_left_ = kTicksPerReading;
  std::function<void()> ask_;
  std::chrono::duration<double> interval_{};
  mutable Clock::time_point asked_ = Clock::now();
};

// The ticks of a search that has no `Space` to count them.
struct Effort {
  Lookout lookout;
  int64_t ticks = 0;
};

}  // namespace tauten
