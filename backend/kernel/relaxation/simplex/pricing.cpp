// Dual steepest-edge pricing: the variable that leaves has the greatest violation for the length of its edge
// (Forrest and Goldfarb, 1992). Only the best violated rows are listed (Hall and McKinnon, 2005), so a choice
// costs about the square root of the number of rows, and all are scanned only when the list runs out.
#include "relaxation/simplex/simplex.hpp"

namespace tauten::lp {
namespace {

constexpr int64_t kShortestList = 32;  // Scanning fewer saves less than the selection costs.
constexpr int64_t kListGrowth = 3;     // How many times its length a list may reach before it is cut again.

// Decides ties between merits. Taking rows in the order in which a model states them costs more pivots.
double favour(int32_t position) {
  constexpr uint32_t kGoldenRatio = 0x9e3779b9;
  return 1 + 0x1p-42 * (kGoldenRatio * static_cast<uint32_t>(position));
}

}  // namespace

int32_t Simplex::most_violated() {
  const int32_t best = best_suspect();
  if (best != kAbsent || state_.least_merit == 0) return best;
  state_.least_merit = 0;
  for (int32_t position = 0; position < row_count(); ++position) suspect(position);
  work_ += 3 * row_count();
  return best_suspect();
}

int32_t Simplex::best_suspect() {
  std::vector<int32_t>& suspects = state_.suspects;
  work_ += 20 + 4 * std::ssize(suspects);
  int32_t best = kAbsent;
  double best_merit = 0;
  size_t kept = 0;
  for (const int32_t position : suspects) {
    Basic& basic = state_.basis[position];
    const double merit = basic.merit();
    basic.is_listed = basic.is_violated() & (merit >= state_.least_merit);
    suspects[kept] = position;
    kept += basic.is_listed ? 1 : 0;
    const double favoured = merit * favour(position);
    if (!(basic.is_listed & (favoured > best_merit))) continue;
    best_merit = favoured;
    best = position;
  }
  suspects.resize(kept);
  if (std::ssize(suspects) > kListGrowth * kShortestList) {
    const int64_t length = std::max(kShortestList, static_cast<int64_t>(std::sqrt(row_count())));
    if (std::ssize(suspects) > kListGrowth * length) shorten_suspects(length);
  }
  return best;
}

void Simplex::shorten_suspects(int64_t length) {
  std::vector<int32_t>& suspects = state_.suspects;
  work_ += 12 * std::ssize(suspects);
  merits_.clear();
  for (const int32_t position : suspects) merits_.push_back(state_.basis[position].merit());
  std::ranges::nth_element(merits_, merits_.begin() + length, std::greater());
  state_.least_merit = merits_[length];
  int64_t ties = length;
  std::erase_if(suspects, [&](int32_t position) {
    Basic& basic = state_.basis[position];
    basic.is_listed =
        basic.merit() > state_.least_merit || (basic.merit() == state_.least_merit && ties-- > 0);
    return !basic.is_listed;
  });
}

}  // namespace tauten::lp
