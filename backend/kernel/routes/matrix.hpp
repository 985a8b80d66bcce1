// A number for each two stops, and each stop's nearest by those numbers.
#pragma once

#include <algorithm>
#include <numeric>
#include <span>
#include <vector>

#include "core/lookout.hpp"
#include "core/types.hpp"

namespace tauten::routes {

struct Matrix {
  size_t size = 0;
  std::span<const Value> values;

  Value operator()(int32_t from, int32_t to) const { return values[from * size + to]; }
};

// For each of the first `count` stops, at most so many of the others, the nearest first.
template <class Distance>
std::vector<std::vector<int32_t>> nearest(int32_t count, int64_t most, const Distance& distance,
                                          Effort& effort) {
  std::vector<std::vector<int32_t>> lists(count);
  std::vector<std::pair<Value, int32_t>> others;
  for (int32_t stop = 0; stop < count; ++stop) {
    others.clear();
    for (int32_t other = 0; other < count; ++other) {
      if (other != stop) others.emplace_back(distance(stop, other), other);
    }
    const auto end = others.begin() + std::min(most, static_cast<int64_t>(others.size()));
    std::ranges::partial_sort(others, end);
    for (auto each = others.begin(); each != end; ++each) lists[stop].push_back(each->second);
    effort.lookout.at(effort.ticks += 2 * Value{count});
  }
  return lists;
}

}  // namespace tauten::routes
