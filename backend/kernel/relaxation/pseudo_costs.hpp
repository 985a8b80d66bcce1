// What branching on each column has raised the bound by, for each unit that it moved the column (Bénichou
// and others, 1971).
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

namespace tauten::lp {

struct Branch {
  int32_t column;
  int side;  // 1 is up.
  double distance;
  double bound;  // Before it.
};

class PseudoCosts {
 public:
  explicit PseudoCosts(int32_t columns) : known_(columns) {}

  void record(const Branch& branch, double bound) {
    const double gain = std::max(0.0, bound - branch.bound) / branch.distance;
    if (!std::isfinite(gain)) return;
    for (Mean* mean : {&known_[branch.column][branch.side], &overall_[branch.side]}) {
      mean->total += gain;
      ++mean->count;
    }
  }
  // Down and up. A column that has no record is taken to be like the others.
  std::array<double, 2> gains(int32_t column, double fraction) const {
    return {fraction * estimate(column, 0), (1 - fraction) * estimate(column, 1)};
  }
  int64_t records(int32_t column) const { return std::min(known_[column][0].count, known_[column][1].count); }

  // Without costs every gain is zero, and the most fractional column wins.
  static double score(const std::array<double, 2>& gains, double fraction) {
    constexpr double kLeastGain = 1e-6;
    return std::max(gains[0], kLeastGain) * std::max(gains[1], kLeastGain) *
           (1 + fraction * (1 - fraction) * 1e-3);
  }

 private:
  struct Mean {
    double total = 0;
    int64_t count = 0;
  };

  double estimate(int32_t column, int side) const {
    const Mean& mean = known_[column][side].count > 0 ? known_[column][side] : overall_[side];
    return mean.count > 0 ? mean.total / static_cast<double>(mean.count) : 1;
  }

  std::vector<std::array<Mean, 2>> known_;
  std::array<Mean, 2> overall_;
};

}  // namespace tauten::lp
