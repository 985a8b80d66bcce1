#include "routes/crowded_sets.hpp"

#include "core/random.hpp"

namespace tauten::routes {
namespace {

constexpr double kLeastViolation = 0.01;
// A larger set, or a longer search, nearly always ends with a path.
constexpr size_t kLargestSearched = 20;
constexpr int64_t kTicksOfSearch = 100'000;

}  // namespace

std::vector<CrowdedSets::Set> CrowdedSets::find(std::span<const Edge> edges) {
  const size_t count = demands_.size();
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
  std::vector<Set> found;
  std::vector<double> ties;  // To the set, and below zero for its members.
  std::vector<int32_t> frontier;
  std::vector<int32_t> members;
  for (int32_t seed = 0; seed < std::ssize(demands_); ++seed) {
    ties.assign(count, 0);
    members.clear();
    double inside = 0;
    double least_skip = 1;
    double deepest = kLeastViolation;
    size_t best_size = 0;
    Value best_routes = 0;
    Value demand = 0;
    for (frontier.assign(1, seed); !frontier.empty();) {
      const auto next =
          std::ranges::max_element(frontier, {}, [&](int32_t stop) { return ties[stop] + skips[stop]; });
      const int32_t stop = members.emplace_back(std::exchange(*next, frontier.back()));
      frontier.pop_back();
      inside += std::exchange(ties[stop], -1) + skips[stop];
      least_skip = std::min(least_skip, skips[stop]);
      demand += demands_[stop];
      Value routes = std::max<Value>(1, ceil_div(demand, capacity_));
      const double entries = static_cast<double>(members.size()) - inside + least_skip;
      if (routes == 1 && 2 - entries > deepest + 1e-6 && has_no_path(members)) routes = 2;
      const double violation = static_cast<double>(routes) - entries;
      if (violation > deepest + 1e-6)
        std::tie(deepest, best_size, best_routes) = std::tuple{violation, members.size(), routes};
      for (const auto& [other, value] : neighbours[stop]) {
        if (ties[other] == 0) frontier.push_back(other);
        if (ties[other] >= 0) ties[other] += value;
      }
      effort_.ticks += 6 + std::ssize(frontier) / 2;
    }
    members.resize(best_size);
    if (best_size > 0) found.push_back({members, best_routes});
    effort_.lookout.at(effort_.ticks += std::ssize(ties) / 8);
  }
  return found;
}

bool CrowdedSets::has_no_path(std::span<const int32_t> members) {
  const size_t count = fleet_.quantities.size();
  if (count == 0 || members.size() < 2 || members.size() > kLargestSearched) return false;
  path_.assign(members.begin(), members.end());
  std::ranges::sort(path_, {},
                    [&](int32_t stop) { return std::pair{fleet_.quantities[0].highs[stop], stop}; });
  uint64_t hash = 0;
  for (const int32_t stop : path_) hash += Random(stop).next();
  effort_.ticks += 20 + 4 * std::ssize(path_);
  const auto [known, is_new] = known_.try_emplace(hash);
  if (!is_new) return known->second == path_;
  amounts_.resize(path_.size() * count);
  least_rises_.resize(demands_.size() * count);
  for (size_t k = 0; k < count; ++k) {
    for (const int32_t stop : path_) {
      Value& least = least_rises_[stop * count + k] = kLargest / 64;
      for (const int32_t other : path_) {
        if (fleet_.costs(other, stop) < fleet_.forbidden)
          least = std::min(least, fleet_.quantities[k].rises(other, stop));
      }
      // The search relies on quantities that never fall.
      if (least < 0) return false;
    }
  }
  effort_.ticks += static_cast<int64_t>(path_.size() * amounts_.size());
  if (may_go_on(0, effort_.ticks + kTicksOfSearch)) return false;
  known->second = path_;
  return true;
}

// The first so many of the path are in place. It leaves the path as it found it.
bool CrowdedSets::may_go_on(size_t visited, int64_t tick_limit) {
  if (visited == path_.size() || effort_.ticks > tick_limit) return true;
  const size_t count = fleet_.quantities.size();
  const auto next = path_.begin() + static_cast<std::ptrdiff_t>(visited);
  for (auto each = next; each != path_.end(); ++each) {
    std::iter_swap(next, each);
    bool fits = visited == 0 || fleet_.costs(next[-1], *next) < fleet_.forbidden;
    for (size_t k = 0; k < count && fits; ++k) {
      const auto& [rises, lows, highs] = fleet_.quantities[k];
      Value& amount = amounts_[visited * count + k] = lows[*next];
      if (visited > 0)
        amount = std::max(amount, amounts_[(visited - 1) * count + k] + rises(next[-1], *next));
      Value total = amount;
      Value latest = highs[*next];
      fits = amount <= latest;
      for (auto later = next + 1; later != path_.end() && fits; ++later, ++effort_.ticks) {
        total += least_rises_[*later * count + k];
        latest = std::max(latest, highs[*later]);
        fits = amount + least_rises_[*later * count + k] <= highs[*later];
      }
      fits = fits && total <= latest;
    }
    effort_.ticks += 3;
    const bool may = fits && may_go_on(visited + 1, tick_limit);
    std::iter_swap(next, each);
    if (may) return true;
  }
  return false;
}

}  // namespace tauten::routes
