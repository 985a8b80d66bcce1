// Two ways of searching by activity, in turns of growing length (Oh, 2015; Biere and Fleury, 2020). The
// stable one restarts by a fixed sequence and aims at a target. The focused one restarts whenever
// its nogoods are worse than usual (Audemard and Simon, 2012), which makes for shorter proofs.
#pragma once

#include <algorithm>

#include "core/tuning.hpp"

namespace tauten {

class Modes {
 public:
  explicit Modes(const Tuning& tuning) : tuning_(tuning) {}

  bool is_focused() const { return turns_ % 2 == 1; }
  void note_nogood(int32_t lbd) {
    ++nogoods_;
    ++since_restart_;
    recent_lbd_ += (lbd - recent_lbd_) / static_cast<double>(std::min(tuning_.least_focused_run, nogoods_));
    mean_lbd_ += (lbd - mean_lbd_) / static_cast<double>(nogoods_);
  }
  bool wants_restart() const {
    return since_restart_ >= tuning_.least_focused_run && (recent_lbd_ > mean_lbd_ || nogoods_ >= turn_end_);
  }
  void note_restart() {
    since_restart_ = 0;
    if (nogoods_ < turn_end_) return;
    turn_end_ = nogoods_ + tuning_.mode_turn * (1 + ++turns_ / 2);
  }

 private:
  const Tuning& tuning_;
  int64_t nogoods_ = 0;
  int64_t since_restart_ = 0;
  int64_t turns_ = 0;
  int64_t turn_end_ = tuning_.mode_turn;
  double recent_lbd_ = 0;
  double mean_lbd_ = 0;
};

}  // namespace tauten
