#include "routes/crowded_sets.hpp"

namespace tauten::routes {

std::vector<std::vector<int32_t>> crowded_sets(std::span<const Edge> edges, std::span<const Value> demands, Value capacity, Effort& effort) {
  constexpr double kLeastViolation = 0.01;
  const size_t count = demands.size();
  std::vector<std::vector<std::pair<int32_t, double>>> neighbours(count);
  std::vector<double> skips(count);
  for (const auto [from, to, value] : edges) {
    if (from == to) {
      skips[from] = value;
      continue;
    }
    neighbours[from].emplace_back(to, value);
    neighbours[to].emplace_back(from, value);
  }
  std::vector<std::vector<int32_t>> found;
  std::vector<double> ties;  // To the set, and below zero for its members.
  std::vector<int32_t> frontier;
  std::vector<int32_t> members;
  for (int32_t seed = 0; seed < std::ssize(demands); ++seed) {
    ties.assign(count, 0);
    members.clear();
    double inside = 0;
    double least_skip = 1;
    double deepest = kLeastViolation;
    size_t best_size = 0;
    Value demand = 0;
    for (frontier.assign(1, seed); !frontier.empty();) {
      const auto next = std::ranges::max_element(frontier, {}, [&](int32_t stop) { return ties[stop] + skips[stop]; });
      const int32_t stop = members.emplace_back(std::exchange(*next, frontier.back()));
      frontier.pop_back();
      inside += std::exchange(ties[stop], -1) + skips[stop];
      least_skip = std::min(least_skip, skips[stop]);
      demand += demands[stop];
      const Value routes = std::max<Value>(1, ceil_div(demand, capacity));
      const double violation = inside - least_skip - static_cast<double>(std::ssize(members) - routes);
      if (violation > deepest + 1e-6) std::tie(deepest, best_size) = std::pair{violation, members.size()};
      for (const auto& [other, value] : neighbours[stop]) {
        if (ties[other] == 0) frontier.push_back(other);
        if (ties[other] >= 0) ties[other] += value;
      }
      effort.ticks += 6 + std::ssize(frontier) / 2;
    }
    if (best_size > 0) found.emplace_back(members.begin(), members.begin() + static_cast<std::ptrdiff_t>(best_size));
    effort.lookout.at(effort.ticks += std::ssize(ties) / 8);
  }
  return found;
}

}  // namespace tauten::routes
