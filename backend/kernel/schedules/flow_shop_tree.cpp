#include <numeric>

#include "schedules/flow_shop.hpp"

namespace tauten::schedules {

FlowShopTree::FlowShopTree(FlowShop shop, const Lookout& lookout)
    : shop_(std::move(shop)), effort_{lookout}, levels_(shop_.jobs), moved_(shop_.machines) {
  Level& root = levels_[0];
  root.heads = root.tails = root.loads = moved_;
  root.jobs.resize(shop_.jobs);
  std::iota(root.jobs.begin(), root.jobs.end(), 0);
  for (size_t i = 0; i < shop_.lengths.size(); ++i) root.loads[i % shop_.machines] += shop_.lengths[i];
}

void FlowShopTree::aim_at(Value target) {
  target_ = target;
  depth_ = 1;
  branch(levels_[0]);
}

bool FlowShopTree::run(int64_t ticks) {
  for (const int64_t end = effort_.ticks + ticks; depth_ > 0 && effort_.ticks < end;) {
    effort_.lookout.at(effort_.ticks);
    Level& level = levels_[depth_ - 1];
    if (level.branches.empty() || level.branches.back().first > target_) {
      --depth_;
      ++dead_ends_;
      continue;
    }
    level.taken = level.branches.back().second;
    level.branches.pop_back();
    if (depth_ == shop_.jobs) {
      record();
      continue;
    }
    Level& next = levels_[depth_++];
    next.heads = level.heads;
    next.tails = level.tails;
    next.loads = level.loads;
    next.jobs = level.jobs;
    std::erase(next.jobs, level.taken);
    for (size_t k = 0; k < shop_.machines; ++k) next.loads[k] -= shop_.of(level.taken)[k];
    level.is_at_front ? shop_.append(level.taken, level.heads.data(), next.heads.data())
                      : shop_.prepend(level.taken, level.tails.data(), next.tails.data());
    branch(next);
  }
  return depth_ == 0;
}

void FlowShopTree::branch(Level& level) {
  // Whichever open job comes first, it cannot start on a machine before these times. The same at the back.
  const size_t width = shop_.machines;
  heads_.assign(width, kLargest);
  tails_.assign(width, kLargest);
  for (const int32_t job : level.jobs) {
    shop_.append(job, level.heads.data(), moved_.data());
    for (size_t k = 0; k < width; ++k) heads_[k] = std::min(heads_[k], moved_[k] - shop_.of(job)[k]);
    shop_.prepend(job, level.tails.data(), moved_.data());
    for (size_t k = 0; k < width; ++k) tails_[k] = std::min(tails_[k], moved_[k] - shop_.of(job)[k]);
  }
  const auto list = [&](bool is_at_front, std::vector<std::pair<Value, int32_t>>& branches) {
    const std::vector<Value>& far = is_at_front ? tails_ : heads_;
    double slack = 0;
    branches.clear();
    for (const int32_t job : level.jobs) {
      is_at_front ? shop_.append(job, level.heads.data(), moved_.data())
                  : shop_.prepend(job, level.tails.data(), moved_.data());
      Value bound = 0;
      for (size_t k = 0; k < width; ++k)
        bound = std::max(bound, moved_[k] - shop_.of(job)[k] + level.loads[k] + far[k]);
      if (bound > target_) continue;
      branches.emplace_back(bound, job);
      slack += static_cast<double>(target_ - bound + 1);
    }
    return slack;
  };
  level.is_at_front = list(true, level.branches) <= list(false, other_branches_);
  if (!level.is_at_front) level.branches.swap(other_branches_);
  std::ranges::sort(level.branches, std::greater{});
  effort_.ticks += static_cast<int64_t>(20 + level.jobs.size() * (4 + width));
}

void FlowShopTree::record() {
  std::vector<int32_t> order(shop_.jobs);
  size_t front = 0;
  size_t back = shop_.jobs;
  for (const Level& level : levels_) order[level.is_at_front ? front++ : --back] = level.taken;
  std::ranges::fill(moved_, 0);
  for (const int32_t job : order) shop_.append(job, moved_.data(), moved_.data());
  effort_.ticks += std::ssize(shop_.lengths);
  if (moved_.back() > target_) return;
  target_ = moved_.back() - 1;
  best_ = std::move(order);
}

}  // namespace tauten::schedules
